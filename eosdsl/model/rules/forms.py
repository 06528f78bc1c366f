"""The neutral forms that a rule compiles to. Presolve, the searches and the learner read these.

Every rule can give linear rows. One that is no more than gaps, capacities or required tasks gives
those forms instead, for which there are far better models, bounds and searches.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Columns, Ints, Placements
from eosdsl.model.placements import PlacementTable


class LinearRow(NamedTuple):
    """The `columns`, times their `weights` (by default 1), sum to `limit` or less.

    No column stands twice. Column p is 1 if placement p is chosen, and else 0.
    """

    columns: Columns
    limit: int
    weights: Ints | None = None


class Gap(NamedTuple):
    """On one satellite, tasks are at least `slots` apart.

    With two `tasks` it binds that pair, with one all its pairs, and with none every pair.
    In this and the other forms, no `satellites` means all of them.
    """

    tasks: tuple[str, ...]
    slots: int
    satellites: tuple[str, ...] = ()

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        if not self.tasks:
            yield from Capacity(1, self.slots, self.satellites).rows(table)
            return
        first = self.tasks[0]
        others = self.tasks[1:] or (t.name for t in table.scenario.tasks if t.name != first)
        for other in others:
            both = np.concatenate([table.of_task(first), table.of_task(other)])
            yield from _stretch_rows(table, both, Capacity(1, self.slots, self.satellites))


class AngleGap(NamedTuple):
    """On one satellite, pairs whose angles differ by `angle` units or more are `slots` apart."""

    angle: int
    slots: int
    satellites: tuple[str, ...] = ()

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        lanes = table.lanes_named(self.satellites)
        order = table.by_time[np.isin(table.lane[table.by_time], lanes)]
        times = table.time[order]
        stops = np.searchsorted(times, times + min(self.slots, table.scenario.horizon))
        for position, placement in enumerate(order):
            close = order[position + 1 : stops[position]]
            close = close[table.pointings.between(placement, close) >= self.angle]
            for task in set(table.task[close].tolist()) - {table.task[placement]}:
                yield LinearRow(np.append(close[table.task[close] == task], placement), 1)


class Capacity(NamedTuple):
    """At most `limit` tasks in any `width` consecutive slots of one satellite."""

    limit: int
    width: int
    satellites: tuple[str, ...] = ()

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        return _stretch_rows(table, np.arange(len(table)), self)


class Required(NamedTuple):
    """This task is scheduled."""

    task: str

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        placements = table.of_task(self.task)
        yield LinearRow(placements, -1, np.full(len(placements), -1))


Form = Gap | AngleGap | Capacity | Required


def _stretch_rows(
    table: PlacementTable, placements: Placements, capacity: Capacity
) -> Iterator[LinearRow]:
    """The rows of a capacity that counts these placements alone."""
    limit, width, satellites = capacity
    if satellites:
        placements = placements[np.isin(table.lane[placements], table.lanes_named(satellites))]
    placements = table.in_time_order(placements)
    times = table.time[placements]
    openings, starts = np.unique(times, return_index=True)
    stops = np.searchsorted(times, openings + min(width, table.scenario.horizon))
    # A stretch that ends where the one before it does lies inside that one.
    maximal = np.diff(stops, prepend=0) > 0
    for start, stop in zip(starts[maximal], stops[maximal], strict=True):
        members = placements[start:stop]
        if len(members) > limit and len(set(table.task[members].tolist())) > limit:
            yield LinearRow(members, limit)
