"""The rounds of the search: empty a stretch of time and refill it greedily, or move a few tasks."""

import math
from typing import NamedTuple

import numpy as np

from eosdsl.learning.certified.proposals.search.draft import (
    COUNT,
    RISK,
    VALUE,
    WORK,
    Draft,
    has_room,
    is_blocked,
    toggle,
)
from eosdsl.learning.certified.proposals.search.loops import (
    Singly,
    each,
    highest,
    pack_marked,
    rank,
)
from eosdsl.learning.certified.proposals.search.pair_costs import CONFLICT
from eosdsl.learning.certified.time_index import Positions, TimeOrder
from eosdsl.model.arrays import Floats, Ints
from eosdsl.solving.kernels.compiling import Kernel, not_inlined

_TIE = 1e-9  # the rounding of sums of worth
_WORK_OF_A_MOVE = 1_000  # beside what is counted for each placement
_MODULUS, _MULTIPLIER = 2**31 - 1, 48_271  # Park and Miller's generator

_AVERSION, _BEST_MERIT, _MILESTONE = range(3)  # the `Walk.state`
_SEED, _IDLE, _LAST_WORK, _CHANGES, BEST_COUNT = range(5)  # the `Walk.counts`


class Aim(NamedTuple):
    """What `RiskSearch.beat` is given, and the `RiskSearchParams` that the kernel reads."""

    bar: float
    weight: float
    patience: int
    aversion: float  # at the first round
    most_work: int  # of the rounds
    neighbourhood: int
    margin: int  # slots around the emptied stretch that are refilled too
    most_removed: int
    exchanges: int
    progress: float
    heat: float
    small_risk: float
    aversion_step: float
    least_aversion_above: float
    aversion_below: float


class Walk(NamedTuple):
    """Where one search stands. The tasks of a group join and leave together."""

    start: Singly[Positions]
    groups: Singly[Ints]  # filed by task: each task of its group
    noise: Floats  # uniform numbers, of which each refill reads a random stretch
    state: Singly[Floats]
    counts: Singly[Ints]
    best: Positions
    changes: Singly[Positions]  # those toggled in the present move
    free: Positions  # scratch, as are the next two
    appeal: Floats
    score: Floats


def new_walk(
    start: Positions, groups: Ints, tasks: int, longest: int, aversion: float, seed: int
) -> Walk:
    """`longest` bounds the positions of one refill, and those of one task."""
    random, longest = np.random.default_rng(seed), max(longest, 8)
    return Walk(
        start,
        groups,
        noise=random.random(2 * max(tasks, longest) + 256),
        state=np.array([aversion, -math.inf, -math.inf]),
        counts=np.array([seed % (_MODULUS - 1) + 1, 0, 0, 0, -1]),
        best=np.zeros(tasks, np.int64),
        changes=np.zeros(2 * tasks, np.int64),
        free=np.zeros(2 * longest, np.int64),
        appeal=np.zeros(longest),
        score=np.zeros(longest),
    )


@Kernel
def advance(draft: Draft, walk: Walk, aim: Aim, first: int, stop: int) -> bool:
    """Take these steps of a search, and return False if it has ended.

    There is a step for each position of the start, for each neighbourhood, and then for each round.
    """
    size, taken = len(draft.load), len(walk.start)
    filled = taken + (size + aim.neighbourhood - 1) // aim.neighbourhood
    for number in range(first, stop):
        walk.counts[_CHANGES] = 0
        if number < taken:
            if has_room(draft, walk.start[number]):
                toggle(draft, walk.start[number])
            continue
        if number == taken:
            _drop_broken_groups(draft, walk.groups)
        if number < filled:
            start = (number - taken) * aim.neighbourhood
            _fill(draft, walk, start, min(start + aim.neighbourhood, size))
            continue
        if number == filled:
            walk.state[_AVERSION] = aim.aversion
            walk.counts[_LAST_WORK] = draft.counts[WORK] + aim.most_work
        if not _take_stock(draft.totals, draft.counts, draft.chosen, walk, aim):
            return False
        _rebuild(draft, walk, aim)
        if draft.totals[RISK] > aim.small_risk and draft.counts[COUNT]:
            for _ in range(aim.exchanges):
                _exchange(draft, walk, aim.heat)
    return True


def _drop_broken_groups(draft: Draft, groups: Ints) -> None:
    for task in range(len(draft.placed)):
        for row in range(groups[task], groups[task + 1]):
            if draft.placed[task] >= 0 and draft.placed[groups[row]] < 0:
                toggle(draft, draft.placed[task])


