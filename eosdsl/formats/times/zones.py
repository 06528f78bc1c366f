"""Time zones and time scales, as a heading, a title or a cell names them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from eosdsl.errors import InputError

NAME_THE_ZONE = "Put an offset or a zone in the heading, as in (UTC-07:00) or (America/Denver)."

# Hours ahead of UTC.
_ABBREVIATIONS = {
    **{"HST": -10, "HDT": -9, "AKST": -9, "AKDT": -8, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6},
    **{"CDT": -5, "EST": -5, "EDT": -4, "NDT": -2.5, "BRT": -3, "WET": 0, "WAT": 1, "CET": 1},
    **{"MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "SAST": 2, "EEST": 3, "MSK": 3, "PKT": 5},
    **{"ICT": 7, "WIB": 7, "AWST": 8, "HKT": 8, "SGT": 8, "JST": 9, "KST": 9, "ACST": 9.5},
    **{"AEST": 10, "ACDT": 10.5, "AEDT": 11, "NZST": 12, "NZDT": 13},
}
# People often keep writing these in summer, when the clocks of this place are an hour ahead.
_WINTER_IN = {
    **{"AKST": "America/Anchorage", "PST": "America/Los_Angeles", "MST": "America/Denver"},
    **{"EST": "America/New_York", "WET": "Europe/Lisbon", "CET": "Europe/Paris"},
    **{"MEZ": "Europe/Berlin", "EET": "Europe/Athens", "ACST": "Australia/Adelaide"},
    **{"AEST": "Australia/Sydney", "NZST": "Pacific/Auckland"},
}
# Each of these stands for several offsets.
_UNSETTLED = (
    "ADT|AMT|AST|BST|CST|ECT|GST|IST|NST|SST|DST|CT|ET|MT|PT|LT|LCLG?|LCLJ|LST|LMT|local|lokal|"
    "ortszeit|locale|eastern|central|mountain|pacific|atlantic"
)
_OTHER_SCALES = "TAI|GPS|TDB|TDT|TCB|TCG|TT|UT1|A1"
_OFFSET = r"[-+] ?(?:\d\d?[.,]\d\d?|\d\d?:[0-5]\d(?::00)?|\d\d[0-5]\d|\d\d?)(?![\d:])"
_ZONE = re.compile(
    rf"(?<![a-z])(?:(?:utcg?|gmt|ut|z) ?(?P<offset>{_OFFSET})h?"
    rf"|(?P<scale>{_OTHER_SCALES})(?:g|j|t|z|gregorian|modjulian)?"
    r"|(?P<utc>utc(?:g|j|jfour)?|gmt|ut|z|zulu|(?:coordinated )?universal|greenwich(?: mean)?)"
    rf"|(?P<fixed>{'|'.join(_ABBREVIATIONS)})|(?P<unsettled>{_UNSETTLED}))(?![a-z])"
    rf"|(?<!\w)(?P<bare>{_OFFSET})",
    re.IGNORECASE | re.ASCII,
)
_PLACE = re.compile(r"[a-z]+(?:/[a-z]+(?:[-_ ][a-z]+){0,2}(?:[-+]\d\d?)?){1,2}", re.IGNORECASE)


@dataclass(frozen=True)
class Zone:
    """`rule` is None for a name that settles no offset, such as `local`, `CST` or `TAI`."""

    name: str
    rule: tzinfo | None
    is_scale: bool = False

    @property
    def is_utc(self) -> bool:
        return self.rule == UTC

    def summer_place(self, reading: datetime) -> str | None:
        """A place that has this zone in winter, and was on summer time at this reading."""
        place = _WINTER_IN.get(self.name.upper(), "")
        return place if place.lower() in _places() and ZoneInfo(place).dst(reading) else None


@cache
def _places() -> dict[str, str]:
    """The names of the IANA database, by their lower case."""
    return {name.lower(): name for name in available_timezones()}


def cut_places(text: str) -> tuple[list[Zone], str]:
    """The zones of the IANA database in a text, such as `America/Denver`, and the rest of it."""
    zones = []

    def cut(found: re.Match[str]) -> str:
        text = found[0]
        for end in (len(text), *(gap.start() for gap in re.finditer("[ _]", text))):
            if name := _places().get(text[:end].lower().replace(" ", "_")):
                zones.append(Zone(name, ZoneInfo(name)))
                return f" {text[end:]}"
        return text

    return zones, _PLACE.sub(cut, text)


def find_zones(text: str, source: str) -> tuple[list[Zone], str]:
    """The zones in a part of `source`, and the rest of that part."""
    if not text:
        return [], ""
    zones, text = cut_places(text)
    for found in _ZONE.finditer(text):
        name = found[0] if found["utc"] or found["unsettled"] else found[0].upper()
        if found["scale"]:
            zones.append(Zone(found["scale"].upper(), None, is_scale=True))
        elif found["unsettled"]:
            spelt = re.search(name, source, re.IGNORECASE)
            zones.append(Zone(spelt[0] if spelt else name, None))
        else:
            offset = found["offset"] or found["bare"]
            hours = _hours(offset) if offset else _ABBREVIATIONS.get(name, 0)
            zones.append(Zone(name, timezone(timedelta(hours=hours)) if abs(hours) < 24 else None))
    return zones, _ZONE.sub(" ", text)


def _hours(offset: str) -> float:
    """An offset such as -07:00, +0530 or +5.5, in hours."""
    digits = offset[1:].strip().replace(",", ".")
    if len(digits) == 4 and digits.isdigit():
        digits = f"{digits[:2]}:{digits[2:]}"
    hours = sum(float(part) / 60**place for place, part in enumerate(digits.split(":")))
    return float(-hours if offset[0] == "-" else hours)


def in_utc(reading: datetime, zones: Sequence[Zone], statement: str) -> datetime:
    """The instant of a clock's reading, on which all the zones agree. With none, it is UTC.

    `statement` opens any refusal, as in: the start is '2026-05-31 11:11'.
    """
    for zone in zones:
        if zone.is_scale:
            cause = f"{statement} in {zone.name}, a time scale: these are not dates in UTC"
            raise InputError(cause, "Export them in UTC: UTCG in STK, UTCGregorian in GMAT.")
    settled = [zone for zone in zones if zone.rule is not None]
    if zones and not settled:
        cause = f"{statement} in {zones[0].name!r}, which can stand for several offsets"
        raise InputError(cause, NAME_THE_ZONE)
    options = [_offsets(reading, zone) for zone in settled] or [{timedelta(0)}]
    agreed = set.intersection(*options)
    if len(agreed) == 1:
        return (reading - agreed.pop()).replace(tzinfo=UTC)
    names = " and ".join(dict.fromkeys(zone.name for zone in settled))
    if agreed or not all(options):
        cause = f"{statement}, which the clocks of {names} {'show twice' if agreed else 'skip'}"
        raise InputError(cause, "Check it, and give it its own offset, such as -07:00.")
    raise InputError(
        f"{statement}, where {names} disagree", f"Keep the one that is right. {NAME_THE_ZONE}"
    )


def _offsets(reading: datetime, zone: Zone) -> set[timedelta]:
    """Two in the hour that clocks repeat, and none in the hour that they skip."""
    before, after = (
        reading.replace(tzinfo=zone.rule, fold=fold).utcoffset() or timedelta(0) for fold in (0, 1)
    )
    return {before, after} if before >= after else set()
