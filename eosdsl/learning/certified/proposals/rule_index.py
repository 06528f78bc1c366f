"""Rules in the form that a local search asks about: what stops this placement from joining?"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eosdsl.learning.certified.inference.candidates import Mask
from eosdsl.model.angles import to_units
from eosdsl.model.arrays import Floats, Ints, ranges
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import AngleSep, Cap, LinearRow, Rule, Sep

_MOST_PAIRS = 200_000


class TimeIndex:
    """The placements renumbered in order of time, so that neighbours form a slice."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        self.placements = table.by_time
        self.positions: Ints = np.argsort(self.placements)
        self.time: Ints = table.time[self.placements]
        self.task: Ints = table.task[self.placements]
        self.lane: Ints = table.lane[self.placements]
        self._rows: dict[Rule, list[LinearRow]] = {}

    def of_task(self, task: int) -> Ints:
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

    def pairs_at(self, gap: int, lanes: list[int]) -> Ints:
        """Placements of two tasks this far apart on one of these lanes; a sample if very many."""
        earlier = np.flatnonzero(np.isin(self.lane, lanes))
        starts, stops = (self.time.searchsorted(self.time[earlier] + gap + n) for n in (0, 1))
        step = int((stops - starts).sum()) // _MOST_PAIRS + 1
        owners, later = ranges(starts[::step], stops[::step])
        pairs = np.stack([earlier[::step][owners], later], axis=1)
        return np.asarray(self.placements[pairs[self.task[pairs[:, 0]] != self.task[pairs[:, 1]]]])

    @cached_property
    def offsets(self) -> Floats:
        """For each placement, how many slots it lies after the middle of its stretch."""
        table = self.table
        opens = (np.diff(table.time, prepend=-1) != 1) | (np.diff(table.task, prepend=-1) != 0)
        stretch = opens.cumsum() - 1
        middles = np.bincount(stretch, table.time) / np.bincount(stretch)
        return np.asarray(table.time - middles[stretch])

    def rows(self, rule: Rule) -> list[LinearRow]:
        if rule not in self._rows:
            self._rows[rule] = [
                row._replace(columns=self.positions[row.columns]) for row in rule.rows(self.table)
            ]
        return self._rows[rule]


class RuleIndex:
    """Separations and caps are indexed for speed; any other kind is read from its rows."""

    def __init__(self, index: TimeIndex, rules: Iterable[Rule]) -> None:
        self.index, table = index, index.table
        self._horizon, lanes = table.scenario.horizon, range(len(table.scenario.lanes))
        self.reach = 0
        self._own_gaps = np.zeros((len(lanes), len(table.scenario.tasks)), dtype=np.int64)
        self._pair_gaps: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._needs: dict[tuple[int, int], NDArray[np.int32]] = {}
        self._angles: list[list[tuple[int, int]]] = [[] for _ in lanes]
        self._caps: list[list[tuple[int, int]]] = [[] for _ in lanes]
        self.rows: list[LinearRow] = []
        self.rows_at: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for rule in rules:
            self._index(rule)
        self._least_angles = [self._angle_steps(steps) for steps in self._angles]

    def _index(self, rule: Rule) -> None:
        table = self.index.table
        if not isinstance(rule, Sep | AngleSep | Cap):
            for row in self.index.rows(rule):
                weights = [1] * len(row.columns) if row.weights is None else row.weights.tolist()
                for position, weight in zip(row.columns.tolist(), weights, strict=True):
                    self.rows_at[position].append((len(self.rows), weight))
                self.rows.append(row)
            return
        for lane in table.lanes_named(rule.satellites):
            if isinstance(rule, Cap):
                self._caps[lane].append((rule.limit, min(rule.width, self._horizon)))
                continue
            gap = min(rule.gap, self._horizon)
            self.reach = max(self.reach, gap)
            tasks = [table.scenario.task_numbers[name] for name in rule.task_names()]
            if isinstance(rule, AngleSep):
                self._angles[lane].append((gap, to_units(rule.angle)))
            elif len(tasks) == 2:
                for task, other in (tasks, tasks[::-1]):
                    gaps = self._pair_gaps[lane, task]
                    gaps[other] = max(gap, gaps.get(other, 0))
            else:
                which = lane, tasks or slice(None)
                self._own_gaps[which] = np.maximum(self._own_gaps[which], gap)

    @staticmethod
    def _angle_steps(steps: list[tuple[int, int]]) -> Ints:
        """For each gap, the least angle that conflicts; the last entry serves all larger gaps."""
        least = np.full(max((gap for gap, _ in steps), default=0) + 1, np.iinfo(np.int64).max)
        for gap, angle in steps:
            least[:gap] = np.minimum(least[:gap], angle)
        return least

    def conflicts(self, position: int, others: slice, gaps: Ints) -> Mask:
        """Which of the other positions, `gaps` away, break a separation with this one."""
        line = self.index
        lane, task = key = int(line.lane[position]), int(line.task[position])
        if key in self._pair_gaps and key not in self._needs:
            needs = self._needs[key] = self._own_gaps[lane].astype(np.int32)
            for other, gap in self._pair_gaps[key].items():
                needs[other] = max(needs[other], gap)
        needed = self._needs.get(key, self._own_gaps[lane])[line.task[others]]
        conflicts: Mask = gaps < np.maximum(needed, self._own_gaps[lane, task])
        if self._angles[lane]:
            placements = line.placements
            angles = line.table.pointings.between(placements[position], placements[others])
            conflicts |= angles >= self._least_angles[lane].take(gaps, mode="clip")
        return conflicts

    def full_stretch(self, times: list[int], lane: int, time: int) -> tuple[int, int] | None:
        """If a cap leaves no room at `time` among these sorted times: the stretch that is full."""
        index = bisect_left(times, time)
        for limit, width in self._caps[lane]:
            for start in range(max(index - limit, 0), min(index, len(times) - limit) + 1):
                first, last = times[start], times[start + limit - 1]
                if last - first < width and last - width < time < first + width:
                    return last - width + 1, first + width - 1
        return None
