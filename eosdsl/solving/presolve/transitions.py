"""A part's separations as flat arrays, for compiled loops.

Every rule by angle or slew becomes a *turn*: the distance from where one image leaves the satellite
pointing to where the next needs it is limited by the free slots between them. `clash` never finds
a conflict that the part does not have, so bounds may rest on it. Chains miss qualified gaps, rows,
lags, gaps beyond their reach, and angles within rounding of a limit, so schedules must be checked.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from heapq import heapreplace
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Floats, Ints
from eosdsl.model.pointing import chord_below
from eosdsl.solving.params import CHAINS
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.separations import EVERY_LANE, GapTable

_BITS = 63
_ROUNDING = 1e-12  # of a distance: far above what floats lose, and far below any real angle


class Transitions(NamedTuple):
    """For the placements of one lane, numbered from 0 in order of time. No two share a slot.

    Turn r of placement p leaves at `leave[(p * turns + r) * axes:]`, and arrives at `arrive[...]`.
    Its squared distance is at most `widest[r * steps + free]`, where the last entry serves for any
    more free slots. `alike` is the placement just before, if it differs in nothing but its time.

    A placement's `window` is a bit, or 0 where too many are open, and `live` has the bits of those
    that are open after it. No two windows within `recall` slots of each other share a bit.
    """

    task: Ints
    time: Ints
    end: Ints
    alike: Ints
    window: Ints
    live: Ints
    recall: int
    spacing: int
    least_free: int
    reach: int
    turns: int
    axes: int
    steps: int
    leave: Floats
    arrive: Floats
    widest: Floats
    around: Ints  # by task
    pair_starts: Ints  # by task, into the sorted `pair_tasks` and their `pair_gaps`
    pair_tasks: Ints
    pair_gaps: Ints
    cap_limits: Ints  # above 1
    cap_widths: Ints


def clash(lane: Transitions, earlier: int, later: int) -> bool:
    """Whether two placements of different tasks break a separation."""
    free = lane.time[later] - lane.end[earlier]
    if free < lane.least_free or lane.time[later] - lane.time[earlier] < lane.spacing:
        return True
    for turn in range(lane.turns):
        one, other = (
            (earlier * lane.turns + turn) * lane.axes,
            (later * lane.turns + turn) * lane.axes,
        )
        distance = 0.0
        for axis in range(lane.axes):
            distance += (lane.leave[one + axis] - lane.arrive[other + axis]) ** 2
        if distance > lane.widest[turn * lane.steps + min(free, lane.steps - 1)]:
            return True
    one, other = lane.task[earlier], lane.task[later]
    if len(lane.around) and free < max(lane.around[one], lane.around[other]):
        return True
    if len(lane.pair_tasks):
        low, high = lane.pair_starts[one], lane.pair_starts[one + 1]
        while low < high:
            middle = (low + high) // 2
            if lane.pair_tasks[middle] == other:
                return bool(free < lane.pair_gaps[middle])
            low, high = (middle + 1, high) if lane.pair_tasks[middle] < other else (low, middle)
    return False


def has_transitions(part: Part) -> bool:
    """Whether each lane's tasks follow one another, and never start together."""
    return all(part.spacing(lane) or lane in part.separations.slews for lane in part.lanes)


