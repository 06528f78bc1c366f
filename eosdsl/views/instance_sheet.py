"""An instance as people read it."""

from collections import Counter
from collections.abc import Sequence

from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.scalars import name_text, number_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import Task
from eosdsl.views.result_sheet import language_text
from eosdsl.views.sheet import Facts, SheetTable, counted, first_few


def instance_facts(instance: Instance) -> Facts:
    total = instance.value(instance.task_numbers.keys())
    satellites = first_few((name_text(satellite.name) for satellite in instance.satellites), 8)
    return Facts(
        {
            "horizon": _horizon_text(instance),
            "satellites": ", ".join(satellites) or None,
            "tasks": f"{len(instance.tasks):,}, of total priority {total}",
            "known": _rules_text(instance.known),
            "hidden": "no block" if instance.hidden is None else _rules_text(instance.hidden),
            "language": language_text(instance),
            "basis": counted(basis_size(instance), "candidate rule"),
        }
    )


def task_table(instance: Instance) -> SheetTable:
    rows = [(task.name, task.priority, _windows_text(task)) for task in instance.tasks]
    return SheetTable(("task", "priority", "window"), rows)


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
        f"{access.window} on {name_text(access.satellite)}"
        if access.satellite
        else str(access.window)
        for access in task.accesses
    )
