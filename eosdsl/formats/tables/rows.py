"""Tables as people save them: text with any common separator, or an xlsx workbook."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import islice, zip_longest
from typing import NamedTuple

from eosdsl.errors import InputError, LimitError, MissingExtraError, suggest
from eosdsl.formats.files import PathLike, decode, read_bytes, tidy
from eosdsl.formats.tables.headings import Fit, Quantity, heading_key
from eosdsl.model.limits import MAX_FILE_BYTES

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = ("\t", ";", ",", "|")
_HEADER_WITHIN = 200  # rows: more than any title, and few enough to try every separator
_MAX_CELLS = 20_000_000  # a sheet can claim any number of empty cells, and each takes time
_BLANKS = ("", "-", "--", "–", "—", "?", "na", "n/a", "nan", "none", "null", "unknown")
_CURLY_CELL = re.compile(r"(?<![^\n,;\t|])“([^“”\"\n]*)”(?![^\n,;\t|])")


class TableRow(NamedTuple):
    """A row's trimmed cells, less any empty ones at its end, and the line where it starts."""

    line: int
    cells: tuple[str, ...]

    def cell(self, column: int | None) -> str:
        """Empty for a column of None, or one past the row's end."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


Sheets = list[list[TableRow]]
Content = str | Sheets  # a text file's text, or a workbook's sheets


def read_content(path: PathLike) -> Content:
    return as_content(read_bytes(path))


def as_content(data: bytes) -> Content:
    """The sheets of an xlsx workbook, or else the decoded text."""
    if data.startswith(_OLD_EXCEL):
        cause = "this is an old or password-protected Excel workbook"
        raise InputError(cause, "Save it as xlsx or CSV, with no password.")
    return _sheets(data) if data.startswith(_ZIP) else decode(data)


def find_rows(content: Content, is_header: Callable[[TableRow], bool]) -> list[TableRow] | None:
    """The rows that hold something, split in the way that shows a header, if any way does."""
    for rows in _splits(content) if isinstance(content, str) else map(iter, content):
        if top := _down_to_header(rows, is_header):
            return [*top, *rows]
    return None


def find_best_rows(
    content: Content, is_header: Callable[[Fit, TableRow], bool]
) -> tuple[list[TableRow], Fit] | None:
    """As `find_rows`, for the header whose headings fit best, and how well they do."""
    for fit in Fit:
        if rows := find_rows(content, partial(is_header, fit)):
            at = next(index for index, row in enumerate(rows) if is_header(fit, row))
            better = isinstance(content, str) and _with_whole_headings(
                content, rows[at:], is_header
            )
            return better or (rows, fit)
    return None


def _with_whole_headings(
    text: str, table: list[TableRow], is_header: Callable[[Fit, TableRow], bool]
) -> tuple[list[TableRow], Fit] | None:
    """An earlier way to split the same header, if spaces have cut `lon W` into `lon` and `W`."""
    header = table[0]
    if any(" " in cell for cell in header.cells):
        return None
    is_even = len(table) > 1 and len(table[1].cells) == len(header.cells)
    if is_even and "\t" not in text.split("\n", header.line)[header.line - 1]:
        return None

    def is_same_line(row: TableRow) -> bool:
        return row.line == header.line and is_header(Fit.NAMED, row)

    rows = find_rows(text, is_same_line) or []
    whole = next(filter(is_same_line, rows), header)
    return None if whole == header else (rows, next(f for f in Fit if is_header(f, whole)))


def _down_to_header(
    rows: Iterator[TableRow], is_header: Callable[[TableRow], bool]
) -> list[TableRow]:
    """The rows up to and with the header; none if no header comes soon enough."""
    top = []
    with suppress(InputError):  # above a header, bad quoting only means another separator
        for row in islice(rows, _HEADER_WITHIN):
            top.append(row)
            if is_header(row):
                return top
    return []


def split_at_header(
    rows: list[TableRow], is_header: Callable[[TableRow], bool]
) -> tuple[TableRow, list[TableRow]]:
    """The header and the rows of data below it, without comments and repeats of the header."""
    at = next(index for index, row in enumerate(rows) if is_header(row))
    header = rows[at]
    body = (row for row in rows[at + 1 :] if row.cells != header.cells)
    return header, [row for row in body if not is_decoration(row)]


def with_units(header: TableRow, units: TableRow) -> TableRow:
    """The header with the row of units that stands below it, each in brackets."""
    check_width(units, header)
    pairs = zip_longest(header.cells, units.cells)
    return TableRow(
        header.line, tuple(f"{name} ({unit})" if unit else name for name, unit in pairs)
    )


def notes(rows: Iterable[TableRow], header: TableRow) -> list[TableRow]:
    """The lines of the title above a header, and the comments anywhere."""
    return [row for row in rows if row.line < header.line or is_decoration(row)]


def note_text(row: TableRow) -> str:
    """A line of a title, with a comma wherever a separator other than a space has cut it."""
    cells = list(filter(None, row.cells))
    return (", " if any(" " in cell for cell in cells) else " ").join(cells).replace(":, ", ": ")


def columns_of(
    is_kind: Callable[[str], object], header: TableRow, body: Sequence[TableRow]
) -> dict[int, list[str]]:
    """The columns whose values are all of one kind, whatever their headings, and those values."""
    found = {}
    for column in range(len(header.cells)):
        values: dict[str, None] = {}
        for row in body:
            cell = row.cell(column)
            if cell not in values and not is_blank(cell):
                if not is_kind(cell):
                    break
                values[cell] = None
        else:
            if values:
                found[column] = list(values)
    return found


def is_blank(cell: str) -> bool:
    """Whether a cell is empty, or says that it has no value."""
    return cell.lower() in _BLANKS


def column_says(header: TableRow, column: int, cell: str) -> str:
    """Such as `the column 'dir' says 'W'`, for a warning or an error."""
    heading = header.cell(column)
    return f"{f'the column {heading!r}' if heading else f'column {column + 1}'} says {cell!r}"


def is_decoration(row: TableRow) -> bool:
    """Whether the row is a ruled line or a comment."""
    if row.cells[0].startswith("#") and len(row.cells) == 1:
        return True
    return not "".join(row.cells).strip("-=+: ")


def check_width(row: TableRow, header: TableRow) -> None:
    """Refuse a row with more cells than the header."""
    if len(row.cells) > len(header.cells):
        cause = f"the row has {len(row.cells)} cells, and the header {len(header.cells)}"
        remedy = "Name every column, and put quotes round any cell that holds the separator."
        raise InputError(cause, remedy, line=row.line)


def find_column(header: TableRow, keys: Iterable[str]) -> int | None:
    """The column with the first of these keys that the header has."""
    present = list(map(heading_key, header.cells))
    return next((present.index(key) for key in keys if key in present), None)


def only_column(header: TableRow, keys: Iterable[str]) -> int | None:
    """As `find_column`, but two columns with the same key are refused."""
    column = find_column(header, keys)
    present = list(map(heading_key, header.cells))
    twins = [at for at, key in enumerate(present) if column is not None and key == present[column]]
    return _only(header, twins)


def quantity_column(header: TableRow, quantity: Quantity) -> int | None:
    """The one column of a quantity, even if its qualifier is not understood."""
    return _only(header, quantity.columns(header.cells, Fit.NAMED))


def _only(header: TableRow, columns: Sequence[int]) -> int | None:
    if len(columns) > 1:
        first, second = (header.cells[column] for column in columns[:2])
        cause = f"the columns {first!r} and {second!r} seem to hold the same thing"
        raise InputError(cause, "Rename or remove one.", line=header.line)
    return columns[0] if columns else None


def named_column(header: TableRow, name: str) -> int:
    """The column that the user names, exactly or but for case and punctuation."""
    name = tidy(name).strip()
    if header.cells.count(name) == 1:
        return header.cells.index(name)
    column = only_column(header, filter(None, [heading_key(name)]))
    if column is None:
        remedy = suggest(name, filter(None, header.cells))
        raise InputError(f"there is no column {name!r}", remedy, line=header.line)
    return column


def make_row(line: int, cells: Sequence[str]) -> TableRow:
    trimmed = [cell.strip().strip("\u200b\ufeff") for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return TableRow(line, tuple(trimmed))


def _splits(text: str) -> Iterator[Iterator[TableRow]]:
    """The text's rows under each way to split them, the likeliest first."""
    if '"' not in text:
        text = _CURLY_CELL.sub(r'"\1"', text)
    for separator in _SEPARATORS:
        if separator in text:
            yield _separated(text, separator)
    # Columns set apart by two spaces may hold single ones, so that reading is tried first.
    for gap in (r"\s{2,}|\t", r"\s+"):
        yield _spaced(text, gap)


