"""The family of `cap(*, *)`."""

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.model.rules import Cap, CapTemplate, QualifiedGap, Rule, Template


class CapFamily(Family):
    """The key is a limit k, and the unknown is the width of the cap with that limit.

    A schedule's level is its least span of k + 1 tasks, so it breaks any wider cap. The width is
    0, for no cap, or lies between `least[k]` and `most[k]`.
    """

    spans_a_run = True
    spacing_key = 1  # cap(1, w) keeps every two starts w apart

    def __init__(self, design: Design, number: int, templates: list[CapTemplate]) -> None:
        super().__init__(design, number, templates)
        count = len(design.instance.tasks)
        self.least = np.full(count + 1, design.instance.horizon)
        self.most = np.zeros(count + 1, dtype=np.int64)
        for template in templates:
            limits = slice(template.limits.low, min(template.limits.high or count, count - 1) + 1)
            least, most = design.hull([template.widths])
            self.least[limits] = np.minimum(self.least[limits], least)
            self.most[limits] = np.maximum(self.most[limits], most)

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, CapTemplate)

    def candidates(self, lane: LaneSchedule) -> Candidates:
        placements, slots = lane.placements, lane.slots
        limits = np.flatnonzero(self.most[: len(placements)])
        starts = np.array([(slots[k:] - slots[:-k]).argmin() for k in limits.tolist()], np.int64)
        spans = slots[starts + limits] - slots[starts]
        return Candidates(
            self.start + limits,
            np.maximum(spans, self.least[limits] - 1),
            np.stack([placements[starts], placements[starts + limits]], axis=1),
        ).where(spans < self.most[limits])

    def rule(self, key: int, level: int) -> Rule:
        return Cap(key, level + 1, self.design.on)

    def pairs_barred(self, one: Candidates) -> QualifiedGap | None:
        gap = int(one.levels[0]) + 1 - int(self.design.instance.durations.max())
        return QualifiedGap((), gap) if one.unknowns[0] == self.start + 1 and gap > 0 else None

    def implies(self, key: int, level: int, other_key: int, other_level: int) -> bool:
        return key <= other_key and level >= other_level
