"""Tasks with their accesses and windows, from columns of text."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import compress, repeat
from typing import Any, NamedTuple

import numpy as np

from eosdsl.model.angles import as_angle
from eosdsl.model.arrays import Ints
from eosdsl.model.bulk.memos import ColumnMemo, Memo
from eosdsl.model.bulk.objects import ensure, filled, grouped
from eosdsl.model.limits import MAX_HORIZON
from eosdsl.model.scalars import as_decimal, as_name, as_priority, as_whole, plain_number
from eosdsl.model.task import HIGHEST, LOWEST, MAX_PITCH, Access, Amounts, Task, checked_uses
from eosdsl.model.window import Window

# Each number is its text, which keeps its digits and is quick to look up. A column has None where
# a value is not given, and may be empty if none is.
Texts = Sequence[str | None]
AmountTexts = Sequence[tuple[tuple[str, str], ...]]

_STRIDE = MAX_HORIZON + 2  # lays the slots of all owners on one axis, where no two owners touch


class SlotRanges(NamedTuple):
    """Stretch i holds the slots `first[i]` to `last[i]`, and belongs to number `owner[i]`."""

    owner: Ints
    first: Ints
    last: Ints


class AccessColumns(NamedTuple):
    """Access i belongs to task number `task[i]`, which never decreases."""

    task: Ints
    stretches: SlotRanges
    satellite: Texts
    angle: Texts
    first_pitch: Texts
    last_pitch: Texts
    worth: Texts
    uses: AmountTexts


class TaskColumns(NamedTuple):
    """A row for each task."""

    name: Sequence[str]
    priority: Texts
    latitude: Texts
    longitude: Texts
    uses: AmountTexts
    duration: Texts
    altitude: Texts


class TaskBuilder:
    """Builds the tasks of one file, in batches. It checks each distinct text once.

    `decode` gives the text of a satellite, an angle or a pitch from its spelling in the column.
    """

    def __init__(self, decode: Callable[[str], Any] = str) -> None:
        self._satellite = _column(lambda text: as_name(decode(text), ""))
        self._angle = _column(lambda text: as_angle(Decimal(decode(text)), ""))
        self._pitch = _column(lambda text: as_angle(Decimal(decode(text)), "", MAX_PITCH))
        self._priority = _column(lambda text: as_priority(Decimal(text), ""), 1)
        self._worth = _column(lambda text: as_priority(Decimal(text), ""))
        self._duration = _column(_duration, 0)
        self._altitude = _column(_altitude, 0)
        self._amounts = Memo(_amounts)

    def build(self, tasks: TaskColumns, accesses: AccessColumns) -> list[Task]:
        """Raises one of `DOUBTS` unless every task is sure to be valid."""
        count, stretches = len(tasks.name), accesses.stretches
        access_counts = np.bincount(accesses.task, minlength=count)
        ensure(access_counts.all())
        ensure(np.bincount(stretches.owner, minlength=len(accesses.task)).all())
        ensure(stretches.first.min() > 0 and stretches.last.max() <= MAX_HORIZON)
        ensure((stretches.first <= stretches.last).all())
        pairs = list(zip(stretches.first.tolist(), stretches.last.tolist(), strict=True))
        own_windows = _windows(stretches, pairs)
        windows = own_windows
        if len(own_windows) > count:
            by_task = stretches._replace(owner=accesses.task[stretches.owner])
            windows = _windows(by_task, pairs)
        satellites = list(self._satellite(accesses.satellite or [None] * len(own_windows)))
        _ensure_no_overlap(accesses.task, satellites, stretches)
        locations = _locations(tasks.latitude, tasks.longitude) or [None] * count
        ensure(all(compress(locations, self._altitude(tasks.altitude))))
        names = "\n".join(tasks.name)
        ensure(all(tasks.name) and as_name(names, "") == names)
        return filled(
            Task,
            count,
            name=tasks.name,
            priority=self._priority(tasks.priority),
            accesses=grouped(self._accesses(accesses, own_windows, satellites), access_counts),
            location=locations,
            uses=self._uses(tasks.uses),
            duration=self._duration(tasks.duration),
            altitude=self._altitude(tasks.altitude),
            window=windows,
        )

    def _uses(self, column: AmountTexts) -> Iterable[Amounts]:
        return map(self._amounts.__getitem__, column) if column else repeat(())

    def _accesses(
        self, columns: AccessColumns, windows: list[Window], satellites: Texts
    ) -> list[Access]:
        pitches: Iterable[Any] = repeat(None)
        if columns.first_pitch:
            ensure(columns.angle and all(columns.angle) and all(columns.first_pitch))
            ends = self._pitch(columns.first_pitch), self._pitch(columns.last_pitch)
            pitches = zip(*ends, strict=True)
        return filled(
            Access,
            len(windows),
            window=windows,
            satellite=satellites,
            angle=(self._pitch if columns.first_pitch else self._angle)(columns.angle),
            pitch=pitches,
            worth=self._worth(columns.worth),
            uses=self._uses(columns.uses),
        )


def _column(
    convert: Callable[[Any], Any], default: object = None
) -> Callable[[Sequence[Any]], Iterable[Any]]:
    """A function that converts a column, and remembers each value. An empty column has no end."""
    memo = ColumnMemo(lambda text: default if text is None else convert(text))
    return lambda texts: memo.of_texts(texts) if texts else repeat(default)


def _duration(text: str) -> int:
    duration = as_whole(Decimal(text), "", least=0)
    ensure(duration <= MAX_HORIZON)
    return duration


def _altitude(text: str) -> int | float:
    metres = plain_number(as_decimal(Decimal(text), ""))
    ensure(LOWEST <= metres <= HIGHEST)
    return metres


def _amounts(texts: tuple[tuple[str, str], ...] | None) -> Amounts:
    return checked_uses(tuple((resource, Decimal(text)) for resource, text in texts or ()), "")


def _locations(latitudes: Texts, longitudes: Texts) -> list[tuple[float, float] | None]:
    given = zip(_degrees(latitudes, 90), _degrees(longitudes, 360), strict=True)
    return [None if text is None else next(given) for text in latitudes]


def _degrees(column: Texts, largest: int) -> list[float]:
    texts = list(filter(None, column))
    degrees = list(map(float, texts))
    sizes = np.abs(degrees)
    # At the ends of the range, and with very many digits, a float hides what was written.
    ensure(max(map(len, texts), default=0) < 100)
    for text in compress(texts, ((sizes < 1e-100) | (sizes >= largest)).tolist()):
        as_angle(Decimal(text), "", largest)
    return degrees


def _on_one_axis(stretches: SlotRanges) -> tuple[Ints, Ints, Ints]:
    """The stretches' order by owner and slot, and in it where each starts and all so far end."""
    starts = stretches.owner * _STRIDE + stretches.first
    order = np.argsort(starts, kind="stable")
    ends = np.maximum.accumulate((starts + stretches.last - stretches.first)[order])
    return order, starts[order], ends


