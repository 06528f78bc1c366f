"""What sunlight adds to a battery and downlinks to the free memory. Seconds count from slot 1."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from copy import copy
from itertools import pairwise

import numpy as np

from eosdsl.missions.options import ImportOptions
from eosdsl.missions.spacecraft import Spacecraft
from eosdsl.missions.visibility import find_stretches
from eosdsl.model.arrays import Floats, ranges
from eosdsl.model.orbits.geometry import Orbit, ground_sites

_STEP = 10  # seconds between tests for the Earth's shadow or a contact, which last minutes
_MOST_STEPS = 1_000_000  # a longer plan gets longer steps, which bounds the memory


class Flow:
    """A rate per hour that is constant from each of `times` to the next."""

    def __init__(self, times: Floats, rates: Floats) -> None:
        changes = np.flatnonzero(np.diff(rates, prepend=np.inf))
        self._changes: list[float] = [*times[changes].tolist(), np.inf]
        self._rates: list[float] = rates[changes].tolist()

    def amounts(self, start: float, stop: float) -> Iterator[float]:
        """What flows in each period of one rate between two times, in order."""
        period = bisect_right(self._changes, start) - 1
        while start < stop:
            end = min(stop, self._changes[period + 1])
            yield self._rates[period] * (end - start) / 3600
            start, period = end, period + 1

    def level_after(self, level: float, start: float, stop: float, full: float) -> float:
        """The level at `stop`, which stays between 0 and `full`."""
        for amount in self.amounts(start, stop):
            level = min(max(level + amount, 0), full)
        return level

    def turning_slots(self, slot_seconds: float, horizon: int) -> list[int]:
        """In order, the slots just before and after each change of rate, with 1 and the last."""
        slots = (change / slot_seconds + 1 for change in self._changes[:-1])
        near = {rounded(slot) for slot in slots for rounded in (math.floor, math.ceil)}
        return sorted({1, horizon, *(slot for slot in near if slot < horizon)})

    def gains(self, slot_seconds: float, horizon: int) -> Iterator[tuple[float, int, int]]:
        """What each slot gains since the one before it, with the first and last slot that do."""
        turns = self.turning_slots(slot_seconds, horizon)
        for before, last in pairwise(turns):
            amounts = list(self.amounts((before - 1) * slot_seconds, before * slot_seconds))
            # A full store loses what it gains before a drain in the same slot.
            tails = (sum(amounts[at:]) for at in range(1, len(amounts)))
            yield min([sum(amounts), *(tail for tail in tails if tail < 0)]), before + 1, last


def charging(craft: Spacecraft, orbit: Orbit, horizon: int) -> Flow:
    """In watts: the sunlight outside the Earth's shadow, less the idle load."""
    times = _times(orbit, horizon)
    sunlit = orbit.track(1 + times / orbit.slot_seconds).sunlit()
    return Flow(times, craft.battery.solar_w * sunlit - craft.battery.idle_w)


def downlink(craft: Spacecraft, orbit: Orbit, horizon: int) -> Flow:
    """In gigabytes an hour: while any station is in sight, or always if there are none."""
    rate = craft.memory.downlink_gb_per_hour
    times = _times(orbit, horizon)
    if not craft.stations or len(times) == 1:
        return Flow(np.zeros(1), np.array([rate]))
    sampled = copy(orbit)
    sampled.slot_seconds = float(times[1])
    in_contact = np.zeros(len(times))
    for elevation in {station.min_elevation_deg for station in craft.stations}:
        places = [s[:3] for s in craft.stations if s.min_elevation_deg == elevation]
        sites, ups = ground_sites(*np.array(places).T)
        limits = ImportOptions(min_elevation=elevation)
        contacts = find_stretches(sampled, sites, ups, len(times), limits)
        # A step counts if one station is in sight at both its ends.
        in_contact[ranges(contacts.first - 1, contacts.last - 1)[1]] = 1
    return Flow(times, rate * in_contact)


def _times(orbit: Orbit, horizon: int) -> Floats:
    duration = (horizon - 1) * orbit.slot_seconds
    step = max(_STEP, duration / _MOST_STEPS)
    return np.arange(0, duration + step, step, dtype=np.float64)
