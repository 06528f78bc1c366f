"""Prices that let each lane take its best path alone, for a Lagrangian bound.

A lane pays a price for each task, which no other lane may take too, for what it adds to each row,
and for what it draws in each stretch that can empty a store. A required task may have a price
below 0. Any prices give a bound, and Barahona and Anbil's volume algorithm looks for good ones.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Floats, Ints, Placements
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.linear import Rows
from eosdsl.solving.params import PRICES, VolumeParams
from eosdsl.solving.presolve.part import Part

_MARGIN = 1e-9  # of the sum of a bound's terms, far above what floats lose


class _Stretches:
    """The priced stretches of one store's steps. `drawn` is the mean draw of recent paths."""

    def __init__(self, stock: Stock, members: Ints) -> None:
        self.stock, self.members = stock, members
        gained, supply = np.array(stock.gained, dtype=np.float64), stock.supply
        # What can be drawn from step i to step j is `_opening[i] + _gained[j]`.
        self._opening, self._gained = float(supply.full) - gained, gained
        self._opening[0] = min(self._opening[0], float(supply.initial))
        self.firsts = self.lasts = np.zeros(0, dtype=np.int64)
        self.prices, self.drawn = np.zeros(0), np.zeros(len(gained))
        # In this unit, a step in its price moves the bound about as much as one in a task's does.
        typical = float(stock.uses.mean()) + stock.costliest_slew / 4
        supplied = max(float(supply.initial) + max(gained.max(), 0), typical)
        self.unit = PRICES.store_unit * math.sqrt(typical * supplied)

    @property
    def rooms(self) -> Floats:
        return np.asarray(self._opening[self.firsts] + self._gained[self.lasts])

    def by_placement(self, prices: Floats) -> Floats:
        count = len(self.drawn) + 1
        changes = np.bincount(self.firsts, prices, count) - np.bincount(
            self.lasts + 1, prices, count
        )
        return np.asarray(np.maximum(np.cumsum(changes), 0)[self.stock.step])

    def excess(self) -> Floats:
        """Of the mean draws in each stretch, after the one with the most is added."""
        before = np.append(0, np.cumsum(self.drawn))
        opening = self._opening + before[:-1]
        shortfalls = before[1:] - self._gained - np.minimum.accumulate(opening)
        last = int(shortfalls.argmax())
        first = int(opening[: last + 1].argmin())
        if shortfalls[last] > 0 and not ((self.firsts == first) & (self.lasts == last)).any():
            self.firsts, self.lasts = np.append(self.firsts, first), np.append(self.lasts, last)
            self.prices = np.append(self.prices, 0)
        return np.asarray(before[self.lasts + 1] - before[self.firsts] - self.rooms)


class _PricedRows:
    """A part's rows. `added` is the mean that recent paths add to each."""

    def __init__(self, rows: Rows, placements: int) -> None:
        self._rows, self._placements = rows, placements
        self.rooms = rows.limits.astype(np.float64)
        self.prices, self.added = np.zeros(len(rows)), np.zeros(len(rows))
        sizes = np.abs(rows.weights.astype(np.float64))
        typical = self._sums(sizes) / np.maximum(np.diff(rows.starts), 1) + 1e-9
        self.unit = np.sqrt(typical * np.maximum(np.abs(self.rooms), typical))

    def _sums(self, entries: Floats) -> Floats:
        return np.asarray(np.bincount(self._rows.owners, entries, len(self._rows)), np.float64)

    def at(self, chosen: Placements) -> Floats:
        return self._sums(np.isin(self._rows.columns, chosen) * 1.0 * self._rows.weights)

    def by_placement(self, prices: Floats) -> tuple[Floats, float]:
        """And the size of all terms in those, which may cancel."""
        terms = prices[self._rows.owners] * self._rows.weights
        size = float(np.abs(terms).sum() + prices @ np.abs(self.rooms))
        return np.asarray(
            np.bincount(self._rows.columns, terms, self._placements), np.float64
        ), size

    def excess(self) -> Floats:
        return self.added - self.rooms


class Response(NamedTuple):
    """The lanes' paths at some prices, the milliseconds of slew to each, and their gain."""

    chosen: Placements
    slews: Floats
    total: float


# It is given each placement's gain, and the price of a millisecond of slew to it.
Respond = Callable[[Floats, Floats], Response]


