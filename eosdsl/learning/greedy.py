"""The baseline `greedy`: grow an accepted schedule, one task at a time."""

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np

from eosdsl.learning.events import Note, Query, Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE, place_required
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.prohibitions import Prohibitions

_TRIES_FOR_A_TASK = 2
_TRIES_FOR_A_REQUIRED_TASK = 50


def greedy(setting: Setting) -> Steps[str]:
    """By descending priority, try each task at its most promising places; keep it if accepted."""
    schedule = yield from _accepted_start(setting)
    if schedule is None:
        return NO_SCHEDULE
    yield from insertions(setting.instance, schedule)
    return "finished"


def insertions(instance: Instance, schedule: Schedule) -> Generator[Query, bool | None, None]:
    """Try each task that an accepted schedule lacks, and go on from every yes."""
    known, required = Prohibitions(instance, instance.prohibitions), set(instance.required)
    for task in sorted(instance.tasks, key=lambda t: (t.name not in required, -t.priority)):
        if task.name in schedule:
            continue
        for trial in islice(_extensions(instance, known, schedule, task.name), _TRIES_FOR_A_TASK):
            if (yield Query(trial, "main")):
                schedule = trial
                break


def _accepted_start(setting: Setting) -> Steps[Schedule | None]:
    """The required tasks, placed by a bounded depth-first search, narrowest window first."""
    instance = setting.instance
    solved = yield from place_required(setting)
    if not solved:
        return solved
    known = Prohibitions(instance, instance.prohibitions)
    names = sorted(solved, key=lambda name: len(instance.task(name).window))
    choices = [_extensions(instance, known, Schedule(), names[0])]
    tries_left = _TRIES_FOR_A_REQUIRED_TASK * len(names)
    while choices and tries_left:
        trial = next(choices[-1], None)
        if trial is None:
            choices.pop()
            continue
        tries_left -= 1
        complete = len(trial) == len(names)
        if (yield Query(trial, "main" if complete else "partial")):
            if complete:
                return trial
            choices.append(_extensions(instance, known, trial, names[len(trial)]))
    # Tight known rules can defeat the search, but not the solver.
    if choices and (yield Query(solved, "main")):
        return solved
    yield Note("The oracle accepted no placing of the required tasks that was tried.")
    return None


def _extensions(
    instance: Instance, known: Prohibitions, schedule: Schedule, name: str
) -> Iterator[Schedule]:
    """The schedule with this task added, farthest from the tasks on its satellite first."""
    table = instance.table
    candidates = table.of_task(name)
    # Satellites lie more than a horizon apart on this axis, so an idle one has the most room.
    taken = np.concatenate([[-np.inf], table.time[table.encode(schedule)], [np.inf]])
    times = table.time[candidates]
    after = np.searchsorted(taken, times)
    room = np.minimum(times - taken[after - 1], taken[after] - times).clip(max=instance.horizon)
    for placement in candidates[np.argsort(-room, kind="stable")]:
        place = table.decode([placement])[name]
        if known.allow_adding(schedule, name, place):
            yield Schedule({**schedule, name: place})
