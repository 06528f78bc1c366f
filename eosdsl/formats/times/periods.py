"""A table's columns of first and last times, under any headings. A date alone is a whole day."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime

from eosdsl.formats.notices import notify
from eosdsl.formats.tables.headings import QualifierError, bracketed, without_remarks, words
from eosdsl.formats.tables.numbers import bare
from eosdsl.formats.tables.rows import TableRow, is_blank
from eosdsl.formats.times.cells import is_time, split_time
from eosdsl.formats.times.columns import (
    TimeFormat,
    TimeReader,
    read_time_format,
    time_format_in_notes,
)
from eosdsl.formats.times.sides import SideColumns, is_half
from eosdsl.formats.times.zones import cut_places

_NAMES = """
    deadline due until till before after not no later earlier than valid validity expiry expires
    expiration open opens close closes finish release available acquisition acquire acq image
    imaging collect collection order task period forecast day hour min max
"""
_STORED_DATE = re.compile(r"(\d{4}-\d\d-\d\d)T00:00:00")  # as a workbook holds a date


def is_date(cell: str) -> bool:
    """Whether a cell has the form of a date with no time."""
    return not is_time(cell) and is_time(f"{bare(cell)} 0:00")


class PeriodColumns:
    """The `columns` of the first and the last time. Either may be None, and both may be one.

    `used` are the columns that hold something else, and `notes` the title and the comments.
    A workbook holds a date as its midnight, so there a column of midnights is one of dates.
    """

    def __init__(
        self,
        header: TableRow,
        body: Sequence[TableRow],
        notes: Sequence[TableRow],
        columns: tuple[int | None, int | None],
        used: Collection[int | None],
        date_order: str | None,
        *,
        is_workbook: bool,
    ) -> None:
        self._is_workbook = is_workbook
        self._header, self._columns = header, columns
        present = [column for column in columns if column is not None]
        self._formats = {column: _time_format(header.cells[column]) for column in present}
        self._sides = SideColumns(header, body, (present[0], present[-1]), used)
        cells = {c: [row.cell(c) for row in body if not is_blank(row.cell(c))] for c in present}
        self._stored_dates = {
            c for c in present if is_workbook and all(map(_STORED_DATE.fullmatch, cells[c]))
        }
        noted = time_format_in_notes(notes)
        doubts = [doubt for each in self._formats.values() for doubt in each.doubts]
        noted = replace(noted, doubts=(*noted.doubts, *self._sides.doubts, *doubts))
        timed = (f"{bare(c)} 0:00" if is_date(c) else c for own in cells.values() for c in own)
        self._times = TimeReader(list(self._formats.values()), timed, date_order, noted)
        self._told: set[str] = set()

    def time(self, row: TableRow, end: int, what: str) -> datetime | None:
        """In UTC, or None for an empty cell. `end` is 0 for the first time and 1 for the last."""
        column, cell = self._columns[end], self._cell(row, end)
        if column is None or is_blank(cell):
            return None
        heading = repr(self._header.cells[column])
        zone, half = row.cell(self._sides.zones[end]), row.cell(self._sides.halves[end])
        if is_day := is_date(cell):
            cell, half = f"{bare(cell)} {24 * end}:00", ""
        zone, half = "" if is_blank(zone) else zone, half if is_half(half) else ""
        time = self._times.time(cell, what, self._formats[column], zone, half)
        if end == 1 and self._columns[0] != column:
            if is_day:
                self._tell(f"read each date under {heading} as the end of that day")
            elif self._is_workbook and _STORED_DATE.fullmatch(cell):
                self._tell(f"read {cell} under {heading} as the start of that day, not its end")
        is_headed = any(each.zones or each.is_julian for each in self._formats.values())
        # Beside a place, such a column may only tell where the place is.
        if zone and not is_headed and not split_time(cell, what, self._times.order)[1]:
            beside = self._header.cell(self._sides.zones[end])
            self._tell(f"read the times in the zones under {beside!r}: if not, head them (UTC)")
        return time

    def _cell(self, row: TableRow, end: int) -> str:
        cell = row.cell(self._columns[end])
        return cell[:10] if self._columns[end] in self._stored_dates else cell

    def _tell(self, message: str) -> None:
        if (kind := re.sub(r"\d", "", message)) not in self._told:
            self._told.add(kind)
            notify(message)


def _time_format(heading: str) -> TimeFormat:
    """Outside its brackets a heading may hold any name, and a zone."""
    text = without_remarks(heading)
    qualifier = bracketed(text)
    places, name = cut_places(text.removesuffix(qualifier))
    strange = [word for word in words(name) if word.isalpha() and not _is_understood(word)]
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)
    if not _is_understood(name):
        for word in [*strange, *_NAMES.split()]:
            name = re.sub(rf"(?i)-?\b{re.escape(word)}\b(-(?!\d))?", " ", name)
    zones = " ".join(place.name for place in places)
    time_format = read_time_format(heading, f"{zones}; {name}; {qualifier}")
    # One word is the name of the column. Among several, as in `Due Paris time`, may be a place.
    doubtful = [w for w in strange if w not in _NAMES.split() and words(text) != [w]]
    doubts = tuple(f"the heading {heading!r} says {word!r}" for word in doubtful[:1])
    return replace(time_format, doubts=doubts)


def _is_understood(qualifier: str) -> bool:
    try:
        read_time_format(qualifier, qualifier)
    except QualifierError:
        return False
    return True
