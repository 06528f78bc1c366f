"""Amounts that count for nothing, because their resource seems to be misspelt."""

from difflib import get_close_matches

from eosdsl.model.instance import Instance
from eosdsl.model.rules import Budget, Store
from eosdsl.model.scalars import name_text
from eosdsl.model.task import Task


def misspelt_resources(instance: Instance) -> list[str]:
    """A warning for each resource that no rule limits, if a rule limits one of a similar name.

    Any other may be meant for a rule that only the oracle knows.
    """
    rules = (*instance.known, *(instance.hidden or ()))
    limited = {rule.resource for rule in rules if isinstance(rule, Budget | Store)}
    by_folded = {resource.casefold(): resource for resource in sorted(limited)}
    found = []
    for resource in sorted(instance.resources - limited):
        if close := get_close_matches(resource.casefold(), by_folded, n=3):
            user = next(task for task in instance.tasks if _names(task, resource))
            meant = " or ".join(name_text(by_folded[match]) for match in close)
            found.append(
                f"task {name_text(user.name)} uses {name_text(resource)}, which no rule limits. "
                f"Did you mean {meant}?"
            )
    return found


def _names(task: Task, resource: str) -> bool:
    return any(resource in dict(uses) for uses in (task.uses, *(a.uses for a in task.accesses)))
