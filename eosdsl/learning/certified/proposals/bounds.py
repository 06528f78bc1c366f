"""OptSol over the learned rules: an upper bound, and the schedule that reaches it."""

from eosdsl.learning.certified.params import PROPOSAL
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Bound, Steps
from eosdsl.learning.optsol import solve_within
from eosdsl.model.arrays import Placements
from eosdsl.model.rules import Capacity, Rule
from eosdsl.model.scalars import plain_number
from eosdsl.solving.clock import shortest
from eosdsl.solving.result import Result


class Bounds:
    """Keeps the least bound that has been proven, for as long as the language holds."""

    def __init__(self, log: QueryLog) -> None:
        self._log, self._total = log, log.instance.total_value
        self._caps_guessed: set[object] = set()
        self._forget()

    def _forget(self) -> None:
        self._language: object = None
        self.value: int | float | None = None
        self._last: Result | None = None
        # The exact optimum under the rules of some solve; at first, under no rule at all.
        self._optimum = self._total
        self._rules: list[Rule] | None = None
        self.calls_at_last = 0

    @property
    def is_current(self) -> bool:
        """Whether the last solve was for the rules now held."""
        return self._rules == self._log.rules

    @property
    def is_reached(self) -> bool:
        """Whether the best accepted schedule is worth as much as the bound."""
        log = self._log
        value = log.value_of(log.best)
        stale = log.space.unexplained() or (log.noise and not self.is_current)
        return value is not None and value >= self._optimum and not stale

    @property
    def conflict(self) -> tuple[Rule, ...]:
        """The rules that no schedule obeys together, if there are such."""
        return self._last.conflict if self._last is not None and self.is_current else ()

    def start(self) -> Steps[None]:
        """At first, and again whenever the proofs begin anew, as in a wider language."""
        if self._language is not self._log.space.language:
            self._forget()
            self._language = self._log.space.language
            yield from self._announce(plain_number(self._total))

    def solve(self, warm_start: Placements, seconds: float | None) -> Steps[Result]:
        """Solve under the rules now held, unless that is done, and report the bound."""
        log = self._log
        if self._last is not None and self.is_current and self._last.stopped != "time_limit":
            yield from self._announce(self._last.bound)
            return self._last
        self._last = self._opt_sol(log.rules, warm_start, seconds)
        self._rules, self.calls_at_last = log.rules, log.calls
        if self._last.status == "optimal" and self._last.schedule is not None:
            self._optimum = log.instance.exact_value(self._last.schedule)
        elif log.noise:
            self._optimum = self._total
        yield from self._announce(self._last.bound)
        if self._last.stopped == "interrupted":
            raise KeyboardInterrupt
        return self._last

    def guessed_optimum(self, guesses: list[Rule]) -> Placements | None:
        """The best schedule under guessed caps too, once for each set of caps. It bounds nothing.

        Tight caps are where a local search falls short and the solver is quick.
        """
        log = self._log
        forms = (form for rule in (*log.rules, *guesses) for form in rule.forms())
        caps: set[object] = {
            form for form in forms if isinstance(form, Capacity) and form.limit > 1
        }
        caps |= {rule for rule in guesses if not rule.forms()}
        if not caps or caps == self._caps_guessed or log.pace.seconds_left() == 0:
            return None
        self._caps_guessed = caps
        result = self._opt_sol([*log.rules, *guesses], log.best, PROPOSAL.guess_seconds)
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        return None if result.schedule is None else log.table.encode(result.schedule)

    def _opt_sol(self, rules: list[Rule], warm_start: Placements, seconds: float | None) -> Result:
        log = self._log
        seconds = shortest(seconds, log.pace.seconds_left())
        return solve_within(log.setting, rules, seconds, log.table.decode(warm_start))

    def _announce(self, bound: int | float | None) -> Steps[None]:
        # Under noise a rule may be taken back, and an older bound with it.
        if self._log.noise or self.value is None:
            self.value = bound
        elif bound is not None:
            self.value = min(bound, self.value)
        if self._log.space.unexplained():
            self.value = None
        yield Bound(self.value)
