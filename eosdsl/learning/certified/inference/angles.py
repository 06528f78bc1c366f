"""The family of `sep(*, *, *) by angle`, in which all pairs share one function of their angle."""

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.model.angles import UNITS_PER_DEGREE, to_degrees
from eosdsl.model.arrays import Ints
from eosdsl.model.rules import AngleSep, Rule, SepTemplate, Template

_WIDEST_ANGLE = 721 * UNITS_PER_DEGREE


def angle_level(angles: Ints) -> Ints:
    """Wide angles are the risky ones, so they get low levels. The map is its own inverse."""
    return np.asarray(_WIDEST_ANGLE - angles)


class AngleFamily(Family):
    """For each gap from `least - 1` to `reach - 1`, how strict the angle is there.

    A schedule's level is the `angle_level` of its widest angle at that gap or less.
    """

    is_nested = True

    def __init__(self, design: Design, number: int, templates: list[SepTemplate]) -> None:
        super().__init__(design, number, templates)
        self.least, self.reach = design.hull(template.gaps for template in templates)

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, SepTemplate) and template.by_angle

    def candidates(self, lane: LaneSchedule) -> Candidates:
        gaps, pairs = lane.gaps[lane.gaps < self.reach], lane.pairs[lane.gaps < self.reach]
        levels = angle_level(self.design.instance.table.pointings.between(pairs[:, 0], pairs[:, 1]))
        # Only a pair with the widest angle at its gap or less can count; the rest need no sorting.
        lowest = np.full(gaps.max(initial=0) + 1, levels.max(initial=0))
        np.minimum.at(lowest, gaps, levels)
        found = Candidates(self.start + np.maximum(gaps, self.least - 1), levels, pairs)
        return found.where(levels == np.minimum.accumulate(lowest)[gaps])

    def rule(self, key: int, level: int) -> Rule:
        return AngleSep(key + 1, to_degrees(_WIDEST_ANGLE - level), self.design.on)

    def implies(self, key: int, level: int, other_key: int, other_level: int) -> bool:
        return key >= other_key and level >= other_level

    def weakened_to(self, spacing: int, key: int, level: int) -> tuple[int, int] | None:
        gap = spacing - int(self.design.instance.durations.max())
        return (min(key, gap), level) if gap >= 0 else None
