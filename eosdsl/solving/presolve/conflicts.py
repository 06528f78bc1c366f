"""The conflict graph: pairs of placements that exclude each other."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import PRESOLVE
from eosdsl.solving.presolve.part import Part


class Conflicts:
    """Edges come from separations and from rows on two placements; `rows` holds the other rows.

    Lags count in `neighbours` alone.
    """

    def __init__(self, part: Part) -> None:
        self.part = part
        rows = part.rows
        is_pair = rows.forbids(2)
        self.rows = rows.take(np.flatnonzero(~is_pair))
        pairs = rows.take(np.flatnonzero(is_pair)).columns.reshape(-1, 2)
        pairs = np.unique(np.concatenate([pairs, pairs[:, ::-1]]), axis=0)
        self._one, self._other = pairs.T
        self._cache: dict[int, Ints] = {}
        self._cached = 0

    @property
    def has_edges(self) -> bool:
        """Whether there are edges beyond those that the caps imply."""
        return bool(self.part.separations) or len(self._one) > 0

    @cached_property
    def _near(self) -> tuple[Ints, Ints]:
        """For each placement, the range of those within reach."""
        time, reach = self.part.time, self.part.reach
        first = time.searchsorted(time - reach, "right")
        return first, np.maximum(time.searchsorted(time + reach), first)

    @property
    def candidates(self) -> int:
        """How many pairs must be tested to build the whole graph."""
        first, stop = self._near
        return int((stop - first).sum())

    def neighbours(self, placement: int) -> Placements:
        """The placements in conflict with this one. They may include some of its own task."""
        found = self._cache.get(placement)
        if found is None:
            found = self._find(placement)
            if self._cached > PRESOLVE.cached_neighbours:
                self._cache, self._cached = {}, 0
            self._cache[placement] = found
            self._cached += len(found)
        return found

    def _find(self, placement: int) -> Placements:
        first, stop = self._near[0][placement], self._near[1][placement]
        found = NOTHING
        if stop > first:
            lane = int(self.part.lane[placement])
            found = first + self.part.too_close(lane, placement, slice(first, stop)).nonzero()[0]
        if len(self._one):
            first, stop = self._one.searchsorted([placement, placement + 1])
            linked = self._other[first:stop]
            found = np.union1d(found, linked) if len(found) else linked
        if self.part.lags and (lagging := list(self.part.lags.excluded_by(placement))):
            found = np.unique(np.concatenate([found, *lagging]))
        return found

    def bitsets(self, among: Placements, clock: Clock) -> tuple[list[int], list[int]]:
        """For each of these placements, as bits: its conflicts, and its task's other placements."""
        part = self.part
        edges: list[int] = []
        for lane, block in self._blocks(among):
            clock.check()
            first, stop = among.searchsorted([self._near[0][block[0]], self._near[1][block[-1]]])
            close = part.too_close(lane, block[:, None], among[first:stop])
            edges += (bits << int(first) for bits in _as_bits(close))
        number = np.full(len(part), -1)
        number[among] = np.arange(len(among))
        for one, other in zip(
            number[self._one].tolist(), number[self._other].tolist(), strict=True
        ):
            if min(one, other) >= 0:
                edges[one] |= 1 << other
        tasks = part.task[among].tolist()
        of_task = dict.fromkeys(tasks, 0)
        for position, task in enumerate(tasks):
            of_task[task] |= 1 << position
        edges = [bits & ~of_task[task] for bits, task in zip(edges, tasks, strict=True)]
        return edges, [of_task[task] ^ (1 << position) for position, task in enumerate(tasks)]

    def _blocks(self, among: Placements) -> Iterator[tuple[int, Ints]]:
        for lane, start, stop in self.part.on_lanes():
            on_lane = among[(among >= start) & (among < stop)]
            for first in range(0, len(on_lane), PRESOLVE.block):
                yield lane, on_lane[first : first + PRESOLVE.block]


def _as_bits(matrix: Bools) -> Iterator[int]:
    for row in np.packbits(matrix, axis=1, bitorder="little"):
        yield int.from_bytes(row.tobytes(), "little")
