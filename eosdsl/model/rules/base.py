"""What every kind of rule provides: its meaning, its text, its traits and its compiled forms."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.agility import Agility, SlewDraw
from eosdsl.model.arrays import NOTHING, Ints, Placements
from eosdsl.model.orbits.slews import Slews
from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import Angles, angles_of
from eosdsl.model.rules.forms import Delay, Form, LinearRow
from eosdsl.model.scenario import Scenario
from eosdsl.model.schedule import Place, satellite_of, slot_of
from eosdsl.model.stores.stock import Stock


class Layout:
    """A schedule, indexed once for all the rules that judge it. `places` maps tasks to places."""

    def __init__(self, scenario: Scenario, schedule: Mapping[str, Place]) -> None:
        self.scenario = scenario
        self.places = dict(schedule)
        self._slews: dict[tuple[str | None, Agility], Slews] = {}
        self._angles: dict[tuple[str | None, str], Angles] = {}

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

    def slews(self, lane: list[tuple[int, str]], agility: Agility) -> Slews:
        """Between the tasks of one of the `lanes`."""
        key = satellite_of(self.places[lane[0][1]]), agility
        if key not in self._slews:
            tasks = np.array([self.scenario.task_numbers[name] for _, name in lane])
            self._slews[key] = Slews(self.scenario, *key, tasks, np.array([s for s, _ in lane]))
        return self._slews[key]

    def angles(self, lane: list[tuple[int, str]], measure: str) -> Angles:
        """Between the tasks of one of the `lanes`, by this measure."""
        key = satellite_of(self.places[lane[0][1]]), measure
        if key not in self._angles:
            self._angles[key] = angles_of(self.scenario, measure, key[0], lane)
        return self._angles[key]

    def start_of(self, name: str) -> int:
        return slot_of(self.places[name])

    def end_of(self, name: str) -> int:
        """The slot at which a task is over, which for an instant is its start."""
        scenario, start = self.scenario, slot_of(self.places[name])
        return start + scenario.task(name).duration if scenario.has_durations else start

    def clearance(self, one: str, other: str) -> int:
        """The slots from the end of one task to the start of the other; below 0 if they overlap."""
        return max(self.start_of(one) - self.end_of(other), self.start_of(other) - self.end_of(one))

    def closer_than(self, gap: int, satellites: tuple[str, ...]) -> tuple[str, str] | None:
        """Two tasks on one of these satellites with less clearance than the gap, if any."""
        for lane in self.lanes(satellites):
            spans = sorted((start, self.end_of(name), name) for start, name in lane)
            # If any two are too close, so are two that follow one another.
            for (_, end, task), (start, _, next_task) in pairwise(spans):
                if start - end < gap:
                    return task, next_task
        return None


class Clause(ABC):
    """A line of a block: a rule or a template. `str` gives its text."""

    __slots__ = ()

    @abstractmethod
    def __str__(self) -> str: ...

    def task_names(self) -> tuple[str, ...]:
        """The tasks that it names, each of which must exist."""
        return ()

    def satellite_names(self) -> tuple[str, ...]:
        """The satellites that it names; by default those in its field `satellites`."""
        names: tuple[str, ...] = getattr(self, "satellites", ())
        return names

    def needs_angles(self) -> bool:
        return False

    def check(self, scenario: Scenario) -> None:  # noqa: B027
        """Raise InputError for a fault that only this kind can have."""

    def as_template(self) -> "Template | None":
        """What it stands for in the language block, if it may stand there."""
        return None


class Rule(Clause):
    """A kind of rule is a frozen dataclass with `is_prohibition`, `breach`, and `forms` or `rows`.

    The other members have safe defaults, and overriding them buys speed.
    """

    __slots__ = ()

    depends_on_time: ClassVar[bool] = True
    """False if moving a task to another slot of the same window never changes the verdict."""

    judges_each_satellite: ClassVar[bool] = False
    """True if it holds just when it holds for the tasks of each satellite alone."""

    has_exact_rows: ClassVar[bool] = True
    """False if the rows admit some schedules that break the rule. It then needs `cuts`."""

    @property
    @abstractmethod
    def is_prohibition(self) -> bool:
        """Whether dropping a task keeps the rule true. Give it as a class attribute.

        Every query obeys the prohibitions, and only they may be hidden. Any other rule is the
        planner's own wish: results obey it, and the oracle must not reject a query for it.
        """

    @abstractmethod
    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        """Its meaning: None where it holds, and else the tasks to blame, which may be none."""

    def survives_drops(self, scenario: Scenario) -> bool:
        """False for the rare prohibition that dropping a task can break, as a detour can save."""
        return self.is_prohibition

    def draws(self) -> Iterable[tuple[str, SlewDraw]]:
        """The resources that its slews take from stores."""
        return ()

    def scope(self) -> tuple[str, ...] | None:
        """The only tasks that can change the verdict, or None if any task can."""
        return None

    def forms(self) -> tuple[Form, ...]:
        """Forms that together say just what the rule does; none if it needs `rows` of its own."""
        return ()

    def rows(self, table: PlacementTable) -> Iterable[LinearRow]:
        """Rows that hold just when the rule does, given that no task is placed twice."""
        if type(self).forms is Rule.forms:
            raise NotImplementedError(f"{type(self).__name__} has neither forms nor rows")
        return (row for form in self.forms() for row in form.rows(table))

    def columns(self, table: PlacementTable) -> Ints:
        """The upper bound of each whole-number variable, from 0, that its rows need besides.

        In the rows, the first of them is column `len(table)`.
        """
        return NOTHING

    def stocks(self, table: PlacementTable) -> tuple[Stock, ...] | None:
        """For a store, which gives neither forms nor rows: its level on each satellite."""
        return None

    def delay(self) -> Delay | None:
        """For a lag: all that its rows say, in a size that does not grow with the windows."""
        return None

    def cuts(self, table: PlacementTable, chosen: Placements) -> Iterable[LinearRow]:
        """Rows that these placements break, as they break the rule, and no valid schedule does."""
        return ()


class Template(Clause):
    """What some unknown rules may look like."""

    __slots__ = ()
    satellites: tuple[str, ...]

    @abstractmethod
    def admits(self, form: Form) -> bool:
        """Whether a rule of this form fits, whatever satellites it is on."""

    def admits_rule(self, rule: Rule, scenario: Scenario) -> bool:
        """As `admits`, for a rule that has no forms."""
        return False

    def applies_on(self, satellite: str | None) -> bool:
        return not self.satellites or satellite in self.satellites

    def as_template(self) -> "Template":
        return self


def as_template(clause: Clause) -> Template:
    """The clause itself, or the template that admits just this rule."""
    template = clause.as_template() if isinstance(clause, Clause) else None
    if template is None:
        remedy = "Put a sure rule in the known block. A template is like sep(*, *, *), cap(*, *), "
        remedy += "quota(*, *) or forbid(*)."
        raise InputError(f"{clause} is not a template", remedy, subject=clause)
    return template
