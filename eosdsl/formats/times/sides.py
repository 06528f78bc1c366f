"""Columns beside a table's times that say how to read them, known by their values."""

import re
from collections.abc import Collection, Sequence

from eosdsl.formats.notices import notify
from eosdsl.formats.tables.headings import plain, words
from eosdsl.formats.tables.rows import TableRow, column_says, columns_of, find_column
from eosdsl.formats.times.cells import clock_hour, hour_of_day
from eosdsl.formats.times.columns import is_zone
from eosdsl.formats.times.zones import find_zones

_ZONE_KEYS = ("timezone", "tz", "tzid", "utcoffset", "timesystem")
_ENDS = ("start|begin|aos|from", "stop|end|los|finish")
# Headings, without spaces, that leave no doubt whose zone it is. `site_tz` leaves some.
_ZONE_HEADING = re.compile(
    r"(time|zone|tz|utc|gmt|offset|iana|olson|scale|system|zeit|name|id|info|abbr[a-z]*|code"
    r"|from|to|in|h|hours?|s|secs?|seconds)*"
)
_ZONE_WORD = re.compile(r"zone|tz|utc|gmt|offset|iana|olson|times[cy]|^$")
_HALF_HEADING = re.compile(r"(am(or)?pm|meridi[ae][mn]|half(ofday)?)?")
_OFFSET_HEADING = re.compile(r"offset|utc|gmt|\btz|time ?zone|zeitzone")
_HALF = re.compile(r"(?i)[ap]\.? ?m\.?")
_OFFSET = re.compile(r"[-+](?:0?\d|1[0-4]):(?:00|30|45)|[-+](?:0\d|1[0-4])(?:00|30|45)|Z")
_CLOCK = re.compile(
    r"(?i)local|(?:local|eastern|central|mountain|pacific|[a-z. ]+ (?:standard|daylight)) time"
)


class SideColumns:
    """The columns of zones and of AM or PM, for the start and for the stop.

    `doubts` describe the columns that may give the zone, or may only tell that of the place.
    """

    def __init__(
        self,
        header: TableRow,
        body: Sequence[TableRow],
        times: Sequence[int],
        used: Collection[int | None],
    ) -> None:
        self._header, self._body, self._times, self._used = header, body, times, {*used, *times}
        self.doubts: list[str] = []
        self.zones = self._shared_out(self._find_zones())
        self.halves = self._shared_out(self._find_halves())

    def _find_zones(self) -> list[int]:
        keyed = find_column(self._header, _ZONE_KEYS)
        sure = [] if keyed is None else [keyed]
        for column, cells in columns_of(_may_be_zone, self._header, self._body).items():
            heading = " ".join(words(self._header.cell(column)))
            are_named = all(map(_names_zone, cells))
            if column in self._used or column == keyed:
                continue
            if not are_named and not _OFFSET_HEADING.search(heading):
                continue
            key = self._key(column)
            is_ours = _ZONE_HEADING.fullmatch(key) and _ZONE_WORD.search(key)
            if is_ours and (are_named or re.search("utc|gmt|tz|zone", heading)):
                sure.append(column)
            elif shifted := [
                cell for cell in cells if not re.fullmatch("(?i)utcg?|ut|gmt|z|zulu|[-+0:.]+", cell)
            ]:
                self.doubts.append(column_says(self._header, column, shifted[0]))
        return sure

    def _find_halves(self) -> list[int]:
        sure = []
        for column, cells in columns_of(is_half, self._header, self._body).items():
            if column in self._used:
                continue
            hours = {clock_hour(row.cell(at)) for row in self._body for at in self._times}
            is_twelve = hours <= {None, *range(1, 13)}
            is_ours = _HALF_HEADING.fullmatch(self._key(column))
            if is_ours and is_twelve:
                sure.append(column)
            elif (is_ours or is_twelve) and self._disagrees(column):
                said = column_says(self._header, column, cells[0])
                notify(
                    f"read the times on the 24-hour clock, though {said}: "
                    "if they are not, write AM or PM in each time"
                )
        return sure

    def _disagrees(self, column: int) -> bool:
        """Whether a column's AM or PM would move the time that it stands after."""
        time = max((at for at in self._times if at < column), default=self._times[0])
        pairs = ((clock_hour(row.cell(time)), row.cell(column)) for row in self._body)
        return any(
            h is not None and is_half(half) and hour_of_day(h, half) != h for h, half in pairs
        )

    def _key(self, column: int) -> str:
        """A heading's letters, without any word for the start or the stop."""
        said = words(self._header.cell(column))
        return "".join(w for w in said if not re.fullmatch("|".join((*_ENDS, r"\d")), w))

    def _shared_out(self, columns: Sequence[int]) -> list[int | None]:
        """For each time, the column that names it; else the next after it; else the first."""
        shares = []
        for time, end in zip(self._times, _ENDS, strict=True):
            named = [c for c in columns if re.search(end, self._header.cell(c).lower())]
            shares.append(
                next(iter([*named, *(c for c in columns if c == time + 1), *columns]), None)
            )
        return shares


def is_half(cell: str) -> bool:
    """Whether a cell is AM or PM."""
    return bool(_HALF.fullmatch(cell))


def _names_zone(cell: str) -> bool:
    """Whether a cell is a zone by its own form. `Pacific` and `CT` may be regions."""
    if is_zone(cell) or _OFFSET.fullmatch(plain(cell)) or _CLOCK.fullmatch(cell):
        return True
    zones, rest = find_zones(cell, cell) if cell.isalpha() and cell.isupper() else ([], "")
    return bool(zones and zones[0].rule and not rest.strip())


def _may_be_zone(cell: str) -> bool:
    """Whether a cell is a zone, a name like `Pacific`, or an offset in any unit of time."""
    if number := re.fullmatch(r"[-+−]?(\d{1,5}(?:\.\d+)?)(?: ?h)?", cell):
        size = float(number[1])
        return _names_zone(cell) or any(
            size <= 14 * hour and size % (hour / 4) == 0 for hour in (1, 60, 3600)
        )
    zones, rest = find_zones(cell, cell)
    return _names_zone(cell) or bool(zones and cell.isalpha() and not rest.strip())
