"""Placements in order of time, as the learner's searches read them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Bools, Floats, Ints, Placements, Tasks, Times, ranges
from eosdsl.model.placements import PlacementTable

Positions = Ints  # the ranks of placements in order of time

_MOST_PAIRS = 200_000  # a few megabytes, and angles enough to choose from
_MOST_KEPT = 1_000_000  # pairs, each with a few angles and some dozens of flags


class Nearby(NamedTuple):
    """What searches have worked out for one position and those near it."""

    angles: dict[str, Ints]
    barred: dict[object, Bools]


class TimeIndex:
    """The placements renumbered in order of time, so that neighbours form a slice."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        self.placements = table.by_time
        self.positions: Positions = np.argsort(self.placements)
        self.time: Times = table.time[self.placements]
        self.task: Tasks = table.task[self.placements]
        self.lane: Ints = table.lane[self.placements]
        self.end: Times = self.time + table.duration[self.placements]
        self._longest = int(table.duration.max(initial=0))
        self._kept: dict[tuple[int, int, int], Nearby] = {}

    def of_task(self, task: int) -> Positions:
        return self.positions[self.table.starts[task] : self.table.starts[task + 1]]

    def moved(self, position: int, time: int) -> int | None:
        """The position of the same task at another time, if its window allows it."""
        task = self.task[position]
        start, stop = self.table.starts[task : task + 2]
        found = start + self.table.time[start:stop].searchsorted(time)
        return (
            int(self.positions[found]) if found < stop and self.table.time[found] == time else None
        )

    def between(self, first: int, last: int) -> slice:
        """The positions from time `first` to time `last`."""
        return slice(int(self.time.searchsorted(first)), int(self.time.searchsorted(last + 1)))

    def around(self, position: int, reach: int) -> slice:
        """Holds the positions on its lane that lie less than `reach` from this one."""
        origin = int(self.lane[position]) * self.table.stride
        first = int(self.time[position]) - self._longest - reach + 1
        last = int(self.end[position]) + reach - 1
        return self.between(max(first, origin), min(last, origin + self.table.scenario.horizon))

    def gaps(self, position: int, others: slice) -> Ints:
        """From the end of one to the start of the other; below 0 where they overlap."""
        after = self.time[others] - self.end[position]
        return np.asarray(np.maximum(after, self.time[position] - self.end[others]))

    def kept_near(self, position: int, others: slice) -> Nearby:
        if len(self._kept) * (others.stop - others.start) > _MOST_KEPT:
            self._kept.clear()
        return self._kept.setdefault((position, others.start, others.stop), Nearby({}, {}))

    def pairs_at(self, gap: int, lanes: list[int]) -> Placements:
        """Placements of two tasks this far apart on one of these lanes; a sample if very many."""
        earlier = np.flatnonzero(np.isin(self.lane, lanes))
        starts, stops = (self.time.searchsorted(self.end[earlier] + gap + n) for n in (0, 1))
        step = int((stops - starts).sum()) // _MOST_PAIRS + 1
        owners, later = ranges(starts[::step], stops[::step])
        pairs = np.stack([earlier[::step][owners], later], axis=1)
        tasks, lane = self.task[pairs].T, self.lane[pairs].T
        return np.asarray(self.placements[pairs[(tasks[0] != tasks[1]) & (lane[0] == lane[1])]])

    @cached_property
    def offsets(self) -> Floats:
        """For each placement, how many slots it lies after the middle of its stretch."""
        table = self.table
        opens = (np.diff(table.time, prepend=-1) != 1) | (np.diff(table.task, prepend=-1) != 0)
        stretch = opens.cumsum() - 1
        middles = np.bincount(stretch, table.time) / np.bincount(stretch)
        return np.asarray(table.time - middles[stretch])
