"""Times as reports and spreadsheets write them. One with no zone is UTC."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from eosdsl.errors import InputError

DATE_ORDERS = ("dmy", "mdy")

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MOMENT = re.compile(
    r"(?P<date>.{6,30}?)(?:t|,? {1,3}|(?<=^\d{4}:\d\d:\d\d):)"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utcg?|gmt)? ?(?P<zone>[-+]\d\d(?::?[0-5]\d)?)?",
    re.ASCII,
)
_EITHER_ORDER = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)", re.ASCII)
_DATES = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)",
        r"(?P<year>\d{4})-(?P<day>\d{3})",
        r"(?P<day>\d\d?)\.?[- /](?P<month>[a-z]{3,9})[.,]?[- /](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
]


def is_time(cell: str) -> bool:
    moment = _match(cell)
    return bool(moment and any(form.fullmatch(moment["date"]) for form in (_EITHER_ORDER, *_DATES)))


def find_date_order(cells: Iterable[str]) -> str | None:
    """The order that the first date such as 25/02/2026 shows."""
    for moment in filter(None, map(_match, cells)):
        if date := _EITHER_ORDER.fullmatch(moment["date"]):
            if int(date[1]) > 12:
                return "dmy"
            if int(date[2]) > 12:
                return "mdy"
    return None


def parse_time(cell: str, what: str, date_order: str | None = None) -> datetime:
    moment = _match(cell)
    try:
        if moment:
            return _midnight(moment["date"], what, date_order) + _since_midnight(moment)
    except InputError:
        raise
    except (ValueError, OverflowError):
        pass
    if re.fullmatch(r"\d\d:\d\d[.,]\d", cell):
        cause = f"{what} is {cell!r}: a spreadsheet has cut off its date and hour"
        raise InputError(cause, "Export the file again, and do not save it from a spreadsheet.")
    cause = f"{what} is {repr(cell) if cell else 'empty'}, not a date with a time"
    order = f" Other dates here are read as {date_order}." if date_order else ""
    raise InputError(cause, f"Write it as 2026-05-31T11:11:00Z.{order}")


def from_julian(days: float) -> datetime:
    """The instant of a Julian date, to the millisecond that a float holds."""
    return datetime(2000, 1, 1, 12, tzinfo=UTC) + timedelta(
        milliseconds=round((days - 2451545) * 86_400_000)
    )


def _match(cell: str) -> re.Match[str] | None:
    return _MOMENT.fullmatch(cell.lower().lstrip("'").replace("–", "-").replace("−", "-"))


def _midnight(text: str, what: str, date_order: str | None) -> datetime:
    if date := _EITHER_ORDER.fullmatch(text):
        day, month = int(date[1]), int(date[2])
        if date_order is None and day != month and max(day, month) <= 12:
            cause = f"the date {text} in {what} could be day-first or month-first"
            raise InputError(cause, "Say which, with --date-order dmy or --date-order mdy.")
        if date_order == "mdy":
            day, month = month, day
        return datetime(_year(date[3]), month, day, tzinfo=UTC)
    for date in filter(None, (form.fullmatch(text) for form in _DATES)):
        year, day = _year(date["year"]), int(date["day"])
        if "month" in date.groupdict():
            return datetime(year, _month(date["month"]), day, tzinfo=UTC)
        midnight = datetime(year, 1, 1, tzinfo=UTC) + timedelta(days=day - 1)
        if midnight.year == year:
            return midnight
    raise ValueError(text)


def _year(text: str) -> int:
    # Two digits are read as in a TLE: nothing was in orbit before 1957.
    year = int(text)
    return year if len(text) == 4 else year + (2000 if year < 57 else 1900)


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
        hour = hour % 12 + 12 * (moment["half"] == "pm")
    zone = (moment["zone"] or "+00").replace(":", "")
    ahead = timedelta(hours=int(zone[:3]), minutes=int(zone[0] + (zone[3:] or "0")))
    return timedelta(hours=hour, minutes=minute, seconds=second) - ahead
