"""Telling the user how to go on after a run that broke off."""

import os
import shlex
import shutil
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from eosdsl.errors import EosdslError
from eosdsl.learning.result import LearnResult
from eosdsl.oracles.journal import NOISY, ORACLE, Journal


def command_line(*arguments: object) -> str:
    """A command for the user to paste, which starts eosdsl as this run was started."""
    program = [sys.argv[0]]
    if sys.argv[0].endswith("__main__.py"):
        program = [sys.executable, "-m", "eosdsl"]
    elif shutil.which("eosdsl") == sys.argv[0]:
        program = ["eosdsl"]
    return shlex.join([*program, *map(str, arguments)])


def how_to_resume(result: LearnResult, journal: Path | None, noisy: bool) -> str:
    """Without a journal the answers would be lost, so they are first saved in a new one."""
    if journal is not None:
        return f"The answers are in {journal}. To resume:\n  {command_line(*sys.argv[1:])}"
    if result.answers:
        try:
            saved = _save_answers(result, NOISY if noisy else ORACLE)
        except (OSError, EosdslError) as error:
            return f"The answers could not be saved ({error}). Give --journal to keep them."
        resume = command_line(*sys.argv[1:], "--journal", saved)
        return f"No journal was given, so the answers were saved in {saved}. To resume:\n  {resume}"
    again = command_line(*sys.argv[1:], "--journal", "answers.journal")
    return f"There is no answer yet. To start again, with a journal to resume from:\n  {again}"


def _save_answers(result: LearnResult, source: str) -> str:
    """Store the run's answers in a new temporary journal. Returns its path."""
    descriptor, path = tempfile.mkstemp(prefix="eosdsl-", suffix=".journal")
    os.close(descriptor)
    with closing(Journal(path, result.instance)) as journal:
        journal.add((answer, source) for answer in result.answers)
    return path
