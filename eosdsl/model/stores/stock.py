"""One satellite's store as arrays over placements, for solvers and searches."""

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from eosdsl.model.arrays import Bools, Floats, Ints, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.scalars import EXACT
from eosdsl.model.stores.supply import Supply, by_slot
from eosdsl.model.task import Access, Task


class Stock:
    """`placements` are those that can draw on it, in order of time. Other methods number them so.

    The level matters only in the slots `steps`, and `step` gives each placement's. `amounts` are
    the distinct exact uses, and `amount` says which is each placement's. If slews draw on the store
    too, `per_millisecond` is above 0. `use` replaces the tasks' own amounts.
    """

    def __init__(
        self,
        table: PlacementTable,
        lane: int,
        resource: str,
        supply: Supply,
        among: Placements | None = None,
        use: Callable[[Task, Access], Decimal] | None = None,
    ) -> None:
        self._use = use or (lambda task, access: task.amount(resource, access))
        self.table, self.lane, self.resource, self.supply = table, lane, resource, supply
        draw = table.scenario.draws.get((resource, table.scenario.lanes[lane]))
        self.per_millisecond = draw.per_second.scaleb(-3, EXACT) if draw else Decimal()
        self.agility = draw and draw.agility
        self._slews = table.slews(lane, draw.agility) if draw else None
        own = table.on_lane(lane) if among is None else among
        accesses, access = np.unique(table.access[own], return_inverse=True)
        used = [self._use(*table.accesses[number]) for number in accesses]
        numbers = {amount: number for number, amount in enumerate(dict.fromkeys(used))}
        self.amounts = list(numbers)
        amount = np.array([numbers[one] for one in used], dtype=np.int64)[access]
        draws = np.array([bool(one or draw) for one in self.amounts], dtype=bool)[amount]
        self.placements, self.amount = own[draws], amount[draws]
        self.steps: Ints = np.union1d(supply.turns[1:], table.slot[self.placements])
        self.step: Ints = self.steps.searchsorted(table.slot[self.placements])

    def __len__(self) -> int:
        return len(self.placements)

    @property
    def key(self) -> tuple[Supply, int]:
        """Equal for stocks of one store and satellite."""
        return self.supply, self.lane

    def among(self, kept: Bools) -> "Stock":
        """With just those of the table's placements that are marked."""
        own = self.placements[kept[self.placements]]
        if len(own) == len(self):
            return self
        return Stock(self.table, self.lane, self.resource, self.supply, own, self._use)

    @cached_property
    def gained(self) -> list[Decimal]:
        """The sum of the gains up to each step, where no step gains more than a full store.

        That changes no level, and keeps a vast gain from drowning the draws in a sum of floats.
        """
        totals = [Decimal(), *map(self.supply.gained_by, self.steps.tolist())]
        gains = (min(EXACT.subtract(b, a), self.supply.highest) for a, b in pairwise(totals))
        return list(accumulate(gains, EXACT.add))

    @cached_property
    def uses(self) -> Floats:
        return np.asarray(np.array(self.amounts, dtype=np.float64)[self.amount])

    @cached_property
    def _rank(self) -> Ints:
        return np.append(self.table.rank[self.placements], -1)

    def milliseconds(self, earlier: Ints | int, later: Ints | int) -> Ints:
        """Of the slews that draw on the store. An `earlier` of -1 is no image."""
        if self._slews is None:
            return np.zeros(np.broadcast(earlier, later).shape, dtype=np.int64)
        return self._slews.milliseconds(self._rank[earlier], self._rank[later])

    def slew_costs(self, earlier: Ints | int, later: Ints | int) -> Floats:
        return np.asarray(self.milliseconds(earlier, later) * float(self.per_millisecond))

    @property
    def settling_milliseconds(self) -> int:
        return int(self._slews.agility.settle * 1000) if self._slews else 0

    @cached_property
    def costliest_slew(self) -> float:
        seconds = self._slews.agility.seconds(180) + 0.001 if self._slews else 0
        return float(seconds * 1000 * float(self.per_millisecond))

    def within(self, first: int, last: int) -> Bools:
        """Which placements start in these slots."""
        slots = self.steps[self.step]
        return np.asarray((first <= slots) & (slots <= last))

    def room(self, first: int, last: int) -> Decimal:
        """The most that can be drawn in these slots, if it is full then, or from slot 0."""
        supply = self.supply
        gained = EXACT.subtract(supply.gained_by(last), supply.gained_by(first))
        return EXACT.add(supply.full if first else supply.initial, gained)

    def exact_draws(self, chosen: Ints) -> list[Decimal]:
        """What each of these placements takes, if they are all that the satellite does."""
        slews = self.milliseconds(np.append(-1, chosen)[:-1], chosen).tolist()
        pairs = zip(slews, self.amount[chosen].tolist(), strict=True)
        return [EXACT.fma(self.per_millisecond, ms, self.amounts[amount]) for ms, amount in pairs]

    def shortfall(self, chosen: Ints) -> tuple[int, int] | None:
        """As that of the supply, with these placements chosen."""
        slots = self.steps[self.step[chosen]].tolist()
        return self.supply.shortfall(by_slot(zip(slots, self.exact_draws(chosen), strict=True)))
