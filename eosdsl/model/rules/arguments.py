"""Checking and spelling the arguments that several kinds of rule share."""

from eosdsl.errors import InputError
from eosdsl.model.scalars import ANY, Wildcard, as_name, as_whole, name_text
from eosdsl.model.schedule import Place, Placement
from eosdsl.model.task import Satellite, Task, as_task_name
from eosdsl.model.window import Span

TaskLike = Task | str
SatellitesLike = Satellite | str | tuple[Satellite | str, ...] | list[Satellite | str]
SpanLike = int | Span | Wildcard

EVERY_VALUE = Span(1, None)


def as_task_or_any(task: object) -> str | Wildcard:
    return ANY if task is ANY else as_task_name(task)


def as_satellite_names(on: object) -> tuple[str, ...]:
    """The names of one satellite or several, each once."""
    if on == ():
        return ()
    several = on if isinstance(on, tuple | list) else (on,)
    names = (s.name if isinstance(s, Satellite) else s for s in several)
    return tuple(dict.fromkeys(as_name(name, "a satellite's name") for name in names))


def as_place(place: object) -> Place:
    """A user's slot, or pair of satellite and slot."""
    if isinstance(place, tuple | list) and len(place) == 2:
        return Placement(as_satellite_names([place[0]])[0], as_whole(place[1], "a slot"))
    return as_whole(place, "a slot")


def as_span(values: SpanLike, what: str) -> Span:
    """The values that a template allows, which count from 1."""
    if not isinstance(values, Span):
        return EVERY_VALUE if values is ANY else Span(as_whole(values, what), values)
    if values.low < 1:
        raise InputError(f"{what} starts at {values.low}", "Give a whole number from 1 up.")
    return values


def on_text(satellites: tuple[str, ...]) -> str:
    """The ending ` on A, B` of a clause's text; nothing if it is for all satellites."""
    return f" on {', '.join(map(name_text, satellites))}" if satellites else ""
