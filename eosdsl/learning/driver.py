"""The one driver: it runs a method up to each question, and keeps the accounts."""

import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from inspect import GEN_RUNNING, getgeneratorstate
from pkgutil import resolve_name

from eosdsl.errors import OracleError
from eosdsl.learning.events import CERTIFIED, Batch, Iteration, Method, Query, Setting, Steps
from eosdsl.learning.findings import Findings, share_learned
from eosdsl.learning.methods import METHODS
from eosdsl.learning.options import LearnOptions
from eosdsl.learning.result import LearnResult, Point, Queries, TraceRow
from eosdsl.learning.stored_answers import StoredAnswers
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.calls import Oracle, call
from eosdsl.oracles.interrupts import ctrl_c_deferred
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.watchdog import backstop, finish_by

OnProgress = Callable[[Point], None]


class Driver:
    """Call `advance` for questions, and `consult` or `tell` to answer one, until none is left."""

    def __init__(
        self,
        instance: Instance,
        options: LearnOptions,
        optimiser: Optimiser,
        stored: StoredAnswers,
        on_progress: OnProgress | None = None,
        clock: Clock | None = None,
    ) -> None:
        self._clock = clock or Clock(options.time_limit)
        self._backstop = backstop(self._clock)
        self._instance = instance
        self._options = options
        self._optimiser = optimiser
        self._stored = stored
        self._on_progress = on_progress
        self._findings = Findings(instance, options.noise > 0, stored.facts)
        self._findings.notes.extend(stored.notes)
        self._counts: Counter[str] = Counter()  # by the fields of Queries
        self._failures: list[str] = []
        self._oracle_seconds = 0.0
        self._main_posed = 0  # reused ones too, so that q* means the same in a resumed run
        self._first_posed: dict[Schedule, int] = {}
        self._progress: list[Point] = []
        self._trace: list[TraceRow] = []
        self._posed: Query | Batch | None = None
        self._open: list[Query] = []
        self._answers: dict[Query, bool] = {}
        self._stopped: str | None = None
        # A method can reach the optimiser's instance, so that must hide nothing either.
        optimiser.instance = optimiser.instance.without_hidden()
        self._method: Method = resolve_name(METHODS[options.method].target)
        self._steps = self._run_method()

    def queries_left(self) -> int | None:
        limit = self._options.max_queries
        return None if limit is None else limit - self._counts["total"]

    def seconds_left(self) -> float | None:
        return None if self._options.time_limit is None else max(0.0, self._clock.left)

    def advance(self) -> list[Query]:
        """Run the method up to questions that need the oracle. None are left once it is over.

        Returns the open ones, as many as the budget allows.
        """
        while self._stopped is None:
            point = self._mark_progress()
            if self._on_progress:
                self._on_progress(point)
            try:
                if not self._open:
                    self._pose(finish_by(self._backstop, self._step))
            except OutOfTime:
                self.stop("time_limit")
            except StopIteration as end:
                # A solve that the clock cut short can look like any other reason to stop.
                cut_short = end.value != CERTIFIED and self.seconds_left() == 0
                self.stop("time_limit" if cut_short else end.value)
            if self._open and (spent := self._spent_budget()):
                self.stop(spent)
            elif self._open:
                return self._open[: self.queries_left()]
        return []

    def _step(self) -> Query | Batch | None:
        """Run the method to its next event. This is all of its work, and may be abandoned."""
        answers = tuple(self._answers[query] for query in _questions(self._posed))
        reply = answers if isinstance(self._posed, Batch) else next(iter(answers), None)
        try:
            event = self._steps.send(reply)
        except StopIteration as end:
            if end.value == CERTIFIED:
                self._findings.check_proof()
            raise
        if isinstance(event, Query | Batch):
            return event
        if isinstance(event, Iteration):
            self._add_to_trace(event)
        else:
            self._findings.hear(event)
        return None

    def consult(self, oracle: Oracle, query: Query) -> None:
        """Put the question to the oracle, again if it fails. A failure never counts as a no."""
        attempts = self._options.retries + 1
        for attempt in range(1, attempts + 1):
            try:
                accepted = self._call(oracle, query.schedule)
            except OracleError as failure:
                self._failures.append(str(failure).partition("\n")[0].rstrip("."))
                spent = self._spent_budget()
                never_answered = not self._counts["main"] + self._counts["partial"]
                if spent != "time_limit" and (attempt == attempts or (spent and never_answered)):
                    self.stop("oracle_failed")
                    failure.args = (f"after {attempt} attempt{'s' * (attempt > 1)}, {failure}",)
                    raise
                if spent:
                    return self.stop(spent)
            else:
                return self._record(query, accepted)

    def tell(self, query: Query, accepted: bool) -> None:
        """Take an answer that the caller obtained."""
        self._record(query, accepted)
        self._counts["total"] += 1

    def stop(self, reason: str) -> None:
        """End the run, unless it has ended for another reason."""
        self._stopped = self._stopped or reason
        if getgeneratorstate(self._steps) != GEN_RUNNING:  # else abandoned, and unwinding
            self._steps.close()

    def result(self) -> LearnResult:
        self._mark_progress()
        found, solver = self._findings, self._optimiser
        stopped = self._stopped or "waiting"
        status = found.status(stopped)
        notes = list(found.notes)
        if self._failures:
            notes.append(f"Failed calls: {len(self._failures)}. In the last, {self._failures[-1]}.")
        if found.best == Schedule() and self._instance.tasks and status != "optimal":
            notes.append("No schedule with a task is known to pass, so the empty one is returned.")
        return LearnResult(
            status=status,
            value=found.value,
            bound=found.bound,
            schedule=found.best,
            stopped=stopped,
            backend=solver.options.backend,
            formulation=solver.options.formulation,
            solver_calls=solver.solver_calls,
            time=replace(solver.spent, total=self._clock.elapsed, oracle=self._oracle_seconds),
            conflict=found.conflict or (),
            notes=tuple(notes),
            instance=self._instance,
            method=self._options.method,
            certified=status == "optimal",
            queries=Queries(**self._counts),
            lessons=found.lessons,
            language=found.language,
            best_query=None if found.best is None else self._first_posed.get(found.best),
            frac=share_learned(self._instance.hidden, found.lessons),
            confidence=found.confidence,
            drift=found.drift,
            contradictions=tuple(found.contradictions),
            answers=tuple(found.answers),
            progress=tuple(self._progress),
            trace=tuple(self._trace),
        )

    def _run_method(self) -> Steps[str]:
        if self._stored.pending is not None:
            yield Query(self._stored.pending, "partial")
        setting = Setting(
            instance=self._optimiser.instance,
            optimiser=self._optimiser,
            options=self._options,
            answers=tuple(self._findings.answers),
            prior=self._stored.prior,
            queries_left=self.queries_left,
            seconds_left=self.seconds_left,
            oracle_seconds=lambda: self._oracle_seconds,
        )
        return (yield from self._method(setting))

    def _pose(self, event: Query | Batch | None) -> None:
        """Open those of the event's questions that no stored answer settles."""
        self._posed, self._answers = event, {}
        for query in dict.fromkeys(_questions(event)):
            self._main_posed += query.kind == "main"
            self._first_posed.setdefault(query.schedule, self._main_posed)
            # Without a journal a repeated query is asked and counted again, as the paper does.
            recalled = self._findings.recall(query.schedule) if self._stored.is_kept else None
            if recalled is None or self.seconds_left() == 0:
                self._open.append(query)
            else:
                self._counts["reused"] += 1
                self._answers[query] = recalled

    def _spent_budget(self) -> str | None:
        if self.seconds_left() == 0:
            return "time_limit"
        return "max_queries" if self.queries_left() == 0 else None

    def _call(self, oracle: Oracle, schedule: Schedule) -> bool:
        began = time.monotonic()
        self._counts["total"] += 1
        try:
            return call(oracle, schedule, self.seconds_left())
        finally:
            self._oracle_seconds += time.monotonic() - began

    def _record(self, query: Query, accepted: bool) -> None:
        answer = Answer(query.schedule, accepted)
        with ctrl_c_deferred():  # the answer is paid for
            self._stored.commit(answer)
            self._counts[query.kind] += 1
            self._findings.add(answer)
            self._answers[query] = accepted
            self._open.remove(query)

    def _add_to_trace(self, step: Iteration) -> None:
        number, best, calls = len(self._trace) + 1, self._findings.value, self._counts["total"]
        row = TraceRow(number, step.proposed, step.accepted, step.tightened, best, calls)
        self._trace.append(row)

    def _mark_progress(self) -> Point:
        """Keep a point for each change of value or bound, and one for where the run stands."""
        point = Point(self._counts["total"], self._findings.value, self._findings.bound)
        if [(p.value, p.bound) for p in self._progress[-2:]] == [(point.value, point.bound)] * 2:
            self._progress.pop()
        if point not in self._progress[-1:]:
            self._progress.append(point)
        return point


def _questions(event: Query | Batch | None) -> tuple[Query, ...]:
    """One question is a batch of one."""
    return () if event is None else event.queries if isinstance(event, Batch) else (event,)
