"""Oracles that the language does not describe."""

from dataclasses import replace
from itertools import pairwise
from math import dist
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import eosdsl
from eosdsl import ANY, forbid
from strategies import instances
from support import EXAMPLES, brute_force


def test_an_unexplained_rejection_leaves_only_forbidden_sets():
    tasks = "\n".join(f"task T{n} priority {n} window {10 * n}" for n in range(1, 9))
    instance = eosdsl.parse(f"""horizon 80 {tasks}
        language {{ sep(*, *, 1..3) }}
        hidden {{ forbid(T2 at 20, T5 at 50, T7 at 70) }}""")
    result = eosdsl.learn(instance)
    assert all({"T2", "T5", "T7"} <= set(rule.places) for rule in result.learned)
    assert (result.status, result.value, result.language) == ("optimal", 34, (forbid(ANY, ANY),))
    assert not result.contradictions[0][0].accepted


def test_the_audit_catches_a_rule_that_was_generalised_too_far():
    instance = eosdsl.parse("""horizon 3
        task A priority 2 window 1..2
        task B priority 1 window 2..3
        hidden { forbid(A at 1, B at 3) forbid(A at 1, B at 2) forbid(A at 2, B at 3) }""")
    assert eosdsl.learn(instance, audit=0).value == 2
    audited = eosdsl.learn(instance)
    assert (audited.value, audited.bound) == (3, 3)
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
    if result.language == (forbid(ANY, ANY),) and result.schedule is not None:
        assert result.bound >= brute_force(instance)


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
    assert (result.schedule, True) in result.answers
    assert result.contradictions
    assert result.language != instance.language


def test_slews_that_depend_on_pitch_give_a_wider_bound_and_still_beat_greedy():
    random, model, rolls, middles = Random(0), eosdsl.Model(50), {}, {}
    for name in map(str, range(30)):
        rolls[name], middles[name] = random.randint(-25, 25), random.randint(6, 45)
        window = eosdsl.span(middles[name] - 5, middles[name] + 5)
        model.task(name, random.randint(1, 5), window, angle=rolls[name])
    model.language(eosdsl.sep(eosdsl.ANY, eosdsl.ANY, eosdsl.ANY, by_angle=True))

    def flies(schedule):
        aims = [(slot, rolls[name], 6 * (slot - middles[name])) for name, slot in schedule.items()]
        return all(b[0] - a[0] >= 1 + dist(a[1:], b[1:]) / 20 for a, b in pairwise(aims))

    # A contradiction in the last calls withdraws the bound, and runs differ between processors.
    results = (eosdsl.learn(model, flies, max_queries=60, seed=seed) for seed in range(3))
    result = next(one for one in results if one.bound is not None)
    assert result.contradictions
    assert result.bound > result.value
    assert flies(result.schedule)
    assert result.value > eosdsl.learn(model, flies, method="greedy", max_queries=60).value


def pass_of_cities():
    options = {"start": "2026-05-31T11:11:00Z", "hours": 0.07, "max_off_nadir": 30}
    with pytest.warns(eosdsl.EosdslWarning):
        return eosdsl.import_instance(
            EXAMPLES / "pleiades.tle",
            targets=EXAMPLES / "cities.csv",
            priority="priority",
            **options,
        )


def test_an_imported_file_of_release_1_falls_back_to_the_exact_angles():
    instance = pass_of_cities()
    old = replace(
        instance, language=(eosdsl.sep(ANY, ANY, ANY, by_angle=True), eosdsl.cap(ANY, ANY))
    )
    truth = replace(instance, hidden=(eosdsl.slew(1.5, 0.5, 6),))
    result = eosdsl.learn(old, lambda schedule: truth.obeys(schedule, truth.hidden))
    assert (result.status, result.value) == ("optimal", eosdsl.solve(truth).value)
    assert str(result.language[0]) == "sep(*, *, *) by angle within 0.2 as pitch, orbit, inertial"


def test_separations_of_pairs_take_the_place_of_angles():
    tasks = " ".join(f"task T{n} priority {n + 1} window 1..6 angle 0" for n in range(4))
    instance = eosdsl.parse(f"""horizon 6 {tasks} language {{ sep(*, *, *) by angle }}
        hidden {{ sep(T2, T3, 6) sep(T1, T3, 2) }}""")
    result = eosdsl.learn(instance)
    assert result.value == brute_force(instance) <= result.bound
    assert result.contradictions


def test_an_oracle_that_rejects_a_part_of_what_it_accepted_gets_no_bound(tmp_path):
    tasks = " ".join(f"task T{n} window {n}" for n in range(1, 5))
    instance = eosdsl.parse(f"horizon 9 {tasks} task T5 window 5 known {{ cap(4, 9) }}")

    def oracle(schedule):
        return len(schedule) == 4

    # Between them, these ask single tasks and a full schedule.
    journal = tmp_path / "answers.db"
    for method in ("greedy", "pg", "certified"):
        result = eosdsl.learn(instance, oracle, method=method, journal=journal)
    rejected = [set(one.schedule) for one in result.answers if not one.accepted]
    assert any(part < set(result.schedule) for part in rejected)
    assert (result.value, result.bound, result.certified) == (4, None, False)


@pytest.mark.parametrize("seed", range(3))
def test_with_a_required_task_the_widest_language_is_not_behind_greedy(seed):
    random = Random(seed)
    tasks = [f"task T{n} priority {random.randint(1, 9)} window {n}" for n in range(1, 15)]
    instance = eosdsl.parse(
        f"horizon 14 {' '.join(tasks)} known {{ require(T1) }} language {{ forbid(*, *) }}"
    )
    clashes = [set(random.sample(list(instance.task_numbers), 3)) for _ in range(25)]

    def oracle(schedule):
        return not any(clash <= set(schedule) for clash in clashes)

    greedy = eosdsl.learn(instance, oracle, method="greedy")
    result = eosdsl.learn(instance, oracle, max_queries=57)
    assert result.value >= greedy.value
    assert greedy.schedule in [one.schedule for one in result.answers]
