"""One pass over a set of rules: presolve, split, and share the time among the parts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain

import numpy as np

from eosdsl.model.arrays import NOTHING, Placements
from eosdsl.model.rules import LinearRow, Rule
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, check_entries
from eosdsl.solving.mip import formulations
from eosdsl.solving.mip.exact import NO_SCHEDULE
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.params import PIPELINE
from eosdsl.solving.pipeline.history import History, Solved
from eosdsl.solving.pipeline.part_solver import PartSolver
from eosdsl.solving.presolve.compiled_rules import CompiledRules
from eosdsl.solving.presolve.extensions import collect, rows_of
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.presolver import Presolver
from eosdsl.solving.presolve.splitting import Split
from eosdsl.solving.presolve.trimming import trimmed


class Goal(Enum):
    """What a pass looks for."""

    BEST = auto()
    TEXTBOOK = auto()  # the best, with no shortcuts
    ANY = auto()  # whether a schedule exists at all


@dataclass(frozen=True)
class SolveContext:
    """What all passes on one instance share."""

    presolver: Presolver
    worth: list[int]
    runner: Runner
    history: History = field(default_factory=History)


class SolvePass:
    """Its schedule and bound are valid at every moment, so `run` may be cut short anywhere."""

    def __init__(
        self, context: SolveContext, goal: Goal, rules: Sequence[Rule], cuts: Sequence[LinearRow]
    ) -> None:
        self.context = context
        self.goal = goal
        self.table = context.presolver.table
        self.rules = rules
        self.cuts = cuts
        self.solvers: list[PartSolver] = []
        # A search among the required tasks alone proves nothing about the whole.
        self._history = History() if goal is Goal.ANY else context.history
        self._free = NOTHING
        self._ceiling = sum(context.worth)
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

    def run(self, warm: Placements, clock: Clock) -> None:
        with suppress(OutOfTime):
            if self.goal is Goal.TEXTBOOK:
                self._run_textbook(warm, clock)
                return
            rules = self.context.presolver.compile(
                self.rules, self.cuts, clock.extended(PIPELINE.overtime)
            )
            if self.goal is Goal.ANY and all(rule.is_prohibition for rule in rules.others):
                rules = rules.restricted(rules.required[self.table.task])
            self._run_parts(trimmed(rules, warm), warm, clock)

    def _run_textbook(self, warm: Placements, clock: Clock) -> None:
        """The problem as one part, with each rule's own rows."""
        check_entries(ENTRIES_PER_COLUMN * len(self.table))
        rows, extensions = collect(chain(rows_of(self.table, self.rules, clock), self.cuts))
        no_rules = self.context.presolver.compile((), (), clock)
        tasks = np.arange(len(self.context.worth))
        part = Part(no_rules, tasks, self.table.by_time, rows, extensions, self.context.worth)
        solver = PartSolver(part, self.context.runner)
        self.solvers.append(solver)
        self._has_all_parts = True
        solver.offer(np.sort(part.local(warm)))
        if not solver.proven:
            solver.solve(formulations.textbook(part, solver.start), "textbook", clock)

    def _run_parts(self, rules: CompiledRules, warm: Placements, clock: Clock) -> None:
        history, split = self._history, Split(rules)
        if split.is_impossible:
            self._ceiling = NO_SCHEDULE
            return
        self._ceiling = sum(self.context.worth[task] for task in np.flatnonzero(split.placeable))
        weaker = history.weaker_than(rules)
        starts = [start for start in (warm, *history.schedules(rules, weaker)) if len(start)]
        self._free = self._place_free_tasks(split, starts)
        earlier = self._construct(split, starts, weaker, clock.extended(PIPELINE.overtime))
        self._has_all_parts = True
        with suppress(OutOfTime):
            self._estimate(earlier, clock)
            self._prove(clock)
        bounds = {int(s.part.tasks[0]): s.bound for s in self.solvers}
        if self.bound != NO_SCHEDULE:
            history.solves.append(Solved(rules, self.chosen, split.labels, bounds, self.bound))
            for solver in self.solvers:
                if solver.proven:
                    history.keep(solver.part, solver.start)

    def _place_free_tasks(self, split: Split, starts: list[Placements]) -> Placements:
        """Where an earlier schedule had them, or else as early as possible."""
        usable, task = split.rules.usable, self.table.task
        if not split.free.any():
            return NOTHING
        options = np.concatenate([*starts, np.flatnonzero(usable)])
        options = options[usable[options] & split.free[task[options]]]
        return np.asarray(options[np.unique(task[options], return_index=True)[1]])

    def _construct(
        self, split: Split, starts: list[Placements], weaker: list[Solved], clock: Clock
    ) -> list[Placements]:
        """Give every part a schedule. Returns for each the most valuable of its starts."""
        earlier = []
        for part in split.parts(self.context.worth):
            clock.check()
            solver = PartSolver(part, self.context.runner)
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
        """Small parts go first, and none may use up the time of those after it."""
        while waiting := [solver for solver in self._unsettled() if solver.obstacle is None]:
            later = sum(math.sqrt(len(solver.part)) for solver in waiting)
            for solver in waiting:
                clock.check()
                need = math.sqrt(len(solver.part))
                share = min(PIPELINE.largest_share, PIPELINE.leeway * need / later)
                later -= need
                with suppress(OutOfTime):
                    solver.prove(clock.share(1 if solver is waiting[-1] else share))
                if solver.bound == NO_SCHEDULE or self.context.runner.interrupted:
                    return
