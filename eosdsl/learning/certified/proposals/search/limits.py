"""Limits on many placements at once: linear rows, and caps."""

from typing import NamedTuple

import numpy as np

from eosdsl.learning.certified.proposals.search.loops import Singly, each, rank, rank_each
from eosdsl.learning.certified.proposals.search.pair_costs import CONFLICT
from eosdsl.learning.certified.time_index import Positions
from eosdsl.model.arrays import Floats, Ints, Times

_LONG_RUN = 32  # tasks, from which a bisection is quicker than stepping through a cap's runs


class Limits(NamedTuple):
    """Each entry of a row is listed twice: under its position, and under its row."""

    slack: Singly[Ints]  # of each row, which falls as placements join
    entries: Singly[Ints]  # filed by position: a row's number and a weight
    members: Positions  # filed by row, in order
    weights: Ints  # of each of the members
    caps: Singly[Ints]  # filed by lane: a limit and a width


def count_in_rows(limits: Limits, position: int, sign: int) -> None:
    entries, slack = limits.entries, limits.slack
    for entry in range(entries[position], entries[position + 1], 2):
        slack[entries[entry]] -= sign * entries[entry + 1]


def fills_a_row(limits: Limits, position: int, others: Positions, appeal: Floats) -> bool:
    """Whether a row has no room for the position. Others that it stops lose their appeal."""
    entries, slack = limits.entries, limits.slack
    for entry in range(entries[position], entries[position + 1], 2):
        row = entries[entry]
        if entries[entry + 1] > slack[row]:
            if len(others):
                start, stop = limits.members[row], limits.members[row + 1]
                members, weights = limits.members[start:stop], limits.weights[start:stop]
                for i in each(len(others)):
                    found = np.minimum(rank_each(members, others[i]), len(members) - 1)
                    is_member = members[found] == others[i]
                    appeal[i] -= CONFLICT * (is_member & (weights[found] > slack[row]))
            return True
    return False


def full_stretch(caps: Ints, lane: int, times: Times, time: int) -> tuple[int, int]:
    """If a cap leaves no room at `time` among these sorted times: the stretch that is full.

    Otherwise the last time comes before the first.
    """
    index, count = rank(times, time), len(times)
    for cap in range(caps[lane], caps[lane + 1], 2):
        limit = caps[cap]
        start, last_start = max(index - limit, 0), min(index, count - limit)
        while start <= last_start:
            first, last, width = times[start], times[start + limit - 1], caps[cap + 1]
            if last - width >= time:
                break
            if last - width < first and time - width < first:
                return last - width + 1, first + width - 1
            start += 1
            if limit >= _LONG_RUN:
                start = max(start, rank(times, max(last, time) - width + 1))
    return 0, -1
