"""The posterior in the form that a local search can use.

Each pair has a separation of its own, so their risks add up. A cap or an angle is one unknown
for all tasks, so it is kept as a guessed rule instead, as strict as a given caution asks.
"""

from dataclasses import replace
from functools import singledispatch

import numpy as np
from numpy.typing import NDArray

from eosdsl.learning.certified.inference.angles import AngleFamily, angle_level
from eosdsl.learning.certified.inference.candidates import (
    NONE,
    Candidates,
    Levels,
    Unknowns,
    family_numbers,
    keys,
)
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.family import Family
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.learning.certified.inference.refusals import RefusalFamily
from eosdsl.learning.certified.params import GUESS, POSTERIOR, PRIOR, PROOF
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.stores import TOP, StoreFamily
from eosdsl.learning.certified.probability.stretches import BlackoutFamily
from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.model.agility import FRAMES
from eosdsl.model.arrays import NOTHING, Floats, Ints
from eosdsl.model.rules import Rule


def risk_of(chances: Floats) -> Floats:
    """Minus the logarithm of the chance of passing, from the chances of failing."""
    return np.minimum(-np.log1p(-chances), POSTERIOR.most_risk)


class PairRisks:
    """Minus the logarithm of the chance that two tasks pass at a gap."""

    def __init__(self, index: TimeIndex, posterior: Posterior) -> None:
        self._index, space = index, posterior.space
        self._count = len(index.table.scenario.tasks)
        pair_families = space.language.of_kind(PairFamily)
        self._family_on_lane = {n: f.number for f in pair_families for n in f.design.lanes}
        separations = posterior.priors.separations
        informed = np.union1d(posterior.involved, posterior.priors.informed())
        informed = informed[space.language.are(PairFamily, informed)]
        refuted = space.refuted.where(space.language.are(PairFamily, space.refuted.unknowns))
        most = max(family.reach for family in pair_families)
        notable = separations.gaps[separations.curve > POSTERIOR.negligible].max(initial=0) + 1
        self.reach = min(most, POSTERIOR.longest_reach, max(int(notable), POSTERIOR.small_limits))
        pairs = np.union1d(informed, refuted.unknowns[refuted.levels < self.reach])
        gaps = np.arange(self.reach)
        chances = posterior.holds(np.repeat(pairs, self.reach), np.tile(gaps, len(pairs)))
        usual = np.interp(gaps, separations.gaps, separations.curve)
        curves = risk_of(np.vstack([chances.reshape(len(pairs), self.reach), usual]))
        self._curves = np.pad(curves, ((0, 0), (0, 1)))
        self._families = family_numbers(pairs)
        self._first, self._second = np.divmod(keys(pairs), max(self._count, 1))
        self._curves_of: dict[tuple[int, int], NDArray[np.int32]] = {}

    def near(self, position: int, others: slice, gaps: Ints) -> Floats:
        """The risk that this position runs with each of the others, `gaps` away."""
        if not len(self._families):
            return np.asarray(self._curves[-1].take(gaps, mode="clip"))
        index = self._index
        family = self._family_on_lane[index.lane[position]]
        key = family, int(index.task[position])
        if key not in self._curves_of:
            curves = self._curves_of[key] = np.full(self._count, -1, dtype=np.int32)
            for mine, partners in ((self._first, self._second), (self._second, self._first)):
                rows = np.flatnonzero((mine == key[1]) & (self._families == family))
                curves[partners[rows]] = rows
        return self._curves[self._curves_of[key][index.task[others]], np.minimum(gaps, self.reach)]


def guessed_rules(posterior: Posterior, tolerances: tuple[float, ...]) -> list[list[Rule]]:
    """For each tolerance, the weakest shared rules that leave a risk within it."""
    guesses: list[list[Rule]] = [[] for _ in tolerances]
    for family in posterior.space.language.families if min(tolerances) < 1 else ():
        own, low, high = worth_guessing(family, posterior)
        if not len(own):
            continue
        safe = _least_safe(posterior, family.start + own, low, high, np.array(tolerances))
        for rules, levels in zip(guesses, safe, strict=True):
            useful = levels > low
            if family.spans_a_run:
                # A cap no wider than one with a smaller limit adds nothing but work.
                useful[1:] &= levels[1:] > np.maximum.accumulate(levels)[:-1]
            pairs = zip(own[useful].tolist(), levels[useful].tolist(), strict=True)
            rules += [family.rule(key, level - 1) for key, level in pairs]
    if posterior.space.language.of_kind(StoreFamily):
        for rules, tolerance in zip(guesses, tolerances, strict=True):
            rules += _likely_limits(posterior, tolerance) if tolerance < 1 else ()
    return guesses


