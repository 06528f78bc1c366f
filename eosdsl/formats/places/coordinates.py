"""The latitudes and longitudes of a table, with all that the table says about them."""

import re
from collections.abc import Iterator, Sequence

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.places.angles import DIRECTIONS, LATITUDE, LONGITUDE, read_angle
from eosdsl.formats.tables.headings import Fit, heading_key, words
from eosdsl.formats.tables.numbers import is_decimal, parse_coordinate
from eosdsl.formats.tables.rows import TableRow, quantity_column

_AXES = {"NS": LATITUDE, "EW": LONGITUDE}
_PARTS = ({"m", "min", "mins", "minute", "minutes"}, {"s", "sec", "secs", "second", "seconds"})
_HEMISPHERE = re.compile(r"(hem[a-z]*|dir|direction|ref|sign|h|n(or)?s|e(or)?w|we|sn)(ns|ew)?")
# What a title says of the coordinates, as opposed to where the places are.
_UNIT = re.compile(
    r"(?<!from )\b(?:(?P<axis>lat|lon)[a-z]*|coordinates|units):? (?:are |is |given )*(?:in )?"
    r"(?P<unit>(?:deg|°|rad|arc)(?:(?! (?:and )?(?:lat|lon))[^,;.()])*)",
    re.IGNORECASE,
)
_OPPOSITES = (("north", "south"), ("east", "west"))
_SIGN_PHRASE = re.compile(
    r"\b(?:(?:(?:posi|nega)tive|north|south|east|west|is|are|and|to|the|for|values)\b[-=:/ ]*)+",
    re.IGNORECASE,
)


class Coordinates:
    """The two coordinates under a header. `notes` are the table's title and comments."""

    def __init__(self, header: TableRow, body: Sequence[TableRow], notes: Sequence[str]) -> None:
        with errors_at(line=header.line):
            self._north, self._east = (_Axis(axis, header, body, notes) for axis in _AXES)
        self.columns = {*self._north.columns, *self._east.columns}

    def location(self, row: TableRow, label: str) -> tuple[float, float]:
        """Degrees north and east. `label` names the place in errors."""
        return (
            self._north.degrees(row, f"the latitude {label}"),
            self._east.degrees(row, f"the longitude {label}"),
        )


def is_units_row(header: TableRow, row: TableRow) -> bool:
    """Whether the row below the header holds units, such as `degrees_north`, and no place."""
    cells = {a: row.cell(q.columns(header.cells, Fit.NAMED)[0]) for a, q in _AXES.items()}
    # Between spaces an empty cell does not show, so one unit alone may be under the wrong heading.
    if not (all(cells.values()) or (any(cells.values()) and not row.cells[0])):
        return False
    if set(cells.values()) == {"-"}:  # no unit, or else a place that lacks its coordinates
        return row.cells[0] in ("", "-") and not re.search(r"\d", "".join(row.cells))
    return all(_AXES[axis].understands(c) and not _is_angle(c, axis) for axis, c in cells.items())


def _is_angle(cell: str, hemispheres: str) -> bool:
    try:
        parse_coordinate(cell, "", hemispheres)
    except InputError:
        return False
    return True


def _reversed_signs(note: str) -> Iterator[str]:
    """Phrases such as `positive west`. In `negative west positive east` the words pair in order."""
    for found in _SIGN_PHRASE.finditer(note):
        said = words(found[0])
        signs = [word for word in said if word.endswith("tive")]
        directions = [word for word in said if word in DIRECTIONS]
        if len(signs) == 1 and not any({a, b} <= set(said) for a, b in _OPPOSITES):
            signs *= len(directions)
        if len(signs) == len(directions):
            for sign, direction in zip(signs, directions, strict=True):
                if (sign == "positive") == (direction in ("south", "west")):
                    yield f"{sign} {direction}"


