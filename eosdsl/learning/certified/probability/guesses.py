"""A narrower language to guess in, where the one that proofs assume is too wide to weigh.

It bets on one measure of angle with no tolerance, and on stores and caps, so that what binds here
is expected to bind there. Nothing that it concludes enters a bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

import numpy as np

from eosdsl.learning.certified.inference import language as inference
from eosdsl.learning.certified.inference.quotas import QuotaFamily
from eosdsl.learning.certified.inference.tolerant_angles import TolerantAngleFamily
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import GUESS
from eosdsl.learning.certified.probability.stores import StoreFamily
from eosdsl.learning.certified.probability.stretches import BlackoutFamily, Cuts, StretchFamily
from eosdsl.learning.widening import Templates, wider_languages
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.instance import Instance
from eosdsl.model.rules import CapTemplate, Quota, Template
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.window import Span


def guess_space(space: VersionSpace, stated: Instance, earlier: VersionSpace) -> VersionSpace:
    """The same answers in the language to guess in. An `earlier` space is reused if it can be."""
    if not space.language.is_wide:
        return space
    templates = _templates(space, stated)
    if (
        earlier is space
        or earlier.language.instance.language != templates
        or earlier.answers != space.answers[: len(earlier.answers)]
    ):
        kinds = [kind for kind in inference.FAMILIES if kind.has_levels]
        kinds += StoreFamily, BlackoutFamily, StretchFamily
        earlier = VersionSpace(inference.Language(stated.with_language(templates), tuple(kinds)))
    for answer in space.answers[len(earlier.answers) :]:
        earlier.add(answer)
    return earlier


def _templates(space: VersionSpace, stated: Instance) -> Templates:
    own = space.language
    if own.is_open:
        own = inference.Language(stated.with_language(list(wider_languages(stated))[-2][1]))
    kept = (one for family in own.families if family.has_levels for one in family.templates)
    groups: dict[object, list[TolerantAngleFamily]] = {}
    for family in own.of_kind(TolerantAngleFamily):
        if family not in space.dropped:
            groups.setdefault(family.rivals, []).append(family)
    angles = (max(rivals, key=lambda one: _fit(one, space)) for rivals in groups.values())
    exact = (replace(f.templates[0], within=Decimal(0), satellites=f.design.on) for f in angles)
    limits = (one for family in own.of_kind(QuotaFamily) for one in _limits(family, space))
    return tuple(dict.fromkeys([*kept, *exact, *limits]))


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
