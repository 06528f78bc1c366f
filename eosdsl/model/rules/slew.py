"""Slews: the time to turn between images, computed from the orbit and the targets' locations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from eosdsl.errors import InputError, suggest
from eosdsl.model.agility import FRAMES, Agility, SlewDraw
from eosdsl.model.arrays import ranges
from eosdsl.model.orbits.sightlines import check_geometry
from eosdsl.model.rules.arguments import SatellitesLike, as_amounts, as_satellite_names, on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import Form, SlewGap
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import Number, as_decimal, name_text, number_text
from eosdsl.model.scenario import Scenario
from eosdsl.model.task import Amounts, checked_uses

_LARGEST = 10**6
# Each number, with what it is called and its least value.
_NUMBERS = {
    "rate": ("a slew's rate in degrees a second", Decimal("1e-6")),
    "acceleration": ("a slew's acceleration in degrees a second squared", Decimal("1e-6")),
    "settle": ("a slew's settling time in seconds", Decimal(0)),
}


@dataclass(frozen=True, slots=True)
class Slew(Rule):
    """On one satellite, there is time to turn and settle from any image's end to a later start.

    With `from_nadir` a first slew begins at nadir in slot 1. `uses` pairs resources with what each
    second of slewing and settling takes from their stores, when the image that it leads to starts.
    """

    rate: Decimal
    acceleration: Decimal
    settle: Decimal = Decimal(0)
    frame: str = "orbit"
    from_nadir: bool = False
    uses: Amounts = ()
    satellites: tuple[str, ...] = ()
    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        for name, (what, least) in _NUMBERS.items():
            object.__setattr__(self, name, value := as_decimal(getattr(self, name), what))
            if not least <= value <= _LARGEST:
                remedy = f"Give a number from {least:f} to {_LARGEST}."
                raise InputError(f"{what} is {value}", remedy)
        if self.frame not in FRAMES:
            raise InputError(f"there is no frame {self.frame!r}", suggest(str(self.frame), FRAMES))
        object.__setattr__(self, "from_nadir", bool(self.from_nadir))
        object.__setattr__(self, "uses", checked_uses(self.uses, "a slew"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        numbers = ", ".join(map(number_text, (self.rate, self.acceleration, self.settle)))
        uses = "".join(f" uses {name_text(name)} {number_text(used)}" for name, used in self.uses)
        start = " from nadir" if self.from_nadir else ""
        return f"slew({numbers}) frame {self.frame}{start}{uses}{on_text(self.satellites)}"

    @property
    def agility(self) -> Agility:
        rate, acceleration, settle = map(float, (self.rate, self.acceleration, self.settle))
        return Agility(rate, acceleration, settle, self.frame, self.from_nadir)

    def check(self, scenario: Scenario) -> None:
        check_geometry(scenario, self.satellites, "slew")

    def draws(self) -> Iterable[tuple[str, SlewDraw]]:
        return ((name, SlewDraw(self.agility, used)) for name, used in self.uses if used)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            slots, slews = np.array([slot for slot, _ in lane]), layout.slews(lane, self.agility)
            for first in np.flatnonzero(slews.too_early)[:1]:
                return (lane[first][1],)
            ends = np.array([layout.end_of(name) for _, name in lane])
            earlier, later = ranges(
                np.arange(len(lane)) + 1, slots.searchsorted(ends + slews.reach)
            )
            for pair in np.flatnonzero(slews.too_close(earlier, later))[:1]:
                return lane[earlier[pair]][1], lane[later[pair]][1]
        return None

    def forms(self) -> tuple[Form, ...]:
        return (SlewGap(self.agility, self.satellites),)


def slew(
    rate: Number,
    acceleration: Number,
    settle: Number = 0,
    *,
    frame: str = "orbit",
    from_nadir: bool = False,
    uses: Mapping[str, Number] | None = None,
    on: SatellitesLike = (),
) -> Slew:
    """Time to turn between images, in degrees and seconds. `frame` is "orbit" or "inertial".

    `uses` gives what each second of it takes from the store of a resource.
    """
    numbers: Any = rate, acceleration, settle
    amounts = as_amounts(uses, "a slew")
    return Slew(*numbers, frame, from_nadir, amounts, as_satellite_names(on))  # type: ignore[call-arg]


def _read(rate: Decimal, acceleration: Decimal, settle: Decimal, *rest: Any) -> Slew:
    _, frame, start, _, *uses, on = rest
    amounts = tuple(zip(uses[1::3], uses[2::3], strict=True))
    return Slew(rate, acceleration, settle, (frame or "orbit").lower(), bool(start), amounts, on)


_GRAMMAR = '"(" number "," number "," number ")" [FRAME name] [FROM NADIR] (USES name number)* on'
register(Syntax("slew", _GRAMMAR, _read, "slew(1.8, 0.4, 2) frame inertial"))
