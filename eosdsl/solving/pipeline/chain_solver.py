"""The way through a part whose lanes take one task after another.

Each lane's heaviest chain then gives schedules and a bound with no solver. That serves a part that
is too large for one, and one whose separations a solver has not got through.
"""

import math
from collections import deque
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from eosdsl.model.arrays import Floats, Placements
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.heuristics.replanning import Replanner
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.params import CHAINS, PIPELINE, Round, Sweeps
from eosdsl.solving.pipeline.part_solver import PartSolver
from eosdsl.solving.presolve.chains import best_chain, relaxed
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.transitions import (
    Transitions,
    beyond_reach,
    chain_reach,
    has_transitions,
    transitions,
)
from eosdsl.solving.relaxations.branching import ChainTree
from eosdsl.solving.relaxations.chain_bound import ChainBound


class ChainSolver(PartSolver):
    """A part that has no `Transitions` goes the usual way."""

    def __init__(self, part: Part, runner: Runner) -> None:
        super().__init__(part, runner)
        self._rounds = 0
        self._is_new, self._has_stalled = True, False

    @cached_property
    def _lanes(self) -> list[Transitions]:
        return [transitions(self.part, *lane) for lane in self.part.on_lanes()]

    @cached_property
    def _replanner(self) -> Replanner:
        return Replanner(self.part, self._lanes, self._weight, self.runner.options.seed)

    @cached_property
    def _bonus(self) -> Floats:
        """By task: enough for a required one to win a place, and too little to upset prices."""
        return np.asarray(CHAINS.required_bonus * self.part.required)

    @cached_property
    def _weight(self) -> Floats:
        """A task that would shut out more than chains see is left to the repair."""
        weight = self.scaled_worth + self._bonus[self.part.task]
        return np.where(beyond_reach(self.part), 0, weight)

    @cached_property
    def _priced(self) -> ChainBound:
        return ChainBound(self.part, self._lanes, self.scaled_worth)

    @cached_property
    def _chains_see_all(self) -> bool:
        part = self.part
        has_caps = any(limit > 1 for caps in part.caps.values() for limit, _ in caps)
        is_blind = part.has_rows or has_caps or part.separations.qualified
        return not is_blind and chain_reach(part) >= part.reach

    @property
    def _suits_chains(self) -> bool:
        is_free = self.runner.options.formulation == "auto" and bool(self.part.separations)
        return is_free and has_transitions(self.part) and self._chains_see_all

    @property
    def _is_coarse(self) -> bool:
        """A bound from prices proves only where the worths are coarse enough to round it down."""
        return self._unit <= CHAINS.coarse

    def _search_first(self, clock: Clock) -> None:
        # Beside a large part, the kernel is loaded anyway, and a round may spare the solver.
        size = self.largest_part if self._is_coarse else len(self.part)
        if size < CHAINS.long_search or not self._suits_chains:
            super()._search_first(clock)
        elif not self._rounds:
            with suppress(OutOfTime):
                self._round(CHAINS.rounds[0], clock.share(PIPELINE.search_share))

    def _solve_whole(self, clock: Clock) -> None:
        has_time = len(self.part) >= CHAINS.small_part or clock.left >= CHAINS.long_run
        if has_time and self._is_coarse and self._suits_chains and self._is_new:
            self._is_new = False
            with suppress(OutOfTime):
                super()._solve_whole(Clock(min(clock.left, CHAINS.solver_first)))
            with suppress(OutOfTime):
                if self._narrow(clock.share(CHAINS.share)):
                    self._branch(clock.share(1))
        if not self._is_over:
            super()._solve_whole(clock)

    @property
    def _is_over(self) -> bool:
        return self.proven or self.runner.interrupted or self.obstacle is not None

    def _narrow(self, clock: Clock) -> bool:
        """In rounds, while they gain or a proof is near. Returns whether they got to the last."""
        starts = list(CHAINS.for_all)
        for effort in CHAINS.rounds[self._rounds :]:
            if self._is_over:
                return False
            gap = self.bound - self.value
            self._round(effort, clock)
            if self.bound - self.value >= gap > CHAINS.near:
                return False
            while starts and self._may_take_all and not (self._is_over or clock.expired):
                seed = self._random.getrandbits(32)
                replanner = Replanner(self.part, self._lanes, self._weight, seed)
                self._replan(replanner, starts.pop(), clock)
        return True

    @property
    def _may_take_all(self) -> bool:
        is_one_short = len(self.start) == len(self.part.tasks) - 1
        return is_one_short and self.bound == sum(self.part.worth)

    def _branch(self, clock: Clock) -> None:
        prices = self._priced.prices.of_tasks
        tree = ChainTree(self.part, self._lanes, self.scaled_worth, prices, clock)
        while not self._is_over and tree.may_reach(target := self.scaled(self.value + 1)):
            for chains in tree.split(target, self.runner.threads):
                self._offer_chains(chains)
            self.limit_scaled(tree.bound)

    def _offer_chains(self, chosen: Placements) -> bool:
        """They may miss a gap between tasks that are not neighbours."""
        is_better = self.part.value(chosen) > self.value and not self.part.has_rows
        return is_better and self.part.keeps_apart(chosen) and self.offer(chosen)

    def _search_on(self, clock: Clock) -> bool:
        if self._has_stalled or not has_transitions(self.part):
            return super()._search_on(clock)
        gap, rounds = self.bound - self.value, CHAINS.large_rounds
        was_whole = self._round(rounds[min(self._rounds, len(rounds) - 1)], clock)
        is_slow = self.bound - self.value > gap * Fraction(1 - CHAINS.progress)
        is_last = was_whole and self._rounds >= len(rounds)
        # Where the chains miss a rule, annealing and the solver may do better.
        self._has_stalled = is_slow and (is_last if self._chains_see_all else self._rounds > 1)
        return not (self._has_stalled and self._chains_see_all)

    def _round(self, effort: Round, clock: Clock) -> bool:
        """Returns whether the search had all the time that it needed."""
        loading = best_chain.prepare()
        while not (loading.done or self.proven):
            clock.check()
            loading.wait(Clock(min(clock.left, CHAINS.loading)))
            if not loading.done:
                self._improve(Clock(min(clock.left, CHAINS.loading)))
        self._rounds += 1
        self._replan(self._replanner, effort.sweeps, share := clock.share(CHAINS.search_share))
        was_whole = not share.expired
        if not self.proven:
            self._price(effort, clock)
        return was_whole

    def _replan(self, replanner: Replanner, effort: Sweeps, clock: Clock) -> None:
        # With other rules a value says little, and the last sweep has settled most.
        best, most, is_plain = self.start, -1, not (self.part.has_rows or self.part.required.any())
        if self.part.has_rows:
            replanner.weight = self._weight - self._priced.prices.of_placements()
        with suppress(OutOfTime):
            for chosen in replanner.sweeps(self.start, effort, self.runner.threads, clock):
                if (value := self.part.value(chosen)) >= most or not is_plain:
                    best, most = chosen, value
                if self._offer_chains(chosen):
                    return
        if most > self.value or not is_plain:
            self.search.repair(best, clock.extended(PIPELINE.overtime))

    def _price(self, effort: Round, clock: Clock) -> None:
        priced, threads = self._priced, self.runner.threads
        prices, beam = priced.prices, relaxed(effort.price_labels)
        if effort.price_width:
            beam = beam._replace(width=effort.price_width, labels=1)
        prices.restart(None if self._rounds > 1 else self._replanner.prices - self._bonus)
        with suppress(OutOfTime):
            share = clock.share(CHAINS.search_share)
            levels = deque([math.inf], CHAINS.pace_steps)
            for left in range(effort.price_steps, 0, -1):
                target = self.scaled(self.value)
                if effort.price_width:  # the level is too low, so only the gap is known
                    target = prices.level - self.scaled(self.bound - self.value)
                elif self._is_priced(levels, left):
                    break
                priced.improve(target, beam, threads, share)
                levels.append(prices.level)
        self.limit_scaled(priced.bound(effort.price_labels, threads, clock))

    def _is_priced(self, levels: deque[float], steps: int) -> bool:
        """Whether the level is a proof, or so many steps at its pace would not lower the bound."""
        if levels[-1] < self.scaled(self.value + 1):
            return True
        pace = (levels[0] - levels[-1]) / len(levels)
        return levels[-1] - steps * pace >= self.scaled(self.bound)
