"""Where a satellite, the ground and the Sun are. Vectors are Earth-fixed, in kilometres."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eosdsl.errors import InputError, suggest
from eosdsl.model.arrays import Floats
from eosdsl.model.orbits.tle import check_tle
from eosdsl.model.scalars import name_text
from eosdsl.model.scenario import Scenario, utc_text
from eosdsl.model.task import Satellite

EARTH_RADIUS = 6378.137
EARTH_SPIN = np.array([0, 0, 7.292115e-5])  # radians a second
_ECCENTRICITY_SQUARED = 6.69437999014e-3  # of the WGS 84 ellipsoid
_DAY = 86400
_J2000 = 2451545.0
_MIDNIGHT, _MIDNIGHT_JULIAN = datetime(2000, 1, 1, tzinfo=UTC), 2451544.5


@dataclass(frozen=True)
class Track:
    """A satellite at several instants. `velocity` is inertial, `sun` a unit vector.

    `turn` is how far the Earth has turned from the inertial frame, in radians.
    """

    position: Floats
    velocity: Floats
    sun: Floats
    turn: Floats

    def frames(self) -> Floats:
        """The orbit frame's axes at each instant, as rows: ahead, to the right, and down.

        Ahead is the way over the turning ground, as a satellite with yaw steering holds it.
        """
        heading = self.velocity - np.cross(EARTH_SPIN, self.position)
        down = -unit(self.position)
        right = unit(np.cross(down, heading))
        return np.stack([np.cross(right, down), right, down], axis=-2)

    def looks(self, sites: Floats) -> Floats:
        """The unit vector to each instant's site, in the orbit frame."""
        return np.asarray(np.einsum("nij,nj->ni", self.frames(), unit(sites - self.position)))

    def inertial(self, vectors: Floats) -> Floats:
        """An Earth-fixed vector for each instant, in the inertial frame."""
        return _rotated(vectors, -self.turn)

    def sunlit(self, margin: float = 0) -> Floats:
        """1 where the satellite is outside the Earth's shadow, taken as a cylinder, else 0.

        With a `margin` it must be so even if the Sun lies that many degrees elsewhere.
        """
        sunward, squared = dot(self.position, self.sun), dot(self.position, self.position)
        shadow = EARTH_RADIUS + np.radians(margin) * np.sqrt(squared)
        return np.asarray((sunward > 0) | (squared - sunward**2 > shadow**2), dtype=np.float64)


class Orbit:
    """A satellite's motion by SGP4, on a clock whose slot 1 is at `start`.

    The Earth turns by UTC, so that a rule's meaning depends on no table that a release may update.
    """

    _sun_pace = 1.0  # below 1, for a program whose Sun falls behind

    def __init__(self, satellite: Satellite, start: datetime, slot_seconds: float) -> None:
        self.label = name_text(satellite.name)
        if satellite.orbit is None:
            remedy = "Import the instance from orbital elements."
            raise InputError(f"satellite {self.label} has no orbit", remedy)
        lines = check_tle(*satellite.orbit)
        from sgp4.api import WGS72, WGS84, Satrec

        self._record = Satrec.twoline2rv(*lines, WGS84 if satellite.gravity == "wgs84" else WGS72)
        self.start, self.slot_seconds = start, slot_seconds
        elapsed = start - _MIDNIGHT
        self._day = _MIDNIGHT_JULIAN + elapsed.days
        self._second = elapsed.seconds + elapsed.microseconds / 1e6

    @classmethod
    def of(cls, instance: Scenario, satellite: str | None) -> Self:
        """The orbit of one of an instance's satellites. None stands for its only one."""
        if instance.start is None or instance.slot_seconds is None or not instance.satellites:
            remedy = "Import it from orbital elements, with: eosdsl import"
            raise InputError("the instance has no orbit or no start time", remedy)
        by_name: dict[str | None, Satellite] = {each.name: each for each in instance.satellites}
        if len(by_name) == 1:
            by_name[None] = instance.satellites[0]
        if satellite not in by_name:
            remedy = suggest(str(satellite), (each.name for each in instance.satellites))
            raise InputError(f"there is no satellite {satellite}", remedy)
        return cls(by_name[satellite], instance.start, float(instance.slot_seconds))

    def age(self, slot: float) -> float:
        """Days from the elements' epoch to this slot."""
        epoch: float = self._record.jdsatepoch + self._record.jdsatepochF
        return self._day - epoch + (self._second + (slot - 1) * self.slot_seconds) / _DAY

    def check_not_decayed(self, horizon: int) -> None:
        """Refuse an orbit that decays between its epoch and the plan.

        SGP4 reports a decay only for a while. Later it gives positions again, all wrong.
        """
        first, last = min(0, self.age(1)), max(0, self.age(horizon))
        # A hundred samples a day give several to each orbit; the limit bounds the time.
        ages = np.linspace(first, last, min(int((last - first) * 100) + 2, 20_000))
        self._propagate(
            np.full_like(ages, self._record.jdsatepoch), self._record.jdsatepochF + ages
        )

    def track(self, slots: ArrayLike) -> Track:
        """The satellite at these slots, which may be fractions."""
        seconds = self._second + (np.asarray(slots, dtype=np.float64) - 1) * self.slot_seconds
        days, seconds = np.divmod(seconds, _DAY)
        days += self._day
        position, velocity = self._propagate(days, seconds / _DAY)
        turn = _sidereal_angle(days, (seconds + self._ut1_minus_utc(days)) / _DAY)
        sun = _sun_direction((days - _J2000 + seconds / _DAY) * self._sun_pace)
        position, velocity, sun = (_rotated(one, turn) for one in (position, velocity, sun))
        return Track(position, velocity, sun, turn)

    def _ut1_minus_utc(self, days: Floats) -> Floats:
        return np.zeros_like(days)

    def _propagate(self, days: Floats, fractions: Floats) -> tuple[Floats, Floats]:
        """Positions and velocities in SGP4's frame, at Julian dates given in two parts."""
        errors, position, velocity = self._record.sgp4_array(days, fractions)
        if errors.any() or not np.isfinite(position).all():
            age = self.age(1)
            when = f"{abs(age):.0f} days {'old' if age >= 0 else 'in the future'}"
            raise InputError(
                f"the orbit of {self.label} has decayed or cannot be computed for this plan: "
                f"its elements are {when} at {utc_text(self.start)}",
                "Use elements from near the start of the plan.",
            )
        return position, velocity


