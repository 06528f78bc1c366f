"""The rows of a rule that needs columns of its own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from eosdsl.model.arrays import Ints, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import LinearRow, Rule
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


def rows_of(
    table: PlacementTable, rules: Iterable[Rule], clock: Clock
) -> Iterator[LinearRow | Extension]:
    """Each rule's rows, or its extension if it has columns of its own."""

    def timed(rule: Rule) -> Iterator[LinearRow]:
        for row in rule.rows(table):
            clock.check()
            yield row

    for rule in rules:
        clock.check()
        if len(upper := rule.columns(table)):
            yield Extension(rule, len(table), upper, Rows.of(timed(rule)))
        else:
            yield from timed(rule)


def collect(found: Iterable[LinearRow | Extension]) -> tuple[Rows, tuple[Extension, ...]]:
    """The plain rows as one matrix, and the extensions."""
    extensions = []

    def plain() -> Iterator[LinearRow]:
        for one in found:
            if isinstance(one, Extension):
                extensions.append(one)
            else:
                yield one

    return Rows.of(plain()), tuple(extensions)
