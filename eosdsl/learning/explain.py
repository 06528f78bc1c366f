"""Why a task was left out: what taking it would cost, and which rules stand in the way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Literal

import numpy as np

from eosdsl.errors import InputError
from eosdsl.learning.events import Lesson
from eosdsl.learning.result import LearnResult
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Require, Rule
from eosdsl.model.scalars import EXACT, plain_number
from eosdsl.model.schedule import Place, Schedule, slot_of
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import DEFAULT_BACKEND, REFERENCE_TIME_LIMIT, SolverOptions
from eosdsl.solving.result import Result

Verdict = Literal["scheduled", "costly", "tie", "gain", "impossible", "undecided", "no_schedule"]

_MOST_PLACES = 300


@dataclass(frozen=True)
class Obstacle:
    """A rule that the task would break at `places`, together with the scheduled `tasks`.

    `lesson` holds the oracle's answers behind a learned rule.
    """

    rule: Rule
    source: Literal["known", "hidden", "learned"]
    places: tuple[Place, ...] = ()
    tasks: tuple[str, ...] = ()
    lesson: Lesson | None = None


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """How the schedule of `result` compares with the best `alternative` that holds the task.

    `cost` is the value that the alternative loses. No schedule with the task that obeys the
    rules in use loses less than `least_cost`; the two are equal where the solve was proven.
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


def _with_obstacles(
    found: Explanation, schedule: Schedule, sources: dict[Rule, Obstacle]
) -> Explanation:
    """Add the task to the schedule at each of its places, and see what breaks."""
    instance, task = found.result.instance, found.task
    relevant = [rule for rule in sources if task in (rule.scope() or [task])]
    relevant = _kept_by(instance, schedule, relevant)
    placements = instance.table.of_task(task)
    if len(placements) > _MOST_PLACES:
        note = f"Rules in the way were sought at {_MOST_PLACES} of {len(placements):,} slots."
        found = replace(found, notes=(note,))
        placements = placements[np.linspace(0, len(placements) - 1, _MOST_PLACES, dtype=int)]
    obstacles: dict[Rule, Obstacle] = {}
    for placement in placements:
        place = instance.table.decode([placement])[task]
        for rule, tasks in instance.broken({**schedule, task: place}, relevant).items():
            so_far = obstacles.get(rule, sources[rule])
            others = dict.fromkeys(name for name in (*so_far.tasks, *tasks) if name != task)
            obstacles[rule] = replace(so_far, places=(*so_far.places, place), tasks=tuple(others))
    widest_first = sorted(obstacles.values(), key=lambda obstacle: -len(obstacle.places))
    return replace(found, obstacles=tuple(widest_first))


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
