"""Forbidden combinations of placements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.rules.base import Layout, Row, Rule, as_satellite_names, as_task_name, on_text
from eosdsl.model.scalars import as_whole, name_text
from eosdsl.model.schedule import Place, Placement, Schedule, satellite_of, slot_of
from eosdsl.model.task import Task

if TYPE_CHECKING:
    from eosdsl.model.instance import Instance
    from eosdsl.model.placements import PlacementTable


@dataclass(frozen=True, slots=True)
class Forbid(Rule):
    """These placements never all occur together."""

    places: Schedule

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

    def satellite_names(self) -> tuple[str, ...]:
        return tuple(filter(None, map(satellite_of, self.places.values())))

    def check(self, instance: "Instance") -> None:
        for name, place in self.places.items():
            instance.access(name, place)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        present = all(layout.places.get(name) == place for name, place in self.places.items())
        return tuple(self.places) if present else None

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        found = [table.find(name, place) for name, place in self.places.items()]
        if None not in found:
            yield Row(np.array(found, dtype=np.int64), len(found) - 1)


def as_place(place: object) -> Place:
    if isinstance(place, tuple | list) and len(place) == 2:
        return Placement(as_satellite_names([place[0]])[0], as_whole(place[1], "a slot"))
    return as_whole(place, "a slot")


def forbid(places: Mapping[str, object] | Mapping[Task, object]) -> Forbid:
    """Forbid a combination, given as task → slot, or task → (satellite, slot)."""
    if not isinstance(places, Mapping):
        raise InputError(f"forbid was given {places!r}", 'Give a mapping, such as {"A": 2}.')
    return Forbid(Schedule((as_task_name(task), as_place(at)) for task, at in places.items()))
