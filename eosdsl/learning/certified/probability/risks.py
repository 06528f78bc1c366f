"""The posterior in the form that a local search can use.

Each pair has a separation of its own, so their risks add up. A cap or an angle is one unknown
for all tasks, so it is kept as a guessed rule instead, as strict as a given caution asks.
"""

from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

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
from eosdsl.learning.certified.time_index import filed
from eosdsl.model.agility import FRAMES
from eosdsl.model.arrays import NOTHING, Floats, Ints
from eosdsl.model.rules import Rule

_GUESSED: WeakKeyDictionary[Posterior, dict[float, list[Rule]]] = WeakKeyDictionary()


def risk_of(chances: Floats) -> Floats:
    """Minus the logarithm of the chance of passing, from the chances of failing."""
    return np.minimum(-np.log1p(-chances), POSTERIOR.most_risk)


class PairRisks(NamedTuple):
    """Minus the logarithm of the chance that two tasks pass at a gap.

    A curve has an entry for each gap, and then 0. The first is that of any pair with no other.
    """

    reach: int
    curves: Floats  # end to end
    design: Ints  # of each lane
    partners: Ints  # filed by design and task: another task, and where the curve of the pair begins
    scratch: Ints  # a 0 for each task, for a kernel to work in


def pair_risks(posterior: Posterior) -> PairRisks:
    space, separations = posterior.space, posterior.priors.separations
    families, count = space.language.of_kind(PairFamily), len(space.table.scenario.tasks)
    notable = separations.gaps[separations.curve > POSTERIOR.negligible].max(initial=0) + 1
    reach = max(family.reach for family in families)
    reach = min(reach, POSTERIOR.longest_reach, max(int(notable), POSTERIOR.small_limits))
    design, designs = np.zeros(len(space.table.lane_numbers), np.int64), []
    for number, family in enumerate(families):
        design[family.design.lanes] = number
        designs.append(family.number)
    pairs, samples, curve_of = _pairs_with_curves(posterior, reach)
    gaps = np.arange(reach)
    chances = posterior.holds(np.repeat(samples, reach), np.tile(gaps, len(samples)))
    curves = np.zeros((len(samples) + 1, reach + 1))
    curves[0, :-1] = risk_of(np.interp(gaps, separations.gaps, separations.curve))
    curves[1:, :-1] = risk_of(chances.reshape(len(samples), reach))
    tasks = np.stack(np.divmod(keys(pairs), max(count, 1)))
    owners = tasks + count * np.searchsorted(designs, family_numbers(pairs))
    rows = owners.ravel(), tasks[::-1].ravel(), np.tile((curve_of + 1) * (reach + 1), 2)
    partners = filed(np.stack(rows, axis=1), count * len(families))
    return PairRisks(reach, curves.ravel(), design, partners, np.zeros(count, np.int64))


def _pairs_with_curves(posterior: Posterior, reach: int) -> tuple[Unknowns, Unknowns, Ints]:
    """The pairs that answers speak of, one of each kind, and the kind of each.

    Those that were only accepted differ in no more than their least gap and their template.
    """
    language, refuted = posterior.space.language, posterior.space.refuted
    informed = np.union1d(posterior.involved, posterior.priors.informed())
    informed = informed[language.are(PairFamily, informed)]
    pairs, samples, kinds = [informed], [informed], [np.arange(len(informed))]
    for family in language.of_kind(PairFamily):
        own = (family_numbers(refuted.unknowns) == family.number) & (refuted.levels < reach)
        own[own] = ~np.isin(refuted.unknowns[own], informed)
        unknowns = refuted.unknowns[own]
        traits = family.most_of(keys(unknowns)) * reach + refuted.levels[own]
        _, first, kind = np.unique(traits, return_index=True, return_inverse=True)
        kinds.append(kind + sum(map(len, samples)))
        pairs.append(unknowns)
        samples.append(unknowns[first])
    return np.concatenate(pairs), np.concatenate(samples), np.concatenate(kinds)


def guessed_rules(posterior: Posterior, tolerances: tuple[float, ...]) -> list[list[Rule]]:
    """For each tolerance, the weakest shared rules that leave a risk within it."""
    known = _GUESSED.setdefault(posterior, {})
    if new := tuple(one for one in dict.fromkeys(tolerances) if one not in known):
        known |= zip(new, _guess(posterior, new), strict=True)
    return [known[tolerance] for tolerance in tolerances]


def _guess(posterior: Posterior, tolerances: tuple[float, ...]) -> list[list[Rule]]:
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
    causes, found = [], dict[int, int]()
    for candidates, chances in posterior.causes:
        weights = chances * space.language.span_runs(candidates.unknowns)
        if weights.sum() > max(tolerance, 0.1) * min(chances.sum(), 1) * 0.8:
            causes.append((candidates, weights))
    for world in range(max(round(GUESS.worlds * (1 - tolerance) ** 2), 1)):
        held = NONE
        for candidates, weights in causes:
            if len(held) and candidates.cover(held).any():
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
    if not len(suspected):
        return NOTHING, 0, 1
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
    # A search pays for each gap, and in the inertial frame angles keep growing with it.
    reach = PRIOR.exact_gaps
    if family.measure not in FRAMES:
        likely = posterior.likely_causes(PROOF.caution)
        likely = keys(likely[family_numbers(likely) == family.number])
        reach = max(reach, GUESS.further_gaps * int(likely.max(initial=0)))
    return gaps[(gaps >= family.least - 1) & (gaps < reach)], low, high


def _least_safe(
    posterior: Posterior, unknowns: Unknowns, low: int, high: int, tolerances: Floats
) -> Levels:
    """For each tolerance and unknown, the least level whose chance is within the tolerance."""
    shape = len(tolerances), len(unknowns)
    unknowns, tolerances = np.tile(unknowns, shape[0]), np.repeat(tolerances, shape[1])
    safe = np.minimum(posterior.space.refuted.levels_of(unknowns), high)
    unsafe = np.full(len(unknowns), low)
    # The passes may end short of it, and would then guess a rule where none is called for.
    safe[posterior.holds(unknowns, unsafe) <= tolerances] = low
    # Each pass cuts what is open into many parts, as a call costs more than its entries do.
    parts = 2**POSTERIOR.bits_in_a_pass
    for _ in range(0, min((high - low).bit_length(), 16), POSTERIOR.bits_in_a_pass):
        (left,) = (safe - unsafe > 1).nonzero()
        if not len(left):
            break
        ends = unsafe[left, None], safe[left, None]
        cuts = ends[0] - (ends[0] - ends[1]) * np.arange(parts + 1) // parts
        chances = posterior.holds(unknowns[left].repeat(parts - 1), cuts[:, 1:-1].ravel())
        too_low = (chances.reshape(len(left), -1) > tolerances[left, None]).sum(axis=1)
        rows = np.arange(len(left))
        safe[left], unsafe[left] = cuts[rows, too_low + 1], cuts[rows, too_low]
    return safe.reshape(shape)
