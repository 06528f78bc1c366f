"""What a rule with no forms compiles to: rows, rows with columns of their own, or stocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np

from eosdsl.model.arrays import Ints, Placements, ranges
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import LinearRow, Rule
from eosdsl.model.rules.compiling import checked_columns, checked_rows
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import Rows


@dataclass(frozen=True, eq=False)
class Extension:
    """Rows over placements and further columns, which are numbered from `first` up.

    Only a solver reads the rows. A search asks the rule itself whether a schedule obeys it.
    """

    rule: Rule
    first: int
    upper: Ints
    rows: Rows

    @cached_property
    def placements(self) -> Placements:
        return self.rows.columns[self.rows.columns < self.first]

    def with_small_columns(self, largest: int) -> "Extension":
        """Each column that can add more than `largest` to a row becomes a sum of binaries."""
        rows, count = self.rows, self.first + len(self.upper)
        heaviest = np.ones(count, dtype=np.int64)
        np.maximum.at(heaviest, rows.columns, np.abs(rows.weights))
        is_large = self.upper * heaviest[self.first :] > largest
        if not is_large.any():
            return self
        pairs = zip(self.upper.tolist(), is_large.tolist(), strict=True)
        pieces = [_binaries(upper) if large else [(1, upper)] for upper, large in pairs]
        units, upper = np.array(list(chain(*pieces)), dtype=np.int64).T
        starts = np.cumsum([0, *[1] * self.first, *map(len, pieces)])
        entries, columns = ranges(starts[rows.columns], starts[rows.columns + 1])
        weights = rows.weights[entries] * np.append(np.ones(self.first, np.int64), units)[columns]
        terms = rows.owners[entries], columns, weights
        return replace(self, upper=upper, rows=Rows.of_terms(rows.limits, terms))


def _binaries(upper: int) -> list[tuple[int, int]]:
    """The unit and upper bound of binaries whose sums are just the numbers from 0 to `upper`."""
    powers = [2**bit for bit in range(upper.bit_length() - 1)]
    return [(unit, 1) for unit in (*powers, upper - sum(powers))]


Compiled = LinearRow | Extension | Stock


def rows_of(table: PlacementTable, rules: Iterable[Rule], clock: Clock) -> Iterator[Compiled]:
    """Each rule's rows, or its extension if it has columns of its own, or its stocks."""

    def timed(rule: Rule) -> Iterator[LinearRow]:
        for row in checked_rows(rule, table, rule.rows(table)):
            clock.check()
            yield row

    for rule in rules:
        clock.check()
        if (stocks := rule.stocks(table)) is not None:
            yield from stocks
        elif len(upper := checked_columns(rule, table)):
            yield Extension(rule, len(table), upper, Rows.of(timed(rule)))
        else:
            yield from timed(rule)


def collect(found: Iterable[Compiled]) -> tuple[Rows, tuple[Extension, ...], tuple[Stock, ...]]:
    """The plain rows as one matrix, the extensions and the stocks."""
    extensions, stocks = [], []

    def plain() -> Iterator[LinearRow]:
        for one in found:
            if isinstance(one, Extension):
                extensions.append(one)
            elif isinstance(one, Stock):
                stocks.append(one)
            else:
                yield one

    return Rows.of(plain()), tuple(extensions), tuple(stocks)
