"""What the columns of a report mean, and the window in one of its rows."""

import re
from datetime import datetime

from eosdsl.errors import InputError
from eosdsl.formats.numbers import decimal_mark, parse_number
from eosdsl.formats.tables import Row, find_column, heading_unit, named_column, only_column
from eosdsl.formats.targets import NAME_KEYS
from eosdsl.formats.times import find_date_order, from_julian, is_time, parse_time


def _spellings(*stems: str) -> tuple[str, ...]:
    return tuple(
        f"{prefix}{stem}{suffix}{zone}"
        for prefix in ("", "window", "access")
        for stem in stems
        for suffix in ("time", "", "date", "datetime")
        for zone in ("", "utc", "utcg")
    )


_START_KEYS = _spellings("start", "begin", "aos", "from")
_STOP_KEYS = _spellings("stop", "end", "los", "finish", "to")
_SATELLITE_KEYS = ("satellite", "satellitename", "satelliteid", "spacecraft", "sat", "asset")
_UTC_UNITS = re.compile(r"utc.*|gmt|z|zulu|iso.*|gregorian utc|[ymdhs][-ymdhst:/. ]*z?|")
_OTHER_CLOCKS = re.compile(r"utc ?[-+−] ?\d|tai|tdb|tdt|gps|lcl|local")
_GMAT_JULIAN_OFFSET = 2_430_000  # GMAT's modified Julian date is not the usual one


def is_header(row: Row) -> bool:
    if not any(c.isalpha() for c in row.cell(0) + row.cell(1)):
        return False
    if find_column(row, _START_KEYS) is not None:
        return find_column(row, _STOP_KEYS) is not None
    return None not in (find_column(row, ["passnumber"]), find_column(row, ["time"]))


def implied_header(row: Row) -> Row | None:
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
    return Row(0, headings[shape]) if shape in headings else None


class Columns:
    """The columns under one header. With `passes`, a row is one sample of a numbered pass."""

    def __init__(
        self, header: Row, rows: list[Row], priority: str | None, date_order: str | None
    ) -> None:
        self.header = header
        self.start, self.stop = only_column(header, _START_KEYS), only_column(header, _STOP_KEYS)
        self.passes = None
        if self.start is None:
            self.passes = find_column(header, ["passnumber"])
            self.start = self.stop = find_column(header, ["time"])
        self.name = find_column(header, NAME_KEYS)
        self.satellite = find_column(header, _SATELLITE_KEYS)
        self.access = find_column(header, ["access"])
        self.priority = (
            find_column(header, ["priority"])
            if priority is None
            else named_column(header, priority)
        )
        self.duration = self._duration_column()
        # STK names its targets outside the table, or not at all.
        if self.name is None and self.access is None and self.duration is None:
            self._refuse_unheaded_names(rows)
        times = (row.cell(column) for row in rows for column in (self.start, self.stop))
        self._date_order = date_order or find_date_order(times)
        self._mark = decimal_mark(row.cell(self.priority) for row in rows)
        for column in (self.start, self.stop):
            _check_clock(header.cell(column))

    def _refuse_unheaded_names(self, rows: list[Row]) -> None:
        """Names under a strange heading would be ignored, and all the windows become one task."""
        first = next((row for row in rows if is_time(row.cell(self.start))), Row(0, ()))
        for column, cell in enumerate(first.cells):
            known = column in (self.satellite, self.priority) or is_time(cell)
            if not known and any(map(str.isalpha, cell)):
                cause = "no column is headed as the targets' names"
                raise InputError(cause, f"If it is {self.header.cell(column)!r}, head it: name")

    def _duration_column(self) -> int | None:
        # In a planner's own table a duration may be that of the image, and not of the window.
        if self.priority is not None:
            return None
        pattern = r"duration ?[(\[](s|secs?|seconds)[)\]]"
        matches = (re.fullmatch(pattern, cell, re.IGNORECASE) for cell in self.header.cells)
        return next((column for column, match in enumerate(matches) if match), None)

    def window(self, row: Row) -> tuple[datetime, datetime]:
        stop = self._time(row, self.stop, "the stop")
        start = self._time(row, self.start, "the start")
        if self.duration is not None:
            stated = parse_seconds(row.cell(self.duration))
            seconds = (stop - start).total_seconds()
            if abs(seconds - stated) > 2:  # rounding, and perhaps a leap second
                cause = f"the window lasts {seconds:g} s, but its duration is given as {stated:g} s"
                remedy = "Export the report again, and do not save it from a spreadsheet."
                raise InputError(cause, remedy)
        return start, stop

    def priority_in(self, row: Row) -> float | None:
        if self.priority is None:
            return 1
        cell = row.cell(self.priority)
        return parse_number(cell, "the priority", self._mark) if cell else None

    def _time(self, row: Row, column: int | None, what: str) -> datetime:
        if heading_unit(self.header.cell(column)) in ("utc-mjd", "utcmodjulian"):
            return from_julian(parse_number(row.cell(column), what) + _GMAT_JULIAN_OFFSET)
        return parse_time(row.cell(column), what, self._date_order)


def parse_seconds(cell: str) -> float:
    return parse_number(cell, "the duration", "," if "," in cell else ".")


def _check_clock(heading: str) -> None:
    unit = heading_unit(heading)
    if _OTHER_CLOCKS.search(unit) or not _UTC_UNITS.fullmatch(unit):
        cause = f"the times under {heading!r} are not dates in UTC"
        raise InputError(cause, "Export the report in UTC: UTCG in STK, UTCGregorian in GMAT.")
