"""Loops that are compiled as they stand, and that NumPy runs on whole arrays otherwise.

The body of `for i in each(n)` must hold for the slice of all n indices as it does for one: it has
no branch on an entry, and no entry depends on another.

A field marked `Singly` is never computed with as a whole. Python gets it as a memoryview, whose
entries are plain numbers, and so quicker than NumPy's.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Annotated, Any, TypeVar, cast, get_origin, get_type_hints

import numpy as np

from eosdsl.model.arrays import Floats, Ints

F = TypeVar("F", bound=Callable[..., Any])
A = TypeVar("A")

Singly = Annotated[A, "read and written one entry at a time"]

each = range


def rank(values: Ints, value: int) -> int:
    """How many of these sorted values are less."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


def rank_each(values: Ints, value: int) -> int:
    """As `rank`, in the body of a loop over `each`."""
    return rank(values, value)


def highest(values: Floats) -> int:
    """The first index of the highest value."""
    best = 0
    for index in range(len(values)):
        if values[index] > values[best]:
            best = index
    return best


def shift_down(values: Ints) -> None:
    """Drop the first value. The last place is left over."""
    # An unsigned index needs no test for counting from the end, so this compiles to one move.
    for index in range(1, len(values)):
        values[np.uint64(index - 1)] = values[np.uint64(index)]


def shift_up(values: Ints) -> None:
    """Drop the last value, which frees the first place."""
    for index in range(len(values) - 1, 0, -1):
        values[np.uint64(index)] = values[np.uint64(index - 1)]


def pack_marked(marks: Ints) -> int:
    """Put the indices of the entries that are not 0 at the front, and return how many they are."""
    count = 0
    for index in range(len(marks)):
        is_marked = marks[index] != 0
        marks[count] = index
        count += is_marked
    return count


def _pack_at_once(marks: Ints) -> int:
    (marked,) = marks.nonzero()
    marks[: len(marked)] = marked
    return len(marked)


_AT_ONCE: dict[str, object] = {
    "each": lambda count: (slice(count),),
    "rank": bisect_left,
    "rank_each": np.ndarray.searchsorted,
    "highest": np.ndarray.argmax,
    "shift_down": lambda values: values.__setitem__(slice(-1), values[1:]),
    "shift_up": lambda values: values.__setitem__(slice(1, None), values[:-1]),
    "pack_marked": _pack_at_once,
}


def on_arrays(function: F) -> F:
    """A copy in which it and all that it calls use NumPy for the loops of this module."""
    copy = _on_arrays(function)
    return cast(F, lambda *arguments: copy(*map(_with_views, arguments)))


def _with_views(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    fields = list(value)
    for number, view in _views(type(value)):
        fields[number] = view(fields[number])
    return type(value)(*fields)


@cache
def _views(kind: type) -> list[tuple[int, Callable[[Any], Any]]]:
    """The fields of a named tuple that are marked `Singly`, or hold such fields."""
    views: list[tuple[int, Callable[[Any], Any]]] = []
    for number, hint in enumerate(get_type_hints(kind, include_extras=True).values()):
        if get_origin(hint) is Annotated:
            views.append((number, memoryview))
        elif hasattr(hint, "_fields") and _views(hint):
            views.append((number, _with_views))
    return views


@cache
def _on_arrays(function: FunctionType) -> FunctionType:
    names = dict(function.__globals__)
    for name in function.__code__.co_names:
        if name in _AT_ONCE:
            names[name] = _AT_ONCE[name]
        elif isinstance(names.get(name), FunctionType):
            names[name] = _on_arrays(names[name])
    return FunctionType(function.__code__, names, function.__name__)
