"""An instance's templates as families: which candidates a schedule has, and which rule each is."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np

from eosdsl.errors import InputError
from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.inference.candidates import (
    Candidates,
    Unknowns,
    family_number,
    family_numbers,
)
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.family import Design, Family, LaneSchedule
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.learning.certified.inference.quotas import QuotaFamily
from eosdsl.learning.certified.inference.refusals import RefusalFamily
from eosdsl.learning.certified.inference.tolerant_angles import TolerantAngleFamily
from eosdsl.model.arrays import Bools, Placements, ranges
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import CapTemplate, ForbidTemplate, QuotaTemplate, Rule, Template
from eosdsl.model.rules.arguments import EVERY_VALUE

FAMILIES: tuple[type[Family], ...] = (
    PairFamily,
    CapFamily,
    AngleFamily,
    RefusalFamily,
    QuotaFamily,
    TolerantAngleFamily,
)

# Pairs grow with the square, so a long schedule keeps about this many until the others matter.
_MOST_PAIRS = 12_000
_FEWEST_NEIGHBOURS = 6
_REMEMBERED = 5_000  # placements, in schedules whose candidates are kept for the next to ask

F = TypeVar("F", bound=Family)


class Language:
    """`families` holds those of each design, in the order of their unknowns.

    In a language that `is_wide`, not every unknown is a number. One that `is_open` admits any
    forbidden set, and so has no use for other templates.
    """

    def __init__(self, instance: Instance, kinds: tuple[type[Family], ...] | None = None) -> None:
        self.instance, kinds, language = instance, kinds or FAMILIES, instance.assumed_language
        self.is_open = any(isinstance(template, ForbidTemplate) for template in language)
        language = () if self.is_open else language
        for template in language:
            # To pass over a template would blame its rejections on other rules.
            if not any(kind.reads(template) for kind in kinds):
                cause = f"the method certified cannot learn {template}"
                raise InputError(cause, "Use the method greedy, or take the template out.")
        self.families: list[Family] = []
        self._on_lane: dict[int, list[Family]] = {lane: [] for lane in range(len(instance.lanes))}
        for names in instance.designs:
            lanes = [instance.lanes.index(name) for name in names]
            on = () if len(lanes) == len(instance.lanes) else tuple(filter(None, names))
            templates = [one for one in language if any(map(one.applies_on, names))]
            templates = _caps_as_quotas(templates) if QuotaFamily in kinds else templates
            design = Design(instance, lanes, on)
            for kind in kinds:
                for part, own in kind.split(design, list(filter(kind.reads, templates))):
                    self.families.append(kind(part, len(self.families), own))
                    for lane in part.lanes if own else ():
                        self._on_lane[lane].append(self.families[-1])
        self._without_levels = frozenset(one for one in self.families if not one.has_levels)
        self.is_wide = self.is_open or bool(self._without_levels)
        self.asks_only: tuple[Rule, ...] = instance.prohibitions
        self._masks: dict[type[Family], Bools] = {}
        self._shared = np.array([family.is_shared for family in self.families])
        self._on_runs = np.array([family.spans_a_run for family in self.families])
        count = _REMEMBERED // (len(instance.tasks) + 10) + 8
        self._near_candidates = lru_cache(count)(self._of_bytes)

    def family_of(self, unknown: int) -> Family:
        return self.families[family_number(unknown)]

    def of_kind(self, kind: type[F]) -> list[F]:
        return [family for family in self.families if isinstance(family, kind)]

    def are(self, kind: type[Family], unknowns: Unknowns) -> Bools:
        """Which of these unknowns belong to a family of this kind."""
        if kind not in self._masks:
            self._masks[kind] = np.array([isinstance(one, kind) for one in self.families])
        return self._masks[kind][family_numbers(unknowns)]

    def are_shared(self, unknowns: Unknowns) -> Bools:
        return self._shared[family_numbers(unknowns)]

    def span_runs(self, unknowns: Unknowns) -> Bools:
        return self._on_runs[family_numbers(unknowns)]

    def spacings(self, unknowns: Unknowns) -> Unknowns:
        """For each unknown, the one that separates all pairs on the same design."""
        return self._spacings[family_numbers(unknowns)]

    @cached_property
    def _spacings(self) -> Unknowns:
        spaced = [family for family in self.families if family.spacing_key]
        by_lane = {n: f.start + (f.spacing_key or 0) for f in spaced for n in f.design.lanes}
        return np.array([by_lane[family.design.lanes[0]] for family in self.families])

    def rule(self, unknown: int, level: int) -> Rule:
        """The rule which says that the unknown exceeds the level."""
        family = self.family_of(unknown)
        return family.rule(unknown - family.start, level)

    @cached_property
    def goes_by_rolls(self) -> bool:
        """Whether separations go by angle, and the angles have no pitch."""
        by_angle = any(family.measure == PITCH for family in self.of_kind(AngleFamily))
        return by_angle and self.instance.table.pointings.directions is None

    @cached_property
    def demand(self) -> float:
        """Tasks for each slot that some window holds."""
        return len(self.instance.tasks) / self.slots_in_use

    @cached_property
    def slots_in_use(self) -> int:
        """Those that some window holds, on all satellites; at least 1."""
        return max(len(np.unique(self.instance.table.time)), 1)

    def is_askable(self, chosen: Placements) -> bool:
        """Queries obey the known prohibitions, or those could be the cause of a rejection.

        Even a part of a query may not: the slew that is left when a task is dropped can cost more.
        """
        table, obeys = self.instance.table, self.instance.obeys
        if len(set(table.task[chosen].tolist())) < len(chosen):
            return False
        return not self.asks_only or obeys(table.decode(chosen), self.asks_only)

    def abridged(self, chosen: Placements) -> frozenset[Family]:
        """The families in which `candidates` may leave out some of those of these placements."""
        table, step = self.instance.table, _neighbours(chosen) + 1
        if len(chosen) > step:
            chosen = table.in_time_order(chosen)
            starts, ends = table.time[chosen], table.time[chosen] + table.duration[chosen]
            if (starts[step:] - ends[:-step] < max(one.reach for one in self.families)).any():
                return frozenset(self.families)
        return self._without_levels

    def candidates(self, chosen: Placements, whole: bool = False) -> Candidates:
        """The candidates of these placements, before any answer is taken into account.

        Unless `whole`, a long schedule's far pairs are left out, as are families with no levels.
        """
        chosen = self.instance.table.in_time_order(chosen.astype(np.int64, copy=False))
        if whole:
            return Candidates.lowest(*self._by_lane(chosen, whole))
        return self._near_candidates(chosen.tobytes())

    def _of_bytes(self, chosen: bytes) -> Candidates:
        return Candidates.lowest(*self._by_lane(np.frombuffer(chosen, np.int64), whole=False))

    def _by_lane(self, chosen: Placements, whole: bool) -> Iterator[Candidates]:
        table, neighbours = self.instance.table, len(chosen) if whole else _neighbours(chosen)
        lanes = table.lane[chosen]
        for lane in set(lanes.tolist()):
            families = [family for family in self._on_lane[lane] if whole or family.has_levels]
            own = chosen[lanes == lane]
            slots, starts = table.slot[own], np.arange(len(own)) + 1
            ends = slots + table.duration[own]
            near = slots.searchsorted(ends + max((family.reach for family in families), default=0))
            earlier, later = ranges(starts, np.minimum(near, starts + neighbours))
            pairs = np.array([own[earlier], own[later]]).T
            # An instant may share its slot with the start of a longer image.
            schedule = LaneSchedule(own, slots, pairs, np.maximum(slots[later] - ends[earlier], 0))
            yield from (family.candidates(schedule) for family in families)


def _caps_as_quotas(templates: list[Template]) -> list[Template]:
    """Beside quotas no cap can be proven, since a quota would explain the same rejections."""
    if not any(isinstance(template, QuotaTemplate) for template in templates):
        return templates
    return [
        QuotaTemplate(one.limits, EVERY_VALUE) if isinstance(one, CapTemplate) else one
        for one in templates
    ]


def _neighbours(chosen: Placements) -> int:
    """With how many of the tasks after it each task is paired."""
    return max(_MOST_PAIRS // max(len(chosen), 1), _FEWEST_NEIGHBOURS)