def _windows(stretches: SlotRanges, pairs: list[tuple[int, int]]) -> list[Window]:
    """Each owner's slots. To save memory they share the `pairs` of stretches that join no other."""
    order, starts, ends = _on_one_axis(stretches)
    heads = np.flatnonzero(np.append(True, starts[1:] > ends[:-1] + 1))
    lasts = ends[np.append(heads[1:], len(ends)) - 1] % _STRIDE
    kept = order[heads]
    merged = pairs
    if not np.array_equal(kept, np.arange(len(pairs))):
        merged = list(map(pairs.__getitem__, kept.tolist()))
        longer = np.flatnonzero(lasts > stretches.last[kept])
        for number, last in zip(longer.tolist(), lasts[longer].tolist(), strict=True):
            merged[number] = merged[number][0], last
    counts = np.bincount(stretches.owner[kept])
    return filled(Window, len(counts), stretches=grouped(merged, counts))


def _ensure_no_overlap(tasks: Ints, satellites: Texts, stretches: SlotRanges) -> None:
    """Among the stretches of each task on each satellite."""
    _, starts, ends = _on_one_axis(stretches._replace(owner=tasks[stretches.owner]))
    if (starts[1:] <= ends[:-1]).any():
        numbers = {name: number for number, name in enumerate(set(satellites))}
        lanes = np.fromiter(map(numbers.__getitem__, satellites), np.int64)
        owners = (tasks * len(numbers) + lanes)[stretches.owner]
        _, starts, ends = _on_one_axis(stretches._replace(owner=owners))
        ensure((starts[1:] > ends[:-1]).all())
