"""Posterior in the form that a local search can use.

Each pair has a separation of its own, so their risks add up. A cap or an angle is one unknown
for all tasks, so it is kept as a guessed rule instead, as strict as a given caution asks.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from eosdsl.learning.certified.inference import candidates as numbering
from eosdsl.learning.certified.inference.candidates import Kind, angle_level, family
from eosdsl.learning.certified.inference.language import Design
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.rule_index import TimeIndex
from eosdsl.model.arrays import Floats, Ints
from eosdsl.model.rules import Rule

_NEGLIGIBLE = 1e-4
_MOST_RISK = 7.0
_LONGEST_REACH = 64
_SMALL_LIMITS = 12


def risk_of(guilt: Floats) -> Floats:
    return np.minimum(-np.log1p(-guilt), _MOST_RISK)


class PairRisks:
    """Minus the logarithm of the chance that two tasks pass at a gap."""

    def __init__(self, index: TimeIndex, posterior: Posterior) -> None:
        self._index, space = index, posterior.space
        self._language, self._count = space.language, len(index.table.scenario.tasks)
        separations = posterior.priors.separations
        informed = np.union1d(posterior.suspected, posterior.priors.informed())
        informed = informed[numbering.kinds(informed) == Kind.PAIR]
        cleared = space.cleared.where(numbering.kinds(space.cleared.unknowns) == Kind.PAIR)
        most = max(design.pair_most for design in self._language.designs)
        notable = separations.gaps[separations.curve > _NEGLIGIBLE].max(initial=0) + 1
        self.reach = min(most, _LONGEST_REACH, max(int(notable), _SMALL_LIMITS))
        pairs = np.union1d(informed, cleared.unknowns[cleared.levels < self.reach])
        gaps = np.arange(self.reach)
        guilt = posterior.guilt(np.repeat(pairs, self.reach), np.tile(gaps, len(pairs)))
        usual = np.interp(gaps, separations.gaps, separations.curve)
        curves = risk_of(np.vstack([guilt.reshape(len(pairs), self.reach), usual]))
        self._curves = np.pad(curves, ((0, 0), (0, 1)))
        self._designs = numbering.designs(pairs)
        self._first, self._second = np.divmod(numbering.keys(pairs), max(self._count, 1))
        self._curves_of: dict[tuple[int, int], NDArray[np.int32]] = {}

    def near(self, position: int, others: slice, gaps: Ints) -> Floats:
        """The risk that this position runs with each of the others, `gaps` away."""
        if not len(self._designs):
            return np.asarray(self._curves[-1].take(gaps, mode="clip"))
        line = self._index
        design = self._language.design_of_lane[int(line.lane[position])].number
        key = design, int(line.task[position])
        if key not in self._curves_of:
            curves = self._curves_of[key] = np.full(self._count, -1, dtype=np.int32)
            for mine, partners in ((self._first, self._second), (self._second, self._first)):
                rows = np.flatnonzero((mine == key[1]) & (self._designs == design))
                curves[partners[rows]] = rows
        return self._curves[self._curves_of[key][line.task[others]], np.minimum(gaps, self.reach)]


def guessed_rules(posterior: Posterior, tolerances: tuple[float, ...]) -> list[list[Rule]]:
    """For each tolerance, caps and angles just strict enough to keep each guilt within it."""
    language = posterior.space.language
    guesses: list[list[Rule]] = [[] for _ in tolerances]
    for design in language.designs:
        for unknowns, low, high in (_caps(posterior, design), _angles(posterior, design)):
            if not len(unknowns):
                continue
            safe = _least_safe(posterior, unknowns, low, high, np.array(tolerances))
            for rules, levels in zip(guesses, safe, strict=True):
                useful = (levels > low) & _not_implied(unknowns, levels)
                pairs = zip(unknowns[useful].tolist(), levels[useful].tolist(), strict=True)
                rules += [language.rule(unknown, level - 1) for unknown, level in pairs]
    return guesses


def _caps(posterior: Posterior, design: Design) -> tuple[Ints, int, int]:
    start = family(design.number, Kind.CAP)
    limits = np.flatnonzero(design.cap_most)
    ladder = np.geomspace(1, len(design.cap_most), 24).astype(np.int64)
    weighed = (limits <= _SMALL_LIMITS) | np.isin(limits, ladder)
    # The limits at the edge of what was accepted or rejected are the ones in question.
    cases = [*posterior.space.acceptances[-3:], *posterior.space.rejections[-3:]]
    weighed |= np.isin(limits, [len(case.chosen) - less for case in cases for less in (0, 1)])
    return start + limits[weighed], 0, int(design.cap_most.max())


def _angles(posterior: Posterior, design: Design) -> tuple[Ints, int, int]:
    if not design.angle_most:
        return np.zeros(0, dtype=np.int64), 0, 0
    ladder = np.geomspace(1, design.angle_most, 12).astype(np.int64) - 1
    gaps = np.union1d(np.arange(min(design.angle_most, 24)), ladder)
    low, high = angle_level(np.array([int(posterior.priors.widest_angle()), -1])).tolist()
    return family(design.number, Kind.ANGLE) + gaps[gaps >= design.angle_least - 1], low, high


def _least_safe(
    posterior: Posterior, unknowns: Ints, low: int, high: int, tolerances: Floats
) -> Ints:
    """For each tolerance and unknown, the least level whose guilt is within the tolerance."""
    shape = len(tolerances), len(unknowns)
    unknowns, tolerances = np.tile(unknowns, shape[0]), np.repeat(tolerances, shape[1])
    safe = np.minimum(posterior.space.cleared.levels_of(unknowns), high)
    unsafe = np.full(len(unknowns), low - 1)
    for _ in range(min((high - low + 1).bit_length(), 16)):
        middle = np.maximum((unsafe + safe) // 2, np.minimum(low, safe))
        within = posterior.guilt(unknowns, middle) <= tolerances
        safe, unsafe = np.where(within, middle, safe), np.where(within, unsafe, middle)
    return safe.reshape(shape)


def _not_implied(unknowns: Ints, levels: Ints) -> numbering.Mask:
    """A cap no wider than one with a smaller limit adds nothing but work."""
    if numbering.kinds(unknowns)[0] != Kind.CAP:
        return np.ones(len(levels), dtype=bool)
    widest = np.maximum.accumulate(levels).tolist()
    return np.array([True, *(later > earlier for earlier, later in pairwise(widest))])
