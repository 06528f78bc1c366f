"""What the answers of other days suggest of stores, caps and quotas. None of it is proof."""

from collections.abc import Callable, Iterable

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates, Levels, Unknowns
from eosdsl.learning.certified.inference.family import LaneSchedule
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import PRIOR
from eosdsl.model.arrays import NOTHING, Floats, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import Cap, Quota

Law = Callable[[Unknowns, Levels], Floats]


class PastRuns:
    """Old schedules, as if flown today from the first slot with tasks of like durations.

    What passed is expected to pass, and the runs behind old limits to fail for a common cause.
    """

    def __init__(self, spaces: Iterable[VersionSpace], language: Language, law: Law) -> None:
        self.language = language
        passed, failed = [], []
        for space in spaces:
            passed += [self._replayed(space.table, one.chosen) for one in space.acceptances]
            for one in space.rejections:
                if one.lesson and isinstance(one.lesson.rule, Cap | Quota) and len(one.chosen) > 2:
                    failed.append(self._replayed(space.table, one.chosen))
        self._passed = Candidates.lowest(*passed)
        causes = [one.where(~self._passed.cover(one)) for one in failed]
        every = Candidates.joined(*causes)
        self._causes, which = np.unique(every.unknowns, return_inverse=True)
        # A limit that explains all the rejections it can lies between these two levels.
        floors = np.zeros(len(self._causes), np.int64)
        np.maximum.at(floors, which, every.levels)
        top, bottom = law(self._causes, np.stack([floors, self._passed.levels_of(self._causes)]))
        mass = np.maximum(top - bottom, 1e-12)
        explained = np.bincount(which, minlength=len(mass))
        odds = mass * PRIOR.common_cause ** (explained - explained.max(initial=0))
        shares = np.zeros(len(mass))
        for run in causes:
            own = self._causes.searchsorted(run.unknowns)
            shares[own] = np.maximum(shares[own], odds[own] / odds[own].sum())
        self._chances = -np.expm1(-PRIOR.old_limit_risk * shares)
        self._masses = mass

    def _replayed(self, then: PlacementTable, chosen: Placements) -> Candidates:
        today, parts = self.language.instance.table, []
        families = [one for one in self.language.families if one.spans_a_run]
        for lane in sorted({lane for family in families for lane in family.design.lanes}):
            own, others = chosen[then.lane[chosen] == lane], today.on_lane(lane)
            if not (len(own) and len(others)):
                continue
            durations, likes = np.unique(today.duration[others], return_index=True)
            like = durations.searchsorted(then.duration[own]).clip(max=len(likes) - 1)
            shift = today.slot[others].min() - then.slot[then.on_lane(lane)].min()
            slots, no_pairs = then.slot[own] + shift, NOTHING.reshape(0, 2)
            run = LaneSchedule(others[likes[like]], slots, no_pairs, NOTHING)
            parts += [one.candidates(run) for one in families if lane in one.design.lanes]
        return Candidates.lowest(*parts)

    def weighed(self, law: Law, unknowns: Unknowns, levels: Levels) -> Floats:
        """What becomes of the law's chances. Each column of `levels` is for one unknown."""
        chances = law(unknowns, np.vstack([levels, self._passed.levels_of(unknowns)]))
        chance, cleared = chances[:-1], chances[-1]
        as_before = np.maximum(chance - cleared, 0)
        if len(self._causes):
            index = self._causes.searchsorted(unknowns, "right") - 1
            limit = self._chances[index] * np.minimum(as_before / self._masses[index], 1)
            as_before += (1 - as_before) * limit * (self._causes[index] == unknowns)
        return np.asarray(chance + PRIOR.trust_in_old_limits * (as_before - chance))
