"""A bound that needs no solver: tasks matched to blocks of time, each as wide as a cap.

A block holds at most the cap's limit. The sets of tasks that fit the blocks form a matroid, so
taking tasks by falling priority, and moving earlier ones aside, finds the best set.
"""

from collections import deque
from itertools import pairwise

import numpy as np

from eosdsl.model.arrays import Ints
from eosdsl.solving.clock import Clock
from eosdsl.solving.presolve.part import Part


def best_by_blocks(part: Part, clock: Clock) -> list[int]:
    """Tasks that are together worth at least any schedule, in the order of their blocks."""
    choices = max(map(len, part.caps.values()))
    found = (_match(part, *_blocks(part, choice), clock) for choice in range(max(choices, 1)))
    return min(found, key=lambda tasks: sum(part.worth[task] for task in tasks))


def _blocks(part: Part, choice: int) -> tuple[Ints, list[int]]:
    """The block of each placement and the room in each block, by one of each lane's caps."""
    opens = np.zeros(len(part), dtype=np.int64)
    room = []
    for lane, position, stop in part.on_lanes():
        caps = part.caps[lane] or ((len(part.tasks), part.table.scenario.horizon),)
        limit, width = caps[min(choice, len(caps) - 1)]
        while position < stop:
            opens[position] = 1
            room.append(limit)
            position = int(part.time.searchsorted(part.time[position] + width))
    return np.cumsum(opens) - 1, room


def _match(part: Part, block: Ints, room: list[int], clock: Clock) -> list[int]:
    owners, blocks = np.divmod(np.unique(part.task * len(room) + block), len(room))
    starts = owners.searchsorted(np.arange(len(part.tasks) + 1)).tolist()
    options = [blocks[start:stop].tolist() for start, stop in pairwise(starts)]
    matching = _Matching(options, room)
    # Among equals, tasks with few blocks go first, which keeps the chains of moves short.
    for task in sorted(range(len(options)), key=lambda t: (-part.worth[t], len(options[t]))):
        clock.check()
        matching.add(task)
    last = part.hulls[1].tolist()
    return [task for held in matching.held for task in sorted(held, key=last.__getitem__)]


class _Matching:
    """Tasks `held` by blocks. Each task has some blocks as `options`, and each block `room`."""

    def __init__(self, options: list[list[int]], room: list[int]) -> None:
        self.options = options
        self.room = room
        self.held: list[list[int]] = [[] for _ in room]
        self.closed: set[int] = set()

    def add(self, task: int) -> None:
        """Fit the task in by a shortest chain of moves, if there is one."""
        came_by: dict[int, tuple[int, int | None]] = {}
        waiting: deque[tuple[int, int | None]] = deque([(task, None)])
        while waiting:
            move = waiting.popleft()
            for block in self.options[move[0]]:
                if block in came_by or block in self.closed:
                    continue
                came_by[block] = move
                if len(self.held[block]) < self.room[block]:
                    self._shift(block, came_by)
                    return
                waiting.extend((other, block) for other in self.held[block])
        # These blocks are full of tasks that can go nowhere else, and will stay so.
        self.closed.update(came_by)

    def _shift(self, block: int, came_by: dict[int, tuple[int, int | None]]) -> None:
        while True:
            task, source = came_by[block]
            self.held[block].append(task)
            if source is None:
                return
            self.held[source].remove(task)
            block = source
