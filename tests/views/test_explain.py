"""Explanations agree with brute force, and claim no more than is proven."""

from dataclasses import replace

import pytest
from hypothesis import assume, given

from eosdsl import cap, load, parse, require, sep
from eosdsl.learning.events import Lesson
from eosdsl.learning.explain import explain
from eosdsl.learning.run import learn
from eosdsl.views.explanation_sheet import explanation_sheet
from strategies import instances
from support import EXAMPLES, brute_force

THREE = load(EXAMPLES / "three_targets.eos")


def words(found):
    return " ".join(getattr(part, "text", "") for part in explanation_sheet(found))


@given(instance=instances(hidden=("sep", "cap", "wild_sep", "angle", "forbid")))
def test_cost_and_obstacles_agree_with_brute_force(instance):
    assume(instance.tasks)
    rules = (*instance.known, *instance.hidden)
    best = brute_force(instance)
    for task in instance.tasks:
        found = explain(instance, task.name)
        with_task = brute_force(instance, (*rules, require(task)))
        assert words(found)
        if best is None or with_task is None:
            assert found.verdict == ("no_schedule" if best is None else "impossible")
        elif task.name in found.result.schedule:
            assert found.verdict == "scheduled"
        else:
            assert found.verdict == ("tie" if with_task == best else "costly")
            assert found.cost == found.least_cost == pytest.approx(best - with_task)
            assert instance.obeys(found.alternative, (*rules, require(task)))
            blocked = {place for obstacle in found.obstacles for place in obstacle.places}
            assert len(blocked) == sum(len(access.window) for access in task.accesses)


def test_the_papers_example():
    found = explain(THREE, "B")
    assert (found.verdict, found.cost, found.displaced) == ("costly", 1, ("A",))
    assert {str(it.rule) for it in found.obstacles} == {"cap(1, 5)", "sep(A, B, 3)"}


def test_a_task_that_can_never_be_scheduled_names_the_rules():
    instance = parse("""horizon 3 task A window 1 task B priority 9 window 2
        known { require(A) cap(5, 1) } hidden { sep(A, B, 2) }""")
    found = explain(instance, "B")
    assert found.verdict == "impossible"
    assert {it.rule for it in found.obstacles} == {require("A"), sep("A", "B", 2)}


def test_learned_rules_come_with_their_answers_and_hidden_ones_are_not_read():
    result = learn(THREE)
    found = explain(THREE, "B", result)
    assert {it.source for it in found.obstacles} == {"learned"}
    assert all(it.lesson.proven and it.lesson.evidence for it in found.obstacles)
    assert "answers behind" in words(found) and "conditional on the language" in words(found)


def test_a_run_that_learned_nothing_explains_nothing():
    found = explain(THREE, "B", learn(THREE, method="greedy"))
    assert (found.verdict, found.obstacles) == ("gain", ())
    assert "do not explain" in words(found) and "has not accepted" in words(found)


def test_a_guess_that_the_accepted_schedule_breaks_is_set_aside():
    result = learn(THREE, method="greedy")
    guesses = (Lesson(cap(1, 10), proven=False), Lesson(sep("A", "B", 4), proven=False))
    found = explain(THREE, "B", replace(result, lessons=guesses))
    assert ([it.rule for it in found.obstacles], found.cost) == ([sep("A", "B", 4)], 1)
    assert "Guessed rules may be stricter" in words(found)


def test_an_unproven_cost_is_said_to_be_so():
    assert "may be lower, but not below 0" in words(replace(explain(THREE, "B"), least_cost=0))
