"""Two-line element sets: their columns, their checksum, and their spelling of numbers."""

import re
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from eosdsl.errors import InputError

# Catalogue numbers from 100000 start with a letter. I and O look like digits, so are skipped.
_LEADS = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
_NUMBER = r"(?:[A-HJ-NP-Z]\d{4}|(?=[ \d]{5}[A-Z ]) {0,4}\d{1,5})"
_EXPONENTIAL = r"[-+ ][ \d]{5}[-+ ]\d"
_DRAG = r"[-+ ]\d{5}[-+ ]\d"  # SGP4's reader takes a blank in it for no number at all
_ANGLE = r"(?:  \d| \d\d|\d{3})\.\d{4}"
_LAYOUTS = (
    rf"1 {_NUMBER}[A-Z ] [ -~]{{8}} \d\d(?:  \d| \d\d|\d{{3}})\.\d{{8}} [-+ 0]\.\d{{8}} "
    rf"{_EXPONENTIAL} {_DRAG} [ \d] [ \d]{{4}}\d?",
    rf"2 {_NUMBER} {_ANGLE} {_ANGLE} [ \d]{{7}} {_ANGLE} {_ANGLE} [ \d]\d\.\d{{8}}[ \d]{{5}}\d?",
)
# Where each line has runs of digits, in which a blank before or after them stands for 0.
_DIGITS = (
    ((18, 20), (20, 23), (24, 32), (35, 43), (45, 50), (51, 52), (54, 59), (60, 61)),
    (
        *((8, 11), (12, 16), (17, 20), (21, 25), (26, 33), (34, 37), (38, 42), (43, 46)),
        *((47, 51), (52, 54), (55, 63)),
    ),
)
_COPY_AGAIN = "Copy the elements again from their source, keeping every space."
_OTHER_THEORIES = {"3": "PPT3", "4": "SGP4-XP", "5": "SDP8", "6": "special perturbations"}
_DEEP_SPACE = 6.4  # revolutions a day


class OtherTheoryError(InputError):
    """The elements are sound, but SGP4 would propagate them along another orbit."""

    @classmethod
    def of(cls, cause: str) -> "OtherTheoryError":
        return cls(cause, "Give elements for plain SGP4, such as CelesTrak's.")


def check_tle(first: str, second: str) -> tuple[str, str]:
    """The lines as SGP4 needs them. Damaged ones, which it would misread, are refused."""
    first, second = _checked_line(1, first), _checked_line(2, second)
    if catalogue_number(first[2:7]) != catalogue_number(second[2:7]):
        raise InputError("the two lines of the elements are of different satellites", _COPY_AGAIN)
    check_ephemeris_type(first[62].strip(), float(second[52:63]))
    return first, second


def check_ephemeris_type(kind: str, mean_motion: float) -> None:
    """Raise OtherTheoryError unless SGP4 propagates elements of this type."""
    # An older numbering has 1 for SGP, whose elements are the same, and 3 for SDP4.
    if kind not in ("", "0", "1", "2") and not (kind == "3" and mean_motion < _DEEP_SPACE):
        theory = _OTHER_THEORIES.get(kind, "an unknown theory")
        raise OtherTheoryError.of(f"the elements are for {theory} (ephemeris type {kind})")


def _checked_line(number: int, given: str) -> str:
    layout = re.compile(_LAYOUTS[number - 1], re.ASCII)
    line = given if layout.fullmatch(given) else _zero_filled(number, given)
    if not layout.fullmatch(line):
        cause = f"line {number} of the elements does not fit the 69 columns of a TLE"
        raise InputError(cause, _COPY_AGAIN)
    if line[68:] not in ("", _checksum(line)):
        cause = f"line {number} of the elements has checksum {line[68]}, not {_checksum(line)}"
        raise InputError(cause, f"{_COPY_AGAIN} If you edited it, correct its last digit.")
    return line


def _zero_filled(number: int, line: str) -> str:
    """The line with zeros for the blanks that pad its numbers, which keeps its checksum."""
    # Blank fields at the end are trimmed with the line. Any other short line has been cut.
    if len(line) == 63 or (number == 1 and len(line) == 61):
        line = line.ljust(68)
    if number == 1:
        if line[33:43].strip() in ("", "0"):
            line = f"{line[:33]} .00000000{line[43:]}"
        for sign in (44, 53):
            mantissa = re.sub(r"^( +)([-+])", r"\2\1", line[sign : sign + 6])
            line = line[:sign] + mantissa + line[sign + 6 :]
    for start, stop in _DIGITS[number - 1]:
        # Blanks after the digits pad a fraction, but would multiply a whole number.
        is_whole = line[stop : stop + 1] == "." or start == 18
        if re.fullmatch(r" *\d*" if is_whole else r" *\d* *", line[start:stop]):
            line = line[:start] + line[start:stop].replace(" ", "0") + line[stop:]
    return line


def catalogue_number(text: str) -> int | None:
    """The number that `25544`, `    5` or `T0000` stands for, or None for any other text."""
    text = text.strip().upper()
    if re.fullmatch(r"[A-HJ-NP-Z][0-9]{4}", text):
        return _LEADS.index(text[0]) * 10_000 + int(text[1:])
    return int(text) if re.fullmatch("[0-9]{1,9}", text) else None


def parse_year(text: str) -> int:
    """Two digits are read as in a TLE: nothing was in orbit before 1957."""
    year = int(text)
    return year if len(text) == 4 else year + (2000 if year < 57 else 1900)


def tle_epoch(first: str) -> datetime:
    """The instant that a checked first line gives."""
    new_year = datetime(parse_year(first[18:20]), 1, 1, tzinfo=UTC)
    return new_year + timedelta(days=float(first[20:32]) - 1)


def tle_lines(number: int, epoch: datetime, values: Mapping[str, float]) -> tuple[str, str]:
    """The TLE for mean elements under their OMM keywords. Rounding moves an orbit by metres."""
    # A number too large for five columns is left out; it plays no part in the motion.
    lead, rest = divmod(number if number < len(_LEADS) * 10_000 else 0, 10_000)
    label = f"{_LEADS[lead]}{rest:04}"
    day = (epoch - datetime(epoch.year, 1, 1, tzinfo=UTC)) / timedelta(days=1) + 1
    node, perigee, anomaly = (
        f"{values[key] % 360:8.4f}"
        for key in ("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
    )
    # SGP4 uses no derivative of the mean motion, so those columns hold zero.
    first = (
        f"1 {label}U {'':8} {epoch.year % 100:02}{day:012.8f}  .00000000  00000+0 "
        f"{_exponential(values['BSTAR'])} 0  999"
    )
    second = (
        f"2 {label} {values['INCLINATION']:8.4f} {node} {round(values['ECCENTRICITY'] * 1e7):07} "
        f"{perigee} {anomaly} {values['MEAN_MOTION']:11.8f}    0"
    )
    return first + _checksum(first), second + _checksum(second)


def _exponential(value: float) -> str:
    """In a TLE's notation, where ` 12345-3` is 0.12345e-3."""
    if abs(value) < 1e-10:
        return " 00000+0"
    digits, exponent = f"{value: .4e}".split("e")
    return f"{digits.replace('.', '')}{int(exponent) + 1:+}"


def _checksum(line: str) -> str:
    return str(sum(int(c) if c in "0123456789" else c == "-" for c in line[:68]) % 10)
