"""How likely each candidate is to hold, given the rejections too.

Each rejection needs a cause. Belief propagation shares it among the rejection's candidates: it
tells each how likely the others are to explain the rejection, and repeats until that settles.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise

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
            prior = self.priors.holds(self._unknowns, self._levels)
            self._propagate(prior)
            self._chances = self._updated(prior, self._unknowns, self._levels)
            if is_first:
                caps = self._chances[space.language.are(CapFamily, self._unknowns)]
                self.priors.allow_for_caps(float(caps.max(initial=0)))
        self._log_false = np.log1p(-self._messages)
        total = self._per_rejection(self._log_false)
        self._others, self._explained = total[self._owners] - self._log_false, _explained(total)
        self._known_chances: dict[bytes, float] = {}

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

    def _propagate(self, prior: Floats) -> None:
        cell, (rows, columns) = (self._rows, self._columns), self._steps.shape
        # Band b of an unknown lies above its first b steps, so it explains those rejections.
        self._above, self._beyond = np.zeros((2, rows, columns + 1))
        self._above[cell] = prior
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
            self._beyond[:, :-1] = _sums_from_right(mass)[:, 1:]
            holding, failing = self._beyond[cell], mass.cumsum(axis=1)[cell] / self._otherwise
            self._messages = np.minimum(
                np.maximum(holding / (holding + failing), 1e-12), _NEARLY_ONE
            )

    def holds(self, unknowns: Unknowns, levels: Levels) -> Floats:
        """The chance that each unknown exceeds its level."""
        return self._updated(self.priors.holds(unknowns, levels), unknowns, levels)

    def _updated(self, chance: Floats, unknowns: Unknowns, levels: Levels) -> Floats:
        """Their prior chances, which it overwrites, in the light of the rejections."""
        if len(self.involved):
            rows = self.involved.searchsorted(unknowns, "right") - 1
            (known,) = (self.involved[rows] == unknowns).nonzero()
            if len(known):
                rows = rows[known]
                columns = (self._steps.take(rows, 0) <= levels[known][:, None]).sum(axis=1)
                cell = rows * self._above.shape[1] + columns
                within = np.maximum(chance[known] - self._above.take(cell), 0)
                chance[known] = self._beyond.take(cell) + self._weights.take(cell) * within
        return np.minimum(chance, _NEARLY_ONE)

    def pairs_fail(self, unknowns: Unknowns, gaps: Levels) -> Floats:
        """The chance that each pair fails alone: by its separation, or by a cap with limit 1."""
        language = self.space.language
        spans = gaps + language.of_kind(PairFamily)[0].longer_duration(keys(unknowns))
        one_at_a_time = self.holds(language.spacings(unknowns), spans)
        return 1 - (1 - self.holds(unknowns, gaps)) * (1 - one_at_a_time)

    def acceptance(self, candidates: Candidates) -> float:
        """The chance that none of these candidates holds."""
        levels = candidates.levels_of(self._unknowns)
        (touched,) = (levels != UNTOUCHED).nonzero()
        chances = self.holds(
            np.concatenate([self._unknowns[touched], candidates.unknowns]),
            np.concatenate([levels[touched], candidates.levels]),
        )
        log_chance = np.log1p(-chances[len(touched) :]).sum()
        if len(touched):
            # Refuting some candidates of a rejection makes the rest likelier.
            tested = chances[: len(touched)] / np.maximum(self._chances[touched], 1e-300)
            after, owners = self._log_false.copy(), self._owners[touched]
            after[touched] = np.log1p(-self._messages[touched] * np.maximum(1 - tested, 0))
            together = _explained(self._per_rejection(after)) - self._explained
            alone = _explained(self._others[touched] + after[touched]) - self._explained[owners]
            log_chance += np.minimum(together - np.bincount(owners, alone, len(together)), 0).sum()
        return float(np.exp(log_chance))

    def chance(self, chosen: Placements) -> float:
        """The chance that the oracle accepts these placements."""
        key = np.sort(chosen).tobytes()
        if key not in self._known_chances:
            self._known_chances[key] = self.acceptance(self.space.open_candidates(chosen))
        return self._known_chances[key]

    def caps_pass(self, candidates: Candidates) -> float:
        """The chance that no limit on a run among these candidates holds."""
        return self.acceptance(candidates.where(self.space.language.span_runs(candidates.unknowns)))

    def likely_causes(self, least: float) -> Unknowns:
        """The unknowns that explain some rejection with more than this chance."""
        return self._unknowns[self._chances > least]

    @cached_property
    def causes(self) -> list[tuple[Candidates, Floats]]:
        """For each distinct open rejection, its candidates and the chance that each holds."""
        return list(zip(self._rejections, self.each_holds(self._rejections), strict=True))

    def each_holds(self, parts: Sequence[Candidates]) -> list[Floats]:
        """As `holds` for each of these, in one pass."""
        unknowns = np.concatenate([NONE.unknowns, *(part.unknowns for part in parts)])
        chances = self.holds(unknowns, np.concatenate([NONE.levels, *(p.levels for p in parts)]))
        return [chances[a:b] for a, b in pairwise(accumulate(map(len, parts), initial=0))]


def _explained(log_false: Floats) -> Floats:
    return np.log(np.maximum(-np.expm1(log_false), 1e-12))


def _sums_from_right(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]
