"""The audit of rules by angle, today's and those of another day, on pairs of other tasks."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from eosdsl.learning.certified.inference.carried import is_for_all_slews
from eosdsl.learning.certified.params import QUERY
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.model.arrays import NOTHING, Placements
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import AngleGap, QualifiedGap, Rule
from eosdsl.model.rules.forms import too_close_by_any


def other_pairs(log: QueryLog, index: TimeIndex, turn: int) -> Iterator[Placements]:
    """Pairs of other tasks that only just break a rule on angles, a rule in each turn."""
    table, general = log.table, [one for one in log.lessons if is_for_all_slews(one.rule)]
    for number in range(len(general)):
        lesson = general[(turn + number) % len(general)]
        pairs = _only_just_barred(lesson.rule, index)
        proving = [table.encode(one.schedule) for one in lesson.evidence[:1]]
        is_other = ~np.isin(table.task[pairs], table.task[np.concatenate([NOTHING, *proving])])
        yield from pairs[is_other.all(axis=1)][: 2 + turn]


def untried_experience(log: QueryLog, index: TimeIndex) -> Placements | None:
    """A pair that only just breaks a rule of another day. A faster spacecraft would accept it."""
    for pairs in _trials(log, index):
        if len(pairs) and frozenset(pairs[0].tolist()) not in log.space.asked:
            return np.asarray(pairs[0])
    return None


def doubtful_trial(cleared: Cleared) -> Placements | None:
    """Where such a trial may have failed on a task or a slot: that alone, or a new pair."""
    space, is_clear = cleared.space, cleared.tasks & cleared.slots
    for pairs in _trials(cleared.log, cleared.local.index):
        for pair in pairs[np.argsort(~cleared.singles(pairs), kind="stable")]:
            if any(space.predict(one) is False for one in pair[:, None]):
                continue
            if (single := cleared.first_open(pair[~is_clear[pair], None])) is not None:
                return single
            if frozenset(pair.tolist()) not in space.asked:
                return np.asarray(pair)
            break
    return None


def _trials(log: QueryLog, index: TimeIndex) -> Iterator[Placements]:
    """For each rule of another day, the pairs to try it on."""
    trials = log.carried.trials
    for rule in (one.rule for one in log.carried.lessons if log.setting.options.audit):
        if rule not in trials:
            askable = filter(log.space.language.is_askable, _nearest_barred(rule, index))
            trials[rule] = np.array([*islice(askable, QUERY.witnesses)], np.int64).reshape(-1, 2)
        yield trials[rule]


def _nearest_barred(rule: Rule, index: TimeIndex) -> Placements:
    """Narrow windows may have no pair at a rule's longest gap, and still some that it bars."""
    (form,) = rule.forms()
    gaps = form.slots if isinstance(form, AngleGap | QualifiedGap) else 0
    barred = (_only_just_barred(rule, index, short_by) for short_by in range(1, gaps + 1))
    return next(filter(len, barred), NOTHING.reshape(0, 2))


def _only_just_barred(rule: Rule, index: TimeIndex, short_by: int = 1) -> Placements:
    """The pairs that a rule on angles bars for lack of so many slots, the narrowest first."""
    table, (form,) = index.table, rule.forms()
    if isinstance(form, AngleGap):
        form = QualifiedGap((), form.slots, ((PITCH, form.angle),), None, form.satellites)
    if not isinstance(form, QualifiedGap):
        return NOTHING.reshape(0, 2)
    pairs = index.pairs_at(form.slots - short_by, table.lanes_named(form.satellites))
    pairs = pairs[too_close_by_any(table, [form], pairs[:, 0], pairs[:, 1])]
    return np.asarray(pairs[np.argsort(table.angles(form.angles[0][0]).between(*pairs.T))])
