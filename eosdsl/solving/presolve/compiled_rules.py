"""The rules of one call, as arrays."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from eosdsl.model.arrays import Bools, Ints, Tasks
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import Rule
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.linear import Rows
from eosdsl.solving.presolve.extensions import Extension
from eosdsl.solving.presolve.separations import Separations

Caps = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class CompiledRules:
    """`caps` holds (limit, width) by lane. `required` marks tasks, and `usable` placements.

    Tasks of one `group` are scheduled together. `others` are the rules behind the groups, and those
    with no forms, which stand in `rows`, `extensions`, `stocks` and `delays`.
    """

    table: PlacementTable
    separations: Separations
    caps: dict[int, Caps]
    required: Bools
    group: Tasks
    usable: Bools
    others: frozenset[Rule]
    rows: Rows
    extensions: tuple[Extension, ...]
    stocks: tuple[Stock, ...]
    delays: Ints

    def restricted(self, allowed: Bools) -> "CompiledRules":
        """With just these placements usable, and without the rows that can then no longer bind."""
        usable = self.usable & allowed
        rows, stocks = self.rows, (stock.among(usable) for stock in self.stocks)
        if len(rows):
            rows = rows.with_entries(usable[rows.columns])
            rows = rows.take(np.flatnonzero(rows.sums(np.maximum(rows.weights, 0)) > rows.limits))
        return replace(self, usable=usable, rows=rows, stocks=tuple(filter(len, stocks)))

    def implies(self, other: "CompiledRules") -> bool:
        """True only if every schedule that obeys these rules obeys the other's."""
        return (
            all(
                any(_cap_implies(mine, theirs) for mine in self.caps.get(lane, ()))
                for lane, caps in other.caps.items()
                for theirs in caps
            )
            and other.others <= self.others
            and {one.key for one in other.stocks} <= {one.key for one in self.stocks}
            and not (other.required & ~self.required).any()
            and self.separations.implies(other.separations)
        )


def _cap_implies(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return one[0] * -(-other[1] // one[1]) <= other[0]


def strongest(caps: Iterable[tuple[int, int]]) -> Caps:
    """Without the caps that another implies, by rising limit."""
    kept: list[tuple[int, int]] = []
    for cap in sorted(set(caps), key=lambda cap: (cap[0], -cap[1])):
        if not any(_cap_implies(earlier, cap) for earlier in kept):
            kept.append(cap)
    return tuple(kept)


def spacing_of(caps: Caps) -> int:
    """The gap that these caps put between any two tasks."""
    return caps[0][1] if caps and caps[0][0] == 1 else 0
