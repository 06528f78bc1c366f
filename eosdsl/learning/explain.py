"""Why a task was left out: what taking it would cost, and which rules stand in the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

import numpy as np

from eosdsl.errors import InputError
from eosdsl.learning.events import Lesson
from eosdsl.learning.groups import groups_of
from eosdsl.learning.result import LearnResult
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Require, Rule, Together
from eosdsl.model.scalars import EXACT, name_text, plain_number
from eosdsl.model.schedule import Place, Schedule, satellite_of, slot_of
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import DEFAULT_BACKEND, REFERENCE_TIME_LIMIT, SolverOptions
from eosdsl.solving.result import Result

Verdict = Literal["scheduled", "costly", "tie", "gain", "impossible", "undecided", "no_schedule"]

_MOST_PLACES = 300
_MOST_PARTNERS = 10  # they share as many places again


@dataclass(frozen=True)
class Obstacle:
    """A rule that the task would break at `places`, together with the scheduled `tasks`.

    `lesson` holds the oracle's answers behind a learned rule. With a `partner`, the places are
    not the task's own, but those of that task, which `together` ties to it.
    """

    rule: Rule
    source: Literal["known", "hidden", "learned"]
    places: tuple[Place, ...] = ()
    tasks: tuple[str, ...] = ()
    lesson: Lesson | None = None
    partner: str | None = None


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """How the schedule of `result` compares with the best `alternative` that holds the task.

    `cost` is the value that the alternative loses. No schedule with the task that obeys the
    rules in use loses less than `least_cost`; the two are equal where the solve was proven.
    `partners` are the tasks that must come with it.
    """

    task: str
    verdict: Verdict
    result: Result = field(repr=False)
    alternative: Schedule | None = None
    cost: int | float | None = None
    least_cost: int | float | None = None
    displaced: tuple[str, ...] = ()
    added: tuple[str, ...] = ()
    moved: tuple[str, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    partners: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    interrupted: bool = False


def explain(
    instance: Model | Instance,
    task: str,
    result: Result | None = None,
    *,
    backend: str = DEFAULT_BACKEND,
    time_limit: float | None = REFERENCE_TIME_LIMIT,
) -> Explanation:
    """Explain a task's absence from a result, or else from the reference solve.

    A result of `learn` is judged by the known and learned rules, any other by the known and
    hidden ones. `time_limit` holds for each of the two solves at most that this takes.
    """
    instance = as_instance(instance)
    task = instance.task(task).name
    optimiser = Optimiser(instance, SolverOptions(backend))
    sources = _rules_in_use(instance, result)
    interrupted = False
    if result is None:
        result = optimiser.solve(sources, time_limit)
        interrupted = result.stopped == "interrupted"
    elif result.instance.without_hidden() != instance.without_hidden():
        raise InputError("this is the result of another instance", "Give its own instance.")
    found = Explanation(task=task, verdict="undecided", result=result, interrupted=interrupted)
    found = replace(found, partners=_partners(instance, task))
    if result.schedule is None:
        return replace(found, verdict="no_schedule", obstacles=_in_conflict(result, sources))
    if task in result.schedule:
        return replace(found, verdict="scheduled")
    found = _with_obstacles(found, result.schedule, sources)
    if interrupted:
        return found
    # An accepted schedule refutes any guessed rule that it breaks.
    rules = [*_kept_by(instance, result.schedule, sources), Require(task)]
    forced = optimiser.solve(rules, time_limit, result.schedule)
    found = replace(found, interrupted=forced.stopped == "interrupted")
    if forced.status == "infeasible":
        return replace(found, verdict="impossible", obstacles=_in_conflict(forced, sources))
    if forced.schedule is None:
        return found
    alternative = _closest(instance, rules, result.schedule, forced.schedule, task)
    return _compared(found, result.schedule, alternative, forced.bound)


def _rules_in_use(instance: Instance, result: Result | None) -> dict[Rule, Obstacle]:
    if isinstance(result, LearnResult):
        unsure = {it.rule: Obstacle(it.rule, "learned", lesson=it) for it in result.lessons}
    else:
        unsure = {rule: Obstacle(rule, "hidden") for rule in instance.hidden or ()}
    return unsure | {rule: Obstacle(rule, "known") for rule in instance.sure}


def _kept_by(instance: Instance, schedule: Schedule, rules: Iterable[Rule]) -> list[Rule]:
    broken = instance.broken(schedule, rules)
    return [rule for rule in rules if rule not in broken]


def _in_conflict(result: Result, sources: dict[Rule, Obstacle]) -> tuple[Obstacle, ...]:
    return tuple(sources[rule] for rule in result.conflict if rule in sources)


def _partners(instance: Instance, task: str) -> tuple[str, ...]:
    """The tasks that `together` ties to this one, directly or through others."""
    group = sorted(groups_of(instance).get(task, ()), key=instance.task_numbers.__getitem__)
    return tuple(name for name in group if name != task)


def _with_obstacles(
    found: Explanation, schedule: Schedule, sources: dict[Rule, Obstacle]
) -> Explanation:
    """Add the task at each of its places and see what breaks; then its partners likewise."""
    search = _ObstacleSearch(found.result.instance, schedule, sources, found.task)
    free = search.alone(found.task, _MOST_PLACES)
    partners = found.partners[:_MOST_PARTNERS]
    for partner in partners:
        search.paired(free, partner, search.alone(partner, _MOST_PLACES // len(partners)))
    notes = search.notes
    if len(partners) < len(found.partners):
        notes.append(f"Rules in the way were sought for {len(partners)} of its partners.")
    order = sorted(search.obstacles.values(), key=lambda it: (bool(it.partner), -len(it.places)))
    return replace(found, obstacles=tuple(order), notes=tuple(dict.fromkeys(notes)))


class _ObstacleSearch:
    """Collects what breaks as tasks are added to a schedule whose own tasks stay in place."""

    def __init__(
        self, instance: Instance, schedule: Schedule, sources: dict[Rule, Obstacle], task: str
    ) -> None:
        self._instance, self._schedule, self._task = instance, schedule, task
        self._sources = sources
        self._pairs_left = _MOST_PLACES
        self.obstacles: dict[tuple[Rule, str], Obstacle] = {}
        self.notes: list[str] = []

    def alone(self, name: str, most: int) -> list[Place]:
        """Try one task. Returns the places at which it lacks nothing but its partners."""
        table, rules, free = self._instance.table, self._rules_on(name), []
        placements = table.of_task(name)
        if len(placements) > most:
            whose = "" if name == self._task else f" of {name_text(name)}"
            count = f"{most} of {len(placements):,}"
            self.notes.append(f"Rules in the way were sought at {count} slots{whose}.")
            placements = placements[np.linspace(0, len(placements) - 1, most, dtype=int)]
        for placement in placements:
            place = table.decode([placement])[name]
            broken = self._broken({name: place}, rules)
            if all(isinstance(rule, Together) for rule in broken):
                free.append(place)
            for rule, tasks in broken.items():
                if not isinstance(rule, Together):
                    self._add(rule, name, place, tasks)
                elif name == self._task:
                    self._add(rule, name, place, rule.tasks)
        return free

    def paired(self, own: list[Place], partner: str, theirs: list[Place]) -> None:
        """Find the task's free places that go with none of the free places of a partner."""
        rules = [rule for rule in self._rules_on(self._task) if not isinstance(rule, Together)]
        of_pair = [rule for rule in rules if set(rule.scope() or ()) == {self._task, partner}]
        for place in own:
            clashes: dict[Rule, tuple[str, ...]] = {}
            for other in theirs:
                pair = {self._task: place, partner: other}
                # A lag settles most pairs, far faster than the whole schedule would.
                broken = self._instance.broken(pair, of_pair)
                if not broken and not self._pairs_left:
                    self.notes.append("Not every pair of its slots and a partner's was tried.")
                    return
                if not broken:
                    self._pairs_left -= 1
                    broken = self._broken(pair, rules)
                if not broken:
                    break
                clashes |= broken
            else:
                for rule, tasks in clashes.items():
                    self._add(rule, self._task, place, (partner, *tasks))

    def _rules_on(self, name: str) -> list[Rule]:
        relevant = [rule for rule in self._sources if name in (rule.scope() or [name])]
        return _kept_by(self._instance, self._schedule, relevant)

    def _broken(self, added: dict[str, Place], rules: list[Rule]) -> dict[Rule, tuple[str, ...]]:
        lanes = set(map(satellite_of, added.values()))
        # Slews and stores are slow to judge, and a fleet has one of each for every satellite.
        affected = (
            rule
            for rule in rules
            if not rule.judges_each_satellite or lanes & set(rule.satellite_names() or lanes)
        )
        return self._instance.broken({**self._schedule, **added}, affected)

    def _add(self, rule: Rule, name: str, place: Place, tasks: Iterable[str]) -> None:
        first = replace(self._sources[rule], partner=None if name == self._task else name)
        so_far = self.obstacles.get((rule, name), first)
        places = tuple(dict.fromkeys((*so_far.places, place)))
        others = tuple(dict.fromkeys(one for one in (*so_far.tasks, *tasks) if one != name))
        self.obstacles[rule, name] = replace(so_far, places=places, tasks=others)


