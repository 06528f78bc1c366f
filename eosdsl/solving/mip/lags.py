"""Lags in a linear model, with a few entries for each slot however long the windows are."""

import numpy as np

from eosdsl.model.arrays import Columns, Placements, Slots
from eosdsl.solving.linear import Rows
from eosdsl.solving.mip.builder import ModelBuilder
from eosdsl.solving.presolve.part import Part


def add_lags(builder: ModelBuilder, part: Part) -> None:
    """If the first task starts in a run of slots, the second is absent or within reach of that run.

    Runs from its first slot keep the second from being late, and runs to its last from being early.
    """
    started = {task: _started(builder, part, own) for task, own in part.lags.by_task.items()}
    for first, second, least, most in part.lags.delays.tolist():
        (slots, by), (others, others_by) = started[first], started[second]
        each = np.arange(len(slots))
        lows = np.concatenate([0 * each, each])
        highs = np.concatenate([each, 0 * each + each[-1]])
        starts = others.searchsorted(slots[lows] + least)
        stops = others.searchsorted(slots[highs] + most, "right")
        runs = np.stack([lows, highs + 1, starts, stops], axis=1)
        runs = np.unique(runs[stops - starts < len(others)], axis=0)
        lows, highs, starts, stops = runs.T
        rows, end = np.arange(len(runs)), len(others)
        # The second task's starts outside its reach are those before it and those after.
        is_empty = starts == stops
        starts, stops = np.where(is_empty, end, starts), np.where(is_empty, end, stops)
        terms = [
            (rows, by[highs - 1], 1),
            (rows[lows > 0], by[lows[lows > 0] - 1], -1),
            (rows[starts > 0], others_by[starts[starts > 0] - 1], 1),
            (rows[stops < end], np.full((stops < end).sum(), others_by[-1]), 1),
            (rows[stops < end], others_by[stops[stops < end] - 1], -1),
        ]
        builder.at_most.append(Rows.of_terms(np.ones_like(rows), *terms))


def _started(builder: ModelBuilder, part: Part, own: Placements) -> tuple[Slots, Columns]:
    """A task's slots, and for each a new binary: whether the task starts then or earlier."""
    slots, slot = np.unique(part.table.slot[part.placements[own]], return_inverse=True)
    steps = np.arange(len(slots))
    by = builder.columns(np.isin(steps, slot[builder.start[own] > 0]).cumsum())
    terms = (slot, own, 1), (steps[1:], by[:-1], 1), (steps, by, -1)
    builder.exactly.append(Rows.of_terms(np.zeros_like(steps), *terms))
    return slots, by
