"""How likely each candidate is to hold, given the acceptances alone."""

from functools import singledispatch

import numpy as np

from eosdsl.learning.certified.inference.angles import AngleFamily, angle_level
from eosdsl.learning.certified.inference.candidates import (
    NONE,
    UNTOUCHED,
    Candidates,
    Levels,
    Unknowns,
    family_numbers,
)
from eosdsl.learning.certified.inference.caps import CapFamily
from eosdsl.learning.certified.inference.family import Family
from eosdsl.learning.certified.inference.pairs import PairFamily
from eosdsl.learning.certified.inference.refusals import RefusalFamily
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import GUESS, PRIOR
from eosdsl.learning.certified.probability.past import Past
from eosdsl.learning.certified.probability.separation_curves import LEAST_CHANCE, SeparationCurves
from eosdsl.learning.certified.probability.stores import TOP, StoreFamily
from eosdsl.learning.certified.probability.stretches import BlackoutFamily, StretchFamily
from eosdsl.model.arrays import Floats, Ints


class Priors:
    """Each family's `law`, cut off at what is refuted.

    `hints` is what an earlier journal knew; the rules may have drifted since.
    """

    def __init__(
        self, space: VersionSpace, hints: VersionSpace | None = None, past: Past | None = None
    ) -> None:
        self.space, self.past = space, past
        pairs = space.language.of_kind(PairFamily)
        self.separations = SeparationCurves(max(family.reach for family in pairs))
        self._caps = GUESS.caps if space.language.of_kind(StoreFamily) else PRIOR.caps
        self.expected_caps = float(self._caps)
        self.proven = [one.proven for one in space.rejections if one.proven]
        self._hints = hints
        self._hinted_floors = _floors(hints) if hints else NONE

    def allow_for_caps(self, found: float) -> None:
        """The caps that were expected may be those already found, so expect fewer more."""
        self.expected_caps = self._caps / (1 + PRIOR.fewer_caps * found**2)

    def informed(self) -> Unknowns:
        """The unknowns that the hints speak of."""
        refuted = self._hints.refuted if self._hints else NONE
        return np.union1d(refuted.unknowns, self._hinted_floors.unknowns)

    def holds(self, unknowns: Unknowns, levels: Levels) -> Floats:
        """The chance that each unknown exceeds its level."""
        ceilings = self.space.refuted.levels_of(unknowns)
        above, excluded = self._exceeding(unknowns, np.stack([levels, ceilings]))
        chance = (above - excluded) / np.maximum(1 - excluded, LEAST_CHANCE)
        return np.where(levels < ceilings, np.clip(chance, LEAST_CHANCE, 1 - 1e-6), 0.0)

    def _exceeding(self, unknowns: Unknowns, levels: Levels) -> Floats:
        chance = self._unhinted(unknowns, levels)
        if self._hints is None:
            return chance
        floors = -self._hinted_floors.levels_of(unknowns)
        top, bottom = self._unhinted(
            unknowns, np.stack([np.maximum(floors, 0), self._hints.refuted.levels_of(unknowns)])
        )
        top = np.where(floors >= 0, top, 1.0)
        as_before = np.clip((chance - bottom) / np.maximum(top - bottom, LEAST_CHANCE), 0, 1)
        return np.asarray(chance + PRIOR.trust_in_old_answers * (as_before - chance))

    def _unhinted(self, unknowns: Unknowns, levels: Levels) -> Floats:
        if not self.past:
            return self._by_law(unknowns, levels)
        runs = self.past.runs(self.space.language, self._by_law)
        return runs.weighed(self._by_law, unknowns, levels)

    def _by_law(self, unknowns: Unknowns, levels: Levels) -> Floats:
        chance, numbers = np.zeros(levels.shape), family_numbers(unknowns)
        for number in np.unique(numbers).tolist():
            family, own = self.space.language.families[number], numbers == number
            chance[:, own] = law(family, self, unknowns[own] - family.start, levels[:, own])
        return np.where(levels == UNTOUCHED, 0.0, chance)


@singledispatch
def law(family: Family, priors: Priors, keys: Ints, levels: Levels) -> Floats:
    """The chance that the unknown of each key exceeds each level in its column."""
    return np.asarray(PRIOR.new_family / (1.0 + levels))


@law.register
def _pair_law(family: PairFamily, priors: Priors, keys: Ints, levels: Levels) -> Floats:
    gaps = np.maximum(levels, family.least - 1)
    chance = np.interp(gaps, priors.separations.gaps, priors.separations.curve)
    return np.where(levels < family.most_of(keys), chance, 0.0)


