"""Explanations where tasks last, earn by window, come in pairs and draw on stores."""

import pytest
from hypothesis import given, settings

from eosdsl import explain, parse, require
from eosdsl.views.explanation_sheet import explanation_sheet
from eosdsl.views.terminal import print_sheet
from mission_cases import STEREO, missions
from support import brute_force
from template_cases import with_new_rules


def printed(found, capsys):
    print_sheet(explanation_sheet(found))
    return " ".join(capsys.readouterr().out.split())


def in_the_way(found):
    return {(str(it.rule), it.partner): (it.places, it.tasks) for it in found.obstacles}


@settings(max_examples=30)
@given(missions())
def test_costs_agree_with_brute_force(instance):
    rules = (*instance.sure, *instance.hidden)
    best = brute_force(instance, rules)
    for task in instance.tasks:
        found = explain(instance, task.name)
        with_task = brute_force(instance, (*rules, require(task)))
        assert explanation_sheet(found)
        if with_task is None:
            assert found.verdict == "impossible"
        elif task.name not in found.result.schedule:
            assert found.cost == found.least_cost == pytest.approx(best - with_task)
            assert instance.obeys(found.alternative, rules)
            assert set(found.partners) <= set(found.added)
            blocked = {at for it in found.obstacles if not it.partner for at in it.places}
            assert len(blocked) == sum(len(access.window) for access in task.accesses)


def test_an_overlap_and_a_move_to_a_window_worth_less(capsys):
    instance = parse("""horizon 20 task A priority 9 duration 4 window 1 window 10 worth 2
        task B priority 3 duration 1 window 2..4""")
    found = explain(instance, "B")
    assert (found.cost, in_the_way(found)) == (4, {("no_overlap()", None): ((2, 3, 4), ("A",))})
    assert "move A 9 -> 2 1 -> 10" in printed(found, capsys)


def test_a_scheduled_task_says_what_it_earns(capsys):
    text = printed(explain(STEREO, "Paris"), capsys)
    assert " until slot " in text and "It earns 4 there, and would earn 5" in text


def test_the_rules_in_the_way_of_partners(capsys):
    instance = parse("""horizon 20 task A window 1..2 task B window 5 task C window 9..10
        task Big priority 9 duration 4 window 8 known { together(A, B) together(C, B) }""")
    found = explain(instance, "A")
    assert (found.partners, found.added, found.cost) == (("B", "C"), ("B", "C"), 6)
    assert in_the_way(found) == {
        ("together(A, B)", None): ((1, 2), ("B",)),
        ("no_overlap()", "C"): ((9, 10), ("Big",)),
    }
    text = printed(found, capsys)
    assert "only together with B, C" in text and "no_overlap() known 9..10 C Big" in text


def test_rules_that_only_the_pair_breaks():
    instance = parse("""horizon 20
        task A window 1, 6 task B window 8..9 task Big priority 9 window 7
        known { together(A, B) lag(A, B, 1..3) quota(2, 5..9) }""")
    assert in_the_way(explain(instance, "A")) == {
        ("together(A, B)", None): ((1, 6), ("B",)),
        ("lag(A, B, 1..3)", None): ((1,), ("B",)),
        ("quota(2, 5..9)", None): ((6,), ("B", "Big")),
    }


def test_a_store_that_would_run_dry(capsys):
    gains = " ".join(f"gains 0.1 in {slot}" for slot in range(1, 21))
    instance = parse(f"""horizon 20 task A priority 5 uses m 4 window 1 task B uses m 3 window 6..11
        known {{ store(m, 5) {gains} }}""")
    text = printed(explain(instance, "B"), capsys)
    assert "store(m, 5) gains ... (20 stretches) known 6..11 A" in text
    assert "would run dry. It lacks least with B at 11: 1, in slot 11." in text


@pytest.mark.parametrize("seed", range(8))
def test_costs_under_the_rules_of_a_wide_language(seed):
    instance = with_new_rules(seed, tasks=4)
    best = brute_force(instance)
    for task in instance.tasks:
        found = explain(instance, task.name)
        with_task = brute_force(instance, (*instance.sure, require(task)))
        assert explanation_sheet(found) and (found.verdict == "impossible") == (with_task is None)
        if found.alternative is not None:
            assert found.cost == pytest.approx(best - with_task)


def test_a_refusal_and_a_quota_of_long_images(capsys):
    instance = parse("""horizon 20 task A priority 5 duration 4 window 1 task B duration 1 window 6
        task C duration 2 window 8 task D window 15
        hidden { quota(1, 1..9) lasting 3, 2  forbid(D) }""")
    assert in_the_way(explain(instance, "C")) == {
        ("quota(1, 1..9) lasting 3, 2", None): ((8,), ("A",))
    }
    assert "forbid(D) (hidden)" in printed(explain(instance, "D"), capsys)
