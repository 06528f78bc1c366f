"""The run's time limit, inside the loops that lie between two queries."""

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import TypeVar

from eosdsl.learning.events import Method, Setting, Steps
from eosdsl.solving.clock import Clock, OutOfTime

T = TypeVar("T")


def timed(items: Iterable[T], clock: Clock) -> Iterator[T]:
    """The items, with a check of the clock before each."""
    for item in items:
        clock.check()
        yield item


def within_time_limit(method: Callable[[Setting, Clock], Steps[str]]) -> Method:
    """Give a method the run's clock, and stop it where a check finds that the time is up."""

    @wraps(method)
    def run(setting: Setting) -> Steps[str]:
        try:
            return (yield from method(setting, Clock(setting.seconds_left())))
        except OutOfTime:
            return "time_limit"

    return run
