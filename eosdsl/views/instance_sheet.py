"""An instance as people read it."""

from collections import Counter
from collections.abc import Sequence

from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule, Store, on_text
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import Task
from eosdsl.views.result_sheet import language_text
from eosdsl.views.sheet import Facts, SheetTable, counted, first_few


def instance_facts(instance: Instance) -> Facts:
    satellites = first_few((name_text(satellite.name) for satellite in instance.satellites), 8)
    return Facts(
        {
            "horizon": _horizon_text(instance),
            "satellites": ", ".join(satellites) or None,
            "tasks": _tasks_text(instance),
            "durations": _durations_text(instance),
            "stores": _stores_text(instance),
            "known": _rules_text(instance.known),
            "hidden": "no block" if instance.hidden is None else _rules_text(instance.hidden),
            "language": _language_text(instance),
            "basis": _basis_text(instance),
        }
    )


def task_table(instance: Instance) -> SheetTable:
    if instance.has_durations:
        timed = [(t.name, t.priority, t.duration, _windows_text(t)) for t in instance.tasks]
        return SheetTable(("task", "priority", "duration", "window"), timed)
    rows = [(task.name, task.priority, _windows_text(task)) for task in instance.tasks]
    return SheetTable(("task", "priority", "window"), rows)


def _language_text(instance: Instance) -> str:
    text = language_text(instance)
    return text if instance.states_language else f"no block, so a proof assumes {text}"


def _basis_text(instance: Instance) -> str:
    size = basis_size(instance)
    return "every set of placements" if size is None else counted(size, "candidate rule")


def _tasks_text(instance: Instance) -> str:
    total = instance.value(instance.task_numbers.keys())
    if instance.has_worths:
        return f"{len(instance.tasks):,}, of total worth {total}, each in its best window"
    return f"{len(instance.tasks):,}, of total priority {total}"


def _durations_text(instance: Instance) -> str | None:
    if not instance.has_durations:
        return None
    least, most = int(instance.durations.min()), int(instance.durations.max())
    return f"{least:,} to " * (least < most) + counted(most, "slot")


def _stores_text(instance: Instance) -> str | None:
    """The resources that have a store, and in a fleet on how many satellites."""
    lanes: dict[str, set[str | None]] = {}
    for rule in (*instance.known, *(instance.hidden or ())):
        if isinstance(rule, Store):
            lanes.setdefault(rule.resource, set()).update(rule.satellites or instance.lanes)
    is_fleet = len(instance.lanes) > 1
    texts = (
        name_text(resource) + f" on {counted(len(own), 'satellite')}" * is_fleet
        for resource, own in lanes.items()
    )
    return ", ".join(first_few(texts, 8)) or None


def _horizon_text(instance: Instance) -> str:
    text = counted(instance.horizon, "slot")
    if instance.slot_seconds is not None:
        text += f" of {number_text(instance.slot_seconds)} s"
    return text if instance.start is None else f"{text}, from {utc_text(instance.start)}"


def _rules_text(rules: Sequence[Rule]) -> str:
    kinds = Counter(str(rule).partition("(")[0] for rule in rules)
    by_kind = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    return f"{counted(len(rules), 'rule')} ({by_kind})" if rules else "no rules"


def _windows_text(task: Task) -> str:
    return "; ".join(
        f"{access.window}{on_text((access.satellite,) if access.satellite else ())}"
        + ("" if access.worth is None else f" worth {number_text(access.worth)}")
        for access in task.accesses
    )
