"""Which of a file's satellites the user means."""

import re
from collections.abc import Iterable, Sequence

from eosdsl.errors import InputError, suggest
from eosdsl.formats.files import tidy
from eosdsl.formats.tle import catalogue_number

DESIGN = "shared"

# A satellite's name, and its catalogue number if it has one.
Identity = tuple[str, int | None]


def select(present: Sequence[Identity], wanted: Iterable[str]) -> list[Identity]:
    """The satellites with these names or numbers, each once. `*` in a name matches any text."""
    return list(dict.fromkeys(found for word in wanted for found in _matches(present, word)))


def _matches(present: Sequence[Identity], word: str) -> list[Identity]:
    number = catalogue_number(word)
    found = (
        [each for each in present if each[0] == word]
        or [each for each in present if number is not None and each[1] == number]
        or [each for each in present if _key(each[0]) == _key(word)]
    )
    if len(found) > 1:
        numbers = ", ".join(str(each[1] or each[0]) for each in found[:8])
        raise InputError(f"{len(found)} satellites match {word!r}", f"Give one of: {numbers}")
    if not found and "*" in word:
        pattern = re.compile(".*".join(map(re.escape, re.split(r"\*+", _key(word)))))
        found = [each for each in present if pattern.fullmatch(_key(each[0]))]
    if not found:
        names = [name for name, _ in present]
        containing = [name for name in names if _key(word) in _key(name)]
        raise InputError(f"there is no satellite {word!r}", suggest(word, containing or names))
    return found


def _key(name: str) -> str:
    return re.sub(r"[-_\s]+", " ", tidy(name)).strip().casefold()
