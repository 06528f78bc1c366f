"""The way through one part: from cheap steps to costly ones, until schedule and bound meet."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from random import Random

import numpy as np

from eosdsl.errors import LimitError
from eosdsl.model.arrays import NOTHING, Floats, Placements
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.heuristics.local_search import LocalSearch
from eosdsl.solving.heuristics.sequencing import Sequencer
from eosdsl.solving.heuristics.stretches import some_stretch
from eosdsl.solving.mip import formulations
from eosdsl.solving.mip.builder import ModelBuilder
from eosdsl.solving.mip.exact import NO_SCHEDULE, Solution, maximise, maximise_intervals
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.mip.stores import Arcs, maximise_with_stores
from eosdsl.solving.params import PIPELINE, SEARCH
from eosdsl.solving.presolve.conflicts import Conflicts
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.progress import Trajectory
from eosdsl.solving.relaxations.counting import best_by_blocks
from eosdsl.solving.relaxations.selection import Selection


class PartSolver:
    """Holds the best schedule and bound of a part, so that work may stop at any moment.

    `formulation` names the last model that was solved. `obstacle` says why no more time
    would bring a proof. A part that is too large for one may stop within `tolerance` of its bound.
    `largest_part` is the size of the largest that is being solved with it.
    """

    def __init__(self, part: Part, runner: Runner) -> None:
        self.part = part
        self.runner = runner
        self.best: Placements | None = None
        self.value = NO_SCHEDULE
        self.bound = sum(part.worth)
        self.formulation: str | None = None
        self.obstacle: tuple[str, str] | None = None
        self.tolerance = 0
        self.largest_part = len(part)
        self._random = Random(runner.options.seed)
        self._selected = False
        self._too_large: str | None = None
        self._idle_rounds = 0
        self.trajectory = Trajectory()
        self.trajectory.add(None, self.bound)
        self.offer(NOTHING)

    @property
    def proven(self) -> bool:
        return self.value >= self.bound

    def offer(self, chosen: Placements) -> bool:
        """Keep what a search found, if it is the best yet. Returns `proven`."""
        is_better = self.part.value(chosen) > self.value
        if is_better and (valid := self.part.without_breaches(chosen)) is not None:
            self._keep(valid)
        return self.proven

    def _keep(self, chosen: Placements) -> None:
        value = self.part.value(chosen)
        if value > self.value and self.part.completes(chosen):
            self.best, self.value = chosen, value
            self.trajectory.add(value, None)

    def limit(self, bound: float) -> None:
        """Take a proven bound on the part's value."""
        if bound < self.bound:
            self.bound = int(bound)
            self.trajectory.add(None, self.bound)

    def scaled(self, worth: int) -> float:
        """As a share of the best task's, since whole worths can be too large for a float."""
        return max(worth, 0) / self._unit

    def limit_scaled(self, bound: float) -> None:
        self.limit(max(math.floor(Fraction(bound) * self._unit), NO_SCHEDULE))

    @cached_property
    def _unit(self) -> int:
        return max(self.part.worth)

    @cached_property
    def scaled_worth(self) -> Floats:
        """For each placement."""
        worths = self.part.worths
        return np.asarray(np.array(list(map(self.scaled, worths.of_term)))[worths.term])

    @property
    def start(self) -> Placements:
        return NOTHING if self.best is None else self.best

    @cached_property
    def conflicts(self) -> Conflicts:
        return Conflicts(self.part)

    @cached_property
    def search(self) -> LocalSearch:
        return LocalSearch(self.conflicts, self._random, self.offer)

    @cached_property
    def sequencer(self) -> Sequencer:
        return Sequencer(self.part, self._random)

    def construct(self, starts: Iterable[Placements], clock: Clock) -> None:
        """A first schedule, from earlier ones where there are any."""
        for start in starts:
            if self.proven or self.search.repair(start, clock):
                return

    def estimate(self, earlier: Placements, clock: Clock) -> None:
        """Try for a proof with no solver: a bound by counting, and a schedule that reaches it."""
        part = self.part
        sequenced = part.task_gaps is not None
        if sequenced and part.value(earlier) >= self.bound:
            self._arrange(part.task[earlier].tolist(), PIPELINE.thorough_orders // 2, clock)
        if self.proven:
            return
        tasks = best_by_blocks(part, clock)
        self.limit(sum(part.worth[task] for task in tasks))
        if not self.proven and sequenced and self._caps_decide:
            self._arrange(tasks, PIPELINE.quick_orders, clock)
        if not self.proven and not self.search.sweep(clock):
            self.search.rank_by_use(clock)

    def prove(self, clock: Clock) -> None:
        """Hand the part to the back end or, if it is too large for that, search for one round."""
        if self._too_large is None:
            try:
                for stage in self._stages():
                    if self.proven or self.runner.interrupted:
                        break
                    stage(clock)
                return
            except LimitError as error:
                self._too_large = error.cause
        if not self._search_on(clock):
            self.obstacle = "size_limit", f"A part is too large to solve whole: {self._too_large}."

    def _stages(self) -> Iterable[Callable[[Clock], None]]:
        yield from (self._improve_if_late, self._select_then_place, self._check_size)
        yield from (self._search_first, self._solve_whole)

    def _check_size(self, _: Clock) -> None:
        if not self._has_intervals:
            formulations.check_size(self.conflicts)

    def _search_first(self, clock: Clock) -> None:
        """For the solver to start from."""
        self._improve(clock)

    def _search_on(self, clock: Clock) -> bool:
        """One round. Returns whether another may gain."""
        before, steps = self.value, SEARCH.round_steps * len(self.part.tasks)
        self.search.improve(self.start, steps, clock.share(SEARCH.annealing_share))
        idle = 0
        with suppress(LimitError):
            while idle < SEARCH.idle_stretches and not (self.proven or self.runner.interrupted):
                idle = 0 if self._solve_stretch(clock) else idle + 1
        self._idle_rounds = 0 if self.value > before else self._idle_rounds + 1
        return self._idle_rounds < SEARCH.idle_rounds

    def _solve_stretch(self, clock: Clock) -> bool:
        """Solve among the schedule's own placements and those of a stretch. True if that gains."""
        clock.check()
        part, before = self.part, self.value
        if self.best is None or not len(
            within := part.among(some_stretch(part, self.best, self._random))
        ):
            return False
        solver = PartSolver(within, self.runner)
        solver.offer(np.sort(within.local(part.placements[self.best])))
        with suppress(OutOfTime):
            short = Clock(min(clock.left, SEARCH.stretch_seconds))
            solver.solve(
                formulations.cliques(solver.conflicts, solver.start, short), "cliques", short
            )
            self.formulation = solver.formulation
        self.offer(np.sort(part.local(within.placements[solver.start])))
        return self.value > before

    def _improve_if_late(self, clock: Clock) -> None:
        if clock.left < PIPELINE.short_of_time:
            self._improve(clock)

    def _improve(self, clock: Clock) -> None:
        fewest, most = PIPELINE.search_steps
        effort = min(max(fewest, len(self.part) // PIPELINE.placements_per_step), most)
        self.search.improve(
            self.start, effort * len(self.part.tasks), clock.share(PIPELINE.search_share)
        )

    def _arrange(self, order: list[int], effort: int, clock: Clock) -> set[int]:
        order, blocking = self.sequencer.arrange(order, effort * len(order), clock)
        placements = self.sequencer.placements(order)
        if not self.offer(placements):
            self.search.repair(placements, clock)
        return blocking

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
        return not len(excess) or bool(2 * excess.mean() * density < PIPELINE.most_pressure)

    @property
    def _suits_two_steps(self) -> bool:
        part, wanted = self.part, self.runner.options.formulation
        if (
            part.task_gaps is None
            or not part.caps[part.lanes[0]]
            or len(part.tasks) > PIPELINE.most_selected
        ):
            return False
        suits = self._caps_decide and not part.has_rows and part.worths.are_uniform
        return wanted == "two-step" or (wanted == "auto" and suits)

    def _select_then_place(self, clock: Clock) -> None:
        """Choose tasks under the caps alone and place them; failing that, choose more finely."""
        if self._selected or not self._suits_two_steps:
            return
        detailed: set[int] = set()
        for _ in range(PIPELINE.most_selections):
            selection = Selection(self.conflicts, sorted(detailed), self.start, clock)
            self.formulation = "two-step"
            hard: set[int] = set()
            builder, worth = selection.builder, self.part.worth
            for found in maximise(builder, worth, self.runner, clock, self._report_bound):
                self.limit(found.bound)
                if not self.proven and found.values is not None and not self.runner.interrupted:
                    times = selection.times(found.values)
                    blocking = self._arrange(list(times), PIPELINE.thorough_orders, clock)
                    blocking |= selection.substitutes(blocking, list(times))
                    hard |= blocking - detailed or selection.crowded(times) - detailed
                if self.proven or self.runner.interrupted:
                    return
            clock.check()
            detailed |= hard
            if not hard or len(detailed) > len(self.part.tasks) / 2:
                break
        self._selected = True

    def _report_bound(
        self, value: float | None, bound: float | None, at: float | None = None
    ) -> None:
        """A relaxation's solutions are no schedules."""
        self.trajectory.add(None, bound, at)

    def _solve_whole(self, clock: Clock) -> None:
        wanted = self.runner.options.formulation
        if wanted == "intervals" and self._has_intervals:
            self._solve_intervals(clock)
            return
        if wanted == "auto" and self._has_intervals and self._suits_intervals:
            with suppress(OutOfTime):
                self._solve_intervals(clock.share(PIPELINE.interval_share))
            if self.proven or self.runner.interrupted or self.obstacle:
                return
        self.solve(formulations.cliques(self.conflicts, self.start, clock), "cliques", clock)

    def _solve_intervals(self, clock: Clock) -> None:
        part, seconds = self.part, clock.left
        self.formulation = "intervals"
        model = formulations.intervals(part, self.start)
        found = maximise_intervals(model, self.runner, clock, self.trajectory.add)
        if found.values is not None:
            self.offer(np.flatnonzero(found.values[part.task] == part.time))
        self.limit(found.bound)
        self._explain(found, clock.left >= seconds / 2)

    @property
    def _suits_intervals(self) -> bool:
        """Long gaps between some pairs of a few tasks, with no cap, make for weak cliques."""
        part, gaps = self.part, self.part.task_gaps
        if gaps is None or part.caps[part.lanes[0]] or len(part.tasks) > PIPELINE.most_intervals:
            return False
        binding = gaps[gaps > np.maximum(part.distances, 0)]
        return len(binding) > 0 and bool(binding.mean() >= PIPELINE.long_gap)

    @property
    def _has_intervals(self) -> bool:
        is_readable = self.runner.reads_intervals and formulations.has_interval_form(self.part)
        return is_readable and self.runner.precision.fits(self.part.worth)

    def solve(self, builder: ModelBuilder, formulation: str, clock: Clock) -> None:
        """Solve a model whose first columns are the placements."""
        self.formulation = formulation
        formulations.add_extensions(builder, self.part, self.runner.precision.row)
        seconds = clock.left
        arcs, report = self._arcs(), self.trajectory.add
        for found in maximise_with_stores(builder, self.part, arcs, self.runner, clock, report):
            if found.values is not None:
                self._take_solution(np.flatnonzero(found.values[: len(self.part)]))
            self.limit(found.bound)
            if self.proven:
                return
        self._explain(found, clock.left >= seconds / 2)

    def _arcs(self) -> Mapping[int, Arcs]:
        """By lane, the slews that a model pays for."""
        return {}

    def _take_solution(self, chosen: Placements) -> None:
        self._keep(chosen)
        if self.part.stocks and self.part.value(chosen) > self.value:
            self.offer(chosen)  # it empties a store, but most of it may serve

    def _explain(self, found: Solution, time_to_spare: bool) -> None:
        if self.proven or self.runner.interrupted:
            return
        if found.finished:
            note = "The numbers are too fine for a proof on this back end. The bound holds."
            self.obstacle = "precision", note
        elif time_to_spare:
            note = self.runner.tuning.caveat or "The back end stopped early, with no proof."
            self.obstacle = "solver_stopped", note
