"""The language as ranges of unknowns: which suspects a schedule has, and which rule each is."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from eosdsl.learning.certified.inference.candidates import (
    Candidates,
    Kind,
    angle_level,
    family,
    unpack,
)
from eosdsl.model.angles import to_degrees
from eosdsl.model.arrays import Ints, ranges
from eosdsl.model.instance import Instance
from eosdsl.model.rules import AngleSep, Cap, CapTemplate, Rule, Sep, SepTemplate
from eosdsl.model.window import Span

_MOST_PAIRS = 12_000


class Design:
    """The unknowns of satellites that obey the same hidden rules.

    Each unknown is 0 (no rule) or lies between its least and its most. Templates are widened
    to that one range, which can only weaken what is concluded.
    """

    def __init__(self, instance: Instance, number: int, lanes: list[int]) -> None:
        self.number, self.lanes, self._instance = number, lanes, instance
        names = [instance.lanes[lane] for lane in lanes]
        self.on = () if len(lanes) == len(instance.lanes) else tuple(filter(None, names))
        templates = [t for t in instance.language if any(map(t.applies_on, names))]
        seps = [t for t in templates if isinstance(t, SepTemplate)]
        self.pair_least, self.pair_most = self._hull([t.gaps for t in seps if not t.by_angle])
        self.angle_least, self.angle_most = self._hull([t.gaps for t in seps if t.by_angle])
        self._read_pairs([t for t in seps if not t.by_angle])
        self._read_caps([t for t in templates if isinstance(t, CapTemplate)])

    def _hull(self, spans: list[Span]) -> tuple[int, int]:
        # Beyond the horizon all values mean the same.
        horizon = self._instance.horizon
        least = min((min(span.low, horizon) for span in spans), default=1)
        return least, max((min(span.high or horizon, horizon) for span in spans), default=0)

    def _read_pairs(self, templates: list[SepTemplate]) -> None:
        count = len(self._instance.tasks)
        self._task_most = np.zeros(count, dtype=np.int64)
        named: dict[int, int] = {}
        for template in templates:
            most = self._hull([template.gaps])[1]
            tasks = sorted(self._instance.task_numbers[name] for name in template.task_names())
            if len(tasks) == 2:
                key = tasks[0] * count + tasks[1]
                named[key] = max(most, named.get(key, 0))
            else:
                which = tasks or slice(None)
                self._task_most[which] = np.maximum(self._task_most[which], most)
        self._named_keys, self._named_most = np.array(sorted(named.items())).reshape(-1, 2).T

    def _read_caps(self, templates: list[CapTemplate]) -> None:
        count = len(self._instance.tasks)
        self.cap_least = np.full(count + 1, self._instance.horizon)
        self.cap_most = np.zeros(count + 1, dtype=np.int64)
        for template in templates:
            limits = slice(template.limits.low, min(template.limits.high or count, count - 1) + 1)
            least, most = self._hull([template.widths])
            self.cap_least[limits] = np.minimum(self.cap_least[limits], least)
            self.cap_most[limits] = np.maximum(self.cap_most[limits], most)

    def most_of_pairs(self, keys: Ints) -> Ints:
        first, second = np.divmod(keys, len(self._instance.tasks))
        most: Ints = np.maximum(self._task_most[first], self._task_most[second])
        if len(self._named_keys):
            index = self._named_keys.searchsorted(keys, "right") - 1
            most = np.maximum(most, self._named_most[index] * (self._named_keys[index] == keys))
        return most

    @property
    def reach(self) -> int:
        """Tasks this far apart have no separation to break."""
        return max(self.pair_most, self.angle_most)

    def suspects(self, lane: Ints, neighbours: int) -> Iterator[Candidates]:
        """The suspects on one lane, in order of time, pairing each task with so many after it."""
        table = self._instance.table
        slots = table.slot[lane]
        starts = np.arange(len(lane)) + 1
        stops = np.minimum(slots.searchsorted(slots + self.reach), starts + neighbours)
        earlier, later = ranges(starts, stops)
        gaps, ends = slots[later] - slots[earlier], np.stack([lane[earlier], lane[later]], axis=1)
        if self.pair_most:
            first, second = table.task[ends].T
            keys = np.minimum(first, second) * len(self._instance.tasks) + np.maximum(first, second)
            levels = np.maximum(gaps, self.pair_least - 1)
            pairs = Candidates(family(self.number, Kind.PAIR) + keys, levels, ends)
            yield pairs.where(gaps < self.most_of_pairs(keys))
        if self.angle_most:
            yield self._angle_suspects(gaps[gaps < self.angle_most], ends[gaps < self.angle_most])
        yield self._cap_suspects(lane, slots)

    def _angle_suspects(self, gaps: Ints, ends: Ints) -> Candidates:
        levels = angle_level(self._instance.table.pointings.between(ends[:, 0], ends[:, 1]))
        # Only a pair with the widest angle at its gap or less can count; the rest need no sorting.
        lowest = np.full(gaps.max(initial=0) + 1, levels.max(initial=0))
        np.minimum.at(lowest, gaps, levels)
        unknowns = family(self.number, Kind.ANGLE) + np.maximum(gaps, self.angle_least - 1)
        return Candidates(unknowns, levels, ends).where(
            levels == np.minimum.accumulate(lowest)[gaps]
        )

    def _cap_suspects(self, lane: Ints, slots: Ints) -> Candidates:
        limits = np.flatnonzero(self.cap_most[: len(lane)])
        starts = np.array([(slots[k:] - slots[:-k]).argmin() for k in limits.tolist()], np.int64)
        spans = slots[starts + limits] - slots[starts]
        return Candidates(
            family(self.number, Kind.CAP) + limits,
            np.maximum(spans, self.cap_least[limits] - 1),
            np.stack([lane[starts], lane[starts + limits]], axis=1),
        ).where(spans < self.cap_most[limits])


class Language:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        groups: dict[object, list[int]] = {}
        for lane, satellite in enumerate(instance.satellites):
            groups.setdefault(satellite.design or lane, []).append(lane)
        lanes = list(groups.values()) or [[0]]
        self.designs = [Design(instance, number, group) for number, group in enumerate(lanes)]
        self.design_of_lane = {lane: design for design in self.designs for lane in design.lanes}

    @cached_property
    def goes_by_rolls(self) -> bool:
        """Whether separations go by angle, and the angles have no pitch."""
        by_angle = any(design.angle_most for design in self.designs)
        return by_angle and self.instance.table.pointings.directions is None

    @cached_property
    def demand(self) -> float:
        """Tasks for each slot that some window holds."""
        return len(self.instance.tasks) / max(len(np.unique(self.instance.table.time)), 1)

    def is_abridged(self, chosen: Ints) -> bool:
        """Whether `suspects` may leave out some pairs of these placements."""
        times, step = np.sort(self.instance.table.time[chosen]), _neighbours(chosen) + 1
        reach = max(design.reach for design in self.designs)
        return bool((times[step:] - times[:-step] < reach).any())

    def suspects(self, chosen: Ints, whole: bool = False) -> Candidates:
        """The suspects of these placements, before any answer is taken into account.

        Pairs grow with the square, so a long schedule's far ones are left out unless `whole`.
        """
        neighbours = len(chosen) if whole else _neighbours(chosen)
        table = self.instance.table
        chosen = table.in_time_order(chosen)
        lanes = table.lane[chosen]
        return Candidates.lowest(
            *(
                part
                for lane in set(lanes.tolist())
                for part in self.design_of_lane[lane].suspects(chosen[lanes == lane], neighbours)
            )
        )

    def rule(self, unknown: int, level: int) -> Rule:
        """The rule which says that the unknown exceeds the level."""
        design, kind, key = unpack(unknown)
        on, tasks = self.designs[design].on, self.instance.tasks
        if kind is Kind.PAIR:
            return Sep(tasks[key // len(tasks)].name, tasks[key % len(tasks)].name, level + 1, on)
        if kind is Kind.CAP:
            return Cap(key, level + 1, on)
        return AngleSep(key + 1, to_degrees(int(angle_level(np.array(level)))), on)


def _neighbours(chosen: Ints) -> int:
    return max(_MOST_PAIRS // max(len(chosen), 1), 6)
