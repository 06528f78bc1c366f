"""Placing a given set of tasks on one lane, by a search over their order.

Given an order, each task goes as early as the caps and the tasks before it allow. The search
reorders tasks until none is late.
"""

import math
from bisect import bisect_left
from random import Random

import numpy as np

from eosdsl.model.arrays import Ints
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import SEARCH
from eosdsl.solving.presolve.part import Part


class Sequencer:
    """Anneals over orders of a part's tasks. The part must have `task_gaps`."""

    def __init__(self, part: Part, random: Random) -> None:
        assert part.task_gaps is not None
        self.part = part
        self.random = random
        self.gaps: list[list[int]] = part.task_gaps.tolist()
        self.widest: list[int] = part.task_gaps.max(axis=1).tolist()
        self.caps = part.caps[part.lanes[0]]
        self.slots: list[list[int]] = [part.time[own].tolist() for own in part.by_task]
        self.first, self.last = (hull.tolist() for hull in part.hulls)

    def arrange(self, order: list[int], tries: int, clock: Clock) -> tuple[list[int], set[int]]:
        """The best order found, and the tasks whose separations still make some task late."""
        times = self._times(order, [])
        lateness, late = self._lateness(order, times)
        best, least = order, lateness
        blocking: set[int] = set()
        for attempt in range(tries):
            if not late or clock.expired:
                break
            chain, separated = self._chain(order, times, self.random.choice(late))
            if lateness == least and attempt > tries // 2:
                blocking.update(separated)
            changed, unchanged = self._move(order, times, self.random.choice(chain))
            new_times = self._times(changed, times[:unchanged])
            new_lateness, new_late = self._lateness(changed, new_times)
            if new_lateness <= lateness - SEARCH.order_heat * math.log(1 - self.random.random()):
                order, times, lateness, late = changed, new_times, new_lateness, new_late
                if lateness <= least:
                    best, least = order, lateness
        return best, blocking if least else set()

    def _chain(self, order: list[int], times: list[int], late: int) -> tuple[list[int], list[int]]:
        """Positions that hold each other back up to a late one, and the separated tasks there."""
        chain = [late]
        separated: list[int] = []
        position = late
        while position and times[position] > self.first[order[position]]:
            time, task = times[position], order[position]
            earliest = bisect_left(times, time - self.widest[task])
            gaps = self.gaps[task]
            causes = [p for p in range(earliest, position) if times[p] + gaps[order[p]] == time]
            causes += (
                position - limit
                for limit, width in self.caps
                if position >= limit and times[position - limit] + width == time
            )
            position = self.random.choice(causes) if causes else position - 1
            if 0 < gaps[order[position]] == time - times[position]:
                separated += task, order[position]
            chain.append(position)
        return chain, separated

    def placements(self, order: list[int]) -> Ints:
        """The schedule that this order gives, without the tasks that would be late."""
        kept: list[int] = []
        times: list[int] = []
        for task in order:
            kept.append(task)
            if self._times(kept, times)[-1] > self.last[task]:
                kept.pop()
                times.pop()
        found = [
            self.part.by_task[task][bisect_left(self.slots[task], time)]
            for task, time in zip(kept, times, strict=True)
        ]
        return np.sort(np.array(found, dtype=np.int64))

    def _times(self, order: list[int], times: list[int]) -> list[int]:
        """Extend the times of the first tasks to the whole order."""
        time = times[-1] if times else 0
        for position in range(len(times), len(order)):
            task = order[position]
            if time < self.first[task]:
                time = self.first[task]
            for limit, width in self.caps:
                if position >= limit and time < times[position - limit] + width:
                    time = times[position - limit] + width
            gaps, widest, before = self.gaps[task], self.widest[task], position - 1
            while before >= 0 and times[before] + widest > time:
                if time < times[before] + gaps[order[before]]:
                    time = times[before] + gaps[order[before]]
                before -= 1
            if time < self.last[task]:
                time = self.slots[task][bisect_left(self.slots[task], time)]
            times.append(time)
        return times

    def _lateness(self, order: list[int], times: list[int]) -> tuple[int, list[int]]:
        last = self.last
        late = [position for position, task in enumerate(order) if times[position] > last[task]]
        return sum(times[position] - last[order[position]] for position in late), late

    def _move(self, order: list[int], times: list[int], source: int) -> tuple[list[int], int]:
        """Move or swap a task within its window. Also returns how many positions stay."""
        random = self.random.random
        task = order[source]
        lowest = max(bisect_left(times, self.first[task]) - 1, 0)
        highest = min(bisect_left(times, self.last[task] + 1), len(order) - 1)
        if random() < 0.5:
            lowest, highest = max(lowest, source - 3), min(highest, source + 3)
        lowest, highest = min(lowest, source), max(highest, source)
        target = lowest + int(random() * (highest - lowest + 1))
        changed = order.copy()
        if random() < 0.5:
            changed[source], changed[target] = order[target], task
        else:
            changed.insert(target, changed.pop(source))
        return changed, min(source, target)
