"""A spacecraft's limits, and the TOML file that states them."""

import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from eosdsl.errors import InputError, suggest
from eosdsl.formats.files import PathLike, read_text
from eosdsl.formats.places.stations import read_stations
from eosdsl.model.agility import FRAMES, Agility
from eosdsl.model.task import HIGHEST, LOWEST

_STRAIGHT = str.maketrans("“”„‘’−", '"""\'\'-')
_PARTS = ("slew", "battery", "memory")
_OWN_KEYS = (*_PARTS, "sensors", "stations")
_STATION_KEYS = ("name", "latitude", "longitude", "altitude_m", "min_elevation_deg", "file")
_STATION_ELEVATION = 5.0  # degrees, the usual mask of an antenna
_LARGEST = 1e12
_BOUNDS = {
    **dict.fromkeys(("max_rate_deg_s", "max_acceleration_deg_s2"), (1e-6, _LARGEST)),
    **dict.fromkeys(("capacity_wh", "capacity_gb"), (1e-6, _LARGEST)),
    **dict.fromkeys(("initial_percent", "reserve_percent"), (0, 100)),
    "latitude": (-90, 90),
    "longitude": (-180, 360),
    "altitude_m": (LOWEST, HIGHEST),
    "min_elevation_deg": (0, 90),
}


@dataclass(frozen=True)
class SlewLimits:
    """How fast the spacecraft turns, and how long it holds still for an image with no duration."""

    max_rate_deg_s: float = 3.0
    max_acceleration_deg_s2: float = 0.5
    settle_s: float = 2.0
    image_s: float = 4.0
    frame: str = "orbit"

    def agility(self, *, after_instant: bool) -> Agility:
        """An instant ends where it starts, so the time that it is held counts as settling."""
        settle = Decimal(repr(self.settle_s)) + Decimal(repr(self.image_s)) * after_instant
        return Agility(self.max_rate_deg_s, self.max_acceleration_deg_s2, float(settle), self.frame)


@dataclass(frozen=True)
class Battery:
    """The charge, which sunlight adds to and which images, slews and idling use."""

    capacity_wh: float = 150.0
    initial_percent: float = 90.0
    reserve_percent: float = 70.0
    reserve_always: bool = False
    solar_w: float = 120.0
    idle_w: float = 60.0
    image_wh: float = 1.5
    image_w: float = 0.0
    slew_w: float = 0.0


@dataclass(frozen=True)
class Memory:
    """The recorder, which images fill and downlinks empty."""

    capacity_gb: float = 64.0
    image_gb: float = 2.0
    image_gb_per_s: float = 0.0
    downlink_gb_per_hour: float = 20.0


class Station(NamedTuple):
    """A ground station, which is in contact with a satellite that is high enough in its sky."""

    latitude: float
    longitude: float
    altitude_m: float
    min_elevation_deg: float


@dataclass(frozen=True)
class Spacecraft:
    """The defaults describe a small agile imager. `stated` holds the file's tables and keys."""

    slew: SlewLimits = SlewLimits()
    battery: Battery = Battery()
    memory: Memory = Memory()
    sensors: tuple[str, ...] = ()
    stations: tuple[Station, ...] = ()
    stated: frozenset[str] = field(default=frozenset(), compare=False)

    def image_wh(self, seconds: float) -> float:
        """The energy of an image of this duration, where 0 stands for `image_s`."""
        return self.battery.image_wh + self.battery.image_w * (seconds or self.slew.image_s) / 3600

    def image_gb(self, seconds: float) -> float:
        """The size of such an image."""
        return self.memory.image_gb + self.memory.image_gb_per_s * (seconds or self.slew.image_s)


def read_spacecraft(path: PathLike, satellites: Sequence[str]) -> dict[str, Spacecraft]:
    """Each satellite's limits: the defaults, then the file's tables, then its own tables."""
    with errors_in_spacecraft(path):
        return _fleet(_read(path), satellites, Path(path).parent)


def station_files(path: PathLike) -> list[Path]:
    """The lists of stations that a spacecraft's file names. `read_spacecraft` checks the rest."""
    with errors_in_spacecraft(path):
        return [Path(path).parent / name for name in _file_names(_read(path))]


