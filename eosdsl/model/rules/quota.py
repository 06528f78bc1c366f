"""Quotas: how many tasks may start in one given stretch of slots."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.arrays import NOTHING, Ints, Placements
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import (
    EVERY_VALUE,
    SatellitesLike,
    SpanLike,
    as_range,
    as_satellite_names,
    as_slots,
    as_span,
    on_text,
)
from eosdsl.model.rules.base import Clause, Layout, Rule, Template
from eosdsl.model.rules.forms import Capacity, Form, LinearRow
from eosdsl.model.rules.resources.as_quotas import bars_one_image, draws_by_duration
from eosdsl.model.rules.resources.budget import Budget
from eosdsl.model.rules.resources.store import Store
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import Wildcard, as_whole
from eosdsl.model.scenario import Scenario
from eosdsl.model.window import Span


@dataclass(frozen=True, slots=True)
class Quota(Rule):
    """At most `limit` tasks start in these `slots`, on each satellite. With 0 it is a blackout.

    With `lasting`, a duration for each of `limit + 1` tasks, it bars only tasks as long as those.
    """

    limit: int
    slots: Span
    satellites: tuple[str, ...] = ()
    lasting: tuple[int, ...] = ()
    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "limit", as_whole(self.limit, "a quota's limit", least=0))
        object.__setattr__(self, "slots", as_slots(self.slots, "a quota"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        lasting = sorted(as_whole(one, "a duration", least=0) for one in self.lasting)[::-1]
        if lasting and len(lasting) != self.limit + 1:
            cause = f"a quota of {self.limit} has the wrong number of durations: {len(lasting)}"
            raise InputError(cause, f"Give {self.limit + 1}: those of the tasks that are too many.")
        object.__setattr__(self, "lasting", tuple(lasting) if any(lasting) else ())

    def __str__(self) -> str:
        lasting = f" lasting {', '.join(map(str, self.lasting))}" if self.lasting else ""
        return f"quota({self.limit}, {self.slots}){lasting}{on_text(self.satellites)}"

    @property
    def counts(self) -> dict[int, int]:
        """It is broken where, for each duration, so many tasks are at least that long."""
        return {one: number for number, one in enumerate(self.lasting, 1)} or {0: self.limit + 1}

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            inside = tuple(name for slot, name in lane if slot in self.slots)
            if len(inside) > self.limit and (blamed := self._too_many(layout.scenario, inside)):
                return blamed
        return None

    def _too_many(self, scenario: Scenario, names: tuple[str, ...]) -> tuple[str, ...]:
        """Of more tasks than the limit, those long enough to count, if they break the rule."""
        if not self.lasting:
            return names
        durations = {name: scenario.task(name).duration for name in names}
        pairs = zip(sorted(durations.values(), reverse=True), self.lasting, strict=False)
        if any(own < least for own, least in pairs):
            return ()
        return tuple(name for name in names if durations[name] >= self.lasting[-1])

    def _limits(self, table: PlacementTable) -> Iterator[list[tuple[Placements, int]]]:
        """For each satellite where it can be broken: limits on placements, of which one holds."""
        for lane in table.lanes_named(self.satellites):
            own, slots = table.on_lane(lane), self.slots.up_to(0)
            own = np.sort(own[slice(*table.slot[own].searchsorted([slots.start, slots.stop]))])
            durations = table.scenario.durations[table.task[own]]
            limits = [(own[durations >= one], count - 1) for one, count in self.counts.items()]
            if all(len(np.unique(table.task[some])) > most for some, most in limits):
                yield limits

    def columns(self, table: PlacementTable) -> Ints:
        if len(self.counts) == 1:
            return NOTHING
        return np.ones(sum(map(len, self._limits(table))), dtype=np.int64)

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        column = len(table)
        for limits in self._limits(table):
            if len(limits) == 1:
                yield LinearRow(*limits[0])
                continue
            lifted = np.arange(column, column := column + len(limits))
            yield LinearRow(lifted, len(limits) - 1)
            for (some, most), lifts in zip(limits, lifted.tolist(), strict=True):
                weights = np.append(np.ones_like(some), most - len(np.unique(table.task[some])))
                yield LinearRow(np.append(some, lifts), most, weights)

    def as_template(self) -> Template:
        return QuotaTemplate(Span(self.limit, self.limit), self.slots, self.satellites)


@dataclass(frozen=True, slots=True)
class QuotaTemplate(Template):
    """Each satellite may have any quotas with a limit in `limits`, on stretches within `slots`."""

    limits: Span
    slots: Span
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        as_span(self.slots, "a quota's range of slots")

    def __str__(self) -> str:
        return f"quota({self.limits}, {self.slots}){on_text(self.satellites)}"

    def admits(self, form: Form) -> bool:
        is_always = self.slots == EVERY_VALUE
        return isinstance(form, Capacity) and form.limit in self.limits and is_always

    def admits_rule(self, rule: Rule, scenario: Scenario) -> bool:
        if isinstance(rule, Quota):
            return rule.limit in self.limits and self._covers(rule.slots, scenario)
        if not isinstance(rule, Budget | Store) or not self._covers(EVERY_VALUE, scenario):
            return False
        # A limit of as many tasks as there are bars nothing.
        needed = range(1, len(scenario.tasks))
        return all(limit in self.limits for limit in needed) and all(
            draws_by_duration(rule, scenario, lane)
            and (0 in self.limits or not bars_one_image(rule, scenario, lane))
            for lane in filter(self.applies_on, rule.satellites or scenario.lanes)
        )

    def _covers(self, slots: Span, scenario: Scenario) -> bool:
        last = min(slots.high or scenario.horizon, scenario.horizon)
        return slots.low > last or (slots.low in self.slots and last in self.slots)


def quota(
    limit: SpanLike | range,
    slots: Span | range | int | Wildcard,
    *,
    lasting: Iterable[int] = (),
    on: SatellitesLike = (),
) -> Quota | QuotaTemplate:
    """At most `limit` tasks start in these slots, on each satellite.

    It is a template if the limit is a span, or if either is ANY.
    """
    stretch, satellites = as_range(slots, "a quota's range of slots"), as_satellite_names(on)
    if not isinstance(lasting, Iterable):
        raise InputError(f"a quota's durations are {lasting!r}", "Give a list, such as [3, 1].")
    if not isinstance(limit, Span | range | Wildcard) and stretch.high is not None:
        return Quota(limit, stretch, satellites, tuple(lasting))
    if tuple(lasting):
        raise InputError("a template lists durations", "Leave out 'lasting'.")
    return QuotaTemplate(as_range(limit, "a quota's limit"), stretch, satellites)


def _read(limit: SpanLike, slots: Any, *rest: Any) -> Clause:
    return quota(limit, slots, lasting=[one for one in rest if isinstance(one, int)], on=rest[-1])


_GRAMMAR = '"(" values "," values ")" [LASTING whole ("," whole)*] on'
register(Syntax("quota", _GRAMMAR, _read, "quota(2, 60..70)"))
