"""The Orbit Mean-Elements Message of CCSDS 502.0, as KVN, XML, a table or a JSON record."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from eosdsl.errors import InputError
from eosdsl.formats.elements.element_set import ElementSet, designator, satellite_name
from eosdsl.formats.tables.headings import (
    FILLER,
    QualifierError,
    bracketed,
    heading_key,
    without_remarks,
    words,
)
from eosdsl.formats.tables.numbers import parse_number
from eosdsl.formats.tables.rows import (
    TableRow,
    check_width,
    only_column,
    split_at_header,
    with_units,
)
from eosdsl.formats.times.cells import is_time
from eosdsl.formats.times.columns import TimeReader, read_time_format
from eosdsl.formats.xml_documents import parse_xml, text_of
from eosdsl.model.orbits.tle import (
    OtherTheoryError,
    catalogue_number,
    check_ephemeris_type,
    tle_lines,
)

_DEGREES = "deg", r"(deg(s|rees?)?)?"
# Each number's range, its unit, and the spellings of that unit once only its words are left.
_NUMBERS = {
    "MEAN_MOTION": (
        0.01,
        20,
        "rev/day",
        r"((r|rev|revolution|orbit|1)?s?(per|p)?(solar)?d(ay)?1?)?",
    ),
    "ECCENTRICITY": (0, 0.9999, "no unit", r"(1|none|no|na|nd|ratio|(unit|dimension)less)?"),
    "INCLINATION": (0, 180, *_DEGREES),
    "RA_OF_ASC_NODE": (-360, 360, *_DEGREES),
    "ARG_OF_PERICENTER": (-360, 360, *_DEGREES),
    "MEAN_ANOMALY": (-360, 360, *_DEGREES),
    "BSTAR": (-1000, 1000, "1/ER", r"((1|per|inverse)?(er|re|earthradi(i|us))1?)?"),
}
# The elements' other names and symbols, which say nothing of a unit.
_SYNONYMS = """
    n e i m b ω raan aop argument perigee drag term mean kozai teme epoch decimal
