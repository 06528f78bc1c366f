"""The plain spellings that are read without the grammar, and their split into words.

Each pattern here matches only text that the grammar takes for the same tokens.
"""

import re
from collections.abc import Iterable
from functools import cache

import numpy as np

from eosdsl.model.arrays import Bools, Ints, ranges
from eosdsl.model.bulk.memos import ColumnMemo, codes_of
from eosdsl.model.bulk.objects import ensure
from eosdsl.model.scalars import as_name

SPACE = r"[ \t]++"
ANY_SPACE = r"[ \t]*+"
SLOT = "[1-9][0-9]{0,7}+"
# Groups are atomic and not possessive, since Python before 3.11.5 mismatches the latter.
BETWEEN_STATEMENTS = r"[ \t\n;]*+(?>#.*+[ \t\n;]*+)*"

_QUOTED_OR_COMMENT = re.compile(r'("[^"]*+")|#.*+')


def name_pattern(keywords: Iterable[str]) -> str:
    """A name with no escapes that is none of these keywords, unless it is in quotes."""
    bare = rf"(?![0-9]|(?:{'|'.join(keywords)})\b)[0-9A-Za-z_\w]++"
    return rf'(?:"[^"\\\n]++"|{bare})'


def name_memo() -> ColumnMemo:
    """For the names of one file, which are then checked once and shared."""
    return ColumnMemo(lambda text: as_name(text, ""))


class Words:
    """The keywords, names and numbers of plain text, in order and without its punctuation.

    They are found in its bytes, since making a string of each would take most of the time.
    """

    def __init__(self, text: str) -> None:
        if "#" in text:
            text = "".join(filter(None, _QUOTED_OR_COMMENT.split(text)))
        self._data = f" {text}{' ' * 8}".encode()
        chars = np.frombuffer(self._data, np.uint8)
        # Spaces, quotes and the opening bracket come before ")" in ASCII.
        is_in_word = (chars > ord(")")) & (chars != ord(",")) & (chars != ord(";"))
        self._is_range = (chars[:-1] == ord(".")) & (chars[1:] == ord("."))
        is_in_word[:-1] &= ~self._is_range
        is_in_word[1:] &= ~self._is_range
        is_quoted = is_quote = chars == ord('"')
        if '"' in text:
            is_quoted = np.logical_xor.accumulate(is_quote) & ~is_quote
            is_in_word |= is_quoted
        edges = np.flatnonzero(is_in_word[1:] != is_in_word[:-1])
        self._starts, self._lengths = edges[0::2] + 1, edges[1::2] - edges[0::2]
        self._codes = codes_of(self._data, self._starts, self._lengths)
        self._may_be_keyword = (self._lengths <= 8) & ~is_quoted[self._starts]
        if not text.isascii():
            beyond_ascii = np.flatnonzero((chars > 127) & ~is_quoted)
            bare = np.unique(self._starts.searchsorted(beyond_ascii, side="right") - 1)
            ensure(all(map(str.isidentifier, self[bare])))

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, positions: Ints) -> list[str]:
        starts, lengths = self._starts[positions], self._lengths[positions]
        chars = np.frombuffer(self._data, np.uint8)[ranges(starts, starts + lengths + 1)[1]]
        chars[np.cumsum(lengths + 1) - 1] = ord("\n")
        return chars.tobytes().decode().split("\n")[:-1]

    def names(self, positions: Ints, memo: ColumnMemo) -> list[str]:
        """These words, from a `name_memo`."""
        return memo.of_spans(self._data, self._starts[positions], self._lengths[positions])

    def slots(self, positions: Ints) -> Ints:
        """The values of words that `SLOT` matched."""
        spare_bits = (64 - 8 * self._lengths[positions]).astype(np.uint64)
        digits = (self._codes[positions] << spare_bits) & 0x0F0F0F0F0F0F0F0F
        # Neighbours join into numbers of two digits, then of four, then of eight.
        digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
        digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF
        return np.asarray((digits * 10_000 + (digits >> 32)) & 0xFFFFFFFF, np.int64)

    def opens_range(self, positions: Ints) -> Bools:
        """Whether `..` follows each of these words, at once or after one space."""
        ends = self._starts[positions] + self._lengths[positions]
        return np.asarray(self._is_range[ends] | self._is_range[ends + 1])

    def where(self, keyword: str) -> Ints:
        """The positions of a keyword."""
        return np.flatnonzero(self._is(keyword))

    def next_of(self, keywords: Iterable[str], positions: Ints) -> Ints:
        """The position of the first of these keywords after each position, or else the end."""
        found = np.flatnonzero(np.append(np.any(list(map(self._is, keywords)), axis=0), True))
        return found[found.searchsorted(positions, side="right")]

    def _is(self, keyword: str) -> Bools:
        return np.asarray((self._codes == _code(keyword)) & self._may_be_keyword)


@cache
def _code(keyword: str) -> int:
    assert len(keyword) <= 8
    return codes_of(keyword.encode() + bytes(8), np.array([0]), np.array([len(keyword)])).item()
