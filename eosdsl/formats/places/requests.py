"""The columns that say what is asked of each target: how long, when, with what and how often."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import notify
from eosdsl.formats.places.target import Request
from eosdsl.formats.tables.headings import heading_key, plain
from eosdsl.formats.tables.numbers import bare, parse_number
from eosdsl.formats.tables.rows import TableRow, is_blank, named_column
from eosdsl.formats.times.lengths import LengthColumn
from eosdsl.formats.times.periods import PeriodColumns
from eosdsl.model.scenario import utc_text

MAX_REPEATS = 100  # every two repeats need a rule

_YES = "yes y true t 1 1.0 x ✓ ✔ stereo oui vrai ja wahr si verdadero"
_NO = "no n false f 0 0.0 mono non faux nein falsch falso"
_LENGTHS = {
    "duration": "the duration",
    "min_interval": "the least interval",
    "max_interval": "the greatest interval",
}
_USUAL_HEADINGS = {
    **{name: name for name in ("duration", "earliest", "latest", "sensor", "repeats", "stereo")},
    **{"durations": "duration", "deadline": "latest"},
}


@dataclass(frozen=True, kw_only=True)
class RequestHeadings:
    """The column that the user names for each field of a Request, and the order of its dates."""

    duration: str | None = None
    earliest: str | None = None
    latest: str | None = None
    sensor: str | None = None
    repeats: str | None = None
    min_interval: str | None = None
    max_interval: str | None = None
    stereo: str | None = None
    date_order: str | None = None

    def columns(self, header: TableRow) -> dict[str, int]:
        """Where each named field is. Warns of a column that seems meant for one and is unnamed."""
        names = {field.name: getattr(self, field.name) for field in fields(Request)}
        found = {key: named_column(header, name) for key, name in names.items() if name is not None}
        for column, heading in enumerate(header.cells):
            key = _USUAL_HEADINGS.get(heading_key(heading))
            if key and key not in found and column not in found.values():
                notify(f"ignored the column {heading!r}: to use it, name it with --{key}")
        return found


class RequestColumns:
    """Reads the request in each row. `columns` are those of `RequestHeadings.columns`.

    `used` are the columns that hold something else, and `mark` is the table's decimal mark.
    """

    def __init__(
        self,
        header: TableRow,
        body: Sequence[TableRow],
        columns: dict[str, int],
        date_order: str | None,
        notes: Sequence[TableRow] = (),
        used: Collection[int | None] = (),
        mark: str | None = None,
        *,
        is_workbook: bool = False,
    ) -> None:
        self._columns, self._mark = columns, mark
        times = columns.get("earliest"), columns.get("latest")
        self._period = None
        with errors_at(line=header.line):
            if times != (None, None):
                used = {*used, *columns.values()}
                self._period = PeriodColumns(
                    header, body, notes, times, used, date_order, is_workbook=is_workbook
                )
            self._lengths = {
                key: LengthColumn(
                    header.cells[column],
                    header.cells,
                    [row.cell(column) for row in body],
                    mark,
                    usually_seconds=key == "duration",
                )
                for key, column in columns.items()
                if key in _LENGTHS
            }

    def request(self, row: TableRow, label: str) -> Request:
        """`label` names the target in errors, as in `of Paris in row 3`."""
        if not self._columns:
            return Request()
        earliest = latest = None
        if self._period is not None:
            earliest = self._period.time(row, 0, f"the earliest time {label}")
            latest = self._period.time(row, 1, f"the latest time {label}")
        if earliest and latest and latest < earliest:
            cause = (
                f"the latest time {label}, {utc_text(latest)}, "
                f"is before its earliest, {utc_text(earliest)}"
            )
            raise InputError(cause, "Correct one, or check --date-order.")
        duration, least, most = (self._length(row, key, label) for key in _LENGTHS)
        if least is not None and most is not None and most < least:
            cause = (
                f"the greatest interval {label}, {float(most):g} s, "
                f"is below its least, {float(least):g} s"
            )
            raise InputError(cause, "Correct one, or check their units.")
        return Request(
            duration=duration or Fraction(),
            earliest=earliest,
            latest=latest,
            sensor=self._cell(row, "sensor") or None,
            repeats=self._repeats(row, f"the number of repeats {label}"),
            min_interval=least or Fraction(),
            max_interval=most,
            stereo=self._stereo(row, label),
        )

    def _cell(self, row: TableRow, key: str) -> str:
        cell = row.cell(self._columns.get(key))
        return "" if is_blank(cell) else cell

    def _length(self, row: TableRow, key: str, label: str) -> Fraction | None:
        cell = self._cell(row, key)
        return self._lengths[key].seconds(cell, f"{_LENGTHS[key]} {label}") if cell else None

    def _repeats(self, row: TableRow, what: str) -> int:
        cell = self._cell(row, "repeats")
        count = parse_number(cell, what, self._mark) if cell else 1.0
        if not count.is_integer() or not 1 <= count <= MAX_REPEATS:
            remedy = f"Count every image, the first too: a whole number from 1 to {MAX_REPEATS}."
            raise InputError(f"{what} is {cell}", remedy)
        return int(count)

    def _stereo(self, row: TableRow, label: str) -> bool:
        cell = self._cell(row, "stereo")
        answer = plain(bare(cell)).lower().replace(",", ".")
        if cell and answer not in (*_YES.split(), *_NO.split()):
            raise InputError(f"the stereo cell {label} is {cell!r}", "Write yes or no.")
        return answer in _YES.split()
