"""What a table says of its times: their zone, and the order of the parts of their dates."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from eosdsl.errors import InputError
from eosdsl.formats.notices import notify
from eosdsl.formats.tables.headings import FILLER, QualifierError, plain, words
from eosdsl.formats.tables.numbers import parse_number
from eosdsl.formats.tables.rows import TableRow, note_text
from eosdsl.formats.times.cells import (
    clock_hour,
    find_date_order,
    from_julian,
    hour_of_day,
    numeric_dates,
    split_time,
)
from eosdsl.formats.times.zones import NAME_THE_ZONE, Zone, cut_places, find_zones, in_utc

_GMAT_JULIAN = re.compile(r"utc-mjd|utcmodjulian", re.IGNORECASE)
_GMAT_JULIAN_OFFSET = 2_430_000  # GMAT's modified Julian date is not the usual one
# Besides English, the letters of German (TT.MM.JJJJ), French (JJ/MM/AAAA) and Spanish.
_PART = r"(%?(?:year|day|mon(?:th)?|y++|m++|d++|(?<=%)b)|tt|jj(?:jj)?|aa(?:aa)?)"
_GAP = r"[-/\\.:, _]{0,2}"
_DATE = re.compile(
    rf"(?<![a-z])(?:{_PART}{_GAP}{_PART}{_GAP}{_PART}|{_PART}[-/.]{_PART})(?=t?h|[^a-z]|t\b|$)",
    re.IGNORECASE,
)
_FIRST = re.compile(r"(?i)\b(day|month|year)[-_ ]?first\b")
_ORDERS = {"day": "dmy", "month": "mdy", "year": "ymd"}
_TIME_OF_DAY = re.compile(
    r"(?:'t'|(?<![a-z])t?)%?(?:h+(?:24|12)?|(?<=%)i)[:. ]?%?(?:mi|m+|n+)(?:[:. ]?%?s+)?"
    r"(?:[.,]%?(?:s+|f+\d?|0+|m+s?))?(?: ?(?:%[pz]|z+|x{1,3}|tzd|[-+±/]+hh(?::?mm)?))?(?![a-z])"
    r"|\b(?:y+[-/: ]?ddd(?:t(?=h))?|(?:ymd|d+)t?h+m+s*z?\b|s{3,}\b)"
    r"|(?:iso|rfc)[-_ ]?(?:8601|3339|ymd|yd|t\b)?|\b(?:12|24)[- ]?(?:h|hr|hour)s?\b|\bam/pm\b",
    re.IGNORECASE,
)
# Remarks on a window or on its precision, whose words would otherwise suggest another clock.
_REMARK = re.compile(
    r"(?<![-+\d.])(?<![-+] )\d+(?:\.\d+)? ?(?:°|(?:deg|degrees?|m?s|secs?|seconds?)\b)|\best\."
    r"|, (?:19|20)\d\d\b|(?<=UTC) 0+\b|\ba (?=[a-z]{3})"
    r"|\b(?:SGP4|daylight only|not (?:before|after|local)|no DST|with offset|with time ?zone)\b"
)
_HARMLESS = """
    time times date dates datetime timestamp zone timezone tz gregorian calendar doy
    window access pass contact inclusive exclusive incl excl start stop end begin aos los rise set
    first last next earliest slot extended basic stk gmat tle epoch elements
    y yy yyyy d dd ddd h hh m mm s ss ms sec secs seconds am pm
