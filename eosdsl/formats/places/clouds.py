"""A table of cloud cover by place and time."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.files import PathLike
from eosdsl.formats.places.angles import LATITUDE, LONGITUDE
from eosdsl.formats.places.coordinates import Coordinates, is_units_row
from eosdsl.formats.places.target import NAME_KEYS, Target, checked
from eosdsl.formats.tables.headings import (
    FILLER,
    Fit,
    QualifierError,
    Quantity,
    have_columns,
    plain,
    words,
)
from eosdsl.formats.tables.numbers import decimal_mark, parse_number
from eosdsl.formats.tables.rows import (
    TableRow,
    check_width,
    find_best_rows,
    find_column,
    is_blank,
    notes,
    quantity_column,
    read_content,
    split_at_header,
    with_units,
)
from eosdsl.formats.times.cells import is_time
from eosdsl.formats.times.periods import PeriodColumns, is_date
from eosdsl.model.arrays import Floats

_LONE_SAMPLE_SECONDS = 3600  # that a place's only time stands for: forecasts are mostly hourly
_OVERCAST = {
    **dict.fromkeys(("percent", "percentage", "pct", "pc", "perc", "prozent"), 100),
    **dict.fromkeys(("fraction", "frac"), 1),
    **dict.fromkeys(("okta", "oktas", "octa", "octas", "eighths"), 8),
    "tenths": 10,
}
_HARMLESS = FILLER | {"total", "mean", "average", "forecast", "area", "amount", "sky"}
_SCALE = re.compile(r"\b0 ?(?:-|\.\.|to) ?(100|10|8|1)\b")
_NAME_THE_SCALE = "Head it: cloud (%), cloud (fraction) or cloud (oktas)."
_FIRST, _LAST = {"start", "begin", "from"}, {"stop", "end", "to", "until"}
_OF_TIME = _FIRST | _LAST | {"time", "date", "datetime", "timestamp", "day", "hour", "valid"}
_OF_ISSUE = {"issue", "issued", "run", "init", "reference", "created", "updated", "generated"}


def _overcast(heading: str, qualifier: str) -> int | None:
    """The number that stands for a full cover, if a heading says."""
    text = plain(qualifier).replace("%", " percent ")
    scales = set(map(int, _SCALE.findall(text)))
    for word in words(_SCALE.sub(" ", text)):
        if word in _OVERCAST:
            scales.add(_OVERCAST[word])
        elif word not in _HARMLESS:
            raise QualifierError.unknown(heading, word, _NAME_THE_SCALE)
    if len(scales - {1}) > 1:
        raise QualifierError(f"{heading!r} names two scales", _NAME_THE_SCALE)
    return max(scales, default=None)  # `cloud fraction (%)` is in percent


_COVER = Quantity(
    ("cloudcover", "totalcloudcover", "cloudcoverage", "cloudiness", "clouds", "cloud", "tcc"),
    (),
    _overcast,
)


@dataclass(frozen=True)
class Forecast:
    """One place's `cover`, from 0 to 1, in periods that are in order and do not overlap.

    Times are POSIX seconds. A place has a `location` if its table has coordinates, else a `name`.
    """

    name: str
    location: tuple[float, float] | None
    starts: Floats
    stops: Floats
    cover: Floats

    def at(self, times: Floats) -> Floats:
        """The cover at these times, or NaN where the table gives none."""
        period = self.starts.searchsorted(times, side="right") - 1
        return np.where((period >= 0) & (times <= self.stops[period]), self.cover[period], np.nan)


class _CloudRow(NamedTuple):
    """A row's period, which is an instant if it stops where it starts."""

    start: float
    stop: float
    line: int
    cover: float


def read_clouds(path: PathLike, date_order: str | None = None) -> list[Forecast]:
    """The forecast for each place in a CSV or xlsx table."""
    with errors_at(path):
        content = read_content(path)
        found = find_best_rows(content, _is_header)
        if found is None:
            cause = "no row names a column of cloud cover, and one of names or two of coordinates"
            raise InputError(cause, "Start the table with a header, such as: name,time,cloud (%)")
        rows, fit = found
        header, body = split_at_header(rows, partial(_is_header, fit))
        if body and _is_units_row(header, body[0]):
            header = with_units(header, body.pop(0))
        if not body:
            raise InputError("the table of clouds has no rows", "Add some.")
        with errors_at(line=header.line):
            columns = _CloudColumns(
                header,
                body,
                notes(rows, header),
                date_order,
                is_workbook=not isinstance(content, str),
            )
        places: dict[tuple[str, tuple[float, float] | None], list[_CloudRow]] = defaultdict(list)
        for row in body:
            check_width(row, header)
            with errors_at(line=row.line):
                places[columns.place(row)].append(columns.period(row))
        return [Forecast(*place, *_periods(own)) for place, own in places.items()]


def place_key(name: str) -> str:
    """A name without regard to case, or to how its words are set apart."""
    return re.sub(r"[-_\s]+", " ", unicodedata.normalize("NFKC", name)).strip(" .").casefold()


def _is_header(fit: Fit, row: TableRow) -> bool:
    if not _COVER.columns(row.cells, fit):
        return False
    return find_column(row, NAME_KEYS) is not None or _has_coordinates(row)


def _has_coordinates(header: TableRow) -> bool:
    return have_columns(header.cells, (LATITUDE, LONGITUDE), Fit.NAMED)


