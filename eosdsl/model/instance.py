"""An instance: tasks, the rules known to hold, and the language of those that are not."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from decimal import Decimal, localcontext
from functools import cached_property
from typing import Any

from eosdsl.errors import InputError, suggest
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import Layout, Require, Rule
from eosdsl.model.rules.base import as_task_name
from eosdsl.model.rules.forbid import as_place
from eosdsl.model.scalars import EXACT, as_decimal, as_whole, name_text, plain_number
from eosdsl.model.schedule import Place, Schedule, satellite_of, slot_of
from eosdsl.model.task import Access, Satellite, Task
from eosdsl.model.templates import DEFAULT_LANGUAGE, Template, as_template
from eosdsl.model.validation import validate


@dataclass(frozen=True, repr=False)
class Instance:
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
        object.__setattr__(self, "horizon", as_whole(self.horizon, "the horizon"))
        for name in ("tasks", "known", "satellites"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        object.__setattr__(self, "language", tuple(map(as_template, self.language)))
        if self.hidden is not None:
            object.__setattr__(self, "hidden", tuple(self.hidden))
        if self.start is not None:
            object.__setattr__(self, "start", as_utc(self.start))
        if self.slot_seconds is not None:
            object.__setattr__(self, "slot_seconds", as_decimal(self.slot_seconds, "a slot"))
        validate(self)

    def __repr__(self) -> str:
        return f"<Instance: {len(self.tasks)} tasks, horizon {self.horizon}>"

    def _repr_html_(self) -> str:
        from eosdsl.views.notebook import instance_html

        return instance_html(self)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def task_numbers(self) -> Mapping[str, int]:
        return {task.name: number for number, task in enumerate(self.tasks)}

    @cached_property
    def lanes(self) -> tuple[str | None, ...]:
        """The satellites' names; just None where there is one, whose schedules are plain slots."""
        return tuple(s.name for s in self.satellites) if len(self.satellites) > 1 else (None,)

    @cached_property
    def designs(self) -> tuple[tuple[str | None, ...], ...]:
        """The lanes, in groups that obey the same hidden rules."""
        if len(self.lanes) == 1:
            return (self.lanes,)
        groups: dict[object, list[str]] = {}
        for satellite in self.satellites:
            groups.setdefault(satellite.design or satellite, []).append(satellite.name)
        return tuple(map(tuple, groups.values()))

    @cached_property
    def placement_count(self) -> int:
        """The slots in all windows, counted without building the table."""
        return sum(len(access.window) for task in self.tasks for access in task.accesses)

    @cached_property
    def table(self) -> PlacementTable:
        return PlacementTable(self)

    @cached_property
    def prohibitions(self) -> tuple[Rule, ...]:
        """The known rules that every query obeys: all but the requirements."""
        return tuple(rule for rule in self.known if not isinstance(rule, Require))

    @cached_property
    def required(self) -> tuple[str, ...]:
        return tuple(rule.task for rule in self.known if isinstance(rule, Require))

    @cached_property
    def resources(self) -> frozenset[str]:
        return frozenset(resource for task in self.tasks for resource, _ in task.uses)

    def without_hidden(self) -> "Instance":
        if self.hidden is None:
            return self
        # What is left is valid, and checking a large instance again takes seconds.
        visible = copy(self)
        object.__setattr__(visible, "hidden", None)
        return visible

    def task(self, name: str) -> Task:
        number = self.task_numbers.get(name)
        if number is None:
            name = as_task_name(name)
            number = self.task_numbers.get(name)
        if number is None:
            remedy = suggest(name_text(name), map(name_text, self.task_numbers))
            raise InputError(f"there is no task {name_text(name)}", remedy)
        return self.tasks[number]

    def access(self, name: str, place: Place) -> Access:
        """The access that lets this task be at this place. Raises InputError without one."""
        task, satellite = self.task(name), satellite_of(place)
        access = task.access_at(satellite, slot_of(place))
        if access is not None:
            return access
        label = f"task {name_text(name)}"
        if satellite is None and len(self.lanes) > 1:
            raise InputError(f"{label} is placed on no satellite", "Give its satellite and slot.")
        where = "" if satellite is None else f" on {name_text(satellite)}"
        windows = ", ".join(str(a.window) for a in task.accesses if a.satellite == satellite)
        remedy = f"Its window{where} is {windows}." if windows else f"It has no window{where}."
        raise InputError(f"slot {slot_of(place)}{where} is outside the window of {label}", remedy)

    def schedule(self, places: Mapping[str, object]) -> Schedule:
        """A user's mapping as a Schedule, checked against the tasks and their windows."""
        schedule = Schedule((self.task(name).name, as_place(at)) for name, at in places.items())
        for name, place in schedule.items():
            self.access(name, place)
        return schedule

    def value(self, names: Iterable[str]) -> int | float:
        """The total priority of these tasks, added as the decimals that the user wrote."""
        return plain_number(self.exact_value(names))

    def exact_value(self, names: Iterable[str]) -> Decimal:
        """The total before it is rounded to a float, which can make two totals look equal."""
        with localcontext(EXACT):
            return sum((Decimal(repr(self.task(name).priority)) for name in names), Decimal())

    def broken(
        self, schedule: Mapping[str, Place], rules: Iterable[Rule]
    ) -> dict[Rule, tuple[str, ...]]:
        """Each of these rules that the schedule breaks, with tasks that break it."""
        layout = Layout(self, schedule)
        return {rule: tasks for rule in rules if (tasks := rule.breach(layout)) is not None}

    def obeys(self, schedule: Mapping[str, Place], rules: Iterable[Rule]) -> bool:
        layout = Layout(self, schedule)
        return all(rule.breach(layout) is None for rule in rules)

    def time_of(self, slot: int) -> datetime | None:
        """The instant of a slot in UTC, where the instance has real time."""
        if self.start is None or self.slot_seconds is None:
            return None
        return self.start + timedelta(microseconds=int((slot - 1) * self.slot_seconds * 10**6))


def as_utc(moment: datetime | str) -> datetime:
    """A time in UTC. One with no zone is UTC, whatever the machine's zone."""
    try:
        if not isinstance(moment, datetime):
            moment = datetime.fromisoformat(moment.strip().upper())
        return moment.replace(tzinfo=UTC) if moment.tzinfo is None else moment.astimezone(UTC)
    except (ValueError, AttributeError, OverflowError):
        raise InputError(f"{moment!r} is not a time", "Write it as 2026-05-31T11:11:00Z.") from None


def utc_text(moment: datetime) -> str:
    return as_utc(moment).isoformat().replace("+00:00", "Z")