def chain_reach(part: Part) -> int:
    """How far back chains look. Their work grows with it, so a few far longer gaps do not count."""
    separations, count = part.separations, len(part.tasks)
    shared = replace(separations, around={}, qualified={})
    usual = max(max(shared.reach(lane), part.spacing(lane)) for lane in part.lanes)
    for by_lane, rank in (separations.pairs, count), (separations.around, count // CHAINS.few + 1):
        gaps = np.sort(np.concatenate([NOTHING, *(steps.gaps for steps in by_lane.values())]))
        usual = max(usual, int(gaps[-rank]) if len(gaps) >= rank else 0)
    longest = int(part.table.scenario.durations[part.tasks].max())
    return max(min(int(part.reach), CHAINS.far * usual + longest), 1)


def beyond_reach(part: Part) -> Bools:
    """The placements that keep all other tasks further away than chains look."""
    far, reach = np.zeros(len(part), dtype=bool), chain_reach(part)
    for lane, start, stop in part.on_lanes():
        if reach < part.reach and len(around := _around(part, lane)):
            far[start:stop] = around[part.task[start:stop]] > reach
    return far


def transitions(part: Part, lane: int, start: int, stop: int) -> Transitions:
    """Of the part's placements `start` to `stop`, which are those of this lane."""
    table, separations, own = part.table, part.separations, part.placements[start:stop]
    time = part.time[start:stop]
    turns = list(_turns(part, lane, own))
    axes = max((leave.shape[1] for leave, _, _ in turns), default=0)
    steps = max((len(widest) for _, _, widest in turns), default=1)
    leave = arrive = _joined([turn[0] for turn in turns], axes)
    if any(turn[0] is not turn[1] for turn in turns):
        arrive = _joined([turn[1] for turn in turns], axes)
    widest = [np.pad(turn[2], (0, steps - len(turn[2])), "edge") for turn in turns]
    caps = np.array([cap for cap in part.caps[lane] if cap[0] > 1], np.int64).reshape(-1, 2)
    spacing, reach = max(part.spacing(lane), 1), chain_reach(part)
    recall = 2 * reach
    return Transitions(
        part.task[start:stop],
        time,
        time + table.duration[own] if table.scenario.has_durations else time,
        _alike(part.task[start:stop], leave, arrive),
        *_windows(part.task[start:stop], time, spacing, recall),
        recall,
        spacing,
        int(separations.everyone.get(lane, 0)),
        reach,
        len(turns),
        axes,
        steps,
        leave,
        arrive,
        np.concatenate([np.zeros(0), *widest]),
        _around(part, lane),
        *_pairs(part, lane),
        caps[:, 0].copy(),
        caps[:, 1].copy(),
    )


def _turns(part: Part, lane: int, own: Ints) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Where each placement leaves and arrives, and the widest squared distance by free slots."""
    table, separations = part.table, part.separations
    if steps := separations.angles.get(lane):
        # With so many free slots, the first step that needs more is the least angle refused.
        refused = steps.keys[steps.gaps.searchsorted(np.arange(steps.gaps[-1]), "right")]
        pointings = table.pointings
        if pointings.directions is None:
            unit = max(int(np.gcd.reduce(pointings.rolls[own])), 1)
            points = (pointings.rolls[own] // unit).astype(np.float64)[:, None]
            limits = (refused - 1) // unit + _ROUNDING * (np.abs(points).max() + 1)
        else:
            points, limits = pointings.directions[own], chord_below(refused) + _ROUNDING
        yield points, points, np.append((limits * (1 + _ROUNDING)) ** 2, math.inf)
    for agility in separations.slews.get(lane, ()):
        leave, arrive, widest = table.slews(lane, agility).as_turn(table.rank[own])
        yield leave, arrive, np.append(widest + _ROUNDING, math.inf)


def _joined(points: list[Floats], axes: int) -> Floats:
    padded = [np.pad(one, ((0, 0), (0, axes - one.shape[1]))) for one in points]
    return np.hstack(padded).ravel() if padded else np.zeros(0)


def _alike(task: Ints, leave: Floats, arrive: Floats) -> Ints:
    order = np.argsort(task, kind="stable")
    same = np.diff(task[order]) == 0
    for points in (leave,) if leave is arrive else (leave, arrive):
        same &= ~np.diff(points.reshape(len(task), -1)[order], axis=0).any(axis=1)
    alike = np.full(len(task), -1)
    alike[order[1:][same]] = order[:-1][same]
    return alike


def by_window(task: Ints, time: Ints, recall: int) -> tuple[Ints, Bools]:
    """The order by task, and which placements in it open a window: the first after `recall`."""
    order = np.argsort(task, kind="stable")
    return order, np.append(True, (np.diff(task[order]) != 0) | (np.diff(time[order]) > recall))


def _windows(task: Ints, time: Ints, spacing: int, recall: int) -> tuple[Ints, Ints]:
    order, opens = by_window(task, time, recall)
    times = time[order]
    firsts, lasts = times[opens], times[np.append(opens[1:], True)]
    bits, free = np.zeros(len(firsts), dtype=np.int64), [(0, 1 << bit) for bit in range(_BITS)]
    long = np.flatnonzero(lasts - firsts >= 2 * spacing)  # another image must fit in between
    for window in long[np.argsort(firsts[long], kind="stable")].tolist():
        if free[0][0] <= firsts[window]:
            bits[window] = bit = free[0][1]
            heapreplace(free, (int(lasts[window]) + recall, bit))
    changes = np.append(firsts, lasts - spacing + 1)
    by_time = np.argsort(changes, kind="stable")
    live = np.bitwise_xor.accumulate(np.append(0, np.tile(bits, 2)[by_time]))
    own = np.empty_like(task)
    own[order] = bits[np.cumsum(opens) - 1]
    return own, live[changes[by_time].searchsorted(time, "right")]


def _around(part: Part, lane: int) -> Ints:
    tables = (part.separations.around.get(scope) for scope in (lane, EVERY_LANE))
    gaps = [steps.at(part.tasks) for steps in tables if steps]
    return np.max(gaps, axis=0) if gaps else NOTHING


def _pairs(part: Part, lane: int) -> tuple[Ints, Ints, Ints]:
    tables = [part.separations.pairs.get(scope) for scope in (lane, EVERY_LANE)]
    keys = np.concatenate([NOTHING, *(steps.keys for steps in tables if steps)])
    gaps = np.concatenate([NOTHING, *(steps.gaps for steps in tables if steps)])
    if not len(keys):
        return NOTHING, NOTHING, NOTHING
    count, pairs = len(part.tasks), np.array(np.divmod(keys, len(part.table.scenario.tasks)))
    inside = np.isin(pairs, part.tasks).all(axis=0)
    one, other = part.tasks.searchsorted(pairs[:, inside])
    both = GapTable.widest(
        np.append(one * count + other, other * count + one), np.tile(gaps[inside], 2)
    )
    return both.keys.searchsorted(np.arange(count + 1) * count), both.keys % count, both.gaps
