"""How far apart two tasks can be, worked out from their windows' stretches, not slot by slot."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from heapq import merge
from operator import itemgetter

from eosdsl.learning.paper.deadline import timed
from eosdsl.model.window import Window
from eosdsl.solving.clock import Clock

_FIRST, _LAST = itemgetter(0), itemgetter(1)


def least_distance(one: Window, other: Window, clock: Clock) -> int:
    """The fewest slots between a slot of each window: 0 if they overlap."""

    def distances() -> Iterator[int]:
        for first, last in timed(one.stretches, clock):
            after = bisect_left(other.stretches, first, key=_LAST)
            for start, end in other.stretches[max(after - 1, 0) : after + 1]:
                yield max(0, start - last, first - end)

    return min(distances())


def closer_slots(one: Window, other: Window, gap: int, clock: Clock) -> Iterator[tuple[int, int]]:
    """A slot of each window, less than `gap` apart: the farthest apart first, then the earliest."""
    while (gap := max(_lead(one, other, gap, clock), _lead(other, one, gap, clock))) >= 0:
        shifted = (_shifted(one, other, shift, clock) for shift in dict.fromkeys((gap, -gap)))
        yield from timed(merge(*shifted, key=_FIRST), clock)


def _lead(earlier: Window, later: Window, below: int, clock: Clock) -> int:
    """The largest distance below this one from a slot of `earlier` on to one of `later`, or -1."""
    lead = -1
    for first, last in timed(earlier.stretches, clock):
        if reached := bisect_right(later.stretches, last + below - 1, key=_FIRST):
            lead = max(lead, min(below - 1, later.stretches[reached - 1][1] - first))
    return lead


def _shifted(one: Window, other: Window, shift: int, clock: Clock) -> Iterator[tuple[int, int]]:
    """Each slot of `one` that has a slot of `other` this far after it, with that slot."""
    for first, last in timed(one.stretches, clock):
        low = bisect_left(other.stretches, first + shift, key=_LAST)
        high = bisect_right(other.stretches, last + shift, key=_FIRST)
        for start, end in other.stretches[low:high]:
            for slot in range(max(first, start - shift), min(last, end - shift) + 1):
                yield slot, slot + shift
