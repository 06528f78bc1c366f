"""Budgets: a limit on the total of a resource that each satellite's tasks use."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor, gcd, lcm
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.errors import InputError, suggest
from eosdsl.model.rules.base import Layout, Row, Rule, SatellitesLike, as_satellite_names, on_text
from eosdsl.model.scalars import Number, as_decimal, as_name, name_text, number_text

if TYPE_CHECKING:
    from eosdsl.model.instance import Instance
    from eosdsl.model.placements import PlacementTable

# Solvers blur whole numbers much larger than this.
_LARGEST_ROW_LIMIT = 10**6


@dataclass(frozen=True, slots=True)
class Budget(Rule):
    """The tasks on one satellite use at most `limit` of `resource` in all."""

    resource: str
    limit: Decimal
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "resource", as_name(self.resource, "a resource's name"))
        object.__setattr__(self, "limit", as_decimal(self.limit, "a budget"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.limit < 0:
            raise InputError(f"a budget is {self.limit}", "Give 0 or more.")

    def __str__(self) -> str:
        arguments = f"{name_text(self.resource)}, {number_text(self.limit)}"
        return f"budget({arguments}){on_text(self.satellites)}"

    def check(self, instance: "Instance") -> None:
        if self.resource not in instance.resources:
            remedy = f"Give the tasks amounts, such as: uses {name_text(self.resource)} 2"
            if instance.resources:
                remedy = suggest(
                    name_text(self.resource), map(name_text, sorted(instance.resources))
                )
            raise InputError(f"no task uses {name_text(self.resource)}", remedy)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            amounts = {name: layout.instance.task(name).amount(self.resource) for _, name in lane}
            if sum(map(Fraction, amounts.values())) > Fraction(self.limit):
                return tuple(name for name, amount in amounts.items() if amount)
        return None

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        """Amounts too fine for a solver are rounded down, so the row may let a breach pass."""
        amounts = [Fraction(task.amount(self.resource)) for task in table.instance.tasks]
        scale = Fraction(lcm(*(amount.denominator for amount in amounts)))
        scale /= gcd(*(int(amount * scale) for amount in amounts)) or 1
        if Fraction(self.limit) * scale > _LARGEST_ROW_LIMIT:
            scale = _LARGEST_ROW_LIMIT / Fraction(self.limit)
        limit = floor(Fraction(self.limit) * scale)
        weights = np.array([min(floor(a * scale), limit + 1) for a in amounts], dtype=np.int64)
        for lane in table.lanes_named(self.satellites):
            placements = np.flatnonzero((table.lane == lane) & (weights[table.task] > 0))
            if len(placements):
                yield Row(placements, limit, weights[table.task[placements]])


def budget(resource: str, limit: Number, *, on: SatellitesLike = ()) -> Budget:
    """Each satellite's tasks use at most `limit` of `resource`."""
    return Budget(resource, as_decimal(limit, "a budget"), as_satellite_names(on))
