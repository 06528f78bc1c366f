"""Cover cuts, for schedules that slip through a budget's rounded row."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Budget, Row


def cover_cuts(table: PlacementTable, budget: Budget, chosen: Ints) -> Iterator[Row]:
    """For each lane that is over the budget, a row that this schedule breaks and no valid one."""
    amounts = [Fraction(task.amount(budget.resource)) for task in table.instance.tasks]
    for lane in table.lanes_named(budget.satellites):
        cover = sorted(table.task[chosen[table.lane[chosen] == lane]], key=amounts.__getitem__)
        excess = sum(amounts[task] for task in cover) - Fraction(budget.limit)
        if excess <= 0:
            continue
        while amounts[cover[0]] < excess:
            excess -= amounts[cover.pop(0)]
        # A task that uses as much as any in the cover can stand in for it.
        members = np.array([amount >= amounts[cover[-1]] for amount in amounts])
        members[cover] = True
        yield Row(np.flatnonzero(members[table.task] & (table.lane == lane)), len(cover) - 1)
