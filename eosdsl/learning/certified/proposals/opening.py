"""A first accepted schedule for a large instance, found with no search and no solver.

Tasks are placed by falling worth, all a set number of slots apart, and a bisection looks for
the least such spacing that the oracle accepts.
"""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator

from eosdsl.learning.certified.params import NOISE, PACE
from eosdsl.learning.certified.votes import Votes
from eosdsl.learning.events import Belief, Query, Setting, Steps
from eosdsl.learning.groups import in_order_of_worth
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Place, Schedule, place_at, satellite_of, slot_of
from eosdsl.model.task import Task
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock

_Taken = dict[str | None, list[tuple[int, int]]]  # on each satellite, starts and ends in order


def opening(setting: Setting) -> Steps[list[Answer]]:
    """The new answers. A resumed run goes on from its stored ones."""
    instance, noise = setting.instance, setting.options.noise
    votes = Votes(noise, setting.answers)
    is_large = (
        len(instance.tasks) > PACE.many_tasks or instance.placement_count > PACE.many_placements
    )
    if not is_large or setting.prior or len(votes.believed()) > PACE.opening_questions:
        return []
    answers: list[Answer] = []
    spacer, best = _Spacer(instance), Schedule()
    # Two tasks on one satellite are never a horizon apart.
    refused, safe = 0, instance.horizon + 1
    while safe > max(PACE.opening_ratio * refused, refused + 1):
        spacing = max(math.isqrt(max(refused, 1) * safe), refused + 1)
        limit = setting.options.time_limit
        schedule = spacer.build(spacing, Clock(limit and limit * PACE.opening_share))
        # With a required task left out, the spacing is too wide to be worth a question.
        if schedule is None or (yield from _ask(schedule, votes, answers)):
            safe = spacing
            best = max(best, schedule or best, key=instance.exact_value)
            if noise and best:
                yield Belief(best, votes.confidence([best]))
        else:
            refused = spacing
    return answers


def _ask(schedule: Schedule, votes: Votes, answers: list[Answer]) -> Steps[bool]:
    """Under noise a yes is asked again until it is sure, since the run may end on it."""
    needed = votes.lead_needed(1, NOISE.error_in_best)
    for _ in range(votes.patience(needed) if schedule else 0):
        if not 0 <= votes.lead(schedule) < needed:
            break
        answers.append(Answer(schedule, (yield Query(schedule, "main"))))
        votes.add(answers[-1])
    return votes.lead(schedule) >= 0


class _Spacer:
    """Builds evenly spaced schedules. It reads windows as stretches, so length costs nothing."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._required = instance, set(instance.required)
        self._groups = in_order_of_worth(instance)
        self._known = Prohibitions(instance, instance.prohibitions)

    def build(self, spacing: int, clock: Clock) -> Schedule | None:
        """As much as the clock allows, or None if a required task finds no room."""
        places: dict[str, Place] = {}
        taken: _Taken = defaultdict(list)
        for group in self._groups:
            is_required = not self._required.isdisjoint(group)
            if places and not is_required and clock.expired:
                break
            tasks = list(map(self._instance.task, group))
            if all(self._place(task, places, taken, spacing) for task in tasks):
                continue
            if is_required:
                return None
            for task in tasks:
                if (place := places.pop(task.name, None)) is not None:
                    taken[satellite_of(place)].remove(
                        (slot_of(place), slot_of(place) + task.duration)
                    )
        return Schedule(places)

    def _place(self, task: Task, places: dict[str, Place], taken: _Taken, spacing: int) -> bool:
        for satellite, slot in _free_slots(task, taken, spacing):
            if self._known.allow_adding(places, task.name, place := place_at(satellite, slot)):
                places[task.name] = place
                insort(taken[satellite], (slot, slot + task.duration))
                return True
        return False


def _free_slots(task: Task, taken: _Taken, spacing: int) -> Iterator[tuple[str | None, int]]:
    """In each stretch of its windows, by falling worth, the first slot that keeps the spacing."""
    for access in sorted(task.accesses, key=lambda access: -task.worth_in(access)):
        others, length = taken[access.satellite], task.duration + spacing
        for slot, last in access.window.stretches:
            index = bisect_left(others, slot - spacing + 1, key=lambda other: other[1])
            while slot <= last and index < len(others) and others[index][0] < slot + length:
                slot, index = others[index][1] + spacing, index + 1
            if slot <= last:
                yield access.satellite, slot
