"""The chance that a quota holds: that some guessed limit bars any run of its size and length."""

from functools import singledispatch

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.family import Family
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.stores import TOP, StoreFamily
from eosdsl.learning.certified.probability.stretches import StretchFamily
from eosdsl.model.arrays import NOTHING, Ints, Tasks


def too_many(posterior: Posterior, lane: int, tasks: Tasks, first: int, last: int) -> float:
    """The chance that these tasks fail if they start from one slot to another, however spread."""
    parts = []
    for family in posterior.space.language.families:
        if lane in family.design.lanes:
            keys, levels = _whole(family, tasks, first, last)
            parts.append(
                Candidates(family.start + keys, levels, np.zeros((len(keys), 2), np.int64))
            )
    return 1 - posterior.acceptance(Candidates.joined(*parts))


@singledispatch
def _whole(family: Family, tasks: Tasks, first: int, last: int) -> tuple[Ints, Ints]:
    """The sorted keys that the run as a whole touches, and its level at each."""
    return NOTHING, NOTHING


@_whole.register
def _of_cap(family: CapFamily, tasks: Tasks, first: int, last: int) -> tuple[Ints, Ints]:
    limits = np.array([len(tasks) - 1])
    limits = limits[last - first < family.most[limits]]
    return limits, np.full(len(limits), last - first)


@_whole.register
def _of_store(family: StoreFamily, tasks: Tasks, first: int, last: int) -> tuple[Ints, Ints]:
    return np.arange(family.size), family.levels_of_run(tasks, first, last)


@_whole.register
def _of_stretch(family: StretchFamily, tasks: Tasks, first: int, last: int) -> tuple[Ints, Ints]:
    keys = np.flatnonzero((family.cuts[family.first] <= first) & (last < family.cuts[family.stop]))
    return keys, np.full(len(keys), TOP - 100 * len(tasks))
