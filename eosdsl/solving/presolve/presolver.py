"""Rules become arrays, without the vacuous and the dominated ones."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

import numpy as np

from eosdsl.model.agility import Agility
from eosdsl.model.arrays import Bools, Ints
from eosdsl.model.limits import MAX_HORIZON
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import (
    AngleGap,
    Capacity,
    Form,
    Gap,
    Group,
    QualifiedGap,
    Required,
    Rule,
    SlewGap,
)
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import Rows
from eosdsl.solving.presolve.compiled_rules import CompiledRules, spacing_of, strongest
from eosdsl.solving.presolve.extensions import Compiled, collect, rows_of
from eosdsl.solving.presolve.lags import binding_delays, long_lags
from eosdsl.solving.presolve.separations import EVERY_LANE, GapTable, Separations
from eosdsl.solving.presolve.splitting import components

_ByLane = dict[int, list[tuple[int, int]]]


class Presolver:
    """Compiles rules for one table, and keeps what does not change between calls."""

    def __init__(self, table: PlacementTable) -> None:
        self.table = table
        tasks = table.scenario.tasks
        self._first = np.array([task.window.first for task in tasks], dtype=np.int64)
        self._last = np.array([task.window.last for task in tasks], dtype=np.int64)
        self._durations = np.minimum(table.scenario.durations, table.scenario.horizon)
        self._rows: dict[Rule, list[Compiled]] = {}

    def compile(
        self, rules: Sequence[Rule], extras: Sequence[Compiled], clock: Clock
    ) -> CompiledRules:
        """`extras` are cuts, and the stocks of stores that are not among the rules."""
        table, horizon = self.table, self.table.scenario.horizon
        forms = _SortedForms(table, rules)
        lags = long_lags(table, forms.others)
        self._rows = {
            rule: self._rows.get(rule) or list(rows_of(table, [rule], clock))
            for rule in forms.others
            if rule not in lags
        }
        delays = binding_delays(table, lags.values())
        formless = rows, _, _ = collect(chain(*self._rows.values(), extras))
        everyone = self._between_everyone(forms)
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
            everyone,
            {lane: tuple(dict.fromkeys(own)) for lane, own in forms.slews.items()},
            {lane: tuple(dict.fromkeys(own)) for lane, own in forms.qualified.items()},
        )
        usable = _usable(len(table), rows)
        for lane, agilities in separations.slews.items():
            for agility in agilities:
                usable[table.on_lane(lane)[table.slews(lane, agility).too_early]] = False
        group = components(
            len(forms.required), *np.array(forms.partners, np.int64).reshape(-1, 2).T
        )
        required, others = forms.required, frozenset([*forms.others, *forms.grouping])
        if forms.partners:
            required = np.isin(group, group[required])
            unplaceable = np.bincount(table.task[usable], minlength=len(group)) == 0
            usable &= ~np.isin(group, group[unplaceable])[table.task]
        return CompiledRules(
            table, separations, caps, required, group, usable, others, *formless, delays
        ).restricted(usable)

    def _between_everyone(self, forms: "_SortedForms") -> dict[int, int]:
        """Gaps between all tasks become caps, which say all of it unless tasks have durations."""
        table, gaps = self.table, {}
        for lane in table.lanes_named(()):
            gap, shortest = min(forms.everyone[lane], table.scenario.horizon), 0
            if table.scenario.has_durations:
                gaps[lane] = gap
                shortest = int(table.duration[table.on_lane(lane)].min(initial=MAX_HORIZON))
            if gap + shortest:
                forms.caps[lane].append((1, gap + shortest))
        return gaps

    def _binding(self, triples: list[int], spacing: int) -> GapTable | None:
        """Without the pairs that their windows, or the gap between all tasks, keep apart."""
        one, other, gaps = np.array(triples, dtype=np.int64).reshape(-1, 3).T
        ends = self._last + self._durations
        apart = np.maximum(self._first[one] - ends[other], self._first[other] - ends[one])
        longer = np.maximum(self._durations[one], self._durations[other])
        binds = gaps > np.maximum(apart, spacing - longer)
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
        self.everyone: dict[int, int] = defaultdict(int)
        self.slews: dict[int, list[Agility]] = defaultdict(list)
        self.qualified: dict[int, list[QualifiedGap]] = defaultdict(list)
        self.partners: list[tuple[int, int]] = []
        self.grouping: list[Rule] = []
        self.others: list[Rule] = []
        for rule in rules:
            forms = rule.forms()
            for form in forms:
                self._add(form, rule)
            if not forms:
                self.others.append(rule)

    def _add(self, form: Form, rule: Rule) -> None:
        numbers = self._numbers
        match form:
            case Gap(tasks, gap, on) if tasks:
                for lane in self._table.lanes_named(on) if on else (EVERY_LANE,):
                    if len(tasks) == 2:
                        self.pairs[lane] += numbers[tasks[0]], numbers[tasks[1]], gap
                    else:
                        self.around[lane].append((numbers[tasks[0]], gap))
            case Gap(_, gap, on) | AngleGap(0, gap, on):
                for lane in self._table.lanes_named(on):
                    self.everyone[lane] = max(self.everyone[lane], gap)
            case SlewGap(agility, on):
                for lane in self._table.lanes_named(on):
                    self.slews[lane].append(agility)
            case QualifiedGap(slots=gap, satellites=on):
                for lane in self._table.lanes_named(on):
                    self.qualified[lane].append(
                        form._replace(slots=min(gap, self._table.scenario.horizon))
                    )
            case Group(tasks):
                self.partners += pairwise(numbers[name] for name in tasks)
                self.grouping.append(rule)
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
