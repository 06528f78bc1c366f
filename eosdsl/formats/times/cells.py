"""Times as reports and spreadsheets write them. One with no zone is UTC."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from eosdsl.errors import InputError
from eosdsl.formats.times.zones import Zone, find_zones, in_utc
from eosdsl.model.orbits.tle import parse_year

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MOMENT = re.compile(
    r"(?P<date>.{6,30}?)(?:t|,? {1,3}|(?<=^\d{4}:\d\d:\d\d):)"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m\b|[ap]m(?=z|utc|gmt))? ?"
    r"(?P<zone>(?:z|[a-z]{2,5}|[a-z]+/[-a-z_/]{2,30})? ?(?:[-+]\d\d?(?::?[0-5]\d)?)?"
    r"(?: ?[(\[][-+\w/]{2,40}[)\]])?)",
    re.ASCII,
)
_EITHER_ORDER = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", re.ASCII)
_DATES = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)",
        r"(?P<year>\d{4})[- /](?P<month>[a-z]{3,9})[- /](?P<day>\d\d?)",
        r"(?P<year>\d{4})-(?P<day>\d{3})",
        r"(?P<day>\d\d?)\.?[- /](?P<month>[a-z]{3,9})[.,]?[- /](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]


def is_time(cell: str) -> bool:
    """Whether a cell has the form of a date with a time. It may still be out of range."""
    moment = _match(cell)
    return bool(moment and any(form.fullmatch(moment["date"]) for form in (_EITHER_ORDER, *_DATES)))


def numeric_dates(cells: Iterable[str]) -> list[tuple[str, ...]]:
    """The three parts of each date whose order does not show, such as 01/02/26."""
    moments = filter(None, map(_match, cells))
    return [date.groups() for m in moments if (date := _EITHER_ORDER.fullmatch(m["date"]))]


def find_date_order(dates: Iterable[tuple[str, ...]]) -> str | None:
    """The order that the first date such as 25/02/2026 shows."""
    for first, second, _ in dates:
        if int(first) > 12:
            return "dmy"
        if int(second) > 12:
            return "mdy"
    return None


def parse_time(cell: str, what: str, date_order: str | None = None) -> datetime:
    """A cell's instant in UTC. `what` names it in errors."""
    reading, zones = split_time(cell, what, date_order)
    return in_utc(reading, zones, f"{what} is {cell!r}")


def split_time(cell: str, what: str, date_order: str | None) -> tuple[datetime, list[Zone]]:
    """What the clock showed, and any zone that the cell names."""
    moment = _match(cell)
    try:
        if moment:
            zones, rest = find_zones(moment["zone"], cell)
            if rest.strip(" ()[]"):
                cause = f"{what} is {cell!r}, whose zone is not understood"
                raise InputError(cause, "Give an offset, as in 2026-05-31T11:11:00-07:00.")
            # A workbook's dates arrive in ISO 8601, however its heading says that they are shown.
            is_iso = re.match(r"\d{4}-\d\d-\d\dT", cell)
            midnight = _midnight(moment["date"], what, None if is_iso else date_order)
            return midnight + _since_midnight(moment), zones
    except InputError:
        raise
    except (ValueError, OverflowError):
        pass
    if re.fullmatch(r"\d\d:\d\d[.,]\d", cell):
        cause = f"{what} is {cell!r}: a spreadsheet has cut off its date and hour"
        raise InputError(cause, "Export the file again, and do not save it from a spreadsheet.")
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", cell, re.ASCII):
        cause = f"{what} is {cell!r}, not a date with a time: it may be a spreadsheet's day number"
        raise InputError(cause, "Format the column as a date and time, and save the file again.")
    cause = f"{what} is {repr(cell) if cell else 'empty'}, not a date with a time"
    order = f" Other dates here are read as {date_order}." if date_order else ""
    raise InputError(cause, f"Write it as 2026-05-31T11:11:00Z.{order}")


def clock_hour(cell: str) -> int | None:
    """The hour that a cell shows, unless it is no time or has its own AM or PM."""
    moment = _match(cell)
    return int(moment["hour"]) if moment and not moment["half"] else None


def hour_of_day(hour: int, half: str) -> int:
    """An hour of the 12-hour clock, with a `half` such as `pm` or `A.M.`, on the 24-hour one."""
    return hour % 12 + 12 * (half[0] in "pP")


def from_julian(days: float) -> datetime:
    """The instant of a Julian date, to the millisecond that a float holds."""
    return datetime(2000, 1, 1, 12, tzinfo=UTC) + timedelta(
        milliseconds=round((days - 2451545) * 86_400_000)
    )


def _match(cell: str) -> re.Match[str] | None:
    return _MOMENT.fullmatch(cell.lower().lstrip("'").replace("–", "-").replace("−", "-"))


def _midnight(text: str, what: str, date_order: str | None) -> datetime:
    """The start of the date in this text. Raises ValueError if there is none."""
    parts = re.split(r"[-/.:, ]+", text)
    if date_order and len(parts) == 3 and _follows(parts, date_order):
        day, month, year = (parts[date_order.index(letter)] for letter in "dmy")
        return datetime(parse_year(year), _month(month), int(day))
    if date := _EITHER_ORDER.fullmatch(text):
        day, month = int(date[1]), int(date[2])
        if day != month and max(day, month) <= 12:
            cause = f"the date {text} in {what} could be day-first or month-first"
            other = "" if len(date[3]) == 4 else " If it is year-first, give ymd."
            raise InputError(cause, f"Say which, with --date-order dmy or --date-order mdy.{other}")
        return datetime(parse_year(date[3]), min(day, month), max(day, month))
    for date in filter(None, (form.fullmatch(text) for form in _DATES)):
        year, day = parse_year(date["year"]), int(date["day"])
        if "month" in date.groupdict():
            return datetime(year, _month(date["month"]), day)
        midnight = datetime(year, 1, 1) + timedelta(days=day - 1)
        if midnight.year == year:
            return midnight
    raise ValueError(text)


def _follows(parts: list[str], order: str) -> bool:
    """Whether a date can be in this order. A year in full or a month's name may show otherwise."""
    shapes = {"d": r"\d\d?", "m": r"\d\d?|[a-z]{3,9}", "y": r"\d\d|\d{4}"}
    return all(
        re.fullmatch(shapes[k], part, re.ASCII) for k, part in zip(order, parts, strict=True)
    )


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text) for name in _MONTHS].index(True) + 1


def _since_midnight(moment: re.Match[str]) -> timedelta:
    hour, minute = int(moment["hour"]), int(moment["minute"])
    second = float((moment["second"] or "0").replace(",", "."))
    end_of_day = (hour, minute, second) == (24, 0, 0)
    if (hour > 23 and not end_of_day) or minute > 59 or second >= 61:
        raise ValueError(moment[0])
    if moment["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(moment[0])
        hour = hour_of_day(hour, moment["half"])
    return timedelta(hours=hour, minutes=minute, seconds=second)
