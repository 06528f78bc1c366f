"""Where the satellite points for an image, and the angle between two such pointings.

Angles are held as whole numbers of a tiny unit, so that differences of decimals are exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from eosdsl.errors import InputError
from eosdsl.model.scalars import EXACT, as_decimal

if TYPE_CHECKING:
    from eosdsl.model.task import Access

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_DECIMALS = 15
UNITS_PER_DEGREE = 10**_DECIMALS


def as_angle(value: object, what: str, largest: int = 360) -> Decimal:
    angle = as_decimal(value, what)
    if angle.copy_abs() > largest:
        raise InputError(f"{what} is {angle}", f"Give degrees from -{largest} to {largest}.")
    rounded = angle.quantize(Decimal(1).scaleb(-_DECIMALS), context=EXACT)
    return angle if rounded == angle else rounded


def to_units(angle: Decimal) -> int:
    return int(angle.scaleb(_DECIMALS, EXACT))


def to_degrees(units: int) -> Decimal:
    return Decimal(f"{Decimal(units).scaleb(-_DECIMALS, EXACT).normalize(EXACT):f}")


@dataclass(frozen=True)
class Pointings:
    """The pointing of each of several placements."""

    rolls: Ints
    directions: Floats | None  # unit vectors, where the tasks have a pitch

    @classmethod
    def of(cls, accesses: Sequence["Access"], owners: Ints, slots: Ints) -> "Pointings":
        """Placement i uses `accesses[owners[i]]` at `slots[i]`. A missing angle counts as 0."""
        rolls = np.array([to_units(a.angle or Decimal()) for a in accesses], dtype=np.int64)[owners]
        if not any(access.pitch for access in accesses):
            return cls(rolls, None)
        pitches = np.array([access.pitch or (0, 0) for access in accesses], dtype=np.float64)
        ahead_first, ahead_last = np.tan(np.radians(pitches))[owners].T
        first, last = np.array([(a.window.first, a.window.last) for a in accesses])[owners].T
        # The ground passes at a steady speed, so the tangent of the pitch is linear in time.
        share = (slots - first) / np.maximum(last - first, 1)
        ahead = ahead_first + (ahead_last - ahead_first) * share
        aside = np.tan(np.radians(rolls / UNITS_PER_DEGREE))
        vectors = np.stack([ahead, aside, np.ones(len(slots))], axis=-1)
        return cls(rolls, vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))

    def between(self, these: Ints | int, those: Ints | int) -> Ints:
        """The angles between placements, in units. With a pitch they are rounded to 0.01°."""
        if self.directions is None:
            return np.asarray(np.abs(self.rolls[these] - self.rolls[those]))
        chords = np.linalg.norm(self.directions[these] - self.directions[those], axis=-1)
        # The odd offset keeps round inputs off the boundaries, where the last bit would decide.
        hundredths = np.floor(np.degrees(2 * np.arcsin(chords / 2)) * 100 + 0.5000123)
        return np.asarray(hundredths.astype(np.int64) * (UNITS_PER_DEGREE // 100))
