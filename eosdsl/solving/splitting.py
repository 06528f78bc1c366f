"""Splitting a problem into parts that share no rule."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from eosdsl.model.pointing import Ints
from eosdsl.solving.linear import NOTHING, Bools
from eosdsl.solving.part import Part
from eosdsl.solving.presolve import Rulebook
from eosdsl.solving.separations import EVERY_LANE


class Split:
    """`labels` names each task's part. `free` tasks have a placement and no rule that binds."""

    def __init__(self, book: Rulebook) -> None:
        table, count = book.table, len(book.required)
        self.book = book
        if book.usable.all():
            self._in_order = table.by_time
        else:
            self._in_order = table.in_time_order(np.flatnonzero(book.usable))
        owners = table.task[self._in_order]
        self.placeable: Bools = np.bincount(owners, minlength=count) > 0
        one, other = map(np.concatenate, zip(*self._links(owners), strict=True))
        linking = (one != other) & self.placeable[one] & self.placeable[other]
        self.labels = _components(count, one[linking], other[linking])
        bound = np.bincount(self.labels, minlength=count)[self.labels] > 1
        bound[table.task[book.rows.columns]] = True
        self.free: Bools = self.placeable & ~bound
        self._bound = bound

    @property
    def is_impossible(self) -> bool:
        """Whether a required task has nowhere to go, or a row is broken whatever is chosen."""
        homeless = self.book.required & ~self.placeable
        return bool(homeless.any() or (np.diff(self.book.rows.starts) == 0).any())

    def _links(self, owners: Ints) -> Iterator[tuple[Ints, Ints]]:
        book, table = self.book, self.book.table
        yield NOTHING, NOTHING
        for steps in book.separations.pairs.values():
            yield np.divmod(steps.keys, len(book.required))
        members = table.task[book.rows.columns]
        yield members, members[book.rows.starts[book.rows.owners]]
        reach = _reach_by_lane(book)[table.lane[self._in_order[1:]]]
        near = np.diff(table.time[self._in_order]) < reach
        yield owners[:-1][near], owners[1:][near]

    def parts(self, worth: list[int]) -> Iterator[Part]:
        book, table = self.book, self.book.table
        tasks = np.flatnonzero(self._bound)
        names = np.unique(self.labels[tasks])
        placements = self._in_order[self._bound[table.task[self._in_order]]]
        row_labels = self.labels[table.task[book.rows.columns[book.rows.starts[:-1]]]]
        for own_tasks, own_placements, own_rows in zip(
            _grouped(tasks, self.labels[tasks], names),
            _grouped(placements, self.labels[table.task[placements]], names),
            _grouped(np.arange(len(book.rows)), row_labels, names),
            strict=True,
        ):
            rows = book.rows.take(own_rows) if len(book.rows) else book.rows
            yield Part(book, own_tasks, own_placements, rows, worth)


def _reach_by_lane(book: Rulebook) -> Ints:
    """How far the rules that name no pair of tasks can act."""
    reach = np.zeros(len(book.table.instance.lanes), dtype=np.int64)
    for lane, caps in book.caps.items():
        widths = (width for limit, width in caps if limit < len(book.required))
        reach[lane] = max(widths, default=0)
    for lane, steps in (*book.separations.around.items(), *book.separations.angles.items()):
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