"""
_HARMLESS_WORDS = FILLER | set(_HARMLESS.split())
# Beside a zone, only words like these could change the time.
_SHIFT = re.compile(
    r"\d+|plus|minus|ahead|behind|no[tn]|offset|summer|daylight|solar|sidereal|[b-z][a-z]{0,2}t|[a-z]"
)

_ZONE_LABEL = re.compile(r"(?i)\b(?:time[-_ ]?(?:zone|system|scale)\b(?: is |:? )|tz ?[:=])(.+)")
_TIMES_IN = re.compile(r"(?i)\btimes?(?: [a-z]+){0,3}? (?:are in|in|are) (\S.*)|^\W*times?: (.+)")
_TIME_WORD = (
    r"times?|timestamps?|clock|(?:uhr)?zeit(?:en|angaben|zone)?|heures?|horaires?|hora(?:rio)?s?"
    r"|orari|tijden"
)
_TIMES_THEN = re.compile(
    rf"(?i)^\W*(?:\w+ ){{0,2}}(?:{_TIME_WORD})(?: sind| sont)?(?: in| en| em| ?[:=])? (.+)"
)
_OFFSET_LABEL = re.compile(
    r"(?i)^\W*(?:(?:utc|gmt)[-_ ]?offset|offset (?:from|to) (?:utc|gmt))(?: is|[ :=])+"
    r"([-+]?[\d:.]+) ?(?:h|hrs?|hours?)?\W*$"
)
_STAMP = re.compile(r"(?i)generated|printed|created|exported")
_HOUR = re.compile(r"(?<![-+\d])\d\d?:\d\d")
_OF_TIMES = re.compile(rf"(?i)\b(?:{_TIME_WORD}|utc|gmt|tz|dst)\b")
# On a line about times, these may name a clock that no rule knows.
_CLOCK_CUE = re.compile(
    r"(?i:\b(?:offset|ahead|behind|daylight sav|summer ?time|loka?l|local|ortszeit|sommerzeit))"
    r"|(?<!the )\b(?i:eastern|central|mountain|pacific|atlantic)\b(?! (?!Time|Stand|Dayl)[A-Z])"
    r"|\b(?:GPS|TAI|TDB|TT|UT1|[CEMPL]T|(?!EAST|WEST|TEST|LIST|LAST)[A-Z]{1,3}[SD]T)\b"
    r"|(?i:\ball times (?:are |in )*)[A-Z]"
)
# These need no other word: `Offset: -7`, `Zeitzone: Berlin`, `Heure de Paris`, `Beijing time`.
_CLOCK_NAME = re.compile(
    r"(?i:^\W*offset[ ,:=]+[-+]?\d[\d:]*\W*$|time ?zone|zeitzone|fuseau|zona horaria|fuso orario)"
    r"|\b(?i:heure|hora|ora) d[ei] [A-Z]|(?:^\W*|, |\(|\bin )(?P<place>[A-Z][a-z]+) [Tt]ime\W*$"
)
_ZONE_NAME = re.compile(
    r"(?!SPOT|GMAT)[A-Z]{2,3}T\b|(?i:((?!start|stop|end|rise|set)\w+ ){1,3}time\b)"
)
_ASIDE = re.compile(r"[(\[]([^)\]]+)[)\]]|(?:^|, | - | in )([^,()]+)$|(?i:\b(local times?)\b)")


@dataclass(frozen=True)
class TimeFormat:
    """What the heading of a column of times says, or the title above it."""

    heading: str
    zones: tuple[Zone, ...] = ()
    order: str | None = None
    is_julian: bool = False
    doubts: tuple[str, ...] = ()  # what may name a zone, to be told if a time has none


def read_time_format(heading: str, qualifier: str) -> TimeFormat:
    """What a heading's qualifier says. Raises QualifierError for a word that could shift times."""
    is_julian = bool(_GMAT_JULIAN.search(qualifier))
    places, text = cut_places(_GMAT_JULIAN.sub("UTC", plain(qualifier).replace("±0", "+0")))
    text = _FIRST.sub(lambda found: _ORDERS[found[1].lower()], _REMARK.sub(" ", text))
    orders = set()

    def cut_date(found: re.Match[str]) -> str:
        order = _order(found)
        if order:
            orders.add(order)
        return " " if order else found[0]

    text = _TIME_OF_DAY.sub(" ", _DATE.sub(cut_date, text))
    zones, text = find_zones(re.sub(r"(?<=[a-zC])(?=[A-Z][a-z])|_", " ", text), heading)
    zones = zones if places else _without_doubtful(zones, text)
    is_settled = bool(places) or any(zone.rule for zone in zones)
    for word in words(text):
        if word not in _HARMLESS_WORDS and (not is_settled or _SHIFT.fullmatch(word)):
            remedy = f"{NAME_THE_ZONE} If the times are in UTC, take it out."
            raise QualifierError.unknown(heading, word, remedy)
    # A heading that allows two orders settles neither.
    return TimeFormat(
        heading, (*places, *zones), orders.pop() if len(orders) == 1 else None, is_julian
    )


