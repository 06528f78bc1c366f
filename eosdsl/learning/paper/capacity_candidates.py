"""The capacities in the basis: the widths left for each limit."""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.paper.deadline import timed
from eosdsl.learning.paper.values import Values
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Cap, CapTemplate, QuotaTemplate
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.schedule import Schedule, slot_of
from eosdsl.solving.clock import Clock


class CapacityCandidates:
    """The capacities in B. A limit above the number of tasks cannot be broken, and is left out."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._clock = clock
        templates = [t for t in timed(instance.language, clock) if isinstance(t, CapTemplate)]
        # The paper has no quotas, and caps are the nearest that its methods can learn.
        if any(isinstance(t, QuotaTemplate) for t in timed(instance.language, clock)):
            templates = [CapTemplate(EVERY_VALUE, EVERY_VALUE)]
        edges = {t.limits.low for t in timed(templates, clock)}
        edges |= {t.limits.high + 1 for t in timed(templates, clock) if t.limits.high is not None}
        self._widths: dict[int, Values] = {}
        widths = Values(())
        for limit in timed(range(1, len(instance.tasks) + 1), clock):
            if limit in edges:  # between edges, the same templates apply
                applying = (t for t in timed(templates, clock) if limit in t.limits)
                widths = Values.union(t.widths.up_to(instance.horizon) for t in applying)
            if widths.largest:
                self._widths[limit] = widths

    def __iter__(self) -> Iterator[Values]:
        return timed(self._widths.values(), self._clock)

    def weakest_violated(self, schedule: Schedule) -> Cap | None:
        """Of the candidates that the schedule breaks, the narrowest; of those, the largest."""
        weakest = None
        for limit, span in self._spans(schedule):
            if weakest and span >= weakest.width:
                break  # spans only grow with the limit
            broken = self._widths[limit].above(span)
            if broken and (weakest is None or broken[0] <= weakest.width):
                weakest = Cap(limit, broken[0])
        return weakest

    def keep_satisfied_by(self, accepted: Schedule) -> None:
        """B ← {c ∈ B : c(e) = true}, for the capacities."""
        for limit, span in self._spans(accepted):
            self._widths[limit] = self._widths[limit].up_to(span)

    def drop_implied_by(self, cap: Cap) -> None:
        """Remove the candidates with a limit no lower and a width no greater."""
        for limit, widths in timed(self._widths.items(), self._clock):
            if limit >= cap.limit:
                self._widths[limit] = widths.above(cap.width)

    def strongest(self) -> Iterator[Cap]:
        """The candidates that no other implies, by ascending limit."""
        widest = 0
        for limit, widths in timed(self._widths.items(), self._clock):
            if widths.largest > widest:
                widest = widths.largest
                yield Cap(limit, widest)

    def _spans(self, schedule: Schedule) -> Iterator[tuple[int, int]]:
        """Each limit k, with the least distance from a task to the k-th after it."""
        slots = np.array([slot_of(place) for place in schedule.values()])
        for limit in timed(self._widths, self._clock):
            if limit >= len(slots):
                return
            yield limit, int((slots[limit:] - slots[:-limit]).min())
