"""A heading is the name of a quantity and a qualifier, such as `Longitude` and `(deg W)`.

The reader of a quantity accounts for every word of the qualifier, or refuses it by name.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache

from eosdsl.errors import InputError

_BRACKET = re.compile(r"[(\[（［]")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_SIGNS = str.maketrans("−–—‐‑º˚", "-----°°")
# A source's name stops short of any word that could be a direction, a unit or a zone.
_REMARK = re.compile(
    r"(?i)[(\[](?:[1-9]|(?:19|20)\d\d|-)[)\]]|\b(?:source:|see )"
    r"(?:(?!\b(?:[ws]|west\w*|south\w*|rad|radians|local|utc|(?-i:[A-Z]{1,3}T))\b)[^,:;)\]])*"
    r"|\b(?:v\d+|(?:float|int)(?:32|64)|f[48]|do not \w+|n/a)\b"
)
_LONGEST = 200  # characters; a longer cell is prose

# Words that say nothing of a value's unit, sign or origin.
_FILLER = """
    and are as at by de du en for from in is of on or the to with only based
    format formatted unit units value values text string float double num number numeric real
    required optional mandatory approx approximate approximately estimated rounded exact precise
    actual planned predicted nominal input given raw final new corrected auto computed calculated
    verified checked confirmed updated revised adjusted old current latest reported observed
    recorded request requested selected proposed manual default field column if known unknown
"""
FILLER = frozenset(_FILLER.split())


@lru_cache(maxsize=1024)
def heading_key(heading: str) -> str:
    """A heading without its case, accents, punctuation and brackets: `Lat. (°N)` gives `lat`."""
    bare = unicodedata.normalize("NFKD", _BRACKET.split(heading)[0].casefold())
    return "".join(filter(str.isalnum, bare))


def bracketed(heading: str) -> str:
    """What a heading holds from its first bracket on."""
    bracket = _BRACKET.search(heading)
    return heading[bracket.start() :] if bracket else ""


def without_remarks(heading: str) -> str:
    """A plain heading without its footnote marks, sources, versions and types of number."""
    return _REMARK.sub(lambda found: "()" if found[0][0] in "([" else "", plain(heading))


def plain(text: str) -> str:
    """The text without accents, and with one spelling of the minus and degree signs."""
    letters = unicodedata.normalize("NFKD", text.translate(_SIGNS))
    return "".join(c for c in letters if not unicodedata.combining(c))


def words(text: str) -> list[str]:
    """The words and whole numbers in lower case: `degW_2` gives deg, w and 2."""
    return [word.casefold() for word in _WORD.findall(plain(text))]


class QualifierError(InputError):
    """A heading says something that is not understood, or that cannot be converted."""

    @classmethod
    def unknown(cls, heading: str, word: str, remedy: str) -> "QualifierError":
        """The error for a word that is not understood, shown as the heading spells it."""
        spelt = re.search(rf"(?i)(?<![a-z]){re.escape(word)}(?![a-z])", heading)
        shown = spelt[0] if spelt else word
        return cls(f"{heading!r} says {shown!r}, which is not understood", remedy)


class Fit(Enum):
    """How well a heading fits a quantity, best first."""

    EXACT = auto()  # outside brackets it is just the name, as in `Longitude (W)`
    UNDERSTOOD = auto()  # `West longitude`
    NAMED = auto()  # `Paris longitude`, which is found so that it can be refused


@dataclass(frozen=True)
class Quantity:
    """The names of a column, best first, and a function that raises QualifierError.

    `endings` are the qualifiers that may be joined to a name, as in `latdeg`.
    """

    names: tuple[str, ...]
    endings: tuple[str, ...]
    interpret: Callable[[str, str], object]  # of a heading and its qualifier

    @cached_property
    def keys(self) -> dict[str, str]:
        """Each name alone and with each ending, best first, and that ending."""
        return {name + ending: ending for name in self.names for ending in ("", *self.endings)}

    def qualifier(self, heading: str) -> str | None:
        """All that a heading holds besides the name, or None if it has no such name."""
        if len(heading) > _LONGEST:
            return None
        text = without_remarks(heading)
        found = list(_WORD.finditer(_BRACKET.split(text)[0]))
        for first, last in _longest_first(len(found)):
            if "".join(word[0] for word in found[first : last + 1]).casefold() in self.names:
                return f"{text[: found[first].start()]}; {text[found[last].end() :]}"
        ending = self.keys.get(heading_key(heading))
        return None if ending is None else f"{ending} {bracketed(text)}"

    def columns(self, headings: Sequence[str], worst: Fit) -> list[int]:
        """The columns that fit best, if they fit well enough."""
        present = list(map(heading_key, headings))
        if known := self.keys.keys() & present:
            best = next(key for key in self.keys if key in known)
            return [column for column, key in enumerate(present) if key == best]
        named = {
            column: qualifier
            for column, key in enumerate(present)
            if worst is not Fit.EXACT
            and self._any_name.search(key)
            and (qualifier := self.qualifier(headings[column])) is not None
        }
        understood = [column for column, said in named.items() if self.understands(said)]
        return understood or (list(named) if worst is Fit.NAMED else [])

    def understands(self, qualifier: str) -> bool:
        try:
            self.interpret(qualifier, qualifier)
        except QualifierError:
            return False
        return True

    @cached_property
    def _any_name(self) -> re.Pattern[str]:
        return re.compile("|".join(self.names))


def _longest_first(count: int) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of up to four of `count` words."""
    for length in range(min(count, 4), 0, -1):
        for first in range(count - length + 1):
            yield first, first + length - 1


def have_columns(headings: Sequence[str], quantities: Iterable[Quantity], worst: Fit) -> bool:
    """Whether each quantity has a column of its own."""
    taken: set[int] = set()
    for quantity in quantities:
        own = set(quantity.columns(headings, worst)) - taken
        if not own:
            return False
        taken.add(min(own))
    return True