def _without_doubtful(zones: list[Zone], rest: str) -> list[Zone]:
    """`CST, UTC+8` settles an offset. `GMT/BST`, `MST with DST` and `default time zone` do not."""
    if not zones:
        unnamed = re.search(r"(?i)\w+ time ?zone", rest)
        return [Zone(unnamed[0], None)] if unnamed else []
    unsettled = [zone for zone in zones if zone.rule is None]
    has_summer = any(zone.name.upper() == "DST" for zone in unsettled)
    is_bare_utc = all(zone.is_utc and zone.name.isalpha() for zone in zones if zone.rule)
    return unsettled if unsettled and (has_summer or is_bare_utc) else zones


def _order(pattern: re.Match[str]) -> str | None:
    """The order, such as dmy, that a pattern such as DD.MM.YYYY states."""
    letters = (
        "".join(part.lstrip("%")[0] for part in pattern.groups() if part).lower().replace("b", "m")
    )
    foreign = str.maketrans("tj", "dy") if "t" in letters else str.maketrans("ja", "dy")
    order = letters.translate(foreign)
    order += "y" if order in ("dm", "md") else ""
    return order if sorted(order) == ["d", "m", "y"] else None


def is_zone(cell: str) -> bool:
    """Whether a cell names one offset, place or time scale, and says no more."""
    zones, rest = cut_places(cell)
    if zones:
        return not rest.strip()
    names = r"(?i:(UTC|GMT).*|GPS|TAI|TDB|TT|UT1)|(?!EAST|WEST)[A-Z]{1,2}[SDE]T"
    return bool(re.fullmatch(names, cell))


def time_format_in_notes(notes: Sequence[TableRow]) -> TimeFormat:
    """What a title or a comment says, such as `All times are MST` or `Dates: YY/MM/DD`."""
    texts = [" ".join(filter(None, row.cells)) for row in notes]
    dated = [text for text in texts if re.search("(?i)dat[eu]|format|fecha|yy", text)]
    patterns = (found for text in dated for found in _DATE.finditer(text))
    orders = {_order(found) for found in patterns if len(found[0]) > 4} - {None}
    zones = tuple(zone for row in notes for zone in _zones_in_row(row))
    doubts = tuple(
        f"the title says {text!r}" for text in map(note_text, notes) if _may_name_zone(text)
    )
    order = orders.pop() if len(orders) == 1 else None
    return TimeFormat("the title", zones, order, doubts=doubts)


def _zones_in_row(row: TableRow) -> Sequence[Zone]:
    """The zones in a line of a title, which a separator may have cut into cells."""
    cells = list(filter(None, row.cells))
    if not row.cells[0] and len(set(cells)) == 1 and is_zone(cells[0]):
        return _zones_in_phrase(cells[0])  # as in `,MST,MST`
    text = plain(" ".join(cells))
    if offset := _OFFSET_LABEL.match(text):
        return _zones_in_cell(offset[1])
    if zones := _zones_in_note(" ".join(cells)):
        return zones
    # Only a zone and nothing else may follow, unlike in `Access times Eastern Europe`.
    if (found := _TIMES_THEN.match(text)) and not _STAMP.search(text):
        zones, rest = find_zones(found[1], text)
        is_whole = set(words(rest)) <= {"time", "standard", "daylight"}
        is_plain = text.lower().lstrip("# ").startswith("all") or all(z.rule for z in zones)
        if zones and is_whole and is_plain and not _is_hubble(found[1]):
            return zones
    is_cut = is_zone(cells[-1]) and not _is_hubble(cells[-1])
    return _zones_in_note(note_text(row)) if is_cut else ()


