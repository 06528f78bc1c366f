"""Presolve: rules become arrays, without the vacuous and the dominated ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import Ints, to_units
from eosdsl.model.rules import AngleSep, Budget, Cap, Forbid, Require, Row, Rule, Sep
from eosdsl.model.scalars import ANY
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import Bools, Rows
from eosdsl.solving.presolve.separations import EVERY_LANE, GapTable, Separations

Caps = tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class CompiledRules:
    """The rules of one call. `caps` holds (limit, width) by lane.

    `others` are the rules known only by their `rows`: forbids, budgets and any further kind.
    """

    table: PlacementTable
    separations: Separations
    caps: dict[int, Caps]
    required: Bools
    usable: Bools
    others: frozenset[Rule]
    rows: Rows

    @property
    def is_familiar(self) -> bool:
        """Whether every rule is of a kind whose structure the shortcuts may rely on."""
        return all(isinstance(rule, Forbid | Budget) for rule in self.others)

    def implies(self, other: "CompiledRules") -> bool:
        """True only if every schedule that obeys these rules obeys the other's."""
        return (
            all(
                any(_cap_implies(mine, theirs) for mine in self.caps.get(lane, ()))
                for lane, caps in other.caps.items()
                for theirs in caps
            )
            and other.others <= self.others
            and not (other.required & ~self.required).any()
            and self.separations.implies(other.separations)
        )


class Presolver:
    """Keeps what does not change between calls."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        tasks = table.instance.tasks
        self._first = np.array([task.window.first for task in tasks], dtype=np.int64)
        self._last = np.array([task.window.last for task in tasks], dtype=np.int64)
        self._rows: dict[Rule, list[Row]] = {}

    def compile(self, rules: Sequence[Rule], cuts: Sequence[Row], clock: Clock) -> CompiledRules:
        found = _Sorter(self.table, rules)
        self._rows = {
            rule: self._rows.get(rule) or list(timed_rows(self.table, [rule], clock))
            for rule in found.others
        }
        rows = Rows.of([*(row for rows in self._rows.values() for row in rows), *cuts])
        usable, rows = _without_dead_entries(len(self.table), rows)
        horizon = self.table.instance.horizon
        caps = {
            lane: strongest((limit, min(width, horizon)) for limit, width in caps)
            for lane, caps in found.caps.items()
        }
        spacing = min(spacing_of(caps.get(lane, ())) for lane in self.table.lanes_named(()))
        separations = Separations(
            self.table,
            {
                lane: s
                for lane, pairs in found.pairs.items()
                if (s := self._binding(pairs, spacing))
            },
            {
                lane: GapTable.widest(*_columns(pairs, horizon))
                for lane, pairs in found.around.items()
            },
            {
                lane: GapTable.rising(*_columns(pairs, horizon))
                for lane, pairs in found.angles.items()
            },
        )
        others = frozenset(found.others)
        return CompiledRules(self.table, separations, caps, found.required, usable, others, rows)

    def _binding(self, triples: list[int], spacing: int) -> GapTable | None:
        """Without the pairs that their windows, or the gap between all tasks, keep apart."""
        one, other, gaps = np.array(triples, dtype=np.int64).reshape(-1, 3).T
        apart = np.maximum(
            self._first[one] - self._last[other], self._first[other] - self._last[one]
        )
        binds = gaps > np.maximum(apart, spacing)
        keys = np.minimum(one, other) * len(self._first) + np.maximum(one, other)
        gaps = np.minimum(gaps, self.table.instance.horizon)
        return GapTable.widest(keys[binds], gaps[binds]) if binds.any() else None


class _Sorter:
    """Rules sorted by their structure, and by lane."""

    def __init__(self, table: PlacementTable, rules: Iterable[Rule]) -> None:
        self.table = table
        self.numbers = table.instance.task_numbers
        self.pairs: dict[int, list[int]] = defaultdict(list)
        self.around: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.angles: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.caps: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.required = np.zeros(len(self.numbers), dtype=bool)
        self.others: list[Rule] = []
        for rule in rules:
            if type(rule) is Sep:
                self._separation(rule)
            elif type(rule) is Cap:
                self._on_lanes(self.caps, rule.satellites, (rule.limit, rule.width))
            elif type(rule) is AngleSep and rule.angle == 0:
                self._on_lanes(self.caps, rule.satellites, (1, rule.gap))
            elif type(rule) is AngleSep:
                self._on_lanes(self.angles, rule.satellites, (to_units(rule.angle), rule.gap))
            elif type(rule) is Require:
                self.required[self.numbers[rule.task]] = True
            else:
                self.others.append(rule)

    def _separation(self, rule: Sep) -> None:
        first, second = rule.first, rule.second
        lanes = self.table.lanes_named(rule.satellites) if rule.satellites else (EVERY_LANE,)
        if first is not ANY and second is not ANY:
            for lane in lanes:
                self.pairs[lane] += self.numbers[first], self.numbers[second], rule.gap
        elif named := rule.task_names():
            for lane in lanes:
                self.around[lane].append((self.numbers[named[0]], rule.gap))
        else:
            self._on_lanes(self.caps, rule.satellites, (1, rule.gap))

    def _on_lanes(
        self, kind: dict[int, list[tuple[int, int]]], on: tuple[str, ...], entry: tuple[int, int]
    ) -> None:
        for lane in self.table.lanes_named(on):
            kind[lane].append(entry)


def _columns(pairs: list[tuple[int, int]], horizon: int) -> tuple[Ints, Ints]:
    keys, gaps = np.array(pairs, dtype=np.int64).T
    return keys, np.minimum(gaps, horizon)


def _cap_implies(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return one[0] * -(-other[1] // one[1]) <= other[0]


def strongest(caps: Iterable[tuple[int, int]]) -> Caps:
    """Without the caps that another implies, by rising limit."""
    kept: list[tuple[int, int]] = []
    for cap in sorted(set(caps), key=lambda cap: (cap[0], -cap[1])):
        if not any(_cap_implies(earlier, cap) for earlier in kept):
            kept.append(cap)
    return tuple(kept)


def spacing_of(caps: Caps) -> int:
    """The gap that these caps put between any two tasks."""
    return caps[0][1] if caps and caps[0][0] == 1 else 0


def timed_rows(table: PlacementTable, rules: Iterable[Rule], clock: Clock) -> Iterator[Row]:
    for rule in rules:
        clock.check()
        for row in rule.rows(table):
            clock.check()
            yield row


def _without_dead_entries(placements: int, rows: Rows) -> tuple[Bools, Rows]:
    """The placements that break no row alone, and the rows that can still bind."""
    usable = np.ones(placements, dtype=bool)
    if not len(rows):
        return usable, rows
    room = rows.limits - rows.sums(np.minimum(rows.weights, 0))
    usable[rows.columns[rows.weights > np.maximum(room[rows.owners], 0)]] = False
    return usable, binding_rows(rows, usable)


def binding_rows(rows: Rows, usable: Bools) -> Rows:
    rows = rows.with_entries(usable[rows.columns])
    return rows.take(np.flatnonzero(rows.sums(np.maximum(rows.weights, 0)) > rows.limits))
