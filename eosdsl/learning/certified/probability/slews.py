"""A soft model of slews, for an oracle that has contradicted `by angle` on rolls alone.

An agile satellite also turns fore and aft, by as much as two images differ in how far into their
windows they are. The model is fitted to the answers; it guides a search and proves nothing.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.probability.risks import risk_of
from eosdsl.learning.certified.proposals.rule_index import TimeIndex
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.arrays import Floats, Ints, ranges

_CHAINS = 32
_CHAINS_CONSULTED = 6
_MOVES = 12
_NEIGHBOURS = 3
_LONGEST_REACH = 64
_UNEXPLAINED = 0.02  # the chance of a rejection for some other cause
# The gap needed is base + rate * hypot(roll, pitch * skew) ** power, give or take blur.
# Each chain holds the logarithms of these five, and the prior is normal about typical values.
_TYPICAL = np.log([0.8, 0.1, 5.0, 0.85, 0.2])
_SPREAD = np.array([1.0, 1.2, 1.2, 0.15, 0.7])


class SlewModel:
    def __init__(self, index: TimeIndex, seed: int) -> None:
        self._line, self._table = index, index.table
        self._random = np.random.default_rng(seed)
        self._chains = _TYPICAL + _SPREAD * self._random.normal(size=(_CHAINS, len(_TYPICAL)))
        self._tried: dict[int, dict[int, float]] = {}
        self._has_settled = False
        self.reach = 1

    def fit(self, space: VersionSpace, rejections: list[Example]) -> Floats:
        """Learn from the acceptances and these rejections. Returns the chance of each of those."""
        passed = self._pairs([case.chosen for case in space.acceptances])[1]
        cases, failed = self._pairs([case.chosen for case in rejections])
        passed = np.unique(passed, axis=0)
        count = len(self._table)
        uncleared = ~np.isin(failed @ [count, 1], passed @ [count, 1])
        cases, failed = cases[uncleared], failed[uncleared]

        def rejection(guilt: Floats) -> Floats:
            innocence = [np.bincount(cases, row, len(rejections)) for row in np.log1p(-guilt)]
            return np.asarray(1 - (1 - _UNEXPLAINED) * np.exp(innocence))

        def fitness(chains: Floats) -> Floats:
            prior = -0.5 * (((chains - _TYPICAL) / _SPREAD) ** 2).sum(axis=1)
            passing = np.log1p(-self._guilt(chains, *passed.T)).sum(axis=1)
            failing = np.log(rejection(self._guilt(chains, *failed.T))).sum(axis=1)
            return np.asarray(prior + passing + failing)

        self._wander(fitness)
        guilt = self._guilt(self._chains, *failed.T)
        chances = rejection(guilt)
        self._remember(passed, failed, (guilt / chances[:, cases]).mean(axis=0))
        return np.asarray(chances.mean(axis=0))

    def _wander(self, fitness: Callable[[Floats], Floats]) -> None:
        """Metropolis steps, after which the worst chains give way to the others."""
        scores = fitness(self._chains)
        for _ in range(_MOVES if self._has_settled else 10 * _MOVES):
            sizes = _SPREAD * self._random.choice([0.02, 0.08, 0.3], size=(_CHAINS, 1))
            moved = self._chains + sizes * self._random.normal(size=self._chains.shape)
            new_scores = fitness(moved)
            taken = new_scores > scores - self._random.exponential(size=_CHAINS)
            self._chains[taken], scores[taken] = moved[taken], new_scores[taken]
        plausible = np.flatnonzero(scores > scores.max() - 8)
        self._chains = self._chains[np.resize(self._random.permutation(plausible), _CHAINS)]
        self._has_settled = True
        widest = np.ptp(self._table.pointings.rolls) / UNITS_PER_DEGREE, np.ptp(self._line.offsets)
        needed = _needed(self._chains, *map(np.atleast_1d, widest))
        self.reach = min(int(np.median(needed)) + 2, _LONGEST_REACH, self._table.scenario.horizon)

    def _remember(self, passed: Ints, failed: Ints, blame: Floats) -> None:
        """What the answers say of the very pairs that were asked outweighs the model."""
        tried: dict[int, dict[int, float]] = defaultdict(dict)
        pairs = self._line.positions[np.vstack([passed, failed])].tolist()
        risks = np.append(np.zeros(len(passed)), risk_of(np.minimum(blame, 0.999))).tolist()
        for (first, second), risk in zip(pairs, risks, strict=True):
            tried[first][second] = tried[second][first] = max(risk, tried[first].get(second, 0))
        self._tried = tried

    def near(self, position: int, others: slice, gaps: Ints) -> Floats:
        """The risk that this position runs with each of the others."""
        placements, chains = self._line.placements, self._chains[:_CHAINS_CONSULTED]
        guilt = self._guilt(chains, placements[position : position + 1], placements[others])
        risks = risk_of(guilt.mean(axis=0))
        for other, risk in self._tried.get(position, {}).items():
            if others.start <= other < others.stop:
                risks[other - others.start] = risk
        return risks

    def _pairs(self, schedules: list[Ints]) -> tuple[Ints, Ints]:
        """The pairs of neighbours in these schedules, and the schedule that each is from."""
        owners = np.repeat(np.arange(len(schedules)), [len(chosen) for chosen in schedules])
        chosen = np.concatenate([np.zeros(0, dtype=np.int64), *schedules])
        starts = np.arange(len(chosen)) + 1
        first, second = ranges(starts, np.minimum(starts + _NEIGHBOURS, len(chosen)))
        lanes = self._table.lane[chosen]
        together = (owners[first] == owners[second]) & (lanes[first] == lanes[second])
        return owners[first][together], np.stack([chosen[first], chosen[second]], axis=1)[together]

    def _guilt(self, chains: Floats, these: Ints, those: Ints) -> Floats:
        table, offsets = self._table, self._line.offsets
        rolls = table.pointings.between(these, those) / UNITS_PER_DEGREE
        short = _needed(chains, rolls, offsets[these] - offsets[those])
        short -= np.abs(table.time[these] - table.time[those])
        return np.asarray(0.5 + 0.4999999 * np.tanh(short / np.exp(chains[:, 4:])))


def _needed(chains: Floats, rolls: Floats, skews: Floats) -> Floats:
    base, rate, pitch, power, _ = np.exp(chains).T[:, :, None]
    return np.asarray(base + rate * (rolls**2 + (pitch * skews) ** 2) ** (power / 2))
