"""Separations of two tasks and forbidden combinations, which a file may hold by the million.

Names and whole numbers come to `seps` and `forbids` checked.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, repeat
from operator import eq
from typing import Any, NamedTuple

import numpy as np

from eosdsl.model.arrays import Ints
from eosdsl.model.bulk.objects import BATCH, DOUBTS, ensure, filled
from eosdsl.model.placements import sorted_stretches
from eosdsl.model.rules import Clause, Forbid, Sep
from eosdsl.model.scalars import ANY
from eosdsl.model.scenario import Scenario
from eosdsl.model.schedule import Place, Placement, Schedule


def seps(
    firsts: Sequence[str],
    seconds: Sequence[str],
    gaps: Iterable[int],
    satellites: Iterable[tuple[str, ...]],
) -> list[Sep]:
    """Raises one of `DOUBTS` if a rule names a task twice."""
    ensure(not any(map(eq, firsts, seconds)))
    return filled(Sep, len(firsts), first=firsts, second=seconds, gap=gaps, satellites=satellites)


class Placed(NamedTuple):
    """Placements as columns. Plain slots have no column of satellites."""

    names: Sequence[str]
    satellites: Sequence[str | None]
    slots: Ints


class ForbidBatch(list[Forbid]):
    """Rules with the columns that they were built from."""

    placed: Placed


class BatchedRules:
    """A block's rules, in the lists that a reader made. They can be checked without a walk."""

    def __init__(self, lists: Sequence[Sequence[Clause]]) -> None:
        self._lists = lists

    def __iter__(self) -> Iterator[Clause]:
        return chain.from_iterable(self._lists)

    def unsure(self, scenario: Scenario) -> Sequence[Clause] | None:
        """The rules outside the batches of `Forbid`; None unless there are such, and they fit."""
        placed = [rules.placed for rules in self._lists if isinstance(rules, ForbidBatch)]
        if not placed or not _in_windows(placed, scenario):
            return None
        return [one for rules in self._lists if not isinstance(rules, ForbidBatch) for one in rules]


def forbids(placed: Placed, counts: Ints) -> ForbidBatch:
    """Each takes as many placements as its count. Raises one of `DOUBTS` for a task named twice."""
    names, slots = list(placed.names), placed.slots
    places: list[Any] = slots.tolist()
    if placed.satellites:
        pairs = zip(placed.satellites, places, strict=True)
        places = [pair[1] if pair[0] is None else tuple.__new__(Placement, pair) for pair in pairs]
    owners = np.repeat(np.arange(len(counts)), counts)
    order = _in_time_order(names, slots, owners)
    moved = np.flatnonzero(order != np.arange(len(order)))
    rows = [(names[one], places[one]) for one in order[moved].tolist()]
    for number, row in zip(moved.tolist(), rows, strict=True):
        names[number], places[number] = row
    mappings: list[dict[str, Place]] = [{} for _ in range(len(counts))]
    owned = np.fromiter(mappings, object, len(counts)).repeat(counts).tolist()
    for mapping, name, place in zip(owned, names, places, strict=True):
        mapping[name] = place
    ensure(sum(map(len, mappings)) == len(names))
    schedules = filled(Schedule, len(counts), _places=mappings, _hash=repeat(None))
    batch = ForbidBatch(filled(Forbid, len(counts), places=schedules))
    batch.placed = placed
    return batch


def mappings_of(rules: Iterable[Forbid]) -> list[Mapping[str, Place]]:
    """Each rule's places, as a mapping that is far faster to walk than a `Schedule`."""
    return [own._places if type(own := rule.places) is Schedule else own for rule in rules]


def seps_fit(rules: Sequence[Sep], scenario: Scenario) -> bool:
    """Whether every task and satellite that they name is sure to exist."""
    tasks, lanes = {ANY, *scenario.task_numbers}, set(scenario.lanes)
    return not any(
        True
        for rule in rules
        if rule.first not in tasks
        or rule.second not in tasks
        or (rule.satellites and not lanes.issuperset(rule.satellites))
    )


def forbids_fit(rules: Sequence[Forbid], scenario: Scenario) -> bool:
    """Whether every placement that they name is sure to be in a window."""
    starts = range(0, len(rules), BATCH)
    return _in_windows((_placed(rules[start : start + BATCH]) for start in starts), scenario)


def _placed(rules: Sequence[Forbid]) -> Placed:
    mappings: list[Any] = mappings_of(rules)
    places, satellites = list(chain.from_iterable(map(dict.values, mappings))), []
    if set(map(type, places)) == {Placement}:
        satellites, places = [place[0] for place in places], [place[1] for place in places]
    ensure(set(map(type, places)) == {int})
    return Placed(list(chain.from_iterable(mappings)), satellites, np.array(places, np.int64))


def _in_windows(batches: Iterable[Placed], scenario: Scenario) -> bool:
    task, lane, first, last, _ = sorted_stretches(scenario)
    lane_numbers = {name: number for number, name in enumerate(scenario.lanes)}
    stride = scenario.horizon + 1
    offsets = (task * len(lane_numbers) + lane) * stride
    starts, ends = offsets + first, offsets + last
    try:
        for names, satellites, slots in batches:
            ensure(bool(satellites) == (None not in lane_numbers))
            ensure(slots.min() > 0 and slots.max() < stride)
            tasks = np.fromiter(map(scenario.task_numbers.__getitem__, names), np.int64)
            lanes = np.fromiter(map(lane_numbers.__getitem__, satellites or [None]), np.int64)
            times = np.sort((tasks * len(lane_numbers) + lanes) * stride + slots)
            before = starts.searchsorted(times, side="right") - 1
            ensure(before[0] >= 0 and (times <= ends[before]).all())
    except (*DOUBTS, KeyError, TypeError):
        return False
    return True


def _in_time_order(names: Sequence[str], slots: Ints, owners: Ints) -> Ints:
    """The order of a `Schedule` within each owner: by slot, and then by name."""
    times = owners * (slots.max() + 1) + slots
    order = np.argsort(times, kind="stable")
    is_tied = np.diff(times[order]) == 0
    tied = np.flatnonzero(np.append(is_tied, False) | np.append(False, is_tied))
    keys = zip(times[order[tied]].tolist(), order[tied].tolist(), strict=True)
    order[tied] = [one for _, _, one in sorted((time, names[one], one) for time, one in keys)]
    return order
