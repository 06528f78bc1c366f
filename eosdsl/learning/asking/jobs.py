"""Where calls run: in the caller's thread, or in threads of their own."""

import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue

from eosdsl.errors import OracleError
from eosdsl.learning.asking.open_batch import Posed
from eosdsl.oracles.calls import Oracle, OutsideOracle, call
from eosdsl.oracles.hidden import HiddenOracle
from eosdsl.oracles.interrupts import ctrl_c_deferred
from eosdsl.solving.background import POLL, Background
from eosdsl.solving.clock import Clock

# After Ctrl-C a function has this long to answer, and then as long to unwind. That is more than
# a program which it runs needs to be killed, and short enough that Ctrl-C stays prompt.
_GRACE_SECONDS = 1.0


@dataclass(eq=False)
class Attempt:
    """One call about a question, numbered from 1. It has an `outcome` once it has ended."""

    posed: Posed
    number: int = 1
    seconds_left: float | None = None
    outcome: bool | BaseException | None = None


class OneJob:
    """Makes each call in the caller's thread, while that waits. `width` calls fit `in_flight`."""

    width = 1

    def __init__(self, oracle: Oracle) -> None:
        self._oracle = oracle
        self.in_flight: list[Attempt] = []

    def start(self, attempt: Attempt) -> None:
        self.in_flight.append(attempt)

    def wait(self, clock: Clock) -> None:
        """Until some call in flight has its outcome, or the clock runs out."""
        (attempt,) = self.in_flight
        try:
            attempt.outcome = call(self._oracle, attempt.posed.schedule, attempt.seconds_left)
        except OracleError as failure:
            attempt.outcome = failure

    def cut_short(self) -> Iterator[Clock]:
        """End the calls in flight, in stages. Each gives the time to wait for its effect."""
        return iter(())

    def close(self) -> None:
        if isinstance(self._oracle, OutsideOracle):
            self._oracle.close()


class SeveralJobs(OneJob):
    """Makes calls in up to `width` threads, which start as needed and last for the run."""

    def __init__(self, oracle: Oracle, width: int) -> None:
        super().__init__(oracle)
        self.width = width
        self._workers: list[Background[None]] = []
        # Unlike Queue and Event, these are safe to interrupt anywhere.
        self._to_make: SimpleQueue[Attempt | None] = SimpleQueue()
        self._ended: SimpleQueue[None] = SimpleQueue()
        self._unwanted = threading.Event()

    def start(self, attempt: Attempt) -> None:
        with ctrl_c_deferred():
            if len(self._workers) == len(self.in_flight):
                worker = Background(self._work, "eosdsl-oracle")
                worker.start()
                self._workers.append(worker)
            super().start(attempt)
            self._to_make.put(attempt)

    def wait(self, clock: Clock) -> None:
        while not clock.expired and all(attempt.outcome is None for attempt in self.in_flight):
            with suppress(Empty):
                self._ended.get(timeout=POLL)

    def cut_short(self) -> Iterator[Clock]:
        self._unwanted.set()
        if isinstance(self._oracle, OutsideOracle):
            yield Clock(None)  # each thread kills its program
            return
        yield Clock(_GRACE_SECONDS)
        if self.in_flight:
            for worker in self._workers:
                worker.throw(KeyboardInterrupt)  # as the function would get it with one job
            yield Clock(_GRACE_SECONDS)

    def close(self) -> None:
        try:
            for _ in self._workers:
                self._to_make.put(None)
            # A function that is still in flight is blocked outside Python, and is left behind.
            clock = Clock(0 if self.in_flight else _GRACE_SECONDS)
            for worker in self._workers:
                worker.wait(clock)
        finally:
            super().close()

    def _work(self) -> None:
        while attempt := self._to_make.get():
            try:
                schedule, seconds = attempt.posed.schedule, attempt.seconds_left
                attempt.outcome = call(self._oracle, schedule, seconds, self._unwanted)
            except BaseException as error:
                if attempt.outcome is None:
                    attempt.outcome = error
            self._ended.put(None)


def jobs_for(oracle: Oracle, width: int) -> OneJob:
    # The hidden block has nothing to wait for, and its flips go by the order of its calls.
    in_turn = width == 1 or isinstance(oracle, HiddenOracle)
    return OneJob(oracle) if in_turn else SeveralJobs(oracle, width)
