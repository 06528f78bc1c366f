"""Tasks that a result holds all or none of."""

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


def in_order_of_worth(instance: Instance) -> list[tuple[str, ...]]:
    """Each group and each single task: the required ones first, and then by falling mean worth."""
    tied, required = groups_of(instance), set(instance.required)

    def rank(group: tuple[str, ...]) -> tuple[bool, float]:
        total = sum(instance.task(name).best_worth for name in group)
        return required.isdisjoint(group), -total / len(group)

    groups = dict.fromkeys(tied.get(task.name, (task.name,)) for task in instance.tasks)
    return sorted(groups, key=rank)
