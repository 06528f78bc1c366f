"""A first accepted schedule for a large instance, found with no search and no solver.

Tasks are placed by falling priority, all a set number of slots apart, and a bisection looks for
the least such spacing that the oracle accepts.
"""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator

from eosdsl.learning.certified.params import NOISE, PACE
from eosdsl.learning.certified.votes import Votes
from eosdsl.learning.events import Belief, Query, Setting, Steps
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Place, Schedule, place_at
from eosdsl.model.task import Task
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock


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
        self._required = set(instance.required)
        self._tasks = sorted(
            instance.tasks, key=lambda task: (task.name not in self._required, -task.priority)
        )
        self._known = Prohibitions(instance, instance.prohibitions)

    def build(self, spacing: int, clock: Clock) -> Schedule | None:
        """As much as the clock allows, or None if a required task finds no room."""
        places: dict[str, Place] = {}
        taken: dict[str | None, list[int]] = defaultdict(list)
        for task in self._tasks:
            is_required = task.name in self._required
            if places and not is_required and clock.expired:
                break
            for satellite, slot in _free_slots(task, taken, spacing):
                if self._known.allow_adding(places, task.name, place := place_at(satellite, slot)):
                    places[task.name] = place
                    insort(taken[satellite], slot)
                    break
            if is_required and task.name not in places:
                return None
        return Schedule(places)


def _free_slots(
    task: Task, taken: dict[str | None, list[int]], spacing: int
) -> Iterator[tuple[str | None, int]]:
    """In each stretch of the task's windows, the first slot that keeps the spacing."""
    for access in task.accesses:
        others = taken[access.satellite]
        for slot, last in access.window.stretches:
            index = bisect_left(others, slot - spacing + 1)
            while slot <= last and index < len(others) and others[index] < slot + spacing:
                slot, index = others[index] + spacing, index + 1
            if slot <= last:
                yield access.satellite, slot
