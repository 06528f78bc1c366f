"""What one placement costs those near it: the risk of the pair, or a conflict."""

from typing import NamedTuple

import numpy as np

from eosdsl.learning.certified.probability.risks import PairRisks
from eosdsl.learning.certified.proposals.search.loops import Singly, each, rank
from eosdsl.learning.certified.time_index import TimeOrder
from eosdsl.model.arrays import Floats, Ints
from eosdsl.model.pointing import MEASURES

CONFLICT = 1e6  # far above any sum of risks
ANY_TASK = -1
_MEASURES = len(MEASURES)


class PairRules(NamedTuple):
    """Rules on pairs under `reach` apart. Angles are squared distances in `TimeOrder.sights`."""

    reach: int
    own_gaps: Ints  # by lane and task, from any other task
    gaps: Singly[Ints]  # filed by task: a lane, another task and a gap
    measured: Singly[Ints]  # by lane and measure, the gap from which no rule reads that angle
    too_wide: Floats  # by lane, measure and gap, the least angle that conflicts
    qualified: Singly[Ints]  # rows of a first and last time, two tasks or ANY_TASK, and a gap
    qualified_angles: Singly[Floats]  # for each of those, the least angle by each measure
    whole_scratch: Ints  # twice as long as the positions
    scratch: Floats  # as long as the positions, for each measure


def near(axis: TimeOrder, position: int, reach: int) -> tuple[int, int]:
    """A range that holds the positions on its lane that lie less than `reach` from this one."""
    lane = axis.lane[position]
    first = rank(axis.time, axis.time[position] - axis.longest - reach + 1)
    stop = rank(axis.time, axis.end[position] + reach)
    first, stop = max(first, axis.lane_starts[lane]), min(stop, axis.lane_starts[lane + 1])
    return min(first, position), max(stop, position + 1)


def pair_costs(
    axis: TimeOrder, rules: PairRules, risks: PairRisks, position: int, first: int, costs: Floats
) -> None:
    """Write the cost to each position from `first` on. It is 0 for the position itself."""
    count, lane, task = len(costs), axis.lane[position], axis.task[position]
    tasks, times, ends = axis.task[first:], axis.time[first:], axis.end[first:]
    time, end, gaps = axis.time[position], axis.end[position], rules.whole_scratch[:count]
    own_gaps, needs = rules.own_gaps[lane * len(risks.scratch) :], risks.scratch
    for row in range(rules.gaps[task], rules.gaps[task + 1], 3):
        if rules.gaps[row] == lane:
            needs[rules.gaps[row + 1]] = max(needs[rules.gaps[row + 1]], rules.gaps[row + 2])
    for i in each(count):
        gap, other = np.maximum(times[i] - end, time - ends[i]), tasks[i]
        need = np.maximum(np.maximum(own_gaps[other], needs[other]), own_gaps[task])
        costs[i], gaps[i] = CONFLICT * (gap < need), np.maximum(gap, 0)
    for row in range(rules.gaps[task], rules.gaps[task + 1], 3):
        needs[rules.gaps[row + 1]] = 0
    if risks.reach:
        _add_risks(risks, risks.design[lane] * len(needs) + task, tasks, gaps, costs)
    for measure in range(_MEASURES):
        if rules.measured[lane * _MEASURES + measure]:
            _add_angles(axis, rules, measure, position, first, costs)
    for row in range(len(rules.qualified) // 5):
        if rules.qualified[5 * row] <= time <= rules.qualified[5 * row + 1]:
            _add_qualified(rules, row, task, tasks, times, costs)
    costs[position - first] = 0.0


def _add_risks(risks: PairRisks, key: int, tasks: Ints, gaps: Ints, costs: Floats) -> None:
    partners, curve = risks.partners, risks.scratch
    for row in range(partners[key], partners[key + 1], 2):
        curve[partners[row]] = partners[row + 1]
    for i in each(len(costs)):
        costs[i] += risks.curves[curve[tasks[i]] + np.minimum(gaps[i], risks.reach)]
    for row in range(partners[key], partners[key + 1], 2):
        curve[partners[row]] = 0


def _add_angles(
    axis: TimeOrder, rules: PairRules, measure: int, position: int, first: int, costs: Floats
) -> None:
    """It leaves the angles in the scratch. Each runs from the earlier image's end."""
    key, size = axis.lane[position] * _MEASURES + measure, len(axis.time)
    start, stop = near(axis, position, rules.measured[key])
    angles = rules.scratch[measure * len(costs) + start - first :][: stop - start]
    before, after = angles[: position - start], angles[position - start :]
    for i in each(len(angles)):
        angles[i] = 0.0
    for row in range(6 * measure, 6 * measure + 2 * axis.dimensions[measure], 2):
        starts, ends = axis.sights[row * size :], axis.sights[(row + 1) * size :]
        _add_squares(before, ends[start:], starts[position])
        _add_squares(after, starts[position:], ends[position])
    width = len(rules.too_wide) // len(rules.measured)
    least, gaps = rules.too_wide[key * width :], rules.whole_scratch[start - first :]
    own = costs[start - first :]
    for i in each(len(angles)):
        own[i] += CONFLICT * (angles[i] >= least[np.minimum(gaps[i], width - 1)])


def _add_squares(totals: Floats, values: Floats, origin: float) -> None:
    for i in each(len(totals)):
        step = values[i] - origin
        totals[i] += step * step


def _add_qualified(
    rules: PairRules, row: int, task: int, tasks: Ints, times: Ints, costs: Floats
) -> None:
    form, count = rules.qualified[5 * row :], len(costs)
    if form[3] != ANY_TASK and task != form[2] and task != form[3]:
        return
    gaps, close = rules.whole_scratch, rules.whole_scratch[count:]
    for i in each(count):
        close[i] = (gaps[i] < form[4]) & (form[0] <= times[i]) & (times[i] <= form[1])
    partner = form[3] if task == form[2] else form[2]
    if partner != ANY_TASK:
        for i in each(count):
            close[i] &= tasks[i] == partner
    for measure in range(_MEASURES):
        least, angles = rules.qualified_angles[row * _MEASURES + measure], rules.scratch
        if least > 0:
            angles = angles[measure * count :]
            for i in each(count):
                close[i] &= angles[i] >= least
    for i in each(count):
        costs[i] += CONFLICT * close[i]
