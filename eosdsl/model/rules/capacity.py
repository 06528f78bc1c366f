"""Capacities: how many tasks fit in a stretch of slots."""

from dataclasses import dataclass

from eosdsl.model.rules.arguments import (
    SatellitesLike,
    SpanLike,
    as_satellite_names,
    as_span,
    on_text,
)
from eosdsl.model.rules.base import Layout, Rule, Template
from eosdsl.model.rules.forms import Capacity, Form
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import Wildcard, as_whole
from eosdsl.model.window import Span


@dataclass(frozen=True, slots=True)
class Cap(Rule):
    """At most `limit` tasks in any `width` consecutive slots of one satellite."""

    limit: int
    width: int
    satellites: tuple[str, ...] = ()

    is_prohibition = True
    judges_each_satellite = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "limit", as_whole(self.limit, "a cap's limit"))
        object.__setattr__(self, "width", as_whole(self.width, "a cap's width"))
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))

    def __str__(self) -> str:
        return f"cap({self.limit}, {self.width}){on_text(self.satellites)}"

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        for lane in layout.lanes(self.satellites):
            for start in range(len(lane) - self.limit):
                if lane[start + self.limit][0] - lane[start][0] < self.width:
                    return tuple(name for _, name in lane[start : start + self.limit + 1])
        return None

    def forms(self) -> tuple[Form, ...]:
        return (Capacity(self.limit, self.width, self.satellites),)

    def as_template(self) -> Template:
        limits, widths = Span(self.limit, self.limit), Span(self.width, self.width)
        return CapTemplate(limits, widths, self.satellites)


@dataclass(frozen=True, slots=True)
class CapTemplate(Template):
    """There may be any number of caps with a limit in `limits` and a width in `widths`."""

    limits: Span
    widths: Span
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        as_span(self.limits, "a cap's limit")
        as_span(self.widths, "a cap's width")

    def __str__(self) -> str:
        return f"cap({self.limits}, {self.widths}){on_text(self.satellites)}"

    def admits(self, form: Form) -> bool:
        return (
            isinstance(form, Capacity) and form.limit in self.limits and form.width in self.widths
        )


def cap(limit: SpanLike, width: SpanLike, *, on: SatellitesLike = ()) -> Cap | CapTemplate:
    """At most `limit` tasks in any `width` consecutive slots; a template with a span or ANY."""
    satellites = as_satellite_names(on)
    if isinstance(limit, Span | Wildcard) or isinstance(width, Span | Wildcard):
        limits, widths = as_span(limit, "a cap's limit"), as_span(width, "a cap's width")
        return CapTemplate(limits, widths, satellites)
    return Cap(limit, width, satellites)


def _read(limit: SpanLike, width: SpanLike, on: tuple[str, ...]) -> Cap | CapTemplate:
    return cap(limit, width, on=on)


register(Syntax("cap", '"(" values "," values ")" on', _read, "cap(2, 10)"))
