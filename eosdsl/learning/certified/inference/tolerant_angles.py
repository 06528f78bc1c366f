"""The family of `by angle within`, where the oracle's angle may differ a little from ours."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from eosdsl.learning.certified.inference.angles import is_tolerant
from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.model.angles import to_degrees, to_units
from eosdsl.model.arrays import Bools, Ints, Placements, ranges
from eosdsl.model.rules import QualifiedGap, QualifiedSep, Rule, SepTemplate, Template
from eosdsl.model.scalars import ANY

_REMEMBERED = 2_000  # schedules; more than a run has acceptances


class TolerantAngleFamily(Family):
    """One measure of angle. A candidate says that the slew of one pair of placements is too wide.

    Its level is the least angle that is surely as wide. Either of two pairs may be off by the
    tolerance, so that is the pair's own angle and twice the tolerance.
    """

    has_levels = False

    def __init__(self, design: Design, number: int, templates: list[SepTemplate]) -> None:
        super().__init__(design, number, templates)
        template, whole = templates
        self.least, self.reach = design.hull([template.gaps])
        self.measure, self.margin = template.measures[0], 2 * to_units(template.within)
        self.rivals = design, whole
        self._table = design.instance.table
        self.angles = self._table.angles(self.measure)
        self._steps = lru_cache(_REMEMBERED)(self._widest_by_gap)

    @staticmethod
    def reads(template: Template) -> bool:
        return is_tolerant(template)

    @classmethod
    def split(
        cls, design: Design, templates: list[SepTemplate]
    ) -> Iterator[tuple[Design, list[SepTemplate]]]:
        for template in dict.fromkeys(templates):
            for measure in template.measures:
                yield design, [replace(template, measures=(measure,)), template]

    def candidates(self, lane: LaneSchedule) -> Candidates:
        pairs = lane.pairs[lane.gaps < self.reach]
        levels = self.angles.between(pairs[:, 0], pairs[:, 1]) + self.margin
        return Candidates(self.unknowns_of(pairs), levels, pairs)

    def _gaps(self, pairs: Placements) -> Ints:
        return np.maximum(self._table.clearance(pairs[:, 0], pairs[:, 1]), self.least - 1)

    def _widest_by_gap(self, schedule: bytes) -> tuple[Ints, Ints]:
        """The gaps at which a schedule's widest angle grows, and that angle from each on."""
        chosen = np.frombuffer(schedule, dtype=np.int64)
        lanes = self._table.lane[chosen]
        chosen, lanes = (one[np.isin(lanes, self.design.lanes)] for one in (chosen, lanes))
        earlier, later = ranges(np.arange(len(chosen)) + 1, lanes.searchsorted(lanes, "right"))
        pairs = np.stack([chosen[earlier], chosen[later]], axis=1)
        order = np.argsort(gaps := self._gaps(pairs))
        widest = np.maximum.accumulate(self.angles.between(*pairs[order].T))
        grows = np.diff(widest, prepend=-1) > 0
        return gaps[order][grows], np.append(-1, widest[grows])

    def widest(self, accepted: Placements, gaps: Ints) -> Ints:
        """The widest angle of a schedule at each gap or less; -1 if it has no such pair."""
        steps, widest = self._steps(self._table.in_time_order(accepted).tobytes())
        return widest[steps.searchsorted(gaps, "right")]

    def refuted_by(self, accepted: Placements, candidates: Candidates) -> Bools:
        is_there = np.zeros(len(self._table), dtype=bool)
        is_there[accepted] = True
        is_narrower = candidates.levels <= self.widest(accepted, self._gaps(candidates.ends))
        return np.asarray(is_narrower | is_there[candidates.ends].all(axis=1))

    def rule_of(self, one: Candidates) -> Rule:
        angles = ((self.measure, to_degrees(int(one.levels[0]))),)
        return QualifiedSep(ANY, ANY, self.pairs_barred(one).slots, angles, None, self.design.on)

    def pairs_barred(self, one: Candidates) -> QualifiedGap:
        return QualifiedGap(
            (), int(self._gaps(one.ends)[0]) + 1, ((self.measure, int(one.levels[0])),)
        )
