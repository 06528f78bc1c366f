"""The values that a candidate's gap or width can still take."""

from collections.abc import Iterable

from eosdsl.model.window import Window


class Values:
    """The gaps left for one pair, or the widths left for one limit, in ascending order.

    Pruning only ever cuts from the ends, so they are held as ranges and never listed.
    """

    __slots__ = ("_ranges",)

    def __init__(self, ascending: Iterable[range]) -> None:
        self._ranges = list(filter(None, ascending))

    @classmethod
    def union(cls, ranges: Iterable[range]) -> "Values":
        filled = set(filter(None, ranges))
        stretches = Window.of(filled).stretches if filled else ()
        return cls(range(first, last + 1) for first, last in stretches)

    def __len__(self) -> int:
        return sum(map(len, self._ranges))

    def __getitem__(self, index: int) -> int:
        for values in self._ranges:
            if index < len(values):
                return values[index]
            index -= len(values)
        raise IndexError(index)

    @property
    def largest(self) -> int:
        """0 where none is left, which no schedule breaks."""
        return self._ranges[-1][-1] if self._ranges else 0

    def above(self, floor: int) -> "Values":
        return Values(range(max(r.start, floor + 1), r.stop) for r in self._ranges)

    def up_to(self, ceiling: int) -> "Values":
        return Values(range(r.start, min(r.stop, ceiling + 1)) for r in self._ranges)
