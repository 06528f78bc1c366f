"""An instance: tasks, the rules known to hold, and the language of those that are not."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, fields
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from eosdsl.model.agility import SlewDraw
from eosdsl.model.display import VIEWS
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import (
    CapTemplate,
    Layout,
    NoOverlap,
    QuotaTemplate,
    RefusalTemplate,
    Required,
    Rule,
    SepTemplate,
    Template,
)
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.rules.base import as_template
from eosdsl.model.scalars import ANY, as_decimal, as_whole
from eosdsl.model.scenario import Scenario, as_utc
from eosdsl.model.schedule import Place, Schedule
from eosdsl.model.task import Satellite, Task, as_place
from eosdsl.model.validation import validate
from eosdsl.model.window import Span


class _Unstated(tuple[Template, ...]):
    """The language of an instance that states none. It equals the plain tuple."""


DEFAULT_LANGUAGE: tuple[Template, ...] = _Unstated(
    [SepTemplate(ANY, ANY, EVERY_VALUE), CapTemplate(EVERY_VALUE, EVERY_VALUE)]
)
# Degrees. Two models of one orbit, with their own Earth and frames, agree to within this.
USUAL_TOLERANCE = Decimal("0.2")
# What stores, blackouts and refused tasks can do. Every cap is a set of such quotas.
ANY_LIMITS: tuple[Template, ...] = (QuotaTemplate(Span(0, None), EVERY_VALUE), RefusalTemplate(ANY))
WIDE_LANGUAGE: tuple[Template, ...] = (DEFAULT_LANGUAGE[0], *ANY_LIMITS)


@dataclass(frozen=True, repr=False)
class Instance(Scenario):
    """An immutable, checked problem. Build one with `Model` or `load`.

    `hidden` is None without a hidden block. Slot s is `start + (s - 1) * slot_seconds`.
    """

    horizon: int
    tasks: tuple[Task, ...] = ()
    known: tuple[Rule, ...] = ()
    language: tuple[Template, ...] = DEFAULT_LANGUAGE
    hidden: tuple[Rule, ...] | None = None
    satellites: tuple[Satellite, ...] = ()
    start: datetime | None = None
    slot_seconds: Decimal | None = None

    def __post_init__(self) -> None:
        as_given = self.known, self.hidden
        object.__setattr__(self, "horizon", as_whole(self.horizon, "the horizon"))
        for name in ("tasks", "known", "satellites"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if self.states_language:
            object.__setattr__(self, "language", tuple(map(as_template, self.language)))
        if self.hidden is not None:
            object.__setattr__(self, "hidden", tuple(self.hidden))
        if self.start is not None:
            object.__setattr__(self, "start", as_utc(self.start))
        if self.slot_seconds is not None:
            object.__setattr__(self, "slot_seconds", as_decimal(self.slot_seconds, "a slot"))
        validate(self, self.known, self.hidden or (), self.language, as_given)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.tasks)} tasks, horizon {self.horizon}>"

    def _repr_html_(self) -> str:
        return str(VIEWS["instance_html"](self))

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def states_language(self) -> bool:
        """Without a language block, `language` holds the paper's `sep` and `cap`."""
        return not isinstance(self.language, _Unstated)

    @property
    def assumed_language(self) -> tuple[Template, ...]:
        """What a proof may assume. A planner who states no language has assumed no caps."""
        return self.language if self.states_language else WIDE_LANGUAGE

    def with_language(self, language: Iterable[Template]) -> "Instance":
        """Under other templates, which are not checked. It shares what was worked out for this."""
        other, templates = copy(self), tuple(language)
        vars(other).update(vars(self), language=templates)
        return other

    @cached_property
    def table(self) -> PlacementTable:
        return PlacementTable(self)

    @cached_property
    def draws(self) -> Mapping[tuple[str, str | None], SlewDraw]:
        return {
            (resource, lane): draw
            for rule in self.known
            if isinstance(rule, Rule)
            for resource, draw in rule.draws()
            for lane in rule.satellite_names() or self.lanes
        }

    @cached_property
    def implied(self) -> tuple[Rule, ...]:
        """The rules that hold without being written."""
        return (NoOverlap(),) if self.has_durations else ()

    @cached_property
    def sure(self) -> tuple[Rule, ...]:
        """The known rules with the implied ones. Every result obeys them."""
        return (*self.implied, *self.known)

    @cached_property
    def prohibitions(self) -> tuple[Rule, ...]:
        """The sure rules that dropping a task keeps true. Every query obeys them."""
        return tuple(rule for rule in self.sure if rule.is_prohibition)

    @cached_property
    def requirements(self) -> tuple[Rule, ...]:
        """The other known rules. A result obeys them, but a query need not."""
        return tuple(rule for rule in self.known if not rule.is_prohibition)

    @cached_property
    def required(self) -> tuple[str, ...]:
        """The tasks that every result must hold."""
        return required_tasks(self.requirements)

    def without_hidden(self) -> "Instance":
        """The instance as a method may see it."""
        if self.hidden is None:
            return self
        # What is left is valid, and checking a large instance again takes seconds.
        visible = copy(self)
        object.__setattr__(visible, "hidden", None)
        return visible

    def schedule(self, places: Mapping[str, object]) -> Schedule:
        """A user's mapping as a Schedule, checked against the tasks and their windows."""
        schedule = Schedule((self.task(name).name, as_place(at)) for name, at in places.items())
        for name, place in schedule.items():
            self.access(name, place)
        return schedule

    def broken(
        self, schedule: Mapping[str, Place], rules: Iterable[Rule]
    ) -> dict[Rule, tuple[str, ...]]:
        """Each of these rules that the schedule breaks, with tasks that break it."""
        layout = Layout(self, schedule)
        return {rule: tasks for rule in rules if (tasks := rule.breach(layout)) is not None}

    def obeys(self, schedule: Mapping[str, Place], rules: Iterable[Rule]) -> bool:
        """Whether the schedule breaks none of these rules."""
        layout = Layout(self, schedule)
        return all(rule.breach(layout) is None for rule in rules)


def required_tasks(rules: Iterable[Rule]) -> tuple[str, ...]:
    """The tasks that these rules put in every result."""
    forms = (form for rule in rules if not rule.is_prohibition for form in rule.forms())
    return tuple(form.task for form in forms if isinstance(form, Required))
