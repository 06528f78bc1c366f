"""Templates: what the unknown rules may look like."""

from abc import abstractmethod
from dataclasses import dataclass

from eosdsl.errors import InputError
from eosdsl.model.rules import AngleSep, Cap, Clause, Rule, Sep
from eosdsl.model.rules.base import as_satellite_names, on_text
from eosdsl.model.rules.separation import as_pair, named_tasks
from eosdsl.model.scalars import ANY, Wildcard, name_text
from eosdsl.model.window import Span

EVERY_VALUE = Span(1, None)


class Template(Clause):
    __slots__ = ()
    satellites: tuple[str, ...]

    @abstractmethod
    def admits(self, rule: Rule) -> bool:
        """Whether the rule has this shape, whatever satellites it is on."""

    def applies_on(self, satellite: str | None) -> bool:
        return not self.satellites or satellite in self.satellites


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
        first, second = as_pair(self.first, self.second)
        object.__setattr__(self, "first", first)
        object.__setattr__(self, "second", second)
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        _check_positive(self.gaps, "a separation")
        if self.by_angle and self.task_names():
            raise InputError("'by angle' covers every pair", "Write sep(*, *, ...) by angle.")

    def __str__(self) -> str:
        text = f"sep({name_text(self.first)}, {name_text(self.second)}, {self.gaps})"
        return f"{text}{' by angle' if self.by_angle else ''}{on_text(self.satellites)}"

    def task_names(self) -> tuple[str, ...]:
        return named_tasks(self.first, self.second)

    def needs_angles(self) -> bool:
        return self.by_angle

    def admits(self, rule: Rule) -> bool:
        if isinstance(rule, Sep):
            return rule.gap in self.gaps and set(self.task_names()) <= set(rule.task_names())
        return isinstance(rule, AngleSep) and rule.gap in self.gaps and not self.task_names()


@dataclass(frozen=True, slots=True)
class CapTemplate(Template):
    """There may be any number of caps with a limit in `limits` and a width in `widths`."""

    limits: Span
    widths: Span
    satellites: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "satellites", as_satellite_names(self.satellites))
        _check_positive(self.limits, "a cap's limit")
        _check_positive(self.widths, "a cap's width")

    def __str__(self) -> str:
        return f"cap({self.limits}, {self.widths}){on_text(self.satellites)}"

    def admits(self, rule: Rule) -> bool:
        return isinstance(rule, Cap) and rule.limit in self.limits and rule.width in self.widths


def _check_positive(values: Span, what: str) -> None:
    if values.low < 1:
        raise InputError(f"{what} starts at {values.low}", "Give a whole number from 1 up.")


def as_template(clause: Clause) -> Template:
    """The clause itself, or the template that admits just this rule."""
    match clause:
        case Template():
            return clause
        case Sep(first, second, gap, satellites):
            return SepTemplate(first, second, Span(gap, gap), satellites=satellites)
        case Cap(limit, width, satellites):
            return CapTemplate(Span(limit, limit), Span(width, width), satellites)
    remedy = "The language holds sep and cap templates; put a sure rule in the known block."
    raise InputError(f"{clause} is not a template", remedy, subject=clause)


DEFAULT_LANGUAGE: tuple[Template, ...] = (
    SepTemplate(ANY, ANY, EVERY_VALUE),
    CapTemplate(EVERY_VALUE, EVERY_VALUE),
)