def _take_stock(totals: Floats, counts: Ints, chosen: Positions, walk: Walk, aim: Aim) -> bool:
    """Keep the draft if it is the best above the bar, and set the aversion. False at the end."""
    state, gain, wanted = walk.state, totals[VALUE] - aim.bar, aim.aversion_below
    if gain > _TIE:
        # Give up value for safety while above the bar, and take risks while below it.
        wanted = max(gain / aim.weight, aim.least_aversion_above)
        merit = aim.weight * math.log(gain) - totals[RISK]
        if merit > state[_BEST_MERIT] + _TIE:
            state[_BEST_MERIT], walk.counts[BEST_COUNT] = merit, counts[COUNT]
            for i in each(counts[COUNT]):
                walk.best[i] = chosen[i]
    state[_AVERSION] *= 1 + aim.aversion_step * (1 if wanted > state[_AVERSION] else -1)
    walk.counts[_IDLE] += 1
    if state[_BEST_MERIT] > state[_MILESTONE] + aim.progress:
        state[_MILESTONE], walk.counts[_IDLE] = state[_BEST_MERIT], 0
    return bool(walk.counts[_IDLE] <= aim.patience and counts[WORK] <= walk.counts[_LAST_WORK])


def _uniform(counts: Ints) -> float:
    """Above 0 and below 1."""
    counts[_SEED] = seed = int(counts[_SEED]) * _MULTIPLIER % _MODULUS
    return seed / _MODULUS


def _below(counts: Ints, count: int) -> int:
    return int(_uniform(counts) * count)


def _change(draft: Draft, changes: Positions, counts: Ints, position: int) -> None:
    toggle(draft, position)
    changes[counts[_CHANGES]] = position
    counts[_CHANGES] += 1


def _undo(draft: Draft, changes: Positions, counts: Ints, kept: int) -> None:
    for number in range(counts[_CHANGES] - 1, kept - 1, -1):
        toggle(draft, changes[number])
    counts[_CHANGES] = kept


@not_inlined
def _join(draft: Draft, walk: Walk, position: int) -> None:
    """Add a position that has room, and its partners at their best; or else none of them."""
    task, groups, kept = draft.axis.task[position], walk.groups, walk.counts[_CHANGES]
    _change(draft, walk.changes, walk.counts, position)
    for row in range(groups[task], groups[task + 1]):
        if draft.placed[groups[row]] >= 0:
            continue
        starts = draft.axis.task_starts[groups[row] :]
        own = draft.axis.positions[starts[0] : starts[1]]
        score, noise = walk.score[: len(own)], walk.noise[_below(walk.counts, len(own)) :]
        for i in each(len(own)):
            score[i] = draft.worth[own[i]] / walk.state[_AVERSION] + 0.02 * noise[i]
            score[i] -= draft.load[own[i]]
        while draft.placed[groups[row]] < 0:
            best = highest(score)
            if score[best] < -CONFLICT / 2:
                _undo(draft, walk.changes, walk.counts, kept)
                return
            score[best] = -CONFLICT
            if has_room(draft, own[best]):
                _change(draft, walk.changes, walk.counts, own[best])


@not_inlined
def _fill(draft: Draft, walk: Walk, start: int, stop: int) -> None:
    """Add the best positions of a range while they are worth their risk."""
    counts, aversion, load, placed = walk.counts, walk.state[_AVERSION], draft.load, draft.placed
    free, loads, tasks = walk.free[: stop - start], load[start:], draft.axis.task[start:]
    for i in each(stop - start):
        free[i] = (loads[i] < CONFLICT / 2) & (placed[tasks[i]] < 0)
    count = pack_marked(free)
    draft.counts[WORK] += _WORK_OF_A_MOVE + 2 * (stop - start) + 4 * count
    free, tasks = free[:count], walk.free[count:]
    appeal, score = walk.appeal[:count], walk.score[:count]
    # Vary the order of tasks, and lean to early, late or any slots.
    luck = walk.noise[_below(counts, len(walk.noise) - len(placed)) :]
    noise = walk.noise[_below(counts, len(walk.noise) - count) :]
    boldness = (0.0, 0.3, 1.0)[_below(counts, 3)]
    lean = (_below(counts, 3) - 1) * _uniform(counts) * min(aversion, 1.0) * 1e-3
    origin = stop if lean < 0 else start
    for i in each(count):
        own = free[i] + start
        free[i], tasks[i] = own, draft.axis.task[own]
        worth = draft.worth[own] * (1 + boldness * luck[tasks[i]]) + lean * (own - origin)
        appeal[i] = worth / aversion + 0.02 * noise[i]
    while count:
        for i in each(count):
            score[i] = appeal[i] - load[free[i]]
        best = highest(score)
        draft.counts[WORK] += 4 * count
        if score[best] <= 0:
            return
        if load[free[best]] > CONFLICT / 2:
            appeal[best] = -CONFLICT
        elif placed[tasks[best]] >= 0 or not is_blocked(draft, free[best], free, appeal):
            if placed[tasks[best]] < 0:
                _join(draft, walk, free[best])
            # If its partners found no room, another refill tries another slot.
            for i in each(count):
                appeal[i] -= CONFLICT * (tasks[i] == tasks[best])
        else:
            appeal[best] = -CONFLICT


