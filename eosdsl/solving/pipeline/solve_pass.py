"""One pass over a set of rules: presolve, split, and share the time among the parts."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from itertools import chain

import numpy as np

from eosdsl.model.arrays import NOTHING, Ints, Placements
from eosdsl.model.rules import LinearRow, Rule
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, check_entries
from eosdsl.solving.mip import formulations
from eosdsl.solving.mip.exact import NO_SCHEDULE
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.params import PIPELINE, PRICES
from eosdsl.solving.pipeline.chain_solver import ChainSolver
from eosdsl.solving.pipeline.history import History, Solved
from eosdsl.solving.pipeline.lazy_stores import LazyStores
from eosdsl.solving.pipeline.part_solver import PartSolver
from eosdsl.solving.pipeline.slew_solver import SlewSolver
from eosdsl.solving.pipeline.turns import take_turns
from eosdsl.solving.presolve.compiled_rules import CompiledRules
from eosdsl.solving.presolve.extensions import collect, rows_of
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.presolver import Presolver
from eosdsl.solving.presolve.splitting import Split
from eosdsl.solving.presolve.trimming import trimmed
from eosdsl.solving.presolve.worths import Worths
from eosdsl.solving.progress import Moment, summed


class Goal(Enum):
    """What a pass looks for."""

    BEST = auto()
    TEXTBOOK = auto()  # the best, with no shortcuts
    ANY = auto()  # whether a schedule exists at all


@dataclass(frozen=True)
class SolveContext:
    """What all passes on one instance share."""

    presolver: Presolver
    worths: Worths
    runner: Runner
    history: History = field(default_factory=History)
    stores: dict[Rule, dict[Stock, bool]] = field(default_factory=dict)


def solver_for(part: Part, runner: Runner) -> PartSolver:
    if any(stock.agility for stock in part.stocks):
        return SlewSolver(part, runner)
    return ChainSolver(part, runner)


class SolvePass:
    """Its schedule and bound are valid at every moment, so `run` may be cut short anywhere.

    It leaves out the stores that do not bind. `known_bound` holds for its rules already.
    """

    def __init__(
        self,
        context: SolveContext,
        goal: Goal,
        rules: Sequence[Rule],
        cuts: Sequence[LinearRow],
        known_bound: int,
    ) -> None:
        self.context = context
        self.goal = goal
        self.table = context.presolver.table
        self.rules = rules
        self.cuts = cuts
        self.stores: LazyStores | None = None
        self.was_hurried = False
        self._known_bound = known_bound
        self.solvers: list[PartSolver] = []
        # A search among the required tasks alone proves nothing about the whole.
        self._history = History() if goal is Goal.ANY else context.history
        self._free = NOTHING
        self._ceiling = sum(context.worths.best)
        self._has_all_parts = False

    @property
    def is_complete(self) -> bool:
        """Whether every part has a schedule."""
        return self._has_all_parts and all(solver.best is not None for solver in self.solvers)

    @property
    def chosen(self) -> Placements:
        """The best placements so far. They may lack a required task."""
        return np.concatenate([self._free, *(s.part.placements[s.start] for s in self.solvers)])

    @property
    def bound(self) -> int:
        if self._ceiling == NO_SCHEDULE or any(s.bound == NO_SCHEDULE for s in self.solvers):
            return NO_SCHEDULE
        return self._ceiling - sum(sum(s.part.worth) - s.bound for s in self.solvers)

    def moments(self) -> list[Moment]:
        """Its value and bound over time, in worths."""
        if not self._has_all_parts or self.bound == NO_SCHEDULE:
            return []
        parts = [s.trajectory.borne_out(s.value, s.bound) for s in self.solvers]
        spare = self._ceiling - sum(sum(s.part.worth) for s in self.solvers)
        return list(summed(parts, self.context.worths.total(self._free), spare))

    def latest(self) -> tuple[float | None, float | None]:
        """Its value and bound now, with the solver's news. It omits a value that may not hold."""
        if not self._has_all_parts or self.bound == NO_SCHEDULE:
            return None, None
        bound = self._ceiling - sum(sum(s.part.worth) - s.trajectory.bound for s in self.solvers)
        if not self.is_complete or not all(rule.has_exact_rows for rule in self.rules):
            return None, bound
        if self.stores is None or not self.stores.exist:
            free = self.context.worths.total(self._free)
            return free + sum(s.trajectory.value for s in self.solvers), bound
        chosen = self.chosen
        return None if self.stores.run_dry(chosen) else self.context.worths.total(chosen), bound

    def run(self, warm: Placements, clock: Clock) -> None:
        with suppress(OutOfTime):
            if self.goal is Goal.TEXTBOOK:
                self._run_textbook(warm, clock)
                return
            stores = self.stores = LazyStores(self.table, self.rules, self.context.stores)
            rules = self.context.presolver.compile(
                stores.other_rules, [*self.cuts, *stores.binding], clock.extended(PIPELINE.overtime)
            )
            scenario = self.table.scenario
            formless = (rule for rule in self.rules if not rule.forms())
            if self.goal is Goal.ANY and all(rule.survives_drops(scenario) for rule in formless):
                rules = rules.restricted(rules.required[self.table.task])
            self._run_parts(trimmed(rules, warm), stores, warm, clock)

    def _run_textbook(self, warm: Placements, clock: Clock) -> None:
        """The problem as one part, with each rule's own rows."""
        check_entries(ENTRIES_PER_COLUMN * len(self.table))
        rows, extensions, stocks = collect(chain(rows_of(self.table, self.rules, clock), self.cuts))
        no_rules = self.context.presolver.compile((), (), clock)
        tasks = np.arange(self.context.worths.tasks)
        part = Part(
            no_rules, tasks, self.table.by_time, rows, extensions, stocks, self.context.worths
        )
        solver = solver_for(part, self.context.runner)
        self.solvers.append(solver)
        self._has_all_parts = True
        solver.offer(np.sort(part.local(warm)))
        if not solver.proven:
            solver.solve(formulations.textbook(part, solver.start), "textbook", clock)

    def _run_parts(
        self, rules: CompiledRules, stores: LazyStores, warm: Placements, clock: Clock
    ) -> None:
        history, worths = self._history, self.context.worths
        split = whole = Split(rules)
        if split.is_impossible:
            self._ceiling = NO_SCHEDULE
            return
        weaker = history.weaker_than(rules)
        starts = [start for start in (warm, *history.schedules(rules, weaker)) if len(start)]
        if self.table.scenario.has_durations or rules.separations.vary:
            with suppress(OutOfTime):
                split = whole.without_dominated(worths, warm, clock.share(PIPELINE.search_share))
        usable = np.flatnonzero(split.rules.usable)
        self._ceiling = worths.total(worths.first_best(usable, self.table.task[usable]))
        self._free = self._place_free_tasks(split, starts)
        earlier = self._construct(split, starts, weaker, clock.extended(PIPELINE.overtime))
        self._has_all_parts = True
        share = stores.time_for(self.chosen, clock)
        with suppress(OutOfTime):
            self._estimate(earlier, share)
            self._prove(share)
        self.was_hurried = share.expired and not clock.expired
        if self.bound != NO_SCHEDULE:
            bounds = self._bounds_by(whole.labels)
            history.solves.append(Solved(rules, self.chosen, whole.labels, bounds, self.bound))
            for solver in self.solvers:
                if solver.proven:
                    history.keep(solver.part, solver.start)

    def _bounds_by(self, labels: Ints) -> dict[int, int]:
        """Of the parts before dominance, since later rules may need a dominated placement."""
        bounds: dict[int, int] = defaultdict(int)
        for solver in self.solvers:
            bounds[int(labels[solver.part.tasks[0]])] += solver.bound
        worths = self.context.worths
        free = labels[self.table.task[self._free]].tolist(), worths.term[self._free].tolist()
        for label, term in zip(*free, strict=True):
            bounds[label] += worths.of_term[term]
        return dict(bounds)

    def _place_free_tasks(self, split: Split, starts: list[Placements]) -> Placements:
        """Where they earn most: as an earlier schedule had them, or else as early as possible."""
        usable, task = split.rules.usable, self.table.task
        if not split.free.any():
            return NOTHING
        options = np.concatenate([*starts, np.flatnonzero(usable)])
        options = options[usable[options] & split.free[task[options]]]
        return self.context.worths.first_best(options, task[options])

    def _construct(
        self, split: Split, starts: list[Placements], weaker: list[Solved], clock: Clock
    ) -> list[Placements]:
        """Give every part a schedule. Returns for each the most valuable of its starts."""
        earlier = []
        for part in split.parts(self.context.worths):
            clock.check()
            solver = solver_for(part, self.context.runner)
            self.solvers.append(solver)
            own = [np.sort(part.local(start)) for start in starts] or [NOTHING]
            earlier.append(max(own, key=part.value))
            optimum = self._history.optimum(part)
            if optimum is not None:
                solver.limit(part.value(optimum))
                # A tie that the caller or the last call chose is kept, if it still holds.
                if part.value(own[0]) == solver.bound and not np.array_equal(own[0], optimum):
                    solver.construct(own[:1], clock)
                solver.offer(optimum)
                continue
            for solved in weaker:
                solver.limit(solved.bound(part))
            solver.construct(own, clock)
        return earlier

    def _unsettled(self) -> list[PartSolver]:
        if self.bound == NO_SCHEDULE or self.context.runner.interrupted:
            return []
        return sorted((s for s in self.solvers if not s.proven), key=lambda s: len(s.part))

    def _estimate(self, earlier: list[Placements], clock: Clock) -> None:
        for solver, start in zip(self.solvers, earlier, strict=True):
            if not solver.proven:
                solver.estimate(start, clock)

    def _prove(self, clock: Clock) -> None:
        while waiting := [solver for solver in self._unsettled() if solver.obstacle is None]:
            for solver in waiting:
                solver.largest_part = len(waiting[-1].part)
            if not take_turns(waiting, self._prove_part, self.context.runner, clock):
                return
            if self.stores and self.stores.run_dry(self.chosen):
                return  # another pass must follow, with those stores in it

    def _prove_part(self, solver: PartSolver, clock: Clock) -> bool:
        """Returns whether the other parts still matter."""
        self._brief(solver)
        with suppress(OutOfTime):
            solver.prove(clock)
        return solver.bound != NO_SCHEDULE and not self.context.runner.interrupted

    def _brief(self, solver: PartSolver) -> None:
        """Tell a part what the bound on the whole leaves it, and its share of the tolerance."""
        if self._known_bound < self._ceiling and self.is_complete:
            others = self.context.worths.total(self.chosen) - solver.value
            solver.limit(self._known_bound - others)
        if solver.part.stocks:
            value = self.context.worths.total(self.chosen)
            sizes = sum(len(one.part) for one in self.solvers if one is solver or not one.proven)
            solver.tolerance = int(value * Fraction(PRICES.tolerance * len(solver.part) / sizes))
