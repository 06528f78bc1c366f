"""Schedules with starts and ends: as CSV, as a solution file, in a result and in a query."""

import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosdsl import EosdslWarning, InputError, load_result, parse, save_result, save_solution
from eosdsl.cli.questions import question_text
from eosdsl.formats.schedule_files import load_schedule, save_schedule_csv
from eosdsl.learning.result_json import result_to_json
from eosdsl.oracles.programs import request
from mission_cases import PLAN, START, STEREO, missions, result_of, schedules_of

INSTANT = parse(f"horizon 9 start {START} slot 10 task A priority 2 window 4")
ACTION = {
    "type": "observation",
    "satellite_id": "North",
    "task_id": "Paris",
    "start_time": "2026-05-31T11:14:10Z",
    "end_time": "2026-05-31T11:14:40Z",
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("schedules") / "schedule"


@given(instance=missions(), data=st.data())
def test_every_form_reads_back(instance, data, path):
    result = result_of(instance, data.draw(schedules_of(instance)))
    save_schedule_csv(instance, result.schedule, path)
    assert load_schedule(path, instance) == result.schedule
    path.write_text(json.dumps(request(instance, result.schedule)))
    assert load_schedule(path, instance) == result.schedule
    for save in (save_solution, save_result):
        save(result, path)
        assert load_schedule(path, instance) == result.schedule
    assert load_result(path, instance) == result


@pytest.mark.parametrize(
    ("instance", "places", "text"),
    [
        (INSTANT, {"A": 4}, "task,slot,time,priority\nA,4,2026-05-31T11:11:30Z,2\n"),
        (
            STEREO,
            {"Paris": 20},
            "task,slot,start,end,priority,worth\n"
            "Paris,20,2026-05-31T11:14:10Z,2026-05-31T11:14:40Z,5,4\n",
        ),
        (
            parse("horizon 9 task A duration 2 window 4"),
            {"A": 4},
            "task,slot,end_slot,priority,worth\nA,4,6,1,1\n",
        ),
    ],
)
def test_the_columns(instance, places, text, path):
    save_schedule_csv(instance, places, path)
    assert path.read_text() == text
    assert load_schedule(path, instance) == places


def test_a_table_may_give_starts_in_place_of_slots(path):
    path.write_text("Task;Start (UTC);End\nParis;2026-05-31 11:14:10;2026-05-31T13:14:40+02:00\n")
    assert load_schedule(path, STEREO) == {"Paris": 20}
    path.write_text("task,start\nPorto,2026-05-31T11:17:10Z\nParis,2026-05-31T11:14:11Z\n")
    with pytest.raises(InputError, match=r"line 3: task Paris starts at .* between two slots"):
        load_schedule(path, STEREO)
    path.write_text("task,start (local)\nParis,2026-05-31 11:14:10\n")
    with pytest.raises(InputError, match="not a schedule"):
        load_schedule(path, STEREO)


def test_a_start_that_is_not_its_slot_gets_a_warning(path):
    path.write_text("task,slot,start\nParis,21,2026-05-31T11:14:10Z\n")
    with pytest.warns(EosdslWarning, match="Paris has the start .* not its slot 21"):
        assert load_schedule(path, STEREO) == {"Paris": 21}


def test_a_solution_names_the_only_satellite(path):
    save_solution(result_of(STEREO, {"Paris": 20}), path)
    assert json.loads(path.read_text()) == {"actions": [ACTION]}
    save_solution(replace(result_of(STEREO, {}), schedule=None), path)
    assert json.loads(path.read_text()) == {"actions": []}


@pytest.mark.parametrize("seconds", ["0.1", "0.3333333", "86400"])
def test_times_read_back_with_any_length_of_slot(seconds, path):
    instance = parse(
        f"horizon 99999 start {START} slot {seconds} satellite S task A duration 7 window 1..99999"
    )
    for slot in (1, 2, 3, 77777, 99999):
        save_solution(result_of(instance, {"A": slot}), path)
        assert load_schedule(path, instance) == {"A": slot}


@pytest.mark.parametrize(
    ("instance", "message"),
    [(parse("horizon 9 satellite S task A window 4"), "no real time"), (INSTANT, "declares none")],
)
def test_a_solution_needs_real_time_and_a_satellite(instance, message, path):
    with pytest.raises(InputError, match=message):
        save_solution(result_of(instance, {"A": 4}), path)
    path.write_text(json.dumps({"actions": [ACTION]}))
    with pytest.raises(InputError, match=message):
        load_schedule(path, instance)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start_time": "2026-05-31T11:14:12Z"}, "between two slots.*11:14:10Z and .*11:14:20Z"),
        ({"start_time": "2026-05-31T11:10:50Z"}, "before the horizon"),
        ({"start_time": "9999-12-31T23:59:59Z"}, "after the horizon.*11:30:50Z"),
        ({"end_time": "2026-05-31T11:14:50Z"}, "lasts 30 s.*ends at 2026-05-31T11:14:40Z"),
        ({"end_time": None}, "is not a time"),
        ({"start_time": 20}, "is not a time"),
        ({"task_id": "Pariss"}, "no task Pariss. Did you mean Paris"),
        ({"task_id": ["Paris"]}, "a task's name"),
        ({"satellite_id": "South"}, "no satellite South"),
        ({"type": "downlink"}, "'downlink' is unknown"),
        ({}, "Paris is listed twice"),
    ],
)
def test_a_bad_action_is_named(change, message, path):
    path.write_text(json.dumps({"actions": [ACTION, ACTION | change]}))
    with pytest.raises(InputError, match=f"in action number 2, .*{message}") as caught:
        load_schedule(path, STEREO)
    assert caught.value.file == str(path)


@pytest.mark.parametrize(
    ("actions", "message"), [(3, "not a list"), ([3], "no object"), ([{}], "lacks the key 'type'")]
)
def test_a_malformed_solution(actions, message, path):
    path.write_text(json.dumps({"actions": actions}))
    with pytest.raises(InputError, match=message):
        load_schedule(path, STEREO)


def test_a_task_may_be_called_actions(path):
    instance = parse(
        f"horizon 3 start {START} slot 1 satellite X satellite Y task actions window 2 on X"
    )
    path.write_text('{"actions": ["X", 2]}')
    assert load_schedule(path, instance) == {"actions": ("X", 2)}
    save_solution(result_of(instance, {"actions": ("X", 2)}), path)
    assert load_schedule(path, instance) == {"actions": ("X", 2)}


def test_only_an_instance_with_durations_adds_ends_to_queries_and_results():
    assert request(INSTANT, {"A": 4}) == {
        "schedule": {"A": 4},
        "times": {"A": "2026-05-31T11:11:30Z"},
    }
    assert "end_times" not in result_to_json(result_of(INSTANT, {"A": 4}))
    untimed = parse("horizon 9 task A duration 2 window 4")
    assert request(untimed, {"A": 4}) == {"schedule": {"A": 4}, "durations": {"A": 2}}
    assert question_text(untimed, {"A": 4}, 1).endswith("A at slot 4 until slot 6")
    query = request(STEREO, PLAN)
    assert query["durations"] == {"Paris": 3, "Again": 3, "Porto": 0}
    assert query["end_times"]["Paris"] == ACTION["end_time"]
    assert result_to_json(result_of(STEREO, PLAN))["end_times"] == query["end_times"]
