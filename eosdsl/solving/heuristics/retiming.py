"""The same tasks in the same order, at the slots where the slews between them are shortest."""

import numpy as np

from eosdsl.model.arrays import Ints, Placements
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.presolve.part import Part

_FURTHEST = 32  # slots that a task may move, which bounds the work in long windows


def retimed(part: Part, stock: Stock, chosen: Placements) -> Placements:
    """With those on a stock's lane moved within their windows. Only neighbours are kept apart."""
    members, own = part.stocks[stock], part.in_stock(stock, chosen)
    access, times = part.table.access[stock.placements], part.time[members]
    steps: list[tuple[Ints, Ints]] = []
    earlier, totals = np.array([-1]), np.zeros(1)
    for number in own.tolist():
        near = np.arange(*times.searchsorted(times[number] + np.array([-_FURTHEST, _FURTHEST])))
        later = near[access[near] == access[number]]
        lengths = totals[:, None] + stock.milliseconds(earlier[:, None], later)
        if steps:
            blocked = part.too_close(stock.lane, members[earlier, None], members[later])
            lengths[blocked | (times[earlier, None] > times[later])] = np.inf
        steps.append((later, lengths.argmin(axis=0)))
        earlier, totals = later, lengths.min(axis=0)
    if np.isinf(totals.min()):
        return chosen
    moved, choice = [], totals.argmin()
    for options, before in reversed(steps):
        moved.append(members[options[choice]])
        choice = before[choice]
    return np.union1d(np.setdiff1d(chosen, members[own]), np.array(moved, dtype=np.int64))
