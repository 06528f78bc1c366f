"""The audit of quotas, with other tasks than those that proved them.

A quota counts images. If the oracle's store goes by which images they are, other tasks will pass.
"""

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example
from eosdsl.learning.certified.params import ROBUSTNESS
from eosdsl.learning.certified.probability.draws import fitted_draws
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.quota_tests import cautious_on_pairs, limits_runs
from eosdsl.model.arrays import NOTHING, Floats, Placements
from eosdsl.model.rules import Quota, Rule, Sep
from eosdsl.model.scalars import ANY

_AT_AN_END = 10.0  # so that the test is no more crowded than the run that proved the quota


def untried_quota(cleared: Cleared) -> Placements | None:
    """Other tasks, just too many for a quota.

    These tries come at once, since unequal images would make every later bound false.
    """
    table, quotas = cleared.table, _quotas(cleared)
    wanted = ROBUSTNESS.quota_tries * cleared.log.setting.options.audit
    if not (quotas and wanted) or (turn := len(_tries(cleared))) >= wanted:
        return None
    fitted = _fitted_lightness([rule for rule, _ in quotas], cleared) if turn else None
    for rule, proving in quotas:
        lightness = _other_and_cheap(proving, cleared) if fitted is None else fitted
        # Few tasks can be at the ends, and those may be the ones that draw the most.
        at_an_end = np.isin(table.slot, table.slot[proving[[0, -1]]]) & (turn % 3 == 0)
        worth = 2 + lightness + _AT_AN_END * at_an_end
        run = _run(rule, proving, worth, cleared, cleared.cautious_rules)
        if run is not None and _has_new_tasks(run, cleared):
            return run
    return None


def early_run(cleared: Cleared) -> Placements | None:
    """For each quota that binds, other tasks that end as early as they can.

    A battery that runs down in shadow, and is checked only at images, lets such a run through.
    """
    table, tries = cleared.table, _tries(cleared)
    for rule, proving in _quotas(cleared):
        if _inside(rule, proving[0], cleared)[cleared.log.best].sum() < rule.limit:
            continue
        length = len(rule.slots.up_to(0))
        lateness = ((table.slot - rule.slots.low) / length).clip(0, 1)
        worth = 2 + 0.1 * _other_and_cheap(proving, cleared) - lateness
        # Every guessed store refills, and so would keep the images apart.
        others = [*cautious_on_pairs(cleared), *filter(limits_runs, cleared.log.rules)]
        run = _run(rule, proving, worth, cleared, others)
        ends = [table.slot[one.chosen[-1]] for one in tries if _is_just_over(one, rule, cleared)]
        soon = min(ends, default=np.inf) - ROBUSTNESS.much_earlier * length
        if run is not None and table.slot[run].max() < soon:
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


def _other_and_cheap(proving: Placements, cleared: Cleared) -> Floats:
    """Highest for the least valuable tasks that the run behind a quota lacks."""
    task, worth = cleared.table.task, cleared.log.worth
    return np.asarray(~np.isin(task, task[proving]) - worth / worth.max())


def _fitted_lightness(rules: list[Quota], cleared: Cleared) -> Floats:
    """How little each placement would draw, if images were unequal."""
    log, space = cleared.log, cleared.space
    full = [one for one in space.rejections if any(_is_just_over(one, r, cleared) for r in rules)]
    accepted = [one.chosen for one in space.acceptances if len(one.chosen)]
    draws = fitted_draws(log.instance, accepted, [one.chosen for one in full], len(space.answers))
    return np.asarray(1 - 2 * draws.argsort().argsort()[cleared.table.task] / len(draws))


def _inside(rule: Quota, placement: int, cleared: Cleared) -> Floats:
    table, slots = cleared.table, rule.slots.up_to(0)
    is_beside = table.lane == table.lane[placement]
    return np.asarray(1.0 * (is_beside & (slots.start <= table.slot) & (table.slot < slots.stop)))


def _run(
    rule: Quota, proving: Placements, worth: Floats, cleared: Cleared, others: list[Rule]
) -> Placements | None:
    """It breaks the quota by one image, and keeps to the other rules."""
    table, space = cleared.table, cleared.space
    # A limit that the run behind the quota broke cannot be kept.
    broken = cleared.log.instance.broken(table.decode(proving), filter(limits_runs, others))
    rules = [one for one in others if one not in broken]
    rules.append(Quota(rule.limit + 1, rule.slots, rule.satellites))
    worth = worth * _inside(rule, proving[0], cleared)
    # A gap that no acceptance had might be why it fails, and then the call would test nothing.
    least = min(space.least_gap(), table.scenario.horizon)
    spaced = [*rules, Sep(ANY, ANY, least)] if least > 0 else rules
    for own, start in ((spaced, NOTHING), (spaced, proving), (rules, proving)):
        run = cleared.search(own, worth, start)
        is_new = not space.contains_rejection(frozenset(run.tolist()))
        is_over = not cleared.log.instance.obeys(table.decode(run), [rule])
        if is_new and is_over and space.language.is_askable(run):
            return run
    return None
