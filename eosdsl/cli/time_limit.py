"""A command's time limit runs from its start, so reading the files counts towards it."""

import time

from eosdsl.solving.options import as_time_limit
from eosdsl.views.terminal import warn

_LEAST_SECONDS = 1.0  # left for the work however long the reading took, so that there is a result
_LONGEST_START = 1.0  # the most seconds counted for imports, in case the process did more


class CommandLimit:
    """The seconds that a whole command may take, or None for no limit."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = as_time_limit(seconds)
        # So far the process has only imported, so its processor time is its age.
        self._began = time.monotonic() - min(time.process_time(), _LONGEST_START)

    def left(self) -> float | None:
        """The seconds left for the work. Warns if reading took most of them."""
        if self._seconds is None:
            return None
        spent = time.monotonic() - self._began
        if spent > max(self._seconds / 2, _LONGEST_START + _LEAST_SECONDS):
            warn(f"reading took {spent:.0f} s, and the time limit is {self._seconds:g} s in all.")
        return max(self._seconds - spent, min(self._seconds, _LEAST_SECONDS))
