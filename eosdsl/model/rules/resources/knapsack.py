"""Rows and cuts for a limit on a sum of exact amounts, which may be too fine for a solver."""

from bisect import insort
from collections.abc import Sequence
from fractions import Fraction
from math import floor, gcd, lcm

import numpy as np

from eosdsl.model.arrays import Bools, Ints

# A row with larger numbers must be split more than once, and a rare cut is cheaper than that.
LARGEST_ROW_LIMIT = 10**6


def unit_of(amounts: Sequence[Fraction]) -> Fraction:
    """The largest number of which each amount is a whole multiple; 1 if all are 0."""
    denominator = lcm(*(amount.denominator for amount in amounts))
    return Fraction(gcd(*(int(amount * denominator) for amount in amounts)) or 1, denominator)


def whole_weights(amounts: Sequence[Fraction], limit: Fraction) -> tuple[Ints, int]:
    """Whole numbers for the amounts and the limit. Rounding may let a sum pass that is over."""
    unit = max(unit_of(amounts), limit / LARGEST_ROW_LIMIT)
    most = floor(limit / unit)
    return np.array([min(floor(one / unit), most + 1) for one in amounts], dtype=np.int64), most


def cover(amounts: Sequence[Fraction], chosen: list[int], limit: Fraction) -> tuple[Bools, int]:
    """For chosen items that are over the limit: a set of items, and how many of it can fit."""
    chosen = sorted(chosen, key=amounts.__getitem__)
    excess = sum(amounts[item] for item in chosen) - limit
    while amounts[chosen[0]] < excess:
        excess -= amounts[chosen.pop(0)]
    members = np.isin(np.arange(len(amounts)), chosen)
    smallest = [amounts[item] for item in chosen]
    # More items join for as long as any `len(chosen)` of them all are still over the limit.
    for item in sorted(np.flatnonzero(~members).tolist(), key=amounts.__getitem__, reverse=True):
        insort(smallest, amounts[item])
        excess -= smallest.pop() - amounts[item]
        if excess <= 0:
            break
        members[item] = True
    return members, len(chosen) - 1
