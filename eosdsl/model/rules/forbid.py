"""Forbidden combinations of placements, and refused tasks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import SatellitesLike, TaskLike, as_satellite_names, on_text
from eosdsl.model.rules.base import Clause, Layout, Rule, Template
from eosdsl.model.rules.forms import Form, LinearRow
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import ANY, Wildcard, name_text
from eosdsl.model.scenario import Scenario
from eosdsl.model.schedule import Placement, Schedule, satellite_of, slot_of
from eosdsl.model.task import Task, as_place, as_task_name


@dataclass(frozen=True, slots=True)
class Forbid(Rule):
    """These placements never all occur together."""

    places: Schedule

    is_prohibition = True

    def __post_init__(self) -> None:
        if not self.places:
            raise InputError("forbid names no task", "Write, for example, forbid(A at 2, B at 5).")

    def __str__(self) -> str:
        parts = (
            f"{name_text(name)} at {slot_of(place)}"
            + on_text((place.satellite,) if isinstance(place, Placement) else ())
            for name, place in self.places.items()
        )
        return f"forbid({', '.join(parts)})"

    def task_names(self) -> tuple[str, ...]:
        return tuple(self.places)

    scope = task_names

    def satellite_names(self) -> tuple[str, ...]:
        return tuple(filter(None, map(satellite_of, self.places.values())))

    def check(self, scenario: Scenario) -> None:
        for name, place in self.places.items():
            scenario.access(name, place)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        present = all(layout.places.get(name) == place for name, place in self.places.items())
        return tuple(self.places) if present else None

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        found = [table.find(name, place) for name, place in self.places.items()]
        if None not in found:
            yield LinearRow(np.array(found, dtype=np.int64), len(found) - 1)


@dataclass(frozen=True, slots=True)
class Refusal(Rule):
    """This task is never placed, on these satellites or on any."""

    task: str
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "task", as_task_name(self.task))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        return f"forbid({name_text(self.task)}){on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return (self.task,)

    scope = task_names

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        place, lanes = layout.places.get(self.task), self.satellites or layout.scenario.lanes
        is_here = place is not None and satellite_of(place) in lanes
        return (self.task,) if is_here else None

    def rows(self, table: PlacementTable) -> Iterator[LinearRow]:
        own = table.of_task(self.task)
        if len(own := own[np.isin(table.lane[own], table.lanes_named(self.satellites))]):
            yield LinearRow(own, 0)

    def as_template(self) -> Template:
        return RefusalTemplate(self.task, self.satellites)


@dataclass(frozen=True, slots=True)
class RefusalTemplate(Template):
    """This task, or with ANY each task, may be refused wherever a design would place it."""

    task: str | Wildcard
    satellites: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"forbid({name_text(self.task)}){on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return () if self.task is ANY else (self.task,)

    def admits(self, form: Form) -> bool:
        return False

    def admits_rule(self, rule: Rule, scenario: Scenario) -> bool:
        return isinstance(rule, Refusal) and self.task in (ANY, rule.task)


@dataclass(frozen=True, slots=True)
class ForbidTemplate(Template):
    """Any set of placements may be forbidden. All that it assumes is that more would be too."""

    satellites: tuple[str, ...] = field(default=(), init=False)

    def __str__(self) -> str:
        return "forbid(*, *)"

    def admits(self, form: Form) -> bool:
        return True

    def admits_rule(self, rule: Rule, scenario: Scenario) -> bool:
        return rule.survives_drops(scenario)


def forbid(
    places: Mapping[str, object] | Mapping[Task, object] | TaskLike | Wildcard,
    more: Wildcard | None = None,
    *,
    on: SatellitesLike = (),
) -> Forbid | Refusal | RefusalTemplate | ForbidTemplate:
    """Forbid a combination, given as task → slot, or task → (satellite, slot); or one task.

    `forbid(ANY)` is the template of refused tasks, and `forbid(ANY, ANY)` that of combinations.
    """
    satellites = as_satellite_names(on)
    is_open = places is ANY and more is ANY
    if more is not None and not is_open:
        raise InputError(
            "forbid was given two things", 'Give one task, or a mapping such as {"A": 2}.'
        )
    if satellites and (is_open or isinstance(places, Mapping)):
        raise InputError("a combination takes no 'on'", "Give each place its satellite.")
    if is_open:
        return ForbidTemplate()
    if places is ANY:
        return RefusalTemplate(ANY, satellites)
    if isinstance(places, str | Task):
        return Refusal(as_task_name(places), satellites)
    if not isinstance(places, Mapping):
        raise InputError(
            f"forbid was given {places!r}", 'Give a mapping, such as {"A": 2}, or one task.'
        )
    return Forbid(Schedule((as_task_name(task), as_place(at)) for task, at in places.items()))


def read_forbid(*items: Any) -> Clause:
    """The clause from the items of its text: a task and its satellites, stars, or placements."""
    if not isinstance(items[0], tuple):
        return forbid(*items) if items[1] is ANY else forbid(items[0], on=items[1])
    if len(dict(items)) < len(items):
        raise InputError("forbid names a task twice", "A task has one place; keep one.")
    return forbid(dict(items))


_GRAMMAR = '"(" (placement ("," placement)* ")" | task_or_any ")" on | any "," any ")")'
register(Syntax("forbid", _GRAMMAR, read_forbid, "forbid(A at 2, B at 5)"))
