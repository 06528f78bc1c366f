"""Read `sep` and `forbid` in plain spellings without the grammar, a batch at a time."""

import re
from collections.abc import Sequence
from itertools import repeat

import numpy as np

from eosdsl.formats.eos.plain_words import (
    ANY_SPACE,
    BETWEEN_STATEMENTS,
    SLOT,
    SPACE,
    Words,
    name_pattern,
)
from eosdsl.model.arrays import Ints, ranges
from eosdsl.model.bulk.memos import ColumnMemo, Memo
from eosdsl.model.bulk.objects import BATCH, grouped
from eosdsl.model.bulk.pairwise import Placed, forbids, seps
from eosdsl.model.rules import Forbid, Rule, Sep
from eosdsl.model.rules.arguments import as_satellite_names

_KEYWORDS = ("sep", "forbid", "at", "on")
_NAME = name_pattern(_KEYWORDS)
_OPEN, _COMMA, _CLOSE = rf"{ANY_SPACE}\({ANY_SPACE}", f"{ANY_SPACE},{ANY_SPACE}", rf"{ANY_SPACE}\)"
_ON = rf"{SPACE}on{SPACE}{_NAME}"
_SEP = rf"sep{_OPEN}{_NAME}{_COMMA}{_NAME}{_COMMA}{SLOT}{_CLOSE}(?:{_ON}(?:{_COMMA}{_NAME})*|)"
_PLACEMENT = rf"{_NAME}{SPACE}at{SPACE}{SLOT}(?:{_ON}|)"
_FORBID = rf"forbid{_OPEN}{_PLACEMENT}(?:{_COMMA}{_PLACEMENT})*{_CLOSE}"
_RULE = f"(?:{_SEP}|{_FORBID})"
# Only the start of another shows that a rule is whole.
_WHOLE = rf"{_RULE}(?=[ \t\n;#]){BETWEEN_STATEMENTS}(?=(?:sep|forbid)[ (])"
# The commonest case of that, which takes less than half the time to match by itself.
_WORD = rf"(?!(?:{'|'.join(_KEYWORDS)})\b)[A-Za-z_][0-9A-Za-z_]*+"
_COMMON = (
    rf"(?:sep\({_WORD}, {_WORD}, {SLOT}|forbid\({_WORD} at {SLOT}(?:, {_WORD} at {SLOT})*)"
    r"\)\n *+(?=sep\(|forbid\()"
)
PLAIN_RULES = re.compile(rf"(?>{_COMMON}|{_WHOLE}){{1,{4 * BATCH}}}")
PLAIN_RULE_LINES = re.compile(rf"(?>{_RULE}\n){{1,{4 * BATCH}}}")


class RuleReader:
    """Reads the rules of one file, which then share each name's text."""

    def __init__(self, names: ColumnMemo) -> None:
        self._names = names
        self._distinct = Memo[tuple[str, ...], tuple[str, ...]](as_satellite_names)

    def read(self, text: str) -> Sequence[Rule]:
        """From text that a pattern above matched. Raises one of `DOUBTS` for the grammar."""
        words = Words(text)
        sep_starts, forbid_starts = words.where("sep"), words.where("forbid")
        if not len(forbid_starts):
            return self._seps(words, sep_starts)
        if not len(sep_starts):
            return self._forbids(words, forbid_starts)
        rules = [*self._seps(words, sep_starts), *self._forbids(words, forbid_starts)]
        return [rules[one] for one in np.argsort(np.append(sep_starts, forbid_starts)).tolist()]

    def _seps(self, words: Words, starts: Ints) -> list[Sep]:
        firsts, seconds = (words.names(starts + offset, self._names) for offset in (1, 2))
        gaps = words.slots(starts + 3).tolist()
        if not len(words.where("on")):
            return seps(firsts, seconds, gaps, repeat(()))
        has_on = np.isin(starts + 4, words.where("on"))
        owners, named = ranges(starts + 5, words.next_of(_KEYWORDS, starts + 3 + has_on))
        satellites = grouped(
            words.names(named, self._names), np.bincount(owners, minlength=len(starts))
        )
        return seps(firsts, seconds, gaps, map(self._distinct.__getitem__, satellites))

    def _forbids(self, words: Words, starts: Ints) -> list[Forbid]:
        ats = words.where("at")
        satellites: list[str | None] = []
        if len(ons := words.where("on")):
            named = np.isin(ats + 2, ons)
            column = np.full(len(ats), None)
            column[named] = words.names(ats[named] + 3, self._names)
            satellites = list(column) if named.any() else []
        placed = Placed(words.names(ats - 1, self._names), satellites, words.slots(ats + 1))
        return forbids(placed, np.diff(ats.searchsorted(starts), append=len(ats)))
