"""Reports with a window or a sample to a row: STK's, GMAT's and plain tables.

They share one shape: lines that name the satellite and the target, a header, rows, and totals.
"""

import re
from dataclasses import replace
from functools import partial

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import notify
from eosdsl.formats.reports.columns import (
    ReportColumns,
    implied_header,
    is_header,
    is_units_row,
    parse_seconds,
)
from eosdsl.formats.reports.report import EXPORT_AGAIN, Contact, Report
from eosdsl.formats.tables.headings import Fit
from eosdsl.formats.tables.rows import (
    Content,
    TableRow,
    check_width,
    find_best_rows,
    find_rows,
    is_decoration,
    with_units,
)
from eosdsl.formats.times.cells import is_time
from eosdsl.formats.times.columns import time_format_in_notes

_LABEL = re.compile(
    r"(target|observer|satellite|facility|place|number of events|total access intervals) ?: ?(.+)",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(min|max|mean|total) duration|(global |section )?statistics", re.I)
_NOTHING = re.compile(
    r"no (contacts? detected|access(es)? found)|there are no contact events", re.I
)
_TIME = re.compile(r"(?<![-+−\d])\d+:\d\d|\d-\d+:\d\d")  # and not an offset, as in UTC+02:00


def find_listing(content: Content, priority: str | None, date_order: str | None) -> Report | None:
    """The report in this content, or None if it is some other kind of file."""
    found = _rows(content)
    if found is None:
        return Report([]) if isinstance(content, str) and _NOTHING.search(content) else None
    rows, fit = found
    listing = _Listing(rows, fit, priority, date_order)
    for row in rows:
        with errors_at(line=row.line):
            listing.read(row)
    return Report(listing.finish())


def _rows(content: Content) -> tuple[list[TableRow], Fit] | None:
    """The rows under the best header, stated or implied, and how well it fits."""
    # STK's scripts align a header by repeating tabs, where a table's row has an empty cell.
    if isinstance(content, str):
        content = re.sub(r"(?im)^start time\t\t.*", lambda m: re.sub("\t+", "\t", m[0]), content)
    rows, fit = find_best_rows(content, is_header) or ([], Fit.NAMED)
    if fit is not Fit.EXACT:
        if implied := _with_implied_header(content):
            return implied, Fit.EXACT
        # Prose has words such as "from" and "to" too.
        if not any(is_time(cell) for row in rows for cell in row.cells):
            return None
    return _with_units(rows), fit


def _with_units(rows: list[TableRow]) -> list[TableRow]:
    """The rows, with each row of units joined to the header above it."""
    merged: list[TableRow] = []
    above = None  # the last row that is no ruled line, unless it holds a time
    for row in rows:
        if not is_decoration(row):
            if any(map(_TIME.search, row.cells)):
                above = None
            elif above is not None and is_units_row(merged[above], row):
                merged[above] = with_units(merged[above], row)
                continue
            else:
                above = len(merged)
        merged.append(row)
    return merged


def _with_implied_header(content: Content) -> list[TableRow] | None:
    """The rows of a table that has no header, with the one that its first row implies."""
    rows = find_rows(content, lambda row: implied_header(row) is not None) or []
    for index, row in enumerate(rows):
        if header := implied_header(row):
            if any(len(above.cells) > 1 for above in rows[:index]):
                return None  # a header that is not understood, or a damaged first row
            return [*rows[:index], header, *rows[index:]]
    return None


class _Listing:
    """The state of a report that is read from top to bottom."""

    def __init__(
        self, rows: list[TableRow], fit: Fit, priority: str | None, date_order: str | None
    ) -> None:
        self._is_header = partial(is_header, fit)
        self._rows, self._priority, self._date_order = rows, priority, date_order
        self._contacts: list[Contact] = []
        self._columns: ReportColumns | None = None
        self._satellite = self._target = self._stk_title = ""
        self._last_pass: tuple[str, str] | None = None
        self._section_start = 0  # the first contact that the next footer covers
        self._unnamed_sections: list[int] = []
        self._stated_total: int | None = None
        self._totalled: int | None = None  # the contacts above the last total
        self._footer_due = self._in_gmat_section = False
        header = next(at for at, row in enumerate(rows) if self._is_header(row))
        notes = [*rows[:header], *(row for row in rows[header:] if _is_note(row))]
        self._noted = time_format_in_notes(notes)
        self._labels_satellite = any(row.cells[0].lower().startswith("satellite:") for row in rows)

    def read(self, row: TableRow) -> None:
        """Take the next row, whether a label, a header, a window or a total."""
        text = " ".join(filter(None, row.cells))
        has_time = _TIME.search(text)
        if is_decoration(row) or _NOTHING.match(text):
            return
        if _STATISTIC.fullmatch(row.cells[0]):
            self._read_statistic(row)
        elif not has_time and (label := _LABEL.fullmatch(text)):
            self._read_label(label[1].lower(), label[2].strip())
        elif not has_time and self._is_header(row):
            self._read_header(row)
        elif re.match(r"[A-Za-z]+-.*-To-.*:", text) and not has_time:
            self._stk_title = text
        elif len(row.cells) == 1 and "-To-" in text:
            self._satellite, self._target = _pair(text, self._stk_title)
        elif self._columns is not None and not self._is_prose(row):
            self._read_window(row, self._columns)

    def finish(self) -> list[Contact]:
        """The contacts, checked against the totals that the report states."""
        self._check_footer_came()
        if self._totalled not in (None, len(self._contacts)):
            notify(
                "the last section lacks the 'Total Duration' of the others: the report may be cut"
            )
        if self._stated_total is not None:
            _check_count(self._stated_total, len(self._contacts))
        if len(self._unnamed_sections) > 1:
            self._number_sections()
        return self._contacts

    def _is_prose(self, row: TableRow) -> bool:
        """Whether this is a line between sections. In a plain table every row is a window."""
        if len(row.cells) > 1 or _TIME.search(row.cells[0]) or row.cells[0].isdigit():
            return False
        return self._columns is not None and self._columns.name != 0

    def _read_header(self, row: TableRow) -> None:
        if self._columns is None or self._columns.header.cells != row.cells:
            self._columns = ReportColumns(
                row, self._rows, self._priority, self._date_order, self._noted
            )
        self._footer_due = self._in_gmat_section

    def _read_label(self, label: str, value: str) -> None:
        # GMAT's "Target" is the spacecraft. A report that also says "Satellite" is not GMAT's.
        if label == "satellite" or (label == "target" and not self._labels_satellite):
            self._satellite = value
        elif label in ("target", "observer", "facility", "place"):
            self._check_footer_came()
            self._target, self._in_gmat_section = value, label == "observer"
            self._section_start = len(self._contacts)
        elif not re.fullmatch(r"[0-9]{1,9}", value):
            raise InputError(f"the {label} is {value!r}", EXPORT_AGAIN)
        elif label == "number of events":
            _check_count(int(value), len(self._contacts) - self._section_start)
            self._footer_due = False
        else:
            self._stated_total = (self._stated_total or 0) + int(value)

    def _check_footer_came(self) -> None:
        if self._footer_due:
            notify(f"the 'Number of events' of {self._target!r} is missing: the report may be cut")
            self._footer_due = False

    def _read_statistic(self, row: TableRow) -> None:
        """Check a total duration against the windows that it covers."""
        kind = row.cells[0].lower()
        if kind == "global statistics":
            self._section_start = 0
        if kind != "total duration" or self._columns is None or self._columns.duration is None:
            return
        self._totalled = len(self._contacts)
        covered = self._contacts[self._section_start :]
        seconds = sum((contact.stop - contact.start).total_seconds() for contact in covered)
        stated = parse_seconds(row.cells[-1])
        if abs(seconds - stated) > 1 + 0.001 * len(covered):  # each time is rounded to 1 ms
            cause = f"the windows add up to {seconds:.3f} s, but the total is {stated:.3f} s"
            raise InputError(cause, EXPORT_AGAIN)

    def _read_window(self, row: TableRow, columns: ReportColumns) -> None:
        check_width(row, columns.header)
        start, stop = columns.window(row)
        target = self._cell(row, columns.name, "name") or self._target
        satellite = self._cell(row, columns.satellite, "satellite") or self._satellite
        if row.cell(columns.access) == "1":
            self._section_start = len(self._contacts)
            if not target:
                self._unnamed_sections.append(len(self._contacts))
        if columns.passes is not None:
            this_pass = target, row.cell(columns.passes)
            if this_pass == self._last_pass:
                start = self._contacts.pop().start
            self._last_pass = this_pass
        priority = columns.priority_in(row)
        self._contacts.append(Contact(satellite, target, start, stop, row.line, priority))

    @staticmethod
    def _cell(row: TableRow, column: int | None, what: str) -> str:
        if column is not None and not row.cell(column):
            raise InputError(f"the row has no {what}", "Give one in every row.")
        return row.cell(column)

    def _number_sections(self) -> None:
        """Name the target of each unnamed section by the section's number."""
        starts = self._unnamed_sections
        notify(f"the report has {len(starts)} sections without names: each is taken as one target")
        for number, (start, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True), 1):
            section = self._contacts[start:stop]
            self._contacts[start:stop] = [replace(c, target=f"section {number}") for c in section]


def _is_note(row: TableRow) -> bool:
    return len(row.cells) == 1 or row.cells[0].startswith("#")


def _check_count(stated: int, found: int) -> None:
    if stated != found:
        raise InputError(f"the report states {stated} windows, but lists {found}", EXPORT_AGAIN)


def _pair(section: str, title: str) -> tuple[str, str]:
    """The satellite and the target of STK's section `A-To-B`. The title gives their classes."""
    first, _, second = section.removesuffix(" - Access").partition("-To-")
    if title.startswith("Satellite-"):
        owners = re.findall(rf"Satellite-(\S+?)-Sensor-{re.escape(first)}(?:-To-|,| )", title)
        if len(set(owners)) > 1:
            cause = f"the sensor {first!r} is on several satellites"
            raise InputError(cause, "Give each sensor its own name, and export the report again.")
        return (owners[0] if owners else first), second
    if "-To-Satellite-" in title:
        return second, first
    if ("sat" in first.lower()) != ("sat" in second.lower()):
        return (first, second) if "sat" in first.lower() else (second, first)
    remedy = "Keep the report's title, such as: Satellite-A-To-Place-B: Access Summary Report"
    raise InputError(f"nothing says which side of {section!r} is the satellite", remedy)
