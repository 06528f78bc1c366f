"""How an import is set up. Each field is the flag of `eosdsl import` with that name."""

import re
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import ROUND_CEILING, Decimal

from eosdsl.errors import InputError, errors_in_options, suggest
from eosdsl.formats.files import PathLike
from eosdsl.formats.places.requests import RequestHeadings
from eosdsl.formats.times.cells import DATE_ORDERS
from eosdsl.model.limits import MAX_HORIZON, check_limit
from eosdsl.model.scalars import EXACT, as_decimal

DEFAULT_SLOT = 10
DEFAULT_HOURS = 24

_SECONDS_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?(?:\.\.|-) ?(\d+(?:\.\d+)?)", re.ASCII)
_RANGES = {
    "hours": ("1e-9", "1e6"),
    "slot": ("0.001", "1e6"),
    "max_off_nadir": ("0", "180"),
    "min_elevation": ("-90", "90"),
    "min_sun_elevation": ("-90", "90"),
    "slew_rate": ("0.001", "1e6"),
    "settle": ("0", "1e6"),
    "off_nadir_loss": ("0", "100"),
}
_NEEDS = {"min_interval": "repeats", "max_interval": "repeats", "stereo": "stereo_lag"}


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """The arguments of `import_instance`, checked. None means that one was not given."""

    satellite: tuple[str, ...] = ()
    targets: PathLike | None = None
    priority: str | None = None
    start: datetime | None = None
    hours: float | None = None
    slot: float | None = None
    max_off_nadir: float | None = None
    min_elevation: float | None = None
    min_sun_elevation: float | None = None
    slew_rate: float | None = None
    settle: float | None = None
    pitch: bool = False
    same_design: bool = False
    date_order: str | None = None
    duration: str | None = None
    earliest: str | None = None
    latest: str | None = None
    sensor: str | None = None
    repeats: str | None = None
    min_interval: str | None = None
    max_interval: str | None = None
    stereo: str | None = None
    stereo_lag: tuple[float, float] | None = None
    off_nadir_loss: float | None = None
    clouds: PathLike | None = None
    spacecraft: PathLike | None = None

    def __post_init__(self) -> None:
        for name, (low, high) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and not (
                Decimal(low) <= as_decimal(value, _flag(name)) <= Decimal(high)
            ):
                remedy = f"Give a number from {float(low):g} to {float(high):g}."
                raise InputError(f"{_flag(name)} is {value}", remedy)
        if self.date_order not in (None, *DATE_ORDERS):
            remedy = suggest("", DATE_ORDERS)
            raise InputError(f"--date-order is {self.date_order!r}", remedy)

    @errors_in_options()
    def check_needs(self) -> None:
        """An option that means nothing without another is an error."""
        for name, needed in _NEEDS.items():
            if getattr(self, name) is not None and getattr(self, needed) is None:
                raise InputError(f"{_flag(name)} needs {_flag(needed)}", "Give both, or neither.")

    def request_headings(self) -> RequestHeadings:
        return RequestHeadings(**{f.name: getattr(self, f.name) for f in fields(RequestHeadings)})

    def refuse_all_but(self, allowed: set[str], source: str) -> None:
        """An option that would have no effect on this kind of source is an error."""
        for field in fields(self):
            if field.name not in allowed and getattr(self, field.name) is not field.default:
                raise InputError(f"{_flag(field.name)} does not apply to {source}", "Leave it out.")

    def slot_seconds(self, default: float = DEFAULT_SLOT) -> Decimal:
        """The length of a slot, with no trailing zeros."""
        seconds = as_decimal(default if self.slot is None else self.slot, "--slot")
        return Decimal(f"{seconds.normalize(EXACT):f}")

    @errors_in_options()
    def horizon(self, slot_seconds: Decimal) -> int:
        """The number of slots that start within the hours."""
        hours = as_decimal(DEFAULT_HOURS if self.hours is None else self.hours, "--hours")
        # Rounded first, so that a third of an hour given as a float gains no slot.
        slots = EXACT.divide(hours * 3600, slot_seconds).quantize(Decimal("1e-6"), context=EXACT)
        horizon = max(1, int(slots.to_integral_value(ROUND_CEILING)))
        check_limit("the horizon", horizon, MAX_HORIZON)
        return horizon


def as_stereo_lag(value: object) -> tuple[float, float]:
    """The least and the most seconds, from a pair or from a text such as `30..90`."""
    remedy = "Give the least and the most seconds from one start to the other, such as 30..90."
    ends = value
    if isinstance(value, str) and (found := _SECONDS_RANGE.fullmatch(value.strip())):
        ends = tuple(map(Decimal, found.groups()))
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError(f"--stereo-lag is {value!r}", remedy)
    least, most = (as_decimal(end, "an end of --stereo-lag") for end in ends)
    if not 0 <= least <= most:
        fault = "begins below 0" if least < 0 else "ends before it begins"
        raise InputError(f"--stereo-lag is {least}..{most}, which {fault}", remedy)
    return float(least), float(most)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
