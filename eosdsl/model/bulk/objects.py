"""Frozen objects from columns of checked values, with no Python call for each."""

from collections.abc import Callable, Iterable
from itertools import islice, repeat
from typing import Any, TypeVar

from eosdsl.model.arrays import Ints
from eosdsl.model.bulk.memos import Memo

T = TypeVar("T")

BATCH = 1000  # tasks or rules at a time, which stay in the processor's cache
DOUBTS = (ValueError, ArithmeticError)  # InputError is a ValueError

_FILL = """
def fill(count, {slots}):
    objects = []
    for _, {slots} in zip(range(count), {slots}):
        one = Draft()
        {assignments}
        one.__class__ = kind
        objects.append(one)
    return objects
"""


def ensure(condition: object) -> None:
    """Raise one of `DOUBTS` unless the condition holds."""
    if not condition:
        raise ValueError("not sure to be valid")


def filled(kind: type[T], count: int, **columns: Iterable[Any]) -> list[T]:
    """Objects of a class with slots, given a column for each slot. No check is run."""
    objects: list[T] = _FILLERS[kind](count, **columns)
    return objects


def _filler(kind: type) -> Callable[..., Any]:
    """Plain assignments take a fraction of the time of `object.__setattr__`.

    So each object begins in a subclass that is not frozen, and the loop is written for its slots.
    """
    slots = vars(kind)["__slots__"]
    plain = {name: vars(object)[name] for name in ("__init__", "__setattr__", "__delattr__")}
    draft = type("Draft", (kind,), {"__slots__": (), **plain})
    scope: dict[str, Any] = {"kind": kind, "Draft": draft}
    assignments = "; ".join(f"one.{slot} = {slot}" for slot in slots)
    exec(_FILL.format(slots=", ".join(slots), assignments=assignments), scope)
    fill: Callable[..., Any] = scope["fill"]
    return fill


_FILLERS = Memo(_filler)


def grouped(values: Iterable[T], counts: Ints) -> Iterable[tuple[T, ...]]:
    """The values in order, as one tuple for each count."""
    stream = iter(values)
    if counts.min() == counts.max() > 0:
        return zip(*[stream] * int(counts[0]), strict=True)
    return map(tuple, map(islice, repeat(stream), counts.tolist()))
