"""Budgets: a limit on the total of a resource that each satellite's tasks use."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.arrays import Ints, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import SatellitesLike, as_satellite_names, check_resource, on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import LinearRow
from eosdsl.model.rules.resources.knapsack import cover, whole_weights
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import Number, as_decimal, as_name, name_text, number_text
from eosdsl.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class Budget(Rule):
    """The tasks on one satellite use at most `limit` of `resource` in all."""

    resource: str
    limit: Decimal
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    depends_on_time = False
    has_exact_rows = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "resource", as_name(self.resource, "a resource's name"))
        object.__setattr__(self, "limit", as_decimal(self.limit, "a budget"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.limit < 0:
            raise InputError(f"a budget is {self.limit}", "Give 0 or more.")

    def __str__(self) -> str:
        arguments = f"{name_text(self.resource)}, {number_text(self.limit)}"
        return f"budget({arguments}){on_text(self.satellites)}"

    def check(self, scenario: Scenario) -> None:
        check_resource(self.resource, scenario.resources)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        amount, places = layout.scenario.amount, layout.places
        for lane in layout.lanes(self.satellites):
            amounts = {name: amount(self.resource, name, places[name]) for _, name in lane}
            if sum(map(Fraction, amounts.values())) > Fraction(self.limit):
                return tuple(name for name, used in amounts.items() if used)
        return None

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        amounts, item = self._items(table)
        weights, limit = whole_weights(amounts, Fraction(self.limit))
        for lane in table.lanes_named(self.satellites):
            placements = np.flatnonzero((table.lane == lane) & (weights[item] > 0))
            if len(placements):
                yield LinearRow(placements, limit, weights[item[placements]])

    def cuts(self, table: PlacementTable, chosen: Placements) -> Iterator[LinearRow]:
        """A cover cut for each satellite that is over the budget."""
        amounts, item = self._items(table)
        for lane in table.lanes_named(self.satellites):
            items = item[chosen[table.lane[chosen] == lane]].tolist()
            if sum(amounts[one] for one in items) > Fraction(self.limit):
                members, most = cover(amounts, items, Fraction(self.limit))
                yield LinearRow(np.flatnonzero(members[item] & (table.lane == lane)), most)

    def _items(self, table: PlacementTable) -> tuple[list[Fraction], Ints]:
        """The amount of each item, and each placement's item: its task at one amount."""
        numbers: dict[tuple[str, Decimal], int] = {}
        keys = ((task.name, task.amount(self.resource, own)) for task, own in table.accesses)
        items = np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)
        return [Fraction(amount) for _, amount in numbers], items[table.access]


def budget(resource: str, limit: Number, *, on: SatellitesLike = ()) -> Budget:
    """Each satellite's tasks use at most `limit` of `resource`."""
    return Budget(resource, as_decimal(limit, "a budget"), as_satellite_names(on))


register(Syntax("budget", '"(" name "," number ")" on', Budget, "budget(memory, 100)"))