def _likely_limits(posterior: Posterior, tolerance: float) -> list[Rule]:
    """A cause for each rejection that some limit on a run explains.

    Hundreds of stores and quotas would explain it alike, so no one of them is likely by itself.
    """
    space, random = posterior.space, np.random.default_rng(len(posterior.space.answers))
    causes, found = list(posterior.causes()), dict[int, int]()
    for world in range(max(round(GUESS.worlds * (1 - tolerance) ** 2), 1)):
        held = NONE
        for candidates, chances in causes:
            weights = chances * space.language.span_runs(candidates.unknowns)
            if (
                weights.sum() <= max(tolerance, 0.1) * min(chances.sum(), 1) * 0.8
                or candidates.cover(held).any()
            ):
                continue
            index = (
                random.choice(len(weights), p=weights / weights.sum())
                if world
                else weights.argmax()
            )
            one = candidates.where(np.array([index]))
            (ceiling,) = np.minimum(space.refuted.levels_of(one.unknowns), _highest(one, posterior))
            level = int(
                one.levels[0] + max(1 - tolerance / 0.6, 0) * max(ceiling - 1 - one.levels[0], 0)
            )
            held = Candidates.joined(held, replace(one, levels=np.array([level])))
            found[int(one.unknowns[0])] = max(level, found.get(int(one.unknowns[0]), 0))
    return [space.language.rule(*one) for one in found.items()]


def _highest(one: Candidates, posterior: Posterior) -> int:
    """The level of a run that any limit of this kind lets through."""
    is_cap = isinstance(posterior.space.language.family_of(int(one.unknowns[0])), CapFamily)
    return posterior.space.table.scenario.horizon if is_cap else TOP - 100


@singledispatch
def worth_guessing(family: Family, posterior: Posterior) -> tuple[Ints, int, int]:
    """The sorted keys to guess rules for, and the lowest and highest level to consider."""
    return NOTHING, 0, 0


@worth_guessing.register
def _caps(family: CapFamily, posterior: Posterior) -> tuple[Ints, int, int]:
    limits = np.flatnonzero(family.most)
    ladder = np.geomspace(1, len(family.most), 2 * POSTERIOR.small_limits).astype(np.int64)
    weighed = (limits <= POSTERIOR.small_limits) | np.isin(limits, ladder)
    # The limits at the edge of what was accepted or rejected are the ones in question.
    latest = [*posterior.space.acceptances[-3:], *posterior.space.rejections[-3:]]
    weighed |= np.isin(limits, [len(one.chosen) - less for one in latest for less in (0, 1)])
    return limits[weighed], 0, int(family.most.max())


@worth_guessing.register
def _refusals(family: RefusalFamily, posterior: Posterior) -> tuple[Ints, int, int]:
    return _suspected(family, posterior), 0, 1


@worth_guessing.register
def _blackouts(family: BlackoutFamily, posterior: Posterior) -> tuple[Ints, int, int]:
    suspected, reach = _suspected(family, posterior), np.arange(-GUESS.cuts, GUESS.cuts)
    slots = np.unique(suspected[:, None] + reach)
    slots = slots[(slots > 0) & (slots <= family.design.instance.horizon)]
    return slots[posterior.holds(family.start + slots, 0 * slots) > PROOF.caution], 0, 1


def _suspected(family: Family, posterior: Posterior) -> Ints:
    """The keys that some rejection has made likelier than the least tolerance."""
    own = posterior.involved[family_numbers(posterior.involved) == family.number]
    return keys(own[posterior.holds(own, 0 * own) > PROOF.caution])


@worth_guessing.register
def _angles(family: AngleFamily, posterior: Posterior) -> tuple[Ints, int, int]:
    ladder = np.geomspace(1, family.reach, PRIOR.exact_gaps // 2).astype(np.int64) - 1
    gaps = np.union1d(np.arange(min(family.reach, PRIOR.exact_gaps)), ladder)
    low, high = angle_level(np.array([int(family.widest), -1])).tolist()
    # Exact angles are slow to compute, and keep growing with the gap in the inertial frame.
    reach = PRIOR.exact_gaps if family.measure in FRAMES else family.reach
    return gaps[(gaps >= family.least - 1) & (gaps < reach)], low, high


def _least_safe(
    posterior: Posterior, unknowns: Unknowns, low: int, high: int, tolerances: Floats
) -> Levels:
    """For each tolerance and unknown, the least level whose chance is within the tolerance."""
    shape = len(tolerances), len(unknowns)
    unknowns, tolerances = np.tile(unknowns, shape[0]), np.repeat(tolerances, shape[1])
    safe = np.minimum(posterior.space.refuted.levels_of(unknowns), high)
    unsafe = np.full(len(unknowns), low - 1)
    for _ in range(min((high - low + 1).bit_length(), 16)):
        middle = np.maximum((unsafe + safe) // 2, np.minimum(low, safe))
        within = posterior.holds(unknowns, middle) <= tolerances
        safe, unsafe = np.where(within, middle, safe), np.where(within, unsafe, middle)
    return safe.reshape(shape)
