"""Steps that several of the paper's methods share."""

from typing import Literal

from eosdsl.errors import InputError
from eosdsl.learning.events import Infeasible, Note, Query, Setting, Steps
from eosdsl.learning.optsol import opt_sol
from eosdsl.learning.paper.deadline import timed
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Schedule
from eosdsl.model.task import Task
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock


def one_satellite(setting: Setting) -> Instance:
    """The instance. Raises InputError if it has several satellites."""
    count = len(setting.instance.lanes)
    if count > 1:
        raise InputError(
            f"{setting.options.method} is one of the paper's methods, which cover one satellite, "
            f"and this instance has {count}",
            "Use the method certified or greedy.",
        )
    return setting.instance


def by_priority(instance: Instance) -> list[Task]:
    """The highest first; ties keep the instance's order."""
    return sorted(instance.tasks, key=lambda task: -task.priority)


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
    """Drop the task of lowest priority, but never a required one, until the oracle accepts."""
    optional = set(schedule) - set(instance.required)
    droppable = [task.name for task in by_priority(instance) if task.name in optional]
    while schedule and not (yield Query(schedule, kind)) and droppable:
        dropped = droppable.pop()
        schedule = Schedule(item for item in schedule.items() if item[0] != dropped)
