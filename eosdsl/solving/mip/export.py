"""The textbook linear model as an LP or MPS file, for any other solver."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike, check_output, replacing
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Row
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, Rows, check_entries
from eosdsl.solving.presolve.compiled_rules import timed_rows

_TERMS_ON_A_LINE = 8


def export_model(instance: Model | Instance, path: PathLike) -> None:
    """Write the known and hidden rules, in the format that the suffix names: .lp or .mps.

    The binary `x3_17` puts the third task at slot 17; `x3_17_2` does so on the second satellite.
    """
    instance = as_instance(instance)
    lines = {".lp": _lp_lines, ".mps": _mps_lines}.get(Path(path).suffix.lower())
    if lines is None:
        raise InputError("this is no model format", "End the name in .lp or .mps.", file=path)
    check_output(path)
    check_entries(ENTRIES_PER_COLUMN * instance.placement_count)
    names, priorities = _columns(instance)
    rows = Rows.of(_rows(instance))
    with replacing(path) as draft, open(draft, "w", encoding="ascii", newline="\n") as stream:
        stream.writelines(f"{line}\n" for line in lines(names, priorities, rows))


def _columns(instance: Instance) -> tuple[list[str], list[int | float]]:
    """Names and priorities. The last column is fixed at 0, and stands in for an empty sum."""
    table, several = instance.table, len(instance.lanes) > 1
    names = [
        f"x{task + 1}_{slot}" + (f"_{lane + 1}" if several else "")
        for task, slot, lane in np.stack([table.task, table.slot, table.lane], axis=1).tolist()
    ]
    return [*names, "zero"], [*(instance.tasks[task].priority for task in table.task), 0]


def _rows(instance: Instance) -> Iterator[Row]:
    table = instance.table
    zero = np.array([len(table)])
    yield Row(zero, 0)
    for task in instance.tasks:
        yield Row(table.of_task(task.name), 1)
    for row in timed_rows(table, (*instance.known, *(instance.hidden or ())), Clock(None)):
        yield row if len(row.placements) else Row(zero, row.limit)


def _wrapped(words: list[str]) -> Iterator[str]:
    for start in range(0, len(words), _TERMS_ON_A_LINE):
        yield "  " + " ".join(words[start : start + _TERMS_ON_A_LINE])


def _lp_lines(names: list[str], priorities: list[int | float], rows: Rows) -> Iterator[str]:
    yield from ("Maximize", " value:")
    yield from _wrapped([f"+ {p!r} {name}" for p, name in zip(priorities, names, strict=True)])
    yield "Subject To"
    for number, (columns, weights, limit) in enumerate(rows):
        terms = [f"{w:+} {names[column]}" for column, w in zip(columns, weights, strict=True)]
        yield f" r{number}:"
        yield from _wrapped([*terms[:-1], f"{terms[-1]} <= {limit}"])
    yield "Binaries"
    yield from _wrapped(names)
    yield "End"


def _mps_lines(names: list[str], priorities: list[int | float], rows: Rows) -> Iterator[str]:
    yield from ("NAME eosdsl FREE", "OBJSENSE", "    MAX", "ROWS", " N value")
    yield from (f" L r{number}" for number in range(len(rows)))
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    order = np.argsort(rows.columns, kind="stable")
    starts = rows.columns[order].searchsorted(np.arange(len(names) + 1))
    for column, name in enumerate(names):
        yield f"    {name} value {priorities[column]!r}"
        own = order[starts[column] : starts[column + 1]]
        for row, weight in zip(rows.owners[own].tolist(), rows.weights[own].tolist(), strict=True):
            yield f"    {name} r{row} {weight}"
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    limit r{row} {limit}" for row, limit in enumerate(rows.limits.tolist()))
    yield "BOUNDS"
    yield from (f" UP bound {name} 1" for name in names)
    yield "ENDATA"