def _file_names(value: object, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for own, inner in value.items():
            yield from _file_names(inner, own.casefold())
    elif isinstance(value, list):
        for inner in value:
            yield from _file_names(inner, key)
    elif key in ("stations", "file"):
        yield str(value)


@contextmanager
def errors_in_spacecraft(path: PathLike) -> Iterator[None]:
    """Give an InputError this file, and the line of the key that is its subject."""
    try:
        yield
    except InputError as error:
        key = error.subject if isinstance(error.subject, str) and error.file is None else None
        raise error.at(path, _line_of(key, read_text(path)) if key else None) from None


def _read(path: PathLike) -> dict[str, Any]:
    text = read_text(path).translate(_STRAIGHT)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        cause = f"this is not valid TOML ({str(error).partition(' (at')[0]})"
        remedy = "Write each setting as: settle_s = 2.5"
        raise InputError(cause, remedy, line=int(line[1]) if line else None) from None


def _line_of(key: str, text: str) -> int | None:
    """The line of a key, unless several lines have it."""
    pattern = re.compile(rf"[^#]*(?<!\w){re.escape(key)}(?!\w)", re.IGNORECASE)
    found = [number for number, line in enumerate(text.split("\n"), 1) if pattern.match(line)]
    return found[0] if len(found) == 1 else None


def _fleet(
    document: dict[str, Any], satellites: Sequence[str], folder: Path
) -> dict[str, Spacecraft]:
    """Each satellite's limits, from the parsed file."""
    tables = _checked(document, [*_OWN_KEYS, "satellites"], "the file")
    own = _checked(tables.pop("satellites", {}), satellites, "[satellites]")
    common, fleet = _updated(Spacecraft(), tables, folder), {}
    for name in satellites:
        tables = _checked(own.get(name, {}), _OWN_KEYS, f"[satellites.{name!r}]")
        fleet[name] = craft = _updated(common, tables, folder)
        # The default is a day's average, far below the rate of any contact.
        if craft.stations and "downlink_gb_per_hour" not in craft.stated:
            cause = f"there are stations, but no rate at which {name!r} sends to them"
            raise InputError(cause, "Give downlink_gb_per_hour under [memory].", subject="stations")
    return fleet


def _updated(craft: Spacecraft, tables: Mapping[str, Any], folder: Path) -> Spacecraft:
    """The spacecraft, with the settings of these tables in place of its own."""
    for name, table in tables.items():
        if name == "sensors":
            craft = replace(craft, sensors=_sensors(table))
        elif name == "stations":
            craft = replace(craft, stations=tuple(_stations(table, folder)))
        else:
            part = getattr(craft, name)
            settings = _checked(table, [each.name for each in fields(part)], f"[{name}]")
            values = {key: _setting(key, value) for key, value in settings.items()}
            stated = craft.stated | {name, *values}
            craft = replace(craft, stated=stated, **{name: replace(part, **values)})
    return craft


def _sensors(value: object) -> tuple[str, ...]:
    names = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name.strip() for name in names):
        remedy = 'Give their names, as: sensors = ["optical", "infrared"]'
        raise InputError(f"sensors is {value!r}", remedy, subject="sensors")
    return tuple(map(str, names))


def _stations(value: object, folder: Path) -> Iterator[Station]:
    """Each entry is one station, or a `file` that lists several."""
    for number, entry in enumerate(value if isinstance(value, list) else [value], 1):
        table = {"file": entry} if isinstance(entry, str) else entry
        settings = _checked(table, _STATION_KEYS, "[[stations]]")
        file, name = settings.pop("file", None), settings.pop("name", number)
        owner = f" of station {name!r}"
        place = {key: _amount(key, value, owner) for key, value in settings.items()}
        elevation = place.pop("min_elevation_deg", _STATION_ELEVATION)
        if file is not None and not place:
            for each, own in read_stations(folder / str(file)):
                least = elevation if own is None else own
                yield Station(each.latitude, each.longitude, each.altitude, least)
        elif file is None and {"latitude", "longitude"} <= place.keys():
            yield Station(
                place["latitude"], place["longitude"], place.get("altitude_m", 0), elevation
            )
        else:
            remedy = 'Give either latitude and longitude, or: file = "stations.csv"'
            subject = name if isinstance(name, str) else "stations"
            fault = "no latitude and longitude" if file is None else "both a file and a place"
            raise InputError(f"station {name!r} has {fault}", remedy, subject=subject)


def _checked(table: object, allowed: Sequence[str], where: str) -> dict[str, Any]:
    """The table under the allowed spelling of each key, whatever its case."""
    if not isinstance(table, dict):
        raise InputError(f"{where} is not a table", f"Put its settings under the line {where}.")
    spellings = {name.casefold(): name for name in allowed}
    checked = {}
    for key, value in table.items():
        name = key if key in allowed else spellings.get(key.casefold())
        if name is None:
            raise InputError(f"{key!r} in {where} is unknown", _advice(key, allowed), subject=key)
        if name in checked:
            raise InputError(f"{key!r} is given twice in {where}", "Keep one.")
        checked[name] = value
    return checked


def _advice(key: str, allowed: Sequence[str]) -> str:
    """A remedy for an unknown key: the table that it belongs in, or a close spelling."""
    if key in ("sensors", "stations"):
        return 'Put it above the first table, or under [satellites."NAME"].'
    for part in _PARTS:
        if key in (each.name for each in fields(getattr(Spacecraft, part))):
            return f"Put it under [{part}]."
    return suggest(key, [name for name in allowed if key.casefold() in name.casefold()] or allowed)


def _setting(key: str, value: object) -> float | bool | str:
    if key == "frame":
        if str(value).lower() not in FRAMES:
            raise InputError(f"frame is {value!r}", suggest(str(value), FRAMES), subject=key)
        return str(value).lower()
    if key == "reserve_always":
        if not isinstance(value, bool):
            raise InputError(f"{key} is {value!r}", "Give true or false.", subject=key)
        return value
    return _amount(key, value)


def _amount(key: str, value: object, owner: str = "") -> float:
    """The setting as a float, if it is a number in its range."""
    low, high = _BOUNDS.get(key, (0, _LARGEST))
    number = value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
    if not low <= number <= high:
        kind = "a number with no quotes or unit," if isinstance(value, str) else "a number"
        remedy = f"Give {kind} {'above 0' if low > 0 else f'from {low}'}, up to {high:g}."
        raise InputError(f"{key}{owner} is {value!r}", remedy, subject=key)
    return float(number)
