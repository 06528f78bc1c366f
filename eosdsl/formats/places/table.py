"""Targets in a table: CSV or xlsx."""

import re
from functools import partial

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import notify
from eosdsl.formats.places.angles import LATITUDE, LONGITUDE
from eosdsl.formats.places.coordinates import Coordinates, is_units_row
from eosdsl.formats.places.crs import NEAR_WGS84_NAME
from eosdsl.formats.places.requests import RequestColumns, RequestHeadings
from eosdsl.formats.places.target import NAME_KEYS, Target, checked
from eosdsl.formats.tables.headings import (
    FILLER,
    Fit,
    QualifierError,
    Quantity,
    have_columns,
    heading_key,
    plain,
    words,
)
from eosdsl.formats.tables.numbers import decimal_mark, is_decimal, parse_coordinate, parse_number
from eosdsl.formats.tables.priorities import priority_column
from eosdsl.formats.tables.rows import (
    Content,
    TableRow,
    check_width,
    find_best_rows,
    find_column,
    notes,
    split_at_header,
    with_units,
)
from eosdsl.model.scalars import name_text
from eosdsl.model.task import HIGHEST, LOWEST

_SUMMARY = re.compile(r"(?i)(grand |sub)?(total[es]?|sum|summe|gesamt|average|mean):?")
_METRES = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters", "masl", "mamsl"), 1),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
}
# The geoid is within about 100 m of the ellipsoid, which moves no window.
_SURFACES = """
    above mean sea level msl amsl asl a s l hae ellipsoid ellipsoidal geoid geodetic
    ground target site station
"""


def _metres(heading: str, qualifier: str) -> float:
    """The metres in the unit of an altitude."""
    said = words(NEAR_WGS84_NAME.sub(" ", plain(qualifier).lower()).replace("°", " deg "))
    units = [word for word in said if word not in FILLER and word not in _SURFACES.split()]
    for word in units:
        if word not in _METRES or _METRES[word] != _METRES[units[0]]:
            raise QualifierError.unknown(heading, word, "Head it (m), (km) or (ft).")
    return _METRES[units[0]] if units else 1


_ALTITUDE = Quantity(("altitude", "alt", "elevation", "elev", "height"), ("m",), _metres)


def read_table(
    content: Content, priority: str | None, headings: RequestHeadings | None
) -> list[Target]:
    """A target for each row. `priority` names the column of priorities; without it all are 1."""
    found = find_best_rows(content, is_header)
    if found is None:
        cause = "no row names a column of latitudes and one of longitudes"
        raise InputError(cause, "Start the table with a header, such as: name,latitude,longitude")
    rows, fit = found
    header, body = split_at_header(rows, partial(is_header, fit))
    if body and is_units_row(header, body[0]):
        header = with_units(header, body.pop(0))
    while len(body) > 1 and _is_summary(body[-1], body[:-1], header):
        notify(f"left out row {body.pop().line}: it sums up the rows above it")
    columns = _TargetColumns(
        header,
        body,
        notes(rows, header),
        priority,
        headings,
        is_workbook=not isinstance(content, str),
    )
    targets = []
    for row in body:
        check_width(row, header)
        with errors_at(line=row.line):
            targets.append(columns.target(row))
    return targets


def is_header(fit: Fit, row: TableRow) -> bool:
    """Whether a row names a column of latitudes and one of longitudes."""
    return have_columns(row.cells, (LATITUDE, LONGITUDE), fit)


def _is_summary(row: TableRow, above: list[TableRow], header: TableRow) -> bool:
    """Whether a row is a spreadsheet's total or mean. A place may be named Total too."""
    if not any(map(_SUMMARY.fullmatch, row.cells)):
        return False
    places = [each for each in above if not any(map(_SUMMARY.fullmatch, each.cells))]
    for quantity in (LATITUDE, LONGITUDE):
        column = quantity.columns(header.cells, Fit.NAMED)[0]
        if not row.cell(column):
            continue
        cells = [each.cell(column) for each in (row, *places)]
        if not places or not all(map(is_decimal, cells)):
            return False
        stated, *values = (parse_coordinate(cell, "a coordinate", "") for cell in cells)
        # A sum or a mean may be shown with only two decimals.
        if all(abs(stated - sum(values) / count) > 0.01 for count in (1, len(values))):
            return False
    return True


class _TargetColumns:
    """Where a table keeps each thing, and how it writes numbers."""

    def __init__(
        self,
        header: TableRow,
        body: list[TableRow],
        notes: list[TableRow],
        priority: str | None,
        headings: RequestHeadings | None,
        *,
        is_workbook: bool,
    ) -> None:
        self.coordinates = Coordinates(header, body, notes)
        self.priority = priority_column(header, priority)
        self.asked = headings.columns(header) if headings else {}
        self.name = find_column(header, NAME_KEYS)
        if self.name is None and body:
            self.name = self._first_text(body[0])
        altitude = next(iter(_ALTITUDE.columns(header.cells, Fit.UNDERSTOOD)), None)
        digits = "".join(row.cell(column) for row in body for column in self.coordinates.columns)
        marks = set(digits) & set(".,")
        usual = marks.pop() if len(marks) == 1 else None
        self.marks = {
            column: decimal_mark(row.cell(column) for row in body) or usual
            for column in (self.priority, altitude)
            if column is not None
        }
        used = {*self.coordinates.columns, self.priority, self.name, altitude}
        order = headings.date_order if headings else None
        self.requests = RequestColumns(
            header, body, self.asked, order, notes, used, usual, is_workbook=is_workbook
        )
        self.altitude: int | None = None
        self.metres: float = 0
        if altitude is not None and altitude != self.priority:
            self._use_altitude(altitude, header.cells[altitude], body)

    def _use_altitude(self, column: int, heading: str, body: list[TableRow]) -> None:
        """Altitudes are optional, so a column that may hold something else is left, and told."""
        qualifier = _ALTITUDE.qualifier(heading) or ""
        try:
            metres = _metres(heading, qualifier)
            if heading_key(heading) not in _ALTITUDE.keys or len(words(qualifier)) > 1:
                for row in body:
                    what = f"cell in row {row.line} under {heading!r}"
                    if not LOWEST <= self._number(row, column, what) * metres <= HIGHEST:
                        raise InputError(f"the {what} is out of range")
        except InputError as error:
            notify(f"every altitude is 0, as {error.cause}")
        else:
            self.altitude, self.metres = column, metres

    def _first_text(self, row: TableRow) -> int | None:
        """The first spare column with letters, which gives the names if none is headed so."""
        used = {*self.coordinates.columns, self.priority, *self.asked.values()}
        others = set(range(len(row.cells))) - used
        return min((c for c in others if any(map(str.isalpha, row.cells[c]))), default=None)

    def target(self, row: TableRow) -> Target:
        name = row.cell(self.name) or f"row {row.line}"
        label = f"of {name_text(name)} in row {row.line}"
        target = Target(
            name,
            1 if self.priority is None else self._number(row, self.priority, f"priority {label}"),
            *self.coordinates.location(row, label),
            self._number(row, self.altitude, f"altitude {label}") * self.metres,
            self.requests.request(row, label),
            label,
            row.line,
        )
        return checked(target, label, "check the order of the columns")

    def _number(self, row: TableRow, column: int | None, what: str) -> float:
        if column is None or not row.cell(column):
            return 0
        return parse_number(row.cell(column), f"the {what}", self.marks[column])
