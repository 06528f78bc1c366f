"""A soft model of slews, for an oracle that has contradicted `by angle` on rolls alone.

An agile satellite also turns fore and aft, by as much as two images differ in how far into their
windows they are. The model is fitted to the answers; it guides a search and proves nothing.
"""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.params import POSTERIOR, SLEW
from eosdsl.learning.certified.probability.risks import risk_of
from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.arrays import NOTHING, Floats, Ints, Placements, ranges

_TYPICAL, _SPREAD = np.log(SLEW.typical), np.array(SLEW.spread)


class SlewModel:
    """Risks of pairs, from chains that each hold the logarithms of a slew law's numbers."""

    def __init__(self, index: TimeIndex, seed: int) -> None:
        self._index, self._table = index, index.table
        self._random = np.random.default_rng(seed)
        self._chains = _TYPICAL + _SPREAD * self._random.normal(size=(SLEW.chains, len(_TYPICAL)))
        self._tried: dict[int, dict[int, float]] = {}
        self._has_settled = False
        self.reach = 1

    def fit(self, space: VersionSpace, rejections: list[Example]) -> Floats:
        """Learn from the acceptances and these rejections. Returns the chance of each of those."""
        passed = self._pairs([one.chosen for one in space.acceptances])[1]
        owners, failed = self._pairs([one.chosen for one in rejections])
        passed = np.unique(passed, axis=0)
        count = len(self._table)
        unrefuted = ~np.isin(failed @ [count, 1], passed @ [count, 1])
        owners, failed = owners[unrefuted], failed[unrefuted]

        def rejection(fails: Floats) -> Floats:
            log_passes = [np.bincount(owners, row, len(rejections)) for row in np.log1p(-fails)]
            return np.asarray(1 - (1 - SLEW.unexplained) * np.exp(log_passes))

        def fitness(chains: Floats) -> Floats:
            prior = -0.5 * (((chains - _TYPICAL) / _SPREAD) ** 2).sum(axis=1)
            passing = np.log1p(-self._fails(chains, *passed.T)).sum(axis=1)
            failing = np.log(rejection(self._fails(chains, *failed.T))).sum(axis=1)
            return np.asarray(prior + passing + failing)

        self._sample(fitness)
        fails = self._fails(self._chains, *failed.T)
        chances = rejection(fails)
        self._remember(passed, failed, (fails / chances[:, owners]).mean(axis=0))
        return np.asarray(chances.mean(axis=0))

    def _sample(self, fitness: Callable[[Floats], Floats]) -> None:
        """Metropolis steps, after which the worst chains give way to the others."""
        scores = fitness(self._chains)
        for _ in range(SLEW.moves if self._has_settled else 10 * SLEW.moves):
            sizes = _SPREAD * self._random.choice(SLEW.steps, size=(SLEW.chains, 1))
            moved = self._chains + sizes * self._random.normal(size=self._chains.shape)
            new_scores = fitness(moved)
            taken = new_scores > scores - self._random.exponential(size=SLEW.chains)
            self._chains[taken], scores[taken] = moved[taken], new_scores[taken]
        plausible = np.flatnonzero(scores > scores.max() - SLEW.implausible)
        self._chains = self._chains[np.resize(self._random.permutation(plausible), SLEW.chains)]
        self._has_settled = True
        widest = np.ptp(self._table.pointings.rolls) / UNITS_PER_DEGREE, np.ptp(self._index.offsets)
        needed = _needed(self._chains, *map(np.atleast_1d, widest))
        self.reach = min(
            int(np.median(needed)) + 2, POSTERIOR.longest_reach, self._table.scenario.horizon
        )

    def _remember(self, passed: Placements, failed: Placements, causes: Floats) -> None:
        """What the answers say of the very pairs that were asked outweighs the model."""
        tried: dict[int, dict[int, float]] = defaultdict(dict)
        pairs = self._index.positions[np.vstack([passed, failed])].tolist()
        risks = np.append(np.zeros(len(passed)), risk_of(np.minimum(causes, 0.999))).tolist()
        for (first, second), risk in zip(pairs, risks, strict=True):
            tried[first][second] = tried[second][first] = max(risk, tried[first].get(second, 0))
        self._tried = tried

    def near(self, position: int, others: slice, gaps: Ints) -> Floats:
        """The risk that this position runs with each of the others."""
        placements, chains = self._index.placements, self._chains[: SLEW.consulted]
        fails = self._fails(chains, placements[position : position + 1], placements[others])
        risks = risk_of(fails.mean(axis=0))
        for other, risk in self._tried.get(position, {}).items():
            if others.start <= other < others.stop:
                risks[other - others.start] = risk
        return risks

    def _pairs(self, schedules: list[Placements]) -> tuple[Ints, Placements]:
        """The pairs of neighbours in these schedules, and the schedule that each is from."""
        owners = np.repeat(np.arange(len(schedules)), [len(chosen) for chosen in schedules])
        chosen = np.concatenate([NOTHING, *schedules])
        starts = np.arange(len(chosen)) + 1
        first, second = ranges(starts, np.minimum(starts + SLEW.neighbours, len(chosen)))
        lanes = self._table.lane[chosen]
        together = (owners[first] == owners[second]) & (lanes[first] == lanes[second])
        return owners[first][together], np.stack([chosen[first], chosen[second]], axis=1)[together]

    def _fails(self, chains: Floats, these: Placements, those: Placements) -> Floats:
        table, offsets = self._table, self._index.offsets
        rolls = table.pointings.between(these, those) / UNITS_PER_DEGREE
        short = _needed(chains, rolls, offsets[these] - offsets[those])
        short -= table.clearance(these, those)
        return np.asarray(0.5 + 0.4999999 * np.tanh(short / np.exp(chains[:, 4:])))


def _needed(chains: Floats, rolls: Floats, skews: Floats) -> Floats:
    base, rate, pitch, power, _ = np.exp(chains).T[:, :, None]
    return np.asarray(base + rate * (rolls**2 + (pitch * skews) ** 2) ** (power / 2))
