"""All separations, held so that the gap between any two placements is one look-up."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from eosdsl.model.agility import Agility
from eosdsl.model.arrays import NOTHING, Bools, Ints, Placements, Tasks, ranges
from eosdsl.model.placements import PlacementTable
from eosdsl.model.rules.forms import QualifiedGap, too_close_by_any

T = TypeVar("T")
EVERY_LANE = -1


@dataclass(frozen=True, eq=False)
class GapTable:
    """Sorted keys, each with a gap."""

    keys: Ints
    gaps: Ints

    @classmethod
    def widest(cls, keys: Ints, gaps: Ints) -> "GapTable":
        """Each key once, with its widest gap."""
        order = np.lexsort((-gaps, keys))
        first = order[np.diff(keys[order], prepend=-1) > 0]
        return cls(keys[first], gaps[first])

    @classmethod
    def rising(cls, keys: Ints, gaps: Ints) -> "GapTable":
        """For gaps that hold from a key upwards: only those wider than all before them."""
        steps = cls.widest(keys, gaps)
        wider = np.diff(np.maximum.accumulate(steps.gaps), prepend=0) > 0
        return cls(steps.keys[wider], steps.gaps[wider])

    def at(self, keys: Ints) -> Ints:
        found = np.minimum(self.keys.searchsorted(keys), len(self.keys) - 1)
        return np.where(self.keys[found] == keys, self.gaps[found], 0)

    def up_to(self, keys: Ints) -> Ints:
        return np.append(0, self.gaps)[self.keys.searchsorted(keys, side="right")]


@dataclass(frozen=True, eq=False)
class Separations:
    """By lane: gaps for `pairs` of tasks, gaps `around` one task, and gaps from `angles` up.

    The key of tasks i < j is i * (number of tasks) + j. The others are held for single lanes only:
    `slews`, `qualified` gaps, and with durations the gap between `everyone`, which else is a cap.
    """

    table: PlacementTable
    pairs: dict[int, GapTable]
    around: dict[int, GapTable]
    angles: dict[int, GapTable]
    everyone: dict[int, int]
    slews: dict[int, tuple[Agility, ...]]
    qualified: dict[int, tuple[QualifiedGap, ...]]

    def __bool__(self) -> bool:
        return bool(self.pairs or self.around or self.angles or self.everyone or self.vary)

    @property
    def vary(self) -> bool:
        """Whether some gap changes from slot to slot, in a way that `between` does not tell."""
        return bool(self.slews or self.qualified)

    def _all(self) -> Iterable[GapTable]:
        return (*self.pairs.values(), *self.around.values(), *self.angles.values())

    @property
    def gaps(self) -> Ints:
        return np.concatenate([NOTHING, *(steps.gaps for steps in self._all())])

    def reach(self, lane: int) -> int:
        """Slots after a task's end in which a rule that names no pair can keep another out."""
        around = (self.around.get(lane), self.around.get(EVERY_LANE), self.angles.get(lane))
        gaps = [int(steps.gaps.max()) for steps in around if steps]
        gaps += (self.table.slews(lane, agility).reach for agility in self.slews.get(lane, ()))
        gaps += (form.slots for form in self.qualified.get(lane, ()))
        return max([self.everyone.get(lane, 0), *gaps])

    def too_close(self, lane: int, these: Placements | int, those: Placements) -> Bools:
        """Whether placements of different tasks on this lane break any of these rules."""
        table = self.table
        close: Bools = table.clearance(these, those) < self.between(lane, these, those)
        for agility in self.slews.get(lane, ()):
            close |= table.slews(lane, agility).too_close(table.rank[these], table.rank[those])
        if lane in self.qualified:
            close |= too_close_by_any(table, self.qualified[lane], these, those)
        return close

    def between(self, lane: int, these: Placements | int, those: Placements) -> Ints:
        """The gaps that placements of different tasks on this lane must keep, slews apart."""
        gaps = np.full(np.broadcast(these, those).shape, self.everyone.get(lane, 0))
        if lane in self.angles:
            steps = self.angles[lane].up_to(self.table.pointings.between(these, those))
            gaps = np.maximum(gaps, steps)
        if not (self.pairs or self.around):
            return gaps
        first, second = self.table.task[these], self.table.task[those]
        keys = np.minimum(first, second) * len(self.table.scenario.tasks) + np.maximum(
            first, second
        )
        for scope in (lane, EVERY_LANE):
            if scope in self.pairs:
                gaps = np.maximum(gaps, self.pairs[scope].at(keys))
            if scope in self.around:
                around = self.around[scope]
                gaps = np.maximum(gaps, np.maximum(around.at(np.asarray(first)), around.at(second)))
        return gaps

    def among(self, tasks: Tasks, lanes: list[int]) -> "Separations":
        """Those that concern an independent part."""

        def select(by_lane: dict[int, GapTable], spacing: int) -> dict[int, GapTable]:
            selected = {}
            for lane in (EVERY_LANE, *lanes):
                if steps := by_lane.get(lane):
                    first, stop = steps.keys.searchsorted([tasks * spacing, (tasks + 1) * spacing])
                    if len(kept := ranges(first, stop)[1]):
                        selected[lane] = GapTable(steps.keys[kept], steps.gaps[kept])
            return selected

        pairs = select(self.pairs, len(self.table.scenario.tasks))
        return Separations(
            self.table,
            pairs,
            select(self.around, 1),
            _on(lanes, self.angles),
            _on(lanes, self.everyone),
            _on(lanes, self.slews),
            _on(lanes, self.qualified),
        )

    def implies(self, other: "Separations") -> bool:
        def covers(mine: dict[int, GapTable], theirs: dict[int, GapTable], upwards: bool) -> bool:
            look_up = GapTable.up_to if upwards else GapTable.at
            return all(
                lane in mine and (look_up(mine[lane], steps.keys) >= steps.gaps).all()
                for lane, steps in theirs.items()
            )

        return (
            covers(self.pairs, other.pairs, False)
            and covers(self.around, other.around, False)
            and covers(self.angles, other.angles, True)
            and all(self.everyone[lane] >= gap for lane, gap in other.everyone.items())
            and all({*own} <= {*self.slews.get(lane, ())} for lane, own in other.slews.items())
            and all(
                any(mine.implies(form) for mine in self.qualified.get(lane, ()))
                for lane, own in other.qualified.items()
                for form in own
            )
        )

    def fingerprint(self) -> tuple[object, ...]:
        lanes = (
            tuple(self.pairs),
            tuple(self.around),
            tuple(self.angles),
            *self.everyone.items(),
            *self.slews.items(),
            *self.qualified.items(),
        )
        return lanes, *((steps.keys.tobytes(), steps.gaps.tobytes()) for steps in self._all())


def _on(lanes: list[int], by_lane: dict[int, T]) -> dict[int, T]:
    return {lane: by_lane[lane] for lane in lanes if lane in by_lane}
