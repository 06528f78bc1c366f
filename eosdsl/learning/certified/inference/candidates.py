"""Candidates: the rules of the language that a schedule could be breaking.

Every unknown is one number, such as a pair's separation or the width of the cap with a given
limit. A schedule has a *level* for each unknown that it touches, and breaks a rule just when that
unknown exceeds the level. A candidate is an unknown with a level, and it *holds* if it does.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Ints, Placements

Unknowns = Ints  # a family's number, whether it is nested, and a key, packed in that order
Levels = Ints

UNTOUCHED = np.iinfo(np.int64).max
_KEY_BITS = 44  # enough for a placement and a task


def first_unknown(family: int, is_nested: bool) -> int:
    """The unknown with key 0 in the family of this number. Add a key to it for any other."""
    return (2 * family + is_nested) << _KEY_BITS


def family_number(unknown: int) -> int:
    return unknown >> (_KEY_BITS + 1)


def family_numbers(unknowns: Unknowns) -> Ints:
    return unknowns >> (_KEY_BITS + 1)


def present(numbers: Ints) -> list[int]:
    """The distinct ones of some family numbers, in order."""
    found: list[int] = np.bincount(numbers).nonzero()[0].tolist()
    return found


def keys(unknowns: Unknowns) -> Ints:
    return unknowns & ((1 << _KEY_BITS) - 1)


def _are_nested(unknowns: Unknowns) -> Bools:
    return np.asarray(unknowns & (1 << _KEY_BITS) != 0)


@dataclass(frozen=True, eq=False)
class Candidates:
    """Unknowns in sorted order, with their levels and the placements at both ends of each.

    A quota's row of `counts` tells how many of its images last each duration or longer.
    """

    unknowns: Unknowns
    levels: Levels
    ends: Placements
    counts: Ints | None = None

    @classmethod
    def joined(cls, *parts: "Candidates") -> "Candidates":
        """End to end, and so not sorted."""
        return cls(
            np.concatenate([NONE.unknowns, *(part.unknowns for part in parts)]),
            np.concatenate([NONE.levels, *(part.levels for part in parts)]),
            np.concatenate([NONE.ends, *(part.ends for part in parts)]),
            _stacked_counts(parts),
        )

    @classmethod
    def lowest(cls, *parts: "Candidates") -> "Candidates":
        """Merge unsorted parts, keeping what puts each unknown to the hardest test."""
        merged = cls.joined(*parts)
        order, keep = merged.unknowns.argsort(), np.ones(len(merged), dtype=bool)
        unknowns = merged.unknowns[order]
        keep[1:] = unknowns[1:] != unknowns[:-1]
        # This sort is many times slower, and most schedules touch no unknown twice.
        order = order if keep.all() else np.lexsort((merged.levels, merged.unknowns))
        # In a nested family a candidate counts only if it is lower than all with smaller keys.
        families = family_numbers(unknowns)
        for nested in present(families[_are_nested(unknowns)]):
            start, stop = families.searchsorted((nested, nested + 1))
            levels = merged.levels[order[start:stop]]
            keep[start + 1 : stop] &= levels[1:] < np.minimum.accumulate(levels)[:-1]
        return merged.where(order[keep])

    def __len__(self) -> int:
        return len(self.unknowns)

    def where(self, selection: Bools | Ints | slice) -> "Candidates":
        if isinstance(selection, slice):
            counts = None if self.counts is None else self.counts[selection]
            own = self.unknowns[selection], self.levels[selection], self.ends[selection]
            return Candidates(*own, counts)
        # Masks and indices are slow to apply to rows, and `take` is not.
        index = selection.nonzero()[0] if selection.dtype == bool else selection
        counts = None if self.counts is None else self.counts.take(index, 0)
        return Candidates(
            self.unknowns[index], self.levels[index], self.ends.take(index, 0), counts
        )

    @cached_property
    def _reaches(self) -> tuple[Unknowns, Levels]:
        """The last unknown that each entry speaks for, and its level, after one that has none."""
        last = self.unknowns | _are_nested(self.unknowns) * ((1 << _KEY_BITS) - 1)
        return np.concatenate([(-1,), last]), np.concatenate([(UNTOUCHED,), self.levels])

    def levels_of(self, unknowns: Unknowns) -> Levels:
        """The level of each of these unknowns, or UNTOUCHED."""
        (last, levels), index = self._reaches, self.unknowns.searchsorted(unknowns, "right")
        return np.where(unknowns <= last[index], levels[index], UNTOUCHED)

    def cover(self, others: "Candidates") -> Bools:
        """Which of the other candidates, if it held, would make one of these hold too."""
        return self.levels_of(others.unknowns) <= others.levels


def _stacked_counts(parts: tuple[Candidates, ...]) -> Ints | None:
    width = max((part.counts.shape[1] for part in parts if part.counts is not None), default=0)
    if not width:
        return None
    return np.vstack(
        [
            np.zeros((len(one), width), np.int64) if one.counts is None else one.counts
            for one in parts
        ]
    )


NONE = Candidates(NOTHING, NOTHING, NOTHING.reshape(0, 2))
