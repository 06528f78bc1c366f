"""The family of `sep(*, *, *)`, in which each pair of tasks has a separation of its own."""

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.model.arrays import Bools, Ints, Placements
from eosdsl.model.rules import QualifiedGap, Rule, Sep, SepTemplate, Template


class PairFamily(Family):
    """For each pair, its separation. A schedule's level is the pair's gap.

    The key of tasks i < j is i * (number of tasks) + j. A separation is 0, for none, or lies
    between `least` and `most_of` its key.
    """

    is_shared = False

    def __init__(self, design: Design, number: int, templates: list[SepTemplate]) -> None:
        super().__init__(design, number, templates)
        self.least, self.reach = design.hull(template.gaps for template in templates)
        self._count = count = len(design.instance.tasks)
        self._task_most = np.zeros(count, dtype=np.int64)
        named: dict[int, int] = {}
        for template in templates:
            most = design.hull([template.gaps])[1]
            tasks = sorted(design.instance.task_numbers[name] for name in template.task_names())
            if len(tasks) == 2:
                key = tasks[0] * count + tasks[1]
                named[key] = max(most, named.get(key, 0))
            else:
                which = tasks or slice(None)
                self._task_most[which] = np.maximum(self._task_most[which], most)
        self._named_keys, self._named_most = np.array(sorted(named.items())).reshape(-1, 2).T

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, SepTemplate) and not template.by_angle

    def most_of(self, keys: Ints) -> Ints:
        first, second = np.divmod(keys, self._count)
        most: Ints = np.maximum(self._task_most[first], self._task_most[second])
        if len(self._named_keys):
            index = self._named_keys.searchsorted(keys, "right") - 1
            most = np.maximum(most, self._named_most[index] * (self._named_keys[index] == keys))
        return most

    def candidates(self, lane: LaneSchedule) -> Candidates:
        first, second = self.design.instance.table.task[lane.pairs].T
        keys = np.minimum(first, second) * self._count + np.maximum(first, second)
        found = Candidates(self.start + keys, np.maximum(lane.gaps, self.least - 1), lane.pairs)
        return found.where(lane.gaps < self.most_of(keys))

    def rule(self, key: int, level: int) -> Rule:
        first, second = (self.design.instance.tasks[task] for task in divmod(key, self._count))
        return Sep(first.name, second.name, level + 1, self.design.on)

    def pairs_barred(self, one: Candidates) -> QualifiedGap:
        instance = self.design.instance
        names = tuple(instance.tasks[task].name for task in instance.table.task[one.ends[0]])
        return QualifiedGap(names, int(one.levels[0]) + 1)

    def longer_duration(self, keys: Ints) -> Ints:
        """Of the two tasks of each pair."""
        durations, (first, second) = self.design.instance.durations, np.divmod(keys, self._count)
        return np.asarray(np.maximum(durations[first], durations[second]))

    def weakened_to(self, spacing: int, key: int, level: int) -> tuple[int, int] | None:
        gap = spacing - int(self.longer_duration(np.asarray(key)))
        return (key, min(level, gap)) if gap >= 0 else None

    def refuted_by(self, accepted: Placements, candidates: Candidates) -> Bools:
        table = self.design.instance.table
        placed = np.full(self._count, -1)
        placed[table.task[accepted]] = accepted
        pairs = placed[table.task[candidates.ends]]
        is_beside = (pairs >= 0) & (table.lane[pairs] == table.lane[candidates.ends])
        is_close = table.clearance(pairs[:, 0], pairs[:, 1]) <= candidates.levels
        return np.asarray(is_beside.all(axis=1) & is_close)
