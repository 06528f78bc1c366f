"""A schedule that a search changes one placement at a time, with its value and its risk."""

from bisect import bisect_left, insort
from typing import NamedTuple, Protocol

import numpy as np

from eosdsl.learning.certified.params import RISK_SEARCH
from eosdsl.learning.certified.proposals.rule_index import RuleIndex
from eosdsl.learning.certified.time_index import Positions
from eosdsl.model.arrays import Bools, Floats, Ints, Placements
from eosdsl.solving.heuristics.levels import StoreLevels

CONFLICT = 1e6  # far above any sum of risks


class Risks(Protocol):
    """Minus the logarithm of the chance that two placements less than `reach` apart pass."""

    reach: int

    def near(self, position: int, others: slice, gaps: Ints) -> Floats: ...


class _Cost(NamedTuple):
    """What one position puts on those `near` it, with facts that are slow to read from arrays.

    Wherever they are, it has `barred` its task's other positions and those that a lag excludes.
    """

    near: slice
    loads: Floats
    barred: Positions
    task: int
    time: int
    worth: float


class Draft:
    """`chosen` is sorted, and `placed` gives each scheduled task's position.

    `load` is what each position would cost if it joined: its risk, or CONFLICT and more.
    """

    def __init__(self, rules: RuleIndex, risks: Risks, worth: Floats) -> None:
        self._rules, self._risks = rules, risks
        self.index = rules.index
        self.worth: Floats = worth[self.index.placements]
        self._reach = max(rules.reach, risks.reach)
        self._costs: dict[int, _Cost] = {}
        self._slack = list(rules.limits)
        self._levels = StoreLevels(rules.stocks, self.index.lane)
        self._times: list[int] = []
        self.load = np.zeros(len(worth))
        self.chosen: list[int] = []
        self.placed: dict[int, int] = {}
        self.value = self.risk = 0.0

    @property
    def placements(self) -> Placements:
        return self.index.placements[np.array(self.chosen, dtype=np.int64)]

    def cost(self, position: int) -> _Cost:
        if position not in self._costs:
            index = self.index
            near = index.around(position, self._reach)
            gaps = index.gaps(position, near)
            loads: Floats = np.where(self._rules.conflicts(position, near, gaps), CONFLICT, 0.0)
            if self._risks.reach:
                loads += self._risks.near(position, near, np.maximum(gaps, 0))
            loads[gaps >= self._reach] = 0  # only one of such a pair may be near the other
            task, time = int(index.task[position]), int(index.time[position])
            worth = float(self.worth[position])
            lagged = (own for lags in self._rules.lags for own in lags.excluded_by(position))
            barred = np.concatenate([index.of_task(task), *lagged])
            if len(self._costs) * (len(loads) + len(barred)) > RISK_SEARCH.cached_costs:
                self._costs.clear()
            self._costs[position] = _Cost(near, loads, barred, task, time, worth)
        return self._costs[position]

    def add(self, position: int) -> None:
        near, loads, barred, task, time, worth = self.cost(position)
        self.value += worth
        self.risk += float(self.load[position])
        self.load[near] += loads
        self.load[barred] += CONFLICT
        insort(self.chosen, position)
        insort(self._times, time)
        self.placed[task] = position
        self._count(position, 1)

    def remove(self, position: int) -> None:
        near, loads, barred, task, _, worth = self.cost(position)
        self.load[near] -= loads
        self.load[barred] -= CONFLICT
        self.value -= worth
        self.risk -= float(self.load[position])
        at = bisect_left(self.chosen, position)
        del self.chosen[at], self._times[at], self.placed[task]
        self._count(position, -1)

    def _count(self, position: int, sign: int) -> None:
        for row, weight in self._rules.rows_at.get(position, ()):
            self._slack[row] -= sign * weight
        if self._rules.stocks:
            self._levels.count(position, sign)

    def has_room(self, position: int) -> bool:
        return self.blocked(position, slice(position, position + 1)) is None

    def blocked(self, position: int, area: slice) -> slice | Bools | None:
        """A part of the area that cannot join, with this position in it; None if that can."""
        if self.load[position] > CONFLICT / 2:
            return slice(position - area.start, position - area.start + 1)
        for row, weight in self._rules.rows_at.get(position, ()):
            if weight > self._slack[row]:
                return self._without_room(row, area)
        lane, time = int(self.index.lane[position]), int(self.index.time[position])
        if full := self._rules.full_stretch(self._times, lane, time):
            stretch = self.index.between(*full)
            return slice(max(stretch.start - area.start, 0), stretch.stop - area.start)
        if self._rules.stocks:
            return self._levels.without_room(position, np.arange(area.start, area.stop))
        return None

    def _without_room(self, row: int, area: slice) -> Bools:
        (positions, weights), blocked = (
            self._rules.rows[row],
            np.zeros(area.stop - area.start, bool),
        )
        positions = positions[weights > self._slack[row]] - area.start
        blocked[positions[(positions >= 0) & (positions < len(blocked))]] = True
        return blocked
