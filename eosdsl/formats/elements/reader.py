"""Orbital elements: TLE, and OMM in any of its forms. The content tells which."""

import re
from collections.abc import Iterator
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.elements import omm
from eosdsl.formats.elements.element_set import ElementSet, designator, satellite_name
from eosdsl.formats.files import tidy
from eosdsl.formats.json_documents import is_json, parse_json
from eosdsl.formats.tables.rows import Content, find_rows
from eosdsl.formats.xml_documents import is_xml
from eosdsl.model.orbits.tle import catalogue_number, check_tle

# A line shows by a long fraction or, if its fractions are padded, by the columns of its points.
_TLE_LINE = re.compile(
    r"[12] +[0-9A-Z]{1,5}[A-Z]? .*\d\.\d{4}"
    r"|1 [ 0-9A-Z]{5}[A-Z ] .{8} [ \d]{5}\.|2 [ 0-9A-Z]{5} [ \d]{3}\.[ \d]{8}\."
)


def find_elements(content: Content, date_order: str | None) -> list[ElementSet] | None:
    """The element sets in a file's content, or None if it is some other kind of file."""
    if isinstance(content, str):
        if is_json(content):
            return _from_json(parse_json(content), date_order)
        if is_xml(content):
            return omm.from_xml(content, date_order)
        if omm.is_kvn(content):
            return omm.from_kvn(content, date_order)
    if rows := find_rows(content, omm.is_header):
        return omm.from_table(rows, date_order)
    if isinstance(content, str):
        return list(_from_tle(content)) or None
    return None


def _from_tle(text: str) -> Iterator[ElementSet]:
    """Each pair of lines, under the name on the line above it if there is one."""
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    kinds = [line[0] if _TLE_LINE.match(line) else "" for _, line in lines]
    for index, (number, line) in enumerate(lines):
        before = kinds[index - 1] if index else None
        if kinds[index] == "1" or (kinds[index] == "2" and before != "1"):
            name = lines[index - 1][1] if before == "" else ""
            name = "" if name.startswith("#") else name.removeprefix("0 ")
            second = lines[index + 1][1] if index + 1 < len(lines) else ""
            yield _tle_set(name, (line, second), {}, number)


def _tle_set(
    name: str, given: tuple[str, str], fields: omm.Fields, line: int | None = None
) -> ElementSet:
    """A set given as two lines. `fields` are any OMM keywords that came with them."""

    def lines() -> tuple[str, str]:
        omm.check_theory(fields)
        return check_tle(*given)

    number = catalogue_number(given[0][2:7])
    return ElementSet(satellite_name(name, number), number, designator(given[0][9:17]), lines, line)


def _from_json(document: Any, date_order: str | None) -> list[ElementSet]:
    sets = []
    for entry in document if isinstance(document, list) else [document]:
        pairs = entry.items() if isinstance(entry, dict) else ()
        fields = omm.as_fields(
            (key, "" if value is None else tidy(str(value)).strip()) for key, value in pairs
        )
        first, second, name = (
            omm.value_of(fields, key) or omm.value_of(fields, other)
            for key, other in (("line1", "tleline1"), ("line2", "tleline2"), ("name", "objectname"))
        )
        if first and second and "meanmotion" not in fields:
            sets.append(_tle_set(name, (first, second), fields))
        elif "meanmotion" in fields or "meanelementtheory" in fields:
            sets.append(omm.omm_set(fields, date_order))
        else:
            remedy = "Give OMM records, or objects with line1 and line2. GeoJSON goes in --targets."
            raise InputError("this JSON holds something other than orbital elements", remedy)
    return sets