@law.register
def _cap_law(family: CapFamily, priors: Priors, limits: Ints, levels: Levels) -> Floats:
    """Limits are uniform on a logarithmic scale. A cap probably binds, but lets much through."""
    total = (1 / (np.flatnonzero(family.most) + 2)).sum()
    exists = np.minimum(priors.expected_caps / (total or 1) / (limits + 2), 0.5)
    exists *= family.most[limits] > 0
    low, high = family.least[limits] - 1, np.maximum(family.most, family.least)[limits]
    levels = np.clip(levels, low, high)
    whole_range = np.log((high + limits) / (low + limits))
    any_width = np.log((high + limits) / (levels + limits)) / whole_range
    typical = limits * PRIOR.excess / priors.space.language.demand
    here, most, least = (1 / (1 + ((at + 0.5) / typical) ** 3) for at in (levels, high, low))
    binding = (here - most) / np.maximum(least - most, 1e-300)
    near, anywhere, widest = PRIOR.cap_mix
    return np.asarray(exists * (near * binding + anywhere * any_width + widest * (levels < high)))


@law.register
def _angle_law(family: AngleFamily, priors: Priors, gaps: Ints, levels: Levels) -> Floats:
    """The angle that a gap allows is uniform, up to what a rejection at a larger gap allows."""
    allowed = family.widest * (1.1 + (gaps / PRIOR.slew_slots) ** 2)
    for unknown, level in priors.proven:
        if 0 <= (gap := unknown - family.start) < family.reach:
            rejected = max(float(angle_level(np.array(level))), 1.0)
            allowed = np.where(gaps <= gap, np.minimum(allowed, rejected), allowed)
    none = PRIOR.settling / (1 + gaps) ** 2
    chance = none + (1 - none) * np.clip(angle_level(levels) / allowed, 0, 1)
    if not priors.past:
        return np.asarray(chance)
    passed, failed = priors.past.limits(family, gaps)
    failed = np.minimum(failed, np.maximum(allowed, 1.1 * passed))
    passed = np.where(passed < 0, -PRIOR.never_passed * failed, passed)
    as_before = np.clip((angle_level(levels) - passed) / np.maximum(failed - passed, 1), 0, 1)
    return np.asarray(chance + PRIOR.trust_in_old_answers * (as_before - chance))


@law.register
def _store_law(family: StoreFamily, priors: Priors, keys: Ints, levels: Levels) -> Floats:
    return GUESS.stores / family.size * _too_small(levels, len(family.design.instance.tasks))


@law.register
def _stretch_law(family: StretchFamily, priors: Priors, keys: Ints, levels: Levels) -> Floats:
    at_an_end = (family.first[keys] == 0) | (family.stop[keys] == len(family.cuts) - 1)
    share = (1 - GUESS.from_an_end) / len(family.first)
    share += GUESS.from_an_end * at_an_end / (2 * len(family.cuts))
    lengths = (family.stop - family.first)[keys] / (len(family.cuts) - 1)
    tasks = len(family.design.instance.tasks) * lengths
    return np.asarray(GUESS.stretches * share * _too_small(levels, tasks))


def _too_small(levels: Levels, tasks: Floats | int) -> Floats:
    """The chance that a store for some share of these tasks is too small for these levels."""
    usual = np.minimum(GUESS.usual_share * tasks + 1, GUESS.usual_images)
    return np.asarray(1 - 1 / (1 + (np.maximum(TOP - levels, 0) / 100 / usual) ** 2))


@law.register
def _refusal_law(family: RefusalFamily, priors: Priors, keys: Ints, levels: Levels) -> Floats:
    found = sum(priors.space.language.family_of(one) is family for one, _ in priors.proven)
    share = (GUESS.refusals + found) / len(family.design.instance.tasks)
    return np.asarray((levels == 0) * min(share, 0.3))


@law.register
def _blackout_law(family: BlackoutFamily, priors: Priors, slots: Ints, levels: Levels) -> Floats:
    """Rare, but likely next to one that is known, unless a slot between them was accepted."""
    space = priors.space
    chance = np.full(len(slots), min(GUESS.blackouts / space.language.slots_in_use, 0.1))
    closed = [
        one - family.start for one, _ in priors.proven if space.language.family_of(one) is family
    ]
    used = (
        space.refuted.unknowns[family_numbers(space.refuted.unknowns) == family.number]
        - family.start
    )
    for slot in closed:
        is_joined = used.searchsorted(slots) == used.searchsorted(slot)
        chance = np.maximum(
            chance, is_joined * GUESS.next_to_blackout ** np.maximum(np.abs(slots - slot), 1)
        )
    return np.asarray((levels == 0) * chance)


def _floors(space: VersionSpace) -> Candidates:
    """The highest level that each unknown is proven to exceed, negated so as to be lowest."""
    # Negation would turn the order of a nested family's keys about.
    family_of = space.language.family_of
    proven = [one.proven for one in space.rejections if one.proven]
    plain = [(unknown, level) for unknown, level in proven if not family_of(unknown).is_nested]
    unknowns, levels = np.array(plain, dtype=np.int64).reshape(-1, 2).T
    return Candidates.lowest(Candidates(unknowns, -levels, np.zeros((len(levels), 2), np.int64)))
