"""What every kind of orbital elements is read into."""

import re
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class ElementSet:
    """One entry of a file. `lines()` checks it, so that a bad entry affects no other."""

    name: str
    number: int | None
    designator: str | None
    lines: Callable[[], tuple[str, str]]
    line: int | None = None


def satellite_name(given: str, number: int | None) -> str:
    """The name with single spaces, or else the catalogue number."""
    return " ".join(given.split()) or str(number or "satellite")


def designator(text: str) -> str | None:
    """One spelling of an international designator, from `2011-076F` or `11076F`."""
    found = re.fullmatch(
        r"(?:\d\d(?=\d\d-))?(\d\d)-?([ \d]{2}\d) *([A-Z]{1,3})", text.strip().upper()
    )
    return f"{found[1]}{found[2].replace(' ', '0')}{found[3]}" if found else None
