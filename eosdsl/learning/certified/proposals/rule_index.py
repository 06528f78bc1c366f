"""Rules in the form that a local search asks about: what stops this placement from joining?"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from eosdsl.learning.certified.time_index import Positions, TimeIndex
from eosdsl.model.arrays import Bools, Ints
from eosdsl.model.orbits.slews import Slews
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import AngleGap, Capacity, Form, Gap, LinearRow, QualifiedGap, Rule, SlewGap
from eosdsl.model.rules.compiling import checked_rows
from eosdsl.model.rules.forms import too_close_by_any
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.presolve.lags import Lags, binding_delays

_PairGaps = dict[tuple[int, int], dict[int, int]]  # by lane and task, and then by the other task


class RuleIndex:
    """Prohibitions, by their forms, stocks or delays, or else their rows.

    A rule with columns of its own is left out, so the caller checks what a search finds.
    """

    def __init__(self, index: TimeIndex, rules: Iterable[Rule]) -> None:
        self.index, table = index, index.table
        self._horizon, lanes = table.scenario.horizon, range(len(table.scenario.lanes))
        self.reach = 0
        self._own_gaps = np.zeros((len(lanes), len(table.scenario.tasks)), dtype=np.int64)
        self._pair_gaps: _PairGaps = {}
        self._angles: list[tuple[tuple[str, int, int], ...]] = [() for _ in lanes]
        self._caps: list[tuple[tuple[int, int], ...]] = [() for _ in lanes]
        self._slews: list[tuple[Slews, ...]] = [() for _ in lanes]
        self._qualified: list[tuple[QualifiedGap, ...]] = [() for _ in lanes]
        self.lags: tuple[Lags, ...] = ()
        self.stocks: dict[Stock, Positions] = {}
        self.limits: list[int] = []
        self.rows: list[tuple[Positions, Ints]] = []  # with the weight of each
        self.rows_at: dict[int, list[tuple[int, int]]] = {}  # each row's number and its weight
        self._compiled: dict[Rule, list[LinearRow]] = {}
        self._add(rules)

    def with_rules(self, rules: Iterable[Rule]) -> "RuleIndex":
        """A copy that holds these too. The known rules may be many, and are indexed only once."""
        both = copy(self)
        for name in ("_own_gaps", "_pair_gaps", "_angles", "_caps", "_slews", "_qualified", "rows"):
            setattr(both, name, copy(getattr(self, name)))
        both.stocks, both.limits, both.rows_at = {**self.stocks}, [*self.limits], {**self.rows_at}
        both._add(rules)
        return both

    def _add(self, rules: Iterable[Rule]) -> None:
        """What is indexed already may be shared with a copy, so it is replaced and not changed."""
        table, rows = self.index.table, list[LinearRow]()
        pair_gaps: _PairGaps = defaultdict(dict)
        delays = []
        for rule in rules:
            if forms := rule.forms():
                for form in forms:
                    rows += self._add_form(form, pair_gaps)
            elif (stocks := rule.stocks(table)) is not None:
                self.stocks |= {one: self.index.positions[one.placements] for one in stocks if one}
            elif delay := rule.delay():
                delays.append(delay)
            else:
                if rule not in self._compiled:
                    own = () if len(rule.columns(table)) else rule.rows(table)
                    self._compiled[rule] = list(checked_rows(rule, table, own))
                rows += self._compiled[rule]
        self._add_rows(rows)
        if delays:
            tasks, slots = np.arange(len(table.scenario.tasks)), table.slot[self.index.placements]
            self.lags += (Lags(binding_delays(table, delays), tasks, self.index.task, slots),)
        for key, gaps in pair_gaps.items():
            old = self._pair_gaps.get(key, {})
            self._pair_gaps[key] = old | {t: max(gap, old.get(t, 0)) for t, gap in gaps.items()}
        self._needs: dict[tuple[int, int], NDArray[np.int32]] = {}
        self._least_angles = [self._angle_steps(steps) for steps in self._angles]

    def _add_rows(self, rows: list[LinearRow]) -> None:
        added = defaultdict(list)
        for number, row in enumerate(rows, len(self.limits)):
            weights = [1] * len(row.columns) if row.weights is None else row.weights.tolist()
            positions = self.index.positions[row.columns]
            self.rows.append((positions, np.array(weights)))
            for position, weight in zip(positions.tolist(), weights, strict=True):
                added[position].append((number, weight))
        self.limits += (row.limit for row in rows)
        self.rows_at |= {at: self.rows_at.get(at, []) + own for at, own in added.items()}

    def _add_form(self, form: Form, pair_gaps: _PairGaps) -> Iterator[LinearRow]:
        """Yields the rows that it needs besides."""
        table = self.index.table
        match form:
            case Capacity(limit, width, on):
                for lane in table.lanes_named(on):
                    self._caps[lane] += ((limit, min(width, self._horizon)),)
            case AngleGap(angle, gap, on):
                for lane in table.lanes_named(on):
                    self._angles[lane] += ((PITCH, self._reaching(gap), angle),)
            case QualifiedGap((), gap, ((measure, angle),), None, on):
                for lane in table.lanes_named(on):
                    self._angles[lane] += ((measure, self._reaching(gap), angle),)
            case QualifiedGap(slots=gap, satellites=on):
                for lane in table.lanes_named(on):
                    self._qualified[lane] += (form._replace(slots=self._reaching(gap)),)
            case SlewGap(agility, on):
                for lane in table.lanes_named(on):
                    slews = table.slews(lane, agility)
                    self._slews[lane] += (slews,)
                    self._reaching(slews.reach)
                    yield LinearRow(table.on_lane(lane)[slews.too_early], 0)
            case Gap(names, gap, on):
                tasks = [table.scenario.task_numbers[name] for name in names]
                for lane in table.lanes_named(on):
                    self._add_gap(lane, tasks, self._reaching(gap), pair_gaps)

    def _reaching(self, gap: int) -> int:
        """The gap, cut to the horizon. `reach` grows to hold it."""
        gap = min(gap, self._horizon)
        self.reach = max(self.reach, gap)
        return gap

    def _add_gap(self, lane: int, tasks: list[int], gap: int, pair_gaps: _PairGaps) -> None:
        if len(tasks) == 2:
            for task, other in (tasks, tasks[::-1]):
                gaps = pair_gaps[lane, task]
                gaps[other] = max(gap, gaps.get(other, 0))
        else:
            which = lane, tasks or slice(None)
            self._own_gaps[which] = np.maximum(self._own_gaps[which], gap)

    @staticmethod
    def _angle_steps(steps: tuple[tuple[str, int, int], ...]) -> dict[str, Ints]:
        """By measure and gap, the least angle that conflicts; the last serves all larger gaps."""
        longest = max((gap for _, gap, _ in steps), default=0)
        least = {measure: np.full(longest + 1, np.iinfo(np.int64).max) for measure, _, _ in steps}
        for measure, gap, angle in steps:
            least[measure][:gap] = np.minimum(least[measure][:gap], angle)
        return least

    def conflicts(self, position: int, others: slice, gaps: Ints) -> Bools:
        """Which of the other positions, `gaps` away, overlap this one or are too close to it."""
        index = self.index
        lane, task = key = int(index.lane[position]), int(index.task[position])
        if key in self._pair_gaps and key not in self._needs:
            needs = self._needs[key] = self._own_gaps[lane].astype(np.int32)
            for other, gap in self._pair_gaps[key].items():
                needs[other] = max(needs[other], gap)
        needed = self._needs.get(key, self._own_gaps[lane])[index.task[others]]
        conflicts: Bools = gaps < np.maximum(needed, self._own_gaps[lane, task])
        for measure, least in self._least_angles[lane].items():
            angles = index.kept_near(position, others).angles
            if measure not in angles:
                own = index.placements
                angles[measure] = index.table.angles(measure).between(own[position], own[others])
            conflicts |= angles[measure] >= least.take(gaps, mode="clip")
        if self._qualified[lane]:
            conflicts |= self._qualified_conflicts(position, others)
        for slews in self._slews[lane]:
            ranks = index.table.rank[index.placements[others]]
            conflicts |= slews.too_close(int(index.table.rank[index.placements[position]]), ranks)
        return conflicts

    def _qualified_conflicts(self, position: int, others: slice) -> Bools:
        """Proven rules outlive many searches, so what each form bars is kept."""
        index, this = self.index, int(self.index.placements[position])
        slot, kept = int(index.table.slot[this]), index.kept_near(position, others)
        on_lane = self._qualified[int(index.lane[position])]
        forms = [
            form for form in on_lane if not form.during or form.during[0] <= slot <= form.during[1]
        ]
        for form in forms:
            if form not in kept.barred:
                those = index.placements[others]
                kept.barred[form] = too_close_by_any(index.table, [form], this, those, kept.angles)
        none = np.zeros(others.stop - others.start, dtype=bool)
        return np.asarray(reduce(or_, (kept.barred[form] for form in forms), none))

    def full_stretch(self, times: list[int], lane: int, time: int) -> tuple[int, int] | None:
        """If a cap leaves no room at `time` among these sorted times: the stretch that is full."""
        index = bisect_left(times, time)
        for limit, width in self._caps[lane]:
            for start in range(max(index - limit, 0), min(index, len(times) - limit) + 1):
                first, last = times[start], times[start + limit - 1]
                if last - first < width and last - width < time < first + width:
                    return last - width + 1, first + width - 1
        return None
