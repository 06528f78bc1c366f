"""Ground stations in a list of places, where a table may give each its least elevation."""

from functools import partial

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.files import PathLike
from eosdsl.formats.places.reader import read_targets
from eosdsl.formats.places.table import is_header
from eosdsl.formats.places.target import Target
from eosdsl.formats.tables.headings import FILLER, QualifierError, plain, words
from eosdsl.formats.tables.numbers import decimal_mark, parse_number
from eosdsl.formats.tables.rows import (
    TableRow,
    find_best_rows,
    is_blank,
    read_content,
    split_at_header,
)

_ELEVATION = {"elevation", "elev", "el"}
_LEAST = {"min", "minimum", "cutoff"}
_DEGREES = {"deg", "degree", "degrees"}
_HARMLESS = FILLER | _ELEVATION | _LEAST | _DEGREES | {"mask", "angle", "horizon", "antenna"}


def read_stations(path: PathLike) -> list[tuple[Target, float | None]]:
    """Each place, with its least elevation in degrees if the list gives one."""
    places = read_targets(path)
    with errors_at(path):
        found = None if places[0].line is None else find_best_rows(read_content(path), is_header)
        if found is None:
            return [(place, None) for place in places]
        header, body = split_at_header(found[0], partial(is_header, found[1]))
        column = _mask_column(header)
        cells = {row.line: row.cell(column).rstrip("° ") for row in body}
        mark = decimal_mark(cells.values())
        return [(place, _mask(cells[place.line or 0], mark, place)) for place in places]


def _mask_column(header: TableRow) -> int | None:
    found = []
    for column, heading in enumerate(header.cells):
        said = set(words(plain(heading).replace("°", " deg ")))
        if "mask" in said or (said & _ELEVATION and said & (_LEAST | _DEGREES)):
            with errors_at(line=header.line):
                for word in sorted(said - _HARMLESS):
                    raise QualifierError.unknown(heading, word, "Head it: min elevation (deg)")
            found.append(column)
    if len(found) > 1:
        raise InputError("two columns give the least elevation", "Keep one.", line=header.line)
    return next(iter(found), None)


def _mask(cell: str, mark: str | None, place: Target) -> float | None:
    if is_blank(cell):
        return None
    what = f"the least elevation {place.label}"
    with errors_at(line=place.line):
        if not 0 <= (degrees := parse_number(cell, what, mark)) <= 90:
            raise InputError(f"{what} is {cell}", "Give degrees from 0 to 90.")
    return degrees
