"""What earlier solves prove about the next one."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from eosdsl.model.arrays import Ints, Placements
from eosdsl.solving.params import PIPELINE
from eosdsl.solving.presolve.compiled_rules import CompiledRules
from eosdsl.solving.presolve.part import Part


@dataclass(frozen=True, eq=False)
class Solved:
    """One call: its rules, its schedule, and a bound for each label of a part."""

    rules: CompiledRules
    chosen: Placements
    labels: Ints
    bounds: dict[int, int]
    total: int

    def bound(self, part: Part) -> int:
        """Under stronger rules, a part is worth no more than the old parts that it draws on."""
        labels = self.labels[part.tasks].tolist()
        worth = dict.fromkeys(labels, 0)
        for label, own in zip(labels, part.worth, strict=True):
            worth[label] += own
        return sum(min(total, self.bounds.get(label, total)) for label, total in worth.items())


class History:
    """The last few calls, since a learner may alternate between sets of rules, and proven parts."""

    def __init__(self) -> None:
        self.solves: deque[Solved] = deque(maxlen=PIPELINE.solves_kept)
        self._parts: dict[tuple[object, ...], tuple[Ints, int]] = {}
        self._placements = 0

    def weaker_than(self, rules: CompiledRules) -> list[Solved]:
        """The calls whose bounds still hold, the tightest first."""
        weaker = [solved for solved in reversed(self.solves) if rules.implies(solved.rules)]
        return sorted(weaker, key=lambda solved: solved.total)

    def schedules(self, rules: CompiledRules, weaker: list[Solved]) -> list[Placements]:
        """Schedules to start from: the nearest under weaker rules, and the last under stronger."""
        stronger = next((s for s in reversed(self.solves) if s.rules.implies(rules)), None)
        near = dict.fromkeys(filter(None, [*weaker[:1], stronger]))
        return [solved.chosen for solved in near or list(self.solves)[-2:]]

    def optimum(self, part: Part) -> Placements | None:
        known = self._parts.get(part.fingerprint)
        return None if known is None else known[0]

    def keep(self, part: Part, optimum: Placements) -> None:
        if self._parts.pop(part.fingerprint, None) is None:
            self._placements += len(part)
        self._parts[part.fingerprint] = np.asarray(optimum), len(part)
        while self._placements > PIPELINE.placements_kept:
            self._placements -= self._parts.pop(next(iter(self._parts)))[1]
