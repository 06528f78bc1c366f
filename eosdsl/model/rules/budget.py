"""Budgets: a limit on the total of a resource that each satellite's tasks use."""

from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import floor, gcd, lcm

import numpy as np

from eosdsl.errors import InputError, suggest
from eosdsl.model.arrays import Bools, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import SatellitesLike, as_satellite_names, on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import LinearRow
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import Number, as_decimal, as_name, name_text, number_text
from eosdsl.model.scenario import Scenario

# A row with larger numbers must be split more than once, and a rare cut is cheaper than that.
_LARGEST_ROW_LIMIT = 10**6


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
        if self.resource not in scenario.resources:
            remedy = f"Give the tasks amounts, such as: uses {name_text(self.resource)} 2"
            if scenario.resources:
                remedy = suggest(
                    name_text(self.resource), map(name_text, sorted(scenario.resources))
                )
            raise InputError(f"no task uses {name_text(self.resource)}", remedy)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            amounts = {name: layout.scenario.task(name).amount(self.resource) for _, name in lane}
            if sum(map(Fraction, amounts.values())) > Fraction(self.limit):
                return tuple(name for name, amount in amounts.items() if amount)
        return None

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        """Amounts too fine for a solver are rounded down, so the row may let a breach pass."""
        amounts = [Fraction(task.amount(self.resource)) for task in table.scenario.tasks]
        scale = Fraction(lcm(*(amount.denominator for amount in amounts)))
        scale /= gcd(*(int(amount * scale) for amount in amounts)) or 1
        if Fraction(self.limit) * scale > _LARGEST_ROW_LIMIT:
            scale = _LARGEST_ROW_LIMIT / Fraction(self.limit)
        limit = floor(Fraction(self.limit) * scale)
        weights = np.array([min(floor(a * scale), limit + 1) for a in amounts], dtype=np.int64)
        for lane in table.lanes_named(self.satellites):
            placements = np.flatnonzero((table.lane == lane) & (weights[table.task] > 0))
            if len(placements):
                yield LinearRow(placements, limit, weights[table.task[placements]])

    def cuts(self, table: PlacementTable, chosen: Placements) -> Iterator[LinearRow]:
        """A cover cut for each satellite that is over the budget."""
        amounts = [Fraction(task.amount(self.resource)) for task in table.scenario.tasks]
        for lane in table.lanes_named(self.satellites):
            cover = sorted(table.task[chosen[table.lane[chosen] == lane]], key=amounts.__getitem__)
            excess = sum(amounts[task] for task in cover) - Fraction(self.limit)
            if excess <= 0:
                continue
            while amounts[cover[0]] < excess:
                excess -= amounts[cover.pop(0)]
            members = _widened(cover, amounts, excess)
            yield LinearRow(
                np.flatnonzero(members[table.task] & (table.lane == lane)), len(cover) - 1
            )


def _widened(cover: list[int], amounts: list[Fraction], excess: Fraction) -> Bools:
    """More tasks, such that any `len(cover)` of them all are still over the budget."""
    members = np.isin(np.arange(len(amounts)), cover)
    smallest = [amounts[task] for task in cover]
    for task in sorted(np.flatnonzero(~members), key=amounts.__getitem__, reverse=True):
        insort(smallest, amounts[task])
        excess -= smallest.pop() - amounts[task]
        if excess <= 0:
            break
        members[task] = True
    return members


def budget(resource: str, limit: Number, *, on: SatellitesLike = ()) -> Budget:
    """Each satellite's tasks use at most `limit` of `resource`."""
    return Budget(resource, as_decimal(limit, "a budget"), as_satellite_names(on))


register(Syntax("budget", '"(" name "," number ")" on', Budget, "budget(memory, 100)"))