def ground_points(positions: Floats) -> tuple[Floats, Floats]:
    """The latitudes and longitudes below these positions, in degrees."""
    x, y, z = positions.T
    from_axis = np.hypot(x, y)
    latitude = np.arctan2(z, from_axis)
    for _ in range(3):  # each round gains about two digits
        lift = _ECCENTRICITY_SQUARED * _normal_radius(latitude) * np.sin(latitude)
        latitude = np.arctan2(z + lift, from_axis)
    return np.degrees(latitude), np.degrees(np.arctan2(y, x))


def ground_sites(
    latitudes: ArrayLike, longitudes: ArrayLike, metres: ArrayLike = 0
) -> tuple[Floats, Floats]:
    """The positions of places on the WGS 84 ellipsoid, and the unit vectors straight up."""
    north, east = np.radians(latitudes), np.radians(np.mod(longitudes, 360))
    up = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)
    radius = _normal_radius(north)
    position = up * (radius + np.divide(metres, 1000))[..., None]
    position[..., 2] -= _ECCENTRICITY_SQUARED * radius * np.sin(north)
    return position, up


def dot(first: Floats, second: Floats) -> Floats:
    """Along the last axis."""
    return np.asarray(np.einsum("...i,...i->...", first, second))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.sqrt(dot(vectors, vectors))[..., None])


def degrees_between(first: Floats, second: Floats) -> Floats:
    """The angles between unit vectors. Chords stay exact where cosines would not."""
    chords = np.linalg.norm(first - second, axis=-1)
    return np.asarray(np.degrees(2 * np.arcsin(np.minimum(chords / 2, 1))))


def _normal_radius(latitude: Floats) -> Floats:
    """The distance from the ellipsoid to the Earth's axis, along the vertical."""
    return np.asarray(EARTH_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2))


def _rotated(vectors: Floats, turn: Floats) -> Floats:
    """The vectors in a frame that has turned by these radians about the Earth's axis."""
    x, y, z = vectors.T
    cos, sin = np.cos(turn), np.sin(turn)
    return np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=-1)


def _sun_direction(days: Floats) -> Floats:
    """The almanac's short series in days from J2000, good to about 0.01° in this century."""
    anomaly = np.radians(357.528 + 0.9856003 * days)
    centre = 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    longitude = np.radians(280.460 + 0.9856474 * days + centre)
    tilt = np.radians(23.439 - 4e-7 * days)
    sin = np.sin(longitude)
    return np.stack([np.cos(longitude), np.cos(tilt) * sin, np.sin(tilt) * sin], axis=-1)


def _sidereal_angle(days: Floats, fractions: Floats) -> Floats:
    """Greenwich mean sidereal time by the IAU's formula of 1982, which defines SGP4's frame."""
    centuries = (days - _J2000 + fractions) / 36525
    seconds = np.polyval([-6.2e-6, 0.093104, 8640184.812866, 67310.54841], centuries)
    return np.asarray((days % 1 + fractions + seconds / _DAY) % 1 * 2 * np.pi)
