"""Schedules: where each scheduled task is placed."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple


class Placement(NamedTuple):
    """A slot on one of several satellites."""

    satellite: str
    slot: int


# With one satellite a place is a plain slot.
Place = int | Placement


def slot_of(place: Place) -> int:
    return place.slot if isinstance(place, Placement) else place


def satellite_of(place: Place) -> str | None:
    """None for a plain slot."""
    return place.satellite if isinstance(place, Placement) else None


def place_at(satellite: str | None, slot: int) -> Place:
    return slot if satellite is None else Placement(satellite, slot)


class Schedule(Mapping[str, Place]):
    """A read-only, hashable mapping from the scheduled tasks' names to places, in time order."""

    __slots__ = ("_hash", "_places")

    def __init__(self, places: Mapping[str, Place] | Iterable[tuple[str, Place]] = ()) -> None:
        in_order = sorted(dict(places).items(), key=lambda item: (slot_of(item[1]), item[0]))
        self._places = dict(in_order)
        self._hash: int | None = None

    def __getitem__(self, name: str) -> Place:
        try:
            return self._places[name]
        except KeyError:
            if not isinstance(name, str):
                raise
            return self._places[unicodedata.normalize("NFC", name)]

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Schedule):
            return self._places == other._places
        return super().__eq__(other)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self._places.items()))
        return self._hash

    def __reduce__(self) -> tuple[type["Schedule"], tuple[dict[str, Place]]]:
        # Strings hash differently in each process, so the cached hash must not travel.
        return Schedule, (self._places,)

    def __repr__(self) -> str:
        return repr(self._places)

    def only(self, names: Iterable[str]) -> "Schedule":
        """The part of the schedule that holds these tasks."""
        return Schedule((name, self[name]) for name in names)
