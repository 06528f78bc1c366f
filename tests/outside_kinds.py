"""Kinds of rule as another package would write them, one for each way to compile."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from eosdsl.model.rules import Gap, LinearRow, Rule, Syntax, name_text, satellite_of, slot_of


@dataclass(frozen=True)
class Apart(Rule):
    """By forms: on one satellite, any two of these tasks are `gap` slots apart."""

    gap: int
    tasks: tuple[str, ...]

    is_prohibition = True

    def __str__(self):
        return f"apart({self.gap}, {', '.join(map(name_text, self.tasks))})"

    def task_names(self):
        return self.tasks

    def breach(self, layout):
        for lane in layout.lanes(()):
            for task, other in combinations([name for _, name in lane if name in self.tasks], 2):
                if layout.clearance(task, other) < self.gap:
                    return task, other
        return None

    def forms(self):
        return tuple(Gap(pair, self.gap) for pair in combinations(self.tasks, 2))


@dataclass(frozen=True)
class Both(Rule):
    """By rows, and no prohibition: both tasks are scheduled, or neither."""

    first: str
    second: str

    is_prohibition = False
    depends_on_time = False

    def __str__(self):
        return f"both({name_text(self.first)}, {name_text(self.second)})"

    def task_names(self):
        return self.first, self.second

    def breach(self, layout):
        present = tuple(task for task in self.task_names() if task in layout.places)
        return present if len(present) == 1 else None

    def rows(self, table):
        own, others = map(table.of_task, self.task_names())
        signs = np.repeat([1, -1], [len(own), len(others)])
        return [LinearRow(np.append(own, others), 0, sign * signs) for sign in (1, -1)]


@dataclass(frozen=True)
class After(Rule):
    """By rows whose weights change with time: the first task needs the second, and follows it."""

    first: str
    second: str

    is_prohibition = False

    def __str__(self):
        return f"after({name_text(self.first)}, {name_text(self.second)})"

    def task_names(self):
        return self.first, self.second

    def breach(self, layout):
        late, early = map(layout.places.get, self.task_names())
        holds = late is None or (early is not None and slot_of(early) < slot_of(late))
        return None if holds else (self.first,)

    def rows(self, table):
        late, early = map(table.of_task, self.task_names())
        left = table.scenario.horizon - table.slot
        yield LinearRow(np.append(late, early), 0, np.append(left[late] + 1, -left[early]))


@dataclass(frozen=True)
class Sessions(Rule):
    """With columns of its own: all satellites together use at most `limit` blocks of 3 slots."""

    limit: int

    is_prohibition = True

    def __str__(self):
        return f"sessions({self.limit})"

    def breach(self, layout):
        blocks = {(satellite_of(at), slot_of(at) // 3) for at in layout.places.values()}
        return tuple(layout.places) if len(blocks) > self.limit else None

    def _blocks(self, table):
        return np.unique(table.lane * table.stride + table.slot // 3, return_inverse=True)

    def columns(self, table):
        return np.full(len(self._blocks(table)[0]), 2)

    def rows(self, table):
        blocks, block_of = self._blocks(table)
        for placement, block in enumerate(block_of):
            yield LinearRow(np.array([placement, len(table) + block]), 0, np.array([2, -1]))
        yield LinearRow(len(table) + np.arange(len(blocks)), 2 * self.limit)


@dataclass(frozen=True)
class AtLeast(Rule):
    """With inexact rows and cuts, and broken by the empty schedule: so many tasks are scheduled."""

    count: int

    is_prohibition = False
    has_exact_rows = False

    def __str__(self):
        return f"at_least({self.count})"

    def breach(self, layout):
        return () if len(layout.places) < self.count else None

    def _row(self, table, count):
        return LinearRow(np.arange(len(table)), -count, np.full(len(table), -1))

    def rows(self, table):
        yield self._row(table, 1)

    def cuts(self, table, chosen):
        yield self._row(table, len(chosen) + 1)


def _apart(gap, *tasks):
    return Apart(gap, tasks)


APART = Syntax("apart", '"(" whole ("," name)+ ")"', _apart, "apart(3, A, B, C)")
BOTH = Syntax("both", '"(" name "," name ")"', Both, "both(A, B)")
AFTER = Syntax("after", '"(" name "," name ")"', After, "after(B, A)")
SESSIONS = Syntax("sessions", '"(" whole ")"', Sessions, "sessions(2)")
AT_LEAST = Syntax("at_least", '"(" whole ")"', AtLeast, "at_least(3)")
SYNTAXES = [APART, BOTH, AFTER, SESSIONS, AT_LEAST]
