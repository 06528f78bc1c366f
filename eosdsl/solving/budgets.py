"""Cover cuts, for schedules that slip through a budget's rounded row."""

from bisect import insort
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Budget, Row
from eosdsl.solving.linear import Bools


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
        members = _widened(cover, amounts, excess)
        yield Row(np.flatnonzero(members[table.task] & (table.lane == lane)), len(cover) - 1)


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
