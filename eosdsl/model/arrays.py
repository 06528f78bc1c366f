"""The types of arrays, named for what they hold."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

Placements = Ints  # numbers of placements, in the table or in a part
Tasks = Ints  # numbers of tasks
Slots = Ints
Times = Ints  # slots on one axis for all satellites: see PlacementTable
Columns = Ints  # numbers of a linear model's variables

NOTHING: Ints = np.zeros(0, dtype=np.int64)


def ranges(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Join the ranges `starts[i]:stops[i]`. Returns each value's i, and the values."""
    lengths = np.maximum(stops - starts, 0)
    owners = np.repeat(np.arange(len(starts)), lengths)
    offsets = starts - (np.cumsum(lengths) - lengths)
    return owners, np.arange(len(owners)) + offsets[owners]
