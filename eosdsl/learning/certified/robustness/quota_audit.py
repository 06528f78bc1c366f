"""The audit of quotas, with other tasks than those that proved them.

A quota counts images. If the oracle's store goes by which images they are, other tasks will pass.
"""

from collections.abc import Iterator

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example
from eosdsl.learning.certified.params import ROBUSTNESS
from eosdsl.learning.certified.probability.draws import fitted_draws
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.quota_tests import limits_runs
from eosdsl.model.arrays import NOTHING, Bools, Floats, Placements
from eosdsl.model.rules import Quota, Sep
from eosdsl.model.scalars import ANY

_AT_AN_END = 10.0  # so that the test is no more crowded than the run that proved the quota


def untried_quota(cleared: Cleared, is_last: bool) -> Placements | None:
    """Other tasks, just too many for a quota.

    The first few tries come at once, since unequal images would make every later bound false.
    At the last, each quota that binds is tried if it has not been.
    """
    log, table, tries = cleared.log, cleared.table, _tries(cleared)
    is_early = len(tries) < ROBUSTNESS.quota_tries * log.setting.options.audit
    for rule, proving in _quotas(cleared) if is_early or is_last else ():
        binds = _inside(rule, proving[0], cleared)[log.best].sum() >= rule.limit
        is_tried = any(_is_just_over(one, rule, cleared) for one in tries)
        if is_early or (binds and not is_tried):
            is_other = ~np.isin(table.task, table.task[proving])
            at_an_end = np.isin(table.slot, table.slot[proving[[0, -1]]])
            # Few tasks can be at the ends, and those may be the ones that draw the most.
            at_an_end &= len(tries) % 3 == 0
            worth = 2 + _lightness(cleared, is_other, len(tries)) + _AT_AN_END * at_an_end
            run = _run(rule, proving, worth, cleared)
            if run is not None and _has_new_tasks(run, cleared):
                return run
    return None


def _quotas(cleared: Cleared) -> list[tuple[Quota, Placements]]:
    """With the run that proved each. The largest come first, as their draws differ the most."""
    found = [
        (one.rule, cleared.table.encode(one.evidence[0].schedule))
        for one in cleared.log.lessons
        if isinstance(one.rule, Quota) and one.rule.limit
    ]
    return sorted(found, key=lambda pair: -pair[0].limit)


def _tries(cleared: Cleared) -> list[Example]:
    """The rejections that a quota from an earlier one accounts for, with no image to spare."""
    tries, rules = [], list[Quota]()
    for one in cleared.space.rejections:
        if any(_is_just_over(one, rule, cleared) for rule in rules):
            tries.append(one)
        elif one.lesson and isinstance(one.lesson.rule, Quota) and one.lesson.rule.limit:
            rules.append(one.lesson.rule)
    return tries


def _is_just_over(rejection: Example, rule: Quota, cleared: Cleared) -> bool:
    is_one_more = len(rejection.chosen) == rule.limit + 1
    return is_one_more and not cleared.log.instance.obeys(rejection.answer.schedule, [rule])


def _has_new_tasks(run: Placements, cleared: Cleared) -> bool:
    task = cleared.table.task
    return all(set(task[run]) != set(task[one.chosen]) for one in cleared.space.rejections)


def _lightness(cleared: Cleared, is_other: Bools, turn: int) -> Floats:
    """How little each placement would draw if images were unequal. At first, by its low worth."""
    log, space = cleared.log, cleared.space
    if not turn:
        return np.asarray(is_other - log.worth / log.worth.max())
    rules = [rule for rule, _ in _quotas(cleared)]
    full = [one for one in space.rejections if any(_is_just_over(one, r, cleared) for r in rules)]
    accepted = [one.chosen for one in space.acceptances if len(one.chosen)]
    draws = fitted_draws(log.instance, accepted, [one.chosen for one in full], len(space.answers))
    return np.asarray(1 - 2 * draws.argsort().argsort()[cleared.table.task] / len(draws))


def _inside(rule: Quota, placement: int, cleared: Cleared) -> Floats:
    table, slots = cleared.table, rule.slots.up_to(0)
    is_beside = table.lane == table.lane[placement]
    return np.asarray(1.0 * (is_beside & (slots.start <= table.slot) & (table.slot < slots.stop)))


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
    # A gap that no acceptance had might be why it fails, and then the call would test nothing.
    gaps = [table.clearance(one.chosen[:-1], one.chosen[1:]) for one in space.acceptances]
    least = int(np.concatenate([[table.scenario.horizon], *gaps]).min())
    spaced = [*rules, Sep(ANY, ANY, least)] if least > 0 else rules
    for own, start in ((spaced, NOTHING), (spaced, proving), (rules, proving)):
        run = cleared.search(own, worth, start)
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
    for rule, proving in _quotas(cleared)[:1]:
        earliness = 1 - (table.slot - rule.slots.low) / len(rule.slots.up_to(0))
        run = _run(rule, proving, 1 + 3 * earliness, cleared)
        if run is not None:
            yield run
