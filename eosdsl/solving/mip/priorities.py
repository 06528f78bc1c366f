"""Priorities as whole numbers, which every back end shares."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from eosdsl.model.scalars import EXACT, plain_number

# Solvers tell apart any two totals below this.
LARGEST_TOTAL = 10**9
_LARGEST_DENOMINATOR = 10**4


class Priorities:
    """`worth` holds whole numbers that order all sets of tasks just as the priorities do."""

    def __init__(self, priorities: Sequence[int | float]) -> None:
        exact = {priority: Fraction(Decimal(repr(priority))) for priority in set(priorities)}
        denominator = math.lcm(*(value.denominator for value in exact.values()))
        whole = {priority: int(value * denominator) for priority, value in exact.items()}
        divisor = math.gcd(*whole.values()) or 1
        self.worth = [whole[priority] // divisor for priority in priorities]
        self._unit = Fraction(divisor, denominator)
        self._total = sum(self.worth) * self._unit
        self._slack = 0
        if sum(self.worth) > LARGEST_TOTAL:
            self._close_the_gulf()

    def _close_the_gulf(self) -> None:
        """Shrink priorities that are all but multiples of one step, such as thirds.

        Each is some steps and a remainder. If the remainders together are under a step, they
        only break ties, and any step that still outweighs them gives the same order.
        """
        largest, parts = max(self.worth), 1
        for worth in sorted(set(self.worth)):
            ratio = Fraction(worth, largest).limit_denominator(_LARGEST_DENOMINATOR)
            parts = math.lcm(parts, ratio.denominator)
            if parts > _LARGEST_DENOMINATOR**2:
                return
        steps = [round(Fraction(worth * parts, largest)) for worth in self.worth]
        rests = [w * parts - count * largest for w, count in zip(self.worth, steps, strict=True)]
        divisor = math.gcd(*rests) or 1
        spread = sum(map(abs, rests))
        if spread >= largest:
            return
        step = spread // divisor + 1
        small = [count * step + rest // divisor for count, rest in zip(steps, rests, strict=True)]
        if sum(small) <= LARGEST_TOTAL:
            self.worth, self._slack = small, 2 * step
            self._unit *= Fraction(largest, parts * step)

    def ceiling(self, worth: int) -> int | float:
        """In the user's units, a limit on the value of any set of tasks of at most this worth."""
        bound = min((worth + self._slack) * self._unit, self._total)
        return plain_number(EXACT.divide(bound.numerator, bound.denominator))
