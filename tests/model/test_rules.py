"""Each kind of rule: its meaning, and that its linear rows say the same."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from eosdsl import parse
from strategies import KINDS, models, rules
from support import every_schedule


@pytest.mark.parametrize("kind", sorted(set(KINDS)))
@given(data=st.data())
def test_rows_hold_just_when_the_rule_does(kind, data):
    instance = data.draw(models(max_tasks=4)).build()
    assume(len(instance.tasks) > 1)
    rule = data.draw(rules(instance, [kind]))
    rows = list(rule.rows(instance.table))
    for schedule in every_schedule(instance):
        chosen = np.zeros(len(instance.table), dtype=int)
        chosen[instance.table.encode(schedule)] = 1
        hold = all(
            (chosen[members] * (1 if weights is None else weights)).sum() <= limit
            for members, limit, weights in rows
        )
        assert hold == instance.obeys(schedule, [rule])


@given(data=st.data())
def test_the_tasks_blamed_break_the_rule_by_themselves(data):
    instance = data.draw(models(max_tasks=4)).build()
    assume(len(instance.tasks) > 1)
    rule = data.draw(rules(instance, sorted(set(KINDS) - {"require"})))
    for schedule in every_schedule(instance):
        for tasks in instance.broken(schedule, [rule]).values():
            assert not instance.obeys(schedule.only(tasks), [rule])


ONE = """horizon 9
task A window 1..9 angle 0.1 uses m 0.1
task B window 1..9 angle 0.3 uses m 0.2
task C window 1..9 angle 0.1 uses m 0.1"""
TWO = """horizon 9 satellite X satellite Y
task A window 1..9 on X window 1..9 on Y uses m 1
task B window 1..9 on X window 1..9 on Y uses m 1"""


@pytest.mark.parametrize(
    ("tasks", "rule", "allowed", "refused"),
    [
        (ONE, "sep(A, B, 3)", {"A": 4, "B": 1, "C": 1}, {"A": 3, "B": 1}),
        (ONE, "sep(A, B, 1)", {"A": 1, "B": 2}, {"A": 1, "B": 1}),
        (ONE, "sep(*, A, 3)", {"A": 1, "B": 4, "C": 4}, {"A": 5, "B": 1, "C": 3}),
        (ONE, "sep(*, *, 2)", {"A": 1, "B": 3, "C": 5}, {"B": 3, "C": 4}),
        (ONE, "sep(*, *, 2) from angle 0.2", {"A": 1, "C": 1}, {"A": 1, "B": 2}),
        (ONE, "cap(2, 3)", {"A": 1, "B": 1, "C": 4}, {"A": 1, "B": 1, "C": 3}),
        (ONE, "cap(1, 99)", {"A": 1}, {"A": 1, "B": 9}),
        (ONE, "forbid(A at 1, B at 2)", {"A": 1, "B": 3}, {"A": 1, "B": 2, "C": 5}),
        (ONE, "require(A)", {"A": 1}, {"B": 1}),
        (ONE, "budget(m, 0.3)", {"A": 1, "B": 1}, {"A": 1, "B": 1, "C": 1}),
        (TWO, "sep(A, B, 3)", {"A": ("X", 1), "B": ("Y", 1)}, {"A": ("Y", 1), "B": ("Y", 3)}),
        (TWO, "cap(1, 2) on X", {"A": ("Y", 1), "B": ("Y", 1)}, {"A": ("X", 1), "B": ("X", 2)}),
        (TWO, "budget(m, 1)", {"A": ("X", 1), "B": ("Y", 1)}, {"A": ("X", 1), "B": ("X", 9)}),
    ],
)
def test_meaning_at_the_boundary(tasks, rule, allowed, refused):
    instance = parse(f"{tasks} known {{ {rule} }}")
    assert instance.obeys(instance.schedule(allowed), instance.known)
    assert not instance.obeys(instance.schedule(refused), instance.known)


def test_a_pitch_makes_the_angle_depend_on_the_slot():
    instance = parse("""horizon 3
        task A window 1..3 angle 0 pitch 20..-20
        task B window 1..3 angle 0 pitch 20..-20
        known { sep(*, *, 9) from angle 40 }""")
    assert instance.obeys({"A": 1, "B": 2}, instance.known)
    assert not instance.obeys({"A": 1, "B": 3}, instance.known)
