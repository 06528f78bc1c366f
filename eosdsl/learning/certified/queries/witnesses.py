"""Witnesses: the smallest schedules that put one unknown to the test at a telling level."""

from collections.abc import Iterator
from random import Random

import numpy as np

from eosdsl.learning.certified.inference.candidates import Kind, angle_level, unpack
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.rule_index import TimeIndex
from eosdsl.learning.certified.queries.runs import Runs
from eosdsl.model.arrays import Floats, Ints

_MOST_SLOTS = 400
_SETTLED = 0.15


def _most_telling(guilt: Floats) -> Ints:
    """Indices of rising levels, from the one with the most even odds.

    Once the unknown is as good as settled, what remains is to prove its highest likely level.
    """
    evenness = np.abs(guilt - 0.5).round(2) + (guilt < _SETTLED)
    return np.lexsort((-np.arange(len(guilt)) * (guilt > 0.5), evenness))


class Witnesses:
    def __init__(self, index: TimeIndex, posterior: Posterior, random: Random) -> None:
        self._line, self._table = index, index.table
        self._posterior, self._random = posterior, random

    def of(self, unknown: int, level: int, ends: Ints) -> Iterator[Ints]:
        """Schedules that test the unknown at this level or above, the most telling first."""
        kind = unpack(unknown)[1]
        if kind is Kind.CAP:
            return self._of_cap(unknown, level, int(self._table.lane[ends[0]]))
        return (
            self._of_pair(unknown, ends)
            if kind is Kind.PAIR
            else self._of_angle(unknown, level, ends)
        )

    def _of_cap(self, unknown: int, level: int, lane: int) -> Iterator[Ints]:
        cleared = self._posterior.space.cleared.levels_of(np.array([unknown]))
        ceiling = max(min(int(cleared[0]), self._table.scenario.horizon), level + 1)
        spans = (
            np.unique(np.geomspace(level + 1, ceiling, _MOST_SLOTS).round().astype(np.int64)) - 1
        )
        guilt = self._posterior.guilt(np.full(len(spans), unknown), spans)
        runs = Runs(self._line, self._posterior, self._random)
        for span in spans[_most_telling(guilt)[:3]].tolist():
            yield from runs.at(unknown, span, lane)[:4]

    def _of_pair(self, unknown: int, ends: Ints) -> Iterator[Ints]:
        pairs, gaps = self.same_tasks(ends)
        gaps, first = np.unique(gaps, return_index=True)
        wider = gaps >= np.ptp(self._table.time[ends])
        pairs, gaps = pairs[first[wider]], gaps[wider]
        guilt = self._posterior.guilt_of_pairs(np.full(len(gaps), unknown), gaps)
        # The exact separation is seldom needed: a likely rule beats a long shot at a stronger one.
        widest_likely = max(int((guilt >= 0.5).sum()), 1)
        return iter(pairs[:widest_likely][::-1])

    def same_tasks(self, ends: Ints) -> tuple[Ints, Ints]:
        """Other ways to place these two tasks on their lane, and the gap of each."""
        table, sides = self._table, []
        for end in ends:
            own = np.arange(*table.starts[table.task[end] : table.task[end] + 2])
            own = own[table.lane[own] == table.lane[end]]
            sides.append(own[np.argsort(np.abs(table.time[own] - table.time[end]))[:_MOST_SLOTS]])
        pairs = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)
        return pairs, np.abs(np.diff(table.time[pairs])[:, 0])

    def _of_angle(self, unknown: int, level: int, ends: Ints) -> Iterator[Ints]:
        lanes = self._posterior.space.language.designs[unpack(unknown)[0]].lanes
        pairs = np.vstack([ends, self._line.pairs_at(int(np.ptp(self._table.time[ends])), lanes)])
        levels = angle_level(self._table.pointings.between(pairs[:, 0], pairs[:, 1]))
        levels, first = np.unique(levels, return_index=True)
        pairs, levels = pairs[first[levels >= level]], levels[levels >= level]
        guilt = self._posterior.guilt(np.full(len(levels), unknown), levels)
        return iter(pairs[_most_telling(guilt)])
