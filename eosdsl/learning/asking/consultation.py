"""One batch put to the oracle: retries, failures and Ctrl-C."""

import time
from collections import deque
from collections.abc import Callable, Iterable

from eosdsl.errors import EosdslError, OracleError
from eosdsl.learning.asking.accounts import Accounts
from eosdsl.learning.asking.jobs import Attempt, OneJob
from eosdsl.learning.asking.open_batch import Posed
from eosdsl.oracles.interrupts import ctrl_c_deferred
from eosdsl.solving.clock import Clock


class Consultation:
    """Gives each answer to `record` as it arrives, in the caller's thread.

    A failure never counts as a no. Once the run is lost no call starts, but those in flight are
    paid for, so they are waited for. Only Ctrl-C cuts them short.
    """

    def __init__(
        self, jobs: OneJob, accounts: Accounts, retries: int, record: Callable[[Posed, bool], None]
    ) -> None:
        self._jobs, self._accounts, self._retries, self._record = jobs, accounts, retries, record
        self._to_start: deque[Attempt] = deque()
        self._failed: list[Attempt] = []
        self._given_up: list[Attempt] = []
        self._unstored: list[EosdslError] = []
        self._busy_since: float | None = None

    def run(self, questions: Iterable[Posed]) -> None:
        """Until all are answered or a budget is spent. Raises OracleError if one keeps failing."""
        self._to_start.extend(map(Attempt, questions))
        try:
            while self._start_calls():
                self._jobs.wait(Clock(None))
                self._take_outcomes()
        except BaseException:
            self._cut_short()
            raise
        finally:
            self._stop_timing()
            for attempt in sorted(self._failed, key=_order):
                self._accounts.failures.append(str(attempt.outcome).partition("\n")[0].rstrip("."))
            self._raise_unstored()  # even after Ctrl-C, since only this shows those answers
        self._raise_failure()

    def _start_calls(self) -> bool:
        """Fill the free jobs. Returns whether any call is in flight."""
        jobs, accounts = self._jobs, self._accounts
        while self._to_start and len(jobs.in_flight) < jobs.width:
            if self._given_up or self._unstored or accounts.spent_budget():
                break
            attempt = self._to_start.popleft()
            attempt.seconds_left = accounts.seconds_left()
            self._busy_since = self._busy_since or time.monotonic()
            accounts.counts["total"] += 1
            jobs.start(attempt)
        return bool(jobs.in_flight)

    def _take_outcomes(self, answers_only: bool = False) -> None:
        in_flight = self._jobs.in_flight
        with ctrl_c_deferred():  # the answers are paid for
            for attempt in [one for one in in_flight if one.outcome is not None]:
                in_flight.remove(attempt)
                if not in_flight:
                    self._stop_timing()
                match attempt.outcome:
                    case bool(accepted):
                        self._take_answer(attempt.posed, accepted)
                    case OracleError() if not answers_only:
                        self._take_failure(attempt)
                    case BaseException() as error if not answers_only:
                        raise error

    def _take_answer(self, posed: Posed, accepted: bool) -> None:
        try:
            self._record(posed, accepted)
        except EosdslError as error:
            self._unstored.append(error)

    def _take_failure(self, attempt: Attempt) -> None:
        self._failed.append(attempt)
        if attempt.number <= self._retries:
            # Before any question not yet asked, which matters less.
            self._to_start.appendleft(Attempt(attempt.posed, attempt.number + 1))
        elif self._accounts.seconds_left() != 0:
            self._given_up.append(attempt)

    def _cut_short(self) -> None:
        with ctrl_c_deferred():  # or a program could be left running
            self._take_outcomes(answers_only=True)
            for clock in self._jobs.cut_short():
                while self._jobs.in_flight and not clock.expired:
                    self._jobs.wait(clock)
                    self._take_outcomes(answers_only=True)

    def _stop_timing(self) -> None:
        began, self._busy_since = self._busy_since, None
        if began is not None:
            self._accounts.oracle_seconds += time.monotonic() - began

    def _raise_unstored(self) -> None:
        """One error for all. The lines after an error's first hold its answer."""
        if not self._unstored:
            return
        first, *others = self._unstored
        if lines := [line for error in others for line in str(error).split("\n")[1:]]:
            first.args = ("\n".join([str(first), *lines]),)
        raise first from None

    def _raise_failure(self) -> None:
        """An oracle that spent the whole budget without one answer has failed too."""
        accounts = self._accounts
        was_mute = accounts.spent_budget() == "max_queries" and not accounts.has_answer
        if lost := self._given_up or (self._failed if was_mute else []):
            last = min(lost, key=lambda attempt: (attempt.posed.position, -attempt.number))
            failure, count = last.outcome, last.number
            assert isinstance(failure, OracleError)
            failure.args = (f"after {count} attempt{'s' * (count > 1)}, {failure}",)
            raise failure


def _order(attempt: Attempt) -> tuple[int, int]:
    return attempt.posed.position, attempt.number
