"""Guessed quotas on given slots: blackouts, and limits on a few hundred stretches."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.learning.certified.probability.stores import TOP
from eosdsl.model.rules import Form, Quota, QuotaTemplate, Rule, Template
from eosdsl.model.window import Span


class BlackoutFamily(Family):
    """For each slot, 1 if it takes no image. A schedule that uses the slot has level 0."""

    is_shared = False

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, QuotaTemplate) and not template.limits.low

    @classmethod
    def split(
        cls, design: Design, templates: list[QuotaTemplate]
    ) -> Iterator[tuple[Design, list[QuotaTemplate]]]:
        return ((own, templates) for own in design.each_satellite() if templates)

    def candidates(self, lane: LaneSchedule) -> Candidates:
        ends = lane.placements[:, None].repeat(2, axis=1)
        return Candidates(self.start + lane.slots, 0 * lane.slots, ends)

    def rule(self, key: int, level: int) -> Rule:
        return Quota(0, Span(key, key), self.design.on)


@dataclass(frozen=True)
class Cuts(Template):
    """One satellite may have a quota from each of these `slots` up to any later one."""

    slots: tuple[int, ...]
    satellites: tuple[str, ...]

    def __str__(self) -> str:
        return f"quotas between the slots {self.slots}"

    def admits(self, form: Form) -> bool:
        return False


class StretchFamily(Family):
    """The key picks a stretch, and the unknown is its limit. The level falls as images fill it."""

    spans_a_run = True

    def __init__(self, design: Design, number: int, templates: list[Cuts]) -> None:
        super().__init__(design, number, templates)
        self.cuts = np.array(templates[0].slots)
        self.first, self.stop = np.triu_indices(len(self.cuts), 1)

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, Cuts)

    @classmethod
    def split(cls, design: Design, templates: list[Cuts]) -> Iterator[tuple[Design, list[Cuts]]]:
        for own in design.each_satellite():
            yield from ((own, [one]) for one in templates if one.satellites == own.on)

    def candidates(self, lane: LaneSchedule) -> Candidates:
        before = lane.slots.searchsorted(self.cuts)
        (keys,) = (before[self.stop] > before[self.first]).nonzero()
        first, stop = before[self.first[keys]], before[self.stop[keys]]
        ends = lane.placements[np.array([first, stop - 1]).T]
        return Candidates(self.start + keys, TOP - 100 * (stop - first), ends)

    def rule(self, key: int, level: int) -> Rule:
        slots = Span(int(self.cuts[self.first[key]]), int(self.cuts[self.stop[key]]) - 1)
        return Quota(max(TOP - level - 1, 0) // 100, slots, self.design.on)
