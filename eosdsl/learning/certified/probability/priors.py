"""How likely each suspect is to be guilty, given the acceptances alone.

These guesses only choose the next question. No rule and no bound rests on them.
"""

from itertools import product

import numpy as np

from eosdsl.learning.certified.inference import candidates as numbering
from eosdsl.learning.certified.inference.candidates import UNTOUCHED, Candidates, Kind, angle_level
from eosdsl.learning.certified.inference.language import Design
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.arrays import Floats, Ints

_EXPECTED_CAPS = 3
_TYPICAL_EXCESS = 1.5  # of the demand over what a cap lets through
_TRUST_IN_OLD_ANSWERS = 0.97
_LEAST_CHANCE = 1e-9


class SeparationCurves:
    """Candidate laws for the separations of all pairs, weighed by how well they fit the answers.

    A law gives the share of pairs that have a rule, the largest gap, and how the rest spread.
    """

    def __init__(self, most: int) -> None:
        most = max(most, 1)
        self.gaps = np.unique(np.append(np.arange(min(most, 24)), _ladder(most, 1.2)))
        shares, shapes = (0.002, 0.03, 0.1, 0.2, 0.35, 0.6, 0.85, 0.99), (0.6, 1.2, 2.5)
        laws = np.array(list(product(shares, _ladder(most, 1.25), shapes)))
        share, largest, shape = laws.T[:, :, None]
        body = np.maximum(1 - (self.gaps / largest) ** shape, 0)
        tail = 0.01 * (1 - self.gaps / most) / (1 + (self.gaps / largest) ** 4)
        self._curves: Floats = share * (0.99 * body + tail)
        # Long separations are rarer, and the ladder is denser among them than at 1, 2, 3.
        self._log_weights: Floats = -0.5 * np.log(np.maximum(largest[:, 0] / 6, 1)) ** 2
        self.curve: Floats = np.zeros(len(self.gaps))
        self._settle(self._log_weights)

    def _settle(self, log_weights: Floats) -> None:
        weights = np.exp(log_weights - log_weights.max())
        self.curve = weights @ self._curves / weights.sum()

    def _columns(self, gaps: Ints) -> Ints:
        return self.gaps.searchsorted(gaps, "right") - 1

    def fit(
        self, cleared: Ints, cases: Ints, levels: Ints, ceilings: Ints, otherwise: Floats
    ) -> None:
        """Weigh the laws by the cleared gaps, and by rejections.

        Suspect i, at `levels[i]`, belongs to rejection `cases[i]`, and `otherwise` is each
        rejection's chance of having a culprit that is not a pair.
        """
        size, passing = len(self.gaps), np.log1p(-self._curves)
        counts = np.zeros((len(otherwise), size))
        np.add.at(counts, (cases, self._columns(levels)), 1)
        np.add.at(counts, (cases, self._columns(ceilings)), -1)
        innocent = (1 - otherwise)[:, None] * np.exp(counts @ passing.T)
        fit = passing @ np.bincount(self._columns(cleared), minlength=size)
        fit += np.log(np.maximum(1 - innocent, _LEAST_CHANCE)).sum(axis=0)
        self._settle(self._log_weights + fit)


def _ladder(most: int, ratio: float) -> Ints:
    steps = int(np.log(most) / np.log(ratio)) + 2
    return np.unique(np.geomspace(1, most, steps).round().astype(np.int64))


