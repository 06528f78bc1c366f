"""A local search for schedules that beat a given value and are likely to be accepted.

It empties a stretch of time and refills it greedily, over and over.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Iterable
from random import Random
from typing import Protocol

import numpy as np

from eosdsl.learning.certified.params import RISK_SEARCH
from eosdsl.learning.certified.proposals.rule_index import RuleIndex
from eosdsl.learning.certified.time_index import Positions
from eosdsl.model.arrays import Floats, Ints, Placements
from eosdsl.solving.clock import Clock

_CONFLICT = 1e6  # far above any sum of risks
_TIE = 1e-9  # the rounding of sums of worth


class Risks(Protocol):
    """Minus the logarithm of the chance that two placements less than `reach` apart pass."""

    reach: int

    def near(self, position: int, others: slice, gaps: Ints) -> Floats: ...


class RiskSearch:
    """A schedule being changed, with its `value` and its `risk` of rejection.

    `worth` is each task's priority, with a mean of about 1. An `aversion` is the price of risk.
    When the clock runs out, the search ends with what it has.
    """

    def __init__(
        self, rules: RuleIndex, risks: Risks, worth: Floats, random: Random, clock: Clock
    ) -> None:
        self._clock = clock
        self._rules, self._risks, self._random = rules, risks, random
        self._index = rules.index
        self._worth: Floats = worth[self._index.task]
        self._noise = np.random.default_rng(random.getrandbits(32))
        self._reach = max(rules.reach, risks.reach)
        self._costs: dict[int, tuple[slice, Floats, Positions, int, float]] = {}
        # What each position would cost if it joined: its risk, or _CONFLICT and more.
        self._load = np.zeros(len(self._worth))
        self._slack = [row.limit for row in rules.rows]
        self._chosen: list[int] = []
        self._times: list[int] = []
        self.value = self.risk = 0.0

    @property
    def placements(self) -> Placements:
        return self._index.placements[np.array(self._chosen, dtype=np.int64)]

    def _cost(self, position: int) -> tuple[slice, Floats, Positions, int, float]:
        """The positions near, the cost to each, the task's positions, its time and its worth."""
        if position not in self._costs:
            by_time = self._index
            time = int(by_time.time[position])
            near = by_time.between(time - self._reach + 1, time + self._reach - 1)
            gaps = np.abs(by_time.time[near] - time)
            cost: Floats = np.where(self._rules.conflicts(position, near, gaps), _CONFLICT, 0.0)
            if self._risks.reach:
                cost += self._risks.near(position, near, gaps)
            if len(self._costs) * len(cost) > RISK_SEARCH.cached_costs:
                self._costs.clear()
            siblings = by_time.of_task(by_time.task[position])
            self._costs[position] = near, cost, siblings, time, float(self._worth[position])
        return self._costs[position]

    def _add(self, position: int) -> None:
        near, cost, siblings, time, worth = self._cost(position)
        self.value += worth
        self.risk += float(self._load[position])
        self._load[near] += cost
        self._load[siblings] += _CONFLICT
        insort(self._chosen, position)
        insort(self._times, time)
        for row, weight in self._rules.rows_at.get(position, ()):
            self._slack[row] -= weight

    def _remove(self, position: int) -> None:
        near, cost, siblings, _, worth = self._cost(position)
        self._load[near] -= cost
        self._load[siblings] -= _CONFLICT
        self.value -= worth
        self.risk -= float(self._load[position])
        index = bisect_left(self._chosen, position)
        del self._chosen[index], self._times[index]
        for row, weight in self._rules.rows_at.get(position, ()):
            self._slack[row] += weight

    def _blocked(self, position: int) -> slice | None:
        """Positions, this one among them, that cannot join; None if this one can."""
        rows = self._rules.rows_at.get(position, ())
        if self._load[position] > _CONFLICT / 2 or any(w > self._slack[row] for row, w in rows):
            return slice(position, position + 1)
        lane, time = int(self._index.lane[position]), int(self._index.time[position])
        full = self._rules.full_stretch(self._times, lane, time)
        return full and self._index.between(*full)

    def start_from(self, placements: Placements, aversion: float) -> None:
        """Take what fits of these placements, most valuable first, and fill up."""
        positions = self._index.positions[placements]
        self._take(positions[np.argsort(-self._worth[positions], kind="stable")].tolist())
        for start in range(0, len(self._worth), RISK_SEARCH.neighbourhood):
            self._fill(
                slice(start, min(start + RISK_SEARCH.neighbourhood, len(self._worth))), aversion
            )
            if self._clock.expired:
                break

    def _take(self, positions: Iterable[int]) -> list[int]:
        taken = []
        for position in positions:
            if self._clock.expired:
                break
            if not self._blocked(position):
                self._add(position)
                taken.append(position)
        return taken

    def _fill(self, area: slice, aversion: float) -> list[int]:
        """Add the best placements in an area while they are worth their risk."""
        worth, load, random = self._worth[area], self._load[area], self._random
        # Vary the order of tasks, and lean to early, late or any slots.
        tasks = self._noise.random(len(self._index.table.starts))[self._index.task[area]]
        lean = random.choice((-1.0, 0.0, 1.0)) * random.random() * min(aversion, 1) * 1e-3
        appeal = worth * (1 + random.choice((0.0, 0.3, 1.0)) * tasks)
        appeal += lean * (np.arange(len(worth)) - len(worth) * (lean < 0))
        appeal += aversion * 0.02 * self._noise.random(len(worth))
        appeal /= aversion
        added: list[int] = []
        while len(appeal) and not self._clock.expired:
            score = appeal - load
            while True:
                best = int(score.argmax())
                if score[best] <= 0 or load[best] > _CONFLICT / 2:
                    return added
                blocked = self._blocked(area.start + best)
                if blocked is None:
                    break
                blocked = slice(max(blocked.start - area.start, 0), blocked.stop - area.start)
                appeal[blocked] = score[blocked] = -1.0
            self._add(area.start + best)
            added.append(area.start + best)
        return added

    def _rebuild(self, aversion: float, temperature: float) -> None:
        """Empty a stretch, refill it, and keep the outcome unless it is clearly worse."""
        random, chosen = self._random, self._chosen
        centre = random.randrange(len(self._worth))
        start = max(centre - RISK_SEARCH.neighbourhood // 2, 0)
        area = slice(start, min(start + RISK_SEARCH.neighbourhood, len(self._worth)))
        if len(self._worth) <= RISK_SEARCH.neighbourhood:
            area = slice(0, len(self._worth))
        size, index = random.randint(1, RISK_SEARCH.most_removed), bisect_left(chosen, centre)
        first = max(index - random.randint(0, size), 0)
        removed = set(chosen[first : first + size])
        inside = chosen[bisect_left(chosen, area.start) : bisect_left(chosen, area.stop)]
        removed.update(random.sample(inside, min(len(inside), random.choice((0, 0, 1, 2)))))
        before = self.value - aversion * self.risk
        for position in removed:
            self._remove(position)
        added = self._take([centre] if random.random() < 0.5 else [])
        added += self._fill(area, aversion)
        if self.value - aversion * self.risk < before - temperature * random.expovariate(1):
            for position in added:
                self._remove(position)
            for position in removed:
                self._add(position)

    def _exchange(self, aversion: float, temperature: float) -> None:
        """Move a risky task without losing it: trade places with another, or nudge a few."""
        random, chosen, by_time = self._random, self._chosen, self._index
        index = max(
            (random.randrange(len(chosen)) for _ in range(3)), key=lambda i: self._load[chosen[i]]
        )
        first = chosen[index]
        if random.random() < 0.5:
            siblings = self._cost(first)[2]
            rival = chosen[
                min(bisect_left(chosen, siblings[random.randrange(len(siblings))]), len(chosen) - 1)
            ]
            moves = {first: self._cost(rival)[3], rival: self._cost(first)[3]}
        else:
            step, size = random.choice((-2, -1, -1, 1, 1, 2)), random.choice((1, 1, 2, 3, 5))
            run = (
                chosen[index : index + size]
                if step > 0
                else chosen[max(index - size + 1, 0) : index + 1]
            )
            moves = {position: self._cost(position)[3] + step for position in run}
        targets = [by_time.moved(position, time) for position, time in moves.items()]
        if None in targets:
            return
        before = self.risk
        for position in moves:
            self._remove(position)
        added = self._take(target for target in targets if target is not None)
        if len(added) < len(moves) or self.risk > before + temperature * random.expovariate(1):
            for position in added:
                self._remove(position)
            for position in moves:
                self._add(position)

    def beat(self, bar: float, rounds: int, weight: float, aversion: float) -> Placements | None:
        """The placements worth more than `bar` with the most gain ** weight * chance.

        The search ends after `rounds` rounds with no clear progress.
        """
        best, best_merit, milestone, idle = None, -math.inf, -math.inf, 0
        for _ in range(RISK_SEARCH.longest * rounds if len(self._worth) else 0):
            gain = self.value - bar
            if gain > _TIE:
                merit = weight * math.log(gain) - self.risk
                if merit > best_merit + _TIE:
                    best, best_merit = self.placements, merit
            milestone, idle = (
                (best_merit, 0)
                if best_merit > milestone + RISK_SEARCH.progress
                else (milestone, idle + 1)
            )
            if idle > rounds or self._clock.expired:
                break
            # Give up value for safety while above the bar, and take risks while below it.
            wanted = RISK_SEARCH.aversion_below
            if gain > _TIE:
                wanted = max(gain / weight, RISK_SEARCH.least_aversion_above)
            aversion *= 1 + RISK_SEARCH.aversion_step * (1 if wanted > aversion else -1)
            self._rebuild(aversion, 0.02 + 0.05 * min(aversion, 1))
            for _ in range(
                RISK_SEARCH.exchanges if self.risk > RISK_SEARCH.small_risk and self._chosen else 0
            ):
                self._exchange(aversion, RISK_SEARCH.heat)
        return best
