"""A datum that is named outside the headings of the coordinates: in a title, or in a column."""

import re
from collections.abc import Iterator, Sequence

from eosdsl.errors import InputError
from eosdsl.formats.notices import notify
from eosdsl.formats.places.crs import NEAR_WGS84_NAME, is_near_wgs84
from eosdsl.formats.places.target import NAME_KEYS
from eosdsl.formats.tables.headings import words
from eosdsl.formats.tables.rows import TableRow, column_says, columns_of, find_column

_LABELS = r"datum|crs|srs|srid|wkid|epsg|ellipsoid|(?:reference|coordinate) ?system|prime meridian"
_LABELLED = re.compile(rf"(?i)(\w+ )?\b(?:{_LABELS})\b(?: is|[ :=])+([^,;()]+)|(\w+) datum\W*$")
_OTHER = re.compile(
    r"(?i)(?<![a-z])(?:(?:nad ?(?:19)?27|ed ?(?:19)?50|osgb(?: ?(?:19)?36)?|agd ?(?:19)?(?:66|84)"
    r"|sad ?69|psad ?56|nzgd ?(?:19)?49|gcj ?02|bd ?09|sk ?42|ch ?1903|dhdn)"
    r"|(?:pulkovo|bessel|clarke|airy) ?1[89]\d\d|north american (?:datum (?:of )?)?1927"
    r"|(?:tokyo|european) datum|(?:paris|ferro) meridian|(?:epsg|srid)\W*4\d{3}"
    r")(?![a-z\d])".replace(" ?", "[-_ ]?")
)
# Beside these, a datum may be that of the heights, or of the data before they were converted.
_HEIGHTS = re.compile(r"(?i)vert|height|elev|\balt|tid(?:e|al)|chart")
_FORMER = re.compile(
    r"(?i)conver|transform|reproj|orig|source|src|verbatim|former|\b(not|from|old)"
)


def check_datums(
    header: TableRow, body: Sequence[TableRow], notes: Sequence[str], *, is_stated: bool
) -> None:
    """Refuse another datum than WGS 84, or warn if it may not be that of the coordinates.

    `is_stated` means that the coordinates' own headings or format say WGS 84.
    """
    is_stated = is_stated or any(NEAR_WGS84_NAME.search(note.lower()) for note in notes)
    for said, context, datum in (*_in_notes(notes), *_in_columns(header, body)):
        if is_near_wgs84(datum):
            continue
        is_other = _OTHER.search(f"EPSG:{datum}" if datum.isdigit() else datum)
        if is_other and not is_stated and not _FORMER.search(context):
            cause = f"{said}, which is not WGS 84 or within metres of it"
            raise InputError(cause, "Export the coordinates as EPSG:4326.")
        notify(f"read the coordinates as WGS 84, though {said}")


def names_datums(heading: str) -> bool:
    """Whether a heading is such as `datum`, `EPSG` or `geodeticDatum`."""
    return bool(re.search(rf"\b({_LABELS})\b", " ".join(words(heading))))


def _in_notes(notes: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """The words for a message, the context and the name of each datum in a title."""
    for note in notes:
        names = [found[0] for found in _OTHER.finditer(note)] or [
            (found[2] or found[3]).strip()
            for found in _LABELLED.finditer(note)
            if not _HEIGHTS.search(found[0]) and not NEAR_WGS84_NAME.search(note.lower())
        ]
        for name in filter(_may_be_datum, names):
            yield f"the title says {name!r}", note, name


def _in_columns(header: TableRow, body: Sequence[TableRow]) -> Iterator[tuple[str, str, str]]:
    """As `_in_notes`, for each column that is headed as one of datums, or holds only datums."""
    named = columns_of(lambda c: _OTHER.match(c) or NEAR_WGS84_NAME.match(c.lower()), header, body)
    held = set(named) - {find_column(header, NAME_KEYS)}
    for column, heading in enumerate(header.cells):
        spelt = " ".join(words(heading))
        if (column in held or names_datums(heading)) and not _HEIGHTS.search(spelt):
            cells = dict.fromkeys(row.cell(column) for row in body)
            others = [cell for cell in cells if _may_be_datum(cell) and not is_near_wgs84(cell)]
            if others:
                worst = next(filter(_OTHER.search, others), others[0])
                yield column_says(header, column, worst), spelt, worst


def _may_be_datum(text: str) -> bool:
    """In German, a Datum is a date."""
    is_code = re.fullmatch(r"(?!19|20)\d{4,6}", text)
    return bool(is_code or re.match(r"(?i)(?!greenwich|geographic$|geodetic$)[a-z]{2}", text))
