"""eosdsl check"""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from eosdsl.cli import options
from eosdsl.cli.output import FAILED, print_json
from eosdsl.formats.instances import load
from eosdsl.formats.json_documents import stamp
from eosdsl.formats.schedule_files import load_schedule
from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.checks.breaches import Breach, breaches
from eosdsl.model.checks.misfits import misfits
from eosdsl.model.checks.misspellings import misspelt_resources
from eosdsl.model.checks.rule_text import rule_text
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text, plain_number
from eosdsl.model.schedule import Schedule
from eosdsl.views.instance_sheet import instance_facts
from eosdsl.views.sheet import Remark, Sheet, SheetTable, counted, first_few
from eosdsl.views.store_levels import StoreLevel, lowest_table, store_levels
from eosdsl.views.terminal import print_sheet, warn

ScheduleFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="[SCHEDULE]",
        help='A schedule to judge: {"A": 2}, or what --json, --csv or --solution gave.',
    ),
]


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl check examples/three_targets.eos",
        "eosdsl check examples/three_targets.eos schedule.json",
    )
    app.command(epilog=epilog)(check)


def check(
    file: options.InstanceFile, schedule_file: ScheduleFile = None, as_json: options.AsJson = False
) -> None:
    """Validate and summarise an instance, and list the rules that a schedule breaks."""
    instance = load(file)
    schedule = None if schedule_file is None else load_schedule(schedule_file, instance)
    broken = [] if schedule is None else breaches(instance, schedule)
    warnings = [*misspelt_resources(instance), *misfits(instance)]
    if as_json:
        verdict = {} if schedule is None else _verdict_json(instance, schedule, broken)
        print_json({**_summary_json(instance), "warnings": warnings, **verdict})
    else:
        remarks = [] if schedule is None else _verdict_sheet(instance, schedule, broken)
        print_sheet([instance_facts(instance), *remarks])
    for warning in first_few(warnings, 10):
        warn(warning)
    raise typer.Exit(FAILED if broken else 0)


def _summary_json(instance: Instance) -> dict[str, Any]:
    return {
        **stamp("check", 1),
        "horizon": instance.horizon,
        "satellites": [satellite.name for satellite in instance.satellites],
        "tasks": len(instance.tasks),
        "known": len(instance.known),
        "hidden": None if instance.hidden is None else len(instance.hidden),
        "language": list(map(str, instance.assumed_language)),
        "states_language": instance.states_language,
        "basis": basis_size(instance),
    }


def _verdict_json(instance: Instance, schedule: Schedule, broken: list[Breach]) -> dict[str, Any]:
    stores = [
        {
            "resource": it.store.resource,
            "satellite": it.satellite,
            "source": "known" if it.is_known else "hidden",
            "lowest": plain_number(it.lowest[0]),
            "slot": it.lowest[1],
        }
        for it in _levels(instance, schedule, broken)
    ]
    return {
        "value": instance.value(schedule),
        "broken": [breach._asdict() for breach in broken],
        **({"stores": stores} if stores else {}),
    }


def _levels(instance: Instance, schedule: Schedule, broken: list[Breach]) -> Iterator[StoreLevel]:
    """Like the rules, these leave out the tasks that are outside their windows."""
    outside = {name for breach in broken if breach.source == "window" for name in breach.tasks}
    inside = schedule.only(name for name in schedule if name not in outside)
    return store_levels(instance, inside, (*instance.known, *(instance.hidden or ())))


def _verdict_sheet(instance: Instance, schedule: Schedule, broken: list[Breach]) -> Sheet:
    subject = f"The schedule ({counted(len(schedule), 'task')}, value {instance.value(schedule)})"
    levels = lowest_table(_levels(instance, schedule, broken))
    if not broken:
        blocks = "known" if instance.hidden is None else "known and hidden"
        return [*levels, Remark(f"{subject} keeps to the windows and to the {blocks} rules.")]
    short = {str(rule): rule_text(rule) for rule in (*instance.known, *(instance.hidden or ()))}
    rows = [
        (
            short.get(breach.rule, breach.rule),
            breach.source,
            ", ".join(first_few(map(name_text, breach.tasks), 8)),
        )
        for breach in broken
    ]
    heading = Remark(f"{subject} breaks {counted(len(broken), 'rule')}:")
    return [*levels, heading, SheetTable(("rule", "source", "broken by"), rows)]
