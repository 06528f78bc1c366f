"""eosdsl tell"""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.questions import VERDICTS
from eosdsl.errors import InputError
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import Journal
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
        int | None, typer.Option(metavar="N", help="Refuse unless this is the open question.")
    ] = None,
) -> None:
    """Store the answer to the question that 'eosdsl ask' printed."""
    accepted = VERDICTS.get(answer.strip().lower())
    if accepted is None:
        raise InputError(f"the answer is {answer!r}", "Give yes or no.")
    with closing(Journal(journal)) as opened:
        pending = opened.pending()
        if pending is None:
            raise InputError("no question is open", "Run 'eosdsl ask' for the next.", file=journal)
        if question not in (None, pending.number):
            cause = f"the open question is number {pending.number}, not {question}"
            raise InputError(cause, "Run 'eosdsl ask' to see it.", file=journal)
        opened.add([(Answer(pending.schedule, accepted), pending.source)])
    verdict = "yes" if accepted else "no"
    say(f"Stored {verdict} for question {pending.number}: {schedule_text(pending.schedule)}.")
    say("Run 'eosdsl ask' again for the next question, or the result.")
