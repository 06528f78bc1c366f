"""A schedule that a search changes one placement at a time, with its value and its risk."""

from typing import NamedTuple

import numpy as np

from eosdsl.learning.certified.params import RISK_SEARCH
from eosdsl.learning.certified.probability.risks import PairRisks
from eosdsl.learning.certified.proposals.search.limits import (
    Limits,
    count_in_rows,
    fills_a_row,
    full_stretch,
)
from eosdsl.learning.certified.proposals.search.loops import (
    Singly,
    each,
    rank,
    shift_down,
    shift_up,
)
from eosdsl.learning.certified.proposals.search.pair_costs import (
    CONFLICT,
    PairRules,
    near,
    pair_costs,
)
from eosdsl.learning.certified.proposals.search.rule_index import RuleIndex
from eosdsl.learning.certified.proposals.search.store_room import (
    Stores,
    count_in_stores,
    drains_a_store,
)
from eosdsl.learning.certified.time_index import Positions, TimeOrder
from eosdsl.model.arrays import Floats, Ints, Times
from eosdsl.solving.kernels.compiling import not_inlined

VALUE, RISK = range(2)  # the `totals`
WORK, COUNT = range(2)  # the `counts`: of work, and of chosen positions
_WORK_OF_A_COST = 8  # or of an event; a unit of work adds one cost to a load


class Draft(NamedTuple):
    """`load` is what each position would cost if it joined: its risk, or CONFLICT and more."""

    axis: TimeOrder
    pairs: PairRules
    risks: PairRisks
    limits: Limits
    stores: Stores
    # Filed by task: another, and the least and most slots by which that may follow.
    lags: Singly[Ints]
    worth: Floats
    load: Floats
    chosen: Singly[Positions]  # in order, as far as they are counted
    times: Singly[Times]  # of those
    placed: Positions  # of each task, or -1
    totals: Singly[Floats]
    counts: Singly[Ints]
    costs: Floats  # that each position puts on those near it, once they are worked out
    # For each position, the first near it and the range of its costs; then their end.
    cached: Singly[Ints]


def empty_draft(
    rules: RuleIndex, risks: PairRisks, worth: Floats, alike: Draft | None = None
) -> Draft:
    """`worth` is that of each placement.

    It shares the costs of a draft that is `alike` in its risks and its rules on pairs.
    """
    index, size = rules.index, len(worth)
    tasks = len(index.table.scenario.tasks)
    return Draft(
        index.axis,
        alike.pairs if alike else rules.pair_rules(),
        risks,
        rules.limits(),
        rules.stores(),
        rules.lags(),
        worth=worth[index.placements].astype(np.float64, copy=False),
        load=np.zeros(size),
        chosen=np.zeros(tasks, np.int64),
        times=np.zeros(tasks, np.int64),
        placed=np.full(tasks, -1),
        totals=np.zeros(2),
        counts=np.zeros(2, np.int64),
        costs=alike.costs if alike else np.empty(max(min(size**2, RISK_SEARCH.cached_costs), size)),
        cached=alike.cached if alike else np.zeros(3 * size + 1, np.int64),
    )


@not_inlined
def _cache_costs(draft: Draft, position: int) -> None:
    first, stop = near(draft.axis, position, max(draft.pairs.reach, draft.risks.reach))
    cached, at = draft.cached, 3 * position
    if cached[-1] + stop - first > len(draft.costs):
        for i in each(len(cached)):
            cached[i] = 0
    start = cached[-1]
    costs = draft.costs[start : start + stop - first]
    pair_costs(draft.axis, draft.pairs, draft.risks, position, first, costs)
    cached[-1] += len(costs)
    cached[at], cached[at + 1], cached[at + 2] = first, start, cached[-1]
    draft.counts[WORK] += _WORK_OF_A_COST * len(costs)


def costs_of(draft: Draft, position: int) -> tuple[int, int, int]:
    """The first position near this one, and the range of its `costs` until the next call."""
    cached, at = draft.cached, 3 * position
    if not cached[at + 2]:
        _cache_costs(draft, position)
    return cached[at], cached[at + 1], cached[at + 2]


@not_inlined
def toggle(draft: Draft, position: int) -> None:
    """Remove a position that is chosen, or else add it."""
    axis, chosen, times, counts = draft.axis, draft.chosen, draft.times, draft.counts
    task, count = axis.task[position], counts[COUNT]
    first, start, stop = costs_of(draft, position)
    load, costs, index = draft.load[first:], draft.costs[start:stop], rank(chosen[:count], position)
    if draft.placed[task] == position:
        sign, draft.placed[task] = -1, -1
        for i in each(len(costs)):
            load[i] -= costs[i]
        shift_down(chosen[index:count])
        shift_down(times[index:count])
    else:
        sign, draft.placed[task] = 1, position
        for i in each(len(costs)):
            load[i] += costs[i]
        shift_up(chosen[index : count + 1])
        shift_up(times[index : count + 1])
        chosen[index], times[index] = position, axis.time[position]
    counts[COUNT] = count + sign
    counts[WORK] += len(costs) + count
    draft.totals[VALUE] += sign * draft.worth[position]
    draft.totals[RISK] += sign * draft.load[position]
    if len(draft.limits.slack):
        count_in_rows(draft.limits, position, sign)
    if len(draft.stores.heads):
        count_in_stores(draft.stores, axis.lane[position], sign)
    if len(draft.lags) > len(chosen) + 1:
        _count_in_lags(axis, draft.lags, draft.load, position, sign)


def _count_in_lags(axis: TimeOrder, lags: Ints, load: Floats, position: int, sign: int) -> None:
    task = axis.task[position]
    for lag in range(lags[task], lags[task + 1], 3):
        others = axis.positions[axis.task_starts[lags[lag]] : axis.task_starts[lags[lag] + 1]]
        for i in each(len(others)):
            ahead = axis.slot[others[i]] - axis.slot[position]
            load[others[i]] += sign * CONFLICT * ((ahead < lags[lag + 1]) | (ahead > lags[lag + 2]))


def has_room(draft: Draft, position: int) -> bool:
    if draft.load[position] > CONFLICT / 2 or draft.placed[draft.axis.task[position]] >= 0:
        return False
    return not is_blocked(draft, position, draft.chosen[:0], draft.load[:0])


@not_inlined
def is_blocked(draft: Draft, position: int, others: Positions, appeal: Floats) -> bool:
    """Whether a row, a cap or a store stops this position.

    Those of the sorted `others` that it stops too lose their `appeal`.
    """
    axis, limits, count = draft.axis, draft.limits, draft.counts[COUNT]
    if len(limits.slack) and fills_a_row(limits, position, others, appeal):
        return True
    lane, time = axis.lane[position], axis.time[position]
    first, last = full_stretch(limits.caps, lane, draft.times[:count], time)
    if first <= last:
        if len(others):
            start, stop = rank(axis.time, first), rank(axis.time, last + 1)
            appeal = appeal[rank(others, start) : rank(others, stop)]
            for i in each(len(appeal)):
                appeal[i] = -CONFLICT
        return True
    if not len(draft.stores.heads):
        return False
    chosen = draft.chosen[:count]
    drains, events = drains_a_store(axis, draft.stores, chosen, position, others, appeal)
    draft.counts[WORK] += _WORK_OF_A_COST * (events + drains * len(others))
    return drains
