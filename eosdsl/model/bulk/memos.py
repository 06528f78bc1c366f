"""Values that recur all through a file, each worked out once and then shared."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from eosdsl.model.arrays import Ints

K = TypeVar("K")
T = TypeVar("T")
Codes = NDArray[np.uint64]

FEW_KEYS = 200  # fewer do not repay the arrays
TABLE_BITS = 17
_LONGEST_KEY = 64  # bytes
_MIXER = 0x9E3779B97F4A7C15  # of Fibonacci hashing
# Bytes past the end of a text count as 0xFF, which UTF-8 never holds.
_PADDING = np.array([2**64 - 256**length for length in range(9)], dtype=np.uint64)


class Memo(dict[K, T]):
    """A function's value for each key. It is twice as fast as `cache`."""

    def __init__(self, function: Callable[[K], T]) -> None:
        self._function = function

    def __missing__(self, key: K) -> T:
        value = self[key] = self._function(key)
        return value


class ColumnMemo:
    """A function's values for whole columns of texts.

    Among many thousands of keys, a dict waits for memory at each in turn. So a hash table on
    arrays, where the waits overlap, stands before it. Of two keys that collide, that keeps one.
    """

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._value = Memo(function).__getitem__
        self._tables = Memo(_empty_table)

    def of_texts(self, texts: Sequence[Any]) -> list[Any]:
        """Some may be None."""
        if len(texts) >= FEW_KEYS and all(texts):
            data = "\n".join(texts).encode() + b"\n" + bytes(8)
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
            if len(ends) == len(texts):
                starts = np.append(0, ends[:-1] + 1)
                return self.of_spans(data, starts, ends - starts)
        return list(map(self._value, texts))

    def of_spans(self, data: bytes, starts: Ints, lengths: Ints) -> list[Any]:
        """Of texts that are not empty, given as for `codes_of`."""
        longest = int(lengths.max(initial=0))
        if len(starts) < FEW_KEYS or not 0 < longest <= _LONGEST_KEY:
            return self._one_by_one(data, starts, lengths)
        offsets = np.arange(0, longest, 8).reshape(-1, 1)
        codes = codes_of(data, starts + np.minimum(offsets, lengths), lengths - offsets)
        hashes = codes[0] * _MIXER
        for code in codes[1:]:
            hashes = (hashes ^ (hashes >> 32) ^ code) * _MIXER
        cells = (hashes >> (64 - TABLE_BITS)).astype(np.int64)
        kept_codes, kept_values = self._tables[len(codes)]
        values = kept_values[cells]
        new = np.flatnonzero((kept_codes.take(cells, axis=1) != codes).any(axis=0))
        values[new] = np.fromiter(self._one_by_one(data, starts[new], lengths[new]), object)
        new = new[np.unique(cells[new], return_index=True)[1]]
        kept_codes[:, cells[new]], kept_values[cells[new]] = codes[:, new], values[new]
        found: list[Any] = values.tolist()
        return found

    def _one_by_one(self, data: bytes, starts: Ints, lengths: Ints) -> list[Any]:
        spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
        return [self._value(data[start:end].decode()) for start, end in spans]


def codes_of(data: bytes, starts: Ints, lengths: Ints) -> Codes:
    """The first eight bytes of each text as a number. `data` is UTF-8 with eight bytes to spare."""
    eights: Codes = np.ndarray(len(data) - 7, "<u8", data, strides=1)
    codes: Codes = eights[starts] | _PADDING.take(lengths, mode="clip")
    return codes


def _empty_table(width: int) -> tuple[Codes, NDArray[np.object_]]:
    return np.full((width, 2**TABLE_BITS), _PADDING[0]), np.empty(2**TABLE_BITS, object)
