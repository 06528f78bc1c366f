"""eosdsl bench"""

import shlex
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from eosdsl.cli import options
from eosdsl.cli.output import FAILED, INTERRUPTED
from eosdsl.views.terminal import progress, say

Names = list[str] | None


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl bench examples/pleiades_pass.eos --out results",
        "eosdsl bench *.eos --backend cpsat --backend scip --method lo --replay --out results",
        "eosdsl bench examples/benchmark.toml --jobs 2 --out results",
        "eosdsl bench examples/benchmark.toml --scheduler tcp://127.0.0.1:8786 --out results",
    )
    app.command(epilog=epilog)(bench)


def bench(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Instances, or a TOML file, which flags override."),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder that keeps the results.")],
    backend: Annotated[
        Names, Option(metavar="NAME", help="Repeatable. Default: every available one.")
    ] = None,
    method: Annotated[
        Names,
        Option(metavar="NAME", help="Repeatable: solve (default), certified, lo, fao, pg, greedy."),
    ] = None,
    formulation: Annotated[Names, Option(metavar="NAME", help="Repeatable. Default: auto.")] = None,
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="For each run. Default: 120 to solve, 3600 to learn."),
    ] = None,
    solve_time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="For each OptSol call of a learning run.")
    ] = None,
    max_queries: Annotated[
        int | None, Option(metavar="N", help="The most oracle calls of a learning run.")
    ] = None,
    threads: Annotated[int | None, Option(metavar="N", help="For each run. Default: 1.")] = None,
    repeats: Annotated[
        int | None, Option(metavar="N", help="Do each run with seeds 0 to N-1. Default: 1.")
    ] = None,
    replay: Annotated[
        bool, Option("--replay", help="Also give every back end one run's OptSol problems.")
    ] = False,
    jobs: Annotated[int, Option(metavar="N", help="Runs at a time on this machine.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Compare back ends and methods. Repeating the command does only the runs that are missing.

    The exit status is 1 if two runs contradict each other, or if every run fails.
    """
    from eosdsl.experiments import runner
    from eosdsl.experiments.results import load_results
    from eosdsl.views.report.console import BenchProgress, print_disagreements, print_summary

    interrupted = False
    with progress("reading the instances") as show:
        counter = BenchProgress(show)
        try:
            results = runner.bench(
                files,
                out,
                backends=backend or None,
                methods=method or None,
                formulations=formulation or None,
                time_limit=time_limit,
                solve_time_limit=solve_time_limit,
                max_queries=max_queries,
                threads=threads,
                repeats=repeats,
                replay=replay or None,
                jobs=jobs,
                scheduler=scheduler,
                on_progress=counter,
            )
        except KeyboardInterrupt:
            if counter.reused is None:
                raise
            results, interrupted = load_results(out), True
    print_summary(results)
    say(f"\n{counter}. For tables and a page: eosdsl report {shlex.quote(str(out))}")
    print_disagreements(results)
    if interrupted:
        raise typer.Exit(INTERRUPTED)
    if results.disagreements or all(row.failure for row in results.rows):
        raise typer.Exit(FAILED)
