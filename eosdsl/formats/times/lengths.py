"""Lengths of time in a table: a number in its heading's unit, or `2 min`, `0:01:30` or `PT90S`."""

import re
from collections.abc import Sequence
from fractions import Fraction

from eosdsl.errors import InputError
from eosdsl.formats.notices import notify
from eosdsl.formats.tables.headings import (
    FILLER,
    QualifierError,
    bracketed,
    plain,
    without_remarks,
    words,
)
from eosdsl.formats.tables.numbers import bare, decimal_mark, parse_number

_UNITS = {
    Fraction(1, 1000): "ms msec millis millisecond milliseconds",
    Fraction(1): "s sec secs second seconds sek sekunden seconde secondes seg segundos",
    Fraction(60): "m mn min mins minute minutes minuten minutos",
    Fraction(3600): "h hr hrs hour hours std stunden heure heures horas",
    Fraction(86400): "d day days tag tage jour jours dia dias",
    Fraction(604800): "wk wks week weeks wochen semaines semanas",
}
_SECONDS = {name: seconds for seconds, names in _UNITS.items() for name in names.split()}
_NO_FIXED_LENGTH = re.compile(r"(slot|step|orbit|rev|month|year|frame|line|cycle)s?|passes|km")
_HARMLESS = FILLER | {"iso", "8601", "time", "max", "minimum", "maximum", "least", "most"}
_CLOCK_PATTERN = re.compile(r"(?i)\[?\b(h+\]?:mm(?::ss)?|m+\]?:ss)\b")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?", re.ASCII)
_TERM = re.compile(r"(\d[\d.,]*|[.,]\d+) ?([a-z]+)\.?,? ?", re.ASCII)
_ISO = re.compile(r"p((?:[\d.,]+[wd])*)(?:t((?:[\d.,]+[hms])+))?", re.ASCII)
_NAME_THE_UNIT = "Put the unit in the heading, as in (s), (min), (h) or (days)."


def is_unit_of_time(cell: str) -> bool:
    """Such as `s` or `Minutes`."""
    return cell.lower() in _SECONDS


class LengthColumn:
    """A column of lengths of time. `headings` are all those of its table.

    With no unit anywhere, numbers are seconds if `usually_seconds`, with a warning.
    """

    def __init__(
        self,
        heading: str,
        headings: Sequence[str],
        cells: Sequence[str],
        mark: str | None,
        *,
        usually_seconds: bool,
    ) -> None:
        self._heading, self._usually_seconds = heading, usually_seconds
        pattern = _CLOCK_PATTERN.search(heading)
        self._clock = pattern[1][0].lower() if pattern else None
        self._unit = _unit(heading, headings, may_be_minimum=not usually_seconds)
        numbers = (number for cell in cells for number in re.findall(r"\d[\d.,]*\d", cell))
        self._mark = decimal_mark(numbers) or mark

    def seconds(self, cell: str, what: str) -> Fraction:
        """The length in a cell that is not empty. `what` names it in errors."""
        text = " ".join(plain(bare(cell)).lower().split())
        if text.startswith("-"):
            raise InputError(f"{what} is {cell!r}", "Give a length of time from 0 up.")
        if clock := _CLOCK.fullmatch(text):
            return self._on_clock(clock, f"{what} is {cell!r}")
        if iso := _ISO.fullmatch(text):
            text = iso[1] + (iso[2] or "")
        terms = _TERM.findall(text)
        if terms and not _TERM.sub("", text) and all(unit in _SECONDS for _, unit in terms):
            return sum((self._number(n, what) * _SECONDS[unit] for n, unit in terms), Fraction())
        if not text or re.search(r"[^-+\d.,e '’]", text):
            remedy = "Write a length of time, such as 90 s, 1.5 min or 0:01:30."
            raise InputError(f"{what} is {cell!r}", remedy)
        return self._number(cell, what) * self._unit_of_numbers(f"{what} is {cell!r}")

    def _number(self, text: str, what: str) -> Fraction:
        # Twelve digits drop what a spreadsheet's arithmetic adds, which would cost a whole slot.
        return Fraction(f"{parse_number(text, what, self._mark):.12g}")

    def _unit_of_numbers(self, statement: str) -> Fraction:
        if self._unit is None:
            if self._clock or not self._usually_seconds:
                raise InputError(f"{statement}, with no unit", _NAME_THE_UNIT)
            notify(f"read {self._heading!r} as seconds: put the unit in the heading, as in (s)")
            self._unit = Fraction(1)
        return self._unit

    def _on_clock(self, clock: re.Match[str], statement: str) -> Fraction:
        days, first, second, third, decimals = clock.groups()
        if third is None and not decimals and self._clock is None:
            cause = f"{statement}, which may be hours and minutes, or minutes and seconds"
            raise InputError(cause, "Head the column (hh:mm) or (mm:ss), or write h:mm:ss.")
        if third and self._clock == "m" and int(first):
            cause = f"{statement} under {self._heading!r}: a spreadsheet may have made hours of it"
            raise InputError(cause, "Write it with a unit, such as 90 s.")
        if third is None and (decimals or self._clock == "m"):
            first, second, third = "0", first, second
        hours = 24 * int(days or 0) + int(first)
        return 3600 * hours + 60 * int(second) + Fraction(f"{third or 0}.{decimals or 0}")


def _unit(heading: str, headings: Sequence[str], *, may_be_minimum: bool) -> Fraction | None:
    """The seconds in the unit that a heading names, if it names one."""
    text = _CLOCK_PATTERN.sub(" ", without_remarks(heading))
    said, inside = words(text), words(bracketed(text))
    for word in said:
        is_unknown = word in inside and word not in _SECONDS and word not in _HARMLESS
        if is_unknown or (_NO_FIXED_LENGTH.fullmatch(word) and word == said[-1] != said[0]):
            raise QualifierError.unknown(heading, word, _NAME_THE_UNIT)
    units = [word for word in inside if word in _SECONDS] or [w for w in said if w in _SECONDS]
    if "min" in units and said.count("min") == 1:
        has_twin = ["max" if w == "min" else w for w in said] in map(words, headings)
        is_placed = "min" in inside or (said[-1] == "min" and not may_be_minimum)
        is_unit = is_placed or not {"max", "minimum", "maximum", "least"}.isdisjoint(said)
        if has_twin or not is_unit or len(units) > 1:
            units = [word for word in units or said if word != "min"]
    elif len(set(units)) > 1 and units[0] == "min":
        units = units[1:]
    if len({_SECONDS[word] for word in units}) > 1:
        raise QualifierError(f"{heading!r} names two units", _NAME_THE_UNIT)
    return _SECONDS[units[0]] if units else None
