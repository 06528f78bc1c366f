"""A deadline that holds whatever the work is doing, even inside one long array operation."""

import math
from collections.abc import Callable
from typing import TypeVar

from eosdsl.solving.background import Background
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.params import DEADLINE

T = TypeVar("T")


def backstop(clock: Clock) -> Clock:
    """When work that has not heeded this clock is to be abandoned."""
    return clock.extended(
        max(DEADLINE.grace, DEADLINE.grace_share * (clock.deadline - clock.began))
    )


def finish_by(clock: Clock, work: Callable[[], T]) -> T:
    """Do the work, or abandon it when the clock runs out and raise OutOfTime.

    It runs in a thread, and must be safe to stop anywhere, as it must be for Ctrl-C.
    """
    if math.isinf(clock.deadline):
        return work()
    worker = Background(work, "eosdsl-work")
    try:
        worker.start()
        try:
            worker.wait(clock)
        except KeyboardInterrupt:
            # Signals reach only the main thread. The work may have a solver to stop first.
            worker.throw(KeyboardInterrupt)
            worker.wait(clock)
            raise
    except BaseException:
        worker.throw(_Abandoned)
        worker.wait(Clock(DEADLINE.grace))
        raise
    if not worker.done:
        worker.throw(_Abandoned)
        raise OutOfTime
    if worker.error is not None:
        raise worker.error
    return worker.result


class _Abandoned(BaseException):
    """Unwinds the work's thread. No handler of ordinary errors catches it."""
