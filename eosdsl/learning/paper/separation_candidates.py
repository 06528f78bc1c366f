"""The separations in the basis: B_ij for every pair of tasks, without listing the pairs."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from heapq import merge
from itertools import combinations

from eosdsl.learning.paper.deadline import timed
from eosdsl.learning.paper.distances import least_distance
from eosdsl.learning.paper.values import Values
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Sep, SepTemplate
from eosdsl.model.scalars import ANY, Wildcard
from eosdsl.model.schedule import Schedule, slot_of
from eosdsl.solving.clock import Clock

# Two names, in the order of the instance's tasks.
Pair = tuple[str, str]


class SeparationCandidates:
    """The separations that the language admits, less those that the windows make vacuous.

    B_ij is stored only for the pairs that have been pruned. The templates give the others.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self._instance = instance
        self._clock = clock
        self._number = instance.task_numbers.__getitem__
        self._pruned: dict[Pair, Values] = {}
        # The templates' gaps, by the tasks that they name: none, one or a pair.
        self._ranges: dict[tuple[str, ...], list[range]] = {}
        self._largest: dict[tuple[str, ...], int] = {}
        for template in timed(instance.language, clock):
            if isinstance(template, SepTemplate):
                names = tuple(sorted(template.task_names(), key=self._number))
                if gaps := template.gaps.up_to(instance.horizon):
                    self._ranges.setdefault(names, []).append(gaps)
                    self._largest[names] = max(gaps[-1], self._largest.get(names, 0))

    def __iter__(self) -> Iterator[Values]:
        pairs = combinations(self._instance.task_numbers if self._ranges else (), 2)
        return map(self.gaps, timed(pairs, self._clock))

    def gaps(self, pair: Pair) -> Values:
        """B_ij: the gaps that are still candidates for this pair."""
        if pair in self._pruned:
            return self._pruned[pair]
        gaps = Values.union(r for names in _scopes(pair) for r in self._ranges.get(names, ()))
        first, second = (self._instance.task(name).window for name in pair)
        return gaps.above(least_distance(first, second, self._clock)) if gaps else gaps

    def violated_pairs(self, schedule: Schedule) -> Iterator[Pair]:
        """Pairs closer than their strongest candidate: the strongest first, then in task order.

        Those of the templates are found as they are needed, since CCA seldom needs them all.
        """
        scopes: dict[int, list[tuple[str, ...]]] = {}
        scheduled = set(schedule)
        for names, gap in timed(self._largest.items(), self._clock):
            if scheduled.issuperset(names):
                scopes.setdefault(gap, []).append(names)
        pruned: dict[int, list[Pair]] = {}
        for pair, gaps in timed(self._pruned.items(), self._clock):
            if scheduled.issuperset(pair) and _distance(schedule, pair) < gaps.largest:
                pruned.setdefault(gaps.largest, []).append(pair)
        index = _SlotIndex(schedule)
        for gap in sorted({*scopes, *pruned}, reverse=True):
            found = (self._closer_than(gap, names, index) for names in scopes.get(gap, ()))
            stored = sorted(pruned.get(gap, ()), key=self._order)
            last = None
            for pair in timed(merge(stored, *found, key=self._order), self._clock):
                if pair != last:  # two templates can cover one pair
                    yield (last := pair)

    def keep_satisfied_by(self, accepted: Schedule) -> None:
        """B ← {c ∈ B : c(e) = true}, for the separations."""
        # A partial query is one pair, which needs no search.
        pairs = [self._pair(*accepted)] if len(accepted) == 2 else self.violated_pairs(accepted)
        for pair in pairs:
            if (distance := _distance(accepted, pair)) < (gaps := self.gaps(pair)).largest:
                self._pruned[pair] = gaps.up_to(distance)

    def drop_up_to(self, pair: Pair, gap: int) -> None:
        """Remove the pair's candidates that a separation of this gap implies."""
        self._pruned[pair] = self.gaps(pair).above(gap)

    def strongest(self, above: int) -> Iterator[Sep]:
        """Rules that together mean all the candidates with a gap above this one."""
        pruned = {name for pair in timed(self._pruned, self._clock) for name in pair}
        for names, gap in timed(self._largest.items(), self._clock):
            if gap > above:
                for pair in timed(self._cover(names, pruned), self._clock):
                    if pair not in self._pruned:
                        yield Sep(*pair, gap)
        for pair, gaps in timed(self._pruned.items(), self._clock):
            if gaps.largest > above:
                yield Sep(*pair, gaps.largest)

    def _cover(
        self, names: tuple[str, ...], pruned: set[str]
    ) -> Iterator[tuple[str | Wildcard, str | Wildcard]]:
        """A template's pairs, with ANY for the partners of each task that is in no pruned pair."""
        tasks = self._instance.task_numbers
        match names:
            case () if not pruned:
                yield ANY, ANY
            case ():
                yield from ((name, ANY) for name in tasks if name not in pruned)
                yield from combinations(sorted(pruned, key=self._number), 2)
            case (name,) if name not in pruned:
                yield name, ANY
            case (name,):
                yield from (self._pair(name, other) for other in tasks if other != name)
            case _:
                yield self._pair(*names)

    def _closer_than(self, gap: int, names: tuple[str, ...], index: "_SlotIndex") -> Iterator[Pair]:
        """A template's unpruned pairs that have this gap as their strongest, and break it."""
        for pair in timed(self._neighbours(gap, names, index), self._clock):
            strongest = max(self._largest.get(scope, 0) for scope in _scopes(pair))
            if strongest == gap and pair not in self._pruned:
                yield pair

    def _neighbours(self, gap: int, names: tuple[str, ...], index: "_SlotIndex") -> Iterator[Pair]:
        """The scheduled pairs that a template with these names covers, closer than the gap."""
        if len(names) == 2:
            if _distance(index.schedule, pair := self._pair(*names)) < gap:
                yield pair
            return
        for name in timed(names or sorted(index.schedule, key=self._number), self._clock):
            for other in sorted(index.near(name, gap), key=self._number):
                if other != name and (names or self._number(name) < self._number(other)):
                    yield self._pair(name, other)

    def _pair(self, one: str, other: str) -> Pair:
        return (one, other) if self._number(one) < self._number(other) else (other, one)

    def _order(self, pair: Pair) -> tuple[int, int]:
        return self._number(pair[0]), self._number(pair[1])


class _SlotIndex:
    """A schedule's tasks, for look-up by slot."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._names = list(schedule)
        self._slots = list(map(slot_of, schedule.values()))

    def near(self, name: str, gap: int) -> list[str]:
        """The tasks less than `gap` slots from this one, itself included."""
        slot = slot_of(self.schedule[name])
        return self._names[
            bisect_right(self._slots, slot - gap) : bisect_left(self._slots, slot + gap)
        ]


def _scopes(pair: Pair) -> tuple[tuple[str, ...], ...]:
    """The names that a template can have and cover this pair."""
    return (), pair[:1], pair[1:], pair


def _distance(schedule: Schedule, pair: Pair) -> int:
    return abs(slot_of(schedule[pair[0]]) - slot_of(schedule[pair[1]]))
