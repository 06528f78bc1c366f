"""Lags, held by their ends, since the pairs that they exclude grow with the square of a window."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from eosdsl.model.arrays import Ints, Placements, Slots, Tasks
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import Rule
from eosdsl.model.rules.forms import Delay
from eosdsl.solving.params import PRESOLVE


def long_lags(table: PlacementTable, rules: Iterable[Rule]) -> dict[Rule, Delay]:
    """The lags among these rules, or none if their rows are small enough to serve."""
    delays = {rule: delay for rule in rules if (delay := rule.delay())}
    sizes = (len(table.of_task(d.first)) * len(table.of_task(d.second)) for d in delays.values())
    return delays if sum(sizes) > PRESOLVE.most_lag_pairs else {}


def binding_delays(table: PlacementTable, delays: Iterable[Delay]) -> Ints:
    """A row of first task, second task, least and most slots for each that windows can break."""
    scenario, found = table.scenario, set()
    for delay in delays:
        first, second = (scenario.task_numbers[name] for name in (delay.first, delay.second))
        before, after = scenario.tasks[first].window, scenario.tasks[second].window
        most = scenario.horizon if delay.most is None else delay.most
        if after.first - before.last < delay.least or after.last - before.first > most:
            found.add((first, second, delay.least, most))
    return np.array(sorted(found), dtype=np.int64).reshape(-1, 4)


class Lags:
    """Those of the `binding_delays` that join two of a part's `tasks`, in the part's numbers.

    `task` and `slot` are those of each of its placements.
    """

    def __init__(self, delays: Ints, tasks: Tasks, task: Tasks, slot: Slots) -> None:
        own = delays[np.isin(delays[:, :2], tasks).all(axis=1)] if len(delays) else delays
        self.delays: Ints = np.hstack([tasks.searchsorted(own[:, :2]), own[:, 2:]])
        self._task, self._slot = task, slot

    def __len__(self) -> int:
        return len(self.delays)

    @cached_property
    def by_task(self) -> dict[int, Placements]:
        """The placements of each task that has a lag."""
        order = np.argsort(self._task, kind="stable")
        tasks = np.unique(self.delays[:, :2])
        starts, stops = self._task[order].searchsorted([tasks, tasks + 1])
        return {int(t): order[a:b] for t, a, b in zip(tasks, starts, stops, strict=True)}

    @cached_property
    def _others(self) -> dict[int, list[tuple[int, int, int]]]:
        """For each task: another, and the least and most slots by which that may follow it."""
        others: dict[int, list[tuple[int, int, int]]] = {}
        for first, second, least, most in self.delays.tolist():
            others.setdefault(first, []).append((second, least, most))
            others.setdefault(second, []).append((first, -most, -least))
        return others

    def excluded_by(self, placement: int) -> Iterator[Placements]:
        for other, least, most in self._others.get(self._task[placement], ()):
            ahead = self._slot[self.by_task[other]] - self._slot[placement]
            yield self.by_task[other][(ahead < least) | (ahead > most)]

    def admit(self, chosen: Placements) -> bool:
        slots = np.zeros(self._task.max(initial=0) + 1, dtype=np.int64)
        slots[self._task[chosen]] = self._slot[chosen]
        first, second, least, most = self.delays.T
        ahead, both = slots[second] - slots[first], (slots[first] > 0) & (slots[second] > 0)
        return not (both & ((ahead < least) | (ahead > most))).any()
