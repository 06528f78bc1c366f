"""A rule's text for a table or a message, where one of thousands of characters would not do."""

from dataclasses import replace

from eosdsl.model.rules import Clause, Quota, Store, Together, on_text

_LONGEST = 72  # characters: about what a column can take on one line
_TASKS_SHOWN = 3


def rule_text(rule: Clause) -> str:
    """The rule as it is written, but a long list of gains, durations or partners is counted."""
    text = str(rule)
    if len(text) <= _LONGEST:
        return text
    if isinstance(rule, Store) and (count := sum(len(w.stretches) for _, w in rule.gains)) > 1:
        bare = replace(rule, gains=(), satellites=())
        return f"{bare} gains ... ({count:,} stretches){on_text(rule.satellites)}"
    if isinstance(rule, Quota) and len(rule.lasting) > _TASKS_SHOWN:
        plain, count = replace(rule, lasting=(), satellites=()), len(rule.lasting)
        return f"{plain} lasting ... ({count:,} durations){on_text(rule.satellites)}"
    if isinstance(rule, Together) and len(rule.tasks) > _TASKS_SHOWN + 1:
        first = str(Together(rule.tasks[:_TASKS_SHOWN])).removesuffix(")")
        return f"{first}, ... {len(rule.tasks) - _TASKS_SHOWN:,} more)"
    return text
