"""The slots in which each request's image may start, and why a request has none."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from eosdsl.errors import InputError
from eosdsl.formats.notices import count_targets, notify, some_names
from eosdsl.formats.places.target import Target
from eosdsl.model.arrays import Bools, Ints, Slots, ranges

SHARES = 20  # a worth is so many twentieths of a priority: few windows, and a small objective


class Starts(NamedTuple):
    """Number `owner[i]` may start on satellite `lane[i]` from slot `first[i]` to `last[i]`.

    There it earns `share[i]` of the `SHARES` of its priority. Rows are in that order of fields.
    """

    owner: Ints
    lane: Ints
    first: Slots
    last: Slots
    share: Ints

    @classmethod
    def of(cls, parts: Sequence[Self]) -> Self:
        """All the rows of these, in order."""
        whole = cls(*map(np.concatenate, zip(*parts, strict=True)))
        return whole.where(np.lexsort((whole.first, whole.lane, whole.owner)))

    def where(self, rows: Bools | Ints | slice) -> Self:
        return type(self)(*(values[rows] for values in self))

    def within(self, first: Slots | int, last: Slots | int) -> Self:
        """With each row cut to these slots, and gone if it has none of them."""
        cut = self._replace(first=np.maximum(self.first, first), last=np.minimum(self.last, last))
        return cut.where(cut.first <= cut.last)

    def each_slot(self) -> Self:
        """With a row for each slot."""
        rows, slots = ranges(self.first, self.last + 1)
        return self.where(rows)._replace(first=slots, last=slots)

    def joined(self) -> Self:
        """With the rows that follow one another at one worth made one."""
        opens = np.ones(len(self.owner), dtype=bool)
        opens[1:] = self.first[1:] > self.last[:-1] + 1
        for values in (self.owner, self.lane, self.share):
            opens[1:] |= values[1:] != values[:-1]
        return self.where(opens)._replace(last=self.last[np.roll(opens, -1)])

    def slot_count(self) -> int:
        return int((self.last - self.first + 1).sum())


@dataclass(frozen=True)
class PlanClock:
    """Slots 1 to `horizon`, of which the first is at `start`."""

    start: datetime
    slot_seconds: Fraction
    horizon: int

    def slots_over(self, seconds: Fraction) -> int:
        """The fewest slots that last so long, or the horizon if that is less."""
        return min(math.ceil(seconds / self.slot_seconds), self.horizon)

    def slots_within(self, seconds: Fraction) -> int:
        """The most slots that last no longer, or the horizon if that is less."""
        return min(math.floor(seconds / self.slot_seconds), self.horizon)

    def first_from(self, time: datetime | None) -> int:
        return 1 if time is None else 1 + self.slots_over(self._seconds_to(time))

    def last_by(self, time: datetime | None) -> int:
        return self.horizon if time is None else 1 + self.slots_within(self._seconds_to(time))

    def _seconds_to(self, time: datetime) -> Fraction:
        return Fraction((time - self.start) // timedelta(microseconds=1), 10**6)


class Omissions:
    """The targets that are left with no window, each under the first reason that holds."""

    def __init__(self, targets: Sequence[Target]) -> None:
        self._targets, self._left = targets, np.arange(len(targets))
        self._reasons: dict[str, list[str]] = {}

    def note(self, remaining: Ints, reason: str) -> None:
        """Only these targets remain. `reason` reads on from `left out 3 targets`."""
        is_kept = np.isin(self._left, remaining)
        if not is_kept.all():
            self._reasons[reason] = [self._targets[number].name for number in self._left[~is_kept]]
        self._left = self._left[is_kept]

    def tell(self) -> None:
        """Warn of them. It is an error if no target remains."""
        texts = [
            f"{count_targets(names)} {reason}: {some_names(names)}"
            for reason, names in self._reasons.items()
        ]
        if not len(self._left):
            remedy = "Check --start and --hours, and loosen the limits or the requests."
            raise InputError(f"no request has a window ({'; '.join(texts)})", remedy)
        for text in texts:
            notify(f"left out {text}")


def timely_starts(
    seen: Starts, targets: Sequence[Target], durations: Ints, clock: PlanClock, omitted: Omissions
) -> Starts:
    """Those from which a whole image is in sight, and between its earliest and its latest time."""
    first = np.array([clock.first_from(target.request.earliest) for target in targets])
    last = np.array([clock.last_by(target.request.latest) for target in targets])
    in_plan = (first <= clock.horizon) & (last >= 1)
    omitted.note(np.flatnonzero(in_plan), "requested for a time outside the plan")
    timely = seen.within(first[seen.owner], last[seen.owner])
    omitted.note(timely.owner, "never visible between the earliest and the latest time")
    whole = timely.within(1, timely.last - durations[timely.owner])
    omitted.note(whole.owner, "never visible, in the time allowed, for the whole of an image")
    return whole
