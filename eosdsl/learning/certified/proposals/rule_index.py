"""Rules in the form that a local search asks about: what stops this placement from joining?"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.model.arrays import Bools, Ints
from eosdsl.model.rules import AngleGap, Capacity, Form, Gap, LinearRow, Rule
from eosdsl.model.rules.compiling import checked_rows


class RuleIndex:
    """Prohibitions, by their forms or else their rows. `cache` keeps rows between searches.

    A rule with columns of its own is left out, so the caller checks what a search finds.
    """

    def __init__(
        self, index: TimeIndex, rules: Iterable[Rule], cache: dict[Rule, list[LinearRow]]
    ) -> None:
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
            forms = rule.forms()
            for form in forms:
                self._add_form(form)
            if not forms:
                if rule not in cache:
                    rows = () if len(rule.columns(table)) else rule.rows(table)
                    cache[rule] = list(checked_rows(rule, table, rows))
                for row in cache[rule]:
                    self._add_row(row)
        self._least_angles = [self._angle_steps(steps) for steps in self._angles]

    def _add_row(self, row: LinearRow) -> None:
        weights = [1] * len(row.columns) if row.weights is None else row.weights.tolist()
        positions = self.index.positions[row.columns].tolist()
        for position, weight in zip(positions, weights, strict=True):
            self.rows_at[position].append((len(self.rows), weight))
        self.rows.append(row)

    def _add_form(self, form: Form) -> None:
        table = self.index.table
        match form:
            case Capacity(limit, width, on):
                for lane in table.lanes_named(on):
                    self._caps[lane].append((limit, min(width, self._horizon)))
            case AngleGap(angle, gap, on):
                for lane in table.lanes_named(on):
                    self._angles[lane].append((self._reaching(gap), angle))
            case Gap(names, gap, on):
                tasks = [table.scenario.task_numbers[name] for name in names]
                for lane in table.lanes_named(on):
                    self._add_gap(lane, tasks, self._reaching(gap))

    def _reaching(self, gap: int) -> int:
        """The gap, cut to the horizon. `reach` grows to hold it."""
        gap = min(gap, self._horizon)
        self.reach = max(self.reach, gap)
        return gap

    def _add_gap(self, lane: int, tasks: list[int], gap: int) -> None:
        if len(tasks) == 2:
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

    def conflicts(self, position: int, others: slice, gaps: Ints) -> Bools:
        """Which of the other positions, `gaps` away, break a separation with this one."""
        index = self.index
        lane, task = key = int(index.lane[position]), int(index.task[position])
        if key in self._pair_gaps and key not in self._needs:
            needs = self._needs[key] = self._own_gaps[lane].astype(np.int32)
            for other, gap in self._pair_gaps[key].items():
                needs[other] = max(needs[other], gap)
        needed = self._needs.get(key, self._own_gaps[lane])[index.task[others]]
        conflicts: Bools = gaps < np.maximum(needed, self._own_gaps[lane, task])
        if self._angles[lane]:
            placements = index.placements
            angles = index.table.pointings.between(placements[position], placements[others])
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
