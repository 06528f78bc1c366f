"""Reports on a grid of points: STK's coverage export, and OrbitPy's access file."""

import math
import re
from collections.abc import Iterator
from datetime import timedelta

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.places.coordinates import Coordinates
from eosdsl.formats.reports.report import EXPORT_AGAIN, Contact, Report
from eosdsl.formats.tables.headings import heading_key
from eosdsl.formats.tables.numbers import parse_number
from eosdsl.formats.tables.rows import (
    Content,
    TableRow,
    check_width,
    find_column,
    find_rows,
    split_at_header,
)
from eosdsl.formats.times.cells import from_julian, parse_time


def find_coverage(text: str) -> Report | None:
    """STK's coverage export, or None if this is some other text."""
    if not re.match(r"\s*(stk\.v\S+\s+)?COV\s+\d", text, re.IGNORECASE):
        return None
    coverage = _Coverage()
    for line, content in enumerate(text.split("\n"), 1):
        with errors_at(line=line):
            if words := content.split():
                coverage.read(line, words)
    coverage.close_point()
    if coverage.points_due:
        raise InputError("the number of points differs from NumPtsInRegion", EXPORT_AGAIN)
    return Report(coverage.contacts)


class _Coverage:
    """A coverage export, read line by line: settings, then rows of asset, start and stop."""

    def __init__(self) -> None:
        self.settings: dict[str, str] = {}
        self.assets: dict[str, str] = {}
        self.contacts: list[Contact] = []
        self.points_due = self.accesses_due = 0.0

    def read(self, line: int, words: list[str]) -> None:
        key, value = words[0].lower(), " ".join(words[1:])
        if not key.isdigit():
            self._set(key, value)
        elif "pointnumber" in self.settings:
            self.accesses_due -= 1
            self.contacts.append(self._contact(line, words))
        else:
            self.assets[key] = value.removeprefix("Satellite/").partition("/")[0]

    def close_point(self) -> None:
        """Check that the last point had as many accesses as it stated."""
        if self.accesses_due:
            point = self.settings.get("pointnumber", "")
            cause = f"the accesses of point {point} differ from its NumberOfAccesses"
            raise InputError(cause, EXPORT_AGAIN)

    def _set(self, key: str, value: str) -> None:
        if key == "pointnumber":
            self.close_point()
            self.points_due -= 1
            self.settings |= {"lat": "", "lon": ""}
        elif key == "numptsinregion":
            self.points_due += parse_number(value, "NumPtsInRegion")
        elif key == "numberofaccesses":
            self.accesses_due += parse_number(value, "NumberOfAccesses")
        self.settings[key] = value

    def _contact(self, line: int, words: list[str]) -> Contact:
        if len(words) != 3 or words[0] not in self.assets:
            raise InputError("this is not a listed asset, a start and a stop", EXPORT_AGAIN)
        epoch = parse_time(self.settings.get("epochtime", ""), "EpochTime")
        start, stop = (epoch + timedelta(seconds=parse_number(w, "a time")) for w in words[1:])
        north, east = (math.degrees(parse_number(self.settings[k], k)) for k in ("lat", "lon"))
        name = f"{self.settings.get('regionname', 'point')} {self.settings['pointnumber']}"
        location = round(north, 6), round((east + 180) % 360 - 180, 6)
        return Contact(self.assets[words[0]], name, start, stop, line, location=location)


def find_orbitpy(content: Content) -> Report | None:
    """OrbitPy's access file, or None if this is some other content."""
    rows = find_rows(content, _is_orbitpy_header)
    if rows is None:
        return None
    header, body = split_at_header(rows, _is_orbitpy_header)
    prose = "\n".join(",".join(row.cells) for row in rows if row.line < header.line)
    epoch, step = _stated(prose, "Epoch [JDUT1]"), _stated(prose, "Step size [s]")
    return Report(list(_orbitpy_contacts(header, body, epoch, step)), step)


def _is_orbitpy_header(row: TableRow) -> bool:
    return {"timeindex", "gpindex"} <= set(map(heading_key, row.cells))


def _stated(prose: str, what: str) -> float:
    """The number in the line `<what> is <number>` above the header."""
    found = re.search(rf"{re.escape(what)} is (\S+)", prose, re.IGNORECASE)
    if not found:
        raise InputError(f"the line '{what} is ...' is missing", EXPORT_AGAIN)
    return parse_number(found[1].replace(",", "."), what)


def _orbitpy_contacts(
    header: TableRow, body: list[TableRow], epoch: float, step: float
) -> Iterator[Contact]:
    index, point = (find_column(header, [key]) for key in ("timeindex", "gpindex"))
    coordinates = Coordinates(header, body, ())
    for row in body:
        with errors_at(line=row.line):
            check_width(row, header)
            steps = parse_number(row.cell(index), "the time index")
            moment = from_julian(epoch) + timedelta(seconds=steps * step)
            name = f"point {parse_number(row.cell(point), 'the GP index'):.0f}"
            location = coordinates.location(row, f"of {name}")
        yield Contact("", name, moment, moment, row.line, location=location)
