"""Tasks that a result holds all or none of."""

import numpy as np

from eosdsl.model.arrays import Placements
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Group


def groups_of(instance: Instance) -> dict[str, tuple[str, ...]]:
    """For each task that has partners, its whole group. Groups that share a task are one."""
    groups: dict[str, tuple[str, ...]] = {}
    for form in (form for rule in instance.requirements for form in rule.forms()):
        if isinstance(form, Group):
            members = (one for name in form.tasks for one in groups.get(name, (name,)))
            group = tuple(dict.fromkeys(members))
            groups |= dict.fromkeys(group, group)
    return groups


def lagged_placements(instance: Instance, names: list[str]) -> dict[str, Placements]:
    """The placements of each of these tasks from which the lags among them can all be kept."""
    table, own = instance.table, {name: instance.table.of_task(name) for name in names}
    delays = filter(None, (rule.delay() for rule in instance.known if names[1:]))
    ahead = [
        (a, b, least, instance.horizon if most is None else most)
        for a, b, least, most in delays
        if a in own and b in own
    ]
    both_ways = [*ahead, *((b, a, -most, -least) for a, b, least, most in ahead)]
    is_narrowed = True
    while is_narrowed:
        is_narrowed = False
        for one, other, least, most in both_ways:
            slots, theirs = table.slot[own[one]], np.sort(table.slot[own[other]])
            kept = theirs.searchsorted(slots + most, "right") > theirs.searchsorted(slots + least)
            own[one], is_narrowed = own[one][kept], is_narrowed or not kept.all()
    return own


def in_order_of_worth(instance: Instance) -> list[tuple[str, ...]]:
    """Each group and each single task: the required ones first, and then by falling mean worth."""
    tied, required = groups_of(instance), set(instance.required)

    def rank(group: tuple[str, ...]) -> tuple[bool, float]:
        total = sum(instance.task(name).best_worth for name in group)
        return required.isdisjoint(group), -total / len(group)

    groups = dict.fromkeys(tied.get(task.name, (task.name,)) for task in instance.tasks)
    return sorted(groups, key=rank)
