"""eosdsl learn"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import learning_options as learning
from eosdsl.cli import options
from eosdsl.cli.learning_output import Outputs
from eosdsl.cli.output import FAILED, INTERRUPTED, check_solution
from eosdsl.cli.questions import prompt_oracle
from eosdsl.cli.resuming import how_to_resume
from eosdsl.cli.time_limit import CommandLimit
from eosdsl.errors import EosdslError, InputError
from eosdsl.formats.instances import load
from eosdsl.learning import run
from eosdsl.learning.driver import OnProgress
from eosdsl.learning.options import DEFAULT_AUDIT, DEFAULT_CUTOFF, DEFAULT_METHOD, DEFAULT_RETRIES
from eosdsl.learning.result import LearnResult, Point
from eosdsl.model.instance import Instance
from eosdsl.oracles.calls import Oracle
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.oracles.programs import CommandOracle, ProcessOracle, ProgramOracle
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.views.sheet import counted
from eosdsl.views.terminal import progress, say, warn

MaxQueries = Annotated[
    int | None, typer.Option(metavar="N", help="The most times to call the oracle.")
]
OracleCmd = Annotated[
    str | None,
    typer.Option(metavar="CMD", help="Run this for each query: JSON in, yes or no out."),
]
OracleProcess = Annotated[
    str | None, typer.Option(metavar="CMD", help="Keep this running, and exchange JSON lines.")
]
OracleTimeout = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="A slower answer is a failure.")
]
OracleJobs = Annotated[
    int, typer.Option(metavar="N", help="The most questions that the oracle has at once.")
]
Retries = Annotated[int, typer.Option(metavar="N", help="Further tries after a failed call.")]
Prompt = Annotated[bool, typer.Option("--prompt", help="Ask the person at the terminal.")]
Physics = Annotated[
    Path | None, typer.Option(metavar="FILE.toml", help="Let the built-in spacecraft answer.")
]
Flip = Annotated[
    float | None,
    typer.Option(metavar="RATE", help="Flip this share of the hidden block's answers."),
]
JournalPath = Annotated[
    Path | None, typer.Option(metavar="PATH", help="Store each answer here, and resume from it.")
]


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl learn examples/pleiades_pass_angles.eos --certificate proof.json",
        "eosdsl learn examples/three_targets.eos --method lo --backend scip --json",
        "eosdsl learn examples/simulated_pass.eos --journal pass.journal \\",
        '    --oracle-cmd "python examples/simulator.py"',
        "eosdsl learn examples/three_targets.eos --flip 0.05 --noise 0.05",
    )
    app.command(epilog=epilog)(learn)


def learn(
    file: options.InstanceFile,
    method: learning.Method = DEFAULT_METHOD,
    backend: options.Backend = DEFAULT_BACKEND,
    max_queries: MaxQueries = None,
    time_limit: options.TimeLimit = None,
    oracle_cmd: OracleCmd = None,
    oracle_process: OracleProcess = None,
    oracle_timeout: OracleTimeout = None,
    oracle_jobs: OracleJobs = 1,
    retries: Retries = DEFAULT_RETRIES,
    prompt: Prompt = False,
    physics: Physics = None,
    flip: Flip = None,
    journal: JournalPath = None,
    prior: learning.Prior = None,
    experience: learning.Experience = None,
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
    """Find the best schedule that an oracle accepts, by asking it.

    Unless an option names another oracle, the file's hidden block answers.
    """
    limit = CommandLimit(time_limit)
    if prompt and oracle_jobs > 1:
        remedy = "Leave out --oracle-jobs, or give it to 'eosdsl ask'."
        raise InputError("--prompt asks one question at a time", remedy)
    instance = load(file)
    check_solution(solution, instance, file)
    oracle = _oracle(
        instance, oracle_cmd, oracle_process, oracle_timeout, prompt, physics, flip, seed
    )
    scripts = filter(os.path.isfile, oracle.words if isinstance(oracle, ProgramOracle) else ())
    outputs = Outputs(as_json, certificate, save_rules, csv, solution, plot)
    outputs.check(
        method, [file, prior, *(experience or ()), *_physics_files(physics), *scripts], journal
    )
    if flip and not noise:
        warn("answers are flipped but taken as sure, so a proof may be false. See --noise.")
    failure, time_limit = None, limit.left()
    try:
        with _progress_line(shown=not prompt) as on_progress:
            result = run.learn(
                instance,
                oracle,
                method,
                backend,
                max_queries,
                time_limit,
                journal=journal,
                prior=prior,
                experience=experience,
                noise=noise,
                audit=audit,
                gap=gap,
                cutoff=cutoff,
                solve_time_limit=solve_time_limit,
                formulation=formulation,
                threads=threads,
                seed=seed,
                retries=0 if prompt else retries,
                oracle_jobs=oracle_jobs,
                on_progress=on_progress,
            )
    except EosdslError as error:
        so_far = getattr(error, "result", None)
        is_bad_input = isinstance(error, InputError)
        if not isinstance(so_far, LearnResult) or (is_bad_input and not so_far.queries.total):
            raise
        result, failure = so_far, error
    try:
        status = outputs.emit(result)
    finally:
        if failure is not None:
            say(f"error: {failure}\n{how_to_resume(result, journal, noise > 0)}", stderr=True)
    if status == INTERRUPTED and journal is not None:
        say(how_to_resume(result, journal, noise > 0), stderr=True)
    raise typer.Exit(status if failure is None else FAILED)


def _physics_files(physics: Path | None) -> list[Path]:
    if physics is None:
        return []
    from eosdsl.missions.spacecraft import station_files

    return [physics, *station_files(physics)]


def _oracle(
    instance: Instance,
    command: str | None,
    process: str | None,
    timeout: float | None,
    prompt: bool,
    physics: Path | None,
    flip: float | None,
    seed: int,
) -> Oracle:
    """The one oracle that the options choose; by default, the hidden block."""
    choices = {
        "--oracle-cmd": command,
        "--oracle-process": process,
        "--prompt": prompt or None,
        "--physics": physics,
        "--flip": flip,
    }
    given = [flag for flag, value in choices.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each choose an oracle", "Give one of them.")
    if command is not None:
        return CommandOracle(instance, command, timeout)
    if process is not None:
        return ProcessOracle(instance, process, timeout)
    if timeout is not None:
        remedy = "Give --oracle-cmd or --oracle-process, or leave it out."
        raise InputError("--oracle-timeout is for an outside program", remedy)
    if physics is not None:
        from eosdsl.missions.physics import physics_oracle
        from eosdsl.missions.physics_fit import misfits

        oracle = physics_oracle(instance, physics)
        for cause, remedy in misfits(oracle):
            warn(f"{cause}, so a proof here may be false. {remedy}")
        return oracle
    return prompt_oracle(instance) if prompt else hidden_oracle(instance, flip or 0.0, seed)


@contextmanager
def _progress_line(shown: bool) -> Iterator[OnProgress | None]:
    if not shown:
        yield None
        return
    with progress("starting; Ctrl-C gives the best schedule so far") as report:
        yield lambda point: report(_progress_text(point))


def _progress_text(point: Point) -> str:
    best = "no schedule yet" if point.value is None else f"best {point.value}"
    bound = "" if point.bound is None else f", bound {point.bound}"
    return f"{counted(point.calls, 'call')}, {best}{bound}"