class Priors:
    """`hints` is what an earlier journal knew; the rules may have drifted since."""

    def __init__(self, space: VersionSpace, hints: VersionSpace | None = None) -> None:
        self.space, self._designs = space, space.language.designs
        self.separations = SeparationCurves(max(design.pair_most for design in self._designs))
        self.expected_caps = float(_EXPECTED_CAPS)
        self._hints = hints
        self._hinted_floors = _floors(hints) if hints else numbering.NONE
        self._angle_floors = [
            case.verdict
            for case in space.rejections
            if case.verdict and numbering.unpack(case.verdict[0])[1] is Kind.ANGLE
        ]

    def allow_for_caps(self, found: float) -> None:
        """The caps that were expected may be those already found, so expect fewer more."""
        self.expected_caps = _EXPECTED_CAPS / (1 + 4 * found**2)

    def informed(self) -> Ints:
        """The unknowns that the hints speak of."""
        cleared = self._hints.cleared if self._hints else numbering.NONE
        return np.union1d(cleared.unknowns, self._hinted_floors.unknowns)

    def guilt(self, unknowns: Ints, levels: Ints) -> Floats:
        """The chance that each unknown exceeds its level."""
        ceilings = self.space.cleared.levels_of(unknowns)
        above, excluded = self._exceeding(unknowns, np.stack([levels, ceilings]))
        chance = (above - excluded) / np.maximum(1 - excluded, _LEAST_CHANCE)
        return np.where(levels < ceilings, np.clip(chance, _LEAST_CHANCE, 1 - 1e-6), 0.0)

    def _exceeding(self, unknowns: Ints, levels: Ints) -> Floats:
        chance = self._unhinted(unknowns, levels)
        if self._hints is None:
            return chance
        floors = -self._hinted_floors.levels_of(unknowns)
        top, bottom = self._unhinted(
            unknowns, np.stack([np.maximum(floors, 0), self._hints.cleared.levels_of(unknowns)])
        )
        top = np.where(floors >= 0, top, 1.0)
        as_before = np.clip((chance - bottom) / np.maximum(top - bottom, _LEAST_CHANCE), 0, 1)
        return np.asarray(chance + _TRUST_IN_OLD_ANSWERS * (as_before - chance))

    def _unhinted(self, unknowns: Ints, levels: Ints) -> Floats:
        chance = np.zeros(levels.shape)
        keys = numbering.keys(unknowns)
        families = unknowns - keys
        for start in np.unique(families).tolist():
            number, kind, _ = numbering.unpack(start)
            mine = families == start
            law = {Kind.PAIR: self._pair, Kind.CAP: self._cap, Kind.ANGLE: self._angle}[kind]
            chance[:, mine] = law(self._designs[number], keys[mine], levels[:, mine])
        return np.where(levels == UNTOUCHED, 0.0, chance)

    def _pair(self, design: Design, keys: Ints, levels: Ints) -> Floats:
        gaps = np.maximum(levels, design.pair_least - 1)
        chance = np.interp(gaps, self.separations.gaps, self.separations.curve)
        return np.where(levels < design.most_of_pairs(keys), chance, 0.0)

    def _cap(self, design: Design, limits: Ints, levels: Ints) -> Floats:
        """Limits are uniform on a logarithmic scale. A cap probably bites, but not to the bone."""
        total = (1 / (np.flatnonzero(design.cap_most) + 2)).sum()
        exists = np.minimum(self.expected_caps / (total or 1) / (limits + 2), 0.5)
        exists *= design.cap_most[limits] > 0
        low, high = (
            design.cap_least[limits] - 1,
            np.maximum(design.cap_most, design.cap_least)[limits],
        )
        levels = np.clip(levels, low, high)
        any_width = np.log((high + limits) / (levels + limits)) / np.log(
            (high + limits) / (low + limits)
        )
        typical = limits * _TYPICAL_EXCESS / self.space.language.demand
        here, most, least = (1 / (1 + ((at + 0.5) / typical) ** 3) for at in (levels, high, low))
        biting = (here - most) / np.maximum(least - most, 1e-300)
        return np.asarray(exists * (0.7 * biting + 0.25 * any_width + 0.05 * (levels < high)))

    def _angle(self, design: Design, gaps: Ints, levels: Ints) -> Floats:
        """The angle that a gap allows is uniform, up to what a rejection at a larger gap allows."""
        widest = self.widest_angle()
        allowed = widest * (1.1 + (gaps / 6) ** 2)
        start = numbering.family(design.number, Kind.ANGLE)
        for unknown, level in self._angle_floors:
            if 0 <= unknown - start < design.angle_most:
                rejected = max(float(angle_level(np.array(level))), 1.0)
                allowed = np.where(gaps <= unknown - start, np.minimum(allowed, rejected), allowed)
        # Settling takes time even with no turn, so a short gap may allow no angle at all.
        none = 0.3 / (1 + gaps) ** 2
        turn = np.clip(angle_level(levels) / allowed, 0, 1)
        return np.asarray(none + (1 - none) * turn)

    def widest_angle(self) -> float:
        pointings = self.space.table.pointings
        turn = 2.0 if pointings.directions is not None else 1.0
        return max(turn * float(np.ptp(pointings.rolls)), UNITS_PER_DEGREE / 100)


def _floors(space: VersionSpace) -> Candidates:
    """The highest level that each pair or cap is proven to exceed, negated so as to be lowest."""
    verdicts = [case.verdict for case in space.rejections if case.verdict]
    unknowns, levels = np.array(verdicts, dtype=np.int64).reshape(-1, 2).T
    floors = Candidates(unknowns, -levels, np.zeros((len(levels), 2), dtype=np.int64))
    return Candidates.lowest(floors.where(numbering.kinds(unknowns) != Kind.ANGLE))
