"""When a budget or a store is no more than a set of quotas, with or without durations."""

from itertools import pairwise

from eosdsl.model.rules.resources.budget import Budget
from eosdsl.model.rules.resources.store import Store
from eosdsl.model.scenario import Scenario


def draws_by_duration(rule: Budget | Store, scenario: Scenario, lane: str | None) -> bool:
    """Whether on this satellite equal images draw equally, and longer ones no less."""
    draws = {
        (task.duration, task.amount(rule.resource, access))
        for task in scenario.tasks
        for access in task.accesses
        if access.satellite == lane
    }
    rises = all(a[0] < b[0] and a[1] <= b[1] for a, b in pairwise(sorted(draws)))
    return rises and rule.survives_drops(scenario)


def bars_one_image(rule: Budget | Store, scenario: Scenario, lane: str | None) -> bool:
    """Whether some image alone is too much, which only a quota of 0 can say."""
    stretches = {
        (task.amount(rule.resource, access), *stretch)
        for task in scenario.tasks
        for access in task.accesses
        for stretch in access.window.stretches
        if access.satellite == lane
    }
    if isinstance(rule, Budget):
        return any(amount > rule.limit for amount, _, _ in stretches)
    supply = rule.supply(scenario)
    # What can be spared is concave between two turns, and so is least at one of the ends.
    draws = {
        (slot, amount)
        for amount, first, last in stretches
        for slot in (first, last, *supply.turns)
        if first <= slot <= last
    }
    return any(supply.shortfall({slot: amount}) is not None for slot, amount in draws)
