"""Separations: two tasks on one satellite must be some slots apart."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.agility import FRAMES
from eosdsl.model.angles import as_angle, to_units
from eosdsl.model.arrays import Ints, ranges
from eosdsl.model.pointing import PITCH, as_measure, check_measures
from eosdsl.model.rules.arguments import (
    as_satellite_names,
    as_slots,
    on_text,
)
from eosdsl.model.rules.base import Layout, Rule, Template
from eosdsl.model.rules.forms import AngleGap, Form, Gap, QualifiedGap
from eosdsl.model.rules.sep_template import WIDEST_TOLERANCE, SepTemplate, as_pair, named_tasks
from eosdsl.model.scalars import ANY, Wildcard, as_whole, name_text, number_text
from eosdsl.model.scenario import Scenario
from eosdsl.model.schedule import satellite_of
from eosdsl.model.window import Span


def near_pairs(layout: Layout, lane: list[tuple[int, str]], gap: int) -> tuple[Ints, Ints]:
    """The numbers in a lane of the pairs with less clearance than the gap."""
    slots = np.array([slot for slot, _ in lane])
    ends = np.array([layout.end_of(name) for _, name in lane])
    return ranges(np.arange(len(lane)) + 1, slots.searchsorted(ends + gap))


def as_distinct_measures(names: Iterable[object]) -> tuple[str, ...]:
    measures = tuple(map(as_measure, names))
    if len(set(measures)) < len(measures):
        raise InputError("sep names a measure twice", "Keep one.")
    return measures


def _as_difference(angle: object, largest: int = 720) -> Decimal:
    degrees = as_angle(angle, "a difference of angles", largest)
    if degrees < 0:
        raise InputError(f"a difference of angles is {degrees}", "Give 0 or more.")
    return degrees


@dataclass(frozen=True, slots=True)
class Sep(Rule):
    """If both tasks are on one satellite, one starts `gap` or more slots after the other ends."""

    first: str | Wildcard
    second: str | Wildcard
    gap: int
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    judges_each_satellite = True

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
        named = self.task_names()
        if not all(name in layout.places for name in named):
            return None
        if not named:
            return layout.closer_than(self.gap, self.satellites)
        satellite = satellite_of(layout.places[named[0]])
        if self.satellites and satellite not in self.satellites:
            return None
        for other in named[1:] or layout.places:
            is_beside = other != named[0] and satellite_of(layout.places[other]) == satellite
            if is_beside and layout.clearance(named[0], other) < self.gap:
                return self.scope() or tuple(sorted((named[0], other), key=layout.start_of))
        return None

    def scope(self) -> tuple[str, ...] | None:
        return None if self.first is ANY or self.second is ANY else (self.first, self.second)

    def forms(self) -> tuple[Form, ...]:
        return (Gap(self.scope() or self.task_names(), self.gap, self.satellites),)

    def as_template(self) -> Template:
        return SepTemplate(
            self.first, self.second, Span(self.gap, self.gap), False, self.satellites
        )


@dataclass(frozen=True, slots=True)
class NoOverlap(Rule):
    """A satellite takes one image at a time. It holds wherever tasks have durations, unwritten."""

    is_prohibition = True
    judges_each_satellite = True

    def __str__(self) -> str:
        return "no_overlap()"

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        return layout.closer_than(0, ())

    def forms(self) -> tuple[Form, ...]:
        return (Gap((), 0),)


@dataclass(frozen=True, slots=True)
class AngleSep(Rule):
    """Tasks on one satellite whose angles differ by `angle` or more are `gap` or more apart."""

    gap: int
    angle: Decimal
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "gap", as_whole(self.gap, "a separation"))
        object.__setattr__(self, "angle", _as_difference(self.angle))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        angle = number_text(self.angle)
        return f"sep(*, *, {self.gap}) from angle {angle}{on_text(self.satellites)}"

    def needs_angles(self) -> bool:
        return True

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            earlier, later = near_pairs(layout, lane, self.gap)
            angles = layout.angles(lane, PITCH).between(earlier, later)
            for pair in np.flatnonzero(angles >= to_units(self.angle))[:1]:
                return lane[earlier[pair]][1], lane[later[pair]][1]
        return None

    def forms(self) -> tuple[Form, ...]:
        return (AngleGap(to_units(self.angle), self.gap, self.satellites),)


@dataclass(frozen=True, slots=True)
class QualifiedSep(Rule):
    """A `Sep` for just the pairs that start in the slots `during`, and reach all the `angles`.

    Each of those is a measure and its degrees.
    """

    first: str | Wildcard
    second: str | Wildcard
    gap: int
    angles: tuple[tuple[str, Decimal], ...] = ()
    during: Span | None = None
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        first, second = as_pair(self.first, self.second)
        largest = 720 + 2 * WIDEST_TOLERANCE  # a learned angle has that margin
        measures = as_distinct_measures(name for name, _ in self.angles)
        degrees = (_as_difference(angle, largest) for _, angle in self.angles)
        angles = tuple(zip(measures, degrees, strict=True))
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "gap", as_whole(self.gap, "a separation"))
        object.__setattr__(self, "angles", angles)
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        if self.during is not None:
            object.__setattr__(self, "during", as_slots(self.during, "a separation"))
        elif not angles:
            raise InputError("a separation has neither angles nor slots", "Use Sep.")

    def __str__(self) -> str:
        text = f"sep({name_text(self.first)}, {name_text(self.second)}, {self.gap})"
        angles = " and ".join(f"{number_text(angle)} as {name}" for name, angle in self.angles)
        text += f" from angle {angles}" if angles else ""
        return text + (f" in {self.during}" if self.during else "") + on_text(self.satellites)

    def task_names(self) -> tuple[str, ...]:
        return named_tasks(self.first, self.second)

    def needs_angles(self) -> bool:
        return any(name not in FRAMES for name, _ in self.angles)

    def check(self, scenario: Scenario) -> None:
        check_measures(scenario, dict(self.angles), self.satellites)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        named = set(self.task_names())
        for lane in layout.lanes(self.satellites):
            earlier, later = near_pairs(layout, lane, self.gap)
            is_bound = np.ones(len(earlier), dtype=bool)
            if self.during:
                is_inside = np.array([slot in self.during for slot, _ in lane])
                is_bound = is_inside[earlier] & is_inside[later]
            for name, angle in self.angles if is_bound.any() else ():
                is_bound &= layout.angles(lane, name).between(earlier, later) >= to_units(angle)
            for one, other in zip(earlier[is_bound], later[is_bound], strict=True):
                if named <= {*(pair := (lane[one][1], lane[other][1]))}:
                    return pair
        return None

    def forms(self) -> tuple[Form, ...]:
        angles = tuple((name, to_units(angle)) for name, angle in self.angles)
        during = (self.during.low, self.during.up_to(0)[-1]) if self.during else None
        return (QualifiedGap(self.task_names(), self.gap, angles, during, self.satellites),)
