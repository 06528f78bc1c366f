"""What a run's own process does: solve, learn or replay, with the clock on that alone."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from eosdsl.experiments.generator import generate
from eosdsl.experiments.recording import RecordingOptimiser, read_recording, recording_text
from eosdsl.experiments.rows import TRUE_RULES, Claim, Row, RunOutcome
from eosdsl.experiments.runs import SOLVE, Run, RunJob
from eosdsl.formats.schedule_json import schedule_to_json
from eosdsl.learning.options import LearnOptions
from eosdsl.learning.run import run_method
from eosdsl.model.schedule import Place
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.solving.clock import shortest
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import SolverOptions
from eosdsl.solving.result import Result


def warm_up(run: Run) -> None:
    """Solve a tiny problem, since libraries load parts of themselves on first use."""
    instance = generate(4)
    options = SolverOptions(run.backend, "textbook", run.threads)
    Optimiser(instance, options).solve(instance.hidden or (), time_limit=1)


def measure(job: RunJob, on_call: Callable[[], None]) -> RunOutcome:
    """Do the job. `on_call` runs at each oracle call, so that a killed run still has a count."""
    run = job.run
    options = SolverOptions(run.backend, run.formulation, run.threads, run.repeat)
    if run.method == SOLVE:
        rules = (*job.instance.sure, *(job.instance.hidden or ()))
        result = Optimiser(job.instance, options).solve(rules, run.time_limit)
        return RunOutcome(replace(_row(run, result), problems=1))
    optimiser = RecordingOptimiser(job.instance.without_hidden(), options)
    if job.recording is not None:
        return RunOutcome(_replay(run, job.recording, optimiser))
    row = _learn(job, optimiser, on_call)
    return RunOutcome(row, recording_text(optimiser.problems) if run.records else None)


def _row(run: Run, result: Result) -> Row:
    return Row(
        run=run,
        status=result.status,
        stopped=result.stopped,
        value=result.value,
        bound=result.bound,
        time=result.time,
        solver_calls=result.solver_calls,
        timed_out=result.stopped == "time_limit",
        schedule=None if result.schedule is None else schedule_to_json(result.schedule),
        claims=(Claim(TRUE_RULES, result.status, result.value, result.bound),),
    )


def _learn(job: RunJob, optimiser: RecordingOptimiser, on_call: Callable[[], None]) -> Row:
    """The row of a learning run, with the hidden block as its oracle."""
    run, truth = job.run, hidden_oracle(job.instance)

    def oracle(schedule: Mapping[str, Place]) -> bool:
        on_call()
        return truth(schedule)

    options = LearnOptions(
        method=run.method,
        max_queries=run.max_queries,
        time_limit=run.time_limit,
        solve_time_limit=run.solve_time_limit,
        seed=run.repeat,
    )
    result = run_method(job.instance, oracle, options, optimiser)
    row = _row(run, result)
    cut_short = not row.proven and any(r.stopped == "time_limit" for r in optimiser.results)
    return replace(
        row,
        timed_out=row.timed_out or cut_short,
        problems=len(optimiser.problems),
        calls=result.queries.total,
        main_queries=result.queries.main,
        best_query=result.best_query,
        frac=result.frac,
        claims=(*row.claims, *optimiser.claims()),
        progress=result.progress,
        trace=result.trace,
    )


def _replay(run: Run, recording: str, optimiser: RecordingOptimiser) -> Row:
    """The row is optimal if every problem was settled. It has no value of its own."""
    problems = read_recording(recording)
    began = time.monotonic()
    for rules, time_limit, warm_start in problems:
        left = run.time_limit - (time.monotonic() - began)
        if left <= 0:
            break
        optimiser.solve(rules, shortest(left, time_limit), warm_start)
    seconds = time.monotonic() - began
    results = optimiser.results
    settled = sum(result.status in ("optimal", "infeasible") for result in results)
    timed_out = len(results) < len(problems) or any(r.stopped == "time_limit" for r in results)
    return Row(
        run=run,
        status="optimal" if settled == len(problems) else "feasible",
        stopped="time_limit" if timed_out else "replayed",
        time=replace(optimiser.spent, total=seconds),
        problems=len(results),
        solver_calls=optimiser.solver_calls,
        timed_out=timed_out,
        claims=optimiser.claims(),
    )
