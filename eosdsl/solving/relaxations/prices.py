"""A Lagrangian bound for a part whose slews draw on stores.

Each lane takes its best path alone. It pays a price for each task, which no other lane may take
too, and for what it draws in each stretch that can empty a store. Any prices give a bound, and the
volume algorithm of Barahona and Anbil looks for good ones.
"""

import math

import numpy as np

from eosdsl.model.arrays import Floats, Ints, Placements
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock
from eosdsl.solving.mip.stores import Arcs
from eosdsl.solving.params import PRICES
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.relaxations.paths import Paths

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


class Prices:
    """For a part whose placements earn `worth`. `bound` is the least so far.

    `gains` are what is left of each worth at the prices last tried.
    """

    def __init__(self, part: Part, worth: Floats, clock: Clock) -> None:
        self._part, self._worth = part, worth
        self._slewing = {stock.lane: stock for stock in part.stocks if stock.agility}
        self._lanes = [
            Paths(part, lane, start, stop, self._slewing.get(lane), clock)
            for lane, start, stop in part.on_lanes()
        ]
        self._stores = [_Stretches(stock, members) for stock, members in part.stocks.items()]
        self._of_tasks, self._taken = np.zeros(len(part.tasks)), np.zeros(len(part.tasks))
        self.bound, self._step, self._idle = math.inf, PRICES.first_step, 0
        self.gains = worth

    def improve(self, target: float) -> Placements:
        """Try other prices, aiming at a value that some schedule has. Returns their best paths."""
        is_first = math.isinf(self.bound)
        of_tasks, of_stores = self._moved(0 if is_first else self._step * (self.bound - target))
        self.gains, slew_prices, bound = self._priced(of_tasks, of_stores)
        chosen, paid = [], np.zeros(len(self._part))
        for paths in self._lanes:
            own = slice(paths.start, paths.stop)
            totals = paths.forward(self.gains[own], slew_prices[own])
            path, milliseconds = paths.best(totals, slew_prices[own])
            chosen.append(paths.start + path)
            paid[chosen[-1]] = milliseconds
            bound += max(float(totals.max()), 0)
        self._average(found := np.concatenate(chosen), paid, 1 if is_first else PRICES.newest)
        self._idle = 0 if bound < self.bound else self._idle + 1
        if bound < self.bound:
            self.bound, self._of_tasks = bound, of_tasks
            for store, prices in zip(self._stores, of_stores, strict=True):
                store.prices = prices
            self._step = min(self._step * PRICES.growth, PRICES.largest_step)
        elif self._idle % PRICES.patience == 0:
            self._step *= PRICES.shrinkage
        return found

    def _moved(self, descent: float) -> tuple[Floats, list[Floats]]:
        """Prices at which the bound would be so much lower, if the mean paths stayed the best."""
        slopes = [self._taken - 1, *(store.excess() / store.unit for store in self._stores)]
        prices = [self._of_tasks, *(store.prices * store.unit for store in self._stores)]
        slopes = [s * ((s > 0) | (p > 0)) for s, p in zip(slopes, prices, strict=True)]
        length = descent / max(sum(float(slope @ slope) for slope in slopes), 1e-9)
        moved = [np.maximum(p + length * s, 0) for s, p in zip(slopes, prices, strict=True)]
        return moved[0], [p / store.unit for p, store in zip(moved[1:], self._stores, strict=True)]

    def _priced(self, of_tasks: Floats, of_stores: list[Floats]) -> tuple[Floats, Floats, float]:
        """Each placement's gain, the price of a millisecond of slew to it, and what prices earn."""
        gains, slews = self._worth - of_tasks[self._part.task], np.zeros(len(self._part))
        earned = float(of_tasks.sum())
        for store, prices in zip(self._stores, of_stores, strict=True):
            own = store.by_placement(prices)
            gains[store.members] -= own * store.stock.uses
            slews[store.members] += own * self._rate(store.stock)
            earned += float(prices @ store.rooms)
        return gains, slews, earned + _MARGIN * (earned + float(self._worth.sum()))

    def _rate(self, stock: Stock) -> float:
        """The draw for each millisecond of the paths' slews, if those are the stock's own."""
        is_own = stock.agility and stock.agility == self._slewing[stock.lane].agility
        return float(stock.per_millisecond) if is_own else 0

    def _average(self, chosen: Placements, paid: Floats, share: float) -> None:
        part = self._part
        self._taken += share * (np.bincount(part.task[chosen], None, len(part.tasks)) - self._taken)
        for store in self._stores:
            stock, own = store.stock, part.in_stock(store.stock, chosen)
            draws = stock.uses[own] + paid[store.members[own]] * self._rate(stock)
            store.drawn += share * (
                np.bincount(stock.step[own], draws, len(stock.steps)) - store.drawn
            )

    def arcs_above(self, value: float, chosen: Placements) -> dict[int, Arcs]:
        """By lane, the slews that draw: of one schedule, and of all that reach this value."""
        gains, prices, _ = self._priced(self._of_tasks, [store.prices for store in self._stores])
        arcs = {}
        for paths in self._lanes:
            if paths.slewing:
                own = slice(paths.start, paths.stop)
                kept = paths.arc_losses(gains[own], prices[own]) <= self.bound - value
                chain = self._part.in_stock(paths.slewing, chosen)
                kept[np.append(-1, chain)[:-1] + 1, chain] = True
                earlier, later = np.nonzero(kept)
                arcs[paths.slewing.lane] = earlier - 1, later
        return arcs