def _spaced(text: str, gap: str) -> Iterator[TableRow]:
    for line, content in enumerate(text.split("\n"), 1):
        row = make_row(line, re.split(gap, content.strip()))
        if row.cells:
            yield row


def _separated(text: str, separator: str) -> Iterator[TableRow]:
    # Strict, so that an unclosed quote cannot swallow the rows after it.
    padded_quote = re.compile(rf'" +(?={re.escape(separator)}|$)', re.MULTILINE)
    lines = io.StringIO(padded_quote.sub('"', text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            row = make_row(line, cells)
            if row.cells:
                yield row
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quote in this row is not closed where its cell ends"
        raise InputError(
            cause, 'Close it, and write a quote inside a cell as "".', line=line
        ) from None


def _sheets(data: bytes) -> Sheets:
    """A workbook's sheets, the visible ones first."""
    try:
        import openpyxl
    except ImportError:
        raise MissingExtraError.for_extra("orbits", "Reading xlsx") from None
    try:
        if sum(p.file_size for p in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES:
            cause = f"the workbook unpacks to over {MAX_FILE_BYTES // 10**6} MB"
            raise LimitError(cause, "Save the one sheet as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
            for sheet in sheets:
                sheet.reset_dimensions()  # some writers misstate them
            return [_sheet_rows(sheet.iter_rows(values_only=True)) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in many ways, in zip, XML or openpyxl
        cause = f"this is not a readable xlsx workbook ({error})"
        raise InputError(cause, "Save it again as xlsx or CSV.") from None


def _sheet_rows(values: Iterable[Sequence[object]]) -> list[TableRow]:
    rows, count = [], 0
    for line, cells in enumerate(values, 1):
        count += len(cells) + 1
        if count > _MAX_CELLS:
            raise LimitError(f"a sheet has over {_MAX_CELLS:,} cells", "Save its table as CSV.")
        if (row := make_row(line, [_cell_text(cell) for cell in cells])).cells:
            rows.append(row)
    return rows


def _cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, float):
        return _number_cell(value)
    return "" if value is None else tidy(str(value))


def _number_cell(value: float) -> str:
    """A stored number as a cell, spelt so that its point cannot be taken for a grouping mark."""
    text = repr(value).removesuffix(".0")
    return f"{text}0" if re.search(r"\.\d{3}$", text) else text
