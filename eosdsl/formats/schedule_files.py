"""Schedules as files: written as CSV, and read from CSV, a mapping, a result or a solution."""

import csv
import io
import json
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from eosdsl.errors import EosdslWarning, InputError, errors_at, suggest
from eosdsl.formats.files import PathLike, write_text
from eosdsl.formats.json_documents import check_stamp, parse_json
from eosdsl.formats.schedule_json import end_times_to_json, schedule_from_json, times_to_json
from eosdsl.formats.slot_times import slot_at
from eosdsl.formats.solution_json import is_solution, solution_from_json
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
from eosdsl.model.scenario import as_utc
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
    starts = times_to_json(instance, schedule) or {}
    ends = end_times_to_json(instance, schedule) or {}
    text = io.StringIO()
    writer = csv.DictWriter(text, _columns(instance), extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for name, place in schedule.items():
        writer.writerow(
            {
                "task": _cell(name),
                "satellite": _cell(satellite_of(place) or ""),
                "slot": slot_of(place),
                "end_slot": slot_of(place) + instance.task(name).duration,
                "time": starts.get(name),
                "start": starts.get(name),
                "end": ends.get(name),
                "priority": instance.task(name).priority,
                "worth": instance.worth(name, place),
            }
        )
    write_text(path, text.getvalue())


def _columns(instance: Instance) -> list[str]:
    place = ["task", *["satellite"] * (len(instance.lanes) > 1), "slot"]
    has_time = instance.start is not None
    if instance.has_durations or instance.has_worths:
        return [*place, *(["start", "end"] if has_time else ["end_slot"]), "priority", "worth"]
    return [*place, *["time"] * has_time, "priority"]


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
    document = parse_json(text)
    if is_solution(document, instance):
        return solution_from_json(document, instance)
    schedule = schedule_from_json(_unwrapped(document))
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


def _has_slots(row: TableRow) -> bool:
    return {"task", "slot"} <= set(map(heading_key, row.cells))


def _has_starts(row: TableRow) -> bool:
    # A heading such as "start (local)" would be misread, so only the plain one counts.
    return "task" in map(heading_key, row.cells) and _plain_column(row, "start") is not None


def _plain_column(header: TableRow, word: str) -> int | None:
    headings = [cell.lower().removesuffix("(utc)").strip() for cell in header.cells]
    return headings.index(word) if headings.count(word) == 1 else None


def _from_table(content: Content, instance: Instance) -> Schedule:
    is_header = _has_slots
    rows = find_rows(content, is_header)
    if rows is None and instance.start is not None:
        is_header = _has_starts
        rows = find_rows(content, is_header)
    if rows is None:
        remedy = 'Give a table with the columns task and slot, or JSON such as {"A": 2}.'
        raise InputError("this is not a schedule", remedy, line=1)
    header, body = split_at_header(rows, is_header)
    columns = [only_column(header, [key]) for key in ("task", "satellite", "slot")]
    columns += [_plain_column(header, word) for word in ("start", "end")]
    _check_slot_heading(header.cell(columns[2]), header.line)
    places: dict[str, Place] = {}
    starts: dict[str, str] = {}
    for row in body:
        check_width(row, header)
        task, satellite, slot, start, end = map(row.cell, columns)
        with errors_at(line=row.line):
            name = _name(task, "a task's name")
            at = slot_at(instance, name, start, end or None) if columns[2] is None else _slot(slot)
            place = place_at(_name(satellite, "a satellite") if satellite else None, at)
            _check_names(instance, name, place)
            if name in places:
                raise InputError(f"task {name_text(name)} is listed twice", "Keep one row.")
        places[name], starts[name] = place, start
    if "start" in _columns(instance):
        _warn_of_other_starts(instance, places, starts)
    return Schedule(places)


def _warn_of_other_starts(
    instance: Instance, places: Mapping[str, Place], starts: Mapping[str, str]
) -> None:
    """Someone who edits our CSV may change a start and not its slot."""
    for name, start in starts.items():
        # A spreadsheet may have rewritten a time that lacks the Z.
        with suppress(InputError):
            slot = slot_of(places[name])
            is_checked = start.endswith("Z") and slot <= instance.horizon
            if is_checked and as_utc(start) != instance.time_of(slot):
                message = (
                    f"task {name_text(name)} has the start {start}, which is not its slot {slot}."
                    " The slots count; remove their column to go by the starts"
                )
                warnings.warn(message, EosdslWarning, stacklevel=1)
                return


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
