"""Separations: two tasks on one satellite must be some slots apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.placements import ranges
from eosdsl.model.pointing import Pointings, as_angle, to_units
from eosdsl.model.rules.base import (
    Layout,
    Row,
    Rule,
    as_satellite_names,
    as_task_or_any,
    on_text,
    stretch_rows,
)
from eosdsl.model.scalars import ANY, Wildcard, as_whole, name_text, number_text
from eosdsl.model.schedule import satellite_of, slot_of

if TYPE_CHECKING:
    from eosdsl.model.placements import PlacementTable


def named_tasks(first: str | Wildcard, second: str | Wildcard) -> tuple[str, ...]:
    return tuple(task for task in (first, second) if task is not ANY)


def as_pair(first: object, second: object) -> tuple[str | Wildcard, str | Wildcard]:
    pair = as_task_or_any(first), as_task_or_any(second)
    if pair[0] == pair[1] and pair[0] is not ANY:
        raise InputError(f"sep names {name_text(pair[0])} twice", "Name two different tasks.")
    return pair


@dataclass(frozen=True, slots=True)
class Sep(Rule):
    """If both tasks are on one satellite, their slots differ by `gap` or more."""

    first: str | Wildcard
    second: str | Wildcard
    gap: int
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        first, second = as_pair(self.first, self.second)
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "gap", as_whole(self.gap, "a separation"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        pair = f"{name_text(self.first)}, {name_text(self.second)}"
        return f"sep({pair}, {self.gap}){on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return named_tasks(self.first, self.second)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        if self.first is not ANY and self.second is not ANY:
            here, there = layout.places.get(self.first), layout.places.get(self.second)
            if here is None or there is None or abs(slot_of(here) - slot_of(there)) >= self.gap:
                return None
            satellite = satellite_of(here)
            applies = not self.satellites or satellite in self.satellites
            together = applies and satellite == satellite_of(there)
            return (self.first, self.second) if together else None
        named = set(self.task_names())
        # A task's closest companion is next to it in time.
        for lane in layout.lanes(self.satellites):
            for (slot, task), (next_slot, next_task) in pairwise(lane):
                if next_slot - slot < self.gap and named <= {task, next_task}:
                    return task, next_task
        return None

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        named = self.task_names()
        if not named:
            yield from stretch_rows(table, np.arange(len(table)), self.satellites, 1, self.gap)
            return
        others = named[1:] or (task.name for task in table.instance.tasks if task.name != named[0])
        for other in others:
            both = np.concatenate([table.of_task(named[0]), table.of_task(other)])
            yield from stretch_rows(table, both, self.satellites, 1, self.gap)


@dataclass(frozen=True, slots=True)
class AngleSep(Rule):
    """Tasks on one satellite whose angles differ by `angle` or more are `gap` or more apart."""

    gap: int
    angle: Decimal
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", as_whole(self.gap, "a separation"))
        object.__setattr__(self, "angle", as_angle(self.angle, "a difference of angles", 720))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.angle < 0:
            raise InputError(f"a difference of angles is {self.angle}", "Give 0 or more.")

    def __str__(self) -> str:
        angle = number_text(self.angle)
        return f"sep(*, *, {self.gap}) from angle {angle}{on_text(self.satellites)}"

    def needs_angles(self) -> bool:
        return True

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            slots = np.array([slot for slot, _ in lane])
            numbers = np.arange(len(lane))
            accesses = [layout.instance.access(name, layout.places[name]) for _, name in lane]
            earlier, later = ranges(numbers + 1, np.searchsorted(slots, slots + self.gap))
            angles = Pointings.of(accesses, numbers, slots).between(earlier, later)
            for pair in np.flatnonzero(angles >= to_units(self.angle))[:1]:
                return lane[earlier[pair]][1], lane[later[pair]][1]
        return None

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        order = table.by_time[
            np.isin(table.lane[table.by_time], table.lanes_named(self.satellites))
        ]
        times = table.time[order]
        stops = np.searchsorted(times, times + min(self.gap, table.instance.horizon))
        for position, placement in enumerate(order):
            close = order[position + 1 : stops[position]]
            close = close[table.pointings.between(placement, close) >= to_units(self.angle)]
            for task in set(table.task[close].tolist()) - {table.task[placement]}:
                yield Row(np.append(close[table.task[close] == task], placement), 1)
