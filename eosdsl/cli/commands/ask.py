"""eosdsl ask"""

from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import learning_options as learning
from eosdsl.cli import options
from eosdsl.cli.learning_output import Outputs
from eosdsl.cli.output import check_solution, print_json
from eosdsl.cli.questions import question_text
from eosdsl.cli.resuming import command_line
from eosdsl.formats.instances import load
from eosdsl.learning.options import DEFAULT_AUDIT, DEFAULT_CUTOFF, DEFAULT_METHOD
from eosdsl.learning.study import Study
from eosdsl.oracles.journal import read_entries
from eosdsl.oracles.programs import request
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.views.terminal import progress, say

JournalPath = Annotated[
    Path, typer.Option(metavar="PATH", help="Keeps the question and the answers.")
]
MaxQueries = Annotated[
    int | None,
    typer.Option(metavar="N", help="Give the result once the journal has this many answers."),
]


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl ask examples/three_targets.eos --journal review.journal",
        "eosdsl tell no --journal review.journal",
        "eosdsl ask examples/three_targets.eos --journal review.journal --max-queries 0",
    )
    app.command(epilog=epilog)(ask)


def ask(
    file: options.InstanceFile,
    journal: JournalPath,
    method: learning.Method = DEFAULT_METHOD,
    backend: options.Backend = DEFAULT_BACKEND,
    max_queries: MaxQueries = None,
    prior: learning.Prior = None,
    noise: learning.Noise = 0.0,
    audit: learning.Audit = DEFAULT_AUDIT,
    gap: learning.Gap = 0.0,
    cutoff: learning.Cutoff = DEFAULT_CUTOFF,
    solve_time_limit: learning.SolveTimeLimit = None,
    formulation: options.Formulation = "auto",
    threads: options.Threads = 1,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    certificate: learning.Certificate = None,
    save_rules: learning.SaveRules = None,
    csv: options.Csv = None,
    solution: options.Solution = None,
    plot: options.Plot = None,
) -> None:
    """Print the next question for the oracle, or the result once none is left.

    The question stays the same until 'eosdsl tell' answers it. Files are written with the result.
    """
    outputs = Outputs(as_json, certificate, save_rules, csv, solution, plot)
    outputs.check(method, [file, prior], journal)
    instance = load(file)
    check_solution(solution, instance, file)
    if max_queries is not None and max_queries > 0 and journal.exists():
        max_queries = max(0, max_queries - len(read_entries(journal)))
    study = Study(
        instance,
        method,
        backend,
        max_queries,
        journal=journal,
        prior=prior,
        noise=noise,
        audit=audit,
        gap=gap,
        cutoff=cutoff,
        solve_time_limit=solve_time_limit,
        formulation=formulation,
        threads=threads,
        seed=seed,
    )
    with study, progress("choosing the next question"):
        schedule, number = study.ask(), study.number
    if schedule is None:
        raise typer.Exit(outputs.emit(study.result()))
    if as_json:
        print_json({"status": "waiting", "question": number, **request(instance, schedule)})
        return
    tell = command_line("tell", "--journal", journal, "--question", number)
    say(f"{question_text(instance, schedule, number)}\n\nAnswer with one of:")
    say(f"  {tell} yes\n  {tell} no")
