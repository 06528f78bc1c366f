"""Rules in the form that a local search asks about: what stops this placement from joining?"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from eosdsl.learning.certified.suspects import Mask
from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import Ints, to_units
from eosdsl.model.rules import AngleSep, Cap, Row, Rule, Sep


class Timeline:
    """The placements renumbered in order of time, so that neighbours form a slice."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        self.placements = table.by_time
        self.positions: Ints = np.argsort(self.placements)
        self.time: Ints = table.time[self.placements]
        self.task: Ints = table.task[self.placements]
        self.lane: Ints = table.lane[self.placements]
        self._rows: dict[Rule, list[Row]] = {}

    def of_task(self, task: int) -> Ints:
        return self.positions[self.table.starts[task] : self.table.starts[task + 1]]

    def between(self, first: int, last: int) -> slice:
        """The positions from time `first` to time `last`."""
        return slice(int(self.time.searchsorted(first)), int(self.time.searchsorted(last + 1)))

    def rows(self, rule: Rule) -> list[Row]:
        if rule not in self._rows:
            self._rows[rule] = [
                row._replace(placements=self.positions[row.placements])
                for row in rule.rows(self.table)
            ]
        return self._rows[rule]


class Barriers:
    """Separations and caps are indexed for speed; any other kind is read from its rows."""

    def __init__(self, timeline: Timeline, rules: Iterable[Rule]) -> None:
        self.timeline, table = timeline, timeline.table
        self._horizon, lanes = table.instance.horizon, range(len(table.instance.lanes))
        self.reach = 0
        self._own_gaps = np.zeros((len(lanes), len(table.instance.tasks)), dtype=np.int64)
        self._pair_gaps: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._needs: dict[tuple[int, int], Ints] = {}
        self._angles: list[list[tuple[int, int]]] = [[] for _ in lanes]
        self._caps: list[list[tuple[int, int]]] = [[] for _ in lanes]
        self.rows: list[Row] = []
        self.rows_at: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for rule in rules:
            self._index(rule)
        self._least_angles = [self._angle_steps(steps) for steps in self._angles]

    def _index(self, rule: Rule) -> None:
        table = self.timeline.table
        if not isinstance(rule, Sep | AngleSep | Cap):
            for row in self.timeline.rows(rule):
                weights = [1] * len(row.placements) if row.weights is None else row.weights.tolist()
                for position, weight in zip(row.placements.tolist(), weights, strict=True):
                    self.rows_at[position].append((len(self.rows), weight))
                self.rows.append(row)
            return
        for lane in table.lanes_named(rule.satellites):
            if isinstance(rule, Cap):
                self._caps[lane].append((rule.limit, min(rule.width, self._horizon)))
                continue
            gap = min(rule.gap, self._horizon)
            self.reach = max(self.reach, gap)
            tasks = [table.instance.task_numbers[name] for name in rule.task_names()]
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
        line = self.timeline
        lane, task = key = int(line.lane[position]), int(line.task[position])
        if key not in self._needs:
            needs = self._needs[key] = np.maximum(self._own_gaps[lane], self._own_gaps[key])
            for other, gap in self._pair_gaps.get((lane, task), {}).items():
                needs[other] = max(needs[other], gap)
        conflicts = gaps < self._needs[key][line.task[others]]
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
