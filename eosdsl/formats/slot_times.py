"""From the times in UTC that a file gives an image, back to its slot."""

from datetime import datetime, timedelta

from eosdsl.errors import InputError
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.scenario import as_utc, utc_text

_MICROSECOND = timedelta(microseconds=1)


def slot_at(instance: Instance, name: str, start: str, end: str | None = None) -> int:
    """The slot at which a task starts. Raises InputError off the grid, or for a wrong length."""
    label, begins = f"task {name_text(name)}", as_utc(start)
    if instance.start is None or instance.slot_seconds is None:
        cause = "the schedule has times in UTC, but the instance has no real time"
        raise InputError(cause, "Give the instance a start and a slot, or the schedule slots.")
    if begins < instance.start:
        cause = f"{label} starts at {utc_text(begins)}, before the horizon"
        raise InputError(cause, f"Slot 1 is at {utc_text(instance.start)}.")
    steps = (begins - instance.start) // _MICROSECOND / (instance.slot_seconds * 10**6)
    if steps > instance.horizon:
        cause = f"{label} starts at {utc_text(begins)}, after the horizon"
        raise InputError(cause, f"The last slot is at {_text(instance, instance.horizon)}.")
    slot = round(steps) + 1
    if instance.time_of(slot) != begins:
        cause = f"{label} starts at {utc_text(begins)}, between two slots"
        nearest = (_text(instance, int(steps) + one) for one in (1, 2))
        raise InputError(cause, f"The nearest are at {' and '.join(nearest)}.")
    if end is not None:
        _check_end(instance, name, slot, as_utc(end))
    return slot


def _check_end(instance: Instance, name: str, slot: int, ends: datetime) -> None:
    duration = instance.task(name).duration
    if instance.time_of(slot + duration) != ends:
        seconds = number_text(duration * (instance.slot_seconds or 0))
        cause = f"task {name_text(name)} ends at {utc_text(ends)}, but it lasts {seconds} s"
        raise InputError(cause, f"From its start, it ends at {_text(instance, slot + duration)}.")


def _text(instance: Instance, slot: int) -> str:
    return utc_text(instance.time_of(slot) or datetime.min)
