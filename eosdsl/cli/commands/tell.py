"""eosdsl tell"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.questions import TURN_SECONDS, VERDICTS
from eosdsl.errors import InputError, errors_at
from eosdsl.learning.study import not_among
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import Journal
from eosdsl.oracles.journal_lock import when_free
from eosdsl.views.sheet import schedule_text
from eosdsl.views.terminal import say


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl tell yes --journal review.journal",
        "eosdsl tell no --journal review.journal --question 7",
    )
    app.command(epilog=epilog)(tell)


def tell(
    answer: Annotated[str, typer.Argument(metavar="yes|no", help="Is the schedule feasible?")],
    journal: Annotated[Path, typer.Option(metavar="PATH", help="The one given to 'eosdsl ask'.")],
    question: Annotated[
        int | None,
        typer.Option(metavar="N", help="The question answered; needed if several are open."),
    ] = None,
) -> None:
    """Store the answer to a question that 'eosdsl ask' printed."""
    accepted = VERDICTS.get(answer.strip().lower())
    if accepted is None:
        raise InputError(f"the answer is {answer!r}", "Give yes or no.")
    with closing(when_free(lambda: Journal(journal), TURN_SECONDS)) as opened, errors_at(journal):
        pending = {one.number: one for one in opened.pending()}
        if not pending:
            raise InputError("no question is open", "Run 'eosdsl ask' for the next.")
        if question is None and len(pending) == 1:
            (question,) = pending
        if question is None or question not in pending:
            several = len(pending) > 1
            remedy = "Name one with --question." if several else "Run 'eosdsl ask' to see it."
            raise InputError(not_among(list(pending), question), remedy)
        number, schedule, source = pending.pop(question)
        opened.add([(Answer(schedule, accepted), source)], number)
    say(f"Stored {'yes' if accepted else 'no'} for question {number}: {schedule_text(schedule)}.")
    if pending:
        say(f"Still open: {', '.join(map(str, pending))}.")
    else:
        say("Run 'eosdsl ask' again for the next question, or the result.")
