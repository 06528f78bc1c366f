"""A spacecraft's limits, and the TOML file that states them."""

import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from eosdsl.errors import InputError, suggest
from eosdsl.formats.files import PathLike, read_text
from eosdsl.model.arrays import Floats

_STRAIGHT = str.maketrans("“”„‘’−", '"""\'\'-')
_POSITIVE = ("max_rate_deg_s", "max_acceleration_deg_s2", "capacity_wh", "capacity_gb")
_SHARES = ("initial_percent", "reserve_percent")


@dataclass(frozen=True)
class SlewLimits:
    """How fast the spacecraft turns, and how long it holds still for an image."""

    max_rate_deg_s: float = 3.0
    max_acceleration_deg_s2: float = 0.5
    settle_s: float = 2.0
    image_s: float = 4.0

    def seconds_between(self, degrees: Floats) -> Floats:
        """From one image's start to the next's: image, speed up, coast, slow down and settle."""
        rate, acceleration = self.max_rate_deg_s, self.max_acceleration_deg_s2
        coasting = degrees / rate + rate / acceleration
        turn = np.where(
            degrees > rate**2 / acceleration, coasting, 2 * (degrees / acceleration) ** 0.5
        )
        return self.image_s + turn + self.settle_s


@dataclass(frozen=True)
class Battery:
    """The charge, which sunlight adds to and which images and idling use."""

    capacity_wh: float = 150.0
    initial_percent: float = 90.0
    reserve_percent: float = 70.0
    solar_w: float = 120.0
    idle_w: float = 60.0
    image_wh: float = 1.5


@dataclass(frozen=True)
class Memory:
    """The recorder, which images fill and a steady downlink empties."""

    capacity_gb: float = 64.0
    image_gb: float = 2.0
    downlink_gb_per_hour: float = 20.0


@dataclass(frozen=True)
class Spacecraft:
    """The defaults describe a small agile imager."""

    slew: SlewLimits = SlewLimits()
    battery: Battery = Battery()
    memory: Memory = Memory()


def read_spacecraft(path: PathLike, satellites: Sequence[str]) -> dict[str, Spacecraft]:
    """Each satellite's limits: the defaults, then the file's tables, then its own tables."""
    try:
        text = read_text(path).translate(_STRAIGHT)
        return _fleet(_parse(text), satellites)
    except InputError as error:
        line = _line_of(error.subject, text) if isinstance(error.subject, str) else None
        raise error.at(path, line) from None


def _parse(text: str) -> dict[str, Any]:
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


def _fleet(document: dict[str, Any], satellites: Sequence[str]) -> dict[str, Spacecraft]:
    """Each satellite's limits, from the parsed file."""
    parts = [field.name for field in fields(Spacecraft)]
    tables = _checked(document, [*parts, "satellites"], "the file")
    own = _checked(tables.pop("satellites", {}), satellites, "[satellites]")
    common = _updated(Spacecraft(), tables)
    return {
        name: _updated(common, _checked(own.get(name, {}), parts, f"[satellites.{name!r}]"))
        for name in satellites
    }


def _updated(craft: Spacecraft, tables: Mapping[str, Any]) -> Spacecraft:
    """The spacecraft, with the settings of these tables in place of its own."""
    for name, table in tables.items():
        part = getattr(craft, name)
        settings = _checked(table, [field.name for field in fields(part)], f"[{name}]")
        values = {key: _amount(key, value) for key, value in settings.items()}
        craft = replace(craft, **{name: replace(part, **values)})
    return craft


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
    for part in fields(Spacecraft):
        if hasattr(part.default, key) and not key.startswith("_"):
            return f"Put it under [{part.name}]."
    return suggest(key, [name for name in allowed if key.casefold() in name.casefold()] or allowed)


def _amount(key: str, value: object) -> float:
    """The setting as a float, if it is a number in its range."""
    low, high = 1e-6 if key in _POSITIVE else 0, 100 if key in _SHARES else 1e12
    number = value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
    if not low <= number <= high:
        remedy = f"Give a number {'above 0' if low else 'from 0'}, up to {high:g}."
        raise InputError(f"{key} is {value!r}", remedy, subject=key)
    return float(number)
