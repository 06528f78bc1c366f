"""A narrower language to guess in, where the one that proofs assume is too wide to weigh.

It bets on one measure of angle with no tolerance, and on stores and caps, so that what binds here
is expected to bind there. Nothing that it concludes enters a bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from eosdsl.learning.certified.inference import language as inference
from eosdsl.learning.certified.inference.angles import AngleFamily
from eosdsl.learning.certified.inference.quotas import QuotaFamily
from eosdsl.learning.certified.inference.tolerant_angles import TolerantAngleFamily
from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.params import DRAWS, GUESS, PROOF
from eosdsl.learning.certified.probability.draws import fitted_draws
from eosdsl.learning.certified.probability.stores import Draws, StoreFamily
from eosdsl.learning.certified.probability.stretches import BlackoutFamily, Cuts, StretchFamily
from eosdsl.learning.widening import Templates, wider_languages
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.instance import Instance
from eosdsl.model.rules import CapTemplate, Quota, SepTemplate, Template
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.scalars import ANY
from eosdsl.model.window import Span


class Guesser:
    """Keeps a `space` with the same answers as that of the proofs, in the language to guess in."""

    def __init__(self, stated: Instance) -> None:
        self._stated = stated
        self._draws: tuple[Draws, ...] = ()
        self._fitted_at = 0
        self._space: VersionSpace | None = None

    def follow(self, proofs: VersionSpace) -> VersionSpace:
        """The space to guess in, brought up to date."""
        if not proofs.language.is_wide:
            return proofs
        space, count = self._with_answers(proofs), len(proofs.answers)
        is_due = bool(space.unexplained()) or count >= self._fitted_at + DRAWS.every
        if _has_failed(proofs, self._stated) and is_due and count != self._fitted_at:
            accepted = [one.chosen for one in space.acceptances if len(one.chosen)]
            rejected = [one.chosen for one in space.rejections if _is_overload(one, space)]
            if accepted and rejected:
                uses = fitted_draws(self._stated, accepted, rejected, count).round(2).clip(0.01)
                self._draws, self._fitted_at = (Draws(tuple(uses.tolist())),), count
                return self._with_answers(proofs)
        return space

    def _with_answers(self, proofs: VersionSpace) -> VersionSpace:
        templates, space = (*_templates(proofs, self._stated), *self._draws), self._space
        if (
            space is None
            or space.language.instance.language != templates
            or space.language.asks_only != proofs.language.asks_only
            or space.answers != proofs.answers[: len(space.answers)]
        ):
            kinds = [kind for kind in inference.FAMILIES if kind.has_levels]
            kinds += StoreFamily, BlackoutFamily, StretchFamily
            language = inference.Language(self._stated.with_language(templates), tuple(kinds))
            language.asks_only = proofs.language.asks_only
            space = self._space = VersionSpace(language, keeps_lessons=False)
        for answer in proofs.answers[len(space.answers) :]:
            space.add(answer)
        return space


def _is_overload(rejection: Example, space: VersionSpace) -> bool:
    """Whether only its length can be to blame: none of its gaps is tighter than one that passed."""
    language, left = space.language, rejection.remaining
    gaps = space.table.clearance(rejection.chosen[:-1], rejection.chosen[1:])
    least = space.least_gap()
    turns = left.ends[language.are(AngleFamily, left.unknowns)]
    is_sharp = (space.table.clearance(*turns.T) <= least + PROOF.wider_gaps).any()
    return len(gaps) > 1 and gaps.min() >= least and not is_sharp


def _templates(space: VersionSpace, stated: Instance) -> Templates:
    own = space.language
    if own.is_open:
        wide, _ = next(wider_languages(stated))
        own = inference.Language(stated.with_language(wide))
    kept = (one for family in own.families if family.has_levels for one in family.templates)
    groups: dict[object, list[TolerantAngleFamily]] = {}
    for family in own.of_kind(TolerantAngleFamily):
        if family not in space.dropped:
            groups.setdefault(family.rivals, []).append(family)
    angles = (max(rivals, key=lambda one: _fit(one, space)) for rivals in groups.values())
    exact = (replace(f.templates[0], within=Decimal(0), satellites=f.design.on) for f in angles)
    limits = (one for family in own.of_kind(QuotaFamily) for one in _limits(family, space))
    # Once a language has failed, any near pair may be what the angles do not explain.
    pairs = [SepTemplate(ANY, ANY, Span(1, GUESS.near_gap))] * _has_failed(space, stated)
    return tuple(dict.fromkeys([*kept, *exact, *limits, *pairs]))


def _has_failed(proofs: VersionSpace, stated: Instance) -> bool:
    return proofs.language.is_open or proofs.language.instance is not stated


def _fit(family: TolerantAngleFamily, space: VersionSpace) -> float:
    """How well a measure parts the pairs that were rejected alone from those that passed."""
    table, fit = space.table, GUESS.measure_weights[family.measure]
    pairs = np.array([one.chosen for one in space.rejections if len(one.chosen) == 2], np.int64)
    pairs = pairs.reshape(-1, 2)
    pairs = pairs[
        np.isin(table.lane[pairs[:, 0]], family.design.lanes)
        & (np.ptp(table.lane[pairs], axis=1) == 0)
    ]
    gaps, angles = table.clearance(*pairs.T), family.angles.between(*pairs.T)
    widest = [family.widest(one.chosen, gaps) for one in space.acceptances]
    # No fit by a few hundredths of a degree is better than none by several degrees.
    misses = np.maximum(np.max([np.full(len(gaps), -1), *widest], axis=0) - angles, 0)
    return fit - float(np.log1p(misses / UNITS_PER_DEGREE / GUESS.slight_miss).sum())


def _limits(family: QuotaFamily, space: VersionSpace) -> Iterator[Template]:
    table, on, language = space.table, family.design.on, family.design.instance.assumed_language
    yield from family.templates
    # With angles, a gap that allows none says all that a cap with limit 1 would.
    by_angle = any(getattr(one, "by_angle", False) for one in language)
    yield CapTemplate(Span(1 + by_angle, None), EVERY_VALUE, on)
    slots = np.unique(table.slot[table.on_lane(family.design.lanes[0])])
    if not len(slots):
        return
    # Cut between passes, and evenly within them.
    after_pauses = slots[
        np.argsort(np.diff(slots, prepend=-1) * -1, kind="stable")[: GUESS.cuts // 2]
    ]
    after_pauses = after_pauses[~np.isin(after_pauses - 1, slots)]
    even = slots[np.linspace(0, len(slots) - 1, GUESS.cuts - len(after_pauses)).astype(np.int64)]
    rules = (one.lesson.rule for one in space.rejections if one.lesson)
    proven = [
        rule.slots.up_to(0)
        for rule in rules
        if isinstance(rule, Quota) and rule.limit and rule.satellites == on
    ]
    ends = [end for one in proven[-GUESS.cuts // 4 :] for end in (one.start, one.stop)]
    cuts = np.unique(np.concatenate([after_pauses, even, ends, slots[-1:] + 1])).astype(np.int64)
    yield Cuts(tuple(cuts.tolist()), on)
