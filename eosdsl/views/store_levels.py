"""Each store's level under a schedule, as the points of a curve and as a table of the lowest."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from eosdsl.learning.result import LearnResult
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Layout, Rule, Store
from eosdsl.model.schedule import Place
from eosdsl.solving.result import Result
from eosdsl.views.sheet import SheetTable

_DIGITS = 6  # a slew's draw gives a level many more, which nobody reads


@dataclass(frozen=True)
class StoreLevel:
    """One store on one satellite. `steps` are as `Store.levels` gives them."""

    instance: Instance
    store: Store
    satellite: str | None
    is_known: bool
    steps: tuple[tuple[int, Decimal, Decimal], ...]

    @property
    def label(self) -> str:
        return self.store.resource + ("" if self.is_known else " (hidden)")

    @cached_property
    def lowest(self) -> tuple[Decimal, int]:
        """The lowest level, and the first slot in which it is reached; 0 is before slot 1."""
        return min((after, slot) for slot, _, after in self.steps)

    def curve(self) -> list[tuple[float, float]]:
        """Slots and levels to join by straight lines, with a corner where the store fills up."""
        supply, full = self.store.supply(self.instance), self.store.full
        points: list[tuple[float, Decimal]] = []
        earlier, level = 0, self.store.initial
        for slot, before, after in self.steps:
            gain = supply.gained_by(slot) - supply.gained_by(earlier)
            if level < full < level + gain:
                points.append((earlier + (slot - earlier) * float((full - level) / gain), full))
            points += [(slot, before), (slot, after)] if after != before else [(slot, after)]
            earlier, level = slot, after
        return [(slot, float(level)) for slot, level in points]


def rules_shown(result: Result) -> tuple[Rule, ...]:
    """The rules behind a result. A learner saw no hidden rule, so its result shows none."""
    unknown = result.learned if isinstance(result, LearnResult) else result.instance.hidden
    return (*result.instance.known, *(unknown or ()))


def store_levels(
    instance: Instance, schedule: Mapping[str, Place], rules: Iterable[Rule]
) -> Iterator[StoreLevel]:
    """For each store among the rules, on each of its satellites."""
    layout = Layout(instance, schedule)
    known = {rule for rule in instance.known if isinstance(rule, Store)}
    for store in dict.fromkeys(rule for rule in rules if isinstance(rule, Store)):
        for lane in store.satellites or instance.lanes:
            yield StoreLevel(instance, store, lane, store in known, (*store.levels(layout, lane),))


def lowest_table(levels: Iterable[StoreLevel]) -> list[SheetTable]:
    """A table of the lowest levels, or none where there is no store."""
    rows = [
        (
            it.label,
            it.satellite,
            rounded(it.lowest[0]),
            rounded(it.store.full),
            it.lowest[1] or None,
        )
        for it in levels
    ]
    headers = ("store", "satellite", "lowest", "full", "in slot")
    if rows and rows[0][1] is None:
        return [SheetTable(headers[:1] + headers[2:], [row[:1] + row[2:] for row in rows])]
    return [SheetTable(headers, rows)] if rows else []


def rounded(level: Decimal, digits: int = _DIGITS) -> Decimal:
    """To so many significant digits, but with all those before the point, and no exponent."""
    text = f"{level:.{max(digits - 1 - level.adjusted(), 0)}f}" if level else "0"
    return Decimal(text.rstrip("0").rstrip(".") if "." in text else text)
