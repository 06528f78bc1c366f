"""How fast a satellite turns, and what that costs."""

from decimal import Decimal
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Floats

FRAMES = ("orbit", "inertial")


class Agility(NamedTuple):
    """How a satellite turns: in degrees and seconds, with angles measured in this `frame`."""

    rate: float
    acceleration: float
    settle: float
    frame: str = "orbit"
    from_nadir: bool = False

    def seconds(self, degrees: Floats | float) -> Floats:
        """To speed up, coast if the top rate is reached, slow down and settle."""
        ramp = self.rate / self.acceleration
        coasting = degrees / self.rate + ramp
        turn = np.where(
            degrees > self.rate * ramp, coasting, 2 * np.sqrt(degrees / self.acceleration)
        )
        return turn + self.settle


class SlewDraw(NamedTuple):
    """Each slew of this agility, with its settling, takes so much of a resource a second."""

    agility: Agility
    per_second: Decimal
