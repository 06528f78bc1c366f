"""One call to an oracle, which ends in yes, no or an OracleError."""

import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from threading import Event
from typing import Any, Self

import numpy as np

from eosdsl.errors import OracleError
from eosdsl.model.schedule import Place, Schedule

# The mapping's values are slots with one satellite, and placements with several.
Oracle = Callable[[Mapping[str, Any]], bool | np.bool_]


class OutsideOracle(ABC):
    """An oracle in another process. Unlike a function, it can be stopped when time is up."""

    @abstractmethod
    def answer(
        self, schedule: Mapping[str, Place], seconds_left: float | None, stop: Event | None = None
    ) -> bool:
        """Whether it accepts the schedule. Several threads may ask at once.

        Raises OracleError if it fails, the time runs out or `stop` is set.
        """

    @abstractmethod
    def close(self) -> None:
        """End whatever runs between calls. A later call starts it again."""

    def __call__(self, schedule: Mapping[str, Place]) -> bool:
        return self.answer(schedule, None)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def call(
    oracle: Oracle, schedule: Schedule, seconds_left: float | None, stop: Event | None = None
) -> bool:
    """Ask once. Any failure, and any reply but a bool, becomes an OracleError."""
    try:
        if isinstance(oracle, OutsideOracle):
            return oracle.answer(schedule, seconds_left, stop)
        reply = oracle(schedule)
    except OracleError:
        raise
    except (Exception, SystemExit) as error:
        raise OracleError(f"the oracle raised {type(error).__name__}: {error}") from error
    if not is_bool(reply):
        raise OracleError(f"the oracle returned {reprlib.repr(reply)}, not True or False")
    return bool(reply)


def is_bool(reply: object) -> bool:
    """Nothing else is read for its truth: None would pass for a no, and "no" for a yes."""
    return isinstance(reply, bool | np.bool_)
