"""Witnesses: the smallest schedules that put one unknown to the test at a chosen level."""

from collections.abc import Iterator
from itertools import islice, product
from random import Random

import numpy as np

from eosdsl.learning.certified.barriers import Timeline
from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.risks import PairRisks
from eosdsl.learning.certified.suspects import Kind, angle_level, unpack
from eosdsl.model.placements import ranges
from eosdsl.model.pointing import Floats, Ints

import os
def K(name, default): return float(os.environ.get(name, default))

_MOST_PAIRS = 200_000
_RUNS_TRIED = 16
_SETTLED = K("SETTLED", 0.15)
_TARGET = K("TARGET", 0.5)


def most_telling(levels: Ints, guilt: Floats) -> Ints:
    """Indices of the levels, from the one whose answer says most to the one that says least.

    Once the unknown is as good as settled, what remains is to prove its highest likely level.
    """
    return np.lexsort((-levels, np.abs(guilt - _TARGET).round(6) + (guilt < _SETTLED)))


class Witnesses:
    def __init__(self, timeline: Timeline, beliefs: Beliefs, random: Random) -> None:
        self._line, self._table = timeline, timeline.table
        self._beliefs, self._random = beliefs, random

    def of(self, unknown: int, level: int, ends: Ints) -> Iterator[Ints]:
        """Schedules that test the unknown at this level or above, the most telling first."""
        _, kind, key = unpack(unknown)
        if kind is Kind.CAP:
            return self._runs(unknown, key, level, int(self._table.lane[ends[0]]))
        pairs = self._same_tasks(ends) if kind is Kind.PAIR else self._same_gap(unknown, ends)
        if kind is Kind.PAIR:
            levels = np.abs(np.diff(self._table.time[pairs])[:, 0])
            level = int(np.ptp(self._table.time[ends]))
        else:
            levels = angle_level(self._table.pointings.between(pairs[:, 0], pairs[:, 1]))
        levels, first = np.unique(np.where(levels >= level, levels, level - 1), return_index=True)
        pairs, levels = pairs[first[levels >= level]], levels[levels >= level]
        return iter(pairs[most_telling(levels, self._guilt(unknown, levels))[:8]])

    def _guilt(self, unknown: int, levels: Ints) -> Floats:
        return self._beliefs.guilt(np.full(len(levels), unknown), levels)

    def _same_tasks(self, ends: Ints) -> Ints:
        table = self._table
        sides = []
        for end in ends:
            own = np.arange(*table.starts[table.task[end] : table.task[end] + 2])
            own = own[table.lane[own] == table.lane[end]]
            sides.append(own[np.argsort(np.abs(table.time[own] - table.time[end]))[:400]])
        return np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)

    def _same_gap(self, unknown: int, ends: Ints) -> Ints:
        line, gap = self._line, int(np.ptp(self._table.time[ends]))
        lanes = self._beliefs.knowledge.language.designs[unpack(unknown)[0]].lanes
        earlier = np.flatnonzero(np.isin(line.lane, lanes))
        starts, stops = (line.time.searchsorted(line.time[earlier] + gap + n) for n in (0, 1))
        step = int((stops - starts).sum()) // _MOST_PAIRS + 1
        owners, later = ranges(starts[::step], stops[::step])
        pairs = np.stack([earlier[::step][owners], later], axis=1)
        pairs = pairs[line.task[pairs[:, 0]] != line.task[pairs[:, 1]]]
        return np.vstack([ends, line.placements[pairs]])

    def _runs(self, unknown: int, limit: int, level: int, lane: int) -> Iterator[Ints]:
        """Runs of limit + 1 tasks at one span, with as little else to suspect as can be found."""
        horizon, knowledge = self._table.instance.horizon, self._beliefs.knowledge
        ceiling = min(int(knowledge.cleared.levels_of(np.array([unknown]))[0]), horizon)
        spans = np.unique(np.geomspace(level + 1, max(ceiling, level + 1), 400).round()) - 1
        spans = spans.astype(np.int64)
        risks = PairRisks(self._line, self._beliefs)
        for span in spans[most_telling(spans, self._guilt(unknown, spans))[:3]].tolist():
            seeds = [*self._accepted_runs(limit, span, lane), *self._empty_runs(span, lane)]
            runs = [self._complete(risks, limit, span, start, run) for start, run in seeds]
            whole = [self._line.placements[run] for run in runs if len(run) == limit + 1]
            whole += self._stretched_runs(unknown, span)
            yield from sorted(whole, key=lambda run: self._clutter(unknown, run))

    def _stretched_runs(self, unknown: int, span: int) -> list[Ints]:
        """Rejected runs with one gap widened, which gives no pair a new reason to fail."""
        table, runs = self._table, []
        cases = (case for case in self._beliefs.knowledge.rejections[::-1] if unknown in case.remaining.unknowns)
        for case in islice(cases, 3):
            first, last = case.remaining.ends[case.remaining.unknowns == unknown][0]
            chosen = case.chosen.tolist()
            run = case.chosen[chosen.index(first) : chosen.index(last) + 1]
            extra = span - int(np.ptp(table.time[run]))
            cuts = np.unique(np.linspace(1, len(run) - 1, 4).astype(np.int64)) if extra >= 0 else ()
            for cut, back in product(cuts, {0, extra // 2, extra}):
                shifts = np.where(np.arange(len(run)) < cut, -back, extra - back)
                moved = np.clip(run + shifts, 0, len(table) - 1)
                same = table.task[moved] == table.task[run]
                if (same & (table.time[moved] == table.time[run] + shifts)).all():
                    runs.append(moved)
        return runs

    def _clutter(self, unknown: int, run: Ints) -> float:
        suspects = self._beliefs.knowledge.open_suspects(run)
        others = suspects.where(suspects.unknowns != unknown)
        guilt = self._beliefs.guilt(others.unknowns, others.levels)
        return float(guilt.sum()) + 0.03 * len(others)

    def _accepted_runs(self, limit: int, span: int, lane: int) -> list[tuple[int, list[int]]]:
        """Starts of runs that keep all but one task of an accepted schedule."""
        seeds = []
        for case in self._beliefs.knowledge.acceptances:
            positions = self._line.positions[case.chosen[self._table.lane[case.chosen] == lane]]
            times = self._line.time[positions].tolist()
            for first in range(len(times) - limit + 1):
                if times[first + limit - 1] - times[first] <= span:
                    run = positions[first : first + limit].tolist()
                    seeds += [(times[first], run), (times[first + limit - 1] - span, run)]
        return self._random.sample(seeds, min(len(seeds), 2 * _RUNS_TRIED))

    def _empty_runs(self, span: int, lane: int) -> list[tuple[int, list[int]]]:
        times = self._line.time[self._line.lane == lane]
        starts = times[np.isin(times + span, times)].tolist()
        return [(start, []) for start in self._random.sample(starts, min(len(starts), _RUNS_TRIED))]

    def _complete(
        self, risks: PairRisks, limit: int, span: int, start: int, run: list[int]
    ) -> list[int]:
        """Add tasks at both ends of the span, and then evenly between."""
        line, run = self._line, list(run)
        area = line.between(start, start + span)
        times, cost = line.time[area], np.zeros(area.stop - area.start)
        wanted = [time for time in (start, start + span) if time not in line.time[run]]
        if not run:
            wanted += [start + span * step / limit for step in range(1, limit)]  # type: ignore[misc]
        counted = 0
        for number, time in enumerate(wanted):
            for position in run[counted:]:
                cost += risks.near(position, area, np.abs(times - line.time[position]))
                cost[line.task[area] == line.task[position]] = np.inf
            counted = len(run)
            total = cost + np.abs(times - time) * (1e9 if number < 2 else 0.3 * limit / (span + 1))
            if not len(total) or total.min() >= 1e9:
                return []
            run.append(area.start + int(total.argmin()))
        return run
