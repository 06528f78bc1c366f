"""A search that plans each stretch of each lane anew, while stretches bid for the same tasks.

A stretch may take a task that another holds, at a price and a penalty. The price rises while a task
is held twice and falls while it is left out, and the penalty grows until no task is held twice:
the alternating direction method of multipliers. It sees `Transitions` and no other rule.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Floats, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.kernels.workers import share_ahead
from eosdsl.solving.params import REPLAN, Sweeps
from eosdsl.solving.presolve.chains import Beam, best_chain
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.transitions import Transitions


class _Stretch(NamedTuple):
    """Placements `first` to `stop` of the part, on the lane whose first is `offset`."""

    lane: Transitions
    offset: int
    first: int
    stop: int
    noise: int  # where its own random numbers begin


class _Snapshot(NamedTuple):
    """A stretch, what is held just before and after it, and how many others hold each task."""

    stretch: _Stretch
    before: Placements
    after: Placements
    others: Ints


class Replanner:
    """`prices` are by task, in the units of `weight`."""

    def __init__(self, part: Part, lanes: Sequence[Transitions], weight: Floats, seed: int) -> None:
        self.part, self.weight = part, weight
        self.prices = np.zeros(len(part.tasks))
        self._lanes = list(zip(lanes, (start for _, start, _ in part.on_lanes()), strict=True))
        self._random, self._threads = np.random.default_rng(seed), 1
        self._worth = np.zeros(len(part.tasks))
        np.maximum.at(self._worth, part.task, weight)
        self._depth = max(REPLAN.depth, *(int(one.cap_limits.max(initial=0)) for one in lanes))
        self._hold(np.zeros(0, dtype=np.int64))

    def sweeps(
        self, start: Placements, effort: Sweeps, threads: int, clock: Clock
    ) -> Iterator[Placements]:
        """The placements after each sweep, with each task once.

        The penalty also grows with the time used, so that a search cut short still settles.
        """
        clock.check()
        self._hold(start)
        self._threads = threads
        beam = Beam(effort.width, effort.labels, self._depth, REPLAN.settled)
        (first, last), began, seconds = effort.penalties, clock.elapsed, clock.left
        least = effort.least_price * self._worth
        for sweep in range(effort.times):
            done = max(sweep / max(effort.times - 1, 1), (clock.elapsed - began) / seconds)
            penalty = first * (last / first) ** done
            self._sweep(penalty, least, beam, clock)
            step = effort.price_step * penalty * self._worth * (self._holders - 1)
            self.prices = np.clip(self.prices + step, least, self._worth)
            yield np.sort(self.part.worths.first_best(self._held, self.part.task[self._held]))

    def _hold(self, placements: Placements) -> None:
        self._held = placements
        self._holders = np.bincount(self.part.task[placements], minlength=len(self._worth))

    def _sweep(self, penalty: float, least: Floats, beam: Beam, clock: Clock) -> None:
        chain_of, task = best_chain.compiled(clock), self.part.task
        if_free = np.maximum(self.prices - penalty * self._worth, least)
        if_held = self.prices + penalty * self._worth
        noise = self._random.uniform(0, REPLAN.noise * penalty, 2 * len(self._worth))

        def gains(stretch: _Stretch, own: Placements | slice, others: Ints) -> Floats:
            tasks = task[own]
            costs = np.where(others[tasks], if_held[tasks], if_free[tasks])
            return self.weight[own] - costs - noise[stretch.noise :][tasks] * self._worth[tasks]

        def replan(seen: _Snapshot, halt: Ints) -> Placements:
            (lane, offset, first, stop, _), before, after, others = seen
            own = gains(seen.stretch, slice(first, stop), others)
            ends = before - offset, after - offset
            return offset + chain_of(lane, first - offset, own, *ends, beam, halt)

        def total(stretch: _Stretch, chain: Placements) -> float:
            once = chain[np.unique(task[chain], return_index=True)[1]]
            return float(gains(stretch, once, self._holders).sum())

        def take(seen: _Snapshot, new: Placements) -> None:
            # Another stretch may have taken some of its tasks by now.
            low, high = self._held.searchsorted([seen.stretch.first, seen.stretch.stop])
            if not np.array_equal(old := self._held[low:high], new):
                np.subtract.at(self._holders, task[old], 1)
                best = new if total(seen.stretch, new) >= total(seen.stretch, old) else old
                np.add.at(self._holders, task[best], 1)
                self._held = np.concatenate([self._held[:low], best, self._held[high:]])

        for side in self._sides():
            ahead = min(max(REPLAN.ahead, 2 * self._threads), len(side) // REPLAN.turns + 1)
            share_ahead(replan, map(self._snapshot, side), take, ahead, self._threads, clock)

    def _snapshot(self, stretch: _Stretch) -> _Snapshot:
        lane, offset, first, stop, _ = stretch
        held, context = self._held, max(self._depth, lane.reach // lane.spacing + 1)
        opening, low, high, closing = held.searchsorted(
            [offset, first, stop, offset + len(lane.task)]
        )
        others = self._holders.copy()
        np.subtract.at(others, self.part.task[held[low:high]], 1)
        return _Snapshot(
            stretch, held[opening:low][-context:], held[high:closing][:context], others
        )

    def _sides(self) -> list[list[_Stretch]]:
        """Two lists, in which no stretch is next to another. Like sizes together share out well."""
        sides: tuple[list[_Stretch], list[_Stretch]] = [], []
        for lane, offset in self._lanes:
            length = REPLAN.reaches * max(lane.reach, int(lane.cap_widths.max(initial=0)))
            begin = int(lane.time[0]) - int(self._random.integers(length))
            edges = lane.time.searchsorted(np.arange(begin, lane.time[-1] + length + 1, length))
            noises = self._random.integers(len(self._worth), size=len(edges)).tolist()
            for number, (first, stop) in enumerate(pairwise((offset + edges).tolist())):
                if stop > first:
                    sides[number % 2].append(_Stretch(lane, offset, first, stop, noises[number]))
        return [sorted(side, key=lambda stretch: stretch.first - stretch.stop) for side in sides]
