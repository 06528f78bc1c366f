"""The way through one part: from cheap steps to dear ones, until schedule and bound meet."""

import math
from collections.abc import Iterable
from functools import cached_property
from random import Random

import numpy as np

from eosdsl.errors import LimitError
from eosdsl.model.pointing import Ints
from eosdsl.solving import formulations
from eosdsl.solving.clock import Clock
from eosdsl.solving.conflicts import Conflicts
from eosdsl.solving.counting import best_by_blocks
from eosdsl.solving.exact import NO_SCHEDULE, Finding, maximise, maximise_intervals
from eosdsl.solving.linear import NOTHING, Bools, Draft
from eosdsl.solving.part import Part
from eosdsl.solving.priorities import LARGEST_TOTAL
from eosdsl.solving.runner import Runner
from eosdsl.solving.search import Search
from eosdsl.solving.selection import Selection
from eosdsl.solving.sequencing import Sequencer

# Efforts are counted in steps and not in seconds, so that runs repeat.
QUICK_ORDERS = 5
THOROUGH_ORDERS = 40
SEARCH_STEPS = 4
STEPS_WITHOUT_SOLVER = 200
MOST_SELECTIONS = 4
MOST_SELECTED = 300
MOST_PRESSURE = 0.6


class PartSolver:
    """Holds the best schedule and bound of a part, so that work may stop at any moment.

    `formulation` names the last model that was solved. `obstacle` says why no more time
    would bring a proof.
    """

    def __init__(self, part: Part, runner: Runner) -> None:
        self.part = part
        self.runner = runner
        self.best: Ints | None = None
        self.value = NO_SCHEDULE
        self.bound = sum(part.worth)
        self.formulation: str | None = None
        self.obstacle: tuple[str, str] | None = None
        self._random = Random(runner.options.seed)
        self._selected = False
        self.offer(NOTHING)

    @property
    def proven(self) -> bool:
        return self.value >= self.bound

    def offer(self, chosen: Ints) -> bool:
        """Keep these placements if they are the best yet. Returns `proven`."""
        value = self.part.value(chosen)
        if value > self.value and self.part.completes(chosen):
            self.best, self.value = chosen, value
        return self.proven

    def limit(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = int(bound)

    @property
    def start(self) -> Ints:
        return NOTHING if self.best is None else self.best

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts(self.part)

    @cached_property
    def search(self) -> Search:
        return Search(self.conflicts, self._random, self.offer)

    @cached_property
    def sequencer(self) -> Sequencer:
        return Sequencer(self.part, self._random)

    def construct(self, starts: Iterable[Ints], clock: Clock) -> None:
        """A first schedule, from earlier ones where there are any."""
        for start in starts:
            if self.proven or self.search.repair(start, clock):
                return

    def estimate(self, earlier: Ints, clock: Clock) -> None:
        """Try for a proof with no solver: a bound by counting, and a schedule that reaches it."""
        part = self.part
        sequenced = part.task_gaps is not None
        if sequenced and part.value(earlier) >= self.bound:
            self._arrange(part.task[earlier].tolist(), THOROUGH_ORDERS // 2, clock)
        if self.proven:
            return
        tasks = best_by_blocks(part, clock)
        self.limit(sum(part.worth[task] for task in tasks))
        if not self.proven and sequenced and self._caps_decide:
            self._arrange(tasks, QUICK_ORDERS, clock)
        if not self.proven:
            self.search.sweep(clock)

    def improve(self, clock: Clock) -> None:
        if not self.proven:
            self.search.improve(self.best, SEARCH_STEPS * len(self.part.tasks), clock)

    def prove(self, clock: Clock) -> None:
        """Hand the part to the back end."""
        wanted = self.runner.options.formulation
        try:
            if not self._selected and self._selects(wanted):
                self._select_then_place(clock)
                self._selected = True
            if not self.proven and not self.runner.interrupted:
                self.improve(clock.share(0.3))
            if not self.proven and not self.runner.interrupted:
                self._solve_whole(wanted, clock)
        except LimitError as error:
            self.obstacle = "size_limit", f"A part was searched with no solver: {error.cause}."

    def search_on(self, clock: Clock) -> None:
        """For a part that is too large for a solver."""
        limited = math.isfinite(clock.left)
        steps = math.inf if limited else STEPS_WITHOUT_SOLVER * len(self.part.tasks)
        most = 0.1 * len(self.part.tasks) ** 2 * 0.01
        self.search.improve(self.best, steps, Clock(min(clock.left, most)) if limited else clock)

    def _arrange(self, order: list[int], effort: int, clock: Clock) -> tuple[list[int], list[int]]:
        order, late = self.sequencer.arrange(order, effort * len(order), clock)
        placements = self.sequencer.placements(order)
        if not self.offer(placements):
            self.search.repair(placements, clock)
        return order, late

    @cached_property
    def _caps_decide(self) -> bool:
        """Whether separations block little of the time that the caps leave free."""
        part, gaps = self.part, self.part.task_gaps
        if gaps is None:
            return False
        lane = part.lanes[0]
        close = part.distances < max(part.reach, 1)
        excess = np.maximum(gaps[close] - part.spacing(lane), 0)
        crowding = len(part.tasks) / (part.time[-1] - part.time[0] + 1)
        density = min([crowding, *(limit / width for limit, width in part.caps[lane])])
        return not len(excess) or bool(2 * excess.mean() * density < MOST_PRESSURE)

    def _selects(self, wanted: str) -> bool:
        part = self.part
        if part.task_gaps is None or not part.caps[part.lanes[0]]:
            return False
        if len(part.tasks) > MOST_SELECTED:
            return False
        suits = self._caps_decide and not len(part.rows)
        return wanted == "two-step" or (wanted == "auto" and suits)

    def _select_then_place(self, clock: Clock) -> None:
        detailed = np.zeros(len(self.part.tasks), dtype=bool)
        for _ in range(MOST_SELECTIONS):
            selection = Selection(self.conflicts, detailed, self.start, clock)
            self.formulation = "two-step"
            hard = detailed.copy()
            for found in maximise(selection.draft, self.part.worth, self.runner, clock):
                self.limit(found.bound)
                if not self.proven and found.values is not None and not self.runner.interrupted:
                    order = selection.order(found.values)
                    hard |= self._in_the_way(*self._arrange(order, THOROUGH_ORDERS, clock))
                if self.proven or self.runner.interrupted:
                    return
            if (hard == detailed).all():
                return
            detailed = hard

    def _in_the_way(self, order: list[int], late: list[int]) -> Bools:
        """The late tasks, and the chosen ones with short windows."""
        hard = np.zeros(len(self.part.tasks), dtype=bool)
        if late:
            hard[[order[position] for position in late]] = True
            for position in late:
                hard[order[max(position - 4, 0) : position + 2]] = True
        return hard

    def _solve_whole(self, wanted: str, clock: Clock) -> None:
        part = self.part
        if wanted == "intervals" and self._has_intervals:
            self.formulation = "intervals"
            found = maximise_intervals(formulations.intervals(part, self.start), self.runner, clock)
            if found.values is not None:
                placed = np.flatnonzero(found.values[part.task] == part.time)
                self.offer(placed)
            self.limit(found.bound)
        else:
            self.solve(formulations.cliques(self.conflicts, self.start, clock), "cliques", clock)

    @property
    def _has_intervals(self) -> bool:
        exact = sum(self.part.worth) <= LARGEST_TOTAL
        return exact and formulations.has_interval_form(self.part) and self.runner.reads_intervals

    def solve(self, draft: Draft, formulation: str, clock: Clock) -> None:
        """Solve a model whose first columns are the placements."""
        self.formulation = formulation
        found = Finding(None, math.inf, False)
        for found in maximise(draft, self.part.worth, self.runner, clock):
            if found.values is not None:
                self.offer(np.flatnonzero(found.values[: len(self.part)]))
            self.limit(found.bound)
            if self.proven:
                return
        if found.finished and not self.runner.interrupted:
            note = "The priorities have more digits than a solver can compare: the bound allows for it."
            self.obstacle = "precision", note
