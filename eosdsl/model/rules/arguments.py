"""Checking and spelling the arguments that several kinds of rule share."""

from collections.abc import Collection, Iterable, Mapping

from eosdsl.errors import InputError, suggest
from eosdsl.model.scalars import ANY, Number, Wildcard, as_decimal, as_name, as_whole, name_text
from eosdsl.model.task import Amounts, Satellite, Task, as_task_name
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


def as_amounts(uses: Mapping[str, Number] | None, label: str) -> Amounts:
    """A user's mapping from resources to amounts."""
    if not isinstance(uses, Mapping | None):
        raise InputError(f"{label} uses {uses!r}", 'Give a mapping, such as {"memory": 2}.')
    return tuple((key, as_decimal(used, "an amount")) for key, used in (uses or {}).items())


def check_resource(resource: str, used: Collection[str]) -> None:
    """Raise InputError unless the resource is among those that something uses."""
    if resource not in used:
        remedy = f"Give the tasks amounts, such as: uses {name_text(resource)} 2"
        if used:
            remedy = suggest(name_text(resource), map(name_text, sorted(used)))
        raise InputError(f"no task uses {name_text(resource)}", remedy)


def as_range(values: object, what: str) -> Span:
    """A span, or one whole number, or a Python range."""
    if isinstance(values, range) and values.step == 1 and values:
        return Span(values.start, values.stop - 1)
    if isinstance(values, Span | Wildcard):
        return values if isinstance(values, Span) else EVERY_VALUE
    if isinstance(values, Iterable):
        raise InputError(f"{what} is {values!r}", "Give a range, such as span(3, 9).")
    return Span(*[as_whole(values, what, least=0)] * 2)


def as_slots(values: object, owner: str) -> Span:
    """A range of slots, with both its ends."""
    slots = as_range(values, f"{owner}'s range of slots")
    if slots.high is None:
        raise InputError(f"{owner} has no last slot", "Give one, as in 60..70.")
    if slots.low < 1:
        raise InputError(f"{owner} holds slot 0", "Slots count from 1.")
    return slots


def range_text(values: Span) -> str:
    """Unlike a template's, it never is a bare `*`."""
    return f"{values.low}..*" if values.high is None else str(values)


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
