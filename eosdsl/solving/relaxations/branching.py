"""Branch and bound on the priced chains.

The bound stays too high where the chains take a task now in one window, now in another. A schedule
has it at one placement at most, so those are divided in two, and each half is barred in turn and
priced anew. The node with the highest bound is split first, at the task whose earlier splits have
gained most (pseudocosts).
"""

import math
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import NOTHING, Floats, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.kernels.workers import share
from eosdsl.solving.params import BRANCHING
from eosdsl.solving.presolve.chains import relaxed
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.transitions import Transitions, by_window
from eosdsl.solving.relaxations.chain_bound import lane_search, response
from eosdsl.solving.relaxations.prices import Prices, Response


class _Node(NamedTuple):
    """The schedules with no `barred` placement. `use` is the chains' mean, for each visit."""

    bound: float
    barred: Placements
    prices: Floats
    use: Floats
    chains: Placements


class ChainTree:
    """Targets and bounds are in the units of `worth`, and `prices` are where it starts.

    A *visit* is a task's placements that lie close together on one lane.
    """

    def __init__(
        self, part: Part, lanes: Sequence[Transitions], worth: Floats, prices: Floats, clock: Clock
    ) -> None:
        self._part, self._worth, self._clock = part, worth, clock
        self._lanes = list(zip(lanes, (start for _, start, _ in part.on_lanes()), strict=True))
        self._heaviest = lane_search(relaxed(BRANCHING.labels), clock)
        self._visit, self._task = _visits(part, lanes)
        # By visit: how far the bound has fallen where it was barred, and for how much use.
        self._falls, self._uses = np.zeros((2, len(self._task)))
        root = _Node(math.inf, NOTHING, prices, np.zeros(len(self._task)), NOTHING)
        self._open, self._numbers = [(-root.bound, 0, root)], count(1)
        self._history: list[float] = []
        self._is_stuck = False

    @property
    def bound(self) -> float:
        return self._open[0][2].bound

    def may_reach(self, target: float) -> bool:
        """Whether the bound is on course to fall below this. Each doubling gains about as much."""
        splits, clock = len(self._history), self._clock
        in_time = splits * (1 + clock.left / clock.elapsed) if splits else math.inf
        if splits < min(BRANCHING.trial, BRANCHING.trial_share * in_time) or self._is_stuck:
            return not self._is_stuck
        pace = self._history[splits // 2] - self.bound
        doublings = math.log2(min(BRANCHING.most_splits, in_time) / splits)
        return pace * doublings > self.bound - target

    def split(self, target: float, threads: int) -> list[Placements]:
        """Replace the highest node. Returns the chains of the new ones, with each task once."""
        node = self._open[0][2]
        sides = [NOTHING] if math.isinf(node.bound) else self._sides(node)
        children = share(
            lambda side, halt: self._child(node, side, target, halt), sides, threads, self._clock
        )
        self._is_stuck = len(children) == 1 and children[0].bound >= node.bound
        # A copy, so that the open nodes cover all schedules wherever this is stopped.
        waiting = self._open.copy()
        heappop(waiting)
        for side, child in zip(sides, children, strict=True):
            heappush(waiting, (-child.bound, next(self._numbers), child))
            self._learn(node, np.unique(self._visit[side]), node.bound - child.bound)
        self._open = waiting
        self._history.append(self.bound)
        once, task = self._part.worths.first_best, self._part.task
        return [np.sort(once(child.chains, task[child.chains])) for child in children]

    def _learn(self, node: _Node, visits: Ints, fall: float) -> None:
        if (use := node.use[visits]).sum() > 0:
            self._falls[visits] += fall * use / use.sum()
            self._uses[visits] += use

    def _sides(self, node: _Node) -> list[Placements]:
        """What each child bars. With no task to split, one child gets better prices."""
        part = self._part
        is_shared = self._first_and_rest(node.use)[1] > BRANCHING.least_shared
        if is_shared.any():
            # A visit that has not been barred yet counts as the usual one.
            usual = (self._falls.sum() + 1e-9) / (self._uses.sum() + 1)
            rates = (self._falls + BRANCHING.prior * usual) / (self._uses + BRANCHING.prior)
            first, rest = self._first_and_rest(falls := rates * node.use)
            task = int(np.argmax(np.where(is_shared, first * rest, -1)))
            own = part.by_task[task]
            is_first = self._visit[own] == self._visit[own[falls[self._visit[own]].argmax()]]
        elif (times := np.bincount(part.task[node.chains], minlength=1)).max() > 1:
            own = part.by_task[int(times.argmax())]
            is_first = own <= np.intersect1d(own, node.chains)[0]
        else:
            return [NOTHING]
        return [own[is_first], own[~is_first]]

    def _first_and_rest(self, by_visit: Floats) -> tuple[Floats, Floats]:
        """By task, the largest and the sum of the others."""
        first = np.zeros(len(self._part.tasks))
        np.maximum.at(first, self._task, by_visit)
        return first, self._by_task(by_visit) - first

    def _by_task(self, by_visit: Floats) -> Floats:
        return np.asarray(np.bincount(self._task, by_visit, len(self._part.tasks)), np.float64)

    def _child(self, node: _Node, side: Placements, target: float, halt: Ints) -> _Node:
        barred = np.append(node.barred, side)

        def respond(gains: Floats, _: Floats) -> Response:
            gains[barred] = 0
            return response([self._heaviest(*lane, gains, halt) for lane in self._lanes], gains)

        is_open = np.bincount(np.delete(self._visit, barred), minlength=len(self._task)) > 0
        use, prices = node.use * is_open, Prices(self._part, self._worth, {}, BRANCHING.volume)
        prices.restart(node.prices, self._by_task(use))
        for _ in range(BRANCHING.steps if len(side) else BRANCHING.root_steps):
            chains = prices.improve(min(target, prices.level) - BRANCHING.beyond, respond)
            latest = np.bincount(self._visit[chains], minlength=len(use))
            use += BRANCHING.volume.newest * (latest - use)
            if prices.level < target or halt[0]:
                break
        return _Node(min(prices.level, node.bound), barred, prices.of_tasks, use, chains)


def _visits(part: Part, lanes: Sequence[Transitions]) -> tuple[Ints, Ints]:
    """The visit of each placement, and the task of each visit."""
    recall = lanes[0].recall
    lane = np.repeat(np.arange(len(lanes)), [len(one.task) for one in lanes])
    # Lanes follow one another in time, and no visit may span two.
    order, opens = by_window(part.task, part.time + lane * (recall + 1), recall)
    visit = np.empty_like(order)
    visit[order] = np.cumsum(opens) - 1
    return visit, part.task[order[opens]]
