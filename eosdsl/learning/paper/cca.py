"""Algorithm 2 of the paper: Conservative Constraint Acquisition."""

from eosdsl.learning.events import Learned, Lesson, Note, Query, Steps
from eosdsl.learning.paper.basis import Basis, Pair, gaps_between
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule, Sep
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.prohibitions import Prohibitions

OUTSIDE_LANGUAGE = "outside_language"


class Acquisition:
    """The learned set L and the basis B, and the procedure that moves rules from B to L."""

    def __init__(self, instance: Instance) -> None:
        self.learned: list[Rule] = []
        self.basis = Basis(instance)
        self._instance = instance
        self._known = Prohibitions(instance, instance.prohibitions)

    def cca(self, rejected: Schedule) -> Steps[bool]:
        """Learn one rule from a rejection. False means that no candidate explains it."""
        for pair in self.basis.violated_pairs(rejected):  # line 2
            if not (yield Query(rejected.only(pair), "partial")):  # 3, 4
                gap = yield from self._largest_rejected_gap(pair)  # 5
                if gap is not None:  # 6
                    yield self._learn(Sep(*pair, gap))  # 7
                    self.basis.drop_seps_up_to(pair, gap)  # 8
                    return True  # 9
        violated = self.basis.violated_caps(rejected)
        if not violated:
            yield Note("No candidate explains a rejection: the oracle is outside the language.")
            return False
        cap = min(violated, key=lambda cap: (cap.width, -cap.limit))  # 14, 15
        yield self._learn(cap)  # 16
        self.basis.drop_caps_implied_by(cap)  # 17
        return True

    def _largest_rejected_gap(self, pair: Pair) -> Steps[int | None]:
        gaps = self.basis.gaps(pair)
        low, high, largest = 0, len(gaps) - 1, None
        while low <= high:
            middle = (low + high) // 2
            probe = self._probe(pair, closer_than=gaps[middle])
            if probe is None:  # the known rules imply this candidate
                low = middle + 1
            elif (yield Query(probe, "partial")):
                high = middle - 1
            else:
                low, largest = middle + 1, gaps[middle]
        return largest

    def _probe(self, pair: Pair, closer_than: int) -> Schedule | None:
        """The pair, as far apart as its windows and the known rules allow below this gap."""
        first, second = (self._instance.task(name).window for name in pair)
        possible = gaps_between(first, second)
        gaps = {gap for r in possible for gap in range(r.start, min(r.stop, closer_than))}
        probes = (
            Schedule(zip(pair, (slot, other), strict=True))
            for gap in sorted(gaps, reverse=True)
            for slot in first
            for other in (slot + gap, slot - gap)
            if other in second
        )
        return next(filter(self._known.allow, probes), None)

    def _learn(self, rule: Rule) -> Learned:
        self.learned.append(rule)
        return Learned(tuple(Lesson(rule, proven=False) for rule in self.learned))
