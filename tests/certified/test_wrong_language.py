"""Oracles that the language does not describe."""

from dataclasses import replace
from itertools import pairwise
from math import dist
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import eosdsl
from eosdsl.model.rules import Forbid
from strategies import instances
from support import brute_force


def test_an_unexplained_rejection_is_shrunk_to_a_forbid():
    tasks = "\n".join(f"task T{n} priority {n} window {10 * n}" for n in range(1, 9))
    instance = eosdsl.parse(f"""horizon 80 {tasks}
        language {{ sep(*, *, 1..3) }}
        hidden {{ forbid(T2 at 20, T5 at 50, T7 at 70) }}""")
    result = eosdsl.learn(instance)
    assert result.learned == instance.hidden
    assert (result.status, result.certified, result.bound) == ("feasible", False, None)
    assert (result.value, result.stopped) == (34, "outside_language")
    assert not result.contradictions[0][0].accepted


def test_the_audit_catches_a_rule_that_was_generalised_too_far():
    instance = eosdsl.parse("""horizon 3
        task A priority 2 window 1..2
        task B priority 1 window 2..3
        hidden { forbid(A at 1, B at 3) forbid(A at 1, B at 2) forbid(A at 2, B at 3) }""")
    assert eosdsl.learn(instance, audit=0).value == 2
    audited = eosdsl.learn(instance)
    assert (audited.value, audited.certified, audited.bound) == (3, False, None)
    conflict = audited.contradictions[0]
    assert {answer.accepted for answer in conflict} == {True, False}


def test_audit_calls_are_counted():
    instance = eosdsl.generate(20, 1)
    totals = [eosdsl.learn(instance, audit=audit).queries.total for audit in (0, 3)]
    assert totals[1] == totals[0] + 3


def test_no_proof_without_calls_for_the_audit(tmp_path):
    instance, journal = eosdsl.generate(20, 1), tmp_path / "answers.db"
    eosdsl.learn(instance, audit=0, journal=journal)
    short = eosdsl.learn(instance, max_queries=2, journal=journal)
    assert (short.certified, short.stopped, short.bound) == (False, "max_queries", short.value)
    rest = eosdsl.learn(instance, journal=journal)
    assert (rest.certified, rest.queries.total) == (True, 1)


@given(instance=instances(hidden=("forbid", "budget", "angle", "sep")))
def test_any_rules_give_an_accepted_schedule(instance):
    result = eosdsl.learn(instance)
    if result.schedule is not None:
        assert instance.obeys(result.schedule, (*instance.known, *instance.hidden))
        assert result.value <= brute_force(instance)
    if result.contradictions:
        assert (result.bound, result.certified) == (None, False)
        assert not any(lesson.proven for lesson in result.lessons)


@given(instance=instances(), seed=st.integers(0, 99), rate=st.sampled_from([0, 0.2, 0.5, 0.8]))
def test_a_random_oracle_ends_the_run(instance, seed, rate):
    random = Random(seed)
    result = eosdsl.learn(instance, oracle=lambda _: random.random() < rate)
    assert not result.schedule or (result.schedule, True) in result.answers
    assert len({answer.schedule for answer in result.answers}) == len(result.answers)


@pytest.mark.parametrize("seed", range(2))
def test_a_random_oracle_on_a_larger_instance(seed):
    random = Random(seed)
    instance = replace(eosdsl.generate(10, seed), language=(eosdsl.cap(2, 6),))
    result = eosdsl.learn(instance, oracle=lambda _: random.random() < 0.5)
    assert not result.certified
    assert (result.schedule, True) in result.answers
    assert any(isinstance(rule, Forbid) for rule in result.learned)


def test_slews_that_depend_on_pitch_withdraw_the_proof_and_still_beat_greedy():
    random, model, rolls, middles = Random(0), eosdsl.Model(50), {}, {}
    for name in map(str, range(30)):
        rolls[name], middles[name] = random.randint(-25, 25), random.randint(6, 45)
        window = eosdsl.span(middles[name] - 5, middles[name] + 5)
        model.task(name, random.randint(1, 5), window, angle=rolls[name])
    model.language(eosdsl.sep(eosdsl.ANY, eosdsl.ANY, eosdsl.ANY, by_angle=True))

    def flies(schedule):
        aims = [(slot, rolls[name], 6 * (slot - middles[name])) for name, slot in schedule.items()]
        return all(b[0] - a[0] >= 1 + dist(a[1:], b[1:]) / 20 for a, b in pairwise(aims))

    result = eosdsl.learn(model, flies, max_queries=60)
    assert (result.bound, bool(result.contradictions)) == (None, True)
    assert flies(result.schedule)
    assert result.value > eosdsl.learn(model, flies, method="greedy", max_queries=60).value
