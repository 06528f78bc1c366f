"""Whether hidden separations are one non-decreasing function of the angle.

They are, unless some pair of placements is forbidden while another, no further apart in time
and at no smaller angle, is allowed. Pairs that another rule forbids anyway say nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eosdsl.model.angles import to_degrees
from eosdsl.model.arrays import Bools, Ints, Placements, Tasks
from eosdsl.model.instance import Instance
from eosdsl.model.orbits.slews import Slews
from eosdsl.model.rules import AngleGap, Capacity, Form, Gap, Quota, SlewGap
from eosdsl.model.scalars import name_text

_MOST_PAIRS = 100_000_000  # beyond this, checking a file would take too long


class _Pairs(NamedTuple):
    """Pairs of placements on one satellite, and whether the rules under test forbid each."""

    earlier: Placements
    later: Placements
    distance: Ints
    angle: Ints
    forbidden: Bools


def lanes_of(form: Form, instance: Instance) -> Sequence[str | None]:
    """The lanes on which a form holds."""
    return getattr(form, "satellites", ()) or instance.lanes


def angle_misfit(instance: Instance, forms: Mapping[str | None, Sequence[Form]]) -> str | None:
    """Why these separations, given for each lane, are no one function of the angle, or None."""
    tested = [form for own in forms.values() for form in own if isinstance(form, Gap | AngleGap)]
    if not any(isinstance(form, Gap) and form.tasks for form in tested):
        return None
    reach = max(form.slots for form in tested) + int(instance.durations.max(initial=0))
    reach = min(reach, instance.horizon)
    times = np.sort(instance.table.time)
    if (np.searchsorted(times, times + reach) - np.arange(len(times))).sum() > _MOST_PAIRS:
        return "the hidden separations cover too many pairs to check against 'by angle'"
    lanes = [_LanePairs(instance, lane, own, reach) for lane, own in forms.items()]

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
    """The text of an allowed pair at `most` slots or fewer, and `least` angle or more."""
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


class _LanePairs:
    """The near pairs of one lane that no rule but those under test decides."""

    def __init__(
        self, instance: Instance, lane: str | None, tested: Sequence[Form], reach: int
    ) -> None:
        table = self._table = instance.table
        self._reach = reach
        order = table.by_time[table.lane[table.by_time] == table.lane_numbers[lane]]
        rules = (*instance.known, *(instance.hidden or ()))
        for rule in rules:
            if isinstance(rule, Quota) and not rule.limit and lane in (rule.satellites or [lane]):
                closed, slots = rule.slots.up_to(0), table.slot[order]
                order = order[(slots < closed.start) | (slots >= closed.stop)]
        self._order = order
        here = [f for rule in rules for f in rule.forms() if lane in lanes_of(f, instance)]
        under_test = {(type(form), form) for form in tested}
        here = [form for form in here if (type(form), form) not in under_test]
        self._tested, self._others = _Gaps(instance, tested), _Gaps(instance, here)
        # Unlike a separation, a cap counts from start to start.
        caps = (form for form in here if isinstance(form, Capacity) and form.limit == 1)
        self._between_starts = max((cap.width for cap in caps), default=0)
        self._slews = [
            Slews(instance, lane, form.agility, table.task[order], table.slot[order])
            for form in here
            if isinstance(form, SlewGap) and len(order)
        ]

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
            distance = table.clearance(earlier, later)
            angle = table.pointings.between(earlier, later)
            informative = (first != second) & (distance >= self._others.of(first, second, angle))
            informative &= table.slot[later] - table.slot[earlier] >= self._between_starts
            for slews in self._slews:
                informative &= ~slews.too_close(positions, positions + step)
            forbidden = distance < self._tested.of(first, second, angle)
            yield _Pairs(
                *(part[informative] for part in (earlier, later, distance, angle, forbidden))
            )


class _Gaps:
    """The separation that some rules ask of any two tasks."""

    def __init__(self, instance: Instance, forms: Sequence[Form]) -> None:
        self._count = len(instance.tasks)
        self._of_task = np.zeros(self._count, dtype=np.int64)
        self._steps = [(f.angle, f.slots) for f in forms if isinstance(f, AngleGap)]
        of_pair = {self._count**2: 0}  # past every key, so that a search always finds one
        for tasks, slots, _ in (form for form in forms if isinstance(form, Gap)):
            numbers = sorted(instance.task_numbers[name] for name in tasks)
            if len(numbers) == 2:
                key = numbers[0] * self._count + numbers[1]
                of_pair[key] = max(of_pair.get(key, 0), slots)
            elif numbers:
                self._of_task[numbers[0]] = max(self._of_task[numbers[0]], slots)
            else:
                self._steps.append((0, slots))
        self._keys, self._of_pair = np.array(sorted(of_pair.items()), dtype=np.int64).T.copy()

    def of(self, first: Tasks, second: Tasks, angle: Ints) -> Ints:
        """The slots needed between each pair of tasks, at its angle."""
        keys = np.minimum(first, second) * self._count + np.maximum(first, second)
        found = np.searchsorted(self._keys, keys)
        gaps = np.where(self._keys[found] == keys, self._of_pair[found], 0)
        gaps = np.maximum(gaps, np.maximum(self._of_task[first], self._of_task[second]))
        for least, gap in self._steps:
            gaps = np.maximum(gaps, np.where(angle >= least, gap, 0))
        return gaps
