"""CBC through PuLP.

PuLP writes the model and ships the program. The process is run here, since PuLP's own call
cannot be stopped, leaves files behind, and breaks on a path with a space.
"""

import contextlib
import math
import os
import re
import signal
import subprocess
import time
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pulp.apis.coin_api import pulp_cbc_path

from eosdsl.errors import SolverError
from eosdsl.solving.backends import Job, Outcome
from eosdsl.solving.linear import LinearModel
from eosdsl_pulp.translation import to_problem

PROGRAM = os.path.abspath(pulp_cbc_path) + (".exe" if os.name == "nt" else "")
# Seconds that CBC gets to write its best solution before it is killed.
_GRACE_SECONDS = 0.4
# On weighted rows, preprocessing and the cuts that round can cut off the best solution.
_CAREFUL = ["-preprocess", "off", "-gomory", "off", "-mixed", "off", "-two", "off"]


class Cbc:
    """Solves the linear model with the CBC program that PuLP ships."""

    # With priorities of many digits, it takes deeper rounds for infeasible when they are not.
    trusted_rounds = 2

    def version(self) -> str:
        banner = subprocess.run([PROGRAM, "-quit"], capture_output=True, text=True, check=True)
        number = re.search(r"Version: (\S+)", banner.stdout)
        return f"CBC {number[1] if number else 'of unknown version'}, PuLP {version('pulp')}"

    def solve(self, model: LinearModel, job: Job) -> Outcome:
        problem = to_problem(model, job.clock)
        with TemporaryDirectory(prefix="eosdsl-cbc-") as name:
            folder = Path(name)
            problem.writeMPS(folder / "model.mps")
            arguments = options(job)
            if model.start is not None:
                lines = (f"{n} x{n:09} {value}\n" for n, value in enumerate(model.start.tolist()))
                (folder / "start.txt").write_text("Feasible\n" + "".join(lines))
                arguments += ["-mips", "start.txt"]
            if model.at_most.is_weighted.any():
                if model.start is None:  # the first try would be the same as the second
                    return _run_without_preprocessing(folder, len(model.objective), job)
                arguments += _CAREFUL
            outcome = _run(folder, arguments, len(model.objective), job)
            if outcome is None or (outcome.proven and outcome.values is None):
                # Preprocessing says Infeasible when it runs out of time, and a start can crash it.
                return _run_without_preprocessing(folder, len(model.objective), job)
            return outcome


def options(job: Job) -> list[str]:
    """The program's arguments for the job's threads and seed, and a gap of 0."""
    # A seed of 0 would mean the time of day.
    seed = str(job.seed % 2**30 + 1)
    exact = ["-ratio", "0", "-allow", "0", "-timeMode", "elapsed"]
    # From 100 up, CBC reads the hundreds as a mode.
    threads = ["-threads", str(min(job.threads, 99))] if job.threads > 1 else []
    return [*exact, "-randomSeed", seed, "-randomCbcSeed", seed, *threads]


def _run_without_preprocessing(folder: Path, columns: int, job: Job) -> Outcome:
    """The last try, with no warm start. Raises SolverError if it fails."""
    arguments = [*options(job), *_CAREFUL]
    if outcome := _run(folder, arguments, columns, job):
        return outcome
    # Where bounds alone show that there is no solution, CBC now crashes on writing one.
    succeeded = _execute(folder, arguments, [], job)
    log = (folder / "log.txt").read_text()
    if job.clock.expired:
        return Outcome()
    if succeeded and "Problem is infeasible" in log:
        return Outcome(proven=True)
    raise SolverError(f"CBC failed. Its log ends: {log[-300:]!r}. Try another back end.")


def _execute(folder: Path, before: list[str], after: list[str], job: Job) -> bool:
    """Run CBC with arguments `before` and `after` its -solve. True if it exits with 0."""
    job.clock.check()
    if math.isfinite(seconds := job.clock.left):
        before = [*before, "-sec", f"{max(seconds, 0.001):.3f}"]
    command = [PROGRAM, "model.mps", *before, "-solve", *after]
    with open(folder / "log.txt", "w") as log:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    job.stop = _Stopper(process)
    return process.wait() == 0


def _run(folder: Path, arguments: list[str], columns: int, job: Job) -> Outcome | None:
    """One run of the program; None if it failed by itself."""
    solution = folder / "solution.txt"
    solution.unlink(missing_ok=True)
    if not _execute(folder, arguments, ["-solution", solution.name], job) or not solution.exists():
        return Outcome() if job.clock.expired else None
    outcome = read_outcome(solution.read_text(), (folder / "log.txt").read_text(), columns)
    # A search that was cut short can claim a proof.
    return Outcome(outcome.values) if outcome.proven and job.clock.expired else outcome


class _Stopper:
    """Asks the process to stop, and kills it if it is still there a little later."""

    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self.process = process
        self.asked: float | None = None

    def __call__(self) -> None:
        if self.asked is None:
            self.asked = time.monotonic()
            with contextlib.suppress(ValueError):  # Windows has no such signal
                self.process.send_signal(signal.SIGINT)
        elif time.monotonic() > self.asked + _GRACE_SECONDS:
            self.process.kill()


def read_outcome(solution: str, log: str, columns: int) -> Outcome:
    """From the text of CBC's solution file and log, with the objective's sign restored."""
    status, _, lines = solution.partition("\n")
    if status.startswith(("Infeasible", "Integer infeasible")):
        return Outcome(proven=True)
    # The bound is only in the log, and with few digits.
    bounds = re.findall(r"^Lower bound:\s+(-?[\d.]+)$", log, re.MULTILINE)
    bound = -float(bounds[-1]) + 0.001 if bounds else None
    if "no integer solution" in status or not status.startswith(("Optimal", "Stopped")):
        return Outcome(bound=bound)
    values = np.zeros(columns)
    for number, value in re.findall(r"x(\d{9})\s+(\S+)", lines):
        values[int(number)] = float(value)
    if optimum := re.match(r"Optimal - objective value\s+(\S+)", status):
        bound = -float(optimum[1])
    return Outcome(values, bound, status.startswith("Optimal"))
