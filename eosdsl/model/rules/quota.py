"""Quotas: how many tasks may start in one given stretch of slots."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import SatellitesLike, as_range, as_satellite_names, on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import LinearRow
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import as_whole
from eosdsl.model.window import Span


@dataclass(frozen=True, slots=True)
class Quota(Rule):
    """At most `limit` tasks start in these `slots`, on each satellite. With 0 it is a blackout."""

    limit: int
    slots: Span
    satellites: tuple[str, ...] = ()
    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "limit", as_whole(self.limit, "a quota's limit", least=0))
        object.__setattr__(self, "slots", as_range(self.slots, "a quota's range of slots"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.slots.high is None:
            raise InputError("a quota has no last slot", "Give one, as in quota(2, 60..70).")
        if self.slots.low < 1:
            raise InputError("a quota holds slot 0", "Slots count from 1.")

    def __str__(self) -> str:
        return f"quota({self.limit}, {self.slots}){on_text(self.satellites)}"

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            inside = tuple(name for slot, name in lane if slot in self.slots)
            if len(inside) > self.limit:
                return inside
        return None

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        for lane in table.lanes_named(self.satellites):
            own, slots = table.on_lane(lane), self.slots.up_to(0)
            start, stop = table.slot[own].searchsorted([slots.start, slots.stop])
            if len(set(table.task[own[start:stop]].tolist())) > self.limit:
                yield LinearRow(np.sort(own[start:stop]), self.limit)


def quota(limit: int, slots: Span | range | int, *, on: SatellitesLike = ()) -> Quota:
    """At most `limit` tasks start in these slots, on each satellite."""
    return Quota(limit, as_range(slots, "a quota's range of slots"), as_satellite_names(on))


register(Syntax("quota", '"(" whole "," values ")" on', Quota, "quota(2, 60..70)"))
