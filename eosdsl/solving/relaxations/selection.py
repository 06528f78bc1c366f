"""The first of two steps: choose tasks under the caps and the windows alone.

Running counts say how many tasks each slot holds, and Hall's condition that the chosen tasks
can be matched to those slots. Tasks that proved hard to place get their own slots and
separations, so that the model tightens towards the full one.
"""

import numpy as np

from eosdsl.model.arrays import Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import Rows, check_entries
from eosdsl.solving.mip.builder import ModelBuilder
from eosdsl.solving.mip.cliques import clique_rows
from eosdsl.solving.mip.formulations import link_tasks, running_counts, task_columns
from eosdsl.solving.params import MODEL
from eosdsl.solving.presolve.conflicts import Conflicts


class Selection:
    """A relaxation of a part that has one lane and caps. The `hard` tasks are placed too."""

    def __init__(
        self, conflicts: Conflicts, hard: list[int], start: Placements, clock: Clock
    ) -> None:
        self.part = part = conflicts.part
        self.builder = builder = ModelBuilder()
        detailed = np.isin(np.arange(len(part.tasks)), hard)
        self._counted = np.flatnonzero(~detailed)
        self._slots, slot = np.unique(part.time, return_inverse=True)
        self._exact = exact = np.flatnonzero(detailed[part.task])
        self._taken = task_columns(builder, part, start)
        self._counts = running_counts(
            builder, self._slots, part.time[start], part.caps[part.lanes[0]]
        )
        steps = np.arange(len(self._slots))
        if len(exact):
            self._placed = builder.columns(part.mask(start)[exact])
            link_tasks(builder, part.task[exact], self._placed, self._taken)
            rows = clique_rows(conflicts, exact, clock)
            builder.at_most.append(rows.renumbered(self._placed[rows.columns]))
            self._counts = self._without(slot[exact], start[~detailed[part.task[start]]])
        terms = (steps, self._counts[:-1], 1), (steps, self._counts[1:], -1)
        builder.at_most += [Rows.of_terms(np.zeros_like(steps), *terms), self._hall_rows()]

    def _without(self, slot: Ints, counted_start: Placements) -> Ints:
        """Running counts of the counted tasks alone."""
        builder, steps, whole = self.builder, np.arange(len(self._slots)), self._counts
        so_far = self.part.time[counted_start].searchsorted(self._slots, "right")
        rest = builder.columns(np.append(0, so_far), builder.upper[whole])
        terms = [(slot, self._placed, 1), (steps, rest[1:], 1), (steps, rest[:-1], -1)]
        terms += [(steps, whole[1:], -1), (steps, whole[:-1], 1)]
        builder.exactly.append(Rows.of_terms(np.zeros_like(steps), *terms))
        return rest

    def _hall_rows(self) -> Rows:
        """The chosen tasks whose windows lie in a stretch are no more than its count."""
        first, last = (self._slots.searchsorted(hull[self._counted]) for hull in self.part.hulls)
        # A stretch matters only if windows inside it touch both of its ends.
        opener, closer = ((first[:, None] <= first) & (last[:, None] <= last)).nonzero()
        size = len(self._slots)
        opens, closes = np.divmod(np.unique(first[opener] * size + last[closer]), size)
        check_entries(len(opens) * len(first))
        rows, inside = ((opens[:, None] <= first) & (last <= closes[:, None])).nonzero()
        numbers = np.arange(len(opens))
        return Rows.of_terms(
            np.zeros_like(numbers),
            (rows, self._taken[self._counted[inside]], 1),
            (numbers, self._counts[closes + 1], -1),
            (numbers, self._counts[opens], 1),
        )

    def times(self, values: Ints) -> dict[int, int]:
        """The chosen tasks in order, each with a time that fits the solution's counts."""
        first, last = (hull.tolist() for hull in self.part.hulls)
        waiting = sorted(
            self._counted[values[self._taken[self._counted]] > 0].tolist(), key=last.__getitem__
        )
        timed = []
        for time in np.repeat(self._slots, np.diff(values[self._counts])).tolist():
            task = next((task for task in waiting if first[task] <= time), None)
            if task is not None:
                waiting.remove(task)
                timed.append((time, last[task], task))
        if len(self._exact):
            for placement in self._exact[values[self._placed] > 0]:
                task = int(self.part.task[placement])
                timed.append((int(self.part.time[placement]), last[task], task))
        return {task: time for time, _, task in sorted(timed)}

    def substitutes(self, blocking: set[int], chosen: list[int]) -> set[int]:
        """Tasks that would only take the place of blocking ones with short windows, next time."""
        (first, last), worth = self.part.hulls, self.part.worth
        short = [task for task in blocking if last[task] - first[task] < MODEL.short_window]
        inside = (first >= first[short, None] - 1) & (last <= last[short, None] + 1)
        least = min((worth[task] for task in chosen), default=0)
        return {task for task in inside.nonzero()[1].tolist() if worth[task] >= least}

    def crowded(self, times: dict[int, int]) -> set[int]:
        """The tasks that break a separation at these times."""
        assert self.part.task_gaps is not None
        tasks, at = np.array([list(times), list(times.values())], dtype=np.int64)
        too_close = np.abs(at[:, None] - at) < self.part.task_gaps[np.ix_(tasks, tasks)]
        return set(tasks[too_close.any(axis=1)].tolist())
