"""Schedules as files: written as CSV, and read from CSV, a JSON mapping or a stored result."""

import csv
import io
import json
import re
from collections.abc import Mapping
from typing import Any

from eosdsl.errors import InputError, errors_at, suggest
from eosdsl.formats.files import PathLike, write_text
from eosdsl.formats.json_documents import check_stamp, parse_json
from eosdsl.formats.schedule_json import schedule_from_json
from eosdsl.formats.tables.headings import (
    FILLER,
    QualifierError,
    bracketed,
    heading_key,
    without_remarks,
    words,
)
from eosdsl.formats.tables.rows import (
    Content,
    TableRow,
    check_width,
    find_rows,
    only_column,
    read_content,
    split_at_header,
)
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import as_name, as_whole, name_text, printable
from eosdsl.model.scenario import utc_text
from eosdsl.model.schedule import Place, Schedule, place_at, satellite_of, slot_of

RESULT_VERSION = 1

# A spreadsheet runs a cell that starts with one of the first four as a formula.
_RISKY_STARTS = ("=", "+", "-", "@", "'", "“")
_SLOT_WORDS = """
    1 one based indexed counted counting starting starts start first n no nr num index id
    int integer whole discrete time slot slots step steps timestep tick idx position t k each
    assigned chosen scheduled optimal solution imaging observation acquisition
"""
_SLOT_LENGTH_OR_RANGE = (
    r"\b[1-9][\d.,]*[- ]?(?:s|secs?|seconds?|min)\b|\b1 ?(?:\.\.|-|to) ?\w+|\bof [1-9]\d*"
)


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
    return "'" + re.sub(" $", r"\\u0020", printable(json.dumps(name)[1:-1]))


def load_schedule(path: PathLike, instance: Instance) -> Schedule:
    """A schedule of this instance's tasks and satellites. Its slots may be outside the windows."""
    with errors_at(path):
        content = read_content(path)
        if isinstance(content, str) and content.lstrip().startswith(("{", "[")):
            return _from_json(content, instance)
        return _from_table(content, instance)


def _from_json(text: str, instance: Instance) -> Schedule:
    schedule = schedule_from_json(_unwrapped(parse_json(text)))
    for name, place in schedule.items():
        try:
            _check_names(instance, name, place)
        except InputError as error:
            found = max(text.find(json.dumps(name)), text.find(f'"{name}"'))
            raise error.at(None, None if found < 0 else text.count("\n", 0, found) + 1) from None
    return schedule


def _unwrapped(document: Any) -> Any:
    """The schedule inside a result or a query. Tasks may be named "format" or "schedule" too."""
    if not isinstance(document, dict):
        return document
    if isinstance(document.get("format"), str):
        check_stamp(document, "result", RESULT_VERSION)
        if document.get("schedule") is None:
            raise InputError("this result holds no schedule", "Give one that does.")
        return document["schedule"]
    inner = document.get("schedule")
    is_query = isinstance(inner, dict) and not isinstance(inner.get("satellite"), str)
    return inner if is_query else document


def _is_header(row: TableRow) -> bool:
    return {"task", "slot"} <= set(map(heading_key, row.cells))


def _from_table(content: Content, instance: Instance) -> Schedule:
    rows = find_rows(content, _is_header)
    if rows is None:
        remedy = 'Give a table with the columns task and slot, or JSON such as {"A": 2}.'
        raise InputError("this is not a schedule", remedy, line=1)
    header, body = split_at_header(rows, _is_header)
    columns = [only_column(header, [key]) for key in ("task", "satellite", "slot")]
    _check_slot_heading(header.cell(columns[2]), header.line)
    places: dict[str, Place] = {}
    for row in body:
        check_width(row, header)
        task, satellite, slot = map(row.cell, columns)
        with errors_at(line=row.line):
            name = _name(task, "a task's name")
            place = place_at(_name(satellite, "a satellite") if satellite else None, _slot(slot))
            _check_names(instance, name, place)
            if name in places:
                raise InputError(f"task {name_text(name)} is listed twice", "Keep one row.")
        places[name] = place
    return Schedule(places)


def _check_slot_heading(heading: str, line: int) -> None:
    """Refuse slots that are counted in another way, as under `slot (from 0)` or `slot (s)`."""
    qualifier = re.sub(_SLOT_LENGTH_OR_RANGE, " ", bracketed(without_remarks(heading)))
    for word in (*re.findall(r"[-+] ?\d+", qualifier), *words(qualifier)):
        if word not in FILLER and word not in _SLOT_WORDS.split():
            remedy = "Give slots that count from 1, and take that out of the heading."
            raise QualifierError.unknown(heading, word, remedy).at(None, line)


def _name(cell: str, what: str) -> str:
    """The name in a cell, undoing the escapes of `_cell`."""
    if cell.startswith("'"):
        try:
            cell = json.loads(f'"{cell[1:]}"')
        except ValueError:
            raise InputError(f"{cell} has a bad escape", "Use JSON's escapes.") from None
    return as_name(cell, what)


def _slot(cell: str) -> int:
    """A whole number, in any form that a spreadsheet may have given it without loss."""
    # An exponent must leave every digit shown: 1.2E+03 may have been 1234.
    if (short := re.fullmatch(r"(?i)([1-9])[.,]?([0-9]*)e\+?([0-9]{1,2})", cell)) and (
        len(short[2].rstrip("0")) <= int(short[3]) <= len(short[2])
    ):
        cell = short[1] + short[2][: int(short[3])]
    # One or two zeros after the mark are decimals; three could be thousands.
    whole = re.fullmatch(r"\+?([0-9]{1,15})(?:[.,]00?)?", cell)
    return as_whole(int(whole[1]) if whole else cell, "a slot")


def _check_names(instance: Instance, name: str, place: Place) -> None:
    """Refuse a task or a satellite that the instance lacks."""
    instance.task(name)
    satellite = satellite_of(place)
    if satellite in instance.lanes:
        return
    label = f"task {name_text(name)}"
    if satellite is None:
        raise InputError(f"{label} is placed on no satellite", "Give its satellite and slot.")
    remedy = "The instance has one satellite; give just the slot."
    if len(instance.lanes) > 1:
        remedy = suggest(name_text(satellite), (name_text(s.name) for s in instance.satellites))
    raise InputError(f"{label} is placed on {name_text(satellite)}, which is unknown", remedy)
