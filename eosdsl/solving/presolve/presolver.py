"""Rules become arrays, without the vacuous and the dominated ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from eosdsl.model.arrays import Bools, Ints
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import AngleGap, Capacity, Form, Gap, LinearRow, Required, Rule
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import Rows
from eosdsl.solving.presolve.compiled_rules import CompiledRules, spacing_of, strongest
from eosdsl.solving.presolve.extensions import Extension, collect, rows_of
from eosdsl.solving.presolve.separations import EVERY_LANE, GapTable, Separations

_ByLane = dict[int, list[tuple[int, int]]]


class Presolver:
    """Compiles rules for one table, and keeps what does not change between calls."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        tasks = table.scenario.tasks
        self._first = np.array([task.window.first for task in tasks], dtype=np.int64)
        self._last = np.array([task.window.last for task in tasks], dtype=np.int64)
        self._rows: dict[Rule, list[LinearRow | Extension]] = {}

    def compile(
        self, rules: Sequence[Rule], cuts: Sequence[LinearRow], clock: Clock
    ) -> CompiledRules:
        table, horizon = self.table, self.table.scenario.horizon
        forms = _SortedForms(table, rules)
        self._rows = {
            rule: self._rows.get(rule) or list(rows_of(table, [rule], clock))
            for rule in forms.others
        }
        rows, extensions = collect(chain(*self._rows.values(), cuts))
        caps = {
            lane: strongest((limit, min(width, horizon)) for limit, width in caps)
            for lane, caps in forms.caps.items()
        }
        spacing = min(spacing_of(caps.get(lane, ())) for lane in table.lanes_named(()))
        pairs = {lane: self._binding(triples, spacing) for lane, triples in forms.pairs.items()}
        separations = Separations(
            table,
            {lane: gaps for lane, gaps in pairs.items() if gaps},
            {lane: GapTable.widest(*_columns(own, horizon)) for lane, own in forms.around.items()},
            {lane: GapTable.rising(*_columns(own, horizon)) for lane, own in forms.angles.items()},
        )
        usable, others = _usable(len(table), rows), frozenset(forms.others)
        return CompiledRules(
            table, separations, caps, forms.required, usable, others, rows, extensions
        ).restricted(usable)

    def _binding(self, triples: list[int], spacing: int) -> GapTable | None:
        """Without the pairs that their windows, or the gap between all tasks, keep apart."""
        one, other, gaps = np.array(triples, dtype=np.int64).reshape(-1, 3).T
        apart = np.maximum(
            self._first[one] - self._last[other], self._first[other] - self._last[one]
        )
        binds = gaps > np.maximum(apart, spacing)
        keys = np.minimum(one, other) * len(self._first) + np.maximum(one, other)
        gaps = np.minimum(gaps, self.table.scenario.horizon)
        return GapTable.widest(keys[binds], gaps[binds]) if binds.any() else None


class _SortedForms:
    """The forms of some rules, by kind and by lane, and the `others` that have none."""

    def __init__(self, table: PlacementTable, rules: Iterable[Rule]) -> None:
        self._table, self._numbers = table, table.scenario.task_numbers
        self.pairs: dict[int, list[int]] = defaultdict(list)
        self.around: _ByLane = defaultdict(list)
        self.angles: _ByLane = defaultdict(list)
        self.caps: _ByLane = defaultdict(list)
        self.required = np.zeros(len(self._numbers), dtype=bool)
        self.others: list[Rule] = []
        for rule in rules:
            forms = rule.forms()
            for form in forms:
                self._add(form)
            if not forms:
                self.others.append(rule)

    def _add(self, form: Form) -> None:
        numbers = self._numbers
        match form:
            case Gap(tasks, gap, on) if tasks:
                for lane in self._table.lanes_named(on) if on else (EVERY_LANE,):
                    if len(tasks) == 2:
                        self.pairs[lane] += numbers[tasks[0]], numbers[tasks[1]], gap
                    else:
                        self.around[lane].append((numbers[tasks[0]], gap))
            case Gap(_, gap, on) | AngleGap(0, gap, on):
                self._on_lanes(self.caps, on, (1, gap))
            case AngleGap(angle, gap, on):
                self._on_lanes(self.angles, on, (angle, gap))
            case Capacity(limit, width, on):
                self._on_lanes(self.caps, on, (limit, width))
            case Required(task):
                self.required[numbers[task]] = True

    def _on_lanes(self, kind: _ByLane, on: tuple[str, ...], entry: tuple[int, int]) -> None:
        for lane in self._table.lanes_named(on):
            kind[lane].append(entry)


def _columns(pairs: list[tuple[int, int]], horizon: int) -> tuple[Ints, Ints]:
    keys, gaps = np.array(pairs, dtype=np.int64).T
    return keys, np.minimum(gaps, horizon)


def _usable(placements: int, rows: Rows) -> Bools:
    """The placements that break no row alone."""
    usable = np.ones(placements, dtype=bool)
    if len(rows):
        room = rows.limits - rows.sums(np.minimum(rows.weights, 0))
        usable[rows.columns[rows.weights > np.maximum(room[rows.owners], 0)]] = False
    return usable
