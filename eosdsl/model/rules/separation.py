"""Separations: two tasks on one satellite must be some slots apart."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.angles import as_angle, to_units
from eosdsl.model.arrays import ranges
from eosdsl.model.pointing import Pointings
from eosdsl.model.rules.arguments import (
    SatellitesLike,
    SpanLike,
    TaskLike,
    as_satellite_names,
    as_span,
    as_task_or_any,
    on_text,
)
from eosdsl.model.rules.base import Clause, Layout, Rule, Template
from eosdsl.model.rules.forms import AngleGap, Form, Gap
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import ANY, Number, Wildcard, as_decimal, as_whole, name_text, number_text
from eosdsl.model.schedule import satellite_of
from eosdsl.model.window import Span


def _named_tasks(first: str | Wildcard, second: str | Wildcard) -> tuple[str, ...]:
    return tuple(task for task in (first, second) if task is not ANY)


def _as_pair(first: object, second: object) -> tuple[str | Wildcard, str | Wildcard]:
    pair = as_task_or_any(first), as_task_or_any(second)
    if pair[0] == pair[1] and pair[0] is not ANY:
        raise InputError(f"sep names {name_text(pair[0])} twice", "Name two different tasks.")
    return pair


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
        first, second = _as_pair(self.first, self.second)
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "gap", as_whole(self.gap, "a separation"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        pair = f"{name_text(self.first)}, {name_text(self.second)}"
        return f"sep({pair}, {self.gap}){on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return _named_tasks(self.first, self.second)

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
            accesses = [layout.scenario.access(name, layout.places[name]) for _, name in lane]
            ends = slots + [layout.scenario.task(name).duration for _, name in lane]
            earlier, later = ranges(numbers + 1, np.searchsorted(slots, ends + self.gap))
            angles = Pointings.of(accesses, numbers, slots).between(earlier, later)
            for pair in np.flatnonzero(angles >= to_units(self.angle))[:1]:
                return lane[earlier[pair]][1], lane[later[pair]][1]
        return None

    def forms(self) -> tuple[Form, ...]:
        return (AngleGap(to_units(self.angle), self.gap, self.satellites),)


@dataclass(frozen=True, slots=True)
class SepTemplate(Template):
    """Any matching pair may have a separation of its own, with a gap in `gaps`.

    With `by_angle`, all pairs share one unknown non-decreasing function of their angle.
    """

    first: str | Wildcard
    second: str | Wildcard
    gaps: Span
    by_angle: bool = False
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        first, second = _as_pair(self.first, self.second)
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        as_span(self.gaps, "a separation")
        if self.by_angle and self.task_names():
            raise InputError("'by angle' covers every pair", "Write sep(*, *, ...) by angle.")

    def __str__(self) -> str:
        text = f"sep({name_text(self.first)}, {name_text(self.second)}, {self.gaps})"
        return f"{text}{' by angle' if self.by_angle else ''}{on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return _named_tasks(self.first, self.second)

    def needs_angles(self) -> bool:
        return self.by_angle

    def admits(self, form: Form) -> bool:
        if isinstance(form, Gap):
            return form.slots in self.gaps and set(self.task_names()) <= set(form.tasks)
        return isinstance(form, AngleGap) and form.slots in self.gaps and not self.task_names()


def sep(
    first: TaskLike | Wildcard,
    second: TaskLike | Wildcard,
    gap: SpanLike,
    *,
    by_angle: bool = False,
    from_angle: Number | None = None,
    on: SatellitesLike = (),
) -> Sep | AngleSep | SepTemplate:
    """A separation; a template if `gap` is a span or ANY, or with `by_angle`.

    With `from_angle` it binds the pairs whose angles differ by that many degrees or more.
    """
    pair, satellites = (as_task_or_any(first), as_task_or_any(second)), as_satellite_names(on)
    open_ended = by_angle or isinstance(gap, Span | Wildcard)
    if from_angle is not None:
        if open_ended or pair != (ANY, ANY):
            cause = "'from angle' covers every pair, with one gap"
            raise InputError(cause, "Write, for example, sep(*, *, 3) from angle 15.")
        angle = as_decimal(from_angle, "a difference of angles")
        return AngleSep(as_whole(gap, "a separation"), angle, satellites)
    if open_ended:
        return SepTemplate(*pair, as_span(gap, "a separation"), by_angle, satellites)
    return Sep(*pair, as_whole(gap, "a separation"), satellites)


def _read(first: Any, second: Any, gap: SpanLike, word: str | None, *rest: Any) -> Clause:
    angle, on = rest[1] if word == "from" else None, rest[-1]
    return sep(first, second, gap, by_angle=word == "by", from_angle=angle, on=on)


_GRAMMAR = '"(" task_or_any "," task_or_any "," values ")" [BY ANGLE | FROM ANGLE number] on'
register(Syntax("sep", _GRAMMAR, _read, "sep(A, B, 3)"))
register(Syntax("no_overlap", '"(" ")"', NoOverlap, "no_overlap()"))
