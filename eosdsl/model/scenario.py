"""The part of an instance that rules speak of: tasks, satellites and time."""

from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal, localcontext
from functools import cached_property

from eosdsl.errors import InputError, suggest
from eosdsl.model.scalars import EXACT, name_text, plain_number
from eosdsl.model.schedule import Place, satellite_of, slot_of
from eosdsl.model.task import Access, Satellite, Task, as_task_name


class Scenario:
    """An `Instance` without its rules. Slot s is `start + (s - 1) * slot_seconds`."""

    horizon: int
    tasks: tuple[Task, ...]
    satellites: tuple[Satellite, ...]
    start: datetime | None
    slot_seconds: Decimal | None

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
    def resources(self) -> frozenset[str]:
        return frozenset(resource for task in self.tasks for resource, _ in task.uses)

    def task(self, name: str) -> Task:
        """The task of this name. Raises InputError if there is none."""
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

    def value(self, names: Iterable[str]) -> int | float:
        """The total priority of these tasks, added as the decimals that the user wrote."""
        return plain_number(self.exact_value(names))

    def exact_value(self, names: Iterable[str]) -> Decimal:
        """The total before it is rounded to a float, which can make two totals look equal."""
        with localcontext(EXACT):
            return sum((Decimal(repr(self.task(name).priority)) for name in names), Decimal())

    def time_of(self, slot: int) -> datetime | None:
        """The instant of a slot in UTC, where the instance has real time."""
        if self.start is None or self.slot_seconds is None:
            return None
        return self.start + timedelta(microseconds=int((slot - 1) * self.slot_seconds * 10**6))
