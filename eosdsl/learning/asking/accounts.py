"""The calls that a run has made, and what is left of its budgets."""

from collections import Counter

from eosdsl.learning.options import LearnOptions
from eosdsl.solving.clock import Clock


class Accounts:
    """`counts` go by the fields of `Queries`. A call is in their total from when it starts.

    `oracle_seconds` is the time during which any call was in flight.
    """

    def __init__(self, options: LearnOptions, clock: Clock) -> None:
        self._options, self._clock = options, clock
        self.counts: Counter[str] = Counter()
        self.failures: list[str] = []
        self.oracle_seconds = 0.0

    @property
    def has_answer(self) -> bool:
        return self.counts["main"] + self.counts["partial"] > 0

    def queries_left(self) -> int | None:
        limit = self._options.max_queries
        return None if limit is None else limit - self.counts["total"]

    def seconds_left(self) -> float | None:
        return None if self._options.time_limit is None else max(0.0, self._clock.left)

    def spent_budget(self) -> str | None:
        """The reason to stop, if no further call may start."""
        if self.seconds_left() == 0:
            return "time_limit"
        return "max_queries" if self.queries_left() == 0 else None