class Prices:
    """For a part whose placements earn `worth`. `slewing` are the stocks whose slews paths pay.

    `level` is the least that prices and paths have earned together, and a bound if those paths
    were the best. `gains` are what is left of each worth at the prices last tried.
    """

    def __init__(
        self, part: Part, worth: Floats, slewing: dict[int, Stock], tuning: VolumeParams
    ) -> None:
        self._part, self._worth, self._slewing, self._tuning = part, worth, slewing, tuning
        self._stores = [_Stretches(stock, members) for stock, members in part.stocks.items()]
        self._rows = _PricedRows(part.rows, len(part))
        self._limits: list[_Stretches | _PricedRows] = [*self._stores, self._rows]
        self.gains, self._all_worth = worth, float(worth.sum())
        self._no_slews = np.zeros(len(part))
        self.restart(np.zeros(len(part.tasks)))

    def restart(self, of_tasks: Floats | None = None, taken: Floats | None = None) -> None:
        """For paths that are found in another way. It keeps its prices unless given others.

        `taken` is how often such paths take each task, on average, if that is known.
        """
        self.level, self._step, self._idle = math.inf, self._tuning.first_step, 0
        self._has_mean = taken is not None
        self._taken = np.zeros(len(self._part.tasks)) if taken is None else taken
        if of_tasks is not None:
            self.of_tasks: Floats = of_tasks

    def best(self) -> tuple[Floats, Floats, float]:
        """What a `Respond` is given at the best prices, and what those earn."""
        return self._priced(self.of_tasks, [one.prices for one in self._limits])

    def improve(self, target: float, respond: Respond) -> Placements:
        """Try other prices, aiming at a value that some schedule has. Returns their paths."""
        is_first, tuning = math.isinf(self.level), self._tuning
        descent = 0 if is_first else self._step * max(self.level - target, 0)
        of_tasks, of_limits = self._moved(descent)
        self.gains, slew_prices, earned = self._priced(of_tasks, of_limits)
        chosen, slews, total = respond(self.gains, slew_prices)
        self._average(chosen, slews, tuning.newest if self._has_mean else 1)
        self._has_mean = True
        if earned + total < self.level:
            self.level, self.of_tasks, self._idle = earned + total, of_tasks, 0
            for one, prices in zip(self._limits, of_limits, strict=True):
                one.prices = prices
            self._step = min(self._step * tuning.growth, tuning.largest_step)
        else:
            self._idle += 1
            self._step *= 1 if self._idle % tuning.patience else tuning.shrinkage
        return chosen

    def _moved(self, descent: float) -> tuple[Floats, list[Floats]]:
        """Prices at which the bound would be so much lower, if the mean paths stayed the best."""
        slopes = [self._taken - 1, *(one.excess() / one.unit for one in self._limits)]
        prices = [self.of_tasks, *(one.prices * one.unit for one in self._limits)]
        floors = [np.where(self._part.required, -np.inf, 0), *map(np.zeros_like, prices[1:])]
        slopes = [s * ((s > 0) | (p > f)) for s, p, f in zip(slopes, prices, floors, strict=True)]
        length = descent / max(sum(float(slope @ slope) for slope in slopes), 1e-9)
        each = zip(slopes, prices, floors, strict=True)
        moved = [np.maximum(p + length * s, f) for s, p, f in each]
        return moved[0], [p / one.unit for p, one in zip(moved[1:], self._limits, strict=True)]

    def _priced(self, of_tasks: Floats, of_limits: list[Floats]) -> tuple[Floats, Floats, float]:
        """Each placement's gain, the price of a millisecond of slew to it, and what prices earn."""
        gains = (-of_tasks).take(self._part.task)
        gains += self._worth
        slews = self._no_slews.copy() if self._stores else self._no_slews
        *of_stores, of_rows = of_limits
        earned, size = 0.0, float(np.abs(of_tasks).sum() + self._all_worth)
        for store, prices in zip(self._stores, of_stores, strict=True):
            own = store.by_placement(prices)
            gains[store.members] -= own * store.stock.uses
            slews[store.members] += own * self._rate(store.stock)
            earned += float(prices @ store.rooms)
        size += abs(earned)
        if of_rows.any():
            costs, terms = self._rows.by_placement(of_rows)
            gains, size = gains - costs, size + terms
            earned += float(of_rows @ self._rows.rooms)
        return gains, slews, float(earned + of_tasks.sum() + _MARGIN * size)

    def of_placements(self) -> Floats:
        """What each pays for rows and stores, at the best prices."""
        return self._worth - self.of_tasks[self._part.task] - self.best()[0]

    def _rate(self, stock: Stock) -> float:
        """The draw for each millisecond of the paths' slews, if those are the stock's own."""
        is_own = stock.agility and stock.agility == self._slewing[stock.lane].agility
        return float(stock.per_millisecond) if is_own else 0

    def _average(self, chosen: Placements, slews: Floats, share: float) -> None:
        part = self._part
        self._taken += share * (np.bincount(part.task[chosen], None, len(part.tasks)) - self._taken)
        self._rows.added += share * (self._rows.at(chosen) - self._rows.added)
        for store in self._stores:
            stock, own = store.stock, part.in_stock(store.stock, chosen)
            draws = stock.uses[own] + slews[chosen.searchsorted(store.members[own])] * self._rate(
                stock
            )
            store.drawn += share * (
                np.bincount(stock.step[own], draws, len(stock.steps)) - store.drawn
            )
