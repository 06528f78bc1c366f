"""The linear model that every back end reads."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from eosdsl.model import limits
from eosdsl.model.arrays import NOTHING, Bools, Ints, ranges
from eosdsl.model.rules import LinearRow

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
    def of(cls, rows: Iterable[LinearRow]) -> "Rows":
        """Collect rows, and raise LimitError as soon as they are too many."""
        kept, starts = [], [0]
        for row in rows:
            kept.append(row)
            starts.append(starts[-1] + len(row.columns))
            check_entries(starts[-1])
        weights = np.ones(starts[-1], dtype=np.int64)
        for row, (start, stop) in zip(kept, pairwise(starts), strict=True):
            if row.weights is not None:
                weights[start:stop] = row.weights
        columns = np.concatenate([NOTHING, *(row.columns for row in kept)])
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

    def row(self, number: int) -> LinearRow:
        entries = slice(self.starts[number], self.starts[number + 1])
        return LinearRow(self.columns[entries], int(self.limits[number]), self.weights[entries])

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
