"""A local search for schedules that beat a given value and are likely to be accepted.

It empties a stretch of time and refills it greedily, over and over.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from random import Random

import numpy as np

from eosdsl.learning.certified.params import RISK_SEARCH
from eosdsl.learning.certified.proposals.draft import CONFLICT, Draft
from eosdsl.model.arrays import Placements
from eosdsl.solving.clock import Clock

_TIE = 1e-9  # the rounding of sums of worth


class RiskSearch:
    """Changes a `draft`, in which worth has a mean of about 1. An `aversion` is the price of risk.

    The tasks of each of the `groups` join and leave together. When the clock runs out, the search
    ends with what it has.
    """

    def __init__(
        self, draft: Draft, groups: Mapping[int, list[int]], random: Random, clock: Clock
    ) -> None:
        self.draft, self._index, self._size = draft, draft.index, len(draft.worth)
        self._groups, self._random, self._clock = groups, random, clock
        self._noise = np.random.default_rng(random.getrandbits(32))

    def start_from(self, placements: Placements, aversion: float) -> None:
        """Take what fits of these placements, most valuable first, and fill up."""
        draft, positions = self.draft, self._index.positions[placements]
        self._take(positions[np.argsort(-draft.worth[positions], kind="stable")].tolist())
        for task, group in self._groups.items():
            if task in draft.placed and not all(one in draft.placed for one in group):
                draft.remove(draft.placed[task])
        for start in range(0, self._size, RISK_SEARCH.neighbourhood):
            self._fill(slice(start, min(start + RISK_SEARCH.neighbourhood, self._size)), aversion)
            if self._clock.expired:
                break

    def _take(self, positions: Iterable[int]) -> list[int]:
        taken = []
        for position in positions:
            if self._clock.expired:
                break
            if self.draft.has_room(position):
                self.draft.add(position)
                taken.append(position)
        return taken

    def _undo(self, added: Iterable[int], removed: Iterable[int] = ()) -> None:
        for position in added:
            self.draft.remove(position)
        for position in removed:
            self.draft.add(position)

    def _join(self, position: int, aversion: float) -> list[int]:
        """Add a position that has room, and its partners at their best; or else none of them."""
        draft, added = self.draft, [position]
        draft.add(position)
        for task in self._groups.get(draft.cost(position).task, ()):
            if task in draft.placed:
                continue
            own = self._index.of_task(task)
            own = own[draft.load[own] < CONFLICT / 2]
            score = draft.worth[own] / aversion - draft.load[own]
            in_order = own[np.argsort(-score - 0.02 * self._noise.random(len(own)))]
            best = next(filter(draft.has_room, in_order.tolist()), None)
            if best is None:
                self._undo(added)
                return []
            draft.add(best)
            added.append(best)
        return added

    def _fill(self, area: slice, aversion: float) -> list[int]:
        """Add the best placements in an area while they are worth their risk."""
        worth, load, random = self.draft.worth[area], self.draft.load[area], self._random
        tasks = self._index.task[area]
        # Vary the order of tasks, and lean to early, late or any slots.
        luck = self._noise.random(len(self._index.table.starts))[tasks]
        lean = random.choice((-1.0, 0.0, 1.0)) * random.random() * min(aversion, 1) * 1e-3
        appeal = worth * (1 + random.choice((0.0, 0.3, 1.0)) * luck)
        appeal += lean * (np.arange(len(worth)) - len(worth) * (lean < 0))
        appeal += aversion * 0.02 * self._noise.random(len(worth))
        appeal /= aversion
        added: list[int] = []
        while len(appeal) and not self._clock.expired:
            score = appeal - load
            while True:
                best = int(score.argmax())
                if score[best] <= 0 or load[best] > CONFLICT / 2:
                    return added
                blocked = self.draft.blocked(area.start + best, area)
                if blocked is None:
                    break
                appeal[blocked] = score[blocked] = -1.0
            joined = self._join(area.start + best, aversion)
            added += joined
            if not joined:
                appeal[tasks == tasks[best]] = -1.0  # another refill tries another slot
        return added

    def _rebuild(self, aversion: float, temperature: float) -> None:
        """Empty a stretch, refill it, and keep the outcome unless it is clearly worse."""
        draft, random, chosen = self.draft, self._random, self.draft.chosen
        centre = random.randrange(self._size)
        start = max(centre - RISK_SEARCH.neighbourhood // 2, 0)
        area = slice(start, min(start + RISK_SEARCH.neighbourhood, self._size))
        if self._size <= RISK_SEARCH.neighbourhood:
            area = slice(0, self._size)
        size, index = random.randint(1, RISK_SEARCH.most_removed), bisect_left(chosen, centre)
        first = max(index - random.randint(0, size), 0)
        removed = set(chosen[first : first + size])
        inside = chosen[bisect_left(chosen, area.start) : bisect_left(chosen, area.stop)]
        removed.update(random.sample(inside, min(len(inside), random.choice((0, 0, 1, 2)))))
        groups = [self._groups.get(draft.cost(position).task, ()) for position in removed]
        removed.update(draft.placed[task] for group in groups for task in group)
        before = draft.value - aversion * draft.risk
        for position in removed:
            draft.remove(position)
        is_forced = random.random() < 0.5 and not self._clock.expired and draft.has_room(centre)
        added = self._join(centre, aversion) if is_forced else []
        added += self._fill(area, aversion)
        if draft.value - aversion * draft.risk < before - temperature * random.expovariate(1):
            self._undo(added, removed)

    def _exchange(self, aversion: float, temperature: float) -> None:
        """Move a risky task without losing it: trade places with another, or nudge a few."""
        draft, random, chosen = self.draft, self._random, self.draft.chosen
        index = max(
            (random.randrange(len(chosen)) for _ in range(3)), key=lambda i: draft.load[chosen[i]]
        )
        first = chosen[index]
        if random.random() < 0.5:
            siblings = self._index.of_task(draft.cost(first).task)
            rival = chosen[
                min(bisect_left(chosen, siblings[random.randrange(len(siblings))]), len(chosen) - 1)
            ]
            moves = {first: draft.cost(rival).time, rival: draft.cost(first).time}
        else:
            step, size = random.choice((-2, -1, -1, 1, 1, 2)), random.choice((1, 1, 2, 3, 5))
            run = (
                chosen[index : index + size]
                if step > 0
                else chosen[max(index - size + 1, 0) : index + 1]
            )
            moves = {position: draft.cost(position).time + step for position in run}
        targets = [self._index.moved(position, time) for position, time in moves.items()]
        if None in targets:
            return
        risk, value = draft.risk, draft.value
        for position in moves:
            draft.remove(position)
        added = self._take(target for target in targets if target is not None)
        rise = draft.risk - risk + (value - draft.value) / aversion
        if len(added) < len(moves) or rise > temperature * random.expovariate(1):
            self._undo(added, moves)

    def beat(self, bar: float, rounds: int, weight: float, aversion: float) -> Placements | None:
        """The placements worth more than `bar` with the most gain ** weight * chance.

        The search ends after `rounds` rounds with no clear progress.
        """
        draft = self.draft
        best, best_merit, milestone, idle = None, -math.inf, -math.inf, 0
        for _ in range(RISK_SEARCH.longest * rounds if self._size else 0):
            gain = draft.value - bar
            if gain > _TIE:
                merit = weight * math.log(gain) - draft.risk
                if merit > best_merit + _TIE:
                    best, best_merit = draft.placements, merit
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
                RISK_SEARCH.exchanges if draft.risk > RISK_SEARCH.small_risk and draft.chosen else 0
            ):
                self._exchange(aversion, RISK_SEARCH.heat)
        return best
