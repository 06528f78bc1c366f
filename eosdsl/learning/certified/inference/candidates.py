"""Candidates: the rules of the language that a schedule could be breaking.

Every unknown is one number: a pair's separation, the width of the cap with a given limit, or
how strict the angle is at a given gap. A schedule has a *level* for each unknown that it
touches, and breaks a rule just when that unknown exceeds the level.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.arrays import Ints

Mask = NDArray[np.bool_]

UNTOUCHED = np.iinfo(np.int64).max
_KEY_BITS = 40
_WIDEST_ANGLE = 721 * UNITS_PER_DEGREE


class Kind(IntEnum):
    PAIR = 0  # key: first * number of tasks + second; level: their gap
    CAP = 1  # key: the limit k; level: the least span of k + 1 tasks
    ANGLE = 2  # key: a gap; level: `angle_level` of the widest angle at that gap or less


def family(design: int, kind: Kind) -> int:
    """Add a key to this to number an unknown."""
    return (design * len(Kind) + kind) << _KEY_BITS


def kinds(unknowns: Ints) -> Ints:
    return (unknowns >> _KEY_BITS) % len(Kind)


def designs(unknowns: Ints) -> Ints:
    return (unknowns >> _KEY_BITS) // len(Kind)


def keys(unknowns: Ints) -> Ints:
    return unknowns & ((1 << _KEY_BITS) - 1)


def unpack(unknown: int) -> tuple[int, Kind, int]:
    """The design, kind and key of an unknown."""
    design, kind = divmod(int(unknown) >> _KEY_BITS, len(Kind))
    return design, Kind(kind), int(unknown) & ((1 << _KEY_BITS) - 1)


def angle_level(angles: Ints) -> Ints:
    """Wide angles are the risky ones, so they get low levels. The map is its own inverse."""
    return np.asarray(_WIDEST_ANGLE - angles)


@dataclass(frozen=True)
class Candidates:
    """Unknowns in sorted order, with their levels and the placements at both ends of each."""

    unknowns: Ints
    levels: Ints
    ends: Ints

    @classmethod
    def lowest(cls, *parts: "Candidates") -> "Candidates":
        """Merge unsorted parts, keeping what puts each unknown to the hardest test."""
        merged = cls(
            np.concatenate([NONE.unknowns, *(part.unknowns for part in parts)]),
            np.concatenate([NONE.levels, *(part.levels for part in parts)]),
            np.concatenate([NONE.ends, *(part.ends for part in parts)]),
        )
        merged = merged.where(np.lexsort((merged.levels, merged.unknowns)))
        keep = np.diff(merged.unknowns, prepend=-1) != 0
        # An angle counts only if it is wider than every angle at a smaller gap.
        families = merged.unknowns >> _KEY_BITS
        for angles in np.unique(families[families % len(Kind) == Kind.ANGLE]):
            start, stop = np.searchsorted(families, [angles, angles + 1])
            levels = merged.levels[start:stop]
            keep[start + 1 : stop] &= levels[1:] < np.minimum.accumulate(levels)[:-1]
        return merged.where(keep)

    def __len__(self) -> int:
        return len(self.unknowns)

    def where(self, selection: Mask | Ints) -> "Candidates":
        return Candidates(self.unknowns[selection], self.levels[selection], self.ends[selection])

    @cached_property
    def _has_angles(self) -> bool:
        return bool((kinds(self.unknowns) == Kind.ANGLE).any())

    def levels_of(self, unknowns: Ints) -> Ints:
        """The level of each of these unknowns, or UNTOUCHED."""
        if not len(self):
            return np.full(unknowns.shape, UNTOUCHED)
        index = self.unknowns.searchsorted(unknowns, "right") - 1
        found = self.unknowns[index]
        touched = found == unknowns
        if self._has_angles:
            smaller_gap = (index >= 0) & (found >> _KEY_BITS == unknowns >> _KEY_BITS)
            touched |= smaller_gap & (kinds(unknowns) == Kind.ANGLE)
        return np.where(touched, self.levels[index], UNTOUCHED)

    def cover(self, others: "Candidates") -> Mask:
        """Which of the other suspects, if guilty, would make one of these guilty too."""
        return self.levels_of(others.unknowns) <= others.levels


NONE = Candidates(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros((0, 2), np.int64))