class _Axis:
    """A column of degrees, and any columns of its minutes, seconds and hemisphere."""

    def __init__(
        self, hemispheres: str, header: TableRow, body: Sequence[TableRow], notes: Sequence[str]
    ) -> None:
        self._hemispheres, self._quantity = hemispheres, _AXES[hemispheres]
        column = self._find_degrees(header, body)
        heading = self._whole_heading(column, header, body)
        for stated in self._stated_in(notes):
            heading += f" ({stated})"
        self._angle = read_angle(hemispheres, heading, self._quantity.qualifier(heading) or "")
        self._parts = self._find_parts(column, header, body)
        self._letters = self._find_letters(header, body)
        self.columns = [*self._parts, *([] if self._letters is None else [self._letters])]

    def degrees(self, row: TableRow, what: str) -> float:
        """The row's degrees north or east, from all of this axis's columns."""
        cell = row.cell(self._parts[0])
        if cell and len(self._parts) > 1:
            cell = " ".join([cell, *(row.cell(column) or "0" for column in self._parts[1:])])
        value = self._angle.degrees(cell, what)
        letter = self._letter(row.cell(self._letters))
        if not letter:
            return value
        negative = letter == self._hemispheres[1]
        if (value < 0 and not negative) or (value > 0 and negative and self._is_settled(cell)):
            cause = f"{what} is {cell!r}, but its hemisphere is {row.cell(self._letters)!r}"
            raise InputError(cause, "Correct one of them.")
        return -abs(value) if negative else value

    def _is_settled(self, cell: str) -> bool:
        """Whether the heading or the cell already says which hemisphere is meant."""
        return self._angle.reversed or self._hemispheres[0] in cell.upper()

    def _find_degrees(self, header: TableRow, body: Sequence[TableRow]) -> int:
        found = self._quantity.columns(header.cells, Fit.NAMED)
        if not found:
            raise InputError("a column of coordinates is missing", "Head them lat and lon.")
        if not set(found) <= set(self._find_parts(found[0], header, body)):
            quantity_column(header, self._quantity)  # refuses two columns of one thing
        return found[0]

    def _whole_heading(self, column: int, header: TableRow, body: Sequence[TableRow]) -> str:
        """A separator may have cut a heading, as in `lon (deg, W)`, leaving spare columns."""
        heading = header.cells[column]
        spare = len(header.cells) - max((len(row.cells) for row in body), default=0)
        tail = header.cells[column + 1 : column + 1 + spare]
        is_open = re.search(r"[(\[][^)\]]*$", heading)
        if not tail or not (is_open or tail[0].startswith(("(", "[")) or self._is_word(tail[0])):
            return heading
        if column + 1 + spare == len(header.cells):
            is_ours = not self._is_word(tail[0]) or self._quantity.understands(" ".join(tail))
            return " ".join([heading, *tail]) if is_ours else heading
        if self._letter(body[0].cell(column + 1) if body else "") or words(tail[0]) == ["deg"]:
            return heading
        cause = f"{tail[0]!r} may be a part of the heading {heading!r}, or a column of its own"
        raise InputError(cause, "Set columns apart by commas, and put quotes round the heading.")

    def _is_word(self, heading: str) -> bool:
        """Whether this heading is only a direction or a unit, and so may be part of another."""
        return bool(self._letter(heading)) or heading.casefold() in ("deg", "rad", "radians")

    def _stated_in(self, notes: Sequence[str]) -> list[str]:
        """What a title such as `Longitudes are positive west` says of this axis."""
        units = (
            phrase
            for note in notes
            for found in _UNIT.finditer(note)
            if (found["axis"] or "").lower() in ("", *self._quantity.names)
            for phrase in re.split(r" (?=deg|and )", found["unit"])
        )
        signs = (phrase for note in notes for phrase in _reversed_signs(note))
        return [phrase for phrase in (*units, *signs) if self._quantity.understands(phrase)]

    def _find_parts(self, column: int, header: TableRow, body: Sequence[TableRow]) -> list[int]:
        """The column, and those after it if they hold its minutes and seconds."""
        parts = [column]
        # Beside a maximum, `min` is a minimum.
        if any("max" in words(self._quantity.qualifier(cell) or "") for cell in header.cells):
            return parts
        for names in _PARTS:
            heading = header.cell(parts[-1] + 1)
            said = self._said(heading, header)
            if len(said) != 1 or said[0] not in names:
                break
            whole = all(re.fullmatch(r"\W?\d+", row.cell(parts[-1])) for row in body)
            if not (whole and all(is_decimal(row.cell(parts[-1] + 1) or "0") for row in body)):
                break
            parts.append(parts[-1] + 1)
        return parts

    def _find_letters(self, header: TableRow, body: Sequence[TableRow]) -> int | None:
        """The column that gives each row's hemisphere, if there is one."""
        for column, heading in enumerate(header.cells):
            said = "".join(self._said(heading, header))
            is_ours = self._quantity.qualifier(heading) is not None or column == self._parts[-1] + 1
            is_ours = is_ours and bool(_HEMISPHERE.fullmatch(said) or not heading)
            if is_ours or self._names_hemisphere(heading):
                cells = [cell for row in body if (cell := row.cell(column))]
                if cells and all(map(self._letter, cells)):
                    return column
        return None

    def _said(self, heading: str, header: TableRow) -> list[str]:
        """The words of a column that goes with ours. A bare `min` does only if both have one."""
        qualifier = self._quantity.qualifier(heading)
        if qualifier is None and header.cells.count(heading) > 1:
            return words(heading)
        return words(qualifier or "")

    def _names_hemisphere(self, heading: str) -> bool:
        one, other = self._hemispheres[0].lower(), self._hemispheres[1].lower()
        return bool(
            re.fullmatch(rf"hem(i\w*)?|{one}(or)?{other}|{other}{one}", heading_key(heading))
        )

    def _letter(self, cell: str) -> str:
        """The hemisphere of this axis that a cell names, or an empty text."""
        if re.fullmatch("[NS][EW]", cell):
            return cell[self._hemispheres == "EW"]
        letter = DIRECTIONS.get(cell.casefold(), "")
        return letter if letter in self._hemispheres else ""
