"""The time left for a solve."""

import math
import time


class OutOfTime(Exception):
    """Raised inside long work, so that the best answer so far is returned."""


class Clock:
    """A deadline so many seconds from now; with None, one that never comes."""

    def __init__(self, seconds: float | None) -> None:
        self.began = time.monotonic()
        self.deadline = math.inf if seconds is None else self.began + seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.began

    @property
    def left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def expired(self) -> bool:
        return self.left <= 0

    def check(self) -> None:
        if self.expired:
            raise OutOfTime

    def share(self, fraction: float) -> "Clock":
        return Clock(self.left * fraction)

    def extended(self, seconds: float) -> "Clock":
        return Clock(self.left + seconds)


def shortest(*limits: float | None) -> float | None:
    """The tightest of some time limits, where None is no limit."""
    return min((limit for limit in limits if limit is not None), default=None)
