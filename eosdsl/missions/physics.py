"""An oracle that flies a schedule on a simple spacecraft: slews, a battery and memory."""

from bisect import bisect_right
from collections.abc import Mapping

import numpy as np

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike
from eosdsl.missions.spacecraft import Spacecraft, read_spacecraft
from eosdsl.model.arrays import Floats, Slots
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.orbits.geometry import Orbit, degrees_between, ground_sites
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import Place

_SHADOW_STEP = 10  # seconds between tests for the Earth's shadow, which lasts half an hour
_MOST_SHADOW_STEPS = 1_000_000  # a longer plan gets longer steps, which bounds the memory
_ROUNDING = 1e-9  # so that a schedule exactly at a limit is accepted


class Flight:
    """One satellite on its orbit. Times are seconds from slot 1."""

    def __init__(self, craft: Spacecraft, orbit: Orbit, horizon: int) -> None:
        self.craft, self.orbit = craft, orbit
        duration = (horizon - 1) * orbit.slot_seconds
        step = max(_SHADOW_STEP, duration / _MOST_SHADOW_STEPS)
        times = np.arange(0, duration + step, step)
        sunlit = orbit.track(1 + times / orbit.slot_seconds).sunlit()
        changes = np.flatnonzero(np.diff(sunlit, prepend=-1))
        self._changes: list[float] = [*times[changes].tolist(), np.inf]
        self._watts = (craft.battery.solar_w * sunlit[changes] - craft.battery.idle_w).tolist()

    def broken_limit(self, slots: Slots, sites: Floats) -> str | None:
        """The first of "slew", "battery" and "memory" that these images, in order, break."""
        times = (slots - 1) * self.orbit.slot_seconds
        looks = self.orbit.track(slots).looks(sites)
        needed = self.craft.slew.seconds_between(degrees_between(looks[:-1], looks[1:]))
        if (np.diff(times) < needed - _ROUNDING).any():
            return "slew"
        if not self._battery_lasts(times.tolist()):
            return "battery"
        return None if self._memory_holds(times.tolist()) else "memory"

    def charge_after(self, charge: float, start: float, stop: float) -> float:
        """The battery's watt-hours at `stop`, with no image since `start`."""
        period = bisect_right(self._changes, start) - 1
        while start < stop:
            end = min(stop, self._changes[period + 1])
            charge += self._watts[period] * (end - start) / 3600
            charge = min(max(charge, 0), self.craft.battery.capacity_wh)
            start, period = end, period + 1
        return charge

    def _battery_lasts(self, times: list[float]) -> bool:
        """Whether the charge is at or above the reserve after each image."""
        battery = self.craft.battery
        charge = battery.capacity_wh * battery.initial_percent / 100
        for before, time in zip([0, *times], times, strict=False):
            charge = self.charge_after(charge, before, time) - battery.image_wh
            if charge < battery.capacity_wh * battery.reserve_percent / 100 - _ROUNDING:
                return False
        return True

    def _memory_holds(self, times: list[float]) -> bool:
        """Whether each image fits, with the memory draining at a steady rate."""
        memory, stored = self.craft.memory, 0.0
        for before, time in zip([0, *times], times, strict=False):
            sent = memory.downlink_gb_per_hour * (time - before) / 3600
            stored = max(stored - sent, 0) + memory.image_gb
            if stored > memory.capacity_gb + _ROUNDING:
                return False
        return True


class PhysicsOracle:
    """Accepts a schedule if every satellite can fly its part. `flights` go by lane."""

    def __init__(self, instance: Instance, flights: list[Flight]) -> None:
        self.instance, self.flights = instance, flights
        for task in instance.tasks:
            if task.location is None:
                cause = f"task {name_text(task.name)} has no location, which the physics needs"
                raise InputError(cause, "Add one, such as: at 48.86, 2.35")
        locations = np.array([task.location for task in instance.tasks]).reshape(-1, 2)
        self.sites, _ = ground_sites(*locations.T)

    def __call__(self, schedule: Mapping[str, Place]) -> bool:
        return self.broken_limit(schedule) is None

    def broken_limit(self, schedule: Mapping[str, Place]) -> str | None:
        """Why a schedule is rejected. This is for studies: a method gets only yes or no."""
        table = self.instance.table
        chosen = table.encode(self.instance.schedule(schedule))
        for lane in map(int, np.unique(table.lane[chosen])):
            own = chosen[table.lane[chosen] == lane]
            limit = self.flights[lane].broken_limit(table.slot[own], self.sites[table.task[own]])
            if limit is not None:
                return limit
        return None


def physics_oracle(instance: Model | Instance, toml_path: PathLike) -> PhysicsOracle:
    """The oracle for an instance imported from orbits, with the limits in a TOML file."""
    instance = as_instance(instance)
    orbits = [Orbit.of(instance, lane) for lane in instance.lanes]
    crafts = read_spacecraft(toml_path, [satellite.name for satellite in instance.satellites])
    flights = [
        Flight(craft, orbit, instance.horizon)
        for craft, orbit in zip(crafts.values(), orbits, strict=True)
    ]
    return PhysicsOracle(instance, flights)
