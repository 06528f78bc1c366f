"""A case's folder, read and checked: mission.yaml, satellites.yaml and tasks.yaml."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from eosdsl.errors import InputError, errors_at
from eosdsl.missions.astro_reason.records import Record
from eosdsl.model.limits import MAX_HORIZON, MAX_SATELLITES, MAX_TASKS, check_limit
from eosdsl.model.orbits.tle import check_tle
from eosdsl.model.task import HIGHEST, LOWEST

FILES = ("mission.yaml", "satellites.yaml", "tasks.yaml")
_SENSORS = ["infrared", "visible"]  # a valid case may ask for one that its satellites lack
_TINY = 1e-6


@dataclass(frozen=True)
class CaseClock:
    """Slots of `step` seconds from `start`. The battery is judged every `battery_step` seconds."""

    start: datetime
    step: Decimal
    battery_step: Decimal

    def slots(self, record: Record, key: str, seconds: Decimal) -> int:
        """The whole slots in the seconds that this key gives."""
        if seconds % self.step:
            remedy = f"Give a multiple of action_time_step_s, {self.step} s."
            raise record.error(key, f"{key} is not on the grid of steps", remedy)
        return int(seconds / self.step)

    def slot(self, record: Record, key: str) -> int:
        microseconds = (record.time(key) - self.start) // timedelta(microseconds=1)
        return self.slots(record, key, Decimal(microseconds).scaleb(-6)) + 1


@dataclass(frozen=True)
class CaseSatellite:
    """Angles are in degrees, times in seconds, charges in watt-hours and powers in watts."""

    record: Record
    name: str
    orbit: tuple[str, str]
    sensor: str
    rate: Decimal
    acceleration: Decimal
    settle: Decimal
    max_off_nadir: Decimal
    capacity: Decimal
    initial: Decimal
    idle: Decimal
    imaging: Decimal
    slewing: Decimal
    solar: Decimal


@dataclass(frozen=True)
class CaseTask:
    """An image of `duration` slots, which may start in the slots `first` to `last`."""

    name: str
    weight: Decimal
    site: tuple[float, float, float]
    sensor: str
    duration: int
    first: int
    last: int


@dataclass(frozen=True)
class Case:
    """Slot `horizon` is the end of the mission."""

    clock: CaseClock
    horizon: int
    satellites: list[CaseSatellite]
    tasks: list[CaseTask]


def read_case(folder: Path) -> Case:
    if missing := [name for name in FILES if not (folder / name).is_file()]:
        remedy = f"Give a file, or the folder of an AstroReason case with {', '.join(FILES)}."
        raise InputError(f"this folder has no {missing[0]}", remedy, file=folder)
    mission, satellites, tasks = (Record.read(folder / name) for name in FILES)
    clock, horizon = _clock(mission.record("mission"))
    fleet = list(map(_satellite, _distinct(satellites, "satellite", MAX_SATELLITES)))
    requests = [_task(one, clock, horizon) for one in _distinct(tasks, "task", MAX_TASKS)]
    return Case(clock, horizon, fleet, requests)


def _clock(mission: Record) -> tuple[CaseClock, int]:
    steps = (
        mission.number(f"{kind}_step_s", 1, 1e6) for kind in ("action_time", "resource_sample")
    )
    clock = CaseClock(mission.time("horizon_start"), *steps)
    horizon = clock.slot(mission, "horizon_end")
    if horizon <= 1:
        raise mission.error("horizon_end", "the horizon ends before it begins", "Check both times.")
    with errors_at(mission.path, mission.line):
        check_limit("the horizon", horizon, MAX_HORIZON)
    mission.record("propagation").choice("model", ["sgp4"], "the model of the orbits is {}")
    return clock, horizon


def _distinct(file: Record, kind: str, most: int) -> Iterator[Record]:
    records, key = file.records(f"{kind}s"), f"{kind}_id"
    with errors_at(file.path):
        check_limit(f"the number of {kind}s", len(records), most)
    seen: set[str] = set()
    for record in records:
        if (name := record.text(key)) in seen:
            raise record.error(key, f"the {key} {name!r} is given twice", "Rename or remove one.")
        seen.add(name)
        yield record


def _satellite(record: Record) -> CaseSatellite:
    attitude, power = record.record("attitude_model"), record.record("resource_model")
    lines = record.text("tle_line1"), record.text("tle_line2")
    try:
        orbit = check_tle(*lines)
    except InputError as error:
        key = "tle_line2" if error.cause.startswith("line 2") else "tle_line1"
        raise record.error(key, error.cause, error.remedy) from None
    capacity = power.number("battery_capacity_wh", _TINY)
    return CaseSatellite(
        record,
        record.text("satellite_id"),
        orbit,
        record.record("sensor").choice("sensor_type", _SENSORS, "the sensor {} is unknown"),
        attitude.number("max_slew_velocity_deg_per_s", _TINY, 1e6),
        attitude.number("max_slew_acceleration_deg_per_s2", _TINY, 1e6),
        attitude.number("settling_time_s", 0, 1e6),
        attitude.number("max_off_nadir_deg", 0, 180),
        capacity,
        power.number("initial_battery_wh", 0, float(capacity)),
        *(power.number(f"{use}_power_w") for use in ("idle", "imaging", "slew", "sunlit_charge")),
    )


def _task(record: Record, clock: CaseClock, horizon: int) -> CaseTask:
    key = "required_duration_s"
    duration = clock.slots(record, key, record.number(key, _TINY))
    release, due = clock.slot(record, "release_time"), clock.slot(record, "due_time")
    if due - release < duration:
        cause = "the image does not fit between release_time and due_time"
        raise record.error("due_time", cause, f"Check both, and {key}.")
    latitude = float(record.number("latitude_deg", -90, 90))
    longitude = float(record.number("longitude_deg", -360, 360))
    return CaseTask(
        record.text("task_id"),
        record.number("weight", _TINY, 1e15) if "weight" in record else Decimal(1),
        (latitude, longitude, float(record.number("altitude_m", LOWEST, HIGHEST))),
        record.choice("required_sensor_type", _SENSORS, "no satellite has the sensor {}"),
        duration,
        max(release, 1),
        min(due, horizon) - duration,
    )
