"""Whether hidden separations are one non-decreasing function of the angle.

They are, unless some pair of placements is forbidden while another, no further apart in time
and at no smaller angle, is allowed. Pairs that another rule forbids anyway say nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eosdsl.model.instance import Instance
from eosdsl.model.pointing import Ints, to_degrees, to_units
from eosdsl.model.rules import AngleSep, Cap, Rule, Sep
from eosdsl.model.scalars import name_text

_MOST_PAIRS = 100_000_000


class _Pairs(NamedTuple):
    """Pairs of placements on one satellite, and whether the rules under test forbid each."""

    earlier: Ints
    later: Ints
    distance: Ints
    angle: Ints
    forbidden: NDArray[np.bool_]


def angle_misfit(instance: Instance, rules: Mapping[str | None, Sequence[Rule]]) -> str | None:
    """Why these separations, given for each lane, are no one function of the angle, or None."""
    tested = [rule for own in rules.values() for rule in own if isinstance(rule, Sep | AngleSep)]
    if not any(rule.task_names() for rule in tested):
        return None
    reach = min(max(rule.gap for rule in tested), instance.horizon)
    times = np.sort(instance.table.time)
    if (np.searchsorted(times, times + reach) - np.arange(len(times))).sum() > _MOST_PAIRS:
        return "the hidden separations cover too many pairs to check against 'by angle'"
    lanes = [_Lane(instance, lane, own, reach) for lane, own in rules.items()]

    def batches() -> Iterator[_Pairs]:
        return (pairs for lane in lanes for pairs in lane.batches())

    widest = np.full(reach, -1)  # the widest angle allowed at each distance or less
    for pairs in batches():
        np.maximum.at(widest, pairs.distance[~pairs.forbidden], pairs.angle[~pairs.forbidden])
    widest = np.maximum.accumulate(widest)
    for pairs in batches():
        for at in np.flatnonzero(pairs.forbidden & (pairs.angle <= widest[pairs.distance]))[:1]:
            allowed = _allowed_example(instance, batches(), pairs.distance[at], pairs.angle[at])
            return (
                "the hidden separations fit no template: they are no non-decreasing function of"
                f" the angle, since they forbid {_text(instance, pairs, at)} but allow {allowed}"
            )
    return None


def _allowed_example(instance: Instance, batches: Iterator[_Pairs], most: int, least: int) -> str:
    return next(
        _text(instance, pairs, int(at))
        for pairs in batches
        for at in np.flatnonzero(
            ~pairs.forbidden & (pairs.distance <= most) & (pairs.angle >= least)
        )
    )


def _text(instance: Instance, pairs: _Pairs, at: int) -> str:
    table = instance.table
    ends = (
        f"{name_text(instance.tasks[table.task[p]].name)} at {table.slot[p]}"
        for p in (pairs.earlier[at], pairs.later[at])
    )
    return f"{' with '.join(ends)} ({to_degrees(int(pairs.angle[at]))} degrees apart)"


class _Lane:
    def __init__(
        self, instance: Instance, lane: str | None, tested: Sequence[Rule], reach: int
    ) -> None:
        table = self._table = instance.table
        self._reach = reach
        self._order = table.by_time[table.lane[table.by_time] == table.lane_numbers[lane]]
        others = {*instance.known, *(instance.hidden or ())} - set(tested)
        here = [rule for rule in others if lane in (rule.satellite_names() or [lane])]
        self._tested, self._others = _Gaps(instance, tested), _Gaps(instance, here)

    def batches(self) -> Iterator[_Pairs]:
        """Each placement with its next neighbour in time, then with its second, and so on."""
        table, order = self._table, self._order
        times = table.time[order]
        neighbours = np.searchsorted(times, times + self._reach) - np.arange(len(order))
        positions = np.arange(len(order))
        for step in range(1, neighbours.max(initial=0)):
            positions = positions[neighbours[positions] > step]
            earlier, later = order[positions], order[positions + step]
            first, second = table.task[earlier], table.task[later]
            distance = table.slot[later] - table.slot[earlier]
            angle = table.pointings.between(earlier, later)
            telling = (first != second) & (distance >= self._others.of(first, second, angle))
            forbidden = distance < self._tested.of(first, second, angle)
            yield _Pairs(*(part[telling] for part in (earlier, later, distance, angle, forbidden)))


class _Gaps:
    """The separation that some rules ask of any two tasks."""

    def __init__(self, instance: Instance, rules: Sequence[Rule]) -> None:
        self._count = len(instance.tasks)
        self._of_task = np.zeros(self._count, dtype=np.int64)
        self._steps = [(to_units(r.angle), r.gap) for r in rules if isinstance(r, AngleSep)]
        self._steps += [(0, r.width) for r in rules if isinstance(r, Cap) and r.limit == 1]
        of_pair = {self._count**2: 0}  # past every key, so that a search always lands
        for rule in (rule for rule in rules if isinstance(rule, Sep)):
            numbers = sorted(instance.task_numbers[name] for name in rule.task_names())
            if len(numbers) == 2:
                key = numbers[0] * self._count + numbers[1]
                of_pair[key] = max(of_pair.get(key, 0), rule.gap)
            elif numbers:
                self._of_task[numbers[0]] = max(self._of_task[numbers[0]], rule.gap)
            else:
                self._steps.append((0, rule.gap))
        self._keys, self._of_pair = np.array(sorted(of_pair.items()), dtype=np.int64).T.copy()

    def of(self, first: Ints, second: Ints, angle: Ints) -> Ints:
        keys = np.minimum(first, second) * self._count + np.maximum(first, second)
        found = np.searchsorted(self._keys, keys)
        gaps = np.where(self._keys[found] == keys, self._of_pair[found], 0)
        gaps = np.maximum(gaps, np.maximum(self._of_task[first], self._of_task[second]))
        for least, gap in self._steps:
            gaps = np.maximum(gaps, np.where(angle >= least, gap, 0))
        return gaps
