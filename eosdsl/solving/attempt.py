"""One pass over a set of rules: presolve, split, and share the time among the parts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import chain

import numpy as np

from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Row, Rule
from eosdsl.solving import formulations
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.exact import NO_SCHEDULE
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, NOTHING, Rows, check_entries
from eosdsl.solving.memory import Memory, Solved
from eosdsl.solving.part import Part
from eosdsl.solving.presolve import Presolver, Rulebook, binding_rows, timed_rows
from eosdsl.solving.runner import Runner
from eosdsl.solving.splitting import Split
from eosdsl.solving.strategy import PartSolver
from eosdsl.solving.trimming import trimmed

# Seconds past the limit that a first schedule may take, since an empty one serves nobody.
_OVERTIME = 0.5
# Most parts finish early, so each may take this many times its fair share of the time.
_LEEWAY = 5


class Goal(Enum):
    BEST = auto()
    TEXTBOOK = auto()  # the best, with no shortcuts
    ANY = auto()  # whether a schedule exists at all


@dataclass(frozen=True)
class Workshop:
    """What all attempts on one instance share."""

    presolver: Presolver
    worth: list[int]
    runner: Runner
    memory: Memory = field(default_factory=Memory)


class Attempt:
    """Its schedule and bound are valid at every moment, so `run` may be cut short anywhere."""

    def __init__(
        self, shop: Workshop, goal: Goal, rules: Sequence[Rule], cuts: Sequence[Row]
    ) -> None:
        self.shop = shop
        self.goal = goal
        self.table = shop.presolver.table
        self.rules = rules
        self.cuts = cuts
        self.solvers: list[PartSolver] = []
        # A search among the required tasks alone proves nothing about the whole.
        self._memory = Memory() if goal is Goal.ANY else shop.memory
        self._free = NOTHING
        self._ceiling = sum(shop.worth)
        self._has_all_parts = False

    @property
    def is_complete(self) -> bool:
        """Whether every part has a schedule."""
        return self._has_all_parts and all(solver.best is not None for solver in self.solvers)

    @property
    def chosen(self) -> Ints:
        """The best placements so far. They may lack a required task."""
        return np.concatenate([self._free, *(s.part.placements[s.start] for s in self.solvers)])

    @property
    def bound(self) -> int:
        if self._ceiling == NO_SCHEDULE or any(s.bound == NO_SCHEDULE for s in self.solvers):
            return NO_SCHEDULE
        return self._ceiling - sum(sum(s.part.worth) - s.bound for s in self.solvers)

    def run(self, warm: Ints, clock: Clock) -> None:
        with suppress(OutOfTime):
            if self.goal is Goal.TEXTBOOK:
                self._run_textbook(warm, clock)
                return
            book = self.shop.presolver.rulebook(self.rules, self.cuts, clock.extended(_OVERTIME))
            if self.goal is Goal.ANY and book.is_familiar:
                usable = book.usable & book.required[self.table.task]
                book = replace(book, usable=usable, rows=binding_rows(book.rows, usable))
            self._run_parts(trimmed(book, warm), warm, clock)

    def _run_textbook(self, warm: Ints, clock: Clock) -> None:
        """The problem as one part, with each rule's own rows."""
        check_entries(ENTRIES_PER_COLUMN * len(self.table))
        rows = Rows.of(chain(timed_rows(self.table, self.rules, clock), self.cuts))
        no_rules = self.shop.presolver.rulebook((), (), clock)
        tasks = np.arange(len(self.shop.worth))
        part = Part(no_rules, tasks, self.table.by_time, rows, self.shop.worth)
        solver = PartSolver(part, self.shop.runner)
        self.solvers.append(solver)
        self._has_all_parts = True
        solver.offer(np.sort(part.local(warm)))
        if not solver.proven:
            solver.solve(formulations.textbook(part, solver.start), "textbook", clock)

    def _run_parts(self, book: Rulebook, warm: Ints, clock: Clock) -> None:
        memory, split = self._memory, Split(book)
        if split.is_impossible:
            self._ceiling = NO_SCHEDULE
            return
        self._ceiling = sum(self.shop.worth[task] for task in np.flatnonzero(split.placeable))
        weaker = memory.weaker_than(book)
        starts = [start for start in (warm, *memory.schedules(book, weaker)) if len(start)]
        self._free = self._place_free_tasks(split, starts)
        earlier = self._construct(split, starts, weaker, clock.extended(_OVERTIME))
        self._has_all_parts = True
        with suppress(OutOfTime):
            self._estimate(earlier, clock)
            self._prove(clock)
        bounds = {int(s.part.tasks[0]): s.bound for s in self.solvers}
        if self.bound != NO_SCHEDULE:
            memory.solves.append(Solved(book, self.chosen, split.labels, bounds, self.bound))
            for solver in self.solvers:
                if solver.proven:
                    memory.keep(solver.part, solver.start)

    def _place_free_tasks(self, split: Split, starts: list[Ints]) -> Ints:
        """Where an earlier schedule had them, or else as early as possible."""
        usable, task = split.book.usable, self.table.task
        if not split.free.any():
            return NOTHING
        options = np.concatenate([*starts, np.flatnonzero(usable)])
        options = options[usable[options] & split.free[task[options]]]
        return np.asarray(options[np.unique(task[options], return_index=True)[1]])

    def _construct(
        self, split: Split, starts: list[Ints], weaker: list[Solved], clock: Clock
    ) -> list[Ints]:
        """Give every part a schedule. Returns for each the most valuable of its starts."""
        earlier = []
        for part in split.parts(self.shop.worth):
            clock.check()
            solver = PartSolver(part, self.shop.runner)
            self.solvers.append(solver)
            own = [np.sort(part.local(start)) for start in starts] or [NOTHING]
            earlier.append(max(own, key=part.value))
            optimum = self._memory.optimum(part)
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
        if self.bound == NO_SCHEDULE or self.shop.runner.interrupted:
            return []
        return sorted((s for s in self.solvers if not s.proven), key=lambda s: len(s.part))

    def _estimate(self, earlier: list[Ints], clock: Clock) -> None:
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
                share = 1 if solver is waiting[-1] else min(0.6, _LEEWAY * need / later)
                later -= need
                with suppress(OutOfTime):
                    solver.prove(clock.share(share))
                if solver.bound == NO_SCHEDULE or self.shop.runner.interrupted:
                    return
