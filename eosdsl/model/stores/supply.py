"""What a store gains in each slot, and its exact level as tasks draw on it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal, localcontext
from functools import cached_property
from itertools import accumulate

from eosdsl.model.scalars import EXACT
from eosdsl.model.window import Window

Gains = tuple[tuple[Decimal, Window], ...]


class Supply:
    """A store over slots 1 to `horizon`. The gain changes only after the slots in `turns`."""

    def __init__(self, full: Decimal, initial: Decimal, gains: Gains, horizon: int) -> None:
        self.full, self.initial = full, initial
        changes: dict[int, Decimal] = defaultdict(Decimal, {0: Decimal()})
        with localcontext(EXACT):
            for gain, window in gains:
                for first, last in window.stretches:
                    changes[first - 1] += gain
                    changes[last] -= gain
            self.turns = [*sorted(slot for slot in changes if slot < horizon), horizon]
            self._rates = list(accumulate(changes[slot] for slot in self.turns[:-1]))
            steps = zip(self._rates, self.turns, self.turns[1:], strict=False)
            self._totals = [Decimal(), *accumulate(rate * (b - a) for rate, a, b in steps)]

    @cached_property
    def highest(self) -> Decimal:
        """The most that it ever holds. With this in place of `full`, all levels are the same."""
        return max(level for _, _, level in self.levels({}))

    def gained_by(self, slot: int) -> Decimal:
        """The sum of the gains up to and including a slot, with none lost to a full store."""
        turn = max(bisect_left(self.turns, slot) - 1, 0)
        return EXACT.fma(self._rates[turn], slot - self.turns[turn], self._totals[turn])

    def levels(self, draws: Mapping[int, Decimal]) -> Iterator[tuple[int, Decimal, Decimal]]:
        """Each turn and each slot with a draw, with the level before and after the draw."""
        level, gained = self.initial, Decimal()
        # Between two of these slots the level only rises or only falls.
        for slot in sorted({*self.turns, *draws}):
            earlier, gained = gained, self.gained_by(slot)
            before = min(EXACT.add(level, EXACT.subtract(gained, earlier)), self.full)
            level = EXACT.subtract(before, draws.get(slot, 0))
            yield slot, before, level

    def shortfall(self, draws: Mapping[int, Decimal]) -> tuple[int, int] | None:
        """If it runs dry: the slot in which it was last full, or else 0, and the first dry one."""
        since = previous = 0
        left = self.initial
        for slot, before, level in self.levels(draws):
            if before < 0:
                drain = EXACT.divide(EXACT.subtract(left, before), slot - previous)
                return since, previous + int(EXACT.divide_int(left, drain)) + 1
            since = slot if before == self.full else since
            if level < 0:
                return since, slot
            previous, left = slot, level
        return None


def by_slot(draws: Iterable[tuple[int, Decimal]]) -> dict[int, Decimal]:
    """The total that is drawn in each slot."""
    totals: dict[int, Decimal] = {}
    for slot, amount in draws:
        totals[slot] = EXACT.add(totals.get(slot, 0), amount)
    return totals
