"""Guessed stores with a steady gain. One of them stands for hundreds of quotas."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.learning.certified.params import GUESS
from eosdsl.model.arrays import Floats, Ints, Tasks
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules import Form, Layout, QuotaTemplate, Rule, Template
from eosdsl.model.stores.stock import Stock
from eosdsl.model.stores.supply import Supply, by_slot
from eosdsl.model.window import Span, Window

TOP = 1 << 40  # less a need, in hundredths of an image, it gives a level


@dataclass(frozen=True)
class GuessedStore(Rule):
    """A `Store` on one satellite, from which each task draws what `uses` has at its number."""

    full: Decimal
    initial: Decimal
    gain: Decimal
    slots: Span
    uses: tuple[Decimal, ...]
    satellites: tuple[str, ...]
    is_prohibition = True
    has_exact_rows = False

    def __str__(self) -> str:
        return f"a guessed store of {self.full} from {self.initial} that gains {self.gain}"

    @cached_property
    def _supply(self) -> Supply:
        gains = ((self.gain, Window.of(self.slots)),)
        return Supply(self.full, self.initial, gains, self.slots.up_to(0)[-1])

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        numbers = layout.scenario.task_numbers
        for lane in layout.lanes(self.satellites):
            if self._supply.shortfall(by_slot((at, self.uses[numbers[one]]) for at, one in lane)):
                return tuple(name for _, name in lane)
        return None

    def stocks(self, table: PlacementTable) -> tuple[Stock, ...]:
        numbers, (lane,) = table.scenario.task_numbers, table.lanes_named(self.satellites)
        return (
            Stock(table, lane, "", self._supply, use=lambda task, _: self.uses[numbers[task.name]]),
        )


@dataclass(frozen=True)
class Draws(Template):
    """There may be stores from which each task draws what `uses` has at its number."""

    uses: tuple[float, ...]
    satellites: tuple[str, ...] = ()

    def __str__(self) -> str:
        return "stores with fitted draws"

    def admits(self, form: Form) -> bool:
        return False


class StoreFamily(Family):
    """The key picks the first level or the full one as the unknown, how images draw, and a gain.

    A schedule's level falls as it needs more of that.
    """

    spans_a_run = True

    def __init__(self, design: Design, number: int, templates: list[Template]) -> None:
        super().__init__(design, number, templates)
        instance, table = design.instance, design.instance.table
        slots = table.slot[table.on_lane(design.lanes[0])]
        self._first = int(slots.min(initial=instance.horizon))
        length = max(int(slots.max(initial=0)) - self._first, 1)
        most = min(max(len(instance.tasks), 1) / length, GUESS.fastest_gain)
        self._gains = np.append(
            0, np.geomspace(most / GUESS.range_of_gains, most, GUESS.gains)
        ).round(6)
        self._uses = np.ones((1, len(instance.tasks)))
        if len(np.unique(instance.durations)) > 1:
            shares = np.array(GUESS.shares_by_duration)[:, None]
            self._uses = (
                1 - shares + shares * instance.durations / instance.durations.mean()
            ).round(2)
        self._uses = np.vstack(
            [self._uses, *(one.uses for one in templates if isinstance(one, Draws))]
        )
        self.size = 2 * len(self._uses) * len(self._gains)

    @staticmethod
    def reads(template: Template) -> bool:
        return isinstance(template, QuotaTemplate | Draws)

    @classmethod
    def split(
        cls, design: Design, templates: list[Template]
    ) -> Iterator[tuple[Design, list[Template]]]:
        return ((own, templates) for own in design.each_satellite() if templates)

    def candidates(self, lane: LaneSchedule) -> Candidates:
        uses = self._uses[:, None, self.design.instance.table.task[lane.placements]]
        after = uses.cumsum(axis=2) - self._gains[:, None] * (lane.slots - self._first)
        before = after - uses
        needs: Floats = np.array([after, after - np.minimum.accumulate(before, axis=2)])
        last = needs.argmax(axis=3)
        is_earlier = np.arange(len(lane.slots)) <= last[1, ..., None]
        first = np.array([0 * last[0], np.where(is_earlier, before, np.inf).argmin(axis=2)])
        levels = _levels(needs.max(axis=3))
        ends = lane.placements[np.array([first.ravel(), last.ravel()]).T]
        return Candidates(self.start + np.arange(self.size), levels, ends).where(levels < TOP)

    def levels_of_run(self, tasks: Tasks, first: int, last: int) -> Ints:
        """For each key, the level of these tasks as a whole, if they span these slots."""
        drawn = self._uses[:, tasks].sum(axis=1)[:, None]
        needs = np.array([drawn - self._gains * (last - start) for start in (self._first, first)])
        return np.minimum(_levels(needs), TOP)

    def rule(self, key: int, level: int) -> Rule:
        is_full, uses, gain = np.unravel_index(key, (2, len(self._uses), len(self._gains)))
        instance, most = self.design.instance, Decimal(max(TOP - level - 1, 0)) / 100
        return GuessedStore(
            most if is_full else most + instance.horizon,
            most,
            Decimal(str(self._gains[gain])),
            Span(min(self._first + 1, instance.horizon), instance.horizon),
            tuple(map(Decimal, map(str, self._uses[uses].tolist()))),
            self.design.on,
        )


def _levels(needs: Floats) -> Ints:
    return np.asarray(TOP - np.ceil(needs * 100 - 1e-6).astype(np.int64).ravel())
