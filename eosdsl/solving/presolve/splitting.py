"""Splitting a problem into parts that share no rule."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from eosdsl.model.arrays import Bools, Ints, Placements
from eosdsl.model.rules import Layout
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock
from eosdsl.solving.presolve.compiled_rules import CompiledRules
from eosdsl.solving.presolve.dominance import undominated
from eosdsl.solving.presolve.extensions import Extension
from eosdsl.solving.presolve.part import Part
from eosdsl.solving.presolve.worths import Worths


class Split:
    """`labels` names each task's part. `free` tasks have a placement and no rule that binds.

    Where `apart` is given, it labels tasks that are known to share no rule with those of any other.
    """

    def __init__(self, rules: CompiledRules, apart: Ints | None = None) -> None:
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
        self._stocked = [np.unique(table.task[stock.placements]) for stock in rules.stocks]
        one, other = map(np.concatenate, zip(*self._links(owners), strict=True))
        if apart is not None:
            _, firsts, which = np.unique(apart, return_index=True, return_inverse=True)
            one, other = np.arange(count), firsts[which]
        linking = (one != other) & self.placeable[one] & self.placeable[other]
        self.labels = components(count, one[linking], other[linking])
        bound = np.bincount(self.labels, minlength=count)[self.labels] > 1
        bound[table.task[rules.rows.columns]] = True
        for tasks in (*self._extended, *self._stocked):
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
        yield np.arange(len(rules.group)), rules.group
        yield rules.delays[:, 0], rules.delays[:, 1]
        for steps in rules.separations.pairs.values():
            yield np.divmod(steps.keys, len(rules.required))
        members = table.task[rules.rows.columns]
        yield members, members[rules.rows.starts[rules.rows.owners]]
        for tasks in (*self._extended, *self._stocked):
            yield tasks[:-1], tasks[1:]
        times = table.time[self._in_order]
        near = times[1:] < np.maximum.accumulate(times + _reach(rules, self._in_order))[:-1]
        yield owners[:-1][near], owners[1:][near]

    def without_dominated(self, worths: Worths, wanted: Placements, clock: Clock) -> "Split":
        """With fewer placements, smaller parts and the same optimum. `wanted` ones stay."""
        usable, apart = self.rules.usable.copy(), self.labels.copy()
        for number, part in enumerate(self.parts(worths), 1):
            usable[part.placements], labels = undominated(part, part.local(wanted), clock)
            apart[part.tasks] = number * (len(usable) + len(apart)) + labels
        return Split(self.rules.restricted(usable), apart)

    def parts(self, worths: Worths) -> Iterator[Part]:
        rules, table = self.rules, self.rules.table
        tasks = np.flatnonzero(self._bound)
        names = np.unique(self.labels[tasks])
        placements = self._in_order[self._bound[table.task[self._in_order]]]
        row_labels = self.labels[table.task[rules.rows.columns[rules.rows.starts[:-1]]]]
        extensions: dict[int, list[Extension]] = {}
        for one, linked in zip(rules.extensions, self._extended, strict=True):
            if len(linked):
                extensions.setdefault(self.labels[linked[0]], []).append(one)
        stocks: dict[int, list[Stock]] = {}
        for stock, linked in zip(rules.stocks, self._stocked, strict=True):
            stocks.setdefault(self.labels[linked[0]], []).append(stock)
        for name, own_tasks, own_placements, own_rows in zip(
            names.tolist(),
            _grouped(tasks, self.labels[tasks], names),
            _grouped(placements, self.labels[table.task[placements]], names),
            _grouped(np.arange(len(rules.rows)), row_labels, names),
            strict=True,
        ):
            rows = rules.rows.take(own_rows) if len(rules.rows) else rules.rows
            own = extensions.get(name, ()), stocks.get(name, ())
            yield Part(rules, own_tasks, own_placements, rows, *own, worths)


def _reach(rules: CompiledRules, placements: Placements) -> Ints:
    """How far after each start the rules that name no pair of tasks can act."""
    table, count = rules.table, len(rules.required)
    lanes, lane = table.lanes_named(()), table.lane[placements]
    reach = np.array(list(map(rules.separations.reach, lanes)))[lane]
    if table.scenario.has_durations:
        reach = np.minimum(reach + table.duration[placements], table.scenario.horizon)
    widths = [[0, *(w for limit, w in rules.caps.get(one, ()) if limit < count)] for one in lanes]
    return np.asarray(np.maximum(reach, np.array(list(map(max, widths)))[lane]))


def components(count: int, one: Ints, other: Ints) -> Ints:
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
