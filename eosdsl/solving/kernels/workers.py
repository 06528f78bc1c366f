"""Calls of a kernel, shared among threads."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import TypeVar

import numpy as np

from eosdsl.model.arrays import Ints
from eosdsl.solving.background import POLL, Background
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import DEADLINE

T = TypeVar("T")
R = TypeVar("R")


def share(work: Callable[[T, Ints], R], items: Sequence[T], threads: int, clock: Clock) -> list[R]:
    """The result for each item, in order. Raises OutOfTime if the clock runs out first.

    No exception can reach machine code, so the caller's thread only waits. `work` gets a flag too,
    an array whose one entry becomes 1 when it must return at once, with anything.
    """
    results: list[R] = []
    share_ahead(work, items, lambda _, result: results.append(result), len(items), threads, clock)
    return results


def share_ahead(
    work: Callable[[T, Ints], R],
    items: Iterable[T],
    take: Callable[[T, R], None],
    ahead: int,
    threads: int,
    clock: Clock,
) -> None:
    """As `share`, where an item may depend on the results that were taken before it is drawn.

    Results are taken in order, and each item is drawn once all but the `ahead - 1` before it have
    been. So the outcome depends on `ahead`, but not on the threads or their speed.
    """
    clock.check()
    halt, numbered = np.zeros(1, dtype=np.int64), enumerate(items)
    waiting: SimpleQueue[tuple[int, T] | None] = SimpleQueue()
    finished: SimpleQueue[tuple[int, R]] = SimpleQueue()
    drawn: dict[int, T] = {}
    results: dict[int, R] = {}

    def take_turns() -> None:
        while not halt[0]:
            with suppress(Empty):  # Ctrl-C may keep the caller from waking it
                if job := waiting.get(timeout=POLL):
                    finished.put((job[0], work(job[1], halt)))

    def draw() -> bool:
        for number, item in islice(numbered, ahead - len(drawn)):
            drawn[number] = item
            waiting.put((number, item))
        return bool(drawn)

    workers = [Background(take_turns, "eosdsl-kernel") for _ in range(min(threads, ahead))]
    try:
        for worker in workers:
            worker.start()
        while draw():
            while (first := next(iter(drawn))) not in results:
                for worker in workers:
                    if worker.error is not None:
                        raise worker.error
                clock.check()
                with suppress(Empty):
                    results.update([finished.get(timeout=min(max(clock.left, 0), POLL))])
            take(drawn.pop(first), results.pop(first))
    finally:
        halt[0] = 1
        grace = Clock(DEADLINE.grace)
        for _ in workers:
            waiting.put(None)
        for worker in workers:
            worker.wait(grace)
