"""Read the tasks of a large JSON file straight from its text, where their keys are in order.

`json` would make a dozen objects for each window, only for them to be taken apart again.
"""

import json
import re
from itertools import compress
from typing import Any

import numpy as np

from eosdsl.formats.json_documents import parse_strictly
from eosdsl.model.bulk.objects import ensure
from eosdsl.model.bulk.tasks import AccessColumns, SlotRanges, TaskBuilder, TaskColumns
from eosdsl.model.limits import MAX_TASKS
from eosdsl.model.task import Task

BATCH_LENGTH = 1_000_000  # characters


def _compiled(pattern: str) -> re.Pattern[str]:
    """A space in the pattern stands for any that JSON allows."""
    return re.compile(pattern.replace(" ", r"[ \t\n\r]*+"), re.DOTALL)


_STRING = r'"[^"\\]*+(?:"|(?>\\.[^"\\]*+)+")'  # `json` checks what it holds
# JSON's -0 is a whole number, and has no sign.
_NUMBER = r"(?!-0[^.])-?+(?:[1-9][0-9]*+|0)(?:\.[0-9]++|)(?:[eE][-+]?+[0-9]++|)"
_EXACT = '[-+.0-9Ee"]++'  # a number, perhaps in quotes, which `json` checks too
_STRETCH = r"\[ [1-9][0-9]{0,7}+, [1-9][0-9]{0,7}+ \]"
_AMOUNT = rf"{_STRING}: {_EXACT}"
_USES = rf"\{{ {_AMOUNT}(?>, {_AMOUNT})* \}}"
_TASK = (
    rf'\{{ "name": (?P<name>{_STRING}), '
    rf'(?:"priority": (?P<priority>{_NUMBER}), |)'
    rf'(?:"duration": (?P<duration>{_NUMBER}), |)'
    rf'(?:"location": \[ (?P<latitude>{_NUMBER}), (?P<longitude>{_NUMBER}) \], |)'
    rf'(?:"altitude": (?P<altitude>{_NUMBER}), |)'
    rf'(?:"uses": (?P<uses>{_USES}), |)'
    r'"accesses": \[ '
)
_ACCESS = (
    rf'\{{ "window": \[ (?P<window>{_STRETCH}(?:(?!,)|(?>, {_STRETCH})+)) \]'
    rf'(?:, "satellite": (?P<satellite>{_STRING})|)'
    rf'(?:, "angle": (?P<angle>{_EXACT})|)'
    rf'(?:, "pitch": \[ (?P<first_pitch>{_EXACT}), (?P<last_pitch>{_EXACT}) \]|)'
    rf'(?:, "worth": (?P<worth>{_NUMBER})|)'
    rf'(?:, "uses": (?P<using>{_USES})|)'
    r" \}"
)
# An access, of the task before or of the next one; or else all the rest of the text.
_ROW = _compiled(rf"(?:, | \] \}}, {_TASK}){_ACCESS}|(?P<rest>.+)")
_BEFORE_TASKS = _compiled(r'"tasks": \[ (?=\{)')
_BETWEEN_TASKS = _compiled(r'\}(?= \] \}, \{ "name")')
_AFTER_TASKS = _compiled(r" \] \} \]")
_DECODER = json.JSONDecoder(parse_float=str, object_pairs_hook=list)


def parse_with_tasks(text: str) -> tuple[dict[str, Any], list[Task]]:
    """An instance's document with no tasks in it, and its tasks.

    Raises one of `DOUBTS` unless the text is sure to be JSON, and every task to be valid.
    """
    if not (opening := _BEFORE_TASKS.search(text)):
        raise ValueError("no tasks")
    head = parse_strictly(text[: opening.end()] + "]}")
    ensure(list(head)[-1] == "tasks")
    builder, tasks = TaskBuilder(_DECODER.decode), list[Task]()
    before, start, rest = "]},", opening.end(), None
    while rest is None:
        between = _BETWEEN_TASKS.search(text, start + BATCH_LENGTH)
        end = between.end() if between else len(text)
        cells = _ROW.split(before + text[start:end])
        if (rest := cells[-2]) is not None:
            del cells[-_ROW.groups - 1 :]
        tasks += _tasks(cells, builder)
        ensure(len(tasks) <= MAX_TASKS and (rest or between))
        before, start = "", end
    if not (closing := _AFTER_TASKS.match(rest)):
        raise ValueError("a task is not plain")
    tail = parse_strictly('{"tasks": []' + text[start - len(rest) + closing.end() :])
    ensure(head.keys() & tail.keys() == {"tasks"})
    return head | tail, tasks


def _tasks(cells: list[Any], builder: TaskBuilder) -> list[Task]:
    """From what `_ROW` splits whole tasks into."""
    columns = {group: cells[at :: _ROW.groups + 1] for group, at in _ROW.groupindex.items()}
    names = columns["name"]
    ensure(names and names[0])
    first_rows = list(compress(range(len(names)), names))

    def of_access(group: str) -> list[Any]:
        return columns[group] if any(columns[group]) else []

    def of_task(group: str) -> list[Any]:
        column = list(map(columns[group].__getitem__, first_rows))
        return column if any(column) else []

    return builder.build(
        TaskColumns(
            name=json.loads(f"[{','.join(of_task('name'))}]"),
            priority=of_task("priority"),
            latitude=of_task("latitude"),
            longitude=of_task("longitude"),
            uses=list(map(_amounts, of_task("uses"))),
            duration=of_task("duration"),
            altitude=of_task("altitude"),
        ),
        AccessColumns(
            task=np.repeat(np.arange(len(first_rows)), np.diff(first_rows, append=len(names))),
            stretches=_stretches(columns["window"]),
            satellite=of_access("satellite"),
            angle=of_access("angle"),
            first_pitch=of_access("first_pitch"),
            last_pitch=of_access("last_pitch"),
            worth=of_access("worth"),
            uses=list(map(_amounts, of_access("using"))),
        ),
    )


def _amounts(text: str | None) -> tuple[tuple[str, str], ...]:
    """A repeated resource stays so, for the builder to doubt."""
    return tuple([(name, str(amount)) for name, amount in _DECODER.decode(text)]) if text else ()


def _stretches(windows: list[str]) -> SlotRanges:
    """A stretch from 0 to 0 is put between each two windows."""
    text = ",0,0,".join(windows).encode().translate(None, b"[] \t\n\r")
    first, last = np.fromstring(text, np.int64, sep=",").reshape(-1, 2).T
    is_real = first > 0
    return SlotRanges(np.cumsum(~is_real, dtype=np.int64)[is_real], first[is_real], last[is_real])
