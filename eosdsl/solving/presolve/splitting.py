"""Splitting a problem into parts that share no rule."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Ints
from eosdsl.model.rules import Layout
from eosdsl.solving.presolve.compiled_rules import CompiledRules
from eosdsl.solving.presolve.extensions import Extension
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.separations import EVERY_LANE


class Split:
    """`labels` names each task's part. `free` tasks have a placement and no rule that binds."""

    def __init__(self, rules: CompiledRules) -> None:
        table, count = rules.table, len(rules.required)
        self.rules = rules
        if rules.usable.all():
            self._in_order = table.by_time
        else:
            self._in_order = table.in_time_order(np.flatnonzero(rules.usable))
        owners = table.task[self._in_order]
        self.placeable: Bools = np.bincount(owners, minlength=count) > 0
        self._extended = [
            np.unique(table.task[one.placements[rules.usable[one.placements]]])
            for one in rules.extensions
        ]
        one, other = map(np.concatenate, zip(*self._links(owners), strict=True))
        linking = (one != other) & self.placeable[one] & self.placeable[other]
        self.labels = _components(count, one[linking], other[linking])
        bound = np.bincount(self.labels, minlength=count)[self.labels] > 1
        bound[table.task[rules.rows.columns]] = True
        for tasks in self._extended:
            bound[tasks] = True
        self.free: Bools = self.placeable & ~bound
        self._bound = bound

    @property
    def is_impossible(self) -> bool:
        """Whether a required task has nowhere to go, or a rule is broken whatever is chosen."""
        rules, empty = self.rules, Layout(self.rules.table.scenario, {})
        if (rules.required & ~self.placeable).any() or (np.diff(rules.rows.starts) == 0).any():
            return True
        pairs = zip(rules.extensions, self._extended, strict=True)
        return any(one.rule.breach(empty) is not None for one, tasks in pairs if not len(tasks))

    def _links(self, owners: Ints) -> Iterator[tuple[Ints, Ints]]:
        rules, table = self.rules, self.rules.table
        yield NOTHING, NOTHING
        for steps in rules.separations.pairs.values():
            yield np.divmod(steps.keys, len(rules.required))
        members = table.task[rules.rows.columns]
        yield members, members[rules.rows.starts[rules.rows.owners]]
        for tasks in self._extended:
            yield tasks[:-1], tasks[1:]
        reach = _reach_by_lane(rules)[table.lane[self._in_order[1:]]]
        near = np.diff(table.time[self._in_order]) < reach
        yield owners[:-1][near], owners[1:][near]

    def parts(self, worth: list[int]) -> Iterator[Part]:
        rules, table = self.rules, self.rules.table
        tasks = np.flatnonzero(self._bound)
        names = np.unique(self.labels[tasks])
        placements = self._in_order[self._bound[table.task[self._in_order]]]
        row_labels = self.labels[table.task[rules.rows.columns[rules.rows.starts[:-1]]]]
        extensions: dict[int, list[Extension]] = {}
        for one, linked in zip(rules.extensions, self._extended, strict=True):
            if len(linked):
                extensions.setdefault(self.labels[linked[0]], []).append(one)
        for name, own_tasks, own_placements, own_rows in zip(
            names.tolist(),
            _grouped(tasks, self.labels[tasks], names),
            _grouped(placements, self.labels[table.task[placements]], names),
            _grouped(np.arange(len(rules.rows)), row_labels, names),
            strict=True,
        ):
            rows = rules.rows.take(own_rows) if len(rules.rows) else rules.rows
            yield Part(rules, own_tasks, own_placements, rows, extensions.get(name, ()), worth)


def _reach_by_lane(rules: CompiledRules) -> Ints:
    """How far the rules that name no pair of tasks can act."""
    reach = np.zeros(len(rules.table.scenario.lanes), dtype=np.int64)
    for lane, caps in rules.caps.items():
        widths = (width for limit, width in caps if limit < len(rules.required))
        reach[lane] = max(widths, default=0)
    for lane, steps in (*rules.separations.around.items(), *rules.separations.angles.items()):
        lanes = slice(None) if lane == EVERY_LANE else slice(lane, lane + 1)
        reach[lanes] = np.maximum(reach[lanes], steps.gaps.max())
    return reach


def _components(count: int, one: Ints, other: Ints) -> Ints:
    """For each node, the lowest node that the edges connect it to."""
    labels = np.arange(count)
    while len(one):
        np.minimum.at(labels, np.maximum(one, other), np.minimum(one, other))
        while ((jumped := labels[labels]) != labels).any():
            labels = jumped
        one, other = labels[one], labels[other]
        one, other = one[one != other], other[one != other]
    return labels


def _grouped(items: Ints, labels: Ints, names: Ints) -> Iterator[Ints]:
    order = np.argsort(labels, kind="stable")
    starts = [*labels[order].searchsorted(names).tolist(), len(items)]
    return (items[order[start:stop]] for start, stop in pairwise(starts))
