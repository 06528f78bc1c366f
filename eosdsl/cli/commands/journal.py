"""eosdsl journal"""

from collections import Counter
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.output import check_outputs
from eosdsl.errors import InputError, errors_at
from eosdsl.formats.files import write_text
from eosdsl.formats.instances import load
from eosdsl.formats.json_documents import json_text
from eosdsl.formats.schedule_files import load_schedule
from eosdsl.model.instance import Instance
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.answer_files import entries_to_json, load_answers
from eosdsl.oracles.journal import SEEDED, Journal, could_ask, read_entries
from eosdsl.views.sheet import counted, schedule_text
from eosdsl.views.terminal import print_table, say, warn

JournalPath = Annotated[Path, typer.Argument(metavar="JOURNAL")]
_EXAMPLES = options.examples(
    "eosdsl journal list pass.journal",
    "eosdsl journal export pass.journal -o answers.json",
    "eosdsl journal seed new.journal pass.eos --answers answers.json",
    "eosdsl journal seed new.journal pass.eos --accepted flown.csv --rejected refused.json",
)


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command("list", epilog=_EXAMPLES)(list_answers)
    group.command(epilog=_EXAMPLES)(export)
    group.command(epilog=_EXAMPLES)(seed)
    app.add_typer(group, name="journal", help="List, export or seed answers.", epilog=_EXAMPLES)


def list_answers(journal: JournalPath) -> None:
    """Show the stored answers, in the order of their questions."""
    entries = read_entries(journal)
    rows = [
        (number, time, source, "yes" if accepted else "no", schedule_text(schedule))
        for number, (schedule, accepted), source, time in entries
    ]
    if rows:
        print_table(["number", "time (UTC)", "source", "answer", "schedule"], rows)
    passed = sum(entry.answer.accepted for entry in entries)
    say(f"{counted(len(entries), 'answer')}: {passed:,} yes, {len(entries) - passed:,} no")


def export(
    journal: JournalPath,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="In place of standard output."),
    ] = None,
) -> None:
    """Write the stored answers as JSON."""
    check_outputs([journal], others=[output])
    text = json_text(entries_to_json(read_entries(journal)), indent=1)
    if output is None:
        print(text, flush=True)
    else:
        write_text(output, text + "\n")


def seed(
    journal: JournalPath,
    file: options.InstanceFile,
    accepted: Annotated[
        list[Path] | None,
        typer.Option(metavar="SCHEDULE", help="One known to pass, as CSV or JSON. Repeatable."),
    ] = None,
    rejected: Annotated[
        list[Path] | None, typer.Option(metavar="SCHEDULE", help="One known to fail. Repeatable.")
    ] = None,
    answers: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Many answers, as 'export' writes them.")
    ] = None,
) -> None:
    """Add schedules that are already known to pass or fail."""
    if not (accepted or rejected or answers):
        raise InputError("there is nothing to add", "Give --accepted, --rejected or --answers.")
    instance = load(file)
    given = [
        *(_read_answer(path, instance, True) for path in accepted or ()),
        *(_read_answer(path, instance, False) for path in rejected or ()),
        *(load_answers(answers, instance) if answers else ()),
    ]
    with closing(Journal(journal, instance)) as opened:
        stored = [entry.answer for entry in opened.entries()]
        new = _not_yet_stored(given, stored)
        opened.add(new)
    say(f"Added {counted(len(new), 'answer')}; {len(given) - len(new):,} stored already.")
    known = {*stored, *(answer for answer, _ in new)}
    for (schedule, verdict), _ in new:
        if Answer(schedule, not verdict) in known:
            warn(f"the journal now has both yes and no for {schedule_text(schedule)}")
        if not could_ask(instance, schedule):
            warn(f"this breaks a known rule, so it will not be used: {schedule_text(schedule)}")


def _read_answer(path: Path, instance: Instance, accepted: bool) -> tuple[Answer, str]:
    with errors_at(path):
        return Answer(instance.schedule(load_schedule(path, instance)), accepted), SEEDED


def _not_yet_stored(
    given: list[tuple[Answer, str]], stored: list[Answer]
) -> list[tuple[Answer, str]]:
    """Seeding twice adds nothing: under noise a copy would count as a second opinion."""
    copies = Counter(stored)
    new = []
    for answer, source in given:
        copies[answer] -= 1
        if copies[answer] < 0:
            new.append((answer, source))
    return new
