"""Writing a linear model."""

from copy import copy

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Columns, Ints
from eosdsl.solving.linear import LinearModel, Rows, check_entries


class ModelBuilder:
    """A linear model being written.

    `task` says which term of the objective each column earns, or holds -1. The first terms are the
    tasks.
    """

    def __init__(self) -> None:
        self.upper = self.task = self.start = NOTHING
        self.at_most: list[Rows] = []
        self.exactly: list[Rows] = []

    def columns(self, start: Ints | Bools, upper: Ints | int = 1, task: Ints | int = -1) -> Columns:
        """Add one column for each value in `start`, and return their numbers."""
        count = len(start)
        self.start = np.append(self.start, start)
        self.upper = np.append(self.upper, np.broadcast_to(upper, count))
        self.task = np.append(self.task, np.broadcast_to(task, count))
        return np.arange(len(self.start) - count, len(self.start))

    def copy(self) -> "ModelBuilder":
        other = copy(self)
        other.at_most, other.exactly = list(self.at_most), list(self.exactly)
        return other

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
