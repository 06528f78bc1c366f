"""The latitudes and longitudes of a table, with all that the table says about them."""

import re
from collections.abc import Sequence
from functools import cached_property

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import notify
from eosdsl.formats.places.angles import (
    DIRECTIONS,
    LATITUDE,
    LONGITUDE,
    Angle,
    can_be_in,
    read_angle,
    unit_named,
)
from eosdsl.formats.places.crs import NEAR_WGS84_NAME
from eosdsl.formats.places.datums import check_datums
from eosdsl.formats.places.target import NAME_KEYS
from eosdsl.formats.places.titles import headings_in, hints_in, stated_in
from eosdsl.formats.tables.headings import Fit, heading_key, words
from eosdsl.formats.tables.numbers import is_decimal, parse_coordinate
from eosdsl.formats.tables.rows import (
    TableRow,
    column_says,
    columns_of,
    find_column,
    note_text,
    quantity_column,
)
from eosdsl.formats.times.lengths import is_unit_of_time

_AXES = {"NS": LATITUDE, "EW": LONGITUDE}
_PARTS = ({"m", "min", "mins", "minute", "minutes"}, {"s", "sec", "secs", "second", "seconds"})
_HEMISPHERE = re.compile(r"(hem[a-z]*|dir|direction|ref|sign|h|n(or)?s|e(or)?w|we|sn)(ns|ew)?")
# Numbers with signs leave room only for a remark on the signs.
_REVERSING = re.compile(r"(?i)posit[ií][vf]|measured|counted|increas|ward")
_QUADRANT = re.compile(r"(?i)([ns])(?:orth|outh)?[-/, ]?([ew])(?:ast|est)?")
_UNITS_HEADING = re.compile(r"(?P<ours>coord[a-z]*|lat[a-z]*|lon[a-z]*)?(units?|uom|format)?")


class Coordinates:
    """The two coordinates under a header. `notes` are the rows of the title and the comments."""

    def __init__(
        self, header: TableRow, body: Sequence[TableRow], notes: Sequence[TableRow]
    ) -> None:
        texts = list(map(note_text, notes))
        with errors_at(line=header.line):
            axes = [_Axis(axis, header, body, notes) for axis in _AXES]
        self._north, self._east = axes
        self.columns = {*self._north.columns, *self._east.columns}
        headings = " ".join(map(header.cell, self.columns)).lower()
        check_datums(header, body, texts, is_stated=bool(NEAR_WGS84_NAME.search(headings)))
        used = {*self.columns, find_column(header, NAME_KEYS)}
        for axis in axes:
            axis.tell_of_hints(header, texts, used)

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
        is_nameless = row.cells[0] in ("", "-") or is_unit_of_time(row.cells[0])
        return is_nameless and not re.search(r"\d", "".join(row.cells))
    return all(_AXES[axis].understands(c) and not _is_angle(c, axis) for axis, c in cells.items())


def _is_upper_header(header: TableRow, row: TableRow) -> bool:
    """Whether a row of the title has a direction or a unit over the coordinates: `,North,West`."""
    cells = {row.cell(q.columns(header.cells, Fit.NAMED)[0]) for q in _AXES.values()}
    if row.line > header.line or len(row.cells) > len(header.cells):
        return False
    return all(map(_has_convention, filter(None, cells))) and is_units_row(header, row)


def _is_angle(cell: str, hemispheres: str) -> bool:
    try:
        parse_coordinate(cell, "", hemispheres)
    except InputError:
        return False
    return True


def _is_convention(cell: str) -> bool:
    """Whether a cell is only of directions or units: `W`, `NW`, `rad` or `positive west`."""
    if _QUADRANT.fullmatch(cell) or unit_named(cell) or cell.casefold() in DIRECTIONS:
        return True
    return _has_convention(cell) and any(q.understands(cell) for q in _AXES.values())


def _has_convention(cell: str) -> bool:
    return any(word in DIRECTIONS or unit_named(word) for word in words(cell))


