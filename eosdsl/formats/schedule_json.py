"""Schedules as JSON: task → slot, or task → {"satellite": ..., "slot": ...}."""

from collections.abc import Mapping
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.json_documents import reading
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.schedule import Place, Placement, Schedule, slot_of
from eosdsl.model.task import as_place, as_task_name


def schedule_to_json(schedule: Mapping[str, Place]) -> dict[str, Any]:
    return {
        name: place._asdict() if isinstance(place, Placement) else place
        for name, place in schedule.items()
    }


def schedule_from_json(document: Any) -> Schedule:
    """The schedule as written; `Instance.schedule` checks it against the windows."""
    if not isinstance(document, Mapping):
        raise InputError("a schedule is not an object", 'Write it as {"A": 2, "B": 7}.')
    with reading("a schedule"):
        return Schedule((as_task_name(name), _place(name, at)) for name, at in document.items())


def _place(name: str, at: Any) -> Place:
    try:
        return as_place((at["satellite"], at["slot"]) if isinstance(at, Mapping) else at)
    except InputError as error:
        raise InputError(f"for task {name_text(name)}, {error.cause}", error.remedy) from None


def times_to_json(instance: Instance, schedule: Mapping[str, Place]) -> dict[str, str] | None:
    """Each task's time in UTC, or None where the instance has no real time."""
    if instance.start is None:
        return None
    times = {name: instance.time_of(slot_of(place)) for name, place in schedule.items()}
    return {name: utc_text(time) for name, time in times.items() if time}


def end_times_to_json(instance: Instance, schedule: Mapping[str, Place]) -> dict[str, str] | None:
    """As `times_to_json`, for the instant at which each task is over."""
    ends = {name: slot_of(at) + instance.task(name).duration for name, at in schedule.items()}
    return times_to_json(instance, ends)
