"""A store's level as a search adds and removes placements.

It works in floats and leaves out some rare effects of slews, so what a search finds is checked.
"""

from bisect import insort
from collections.abc import Iterator
from itertools import chain

import numpy as np

from eosdsl.model.arrays import Bools, Floats, Ints
from eosdsl.model.stores.stock import Stock


class Levels:
    """`chosen` is sorted, in the stock's numbers."""

    def __init__(self, stock: Stock) -> None:
        self.stock = stock
        self.chosen: list[int] = []
        self._gained = np.array(stock.gained, dtype=np.float64)
        self._full, self._initial = float(stock.supply.highest), float(stock.supply.initial)
        self._tolerance = 1e-11 * (self._full + np.abs(self._gained).max())
        self._largest = float(stock.uses.max(initial=0)) + 2 * stock.costliest_slew
        self._sure_room = 0.0  # at every step; while it is ample, nothing need be computed
        self._room: Floats | None = None

    def add(self, placement: int) -> None:
        insort(self.chosen, placement)
        self._sure_room, self._room = self._sure_room - self._largest, None

    def remove(self, placement: int) -> None:
        self.chosen.remove(placement)
        self._room = None

    @property
    def is_tight(self) -> bool:
        """Whether some placement may not fit."""
        if self._sure_room < self._largest:
            self._sure_room = float(self.room.min())
        return self._sure_room < self._largest

    @property
    def drawn(self) -> Floats:
        """In each step."""
        stock, chosen = self.stock, np.array(self.chosen, dtype=np.int64)
        draws = stock.uses[chosen] + stock.slew_costs(np.append(-1, chosen)[:-1], chosen)
        return np.bincount(stock.step[chosen], draws, len(stock.steps)).astype(np.float64)

    @property
    def room(self) -> Floats:
        """For each step, how much more can be drawn there."""
        if self._room is None:
            drawn = self.drawn
            net = self._gained - np.cumsum(drawn)
            # What is lost to a full store is as if the first level had been lower.
            first = np.minimum(np.minimum.accumulate(self._full - net - drawn), self._initial)
            self._room = first + np.minimum.accumulate(net[::-1])[::-1]
        return self._room

    def extra(self, candidates: Ints) -> Floats:
        """How much more would be drawn in all, with each of these added alone."""
        stock = self.stock
        if not stock.per_millisecond:
            return stock.uses[candidates]
        order = np.array([-1, *self.chosen, -1])
        position = order[1:-1].searchsorted(candidates)
        before, after = order[position], order[position + 1]
        costs = stock.slew_costs(
            np.stack([before, candidates, before]), np.stack([candidates, after, after])
        )
        return np.asarray(stock.uses[candidates] + costs[0] + (costs[1] - costs[2]) * (after >= 0))

    def fit(self, candidates: Ints) -> Bools:
        room = self.room[self.stock.step[candidates]]
        return np.asarray(self.extra(candidates) <= room + self._tolerance)


class StoreLevels:
    """Several stocks, in a search's own numbers of placements: each comes with those of its own."""

    def __init__(self, stocks: dict[Stock, Ints], lanes: Ints) -> None:
        self._lanes = lanes
        self._on_lane: dict[int, list[tuple[Levels, Ints]]] = {}
        for stock, members in stocks.items():
            self._on_lane.setdefault(stock.lane, []).append((Levels(stock), members))

    def __bool__(self) -> bool:
        return bool(self._on_lane)

    def _drawn_on(self, placement: int) -> Iterator[tuple[Levels, Ints, int]]:
        for levels, members in self._on_lane.get(self._lanes[placement], ()):
            number = int(members.searchsorted(placement))
            if number < len(members) and members[number] == placement:
                yield levels, members, number

    def count(self, placement: int, sign: int) -> None:
        """Add a placement with 1, or remove it with -1."""
        for levels, _, number in self._drawn_on(placement):
            (levels.add if sign > 0 else levels.remove)(number)

    def without_room(self, placement: int, candidates: Ints) -> Bools | None:
        """If a store has no room for this one of the candidates, all that it has no room for."""
        for levels, members, _ in self._drawn_on(placement):
            if levels.is_tight:
                numbers = np.minimum(members.searchsorted(candidates), len(members) - 1)
                excluded = members[numbers] == candidates
                excluded[excluded] = ~levels.fit(numbers[excluded])
                if excluded[candidates == placement].any():
                    return np.asarray(excluded)
        return None

    def rivals(self, placement: int) -> Iterator[Ints]:
        """The placements of each tight store that this one draws on."""
        return (members for levels, members, _ in self._drawn_on(placement) if levels.is_tight)

    def shares(self) -> Floats:
        """For each placement, the share that it takes of all that the tight stores can give."""
        shares = np.zeros(len(self._lanes))
        for levels, members in chain(*self._on_lane.values()):
            if levels.is_tight:
                stock = levels.stock
                most = float(stock.supply.initial) + max(float(max(stock.gained)), 0) or 1
                shares[members] += levels.extra(np.arange(len(stock))) / most
        return shares