class _Axis:
    """A column of degrees, and any columns of its minutes, seconds and hemisphere."""

    def __init__(
        self,
        hemispheres: str,
        header: TableRow,
        body: Sequence[TableRow],
        notes: Sequence[TableRow],
    ) -> None:
        self._hemispheres, self._quantity, self._body = hemispheres, _AXES[hemispheres], body
        column = self._find_degrees(header, body)
        self._parts = self._find_parts(column, header, body)
        self._angle = self._read(self._whole_heading(column, header, body))
        self._hints: list[str] = []
        self._heed_title(header, notes)
        self._letters = self._find_letters(header, body)
        self._units, units = self._find_units(header)
        self._in_unit = {unit: self._with(unit) for unit in units}
        self.columns = [*self._parts, *(c for c in (self._letters, self._units) if c is not None)]

    def degrees(self, row: TableRow, what: str) -> float:
        """The row's degrees north or east, from all of this axis's columns."""
        cell = row.cell(self._parts[0])
        if cell and len(self._parts) > 1:
            cell = " ".join([cell, *(row.cell(column) or "0" for column in self._parts[1:])])
        value = self._in_unit.get(row.cell(self._units), self._angle).degrees(cell, what)
        letter = self._letter(row.cell(self._letters))
        if not letter:
            return value
        negative = letter == self._hemispheres[1]
        if (value < 0 and not negative) or (value > 0 and negative and self._is_settled(cell)):
            cause = f"{what} is {cell!r}, but its hemisphere is {row.cell(self._letters)!r}"
            raise InputError(cause, "Correct one of them.")
        return -abs(value) if negative else value

    def tell_of_hints(self, header: TableRow, notes: Sequence[str], used: set[int | None]) -> None:
        """Warn of whatever was left unused, and could change this axis's numbers."""
        way = self._hemispheres[1]
        texts = [(f"the title says {note!r}", note) for note in notes]
        for column, cells in columns_of(_is_convention, header, self._body).items():
            if column not in used:
                texts += [(column_says(header, column, cell), cell) for cell in cells]
        for said, text in texts:
            meanings = (self._letter(text), *hints_in(text, self._quantity, way))
            if any(self._could_change(text, meaning) for meaning in meanings if meaning):
                self._hints.append(said)
        angles = (row.cell(self._parts[0]) for row in self._body)
        if padded := next(filter(self._angle.may_be_packed, angles), ""):
            self._hints.append(f"{padded!r} may be degrees and minutes")
        if self._hints:
            toward = ("north", "south") if way == "S" else ("east", "west")
            notify(
                f"read {header.cell(self._parts[0])!r} as {self._angle.unit}, positive "
                f"{toward[self._angle.reversed]}, though {' and '.join(self._hints[:3])}: "
                "if that is wrong, put the direction or unit in the heading"
            )

    def _could_change(self, text: str, meaning: str) -> bool:
        """Whether the unit or direction that a text may mean is new, and the numbers allow it."""
        if meaning not in self._hemispheres:
            is_new = self._angle.unit == "degrees" and self._units is None
            is_bare = all(is_decimal(row.cell(self._parts[0])) for row in self._body[:10])
            return is_new and is_bare and len(self._parts) == 1 and self._fit_in(meaning)
        is_settled = self._angle.reversed or self._angle.signed or self._letters is not None
        if meaning == self._hemispheres[0] or is_settled or not any(self._numbers):
            return False
        return min(self._numbers) >= 0 or bool(_REVERSING.search(text))

    def _heed_title(self, header: TableRow, notes: Sequence[TableRow]) -> None:
        """Add to the heading what the title states, and what it suggests if the numbers agree."""
        for said in stated_in([" ".join(row.cells) for row in notes], self._quantity):
            self._angle = self._with(said)
        over = (row.cell(self._parts[0]) for row in notes if _is_upper_header(header, row))
        for said in (*headings_in(list(map(note_text, notes)), self._quantity), *over):
            angle = read_angle(self._hemispheres, said, said)
            if angle.reversed and not angle.signed:
                agrees = all(0 <= number <= 180 for number in self._numbers)
                if not agrees and max(self._numbers) > 0 and not self._angle.reversed:
                    self._hints.append(f"the title says {said!r}")
            else:
                agrees = angle.reversed or (
                    angle.unit != "sexagesimal" and self._fit_in(angle.unit)
                )
            if agrees:
                self._angle = self._with(said)

    def _fit_in(self, unit: str) -> bool:
        return bool(self._numbers) and can_be_in(unit, max(map(abs, self._numbers)))

    @cached_property
    def _numbers(self) -> list[float]:
        """The column's angles that have no letter of their own."""
        cells = (row.cell(self._parts[0]) for row in self._body)
        bare = (c for c in cells if is_decimal(c) or not set(c.upper()) & set(self._hemispheres))
        return [
            parse_coordinate(c, "", self._hemispheres)
            for c in bare
            if _is_angle(c, self._hemispheres)
        ]

    def _with(self, said: str) -> Angle:
        """The angle with one more qualifier. Repeats would make the heading too long to read."""
        heading = self._angle.heading
        return self._angle if f"({said})" in heading else self._read(f"{heading} ({said})")

    def _read(self, heading: str) -> Angle:
        return read_angle(self._hemispheres, heading, self._quantity.qualifier(heading) or "")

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

    def _find_units(self, header: TableRow) -> tuple[int | None, list[str]]:
        """The column that gives each row's unit of angle, if there is one, and its values."""
        for column, cells in columns_of(unit_named, header, self._body).items():
            found = _UNITS_HEADING.fullmatch(heading_key(header.cell(column)))
            if not found or set(map(unit_named, cells)) <= {"degrees", "sexagesimal"}:
                continue
            named = [q for q in _AXES.values() if q.qualifier(header.cell(column)) is not None]
            follows = any(column - 1 in q.columns(header.cells, Fit.NAMED) for q in _AXES.values())
            is_ours = self._quantity in named if named else found["ours"] or follows
            if is_ours and (len(cells) > 1 or self._fit_in(unit_named(cells[0]) or "")):
                return column, cells
        return None, []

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
            is_ours = is_ours and bool(
                _HEMISPHERE.fullmatch(said.removeprefix("gps")) or not heading
            )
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
        if both := _QUADRANT.fullmatch(cell):
            return both[1 if self._hemispheres == "NS" else 2].upper()
        letter = DIRECTIONS.get(cell.casefold(), "")
        return letter if letter in self._hemispheres else ""
