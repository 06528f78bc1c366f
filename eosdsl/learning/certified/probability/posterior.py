"""How likely each suspect is to be guilty, given the rejections too.

Each rejection needs a culprit. Belief propagation shares the blame among its suspects: it
tells each how likely the others are to explain the rejection, and repeats until that settles.
"""

import numpy as np

from eosdsl.learning.certified.inference.candidates import (
    NONE,
    UNTOUCHED,
    Candidates,
    Kind,
    family,
    keys,
    kinds,
)
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.probability.priors import Priors
from eosdsl.model.arrays import Floats, Ints

_ROUNDS = 6
_MOST_SUSPECTS_WEIGHED = 150
_NEARLY_ONE = 1 - 1e-9


class Posterior:
    def __init__(self, space: VersionSpace, hints: VersionSpace | None = None) -> None:
        self.space = space
        self.priors = Priors(space, hints)
        self._lay_out(self._distinct_rejections())
        self._excuses = np.ones(len(self._cases))
        self._blame = self.priors.guilt(self._unknowns, self._levels)
        for is_first in (True, False):
            self._fit_separations()
            self._propagate()
            self._guilt = self.guilt(self._unknowns, self._levels)
            if is_first:
                caps = self._guilt[kinds(self._unknowns) == Kind.CAP]
                self.priors.allow_for_caps(float(caps.max(initial=0)))

    def _distinct_rejections(self) -> list[Candidates]:
        """The open rejections, less those that another explains: one culprit counts once."""
        cases = [case.remaining for case in self.space.rejections if len(case.remaining)]
        cases.sort(key=lambda case: (len(case), -int(case.levels.max())))
        kept: list[Candidates] = []
        unknowns, levels, starts = NONE.unknowns, NONE.levels, list[int]()
        for case in cases:
            if kept and np.logical_and.reduceat(case.levels_of(unknowns) <= levels, starts).any():
                continue
            if len(case) > _MOST_SUSPECTS_WEIGHED:
                likeliest = np.argsort(-self.priors.guilt(case.unknowns, case.levels))
                case = case.where(np.sort(likeliest[:_MOST_SUSPECTS_WEIGHED]))
            kept.append(case)
            starts.append(len(unknowns))
            unknowns, levels = np.append(unknowns, case.unknowns), np.append(levels, case.levels)
        return kept

    def _lay_out(self, cases: list[Candidates]) -> None:
        """Give each unknown a row, with a column for each level at which it is suspected."""
        unknowns = np.concatenate([NONE.unknowns, *(case.unknowns for case in cases)])
        levels = np.concatenate([NONE.levels, *(case.levels for case in cases)])
        order = np.lexsort((levels, unknowns))
        self._case_count = len(cases)
        self._cases = np.repeat(np.arange(len(cases)), [len(case) for case in cases])[order]
        self._unknowns, self._levels = unknowns[order], levels[order]
        self.suspected, starts, self._rows = np.unique(self._unknowns, True, True)
        self._columns = np.arange(len(order)) - starts[self._rows]
        self._steps = np.full((len(starts), self._columns.max(initial=0) + 1), UNTOUCHED)
        self._steps[self._rows, self._columns] = self._levels

    def _per_case(self, values: Floats) -> Floats:
        return np.bincount(self._cases, values, self._case_count).astype(np.float64)

    def _fit_separations(self) -> None:
        cleared, pairs = self.space.cleared, kinds(self._unknowns) == Kind.PAIR
        self.priors.separations.fit(
            cleared.levels[kinds(cleared.unknowns) == Kind.PAIR],
            self._cases[pairs],
            self._levels[pairs],
            cleared.levels_of(self._unknowns[pairs]),
            -np.expm1(self._per_case(np.log1p(-self._blame) * ~pairs)),
        )

    def _propagate(self) -> None:
        cell, (rows, columns) = (self._rows, self._columns), self._steps.shape
        # Band b of an unknown lies above its first b steps, so it explains those rejections.
        self._above = np.zeros((rows, columns + 1))
        self._above[cell] = self.priors.guilt(self._unknowns, self._levels)
        bands = np.maximum(-np.diff(self._above, prepend=1.0), 0)
        for _ in range(_ROUNDS):
            innocence = np.log1p(-self._blame)
            excuses = -np.expm1(np.minimum(self._per_case(innocence)[self._cases] - innocence, 0))
            self._excuses = np.sqrt(self._excuses * np.maximum(excuses, 1e-14))
            logs = np.zeros((rows, columns + 1))
            logs[cell] = np.log(self._excuses)
            self._weights = np.exp(np.maximum(_sums_from_right(logs), -600))
            self._weights /= (self._weights * bands).sum(axis=1, keepdims=True)
            mass = self._weights * bands
            self._beyond = np.pad(_sums_from_right(mass)[:, 1:], ((0, 0), (0, 1)))
            guilty, innocent = self._beyond[cell], mass.cumsum(axis=1)[cell] / self._excuses
            self._blame = np.clip(guilty / (guilty + innocent), 1e-12, _NEARLY_ONE)

    def guilt(self, unknowns: Ints, levels: Ints) -> Floats:
        """The chance that each unknown exceeds its level."""
        chance = self.priors.guilt(unknowns, levels)
        if len(self.suspected):
            rows = self.suspected.searchsorted(unknowns, "right") - 1
            known = self.suspected[rows] == unknowns
            cell = rows[known], (self._steps[rows[known]] <= levels[known, None]).sum(axis=1)
            within = np.maximum(chance[known] - self._above[cell], 0)
            chance[known] = self._beyond[cell] + self._weights[cell] * within
        return np.minimum(chance, _NEARLY_ONE)

    def guilt_of_pairs(self, unknowns: Ints, gaps: Ints) -> Floats:
        """The chance that each pair fails alone: by its separation, or by a cap with limit 1."""
        one_at_a_time = family(0, Kind.CAP) + 1 + unknowns - keys(unknowns)
        return 1 - (1 - self.guilt(unknowns, gaps)) * (1 - self.guilt(one_at_a_time, gaps))

    def acceptance(self, suspects: Candidates) -> float:
        """The chance that none of these suspects is guilty."""
        guilt = self.guilt(suspects.unknowns, suspects.levels)
        # Candidates of one rejection are not independent: clearing some incriminates the rest.
        tested = self.guilt(self._unknowns, suspects.levels_of(self._unknowns))
        spared = np.maximum(1 - tested / np.maximum(self._guilt, 1e-300), 0)
        before = np.log1p(-self._blame)
        after = np.log1p(-self._blame * spared)
        total = self._per_case(before)

        def explained(innocence: Floats) -> Floats:
            return np.log(np.maximum(-np.expm1(innocence), 1e-12))

        together = explained(self._per_case(after)) - explained(total)
        alone = explained(total[self._cases] - before + after) - explained(total)[self._cases]
        dependence = np.minimum(together - self._per_case(alone), 0).sum()
        return float(np.exp(np.log1p(-guilt).sum() + dependence))

    def chance(self, chosen: Ints) -> float:
        """The chance that the oracle accepts these placements."""
        return self.acceptance(self.space.open_suspects(chosen))


def _sums_from_right(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]
