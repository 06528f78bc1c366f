"""The candidate basis B: every rule that the language admits and no answer has removed."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from eosdsl.model.instance import Instance
from eosdsl.model.rules import Cap, Rule, Sep
from eosdsl.model.schedule import Schedule, slot_of
from eosdsl.model.templates import CapTemplate, SepTemplate
from eosdsl.model.window import Window

Pair = tuple[str, str]


class Values:
    """The gaps left for one pair, or the widths left for one limit.

    Pruning only ever cuts from the ends, so they are held as ranges and never listed.
    """

    def __init__(self, ranges: Iterable[range]) -> None:
        filled = [values for values in ranges if values]
        stretches = Window.of(filled).stretches if filled else ()
        self._ranges = [range(first, last + 1) for first, last in stretches]

    def __len__(self) -> int:
        return sum(map(len, self._ranges))

    def __getitem__(self, index: int) -> int:
        for values in self._ranges:
            if index < len(values):
                return values[index]
            index -= len(values)
        raise IndexError(index)

    @property
    def largest(self) -> int:
        """0 where none is left, which no schedule breaks."""
        return self._ranges[-1][-1] if self._ranges else 0

    def above(self, floor: int) -> "Values":
        return Values(range(max(r.start, floor + 1), r.stop) for r in self._ranges)

    def up_to(self, ceiling: int) -> "Values":
        return Values(range(r.start, min(r.stop, ceiling + 1)) for r in self._ranges)


class Basis:
    """Inst(language), less the separations that the windows make vacuous.

    `*` stops at the horizon for a gap or a width, and at the number of tasks for a limit.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._sep_templates = [t for t in instance.language if isinstance(t, SepTemplate)]
        self._gaps_by_names: dict[frozenset[str], list[range]] = {}
        for template in self._sep_templates:
            gaps = self._gaps_by_names.setdefault(frozenset(template.task_names()), [])
            gaps.append(template.gaps.up_to(instance.horizon))
        self._gaps: dict[Pair, Values] = {}  # only of the pairs that have come up
        caps = [t for t in instance.language if isinstance(t, CapTemplate)]
        count = len(instance.tasks)
        # A limit above the number of tasks can neither be broken nor learned.
        self._widths = {
            limit: Values(t.widths.up_to(instance.horizon) for t in caps if limit in t.limits)
            for limit in range(1, count + 1)
            if any(limit in t.limits for t in caps)
        }

    def __len__(self) -> int:
        return sum(map(len, self._all_values()))

    def is_empty(self) -> bool:
        return not any(self._all_values())

    def gaps(self, pair: Pair) -> Values:
        """B_ij, for two names in the order of the instance's tasks."""
        if pair not in self._gaps:
            self._gaps[pair] = self._initial_gaps(pair)
        return self._gaps[pair]

    def violated_pairs(self, schedule: Schedule) -> list[Pair]:
        """Pairs closer than their strongest candidate; the strongest of those comes first."""
        slots = {name: slot_of(place) for name, place in schedule.items()}
        names = sorted(slots, key=self._instance.task_numbers.__getitem__)
        reach = max((r.stop for gaps in self._gaps_by_names.values() for r in gaps), default=0)
        violated = [
            (i, j)
            for i, j in combinations(names, 2)
            if (gap := abs(slots[i] - slots[j])) < reach and gap < self.gaps((i, j)).largest
        ]
        return sorted(violated, key=lambda pair: -self.gaps(pair).largest)

    def violated_caps(self, schedule: Schedule) -> list[Cap]:
        """For each limit, the narrowest candidate that the schedule breaks."""
        too_wide = ((k, self._widths[k].above(span)) for k, span in self._spans(schedule))
        return [Cap(limit, widths[0]) for limit, widths in too_wide if widths]

    def keep_satisfied_by(self, schedule: Schedule) -> None:
        """B ← {c ∈ B : c(e) = true}"""
        for i, j in self.violated_pairs(schedule):
            gap = abs(slot_of(schedule[i]) - slot_of(schedule[j]))
            self._gaps[i, j] = self._gaps[i, j].up_to(gap)
        for limit, span in self._spans(schedule):
            self._widths[limit] = self._widths[limit].up_to(span)

    def drop_seps_up_to(self, pair: Pair, gap: int) -> None:
        self._gaps[pair] = self.gaps(pair).above(gap)

    def drop_caps_implied_by(self, cap: Cap) -> None:
        for limit, widths in self._widths.items():
            if limit >= cap.limit:
                self._widths[limit] = widths.above(cap.width)

    def strongest(self) -> Iterator[Rule]:
        """A few rules that, with L, mean L ∪ B, until a schedule of two tasks is accepted.

        Up to then a separation leaves B only if the windows or L imply it.
        """
        for template in self._sep_templates:
            if gaps := template.gaps.up_to(self._instance.horizon):
                yield Sep(template.first, template.second, gaps[-1])
        widest = 0
        for limit, widths in self._widths.items():
            if widths.largest > widest:
                widest = widths.largest
                yield Cap(limit, widest)

    def _initial_gaps(self, pair: Pair) -> Values:
        matching = map(frozenset, ((), pair[:1], pair[1:], pair))
        ranges = [gaps for names in matching for gaps in self._gaps_by_names.get(names, ())]
        first, second = (self._instance.task(name).window for name in pair)
        closest = min(gaps.start for gaps in gaps_between(first, second))
        return Values(range(max(gaps.start, closest + 1), gaps.stop) for gaps in ranges)

    def _all_values(self) -> Iterator[Values]:
        yield from self._widths.values()
        if self._sep_templates:
            for pair in combinations(self._instance.task_numbers, 2):
                yield self._gaps[pair] if pair in self._gaps else self._initial_gaps(pair)

    def _spans(self, schedule: Schedule) -> Iterator[tuple[int, int]]:
        """Each limit k, with the least distance from a task to the k-th after it."""
        slots = sorted(map(slot_of, schedule.values()))
        for limit in self._widths:
            if limit < len(slots):
                yield limit, min(b - a for a, b in zip(slots, slots[limit:], strict=False))


def gaps_between(first: Window, second: Window) -> Iterator[range]:
    """The distances that a slot of one window can have from a slot of the other."""
    for a, b in first.stretches:
        for c, d in second.stretches:
            yield range(max(0, c - b, a - d), max(d - a, b - c) + 1)
