"""Pictures and sheets of instances with durations, worths, quotas, stores and pairs."""

from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eosdsl import LearnResult, Model, access, parse, quota, span, store, together
from eosdsl.learning.result import Queries
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.views.instance_sheet import instance_facts
from eosdsl.views.result_sheet import result_sheet
from eosdsl.views.store_levels import store_levels
from mission_cases import PLAN, STEREO, missions, result_of, schedules_of


def texts(figure):
    legends = (axes.get_legend() for axes in figure.axes)
    parts = [*figure.axes, *filter(None, legends)]
    return [text.get_text() for part in parts for text in part.texts]


def test_images_are_bars_and_the_level_is_drawn_below():
    figure = result_of(STEREO, PLAN).plot()
    windows, battery = figure.axes
    # Slot s is drawn at s - 0.5.
    bars = [(a[0], b[0]) for a, b in windows.collections[1].get_segments()]
    assert bars == [(19.5, 22.5), (26.5, 29.5)]
    assert windows.lines[0].get_xydata().tolist() == [[37.5, 2]]
    across, level = battery.lines[0].get_xydata().T
    assert np.interp([4.5, 9.5, 19, 20.5, 119], across, level) == pytest.approx(
        [13, 14, 14, 9.7, 5.5]
    )
    assert {"2 of 2", "blackout", "together or lag", "battery\nlowest 5.5"} <= set(texts(figure))
    assert len(figure.subfigs[0].artists) == 1, "one line, though two rules tie the pair"


@given(instance=missions(known=("store",), hidden=()), data=st.data())
def test_a_curve_keeps_within_its_store_and_passes_through_each_level(instance, data):
    for level in store_levels(instance, data.draw(schedules_of(instance)), instance.known):
        curve = level.curve()
        assert [slot for slot, _ in curve] == sorted(slot for slot, _ in curve)
        assert max(height for _, height in curve) <= float(level.store.full)
        assert all((slot, float(after)) in curve for slot, _, after in level.steps)


@settings(max_examples=8)
@given(instance=missions(), data=st.data())
@pytest.mark.filterwarnings("error")
def test_any_result_draws(instance, data):
    result = result_of(instance, data.draw(schedules_of(instance)))
    assert result.plot()._repr_png_().startswith(b"\x89PNG")
    assert "<table>" in result._repr_html_() and "<table>" in instance._repr_html_()


def test_a_fleet_gets_one_panel_for_each_resource():
    model, names = Model(8640), [f"S{number}" for number in range(6)]
    for number, name in enumerate(names):
        model.satellite(name)
        model.task(name, accesses=[access(900 * number + 1, on=name)], uses={"$m$": number})
        model.known(store("$m$", 10, on=name))
    instance = model.build()
    places = {task.name: (task.name, task.window.first) for task in instance.tasks}
    *lanes, levels = result_of(instance, places).plot().axes
    assert len(lanes) == 6 and [label.get_text() for label in levels.get_yticklabels()] == names
    assert [text.get_text() for text in levels.texts] == [
        f"lowest {100 - 10 * n}%" for n in range(6)
    ]
    assert levels.get_title("left").startswith(r"\$m\$")


def test_a_result_of_learn_shows_no_hidden_rule():
    instance = parse("""horizon 9 task A uses fuel 1 window 1 task B window 5
        hidden { store(fuel, 3) quota(0, 8..9) lag(A, B, 4) }""")
    solved = result_of(instance, {"A": 1, "B": 5})
    shared = {field.name: getattr(solved, field.name) for field in fields(solved)}
    learned = LearnResult(**shared, method="greedy", certified=False, queries=Queries())
    for word in ("fuel", "blackout", "lag"):
        assert word in " ".join(texts(solved.plot()))
        assert word not in " ".join(texts(learned.plot()))
    assert "fuel (hidden)" in solved._repr_html_() and "fuel" not in learned._repr_html_()


def test_the_tables_of_a_result():
    schedule, stores, *_ = result_sheet(result_of(STEREO, PLAN))
    assert dict(zip(schedule.headers, schedule.rows[0], strict=True)) == {
        "task": "Paris",
        "slot": 20,
        "duration": 3,
        "start (UTC)": "2026-05-31T11:14:10Z",
        "end (UTC)": "2026-05-31T11:14:40Z",
        "priority": 5,
        "worth": 4,
    }
    assert stores.rows == [("battery", 5.5, 14, 80)]
    assert "worth" not in result_sheet(result_of(STEREO, {"Paris": 90}))[0].headers


def test_the_summary_of_an_instance():
    facts = dict(instance_facts(STEREO).given())
    assert facts["tasks"] == "4, of total worth 8, each in its best window"
    assert (facts["durations"], facts["stores"]) == ("0 to 8 slots", "battery")
    assert "19..27 worth 4; 88..95" in STEREO._repr_html_()
    assert not {"durations", "stores"} & set(dict(instance_facts(parse("horizon 1")).given()))


def test_long_rules_are_cut_short():
    gains = [(0.5, [span(slot, slot + 3) for slot in range(1, 900, 9)])]
    battery = store("battery", 14, 7, gains, on="North")
    assert rule_text(battery) == "store(battery, 14) from 7 gains ... (100 stretches) on North"
    assert rule_text(together(*map("T{}".format, range(40)))) == "together(T0, T1, T2, ... 37 more)"
    assert list(map(rule_text, STEREO.known)) == list(map(str, STEREO.known))
    remark = result_sheet(replace(result_of(STEREO, {}), conflict=(battery,)))[-1]
    assert remark.lines == [rule_text(battery)]


def test_a_quota_of_long_images_is_neither_a_count_nor_a_blackout():
    instance = parse("""horizon 20 task A duration 1 window 2 task B duration 1 window 5
        task C duration 4 window 3..9
        known { quota(0, 1..3) lasting 4  quota(1, 1..9) lasting 4, 1  forbid(C)
          sep(A, *, 2) in 1..5 }""")
    found = texts(result_of(instance, {"A": 2, "B": 5}).plot())
    assert "quota of long images" in found and not {"blackout", "quota", "2 of 1"} & set(found)
    long = quota(39, span(1, 9), lasting=range(40), on="North")
    assert rule_text(long) == "quota(39, 1..9) lasting ... (40 durations) on North"


def test_the_summary_says_what_is_assumed_with_no_language_block():
    assumed = "no block, so a proof assumes sep(*, *, *); quota(0..*, *); forbid(*)"
    assert dict(instance_facts(STEREO).given())["language"] == assumed
    assert assumed in STEREO._repr_html_()
    facts = dict(instance_facts(parse("horizon 1 language { forbid(*, *) }")).given())
    assert (facts["language"], facts["basis"]) == ("forbid(*, *)", "every set of placements")