def _closest(
    instance: Instance, rules: Sequence[Rule], before: Schedule, after: Schedule, task: str
) -> Schedule:
    """Undo the changes that a solver made among equally good schedules for no reason."""
    value, centre = instance.value(after), slot_of(after[task])

    def as_good(places: dict[str, Place]) -> bool:
        return instance.value(places) >= value and instance.obeys(places, rules)

    best = dict(after)
    for radius in (2**power for power in range(instance.horizon.bit_length())):
        far = {n: at for n, at in before.items() if abs(slot_of(at) - centre) >= radius}
        near = {n: at for n, at in after.items() if abs(slot_of(at) - centre) < radius}
        if as_good(far | near):
            best = far | near
            break
    # Moving one task back may make room for another, before it or after it.
    for name in (*before, *reversed(list(before))):
        if best.get(name) != before[name] and as_good(best | {name: before[name]}):
            best[name] = before[name]
    return Schedule(best)


def _compared(
    found: Explanation, before: Schedule, after: Schedule, bound: int | float | None
) -> Explanation:
    instance = found.result.instance
    cost = _less(instance.value(before), instance.value(after))
    return replace(
        found,
        verdict="costly" if cost > 0 else "gain" if cost < 0 else "tie",
        alternative=after,
        cost=cost,
        least_cost=None if bound is None else _less(instance.value(before), bound),
        displaced=tuple(name for name in before if name not in after),
        added=tuple(name for name in after if name not in before and name != found.task),
        moved=tuple(name for name in before if after.get(name, before[name]) != before[name]),
    )


def _less(value: int | float, other: int | float) -> int | float:
    return plain_number(EXACT.subtract(Decimal(repr(value)), Decimal(repr(other))))