"""
_USUAL_RANGE = re.compile(r"\b0 ?(?:-|\.\.|to) ?(?:1|180|360)\b|(?<=M)0")
_SGP4_SETTINGS = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_KVN_START = re.compile(r"(?im)^[ \t]*(CCSDS_[A-Z]{3}_VERS|MEAN_MOTION)[ \t]*=")
_KVN_PAIR = re.compile(r"([A-Za-z]\w*)\s*=\s*(.*)")
_KVN_IGNORED = re.compile(r"(?i)COMMENT\b|#|\w+_(START|STOP)$|[-=]*$")


class Field(NamedTuple):
    """A value under its keyword as the file spells it, with any unit in brackets."""

    heading: str
    value: str


Fields = Mapping[str, Field]


def as_fields(pairs: Iterable[tuple[str, str]]) -> dict[str, Field]:
    """Headings with their values, filed by `heading_key`."""
    return {heading_key(heading): Field(heading, value) for heading, value in pairs}


def value_of(fields: Fields, keyword: str) -> str:
    """The value under an OMM keyword, however it is spelt; empty if there is none."""
    field = fields.get(heading_key(keyword))
    return field.value if field else ""


def is_kvn(text: str) -> bool:
    """Whether the text is a CCSDS message in lines of KEYWORD = value."""
    return bool(_KVN_START.search(text))


def from_kvn(text: str, date_order: str | None) -> list[ElementSet]:
    return [omm_set(fields, date_order, line) for line, fields in _messages(text)]


def _messages(text: str) -> Iterator[tuple[int, Fields]]:
    """Each message and its first line. A message ends where the next repeats its first keyword."""
    first, fields = 0, dict[str, Field]()
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        pair = _KVN_PAIR.fullmatch(content)
        if _KVN_IGNORED.match(content) or not (pair or fields):
            continue
        if not pair:
            remedy = "Write it as KEYWORD = value, or start it with COMMENT."
            raise InputError(f"{content[:40]!r} is not a line of an OMM", remedy, line=line)
        key = heading_key(pair[1])
        if re.fullmatch("ccsds(?!omm)...vers", key):
            cause = f"this is an {key[5:8].upper()}, which holds no mean elements"
            raise InputError(cause, "Give an OMM or a TLE.", line=line)
        if fields and key in ("ccsdsommvers", next(iter(fields))):
            yield first, fields
            fields = {}
        if key in fields:
            remedy = "Keep one, or start each message with CCSDS_OMM_VERS."
            raise InputError(f"{pair[1]} is given twice in one message", remedy, line=line)
        first = first if fields else line
        fields[key] = Field(pair[1], pair[2])
    if fields:
        yield first, fields


def from_xml(text: str, date_order: str | None) -> list[ElementSet]:
    root = parse_xml(text)
    if root.tag == "kml":
        raise InputError("this is KML, not orbital elements", "Give it with --targets.")
    return [
        omm_set(
            as_fields(
                (f"{each.tag.upper()} [{each.get('units', '')}]".removesuffix(" []"), text_of(each))
                for each in segment.iter()
                if not len(each)
            ),
            date_order,
        )
        for segment in root.iter("segment")
    ]


def is_header(row: TableRow) -> bool:
    return {"epoch", "meanmotion"} <= set(map(heading_key, row.cells))


def from_table(rows: list[TableRow], date_order: str | None) -> list[ElementSet]:
    header, body = split_at_header(rows, is_header)
    epoch, motion = (only_column(header, [key]) for key in ("epoch", "meanmotion"))
    if (
        body
        and not is_time(body[0].cell(epoch))
        and re.search("(?i)[a-df-z]", body[0].cell(motion))
    ):
        header = with_units(header, body.pop(0))
    times = _times(header.cell(epoch), [row.cell(epoch) for row in body], date_order)
    keys = list(map(heading_key, header.cells))
    sets = []
    for row in body:
        check_width(row, header)
        fields = dict(zip(keys, map(Field, header.cells, row.cells), strict=False))
        sets.append(omm_set(fields, date_order, row.line, times))
    return sets


def _times(heading: str, cells: list[str], date_order: str | None) -> TimeReader:
    return TimeReader([read_time_format(heading, bracketed(heading))], cells, date_order)


def omm_set(
    fields: Fields, date_order: str | None, line: int | None = None, times: TimeReader | None = None
) -> ElementSet:
    """`times` reads the epoch, where other records can show the order of its date."""
    number = catalogue_number(_whole(value_of(fields, "NORAD_CAT_ID")))
    return ElementSet(
        satellite_name(value_of(fields, "OBJECT_NAME"), number),
        number,
        designator(value_of(fields, "OBJECT_ID")),
        partial(_lines, fields, number, date_order, times),
        line,
    )


def _whole(cell: str) -> str:
    """The cell without the decimal zeros that a spreadsheet adds."""
    return re.sub(r"[.,]0+$", "", cell)


def check_theory(fields: Fields) -> None:
    """Raise OtherTheoryError unless the fields describe elements for plain SGP4."""
    for keyword, allowed in _SGP4_SETTINGS.items():
        setting = value_of(fields, keyword)
        if setting and setting.upper() not in allowed:
            remedy = f"Give elements for SGP4, where it is {allowed[0]}."
            raise OtherTheoryError(f"{keyword} is {setting!r}", remedy)
    for keyword in ("BTERM", "AGOM"):
        if re.match(r"[-+0.,]*[1-9]", value_of(fields, keyword)):
            raise OtherTheoryError.of(f"the elements have {keyword}, so they are for SGP4-XP")


def _lines(
    fields: Fields, number: int | None, date_order: str | None, times: TimeReader | None
) -> tuple[str, str]:
    """The fields, checked, as the two lines of a TLE."""
    check_theory(fields)
    check_ephemeris_type(_whole(value_of(fields, "EPHEMERIS_TYPE")), _number(fields, "MEAN_MOTION"))
    values = {keyword: _number(fields, keyword) for keyword in _NUMBERS}
    heading, written = fields.get("epoch", Field("EPOCH", ""))
    times = times or _times(heading, [written], date_order)
    epoch = times.time(written, "EPOCH", read_time_format(heading, bracketed(heading)))
    if not re.search(r"\d:\d\d:\d\d", written):
        cause = f"EPOCH is {written!r}, with no seconds: that is up to 450 km along the orbit"
        raise InputError(cause, "Download the file again, and do not save it from a spreadsheet.")
    if not 1957 <= epoch.year <= 2056:
        raise InputError(f"EPOCH is in the year {epoch.year}", "Give one from 1957 to 2056.")
    return tle_lines(number or 0, epoch, values)


def _number(fields: Fields, keyword: str) -> float:
    """The value of an element, checked against its range and any unit that is stated."""
    low, high, unit, spellings = _NUMBERS[keyword]
    heading, cell = fields.get(heading_key(keyword), Field(keyword, ""))
    for stated in filter(None, (bracketed(heading), bracketed(cell))):
        said = words(_USUAL_RANGE.sub(" ", without_remarks(stated)))
        said = [word for word in said if word not in FILLER and word not in _SYNONYMS.split()]
        if not re.fullmatch(spellings, "".join(said)):
            cause = f"{keyword} is in {stated.strip('()[]')!r}"
            raise QualifierError(cause, f"Give it with the unit of an OMM: {unit}.")
    value = parse_number(cell.removesuffix(bracketed(cell)).replace(",", "."), keyword)
    if not low <= value <= high:
        raise InputError(f"{keyword} is {cell}", f"Give a number from {low} to {high}.")
    return value