def _is_hubble(text: str) -> bool:
    """HST is a satellite as well as a zone."""
    return text == "HST"


def _may_name_zone(text: str) -> bool:
    """Whether a line holds a zone or a cue of one, and is no stamp or name of a report's object."""
    is_label = re.match(r"(?i)(target|observer|satellite|facility|place) ?:|.*-To-", text)
    if is_label or (_STAMP.search(text) and not re.search(r"(?i)\btimes\b", text)):
        return False
    places, rest = cut_places(plain(text))
    tokens = re.findall(r"(?i:utc|gmt) ?[-+] ?\d+|(?<![-\w])[A-Z]{3,4}(?![-\w])|Ortszeit", rest)
    zones = [zone for token in tokens for zone in find_zones(token, token)[0] if not zone.is_scale]
    if any(not zone.is_utc for zone in (*places, *zones)):
        return True
    if (named := _CLOCK_NAME.search(plain(text))) and not zones:
        return (named["place"] or "").lower() not in _HARMLESS_WORDS
    return bool(_OF_TIMES.search(text) and _CLOCK_CUE.search(text))


def _zones_in_note(text: str) -> Sequence[Zone]:
    """The zones that a line of a title gives for the table's times."""
    if found := _ZONE_LABEL.search(text) or _TIMES_IN.search(text):
        phrase = found[found.lastindex or 0].strip(" :=.")
        is_label = found.re is _ZONE_LABEL and phrase[:1].isalpha()
        is_zone = is_label or _ZONE_NAME.match(phrase)
        if phrase.lower() == "none" or (not is_zone and phrase.lower().startswith("the ")):
            return ()  # as in "Access times in the Pacific"
        # What follows a settled zone may be of another, as in `UTC (local time is UTC-7)`.
        first = _zones_in_phrase(re.split(r"[,;(]|\. ", phrase)[0])
        zones = first if any(zone.rule for zone in first) else _zones_in_phrase(phrase) or first
        return zones or ([Zone(phrase, None)] if is_zone else [])
    # The zone of a stamp such as `Printed 10:15 (CET)` or of `Site: Boulder (MST)` is not ours.
    if not (_STAMP.search(text) or _HOUR.search(text) or ": " in text):
        for aside in _ASIDE.finditer(text):
            phrase = aside[aside.lastindex or 0]
            is_of_time = re.search(r"(?i:time|local|utc|gmt)|/|^[A-Z]{2,3}T$", phrase)
            if is_of_time and (zones := _zones_in_phrase(phrase)):
                return zones
    return ()


def _zones_in_phrase(phrase: str) -> Sequence[Zone]:
    try:
        return read_time_format(phrase, phrase).zones
    except QualifierError:
        return ()


