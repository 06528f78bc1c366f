"""Schedules as the solution files of the AstroReason benchmark: a list of timed actions."""

from collections.abc import Mapping
from typing import Any

from eosdsl.errors import InputError, suggest
from eosdsl.formats.json_documents import as_list, reading
from eosdsl.formats.schedule_json import end_times_to_json, times_to_json
from eosdsl.formats.slot_times import slot_at
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import as_name, name_text
from eosdsl.model.schedule import Place, Schedule, place_at, satellite_of

_OBSERVATION = "observation"


def check_has_solutions(instance: Instance) -> None:
    """Refuse an instance that lacks what a solution file states of each image."""
    if instance.start is None:
        cause = "a solution file has times in UTC, and the instance has no real time"
        raise InputError(cause, "Give it a start and a slot, or use CSV.")
    if not instance.satellites:
        cause = "a solution file names each image's satellite, and the instance declares none"
        raise InputError(cause, "Add one, such as: satellite North")


def solution_to_json(instance: Instance, schedule: Mapping[str, Place]) -> dict[str, Any]:
    check_has_solutions(instance)
    starts = times_to_json(instance, schedule) or {}
    ends = end_times_to_json(instance, schedule) or {}
    actions = [
        {
            "type": _OBSERVATION,
            "satellite_id": satellite_of(place) or instance.satellites[0].name,
            "task_id": name,
            "start_time": starts[name],
            "end_time": ends[name],
        }
        for name, place in schedule.items()
    ]
    return {"actions": actions}


def is_solution(document: Any, instance: Instance) -> bool:
    """A task may be named "actions" too, but its place is never a list of objects."""
    if not isinstance(document, dict) or "actions" not in document:
        return False
    actions = document["actions"]
    is_list = isinstance(actions, list) and all(isinstance(one, dict) for one in actions)
    return is_list or "actions" not in instance.task_numbers


def solution_from_json(document: Any, instance: Instance) -> Schedule:
    """Its slots may be outside the windows."""
    check_has_solutions(instance)
    places: dict[str, Place] = {}
    for number, action in enumerate(as_list(document["actions"], "'actions'"), 1):
        try:
            with reading("it"):
                name, place = _placement(action, instance)
            if name in places:
                raise InputError(f"task {name_text(name)} is listed twice", "Keep one action.")
        except InputError as error:
            raise InputError(f"in action number {number}, {error.cause}", error.remedy) from None
        places[name] = place
    return Schedule(places)


def _placement(action: Any, instance: Instance) -> tuple[str, Place]:
    if not isinstance(action, dict):
        raise InputError("there is no object", "See docs/formats.md.")
    if action["type"] != _OBSERVATION:
        raise InputError(f"the type {action['type']!r} is unknown", f'Give "{_OBSERVATION}".')
    name = instance.task(as_name(action["task_id"], "a task's name")).name
    satellite = as_name(action["satellite_id"], "a satellite's name")
    declared = [one.name for one in instance.satellites]
    if satellite not in declared:
        remedy = suggest(name_text(satellite), map(name_text, declared))
        raise InputError(f"there is no satellite {name_text(satellite)}", remedy)
    slot = slot_at(instance, name, str(action["start_time"]), str(action["end_time"]))
    return name, place_at(satellite if len(declared) > 1 else None, slot)
