"""The linear model that every back end reads."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eosdsl.model import limits
from eosdsl.model.placements import ranges
from eosdsl.model.pointing import Ints
from eosdsl.model.rules import Row

Bools = NDArray[np.bool_]
NOTHING: Ints = np.zeros(0, dtype=np.int64)
# A solver's own objects for one column take about as much memory as this many entries.
ENTRIES_PER_COLUMN = 50


def check_entries(count: int) -> None:
    limits.check_limit("the number of entries in the model", count, limits.MAX_MODEL_ENTRIES)


@dataclass(frozen=True, eq=False)
class Rows:
    """A sparse matrix. Row r has the entries `starts[r]:starts[r + 1]`, and `limits[r]`."""

    starts: Ints
    columns: Ints
    weights: Ints
    limits: Ints

    @classmethod
    def of(cls, rows: Iterable[Row]) -> "Rows":
        """Collect rows, and raise LimitError as soon as they are too many."""
        kept, starts = [], [0]
        for row in rows:
            kept.append(row)
            starts.append(starts[-1] + len(row.placements))
            check_entries(starts[-1])
        weights = np.ones(starts[-1], dtype=np.int64)
        for row, (start, stop) in zip(kept, pairwise(starts), strict=True):
            if row.weights is not None:
                weights[start:stop] = row.weights
        columns = np.concatenate([NOTHING, *(row.placements for row in kept)])
        return cls(np.array(starts), columns, weights, np.array([r.limit for r in kept], np.int64))

    @classmethod
    def of_terms(cls, bounds: Ints, *terms: tuple[Ints, Ints, Ints | int]) -> "Rows":
        """Rows with these limits. Each term gives the rows, columns and weights of some entries."""
        owners = np.concatenate([rows for rows, _, _ in terms])
        columns = np.concatenate([columns for _, columns, _ in terms])
        weights = np.concatenate([np.broadcast_to(weight, len(rows)) for rows, _, weight in terms])
        order = np.argsort(owners, kind="stable")
        starts = np.searchsorted(owners[order], np.arange(len(bounds) + 1))
        return cls(starts, columns[order], weights[order], bounds)

    @classmethod
    def join(cls, blocks: Iterable["Rows"]) -> "Rows":
        fields = [(np.diff(b.starts), b.columns, b.weights, b.limits) for b in blocks]
        lengths, *others = map(np.concatenate, zip([NOTHING] * 4, *fields, strict=True))
        return cls(np.append(0, np.cumsum(lengths)), *others)

    def __len__(self) -> int:
        return len(self.limits)

    def __iter__(self) -> Iterator[tuple[list[int], list[int], int]]:
        """Each row's columns, weights and limit, as plain numbers."""
        for (start, stop), limit in zip(
            pairwise(self.starts.tolist()), self.limits.tolist(), strict=True
        ):
            yield self.columns[start:stop].tolist(), self.weights[start:stop].tolist(), limit

    def row(self, number: int) -> Row:
        entries = slice(self.starts[number], self.starts[number + 1])
        return Row(self.columns[entries], int(self.limits[number]), self.weights[entries])

    @cached_property
    def owners(self) -> Ints:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @property
    def is_weighted(self) -> Bools:
        """Which rows have a weight other than 1 or -1."""
        return self.sums((np.abs(self.weights) > 1).astype(np.int64)) > 0

    def forbids(self, size: int) -> Bools:
        """Which rows say just that their `size` columns are not all chosen."""
        unweighted = self.sums((self.weights != 1).astype(np.int64)) == 0
        return np.asarray((np.diff(self.starts) == size) & (self.limits == size - 1) & unweighted)

    def take(self, rows: Ints) -> "Rows":
        first, stop = self.starts[rows], self.starts[rows + 1]
        entries = ranges(first, stop)[1]
        starts = np.append(0, np.cumsum(stop - first))
        return Rows(starts, self.columns[entries], self.weights[entries], self.limits[rows])

    def with_entries(self, kept: Bools) -> "Rows":
        starts = np.append(0, np.cumsum(kept))[self.starts]
        return Rows(starts, self.columns[kept], self.weights[kept], self.limits)

    def renumbered(self, columns: Ints) -> "Rows":
        """The same rows, with a new column for each entry."""
        return Rows(self.starts, columns, self.weights, self.limits)

    def sums(self, per_entry: Ints) -> Ints:
        return np.diff(np.append(0, np.cumsum(per_entry))[self.starts])

    def at(self, values: Ints | Bools) -> Ints:
        """The left-hand sides, given a value for each column."""
        return self.sums(self.weights * values[self.columns])


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Maximise `objective @ x` over whole numbers with 0 <= x <= `upper`.

    Each row of `at_most` is at most its limit, and each row of `exactly` equals it. No row is
    empty. `start`, if given, is a whole solution.
    """

    objective: Ints
    upper: Ints
    at_most: Rows
    exactly: Rows
    start: Ints | None = None

    def admits(self, values: Ints) -> bool:
        return bool(
            ((values >= 0) & (values <= self.upper)).all()
            and (self.at_most.at(values) <= self.at_most.limits).all()
            and (self.exactly.at(values) == self.exactly.limits).all()
        )


class ModelBuilder:
    """A linear model being written.

    `task` says which task each column takes, or holds -1. Numbers past the last task name further
    terms of the objective.
    """

    def __init__(self) -> None:
        self.upper = self.task = self.start = NOTHING
        self.at_most: list[Rows] = []
        self.exactly: list[Rows] = []

    def columns(self, start: Ints | Bools, upper: Ints | int = 1, task: Ints | int = -1) -> Ints:
        """Add one column for each value in `start`, and return their numbers."""
        count = len(start)
        self.start = np.append(self.start, start)
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.task = np.append(self.task, np.broadcast_to(task, count))
        return np.arange(len(self.start) - count, len(self.start))

    def model(self, priorities: Ints) -> LinearModel | None:
        """The model with these priorities for the tasks; None if an empty row is broken."""
        at_most, exactly = Rows.join(self.at_most), Rows.join(self.exactly)
        check_entries(len(at_most.columns) + len(exactly.columns))
        filled = np.diff(at_most.starts) > 0
        if (at_most.limits[~filled] < 0).any():
            return None
        at_most = at_most.take(np.flatnonzero(filled))
        objective = np.append(priorities, 0)[self.task]
        started = LinearModel(objective, self.upper, at_most, exactly, self.start)
        if started.admits(self.start):
            return started
        return LinearModel(objective, self.upper, at_most, exactly)
