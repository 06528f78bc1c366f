"""Where the satellite points for an image, and the angle between two such pointings."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from eosdsl.model.angles import UNITS_PER_DEGREE, to_units
from eosdsl.model.arrays import Floats, Ints, Placements, Slots
from eosdsl.model.task import Access


@dataclass(frozen=True)
class Pointings:
    """The pointing of each of several placements."""

    rolls: Ints
    directions: Floats | None  # unit vectors, where the tasks have a pitch

    @classmethod
    def of(cls, accesses: Sequence[Access], owners: Ints, slots: Slots) -> "Pointings":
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

    def between(self, these: Placements | int, those: Placements | int) -> Ints:
        """The angles between placements, in units. With a pitch they are rounded to 0.01°."""
        if self.directions is None:
            return np.asarray(np.abs(self.rolls[these] - self.rolls[those]))
        chords = np.linalg.norm(self.directions[these] - self.directions[those], axis=-1)
        # The odd offset keeps round inputs off the boundaries, where the last bit would decide.
        hundredths = np.floor(np.degrees(2 * np.arcsin(chords / 2)) * 100 + 0.5000123)
        return np.asarray(hundredths.astype(np.int64) * (UNITS_PER_DEGREE // 100))