def _is_units_row(header: TableRow, row: TableRow) -> bool:
    cell = row.cell(quantity_column(header, _COVER))
    if not is_blank(cell) and _COVER.understands(cell):
        return True
    return _has_coordinates(header) and is_units_row(header, row)


class _CloudColumns:
    """Where a table keeps the place, the time and the cover."""

    def __init__(
        self,
        header: TableRow,
        body: list[TableRow],
        notes: list[TableRow],
        date_order: str | None,
        *,
        is_workbook: bool,
    ) -> None:
        self._spellings: dict[str, str] = {}
        self._cover, self._name = quantity_column(header, _COVER), find_column(header, NAME_KEYS)
        self._coordinates = Coordinates(header, body, notes) if _has_coordinates(header) else None
        used = {self._cover, self._name, *(self._coordinates.columns if self._coordinates else ())}
        times = _time_columns(header, body[0], used)
        self._times = times and PeriodColumns(
            header, body, notes, times, used, date_order, is_workbook=is_workbook
        )
        cells = [row.cell(self._cover) for row in body]
        self._mark = decimal_mark(cell.rstrip("% ") for cell in cells)
        heading = header.cell(self._cover)
        if all(map(is_blank, cells)):
            raise InputError(f"the column {heading!r} has no values", "Fill it in.")
        self._overcast = _overcast(heading, _COVER.qualifier(heading) or "")
        if self._overcast is None:
            numbers = [row for row in body if "%" not in row.cell(self._cover)]
            largest = np.nanmax([0, *map(self._number, numbers)])
            if 0 < largest <= 10:
                cause = f"no value under {heading!r} is above {largest:g}, so its scale is unclear"
                raise InputError(cause, _NAME_THE_SCALE)

    def place(self, row: TableRow) -> tuple[str, tuple[float, float] | None]:
        if self._coordinates is None:
            if not row.cell(self._name):
                raise InputError("this row names no place", "Give the target's name in each row.")
            name = row.cell(self._name)
            return self._spellings.setdefault(place_key(name), name), None
        label = f"in row {row.line}"
        location = self._coordinates.location(row, label)
        checked(Target("", 1, *location), label, "check the order of the columns")
        return "", location

    def period(self, row: TableRow) -> _CloudRow:
        cell = row.cell(self._cover)
        overcast = 100 if "%" in cell else self._overcast or 100
        cover = self._number(row) / overcast
        if cover < 0 or cover > 1:
            remedy = f"Give a number from 0 to {overcast}, or correct the heading."
            raise InputError(f"the cloud cover is {cell}", remedy)
        if not self._times:
            return _CloudRow(-math.inf, math.inf, row.line, cover)
        start, stop = (self._times.time(row, end, "the time") for end in (0, 1))
        if start is None or stop is None:
            raise InputError("a time is empty", "Write it as 2026-05-31T11:00:00Z.")
        if stop < start:
            raise InputError("the period ends before it begins", "Correct it.")
        return _CloudRow(start.timestamp(), stop.timestamp(), row.line, cover)

    def _number(self, row: TableRow) -> float:
        cell = row.cell(self._cover)
        if is_blank(cell):
            return math.nan
        with errors_at(line=row.line):
            return parse_number(cell.removesuffix("%").strip(), "the cloud cover", self._mark)


def _time_columns(header: TableRow, row: TableRow, used: set[int | None]) -> tuple[int, int] | None:
    """The columns of the start and the stop, which are one for samples. None if there is none."""
    said = {
        column: own
        for column, heading in enumerate(header.cells)
        if column not in used
        and not (own := set(words(heading))) & (_OF_ISSUE | {"zone", "offset"})
        and (is_time(row.cell(column)) or is_date(row.cell(column)) or own & _OF_TIME)
    }
    first, last = ([c for c in said if said[c] & names] for names in (_FIRST, _LAST))
    if len(first) == len(last) == 1:
        return first[0], last[0]
    if len(said) > 1 or first or last:
        headings = " and ".join(repr(header.cells[column]) for column in said)
        remedy = "Give one column headed time, with the date in it, or two headed start and stop."
        raise InputError(f"it is unclear what period is meant by {headings}", remedy)
    return next(((column, column) for column in said), None)


def _periods(rows: Sequence[_CloudRow]) -> tuple[Floats, Floats, Floats]:
    """Starts, stops and covers. An instant stands for the times that are nearest to it."""
    distinct: dict[tuple[float, float, str], _CloudRow] = {}
    for row in sorted(rows):
        distinct.setdefault((row.start, row.stop, str(row.cover)), row)
    for earlier, later in pairwise(distinct.values()):
        if later.start < earlier.stop or later.start == earlier.start:
            cause = f"line {earlier.line} gives another cloud cover for this place and time"
            raise InputError(cause, "Keep one, or add a column headed time.", line=later.line)
    starts, stops, _, cover = np.array(list(distinct.values()), dtype=np.float64).T
    if (starts == stops).all():
        steps = np.diff(starts) if len(starts) > 1 else np.array([_LONE_SAMPLE_SECONDS])
        edges = np.concatenate([[starts[0] - steps[0]], starts, [starts[-1] + steps[-1]]])
        middles = (edges[:-1] + edges[1:]) / 2
        starts, stops = middles[:-1], middles[1:]
    return starts, stops, cover
