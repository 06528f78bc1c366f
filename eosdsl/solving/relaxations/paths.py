"""One lane's schedules as paths through time, in which each slew has a price.

A path keeps the conflicts between neighbours and no other rule, so no schedule is worth more than
the best path.
"""

import numpy as np
from numpy.typing import NDArray

from eosdsl.model.arrays import Floats, Ints
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import PRICES
from eosdsl.solving.presolve.part import Part

_TINY = 1e-200  # a price of 0 would cancel the infinite length of a slew that cannot be made


class Paths:
    """Through the part's placements `start` to `stop`, numbered from 0 here.

    Slews are those that draw on `slewing`, if that is given.
    """

    def __init__(
        self, part: Part, lane: int, start: int, stop: int, slewing: Stock | None, clock: Clock
    ) -> None:
        self.start, self.stop, self.slewing = start, stop, slewing
        numbers, times, tasks = (
            np.arange(stop - start),
            part.time[start:stop],
            part.task[start:stop],
        )
        self._first = slewing.milliseconds(-1, numbers) if slewing else np.zeros_like(numbers)
        self._least = slewing.settling_milliseconds if slewing else 0
        lengths = np.maximum(part.table.duration[part.placements[start:stop]], part.spacing(lane))
        self._nexts = np.maximum(times.searchsorted(times + lengths), numbers + 1)
        near = times.searchsorted(times - part.reach, "right")
        # No slew joins two of a block. Each has the slews from some placements just before it.
        self._blocks: list[tuple[int, int, int, NDArray[np.float32]]] = []
        first, ends = 0, np.minimum.accumulate(self._nexts[::-1])[::-1].tolist()
        while first < len(numbers):
            clock.check()
            last = ends[first]
            low = max(min(int(near[first]), first - (PRICES.band if slewing else 0)), 0)
            earlier, later = numbers[low:first], numbers[first:last, None]
            slews = np.zeros((last - first, first - low), dtype=np.float32)
            if slewing:
                slews += np.minimum(slewing.milliseconds(earlier, later), 2**24)  # exact as floats
            close = slice(start + int(near[first]), start + first)
            slews[:, near[first] - low :][part.too_close(lane, start + later, close)] = np.inf
            slews[tasks[later] == tasks[earlier]] = np.inf
            self._blocks.append((low, first, last, slews))
            first = last
        self._block = np.repeat(np.arange(len(self._blocks)), [b[2] - b[1] for b in self._blocks])

    def forward(self, gains: Floats, prices: Floats) -> Floats:
        """The best path that ends at each placement, with a price for each millisecond to it."""
        totals, prices = np.empty(len(gains)), prices + _TINY
        alone, far, seen = -prices * self._first, -np.inf, 0
        for low, first, last, slews in self._blocks:
            if low > seen:
                far, seen = max(far, totals[seen:low].max()), low
            price = prices[first:last]
            best = np.maximum(alone[first:last], far - price * self._least)
            if first > low:
                best = np.maximum(best, (totals[low:first] - price[:, None] * slews).max(axis=1))
            totals[first:last] = best + gains[first:last]
        return totals

    def best(self, totals: Floats, prices: Floats) -> tuple[Ints, Ints]:
        """The best path by these totals, and the milliseconds that it paid for each slew."""
        path, paid, here = [], [], int(totals.argmax()) if totals.max() > 0 else -1
        while here >= 0:
            low, first, _, slews = self._blocks[self._block[here]]
            earlier = np.append([-1, totals[:low].argmax() if low else -1], np.arange(low, first))
            lengths = np.append(
                [self._first[here], self._least if low else np.inf], slews[here - first]
            )
            options = np.where(earlier < 0, 0, totals[earlier]) - (prices[here] + _TINY) * lengths
            path.append(here)
            paid.append(lengths[choice := options.argmax()])
            here = int(earlier[choice])
        return np.array(path[::-1], dtype=np.int64), np.array(paid[::-1], dtype=np.int64)

    def arc_losses(self, gains: Floats, prices: Floats) -> Floats:
        """By how much the best path with each slew falls short of the best of all.

        Row 0 is for a first slew, and row i + 1 for one from placement i.
        """
        assert self.slewing is not None
        numbers, totals = np.arange(len(gains)), self.forward(gains, prices)
        slews = self.slewing.milliseconds(np.arange(-1, len(gains))[:, None], numbers).astype(float)
        slews[1:][numbers < self._nexts[:, None]] = np.inf
        for low, first, last, known in self._blocks:
            slews[low + 1 : first + 1, first:last][np.isinf(known.T)] = np.inf
        onward = gains - (prices + _TINY) * slews
        for placement in numbers[::-1].tolist():
            onward[: placement + 1, placement] += max(onward[placement + 1].max(), 0)
        return np.asarray(max(totals.max(), 0) - onward - np.append(0, totals)[:, None])
