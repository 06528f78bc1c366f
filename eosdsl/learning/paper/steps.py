"""Steps that several of the paper's methods share."""

from collections.abc import Iterator
from typing import Literal

from eosdsl.errors import InputError
from eosdsl.learning.events import Infeasible, Note, Query, Setting, Steps
from eosdsl.learning.optsol import opt_sol
from eosdsl.learning.paper.deadline import timed
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Group, Rule, Store
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Schedule
from eosdsl.model.task import Task
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock


def covered_instance(setting: Setting, *, ranks_tasks: bool = False) -> Instance:
    """The instance. Raises InputError for what the paper's world lacks and its methods would miss.

    A method that `ranks_tasks` takes all slots of a task to be worth the same.
    """
    instance = setting.instance
    for covered, found in _beyond_the_paper(instance, ranks_tasks):
        raise InputError(
            f"{setting.options.method} is one of the paper's methods, which {covered}, "
            f"and this instance has {found}",
            "Use the method certified or greedy.",
        )
    return instance


def _beyond_the_paper(instance: Instance, ranks_tasks: bool) -> Iterator[tuple[str, str]]:
    if len(instance.lanes) > 1:
        yield "cover one satellite", str(len(instance.lanes))
    for task in instance.tasks:
        if task.duration:
            yield "take images to be instants", f"a duration on task {name_text(task.name)}"
        if ranks_tasks and any(task.worth_in(one) != task.priority for one in task.accesses):
            yield "rank tasks by priority", f"a worth on a window of task {name_text(task.name)}"
    for rule in instance.known:
        if any(isinstance(form, Group) for form in rule.forms()):
            yield "add and drop tasks one at a time", str(rule)
        if isinstance(rule, Store) and not rule.survives_drops(instance):
            found = f"a slew that uses the store of {name_text(rule.resource)}"
            yield "take every part of a valid schedule to be valid", found


def by_priority(instance: Instance) -> list[Task]:
    """The highest first; ties keep the instance's order."""
    return sorted(instance.tasks, key=lambda task: -task.best_worth)


def earliest_slot(
    task: Task, schedule: dict[str, int], known: Prohibitions, clock: Clock
) -> int | None:
    """The first slot at which the known rules let the task join this schedule."""
    slots = timed(task.window, clock)
    return next((s for s in slots if known.allow_adding(schedule, task.name, s)), None)


def confirm_single_task(instance: Instance, clock: Clock) -> Steps[Schedule]:
    """e_p: the task of highest priority that the oracle accepts alone."""
    known = Prohibitions(instance, timed(instance.prohibitions, clock))
    for task in by_priority(instance):
        slot = earliest_slot(task, {}, known, clock)
        if slot is not None and (yield Query(single := Schedule({task.name: slot}), "partial")):
            return single
    return Schedule()


def propose(setting: Setting, learned: list[Rule], clock: Clock) -> Steps[Schedule | None]:
    """OptSol(L, f). Only required tasks can leave it without a schedule."""
    clock.check()
    result = opt_sol(setting, learned)
    if result.status == "infeasible" and not learned:
        yield Infeasible(result.conflict)
    elif result.status == "infeasible":
        yield Note("The learned rules, which are guesses, leave no room for the required tasks.")
    return result.schedule


def repair(instance: Instance, schedule: Schedule, kind: Literal["main", "partial"]) -> Steps[None]:
    """Drop the task of least worth, but never a required one, until the oracle accepts."""
    optional = set(schedule) - set(instance.required)
    droppable = [task.name for task in instance.tasks if task.name in optional]
    droppable.sort(key=lambda name: -instance.worth(name, schedule[name]))
    while schedule and not (yield Query(schedule, kind)) and droppable:
        dropped = droppable.pop()
        schedule = Schedule(item for item in schedule.items() if item[0] != dropped)
