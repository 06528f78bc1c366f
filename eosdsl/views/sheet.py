"""What to show, apart from how: the terminal and Jupyter draw the same sheets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from eosdsl.model.instance import Instance
from eosdsl.model.scalars import name_text, printable
from eosdsl.model.scenario import utc_text
from eosdsl.model.schedule import Place, Placement, slot_of

_MOST_PLACEMENTS = 30  # a schedule inside a sentence should take a few lines at most


@dataclass(frozen=True)
class SheetTable:
    """A table. A cell of None is blank."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]

    def is_numeric(self, column: int) -> bool:
        return all(isinstance(row[column], int | float | Decimal | None) for row in self.rows)


@dataclass(frozen=True)
class Facts:
    """Labels, each with its value. A value of None leaves its label out."""

    values: Mapping[str, object]

    def given(self) -> list[tuple[str, str]]:
        """The labels that have a value, each with its text."""
        return [(label, str(value)) for label, value in self.values.items() if value is not None]


@dataclass(frozen=True)
class Remark:
    """A sentence, and the lines that it introduces."""

    text: str
    lines: Sequence[str] = ()

    def indented(self) -> str:
        """As plain text, with the lines set in below the sentence."""
        return "\n  ".join(map(printable, [self.text, *self.lines]))


Sheet = Sequence[SheetTable | Facts | Remark]


def cell_text(cell: object) -> str:
    return "" if cell is None else printable(str(cell))


def counted(count: int, noun: str) -> str:
    """Such as `1 task` or `1,200 tasks`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def first_few(items: Iterable[object], most: int) -> list[str]:
    """The first items as text, then the number of those left out."""
    every = list(items)
    if len(every) <= most + 1:
        return list(map(str, every))
    return [*map(str, every[:most]), f"and {len(every) - most:,} more"]


def place_text(place: Place) -> str:
    if isinstance(place, Placement):
        return f"{place.slot} on {name_text(place.satellite)}"
    return str(place)


def slot_text(instance: Instance, place: Place) -> str:
    """Such as `slot 3 on A`, with the time in UTC where the instance has real time."""
    time = instance.time_of(slot_of(place))
    return f"slot {place_text(place)}" + (f" ({utc_text(time)})" if time else "")


def image_text(instance: Instance, name: str, place: Place) -> str:
    """As `slot_text`, and then the task's end if it has a duration."""
    duration = instance.task(name).duration
    until = f" until {slot_text(instance, slot_of(place) + duration)}" if duration else ""
    return slot_text(instance, place) + until


def schedule_text(schedule: Mapping[str, Place]) -> str:
    """On one line, and cut short if it is long."""
    parts = (f"{name_text(name)} at {place_text(place)}" for name, place in schedule.items())
    return ", ".join(first_few(parts, _MOST_PLACEMENTS)) or "the empty schedule"
