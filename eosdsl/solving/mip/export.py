"""The textbook linear model as an LP or MPS file, for any other solver."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike, check_output, replacing
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import LinearRow
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, Rows, check_entries
from eosdsl.solving.presolve.extensions import Extension, rows_of

_TERMS_ON_A_LINE = 8


def export_model(instance: Model | Instance, path: PathLike) -> None:
    """Write the known and hidden rules, in the format that the suffix names: .lp or .mps.

    The binary `x3_17` puts the third task at slot 17; `x3_17_2` does so on the second satellite.
    `y1`, `y2` and so on are the whole numbers that some rules need besides.
    """
    instance = as_instance(instance)
    lines = {".lp": _lp_lines, ".mps": _mps_lines}.get(Path(path).suffix.lower())
    if lines is None:
        raise InputError("this is no model format", "End the name in .lp or .mps.", file=path)
    check_output(path)
    check_entries(ENTRIES_PER_COLUMN * instance.placement_count)
    columns = _placement_columns(instance)
    rows = Rows.of(_rows(instance, columns))
    with replacing(path) as draft, open(draft, "w", encoding="ascii", newline="\n") as stream:
        stream.writelines(f"{line}\n" for line in lines(columns, rows))


class _Variable(NamedTuple):
    """A column of the file."""

    name: str
    priority: int | float = 0
    upper: int = 1


def _placement_columns(instance: Instance) -> list[_Variable]:
    """One for each placement, and one that is fixed at 0 and stands in for an empty sum."""
    table, several = instance.table, len(instance.lanes) > 1
    columns = [
        _Variable(
            f"x{task + 1}_{slot}" + (f"_{lane + 1}" if several else ""),
            instance.tasks[task].priority,
        )
        for task, slot, lane in np.stack([table.task, table.slot, table.lane], axis=1).tolist()
    ]
    return [*columns, _Variable("zero")]


def _rows(instance: Instance, columns: list[_Variable]) -> Iterator[LinearRow]:
    """Every row. The columns that rules add are appended to `columns`."""
    table = instance.table
    zero = np.array([len(table)])
    yield LinearRow(zero, 0)
    for task in instance.tasks:
        yield LinearRow(table.of_task(task.name), 1)
    for found in rows_of(table, (*instance.sure, *(instance.hidden or ())), Clock(None)):
        for row in _appended(found, columns) if isinstance(found, Extension) else [found]:
            yield row if len(row.columns) else LinearRow(zero, row.limit)


def _appended(extension: Extension, columns: list[_Variable]) -> Iterator[LinearRow]:
    shift, rows = len(columns) - extension.first, extension.rows
    columns += (_Variable(f"y{n}", 0, up) for n, up in enumerate(extension.upper.tolist(), shift))
    rows = rows.renumbered(rows.columns + shift * (rows.columns >= extension.first))
    return map(rows.row, range(len(rows)))


def _wrapped(words: list[str]) -> Iterator[str]:
    for start in range(0, len(words), _TERMS_ON_A_LINE):
        yield "  " + " ".join(words[start : start + _TERMS_ON_A_LINE])


def _lp_lines(variables: list[_Variable], rows: Rows) -> Iterator[str]:
    yield from ("Maximize", " value:")
    yield from _wrapped([f"+ {p!r} {name}" for name, p, _ in variables])
    yield "Subject To"
    for number, (columns, weights, limit) in enumerate(rows):
        terms = [
            f"{w:+} {variables[column].name}" for column, w in zip(columns, weights, strict=True)
        ]
        yield f" r{number}:"
        yield from _wrapped([*terms[:-1], f"{terms[-1]} <= {limit}"])
    if whole := [one for one in variables if one.upper != 1]:
        yield "Bounds"
        yield from (f" 0 <= {name} <= {upper}" for name, _, upper in whole)
        yield "Generals"
        yield from _wrapped([one.name for one in whole])
    yield "Binaries"
    yield from _wrapped([one.name for one in variables if one.upper == 1])
    yield "End"


def _mps_lines(variables: list[_Variable], rows: Rows) -> Iterator[str]:
    yield from ("NAME eosdsl FREE", "OBJSENSE", "    MAX", "ROWS", " N value")
    yield from (f" L r{number}" for number in range(len(rows)))
    yield from ("COLUMNS", "    MARKER 'MARKER' 'INTORG'")
    order = np.argsort(rows.columns, kind="stable")
    starts = rows.columns[order].searchsorted(np.arange(len(variables) + 1))
    for column, (name, priority, _) in enumerate(variables):
        yield f"    {name} value {priority!r}"
        own = order[starts[column] : starts[column + 1]]
        for row, weight in zip(rows.owners[own].tolist(), rows.weights[own].tolist(), strict=True):
            yield f"    {name} r{row} {weight}"
    yield from ("    MARKER 'MARKER' 'INTEND'", "RHS")
    yield from (f"    limit r{row} {limit}" for row, limit in enumerate(rows.limits.tolist()))
    yield "BOUNDS"
    yield from (f" UP bound {name} {upper}" for name, _, upper in variables)
    yield "ENDATA"
