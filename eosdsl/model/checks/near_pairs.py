"""The pairs of placements that are near in time, and which of them some separations forbid."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eosdsl.model.arrays import Bools, Ints, Placements, Tasks
from eosdsl.model.instance import Instance
from eosdsl.model.rules import (
    AngleGap,
    Capacity,
    Form,
    Gap,
    QualifiedGap,
    Quota,
    Refusal,
    Rule,
    SlewGap,
)
from eosdsl.model.rules.forms import too_close_by_any


class Pairs(NamedTuple):
    """Pairs of placements on one satellite, and whether the rules under test forbid each."""

    earlier: Placements
    later: Placements
    distance: Ints
    forbidden: Bools


def lanes_of(form: Form, instance: Instance) -> Sequence[str | None]:
    """The lanes on which a form holds."""
    return getattr(form, "satellites", ()) or instance.lanes


class LanePairs:
    """The near pairs of one lane that no rule but those under test decides."""

    def __init__(
        self, instance: Instance, lane: str | None, tested: Sequence[Form], reach: int
    ) -> None:
        table = self._table = instance.table
        self._reach = reach
        rules = (*instance.known, *(instance.hidden or ()))
        own = [rule for rule in rules if lane in (rule.satellite_names() or [lane])]
        order = table.on_lane(table.lane_numbers[lane])
        self._order = order[~_barred_alone(instance, own, order)]
        self._quotas = [rule for rule in own if isinstance(rule, Quota) and rule.limit == 1]
        here = [f for rule in rules for f in rule.forms() if lane in lanes_of(f, instance)]
        under_test = set(map(_identity, tested))
        here = [form for form in here if _identity(form) not in under_test]
        self._tested, self._others = _Gaps(instance, lane, tested), _Gaps(instance, lane, here)
        # Unlike a separation, a cap counts from start to start.
        caps = (form for form in here if isinstance(form, Capacity) and form.limit == 1)
        self._between_starts = max((cap.width for cap in caps), default=0)

    def batches(self) -> Iterator[Pairs]:
        """Each placement with its next neighbour in time, then with its second, and so on."""
        table, order = self._table, self._order
        times = table.time[order]
        neighbours = np.searchsorted(times, times + self._reach) - np.arange(len(order))
        positions = np.arange(len(order))
        for step in range(1, neighbours.max(initial=0)):
            positions = positions[neighbours[positions] > step]
            earlier, later = order[positions], order[positions + step]
            informative = table.task[earlier] != table.task[later]
            informative &= ~self._others.forbid(earlier, later) & ~self._over_quota(earlier, later)
            informative &= table.slot[later] - table.slot[earlier] >= self._between_starts
            earlier, later = earlier[informative], later[informative]
            distance = table.clearance(earlier, later)
            yield Pairs(earlier, later, distance, self._tested.forbid(earlier, later))

    def _over_quota(self, earlier: Placements, later: Placements) -> Bools:
        table, found = self._table, np.zeros(len(earlier), dtype=bool)
        durations = table.scenario.durations[table.task[np.stack([earlier, later])]]
        for quota in self._quotas:
            slots, (longer, shorter) = quota.slots.up_to(0), quota.lasting or (0, 0)
            inside = (slots.start <= table.slot[earlier]) & (table.slot[later] < slots.stop)
            found |= inside & (durations.max(0) >= longer) & (durations.min(0) >= shorter)
        return found


def _identity(form: Form) -> tuple[object, ...]:
    """Forms are tuples, so two kinds can be equal. A slew's first turn concerns no pair."""
    if isinstance(form, SlewGap):
        form = form._replace(agility=form.agility._replace(from_nadir=False))
    return type(form), form


def _barred_alone(instance: Instance, rules: Sequence[Rule], placements: Placements) -> Bools:
    """Which placements a blackout or a refusal rules out."""
    tasks, slots = instance.table.task[placements], instance.table.slot[placements]
    refused = [instance.task_numbers[rule.task] for rule in rules if isinstance(rule, Refusal)]
    barred = np.isin(tasks, refused)
    for rule in rules:
        if isinstance(rule, Quota) and not rule.limit:
            closed, is_long = rule.slots.up_to(0), instance.durations[tasks] >= sum(rule.lasting)
            barred |= (closed.start <= slots) & (slots < closed.stop) & is_long
    return barred


class _Gaps:
    """The separations that some forms ask for on one lane."""

    def __init__(self, instance: Instance, lane: str | None, forms: Sequence[Form]) -> None:
        table = self._table = instance.table
        agilities = (form.agility for form in forms if isinstance(form, SlewGap))
        self._slews = [table.slews(table.lane_numbers[lane], one) for one in agilities]
        self._qualified = [form for form in forms if isinstance(form, QualifiedGap)]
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

    def forbid(self, earlier: Placements, later: Placements) -> Bools:
        """Which of these pairs are too close, or overlap."""
        table = self._table
        angle = table.pointings.between(earlier, later)
        needed = self._of(table.task[earlier], table.task[later], angle)
        close: Bools = table.clearance(earlier, later) < needed
        for slews in self._slews:
            close |= slews.too_close(table.rank[earlier], table.rank[later])
        return close | too_close_by_any(table, self._qualified, earlier, later)

    def _of(self, first: Tasks, second: Tasks, angle: Ints) -> Ints:
        """The slots needed between each pair of tasks, at its angle."""
        keys = np.minimum(first, second) * self._count + np.maximum(first, second)
        found = np.searchsorted(self._keys, keys)
        gaps = np.where(self._keys[found] == keys, self._of_pair[found], 0)
        gaps = np.maximum(gaps, np.maximum(self._of_task[first], self._of_task[second]))
        for least, gap in self._steps:
            gaps = np.maximum(gaps, np.where(angle >= least, gap, 0))
        return gaps
