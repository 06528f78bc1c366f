"""OptSol for one instance, under rules that change from call to call."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from eosdsl.errors import SolverError
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Budget, Require, Row, Rule
from eosdsl.model.schedule import Place, Schedule, satellite_of
from eosdsl.solving.attempt import Attempt, Workshop
from eosdsl.solving.budgets import cover_cuts
from eosdsl.solving.clock import Clock
from eosdsl.solving.exact import NO_SCHEDULE
from eosdsl.solving.infeasibility import minimal_conflict
from eosdsl.solving.linear import NOTHING
from eosdsl.solving.memory import Memory
from eosdsl.solving.options import SolverOptions, as_time_limit
from eosdsl.solving.presolve import Presolver
from eosdsl.solving.priorities import Priorities
from eosdsl.solving.result import Result, Status, Timing
from eosdsl.solving.runner import Runner

# From the least work to the most. A result names the most that any part needed.
_EFFORTS = ("heuristic", "two-step", "intervals", "cliques", "textbook")


@dataclass
class _Standing:
    """The best checked schedule of a call, and what is proven. Totals are in whole worths."""

    bound: int
    schedule: Schedule | None = None
    value: int = NO_SCHEDULE
    formulations: set[str] = field(default_factory=set)
    obstacles: dict[str, str] = field(default_factory=dict)

    @property
    def proven(self) -> bool:
        return self.value >= self.bound


class Optimiser:
    """`spent` and `solver_calls` add up over all calls."""

    def __init__(self, instance: Instance, options: SolverOptions) -> None:
        self.instance = instance
        self.options = options
        self.spent = Timing()
        self.solver_calls = 0
        self._runner = Runner(options)
        self._cuts: dict[Rule, list[Row]] = {}

    @cached_property
    def _priorities(self) -> Priorities:
        return Priorities([task.priority for task in self.instance.tasks])

    @cached_property
    def _shop(self) -> Workshop:
        return Workshop(Presolver(self.instance.table), self._priorities.worth, self._runner)

    def solve(
        self,
        rules: Iterable[Rule],
        time_limit: float | None = None,
        warm_start: Mapping[str, Place] | None = None,
    ) -> Result:
        """The best schedule under exactly these rules; the instance's own blocks are not read.

        A warm start may break the rules, and is then repaired; one that is optimal is returned
        as it is. After Ctrl-C the result so far is returned, with `stopped` "interrupted".
        """
        clock, runner = Clock(as_time_limit(time_limit)), self._runner
        runner.interrupted, runner.calls, runner.seconds = False, 0, 0.0
        rules = tuple(rules)
        standing = _Standing(sum(self._priorities.worth))
        conflict, minimal = rules, False
        try:
            self._optimise(standing, rules, self._placements(warm_start or {}), clock)
            if standing.bound == NO_SCHEDULE:
                conflict, minimal = minimal_conflict(rules, lambda r: self._is_impossible(r, clock))
        except KeyboardInterrupt:
            runner.interrupted = True
        if standing.schedule is None:
            self._offer(standing, rules, NOTHING)
        result = self._result(standing, clock)
        if result.status != "infeasible":
            return result
        notes = () if minimal else ("The run ended before the conflict was shown to be minimal.",)
        return replace(result, conflict=conflict, notes=notes)

    def _placements(self, schedule: Mapping[str, Place]) -> Ints:
        """A warm start's placements, without any that the instance does not have."""
        table = self.instance.table
        found = (
            table.find(name, place)
            for name, place in schedule.items()
            if name in self.instance.task_numbers and satellite_of(place) in table.lane_numbers
        )
        return np.array([placement for placement in found if placement is not None], np.int64)

    def _optimise(
        self, standing: _Standing, rules: Sequence[Rule], warm: Ints, clock: Clock
    ) -> None:
        """The warm start is offered first, so that only a better schedule replaces it."""
        if len(warm):
            self._offer(standing, rules, warm)
        self._attempts(self._shop, standing, rules, warm, clock, required_only=False)

    def _attempts(
        self,
        shop: Workshop,
        standing: _Standing,
        rules: Sequence[Rule],
        warm: Ints,
        clock: Clock,
        *,
        required_only: bool,
    ) -> None:
        """Solve, and again with more cuts for as long as the answer is over a budget."""
        budgets = [rule for rule in rules if type(rule) is Budget]
        while not standing.proven:
            attempt = Attempt(shop, rules, [c for b in budgets for c in self._cuts.get(b, ())])
            try:
                attempt.run(warm, clock, required_only=required_only)
            except KeyboardInterrupt:
                self._runner.interrupted = True
            standing.bound = min(standing.bound, attempt.bound)
            standing.formulations.update(s.formulation for s in attempt.solvers if s.formulation)
            standing.obstacles = dict(s.obstacle for s in attempt.solvers if s.obstacle)
            warm = attempt.chosen
            broken = self._offer(standing, rules, warm)
            for rule in broken:
                if isinstance(rule, Budget):
                    cuts = cover_cuts(self.instance.table, rule, warm)
                    self._cuts.setdefault(rule, []).extend(cuts)
                elif (
                    not isinstance(rule, Require)
                    and all(s.best is not None for s in attempt.solvers)
                    and attempt.solvers
                ):
                    raise SolverError(f"a schedule that breaks {rule} was found, and withheld")
            over_budget = any(isinstance(rule, Budget) for rule in broken)
            if not over_budget or clock.expired or self._runner.interrupted:
                return

    def _offer(self, standing: _Standing, rules: Sequence[Rule], chosen: Ints) -> list[Rule]:
        """Keep what is valid of a schedule, if that is the best yet. Returns the rules it broke."""
        instance = self.instance
        schedule = instance.table.decode(chosen.tolist()) if len(chosen) else Schedule()
        if self._worth(schedule) <= standing.value:
            return []
        broken = breaches = instance.broken(schedule, rules)
        if broken:
            required = {rule.task for rule in rules if isinstance(rule, Require)}
            while (
                breaches
                and (schedule := self._without_culprits(schedule, breaches, required)) is not None
            ):
                breaches = instance.broken(schedule, rules)
        if not breaches and self._worth(schedule) > standing.value:
            standing.schedule, standing.value = schedule, self._worth(schedule)
        return list(broken)

    def _without_culprits(
        self, schedule: Schedule, breaches: dict[Rule, tuple[str, ...]], required: set[str]
    ) -> Schedule | None:
        kept = dict(schedule)
        for culprits in breaches.values():
            spare = [name for name in culprits if name not in required and name in schedule]
            if not spare:
                return None
            if all(name in kept for name in spare):
                del kept[min(spare, key=lambda name: self.instance.task(name).priority)]
        return Schedule(kept)

    def _worth(self, schedule: Schedule) -> int:
        worth, numbers = self._priorities.worth, self.instance.task_numbers
        return sum(worth[numbers[name]] for name in schedule)

    def _is_impossible(self, rules: list[Rule], clock: Clock) -> bool | None:
        if self.instance.obeys({}, rules):
            return False
        if clock.expired or self._runner.interrupted:
            return None
        standing = _Standing(sum(self._priorities.worth))
        shop = replace(self._shop, memory=Memory())
        self._attempts(shop, standing, rules, NOTHING, clock, required_only=True)
        if standing.schedule is not None:
            return False
        return True if standing.bound == NO_SCHEDULE else None

    def _result(self, standing: _Standing, clock: Clock) -> Result:
        schedule, runner = standing.schedule, self._runner
        value = None if schedule is None else self.instance.value(schedule)
        status: Status
        if standing.proven:
            status, bound, stopped = "infeasible" if value is None else "optimal", value, "proven"
        else:
            status = "unknown" if value is None else "feasible"
            bound = max(self._priorities.ceiling(standing.bound), value or 0)
            stopped = (
                "time_limit" if clock.expired else min(standing.obstacles, default="time_limit")
            )
        total = clock.elapsed
        took = Timing(total, max(total - runner.seconds, 0), runner.seconds)
        spent = self.spent
        self.spent = Timing(
            spent.total + total, spent.build + took.build, spent.solver + took.solver
        )
        self.solver_calls += runner.calls
        least = "textbook" if self.options.is_textbook else "heuristic"
        return Result(
            status=status,
            value=value,
            bound=bound,
            schedule=schedule,
            stopped="interrupted" if runner.interrupted else stopped,
            backend=self.options.backend,
            formulation=max({least, *standing.formulations}, key=_EFFORTS.index),
            solver_calls=runner.calls,
            time=took,
            notes=() if standing.proven else tuple(standing.obstacles.values()),
            instance=self.instance,
        )
