"""What the columns of a report mean, and the window in one of its rows."""

import re
from dataclasses import replace
from datetime import datetime

from eosdsl.errors import InputError
from eosdsl.formats.places.target import NAME_KEYS
from eosdsl.formats.tables.headings import Fit, Quantity, have_columns
from eosdsl.formats.tables.numbers import decimal_mark, parse_number
from eosdsl.formats.tables.priorities import priority_column
from eosdsl.formats.tables.rows import TableRow, find_column, quantity_column
from eosdsl.formats.times.cells import is_time
from eosdsl.formats.times.columns import TimeFormat, TimeReader, read_time_format
from eosdsl.formats.times.sides import SideColumns, is_half


def _times(*stems: str) -> Quantity:
    """A column of times, named by any of these stems with the usual words around it."""
    names = tuple(
        f"{prefix}{stem}{suffix}"
        for prefix in ("", "window", "access")
        for stem in stems
        for suffix in ("time", "", "date", "datetime")
    )
    return Quantity(names, ("utc", "utcg"), read_time_format)


_START = _times("start", "begin", "aos", "from")
_STOP = _times("stop", "end", "los", "finish", "to")
_SAMPLE = Quantity(("time",), (), read_time_format)
_SATELLITE_KEYS = ("satellite", "satellitename", "satelliteid", "spacecraft", "sat", "asset")


def is_header(fit: Fit, row: TableRow) -> bool:
    """Whether the row names a start and a stop, or the time of a numbered pass's sample."""
    if not any(c.isalpha() for c in row.cell(0) + row.cell(1)):
        return False
    if have_columns(row.cells, (_START, _STOP), fit):
        return True
    is_sampled = find_column(row, ["passnumber"]) is not None
    return is_sampled and have_columns(row.cells, [_SAMPLE], fit)


def is_units_row(header: TableRow, row: TableRow) -> bool:
    """Whether the row below a header says how its times are written, as in `,MST,MST`."""
    if not is_header(Fit.UNDERSTOOD, header) or is_header(Fit.UNDERSTOOD, row):
        return False
    cells = [row.cell(column) for column in _time_columns(header)[1]]
    # Between spaces an empty cell does not show, so one unit alone may be under the wrong heading.
    is_placed = all(cells) or (any(cells) and not row.cells[0])
    return is_placed and all(map(_START.understands, cells))


def _time_columns(header: TableRow) -> tuple[tuple[Quantity, Quantity], list[int | None]]:
    """The quantities and columns of start and stop. For samples, both are the one time."""
    is_windows = have_columns(header.cells, (_START, _STOP), Fit.NAMED)
    quantities = (_START, _STOP) if is_windows else (_SAMPLE, _SAMPLE)
    return quantities, [quantity_column(header, quantity) for quantity in quantities]


def implied_header(row: TableRow) -> TableRow | None:
    """The header that a table without one would have, if this is its first row."""
    shape = "".join(
        "t" if is_time(cell) else "n" if re.fullmatch(r"[-+\d., ]+", cell) else "w"
        for cell in row.cells
    )
    headings = {
        "tt": ("start", "stop"),
        "ttw": ("start", "stop", "name"),
        "wtt": ("name", "start", "stop"),
        "wttn": ("name", "start", "stop", "priority"),
    }
    return TableRow(0, headings[shape]) if shape in headings else None


class ReportColumns:
    """The columns under one header. With `passes`, a row is one sample of a numbered pass."""

    def __init__(
        self,
        header: TableRow,
        rows: list[TableRow],
        priority: str | None,
        date_order: str | None,
        noted: TimeFormat,
    ) -> None:
        self.header = header
        quantities, (self.start, self.stop) = _time_columns(header)
        self.passes = find_column(header, ["passnumber"]) if _SAMPLE in quantities else None
        self._formats = [
            read_time_format(header.cell(column), quantity.qualifier(header.cell(column)) or "")
            for quantity, column in zip(quantities, (self.start, self.stop), strict=True)
        ]
        self.name = find_column(header, NAME_KEYS)
        self.satellite = find_column(header, _SATELLITE_KEYS)
        self.access = find_column(header, ["access"])
        if priority is None:
            priority = header.cell(find_column(header, ["priority"])) or None
        self.priority = priority_column(header, priority)
        self.duration = self._duration_column()
        self._columns = self.start or 0, self.stop or 0
        body = [row for row in rows if is_time(row.cell(self.start))]
        used = self.name, self.satellite, self.priority
        self._sides = SideColumns(header, body, self._columns, used)
        noted = replace(noted, doubts=(*noted.doubts, *self._sides.doubts))
        # STK names its targets outside the table, or not at all.
        if self.name is None and self.access is None and self.duration is None:
            self._refuse_unheaded_names(rows)
        times = (row.cell(column) for row in rows for column in (self.start, self.stop))
        self._times = TimeReader(self._formats, times, date_order, noted)
        self._mark = decimal_mark(row.cell(self.priority) for row in rows)

    def _refuse_unheaded_names(self, rows: list[TableRow]) -> None:
        """Names under a strange heading would be ignored, and all the windows become one task."""
        first = next((row for row in rows if is_time(row.cell(self.start))), TableRow(0, ()))
        for column, cell in enumerate(first.cells):
            used = (self.satellite, self.priority, *self._sides.zones, *self._sides.halves)
            if column not in used and not is_time(cell) and any(map(str.isalpha, cell)):
                cause = "no column is headed as the targets' names"
                raise InputError(cause, f"If it is {self.header.cell(column)!r}, head it: name")

    def _duration_column(self) -> int | None:
        # In a planner's own table a duration may be that of the image, and not of the window.
        if self.priority is not None:
            return None
        pattern = r"duration ?[(\[](s|secs?|seconds)[)\]]"
        matches = (re.fullmatch(pattern, cell, re.IGNORECASE) for cell in self.header.cells)
        return next((column for column, match in enumerate(matches) if match), None)

    def window(self, row: TableRow) -> tuple[datetime, datetime]:
        """The row's start and stop in UTC, checked against any duration that it states."""
        stop, start = self._time(row, 1, "the stop"), self._time(row, 0, "the start")
        if self.duration is not None:
            stated = parse_seconds(row.cell(self.duration))
            seconds = (stop - start).total_seconds()
            if abs(seconds - stated) > 2:  # rounding, and perhaps a leap second
                cause = f"the window lasts {seconds:g} s, but its duration is given as {stated:g} s"
                remedy = "Export the report again, and do not save it from a spreadsheet."
                raise InputError(cause, remedy)
        return start, stop

    def priority_in(self, row: TableRow) -> float | None:
        """1 with no column of priorities, and None for an empty cell."""
        if self.priority is None:
            return 1
        cell = row.cell(self.priority)
        return parse_number(cell, "the priority", self._mark) if cell else None

    def _time(self, row: TableRow, end: int, what: str) -> datetime:
        """`end` is 0 for the start and 1 for the stop."""
        zone, half = row.cell(self._sides.zones[end]), row.cell(self._sides.halves[end])
        cell = row.cell(self._columns[end])
        return self._times.time(cell, what, self._formats[end], zone, half if is_half(half) else "")


def parse_seconds(cell: str) -> float:
    return parse_number(cell, "the duration", "," if "," in cell else ".")
