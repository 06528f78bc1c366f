"""Lags: how long after one task another starts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import TaskLike, as_range, range_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import Delay, LinearRow
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import name_text
from eosdsl.model.task import as_task_name
from eosdsl.model.window import Span


@dataclass(frozen=True, slots=True)
class Lag(Rule):
    """If both are scheduled, on any satellites, `second` starts so many `slots` after `first`."""

    first: str
    second: str
    slots: Span
    is_prohibition = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "first", as_task_name(self.first))
        object.__setattr__(self, "second", as_task_name(self.second))
        object.__setattr__(self, "slots", as_range(self.slots, "a lag"))
        if self.first == self.second:
            cause = f"lag names {name_text(self.first)} twice"
            raise InputError(cause, "Name two different tasks.")

    def __str__(self) -> str:
        return f"lag({name_text(self.first)}, {name_text(self.second)}, {range_text(self.slots)})"

    def task_names(self) -> tuple[str, ...]:
        return self.first, self.second

    scope = task_names

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        if self.first not in layout.places or self.second not in layout.places:
            return None
        lag = layout.start_of(self.second) - layout.start_of(self.first)
        return None if lag in self.slots else (self.first, self.second)

    def delay(self) -> Delay:
        return Delay(self.first, self.second, self.slots.low, self.slots.high)

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        """One for each range of slots that the first task leaves the second.

        It holds all the placements that leave no more than that range, which makes it maximal.
        """
        firsts, seconds = table.of_task(self.first), table.of_task(self.second)
        slots, lags = np.unique(table.slot[seconds]), self.slots.up_to(table.scenario.horizon)
        starts = slots.searchsorted(table.slot[firsts] + lags.start)
        stops = slots.searchsorted(table.slot[firsts] + lags.stop)
        position, is_empty = slots.searchsorted(table.slot[seconds]), starts >= stops
        for start, stop in np.unique(
            np.stack([starts, stops], axis=1) * ~is_empty[:, None], axis=0
        ):
            excluded = seconds[(position < start) | (position >= stop)]
            if len(excluded):
                inside = is_empty | ((starts >= start) & (stops <= stop))
                yield LinearRow(np.append(firsts[inside], excluded), 1)


def lag(first: TaskLike, second: TaskLike, slots: Span | range | int) -> Lag:
    """If both are scheduled, `second` starts a number of slots in this range after `first` does."""
    return Lag(as_task_name(first), as_task_name(second), as_range(slots, "a lag"))


register(Syntax("lag", '"(" name "," name "," values ")"', Lag, "lag(A, B, 3..9)"))
