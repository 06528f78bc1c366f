"""An instance's templates as families: which candidates a schedule has, and which rule each is."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypeVar

import numpy as np

from eosdsl.errors import InputError
from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.inference.candidates import Candidates, Unknowns, family_numbers
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.model.arrays import Bools, Placements, ranges
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule

FAMILIES: tuple[type[Family], ...] = (PairFamily, CapFamily, AngleFamily)

# Pairs grow with the square, so a long schedule keeps about this many until the others matter.
_MOST_PAIRS = 12_000
_FEWEST_NEIGHBOURS = 6

F = TypeVar("F", bound=Family)


class Language:
    """`families` holds one of each kind for each design, in the order of their unknowns."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        for template in instance.language:
            # To pass over a template would blame its rejections on other rules.
            if not any(kind.reads(template) for kind in FAMILIES):
                cause = f"the method certified cannot learn {template}"
                raise InputError(cause, "Use the method greedy, or take the template out.")
        self.families: list[Family] = []
        self._on_lane: dict[int, list[Family]] = {}
        for names in instance.designs:
            lanes = [instance.lanes.index(name) for name in names]
            on = () if len(lanes) == len(instance.lanes) else tuple(filter(None, names))
            design, first = Design(instance, lanes, on), len(self.families)
            templates = [one for one in instance.language if any(map(one.applies_on, names))]
            for number, kind in enumerate(FAMILIES, first):
                self.families.append(kind(design, number, list(filter(kind.reads, templates))))
            self._on_lane |= dict.fromkeys(lanes, self.families[first:])
        self._masks: dict[type[Family], Bools] = {}

    def family_of(self, unknown: int) -> Family:
        return self.families[int(family_numbers(np.asarray(unknown)))]

    def of_kind(self, kind: type[F]) -> list[F]:
        return [family for family in self.families if isinstance(family, kind)]

    def are(self, kind: type[Family], unknowns: Unknowns) -> Bools:
        """Which of these unknowns belong to a family of this kind."""
        if kind not in self._masks:
            self._masks[kind] = np.array([isinstance(one, kind) for one in self.families])
        return self._masks[kind][family_numbers(unknowns)]

    def are_shared(self, unknowns: Unknowns) -> Bools:
        return np.array([family.is_shared for family in self.families])[family_numbers(unknowns)]

    def spacings(self, unknowns: Unknowns) -> Unknowns:
        """For each unknown, the one that separates all pairs on the same design."""
        return self._spacings[family_numbers(unknowns)]

    @cached_property
    def _spacings(self) -> Unknowns:
        by_design = {f.design: f.start + f.spacing_key for f in self.families if f.spacing_key}
        return np.array([by_design[family.design] for family in self.families])

    def rule(self, unknown: int, level: int) -> Rule:
        """The rule which says that the unknown exceeds the level."""
        family = self.family_of(unknown)
        return family.rule(unknown - family.start, level)

    @cached_property
    def goes_by_rolls(self) -> bool:
        """Whether separations go by angle, and the angles have no pitch."""
        by_angle = any(family.templates for family in self.of_kind(AngleFamily))
        return by_angle and self.instance.table.pointings.directions is None

    @cached_property
    def demand(self) -> float:
        """Tasks for each slot that some window holds."""
        return len(self.instance.tasks) / max(len(np.unique(self.instance.table.time)), 1)

    def is_askable(self, chosen: Placements) -> bool:
        """Queries obey the known prohibitions, or those could be the cause of a rejection.

        Even a part of a query may not: the slew that is left when a task is dropped can cost more.
        """
        schedule = self.instance.table.decode(chosen)
        obeys = self.instance.obeys
        return len(schedule) == len(chosen) and obeys(schedule, self.instance.prohibitions)

    def is_abridged(self, chosen: Placements) -> bool:
        """Whether `candidates` may leave out some pairs of these placements."""
        table = self.instance.table
        chosen, step = table.in_time_order(chosen), _neighbours(chosen) + 1
        starts, ends = table.time[chosen], table.time[chosen] + table.duration[chosen]
        reach = max(family.reach for family in self.families)
        return bool((starts[step:] - ends[:-step] < reach).any())

    def candidates(self, chosen: Placements, whole: bool = False) -> Candidates:
        """The candidates of these placements, before any answer is taken into account.

        A long schedule's far pairs are left out unless `whole`.
        """
        neighbours = len(chosen) if whole else _neighbours(chosen)
        return Candidates.lowest(*self._by_lane(chosen, neighbours))

    def _by_lane(self, chosen: Placements, neighbours: int) -> Iterator[Candidates]:
        table = self.instance.table
        chosen = table.in_time_order(chosen)
        lanes = table.lane[chosen]
        for lane in set(lanes.tolist()):
            families, own = self._on_lane[lane], chosen[lanes == lane]
            slots, starts = table.slot[own], np.arange(len(own)) + 1
            ends = slots + table.duration[own]
            near = slots.searchsorted(ends + max(family.reach for family in families))
            earlier, later = ranges(starts, np.minimum(near, starts + neighbours))
            pairs = np.stack([own[earlier], own[later]], axis=1)
            # An instant may share its slot with the start of a longer image.
            schedule = LaneSchedule(own, slots, pairs, np.maximum(slots[later] - ends[earlier], 0))
            yield from (family.candidates(schedule) for family in families if family.templates)


def _neighbours(chosen: Placements) -> int:
    """With how many of the tasks after it each task is paired."""
    return max(_MOST_PAIRS // max(len(chosen), 1), _FEWEST_NEIGHBOURS)