def _leave(draft: Draft, walk: Walk, task: int) -> None:
    """Remove a task and its partners, as far as they are placed."""
    if draft.placed[task] >= 0:
        _change(draft, walk.changes, walk.counts, draft.placed[task])
    for row in range(walk.groups[task], walk.groups[task + 1]):
        if draft.placed[walk.groups[row]] >= 0:
            _change(draft, walk.changes, walk.counts, draft.placed[walk.groups[row]])


@not_inlined
def _rebuild(draft: Draft, walk: Walk, aim: Aim) -> None:
    """Empty a stretch, refill it, and keep the outcome unless it is clearly worse."""
    axis, counts, totals, aversion = draft.axis, walk.counts, draft.totals, walk.state[_AVERSION]
    chosen, start, stop = draft.chosen[: draft.counts[COUNT]], 0, len(draft.load)
    centre, size = _below(counts, stop), 1 + _below(counts, aim.most_removed)
    first = max(rank(chosen, centre) - _below(counts, size + 1), 0)
    size, leaving = min(size, len(chosen) - first), walk.free
    if stop > aim.neighbourhood:
        early = min(chosen[first], centre) if size else centre
        late = max(chosen[first + size - 1], centre) if size else centre
        start = rank(axis.time, axis.time[early] - aim.margin)
        stop = rank(axis.time, axis.time[late] + aim.margin + 1)
        half = aim.neighbourhood // 2
        start, stop = max(start, centre - half), min(stop, centre + half)
    for number in range(size):
        leaving[number] = chosen[first + number]
    inside = chosen[rank(chosen, start) : rank(chosen, stop)]
    for _ in range(min((0, 0, 1, 2)[_below(counts, 4)], len(inside))):
        leaving[size] = inside[_below(counts, len(inside))]
        size += 1
    before = totals[VALUE] - aversion * totals[RISK]
    for number in range(size):
        _leave(draft, walk, axis.task[leaving[number]])
    if _uniform(counts) < 0.5 and has_room(draft, centre):
        _join(draft, walk, centre)
    _fill(draft, walk, start, stop)
    temperature = 0.02 + 0.05 * min(aversion, 1.0)
    if totals[VALUE] - aversion * totals[RISK] < before + temperature * math.log(_uniform(counts)):
        _undo(draft, walk.changes, counts, 0)


def _moved(axis: TimeOrder, position: int, time: int) -> int:
    """The position of the same task at another time, or -1 if its window has none."""
    task = axis.task[position]
    start, stop = axis.task_starts[task], axis.task_starts[task + 1]
    found = start + rank(axis.placement_time[start:stop], time)
    is_there = found < stop and axis.placement_time[found] == time
    return int(axis.positions[found]) if is_there else -1


@not_inlined
def _exchange(draft: Draft, walk: Walk, temperature: float) -> None:
    """Move a risky task without losing it: trade places with another, or nudge a few."""
    axis, counts, totals = draft.axis, walk.counts, draft.totals
    chosen, leaving, targets = draft.chosen[: draft.counts[COUNT]], walk.free, walk.free[8:]
    index = _below(counts, len(chosen))
    for _ in range(2):
        other = _below(counts, len(chosen))
        if draft.load[chosen[other]] > draft.load[chosen[index]]:
            index = other
    if _uniform(counts) < 0.5:
        starts = axis.task_starts[axis.task[chosen[index]] :]
        sibling = axis.positions[starts[0] + _below(counts, starts[1] - starts[0])]
        other = min(rank(chosen, sibling), len(chosen) - 1)
        if other == index:
            return
        size, leaving[0], leaving[1] = 2, chosen[index], chosen[other]
        targets[0], targets[1] = draft.times[other], draft.times[index]
    else:
        shift, size = (-2, -1, -1, 1, 1, 2)[_below(counts, 6)], (1, 1, 2, 3, 5)[_below(counts, 5)]
        first = index if shift > 0 else max(index - size + 1, 0)
        size = min(size, (len(chosen) if shift > 0 else index + 1) - first)
        for number in range(size):
            leaving[number] = chosen[first + number]
            targets[number] = draft.times[first + number] + shift
    for number in range(size):
        targets[number] = _moved(axis, leaving[number], targets[number])
        if targets[number] < 0:
            return
    draft.counts[WORK] += _WORK_OF_A_MOVE
    risk, value, counts[_CHANGES] = totals[RISK], totals[VALUE], 0
    for number in range(size):
        _change(draft, walk.changes, counts, leaving[number])
    for number in range(size):
        if not has_room(draft, targets[number]):
            break
        _change(draft, walk.changes, counts, targets[number])
    rise = totals[RISK] - risk + (value - totals[VALUE]) / walk.state[_AVERSION]
    if counts[_CHANGES] < 2 * size or rise > -temperature * math.log(_uniform(counts)):
        _undo(draft, walk.changes, counts, 0)
