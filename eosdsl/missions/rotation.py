"""Orbits over the Earth as it truly turns, by UT1.

Nothing is downloaded: the difference from UTC comes from the table that skyfield ships.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from eosdsl.errors import MissingExtraError
from eosdsl.model.arrays import Floats
from eosdsl.model.instance import Instance
from eosdsl.model.orbits.geometry import Orbit, ground_points


class Ut1Orbit(Orbit):
    """The ground lies up to 400 m from where `Orbit` has it."""

    def _ut1_minus_utc(self, days: Floats) -> Floats:
        distinct, which = np.unique(days, return_inverse=True)
        # Past its table skyfield extrapolates, but leap seconds keep the true value within 0.9 s.
        return np.asarray(np.clip(_timescale().ut1_jd(distinct + 0.5).dut1, -0.9, 0.9)[which])


def ground_track(
    instance: Instance, satellite: str | None, slots: Iterable[float]
) -> tuple[Floats, Floats]:
    """The latitudes and longitudes below a satellite (None for the only one), in degrees."""
    track = Ut1Orbit.of(instance, satellite).track(np.fromiter(slots, np.float64))
    return ground_points(track.position)


@cache
def _timescale() -> Any:
    try:
        from skyfield.api import load
    except ImportError:
        raise MissingExtraError.for_extra("orbits", "Working with orbits") from None
    return load.timescale(builtin=True)
