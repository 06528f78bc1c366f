"""The baseline `greedy`: grow an accepted schedule, one task at a time."""

from collections.abc import Generator, Iterator
from itertools import islice, pairwise

import numpy as np

from eosdsl.learning.events import Batch, Note, Query, Setting, Steps
from eosdsl.learning.groups import in_order_of_worth, lagged_placements
from eosdsl.learning.optsol import NO_SCHEDULE, place_required
from eosdsl.model.arrays import Placements
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.prohibitions import Prohibitions

_TRIES_FOR_A_TASK = 2
_TRIES_FOR_A_REQUIRED_TASK = 50
_PLACES_FOR_A_GROUP = 20  # of its first task; each costs a pass over the places of the others


def greedy(setting: Setting) -> Steps[str]:
    """By descending worth, try each task at its most promising places; keep it if accepted."""
    schedule = yield from _accepted_start(setting)
    if schedule is None:
        return NO_SCHEDULE
    if setting.options.oracle_jobs > 1:
        yield from _insertions_in_batches(setting, schedule)
    else:
        yield from insertions(setting.instance, schedule)
    return "finished"


def insertions(instance: Instance, schedule: Schedule) -> Generator[Query, bool | None, None]:
    """Try each task or group that an accepted schedule lacks, and go on from every yes."""
    known = Prohibitions(instance, instance.prohibitions)
    for group in in_order_of_worth(instance):
        for trial in _trials(instance, known, schedule, group):
            if (yield Query(trial, "main")):
                schedule = trial
                break


def _insertions_in_batches(setting: Setting, schedule: Schedule) -> Steps[None]:
    """Ends with the schedule of `insertions`. Each batch holds the trials that follow after noes.

    The first yes counts, and the answers after it are wasted.
    """
    instance, stored = setting.instance, {answer.schedule for answer in setting.answers}
    known, groups = Prohibitions(instance, instance.prohibitions), in_order_of_worth(instance)

    def trials_from(start: int, base: Schedule) -> Iterator[tuple[int, Schedule]]:
        for at in range(start, len(groups)):
            yield from ((at, trial) for trial in _trials(instance, known, base, groups[at]))

    coming = trials_from(0, schedule)
    ahead: list[tuple[int, Schedule]] = []
    while ahead := [*ahead, *islice(coming, setting.options.oracle_jobs - len(ahead))]:
        (at, first), left = ahead[0], setting.queries_left()
        # Only calls that the remaining groups cannot need may be wasted.
        spare = len(ahead) if left is None else left - _TRIES_FOR_A_TASK * (len(groups) - at)
        size = 1 if first in stored else 1 + max(spare, 0)
        trials = _while_falling(instance, [trial for _, trial in ahead[:size]])
        answers = yield Batch(tuple(Query(trial, "main") for trial in trials))
        if any(answers):
            at, schedule = ahead[answers.index(True)]
            ahead, coming = [], trials_from(at + 1, schedule)
        else:
            ahead = ahead[len(trials) :]


def _while_falling(instance: Instance, trials: list[Schedule]) -> list[Schedule]:
    """Up to the first that earns more than the one before, whose wasted yes could be the best."""
    pairs = enumerate(pairwise(map(instance.exact_value, trials)), 1)
    return trials[: next((at for at, (before, value) in pairs if value > before), None)]


def _trials(
    instance: Instance, known: Prohibitions, schedule: Schedule, group: tuple[str, ...]
) -> Iterator[Schedule]:
    """The schedules in which a group is tried, one after another until one is accepted."""
    if names := [name for name in group if name not in schedule]:
        yield from islice(_group_extensions(instance, known, schedule, names), _TRIES_FOR_A_TASK)


def _group_extensions(
    instance: Instance, known: Prohibitions, schedule: Schedule, names: list[str]
) -> Iterator[Schedule]:
    """For each place of the first task, the others at their first that the known rules allow."""
    open_to = lagged_placements(instance, names)
    firsts = _extensions(instance, known, schedule, names[0], open_to[names[0]])
    for first in islice(firsts, _PLACES_FOR_A_GROUP):
        trial: Schedule | None = first
        for name in names[1:]:
            trial = trial and next(_extensions(instance, known, trial, name, open_to[name]), None)
        if trial:
            yield trial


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
    instance: Instance,
    known: Prohibitions,
    schedule: Schedule,
    name: str,
    among: Placements | None = None,
) -> Iterator[Schedule]:
    """The schedule with this task added: where it earns most, and then where it has most room."""
    table = instance.table
    candidates = table.of_task(name) if among is None else among
    chosen = table.encode(schedule)
    # Satellites lie more than a horizon apart on this axis, so an idle one has the most room.
    starts = np.append(table.time[chosen], np.inf)
    ends = np.maximum.accumulate(np.append(-np.inf, table.time[chosen] + table.duration[chosen]))
    times = table.time[candidates]
    after = np.searchsorted(starts, times)
    room = np.minimum(times - ends[after], starts[after] - times - table.duration[candidates])
    by_room = candidates[np.argsort(-room.clip(max=instance.horizon), kind="stable")]
    accesses, own = np.unique(table.access[by_room], return_inverse=True)
    worths = np.array([instance.task(name).worth_in(table.accesses[a][1]) for a in accesses])
    by_worth = by_room[np.argsort(-worths[own], kind="stable")]

    def extended(placement: int) -> Schedule | None:
        place = table.decode([placement])[name]
        is_allowed = known.allow_adding(schedule, name, place)
        return Schedule({**schedule, name: place}) if is_allowed else None

    for tried, placement in enumerate(by_worth.tolist(), 1):
        if best := extended(placement):
            yield best
            yield from filter(None, map(extended, by_room[~np.isin(by_room, by_worth[:tried])]))
            return
