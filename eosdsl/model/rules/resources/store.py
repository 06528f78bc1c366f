"""Stores: a level on each satellite that tasks draw on and that refills, such as a battery."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import SatellitesLike, as_satellite_names, check_resource, on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import EXACT, Number, as_decimal, as_name, name_text, number_text
from eosdsl.model.scenario import Scenario
from eosdsl.model.schedule import satellite_of
from eosdsl.model.stores.stock import Stock
from eosdsl.model.stores.supply import Gains, Supply, by_slot
from eosdsl.model.window import Window, WindowLike

GainsLike = Mapping[Any, Any] | Iterable[tuple[Number, WindowLike] | tuple[WindowLike, Number]]


@dataclass(frozen=True, slots=True)
class Store(Rule):
    """Each satellite has a level of `resource`, from `initial`, which is never below 0.

    In each slot it changes by the `gains` that cover the slot and is cut to `full`. Then the tasks
    that start there take what they use, and what the slews to them do.
    """

    resource: str
    full: Decimal
    initial: Decimal
    gains: Gains = ()
    satellites: tuple[str, ...] = ()
    _supplies: dict[int, Supply] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )
    is_prohibition = True
    judges_each_satellite = True
    has_exact_rows = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "resource", as_name(self.resource, "a resource's name"))
        object.__setattr__(self, "full", as_decimal(self.full, "a full store"))
        object.__setattr__(self, "initial", as_decimal(self.initial, "a store's first level"))
        object.__setattr__(self, "gains", _as_gains(self.gains))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.full < 0:
            raise InputError(f"a full store is {self.full}", "Give 0 or more.")
        if not 0 <= self.initial <= self.full:
            cause = f"the store of {name_text(self.resource)} begins at {self.initial}"
            raise InputError(cause, f"Give a level from 0 to {self.full}, at which it is full.")

    def __str__(self) -> str:
        words = [f"store({name_text(self.resource)}, {number_text(self.full)})"]
        words += [f"from {number_text(self.initial)}"] * (self.initial != self.full)
        words += (f"gains {number_text(gain)} in {window}" for gain, window in self.gains)
        return " ".join(words) + on_text(self.satellites)

    def supply(self, scenario: Scenario) -> Supply:
        horizon = scenario.horizon
        if horizon not in self._supplies:
            self._supplies[horizon] = Supply(self.full, self.initial, self.gains, horizon)
        return self._supplies[horizon]

    def check(self, scenario: Scenario) -> None:
        if (dry := self.supply(scenario).shortfall({})) is not None:
            where = f"{name_text(self.resource)}{on_text(self.satellites)}"
            cause = f"the store of {where} runs dry in slot {dry[1]}, with no task scheduled"
            raise InputError(cause, "Raise its first level or its gains, or shorten the horizon.")
        check_resource(self.resource, scenario.resources | {name for name, _ in scenario.draws})

    def survives_drops(self, scenario: Scenario) -> bool:
        lanes = self.satellites or scenario.lanes
        return not any((self.resource, lane) in scenario.draws for lane in lanes)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            draws = self._draws(layout, lane)
            if (dry := self.supply(layout.scenario).shortfall(by_slot(draws))) is not None:
                pairs = zip(lane, draws, strict=True)
                return tuple(
                    name for (slot, name), (_, used) in pairs if used and dry[0] <= slot <= dry[1]
                )
        return None

    def levels(
        self, layout: Layout, satellite: str | None
    ) -> Iterator[tuple[int, Decimal, Decimal]]:
        """From slot 0 on, each slot where the level turns or drops, with it before and after."""
        lane = next(layout.lanes(() if satellite is None else (satellite,)), [])
        return self.supply(layout.scenario).levels(by_slot(self._draws(layout, lane)))

    def _draws(self, layout: Layout, lane: list[tuple[int, str]]) -> list[tuple[int, Decimal]]:
        scenario, places = layout.scenario, layout.places
        draws = [(slot, scenario.amount(self.resource, name, places[name])) for slot, name in lane]
        slew = lane and scenario.draws.get((self.resource, satellite_of(places[lane[0][1]])))
        if not slew:
            return draws
        numbers, rate = np.arange(len(lane)), slew.per_second.scaleb(-3, EXACT)
        times = layout.slews(lane, slew.agility).milliseconds(numbers - 1, numbers).tolist()
        pairs = zip(draws, times, strict=True)
        return [(slot, EXACT.fma(rate, milliseconds, used)) for (slot, used), milliseconds in pairs]

    def stocks(self, table: PlacementTable) -> tuple[Stock, ...]:
        supply, lanes = self.supply(table.scenario), table.lanes_named(self.satellites)
        return tuple(Stock(table, lane, self.resource, supply) for lane in lanes)


def _as_gains(gains: Any) -> Gains:
    """From pairs of a number and slots, in either order unless both are plain numbers."""
    remedy = "Give pairs of a gain and its slots, such as [(0.09, span(1, 40))]."
    pairs = gains.items() if isinstance(gains, Mapping) else gains
    if not isinstance(pairs, Iterable) or isinstance(pairs, str):
        raise InputError(f"a store's gains are {gains!r}", remedy)
    checked = []
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError(f"a store's gains hold {pair!r}", remedy)
        is_plain = [isinstance(one, Real | Decimal) for one in pair]
        if isinstance(gains, Mapping) and all(is_plain):
            raise InputError(f"in a store's gains, either of {pair!r} may be the slot", remedy)
        gain, slots = pair[::-1] if is_plain == [False, True] else pair
        checked.append((as_decimal(gain, "a store's gain"), Window.of(slots)))
    return tuple(checked)


def store(
    resource: str,
    full: Number,
    initial: Number | None = None,
    gains: GainsLike = (),
    *,
    on: SatellitesLike = (),
) -> Store:
    """A level that begins at `initial`, or else full, and must never be below 0.

    `gains` are pairs such as `(0.09, span(1, 40))`: what it gains in each of those slots.
    """
    most = as_decimal(full, "a full store")
    level = most if initial is None else as_decimal(initial, "a store's first level")
    return Store(resource, most, level, _as_gains(gains), as_satellite_names(on))


def _read(
    resource: str, full: Decimal, _: str | None, initial: Decimal | None, *rest: Any
) -> Store:
    gains: list[tuple[Decimal, list[Any]]] = []
    for item in rest[:-1]:
        if isinstance(item, Decimal):
            gains.append((item, []))
        elif not isinstance(item, str):
            gains[-1][1].append(item)
    return store(resource, full, initial, gains, on=rest[-1])


_GRAMMAR = '"(" name "," number ")" [FROM number] (GAINS number IN values ("," values)*)* on'
register(Syntax("store", _GRAMMAR, _read, "store(battery, 14) from 7 gains 0.09 in 1..40"))
