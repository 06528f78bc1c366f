"""OptSol over the learned rules: an upper bound, and the schedule that reaches it."""

from eosdsl.learning.certified.inquiry import Inquiry
from eosdsl.learning.events import Bound, Steps
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Rule
from eosdsl.solving.result import Result

_SHORTEST_SECONDS = 0.001


class Bounds:
    """Keeps the least bound that has been proven, for as long as the language holds."""

    def __init__(self, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self.value: int | float | None = None
        self.last: Result | None = None
        self._rules: list[Rule] | None = None
        self.calls_at_last = 0

    @property
    def is_current(self) -> bool:
        """Whether the last solve was for the rules now held."""
        return self._rules == self._inquiry.rules

    @property
    def is_exact(self) -> bool:
        return self.is_current and self.last is not None and self.last.stopped != "time_limit"

    def start(self) -> Steps[None]:
        instance = self._inquiry.instance
        yield from self._announce(instance.value(instance.task_numbers))

    def solve(self, warm_start: Ints, seconds: float | None) -> Steps[Result]:
        inquiry, setting = self._inquiry, self._inquiry.setting
        if self.last is not None and self.is_exact:
            return self.last
        limits = seconds, setting.options.solve_time_limit, setting.seconds_left()
        limit = min((max(one, _SHORTEST_SECONDS) for one in limits if one is not None), default=None)
        self.last = setting.optimiser.solve(
            [*inquiry.instance.known, *inquiry.rules], limit, inquiry.table.decode(warm_start)
        )
        self._rules, self.calls_at_last = inquiry.rules, inquiry.calls
        yield from self._announce(self.last.bound)
        if self.last.stopped == "interrupted":
            raise KeyboardInterrupt
        return self.last

    def _announce(self, bound: int | float | None) -> Steps[None]:
        # Under noise a rule may be taken back, and an older bound with it.
        if self._inquiry.noise or self.value is None:
            self.value = bound
        elif bound is not None:
            self.value = min(bound, self.value)
        if self._inquiry.knowledge.unexplained():
            self.value = None
        yield Bound(self.value)

    def withdraw(self) -> Steps[None]:
        yield from self._announce(None)
