"""Forbidden combinations of placements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.arguments import on_text
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import LinearRow
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import name_text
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


def forbid(places: Mapping[str, object] | Mapping[Task, object]) -> Forbid:
    """Forbid a combination, given as task → slot, or task → (satellite, slot)."""
    if not isinstance(places, Mapping):
        raise InputError(f"forbid was given {places!r}", 'Give a mapping, such as {"A": 2}.')
    return Forbid(Schedule((as_task_name(task), as_place(at)) for task, at in places.items()))


def read_forbid(*placements: tuple[str, object]) -> Forbid:
    """The rule from the pairs of task and place in its text."""
    if len(dict(placements)) < len(placements):
        raise InputError("forbid names a task twice", "A task has one place; keep one.")
    return forbid(dict(placements))


_GRAMMAR = '"(" placement ("," placement)* ")"'
register(Syntax("forbid", _GRAMMAR, read_forbid, "forbid(A at 2, B at 5)"))
