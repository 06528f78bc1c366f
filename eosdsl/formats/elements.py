"""Orbital elements: TLE, and OMM as JSON, CSV or XML."""

import io
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from eosdsl.errors import InputError, MissingExtraError
from eosdsl.formats import tables
from eosdsl.formats.files import tidy
from eosdsl.formats.json_documents import parse_json
from eosdsl.formats.numbers import parse_number
from eosdsl.formats.tables import Row, heading_key
from eosdsl.formats.times import find_date_order, parse_time
from eosdsl.formats.tle import catalogue_number, check_tle, tle_lines

_RANGES = {
    "MEAN_MOTION": (0.01, 20),
    "ECCENTRICITY": (0, 0.9999),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
    "BSTAR": (-1000, 1000),
}
_SGP4_SETTINGS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_TLE_LINE = re.compile(r"([12]) +[0-9A-Z]{1,5}[A-Z]? .*\d\.\d{4}")


@dataclass(frozen=True)
class ElementSet:
    """One entry of a file. `lines()` checks it, so that a bad entry spoils no other."""

    name: str
    number: int | None
    lines: Callable[[], tuple[str, str]]
    line: int | None = None


def find_elements(content: str | tables.Sheets, date_order: str | None) -> list[ElementSet] | None:
    """The element sets in a file's content, or None if it is some other kind of file."""
    if isinstance(content, str):
        if re.match(r"\s*(\{|\[\s*[{\]])", content):
            return _from_json(parse_json(content), date_order)
        if re.match(r"\s*<[?!a-zA-Z]", content):
            return _from_xml(content)
    if rows := tables.find_rows(content, _is_omm_header):
        return _from_table(rows, date_order)
    if isinstance(content, str):
        return list(_from_tle(content)) or None
    return None


def _from_tle(text: str) -> Iterator[ElementSet]:
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    kinds = [match[1] if (match := _TLE_LINE.match(line)) else "" for _, line in lines]
    for index, (number, line) in enumerate(lines):
        before = kinds[index - 1] if index else None
        if kinds[index] == "1" or (kinds[index] == "2" and before != "1"):
            name = lines[index - 1][1] if before == "" else ""
            name = "" if name.startswith("#") else name.removeprefix("0 ")
            second = lines[index + 1][1] if index + 1 < len(lines) else ""
            yield _tle_set(name, line, second, number)


def _tle_set(name: str, first: str, second: str, line: int | None = None) -> ElementSet:
    def lines() -> tuple[str, str]:
        check_tle(first, second)
        return first, second

    number = catalogue_number(first[2:7])
    return ElementSet(_name(name, number), number, lines, line)


def _name(given: str, number: int | None) -> str:
    return " ".join(given.split()) or str(number or "satellite")


def _is_omm_header(row: Row) -> bool:
    return {"epoch", "meanmotion"} <= set(map(heading_key, row.cells))


def _from_table(rows: list[Row], date_order: str | None) -> list[ElementSet]:
    header, body = tables.split_at_header(rows, _is_omm_header)
    keys = list(map(heading_key, header.cells))
    date_order = date_order or find_date_order(row.cell(keys.index("epoch")) for row in body)
    for row in body:
        tables.check_width(row, header)
    return [
        _omm_set(dict(zip(keys, row.cells, strict=False)), row.line, date_order) for row in body
    ]


def _from_json(document: Any, date_order: str | None) -> list[ElementSet]:
    sets = []
    for entry in document if isinstance(document, list) else [document]:
        pairs = entry.items() if isinstance(entry, dict) else ()
        fields = {
            heading_key(key): "" if value is None else tidy(str(value)).strip()
            for key, value in pairs
        }
        first, second = (fields.get(f"line{n}", fields.get(f"tleline{n}")) for n in (1, 2))
        if "meanmotion" in fields:
            sets.append(_omm_set(fields, None, date_order))
        elif first and second:
            sets.append(_tle_set(fields.get("name", fields.get("objectname", "")), first, second))
        else:
            remedy = "Give OMM records, or objects with line1 and line2. GeoJSON goes in --targets."
            raise InputError("this JSON holds something other than orbital elements", remedy)
    return sets


def _from_xml(text: str) -> list[ElementSet]:
    try:
        from defusedxml import DefusedXmlException, ElementTree
    except ImportError:
        raise MissingExtraError.for_extra("orbits", "Reading XML") from None
    # The text is decoded already, whatever encoding it declares.
    undeclared = re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text)
    sets, fields = [], {}
    try:
        for _, element in ElementTree.iterparse(io.StringIO(undeclared)):
            key = heading_key(element.tag.rpartition("}")[2])
            fields[key] = (element.text or "").strip()
            if key == "segment":
                sets.append(_omm_set(fields))
                fields = {}
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML ({error})", "Download it again.") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities", "Give plain OMM.") from None
    return sets


def _omm_set(
    fields: Mapping[str, str], line: int | None = None, date_order: str | None = None
) -> ElementSet:
    number = catalogue_number(re.sub(r"[.,]0+$", "", fields.get("noradcatid", "")))
    name = _name(fields.get("objectname", ""), number)
    return ElementSet(name, number, partial(_omm_lines, fields, number, date_order), line)


def _omm_lines(
    fields: Mapping[str, str], number: int | None, date_order: str | None
) -> tuple[str, str]:
    for keyword, allowed in _SGP4_SETTINGS.items():
        setting = fields.get(heading_key(keyword))
        if setting and setting.upper() not in allowed:
            remedy = f"Give elements for SGP4, where it is {allowed[0]}."
            raise InputError(f"{keyword} is {setting!r}", remedy)
    values = {}
    for keyword, (low, high) in _RANGES.items():
        cell = fields.get(heading_key(keyword), "")
        values[keyword] = parse_number(cell.replace(",", "."), keyword)
        if not low <= values[keyword] <= high:
            raise InputError(f"{keyword} is {cell}", f"Give a number from {low} to {high}.")
    written = fields.get("epoch", "")
    epoch = parse_time(written, "EPOCH", date_order or find_date_order([written]))
    if not re.search(r"\d:\d\d:\d\d", written):
        cause = f"EPOCH is {written!r}, with no seconds: that is up to 450 km along the orbit"
        raise InputError(cause, "Download the file again, and do not save it from a spreadsheet.")
    if not 1957 <= epoch.year <= 2056:
        raise InputError(f"EPOCH is in the year {epoch.year}", "Give one from 1957 to 2056.")
    return tle_lines(number or 0, epoch, values)
