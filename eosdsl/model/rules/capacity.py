"""Capacities: how many tasks fit in a stretch of slots."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.model.rules.base import Layout, Row, Rule, as_satellite_names, on_text, stretch_rows
from eosdsl.model.scalars import as_whole

if TYPE_CHECKING:
    from eosdsl.model.placements import PlacementTable


@dataclass(frozen=True, slots=True)
class Cap(Rule):
    """At most `limit` tasks in any `width` consecutive slots of one satellite."""

    limit: int
    width: int
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "limit", as_whole(self.limit, "a cap's limit"))
        object.__setattr__(self, "width", as_whole(self.width, "a cap's width"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        return f"cap({self.limit}, {self.width}){on_text(self.satellites)}"

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            for start in range(len(lane) - self.limit):
                if lane[start + self.limit][0] - lane[start][0] < self.width:
                    return tuple(name for _, name in lane[start : start + self.limit + 1])
        return None

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        return stretch_rows(table, np.arange(len(table)), self.satellites, self.limit, self.width)
