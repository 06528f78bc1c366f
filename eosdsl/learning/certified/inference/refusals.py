"""The family of `forbid(*)`."""

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.model.rules import QualifiedGap, Refusal, RefusalTemplate, Rule, Template


class RefusalFamily(Family):
    """For each task, 1 if it is refused. A schedule that holds the task has level 0."""

    is_shared = False

    def __init__(self, design: Design, number: int, templates: list[RefusalTemplate]) -> None:
        super().__init__(design, number, templates)
        self._is_open = np.zeros(len(design.instance.tasks), dtype=bool)
        for template in templates:
            named = [design.instance.task_numbers[name] for name in template.task_names()]
            self._is_open[named or slice(None)] = True

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, RefusalTemplate)

    def candidates(self, lane: LaneSchedule) -> Candidates:
        tasks = self.design.instance.table.task[lane.placements]
        ends = lane.placements[:, None].repeat(2, axis=1)
        return Candidates(self.start + tasks, 0 * tasks, ends).where(self._is_open[tasks])

    def rule(self, key: int, level: int) -> Rule:
        return Refusal(self.design.instance.tasks[key].name, self.design.on)

    def pairs_barred(self, one: Candidates) -> QualifiedGap:
        instance = self.design.instance
        return QualifiedGap((instance.tasks[one.unknowns[0] - self.start].name,), instance.horizon)
