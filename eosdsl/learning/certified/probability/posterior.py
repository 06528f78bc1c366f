"""How likely each candidate is to hold, given the rejections too.

Each rejection needs a cause. Belief propagation shares it among the rejection's candidates: it
tells each how likely the others are to explain the rejection, and repeats until that settles.
"""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.certified.inference.candidates import (
    NONE,
    UNTOUCHED,
    Candidates,
    Levels,
    Unknowns,
    keys,
)
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import POSTERIOR
from eosdsl.learning.certified.probability.past import Past
from eosdsl.learning.certified.probability.priors import Priors
from eosdsl.model.arrays import Floats, Placements

_NEARLY_ONE = 1 - 1e-9


class Posterior:
    """Built anew after each answer. `involved` are the unknowns of the open rejections.

    Its arrays have an entry for each candidate of each such rejection.
    """

    def __init__(
        self, space: VersionSpace, hints: VersionSpace | None = None, past: Past | None = None
    ) -> None:
        self.space = space
        self.priors = Priors(space, hints, past)
        self._rejections = self._distinct_rejections()
        self._lay_out(self._rejections)
        # The chance that another candidate explains the rejection, and that this one holds.
        self._otherwise = np.ones(len(self._owners))
        self._messages = self.priors.holds(self._unknowns, self._levels)
        for is_first in (True, False):
            self._fit_separations()
            self._propagate()
            self._chances = self.holds(self._unknowns, self._levels)
            if is_first:
                caps = self._chances[space.language.are(CapFamily, self._unknowns)]
                self.priors.allow_for_caps(float(caps.max(initial=0)))

    def _distinct_rejections(self) -> list[Candidates]:
        """The open rejections, less those that another explains: one cause counts once."""
        rejections = [one.remaining for one in self.space.rejections if len(one.remaining)]
        rejections.sort(key=lambda own: (len(own), -int(own.levels.max())))
        kept: list[Candidates] = []
        unknowns, levels, starts = NONE.unknowns, NONE.levels, list[int]()
        for own in rejections:
            if kept and np.logical_and.reduceat(own.levels_of(unknowns) <= levels, starts).any():
                continue
            if len(own) > POSTERIOR.most_candidates:
                likeliest = np.argsort(-self.priors.holds(own.unknowns, own.levels))
                own = own.where(np.sort(likeliest[: POSTERIOR.most_candidates]))
            kept.append(own)
            starts.append(len(unknowns))
            unknowns, levels = np.append(unknowns, own.unknowns), np.append(levels, own.levels)
        return kept

    def _lay_out(self, rejections: list[Candidates]) -> None:
        """Give each unknown a row, with a column for each level at which it is a candidate."""
        unknowns = np.concatenate([NONE.unknowns, *(own.unknowns for own in rejections)])
        levels = np.concatenate([NONE.levels, *(own.levels for own in rejections)])
        order = np.lexsort((levels, unknowns))
        self._rejection_count = len(rejections)
        self._owners = np.repeat(np.arange(len(rejections)), list(map(len, rejections)))[order]
        self._unknowns, self._levels = unknowns[order], levels[order]
        self.involved, starts, self._rows = np.unique(self._unknowns, True, True)
        self._columns = np.arange(len(order)) - starts[self._rows]
        self._steps = np.full((len(starts), self._columns.max(initial=0) + 1), UNTOUCHED)
        self._steps[self._rows, self._columns] = self._levels

    def _per_rejection(self, values: Floats) -> Floats:
        return np.bincount(self._owners, values, self._rejection_count).astype(np.float64)

    def _fit_separations(self) -> None:
        refuted, pairs = self.space.refuted, self.space.language.are(PairFamily, self._unknowns)
        self.priors.separations.fit(
            refuted.levels[self.space.language.are(PairFamily, refuted.unknowns)],
            self._owners[pairs],
            self._levels[pairs],
            refuted.levels_of(self._unknowns[pairs]),
            -np.expm1(self._per_rejection(np.log1p(-self._messages) * ~pairs)),
        )

    def _propagate(self) -> None:
        cell, (rows, columns) = (self._rows, self._columns), self._steps.shape
        # Band b of an unknown lies above its first b steps, so it explains those rejections.
        self._above = np.zeros((rows, columns + 1))
        self._above[cell] = self.priors.holds(self._unknowns, self._levels)
        bands = np.maximum(-np.diff(self._above, prepend=1.0), 0)
        for _ in range(POSTERIOR.rounds):
            log_false = np.log1p(-self._messages)
            others = self._per_rejection(log_false)[self._owners] - log_false
            otherwise = -np.expm1(np.minimum(others, 0))
            self._otherwise = np.sqrt(self._otherwise * np.maximum(otherwise, 1e-14))
            logs = np.zeros((rows, columns + 1))
            logs[cell] = np.log(self._otherwise)
            self._weights = np.exp(np.maximum(_sums_from_right(logs), -600))
            self._weights /= (self._weights * bands).sum(axis=1, keepdims=True)
            mass = self._weights * bands
            self._beyond = np.pad(_sums_from_right(mass)[:, 1:], ((0, 0), (0, 1)))
            holding, failing = self._beyond[cell], mass.cumsum(axis=1)[cell] / self._otherwise
            self._messages = np.clip(holding / (holding + failing), 1e-12, _NEARLY_ONE)

    def holds(self, unknowns: Unknowns, levels: Levels) -> Floats:
        """The chance that each unknown exceeds its level."""
        chance = self.priors.holds(unknowns, levels)
        if len(self.involved):
            rows = self.involved.searchsorted(unknowns, "right") - 1
            known = self.involved[rows] == unknowns
            cell = rows[known], (self._steps[rows[known]] <= levels[known, None]).sum(axis=1)
            within = np.maximum(chance[known] - self._above[cell], 0)
            chance[known] = self._beyond[cell] + self._weights[cell] * within
        return np.minimum(chance, _NEARLY_ONE)

    def pairs_fail(self, unknowns: Unknowns, gaps: Levels) -> Floats:
        """The chance that each pair fails alone: by its separation, or by a cap with limit 1."""
        language = self.space.language
        spans = gaps + language.of_kind(PairFamily)[0].longer_duration(keys(unknowns))
        one_at_a_time = self.holds(language.spacings(unknowns), spans)
        return 1 - (1 - self.holds(unknowns, gaps)) * (1 - one_at_a_time)

    def acceptance(self, candidates: Candidates) -> float:
        """The chance that none of these candidates holds."""
        chances = self.holds(candidates.unknowns, candidates.levels)
        # Candidates of one rejection are not independent: refuting some makes the rest likelier.
        tested = self.holds(self._unknowns, candidates.levels_of(self._unknowns))
        spared = np.maximum(1 - tested / np.maximum(self._chances, 1e-300), 0)
        before = np.log1p(-self._messages)
        after = np.log1p(-self._messages * spared)
        total = self._per_rejection(before)

        def explained(log_false: Floats) -> Floats:
            return np.log(np.maximum(-np.expm1(log_false), 1e-12))

        together = explained(self._per_rejection(after)) - explained(total)
        alone = explained(total[self._owners] - before + after) - explained(total)[self._owners]
        dependence = np.minimum(together - self._per_rejection(alone), 0).sum()
        return float(np.exp(np.log1p(-chances).sum() + dependence))

    def chance(self, chosen: Placements) -> float:
        """The chance that the oracle accepts these placements."""
        return self.acceptance(self.space.open_candidates(chosen))

    def caps_pass(self, candidates: Candidates) -> float:
        """The chance that no limit on a run among these candidates holds."""
        return self.acceptance(candidates.where(self.space.language.span_runs(candidates.unknowns)))

    def causes(self) -> Iterator[tuple[Candidates, Floats]]:
        """For each distinct open rejection, its candidates and the chance that each holds."""
        return ((own, self.holds(own.unknowns, own.levels)) for own in self._rejections)


def _sums_from_right(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]
