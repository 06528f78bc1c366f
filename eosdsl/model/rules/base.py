"""What every kind of rule provides: its meaning on a schedule, its text and its linear rows."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from eosdsl.model.pointing import Ints
from eosdsl.model.scalars import ANY, Wildcard, as_name, name_text
from eosdsl.model.schedule import Place, satellite_of, slot_of
from eosdsl.model.task import Satellite, Task

if TYPE_CHECKING:
    from eosdsl.model.instance import Instance
    from eosdsl.model.placements import PlacementTable

TaskLike = Task | str
SatellitesLike = Satellite | str | tuple[Satellite | str, ...] | list[Satellite | str]


class Row(NamedTuple):
    """The weights (by default 1) of the chosen `placements` sum to `limit` or less."""

    placements: Ints
    limit: int
    weights: Ints | None = None


class Layout:
    """A schedule, indexed once for all the rules that judge it."""

    def __init__(self, instance: "Instance", schedule: Mapping[str, Place]) -> None:
        self.instance = instance
        self.places = dict(schedule)

    @cached_property
    def _lanes(self) -> dict[str | None, list[tuple[int, str]]]:
        lanes: dict[str | None, list[tuple[int, str]]] = {}
        for name, place in self.places.items():
            lanes.setdefault(satellite_of(place), []).append((slot_of(place), name))
        return {satellite: sorted(lane) for satellite, lane in lanes.items()}

    def lanes(self, satellites: tuple[str, ...]) -> Iterator[list[tuple[int, str]]]:
        """The (slot, task) pairs in time order on each named satellite, or on each of all."""
        for satellite, lane in self._lanes.items():
            if not satellites or satellite in satellites:
                yield lane


class Clause(ABC):
    """A line of a block: a rule or a template. `str` gives its text."""

    __slots__ = ()

    @abstractmethod
    def __str__(self) -> str: ...

    def task_names(self) -> tuple[str, ...]:
        return ()

    def satellite_names(self) -> tuple[str, ...]:
        names: tuple[str, ...] = getattr(self, "satellites", ())
        return names

    def needs_angles(self) -> bool:
        return False

    def check(self, instance: "Instance") -> None:  # noqa: B027
        """Raise InputError for a fault that only this kind can have."""


class Rule(Clause):
    __slots__ = ()

    @abstractmethod
    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        """Tasks that together break this rule, or None where it holds."""

    @abstractmethod
    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        """Rows that hold just when the rule does, given that no task is placed twice."""


def as_task_name(task: object) -> str:
    return task.name if isinstance(task, Task) else as_name(task, "a task's name")


def as_task_or_any(task: object) -> str | Wildcard:
    return ANY if task is ANY else as_task_name(task)


def as_satellite_names(on: object) -> tuple[str, ...]:
    if on == ():
        return ()
    several = on if isinstance(on, tuple | list) else (on,)
    names = (s.name if isinstance(s, Satellite) else s for s in several)
    return tuple(dict.fromkeys(as_name(name, "a satellite's name") for name in names))


def on_text(satellites: tuple[str, ...]) -> str:
    return f" on {', '.join(map(name_text, satellites))}" if satellites else ""


def stretch_rows(
    table: "PlacementTable", placements: Ints, satellites: tuple[str, ...], limit: int, width: int
) -> Iterator[Row]:
    """At most `limit` of these placements in any `width` consecutive slots of a lane."""
    if satellites:
        placements = placements[np.isin(table.lane[placements], table.lanes_named(satellites))]
    placements = table.in_time_order(placements)
    times = table.time[placements]
    openings, starts = np.unique(times, return_index=True)
    stops = np.searchsorted(times, openings + min(width, table.instance.horizon))
    # A stretch that ends where the one before it does lies inside that one.
    maximal = np.diff(stops, prepend=0) > 0
    for start, stop in zip(starts[maximal], stops[maximal], strict=True):
        members = placements[start:stop]
        if len(members) > limit and len(set(table.task[members].tolist())) > limit:
            yield Row(members, limit)
