"""The audit of quotas and of rules by angle, each with other tasks than those that proved it.

A quota counts images. If the oracle's store goes by which images they are, other tasks will pass.
"""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.certified.inference.carried import is_for_all_slews
from eosdsl.learning.certified.params import QUERY
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.quota_tests import limits_runs
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.time_index import TimeIndex
from eosdsl.learning.events import Lesson
from eosdsl.model.arrays import NOTHING, Floats, Placements
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import AngleGap, QualifiedGap, Quota, Rule
from eosdsl.model.rules.forms import too_close_by_any

_AT_AN_END = 10.0  # so that the test is no more crowded than the run that proved the quota


def untried_quota(cleared: Cleared, only_first: bool) -> Placements | None:
    """Other and cheaper tasks, just too many for a quota that binds, or for the first of all."""
    log, table = cleared.log, cleared.table
    quotas = [
        (one.rule, one) for one in log.lessons if isinstance(one.rule, Quota) and one.rule.limit
    ]
    untried = [(rule, lesson) for rule, lesson in quotas if not _was_tried(rule, lesson, cleared)]
    if only_first and (len(untried) < len(quotas) or len(quotas) > 1):
        return None
    for rule, lesson in untried:
        proving = table.encode(lesson.evidence[0].schedule)
        if only_first or _inside(rule, proving[0], cleared)[log.best].sum() >= rule.limit:
            is_other = ~np.isin(table.task, table.task[proving])
            at_an_end = np.isin(table.slot, table.slot[proving[[0, -1]]])
            worth = 2 + is_other - log.worth / log.worth.max() + _AT_AN_END * at_an_end
            run = _run(rule, proving, worth, cleared)
            if run is not None and is_other[run].any():
                return run
    return None


def _inside(rule: Quota, placement: int, cleared: Cleared) -> Floats:
    table, slots = cleared.table, rule.slots.up_to(0)
    is_beside = table.lane == table.lane[placement]
    return np.asarray(1.0 * (is_beside & (slots.start <= table.slot) & (table.slot < slots.stop)))


def _was_tried(rule: Quota, lesson: Lesson, cleared: Cleared) -> bool:
    """Whether another run of as many images was rejected in its slots."""
    instance, proving = cleared.log.instance, lesson.evidence[0].schedule
    runs = (one.answer.schedule for one in cleared.space.rejections)
    later = list(runs)[
        [one.answer for one in cleared.space.rejections].index(lesson.evidence[0]) + 1 :
    ]
    alike = (one for one in later if len(one) == rule.limit + 1 and set(one) != set(proving))
    return any(not instance.obeys(one, [rule]) for one in alike)


def _run(rule: Quota, proving: Placements, worth: Floats, cleared: Cleared) -> Placements | None:
    """It breaks the quota by one image, and is guessed to break nothing else."""
    table, space = cleared.table, cleared.space
    # Of the other limits, it keeps to those that the run behind the quota did.
    broken = cleared.log.instance.broken(
        table.decode(proving), filter(limits_runs, cleared.cautious_rules)
    )
    rules = [one for one in cleared.cautious_rules if one not in broken]
    rules.append(Quota(rule.limit + 1, rule.slots, rule.satellites))
    worth = worth * _inside(rule, proving[0], cleared)
    for start in (NOTHING, proving):
        run = cleared.search(rules, worth, start)
        is_new = not space.contains_rejection(frozenset(run.tolist()))
        is_over = not cleared.log.instance.obeys(table.decode(run), [rule])
        if is_new and is_over and space.language.is_askable(run):
            return run
    return None


def early_runs(cleared: Cleared) -> Iterator[Placements]:
    """For the longest quota, a run that ends as early as it can.

    A battery that is checked only at images, and runs down in shadow, lets that one through.
    """
    table = cleared.table
    quotas = [
        (one.rule, one)
        for one in cleared.log.lessons
        if isinstance(one.rule, Quota) and one.rule.limit
    ]
    for rule, lesson in sorted(quotas, key=lambda pair: -pair[0].limit)[:1]:
        earliness = 1 - (table.slot - rule.slots.low) / len(rule.slots.up_to(0))
        run = _run(rule, table.encode(lesson.evidence[0].schedule), 1 + 3 * earliness, cleared)
        if run is not None:
            yield run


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
    trials = log.carried.trials
    for rule in (one.rule for one in log.carried.lessons if log.setting.options.audit):
        if rule not in trials:
            trials[rule] = _nearest_barred(rule, index)[: QUERY.witnesses]
        pair = next(filter(log.space.language.is_askable, trials[rule]), None)
        if pair is not None and frozenset(pair.tolist()) not in log.space.asked:
            return np.asarray(pair)
    return None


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