class TimeReader:
    """Reads the columns of times in one table, which share what any of their headings says."""

    def __init__(
        self,
        formats: Sequence[TimeFormat],
        cells: Iterable[str],
        date_order: str | None,
        noted: TimeFormat | None = None,
    ) -> None:
        self._zones = next((each.zones for each in formats if each.zones), ())
        self._noted = noted.zones if noted else ()
        self._doubts = noted.doubts if noted else ()
        self._warned_of_summer = False
        dates = numeric_dates(cells)
        stated = [each for each in formats if each.order]
        for time_format in stated:
            _check_flag(time_format, date_order, dates)
        self.order = (
            (stated[0].order if stated else None) or date_order or (noted.order if noted else None)
        )
        self._trusts_headings = not _refutes(dates, self.order, date_order)
        if not self._trusts_headings and not date_order:
            source = repr(stated[0].heading) if stated else "the title"
            shown = next((date for date in dates if find_date_order([date])), dates[0])
            notify(
                f"{source} says {self.order}, which a date such as {'/'.join(shown)} cannot be: "
                "read the dates in the order that they show"
            )
        if self.order is None or not self._trusts_headings:
            self.order = date_order or _shown_order(dates)

    def time(
        self, cell: str, what: str, time_format: TimeFormat, zone_cell: str = "", half: str = ""
    ) -> datetime:
        """The zone is that of the cell and its heading; else of the row; else of the title.

        `half` is the row's AM or PM, for a cell on the 12-hour clock that lacks its own.
        """
        if time_format.is_julian:
            return from_julian(parse_number(cell, what) + _GMAT_JULIAN_OFFSET)
        order = (time_format.order if self._trusts_headings else None) or self.order
        reading, zones = split_time(cell, what, order)
        if half and clock_hour(cell) is not None:
            reading += timedelta(hours=hour_of_day(reading.hour, half) - reading.hour)
        headed = time_format.zones or self._zones
        # Under a heading of UTC, an offset in a cell says how to get there.
        if not (zones and all(zone.is_utc for zone in headed)):
            zones += headed
        if zone_cell and not any(zone.rule for zone in zones):
            zones += _zones_in_cell(zone_cell)
        if not any(zone.rule for zone in zones):
            zones += self._noted
        if not zones and self._doubts:
            remedy = "put their zone in the heading, as in (UTC) or (America/Denver)"
            notify(f"read the times as UTC, though {' and '.join(self._doubts[:3])}: {remedy}")
            self._doubts = ()
        if len(zones) == 1 and not self._warned_of_summer:
            self._warn_of_summer(zones[0], reading)
        return in_utc(reading, zones, f"{what} is {cell!r}")

    def _warn_of_summer(self, zone: Zone, reading: datetime) -> None:
        if place := zone.summer_place(reading):
            self._warned_of_summer = True
            notify(
                f"read {zone.name} as {zone.rule}, even on {reading:%Y-%m-%d}: "
                f"if the times follow summer time, write {place} in its place"
            )


def _zones_in_cell(cell: str) -> Sequence[Zone]:
    cell = plain(cell)
    seconds = int(cell) if re.fullmatch(r"[-+]?[1-9]\d{3,4}", cell) else 0
    if abs(seconds) >= 3600 and seconds % 900 == 0:  # too large for hours and minutes
        cell = f"{seconds / 3600:+.2f}"
    cell = re.sub(r"(?<=\d) ?h$", "", cell)
    hours = re.fullmatch(r"\d\d?(?:[.:,]\d\d?)?", cell)
    return read_time_format(cell, f"+{cell}" if hours else cell).zones


def _check_flag(
    time_format: TimeFormat, date_order: str | None, dates: Sequence[tuple[str, ...]]
) -> None:
    """Refuse a --date-order that contradicts a heading which the dates bear out."""
    if (
        dates
        and date_order not in (None, time_format.order)
        and not _refutes(dates, time_format.order, date_order)
    ):
        cause = (
            f"--date-order is {date_order}, but {time_format.heading!r} says {time_format.order}"
        )
        raise InputError(cause, "Leave out the flag, or correct the heading.")


def _refutes(dates: Sequence[tuple[str, ...]], order: str | None, flag: str | None) -> bool:
    """Whether dates with a year in full show another order, as after a spreadsheet's rewriting."""
    if not order or not dates or any(len(year) < 4 for *_, year in dates):
        return False
    if order[2] != "y":
        return True
    shown = find_date_order(dates)
    is_plain = all(find_date_order([date]) == shown for date in dates)
    return shown not in (None, order) and (is_plain or flag == shown)


def _shown_order(dates: Sequence[tuple[str, ...]]) -> str | None:
    """The order that the dates themselves show. Warns if the year could be first."""
    order = find_date_order(dates)
    if order == "dmy" and all(len(a) == len(c) == 2 and 1 <= int(c) <= 31 for a, _, c in dates):
        notify(
            f"read dates such as {'/'.join(dates[0])} with the day first: "
            "if the year is first, give --date-order ymd"
        )
    return order
