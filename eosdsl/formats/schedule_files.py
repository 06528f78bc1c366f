"""Schedules as files: written as CSV, and read from CSV, a JSON mapping or a stored result."""

import csv
import io
import json
from collections.abc import Mapping

from eosdsl.formats.files import PathLike, write_text
from eosdsl.model.instance import Instance, utc_text
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Place, satellite_of, slot_of

# A spreadsheet runs a cell that starts with one of the first four as a formula.
_RISKY_STARTS = ("=", "+", "-", "@", "'")


def save_schedule_csv(instance: Instance, schedule: Mapping[str, Place], path: PathLike) -> None:
    """One row for each scheduled task, in time order."""
    columns = ["task", "satellite", "slot", "time", "priority"]
    if len(instance.lanes) == 1:
        columns.remove("satellite")
    if instance.start is None:
        columns.remove("time")
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for name, place in schedule.items():
        time = instance.time_of(slot_of(place))
        writer.writerow(
            {
                "task": _cell(name),
                "satellite": _cell(satellite_of(place) or ""),
                "slot": slot_of(place),
                "time": time and utc_text(time),
                "priority": instance.task(name).priority,
            }
        )
    write_text(path, text.getvalue())


def _cell(name: str) -> str:
    """The name, or else an apostrophe and the name with JSON's escapes, which stays text."""
    if name.isprintable() and name == name.strip() and not name.startswith(_RISKY_STARTS):
        return name
    return "'" + name_text(name).removeprefix('"').removesuffix('"')
