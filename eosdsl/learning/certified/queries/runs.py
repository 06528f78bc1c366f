"""Runs: limit + 1 tasks at a chosen span, which test a cap and as little else as can be."""

from itertools import islice, product
from random import Random

import numpy as np

from eosdsl.learning.certified.inference.candidates import keys
from eosdsl.learning.certified.params import QUERY
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import PairRisks
from eosdsl.learning.certified.proposals.rule_index import RuleIndex
from eosdsl.model.arrays import Placements


class Runs:
    """Builds runs from accepted schedules, from rejected ones and from nothing."""

    def __init__(self, known: RuleIndex, posterior: Posterior, random: Random) -> None:
        self._known, self._index, self._table = known, known.index, known.index.table
        self._posterior, self._random = posterior, random
        self._risks = PairRisks(known.index, posterior)

    def at(self, unknown: int, span: int, lane: int) -> list[Placements]:
        """Runs for the cap with this unknown width, the cleanest first."""
        limit = int(keys(np.asarray(unknown)))
        seeds = [*self._accepted_runs(limit, span, lane), *self._empty_runs(span, lane)]
        runs = [self._complete(limit, span, start, run) for start, run in seeds]
        whole = [self._index.placements[run] for run in runs if len(run) == limit + 1]
        whole += self._stretched_runs(unknown, span)
        return sorted(whole, key=lambda run: self._clutter(unknown, run))

    def _stretched_runs(self, unknown: int, span: int) -> list[Placements]:
        """Rejected runs with one gap widened, which gives no pair a new reason to fail."""
        table, runs = self._table, []
        rejections = (
            example
            for example in self._posterior.space.rejections[::-1]
            if unknown in example.remaining.unknowns
        )
        for example in islice(rejections, 3):
            first, last = example.remaining.ends[example.remaining.unknowns == unknown][0]
            chosen = example.chosen.tolist()
            run = example.chosen[chosen.index(first) : chosen.index(last) + 1]
            extra = span - int(np.ptp(table.time[run]))
            cuts = np.unique(np.linspace(1, len(run) - 1, 4).astype(np.int64)) if extra >= 0 else ()
            for cut, back in product(cuts, {0, extra // 2, extra}):
                shifts = np.where(np.arange(len(run)) < cut, -back, extra - back)
                moved = np.clip(run + shifts, 0, len(table) - 1)
                same = table.task[moved] == table.task[run]
                if (same & (table.time[moved] == table.time[run] + shifts)).all():
                    runs.append(moved)
        return runs

    def _clutter(self, unknown: int, run: Placements) -> float:
        """How much else could reject the run."""
        candidates = self._posterior.space.open_candidates(run)
        others = candidates.where(candidates.unknowns != unknown)
        chances = self._posterior.holds(others.unknowns, others.levels)
        return float(chances.sum()) + QUERY.clutter * len(others)

    def _accepted_runs(self, limit: int, span: int, lane: int) -> list[tuple[int, list[int]]]:
        """Starts of runs that keep all but one task of an accepted schedule."""
        seeds = []
        for example in self._posterior.space.acceptances:
            positions = self._index.positions[
                example.chosen[self._table.lane[example.chosen] == lane]
            ]
            times = self._index.time[positions].tolist()
            for first in range(len(times) - limit + 1):
                if times[first + limit - 1] - times[first] <= span:
                    run = positions[first : first + limit].tolist()
                    seeds += [(times[first], run), (times[first + limit - 1] - span, run)]
        return self._random.sample(seeds, min(len(seeds), 2 * QUERY.runs))

    def _empty_runs(self, span: int, lane: int) -> list[tuple[int, list[int]]]:
        times = self._index.time[self._index.lane == lane]
        starts = times[np.isin(times + span, times)].tolist()
        return [(start, []) for start in self._random.sample(starts, min(len(starts), QUERY.runs))]

    def _complete(self, limit: int, span: int, start: int, run: list[int]) -> list[int]:
        """Add tasks at both ends of the span, and then evenly between."""
        index, run = self._index, list(run)
        area = index.between(start, start + span)
        times, cost = index.time[area], np.zeros(area.stop - area.start)
        wanted: list[float] = [
            time for time in (start, start + span) if time not in index.time[run]
        ]
        if not run:
            wanted += [start + span * step / limit for step in range(1, limit)]
        counted = 0
        for number, time in enumerate(wanted):
            for position in run[counted:]:
                gaps = index.gaps(position, area)
                cost += self._risks.near(position, area, np.maximum(gaps, 0))
                cost[self._known.conflicts(position, area, gaps)] = np.inf
                cost[index.task[area] == index.task[position]] = np.inf
            counted = len(run)
            total = cost + np.abs(times - time) * (1e9 if number < 2 else 0.3 * limit / (span + 1))
            if not len(total) or total.min() >= 1e9:
                return []
            run.append(area.start + int(total.argmin()))
        return run
