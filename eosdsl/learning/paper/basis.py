"""The candidate basis B: every rule that the language admits and no answer has removed."""

from collections.abc import Iterator
from itertools import chain

from eosdsl.learning.paper.capacity_candidates import CapacityCandidates
from eosdsl.learning.paper.separation_candidates import SeparationCandidates
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Sep
from eosdsl.model.schedule import Schedule
from eosdsl.solving.clock import Clock


class Basis:
    """Inst(language), less the separations that the windows make vacuous.

    `*` stops at the horizon for a gap or a width, and at the number of tasks for a limit.
    Any method raises OutOfTime once the clock has run out.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.separations = SeparationCandidates(instance, clock)
        self.capacities = CapacityCandidates(instance, clock)

    def __len__(self) -> int:
        return sum(map(len, chain(self.capacities, self.separations)))

    def is_empty(self) -> bool:
        return not any(chain(self.capacities, self.separations))

    def keep_satisfied_by(self, accepted: Schedule) -> None:
        """B ← {c ∈ B : c(e) = true}"""
        self.separations.keep_satisfied_by(accepted)
        self.capacities.keep_satisfied_by(accepted)

    def strongest_separations(self) -> Iterator[Sep]:
        """Rules that, with the strongest capacities, mean B."""
        # cap(1, w) keeps every pair w apart, so no narrower separation need be listed.
        cap = next(self.capacities.strongest(), None)
        return self.separations.strongest(above=cap.width if cap and cap.limit == 1 else 0)
