"""Which of a file's satellites the user means."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from eosdsl.errors import InputError, suggest
from eosdsl.formats.files import tidy
from eosdsl.model.orbits.tle import catalogue_number

DESIGN = "shared"


class Identity(NamedTuple):
    """All that a user may call a satellite by."""

    name: str
    number: int | None = None  # in the catalogue
    former_names: tuple[str, ...] = ()


def select(present: Sequence[Identity], wanted: Iterable[str]) -> list[Identity]:
    """The satellites with these names or numbers, each once. `*` in a name matches any text."""
    return list(dict.fromkeys(found for word in wanted for found in _matches(present, word)))


def _matches(present: Sequence[Identity], word: str) -> list[Identity]:
    """The satellites that one word names, by the strictest comparison that finds any."""
    number = catalogue_number(word)
    found = (
        [each for each in present if each.name == word]
        or [each for each in present if number is not None and each.number == number]
        or [each for each in present if name_key(each.name) == name_key(word)]
        or [each for each in present if name_key(word) in map(name_key, each.former_names)]
    )
    if len(found) > 1:
        by_number = len({each.number for each in found} - {None}) == len(found)
        choices = ", ".join(str(each.number if by_number else each.name) for each in found[:8])
        raise InputError(f"{len(found)} satellites match {word!r}", f"Give one of: {choices}")
    if not found and "*" in word:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", name_key(word)))))
        found = [
            each
            for each in present
            if any(pattern.fullmatch(name_key(name)) for name in (each.name, *each.former_names))
        ]
    if not found:
        names = [each.name for each in present]
        containing = [name for name in names if name_key(word) in name_key(name)]
        raise InputError(f"there is no satellite {word!r}", suggest(word, containing or names))
    return found


def name_key(name: str) -> str:
    """A name without regard to case, or to how its words are set apart."""
    return re.sub(r"[-_\s]+", " ", tidy(name)).strip().casefold()
