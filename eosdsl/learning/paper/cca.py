"""Algorithm 2 of the paper: Conservative Constraint Acquisition."""

from eosdsl.learning.events import Learned, Lesson, Note, Query, Steps
from eosdsl.learning.paper.basis import Basis
from eosdsl.learning.paper.deadline import timed
from eosdsl.learning.paper.distances import closer_slots
from eosdsl.learning.paper.separation_candidates import Pair
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule, Sep
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock

OUTSIDE_LANGUAGE = "outside_language"


class Acquisition:
    """The learned set L and the basis B, and the procedure that moves rules from B to L."""

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.learned: list[Rule] = []
        self.basis = Basis(instance, clock)
        self._instance = instance
        self._clock = clock
        self._known = Prohibitions(instance, timed(instance.prohibitions, clock))
        self._accepted: set[Schedule] = set()

    def accept(self, schedule: Schedule) -> None:
        """B ← {c ∈ B : c(e) = true}, put off until a rejection needs B: it can touch every pair."""
        self._accepted.add(schedule)

    def cca(self, rejected: Schedule) -> Steps[bool]:
        """Learn one rule from a rejection. False means that no candidate explains it."""
        while self._accepted:
            self.basis.keep_satisfied_by(self._accepted.pop())
        separations, capacities = self.basis.separations, self.basis.capacities
        for pair in separations.violated_pairs(rejected):  # line 2
            if not (yield from self._ask(rejected.only(pair))):  # 3, 4
                gap = yield from self._largest_rejected_gap(pair)  # 5
                if gap is not None:  # 6
                    yield self._learn(Sep(*pair, gap))  # 7
                    separations.drop_up_to(pair, gap)  # 8
                    return True  # 9
        cap = capacities.weakest_violated(rejected)  # 14, 15
        if cap is None:
            yield Note("No candidate explains a rejection: the oracle is outside the language.")
            return False
        yield self._learn(cap)  # 16
        capacities.drop_implied_by(cap)  # 17
        return True

    def _ask(self, two_tasks: Schedule) -> Steps[bool]:
        """A partial query. As section 4.1 says, a yes rules out the separations that it breaks."""
        accepted: bool = yield Query(two_tasks, "partial")
        if accepted:
            self.basis.separations.keep_satisfied_by(two_tasks)
        return accepted

    def _largest_rejected_gap(self, pair: Pair) -> Steps[int | None]:
        """Binary search over B_ij with partial queries. None if the oracle rejects none of them."""
        gaps = self.basis.separations.gaps(pair)
        low, high, largest = 0, len(gaps) - 1, None
        while low <= high:
            middle = (low + high) // 2
            probe = self._probe(pair, closer_than=gaps[middle])
            if probe is None:  # the known rules imply this candidate
                low = middle + 1
            elif (yield from self._ask(probe)):
                high = len(self.basis.separations.gaps(pair)) - 1  # below the middle, after a yes
            else:
                low, largest = middle + 1, gaps[middle]
        return largest

    def _probe(self, pair: Pair, closer_than: int) -> Schedule | None:
        """The pair, as far apart as its windows and the known rules allow below this gap."""
        first, second = (self._instance.task(name).window for name in pair)
        slots = closer_slots(first, second, closer_than, self._clock)
        probes = (Schedule(zip(pair, both, strict=True)) for both in slots)
        return next(filter(self._known.allow, probes), None)

    def _learn(self, rule: Rule) -> Learned:
        """Add the rule to L. Returns the event that reports all of L."""
        self.learned.append(rule)
        return Learned(tuple(Lesson(rule, proven=False) for rule in self.learned))
