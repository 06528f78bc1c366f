"""The textbook linear model as an LP or MPS file, for any other solver."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.formats.files import PathLike, check_output, replacing
from eosdsl.model.arrays import Ints
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import LinearRow
from eosdsl.model.scalars import name_text
from eosdsl.model.stores.stock import Stock
from eosdsl.solving.clock import Clock
from eosdsl.solving.linear import ENTRIES_PER_COLUMN, Rows, check_entries
from eosdsl.solving.mip.builder import ModelBuilder
from eosdsl.solving.mip.stores import StoreModel, all_arcs
from eosdsl.solving.presolve.extensions import Compiled, Extension, rows_of

_TERMS_ON_A_LINE = 8
_MOST_IN_A_CHAIN = 700  # placements of one satellite, which have a quarter of a million slews
_STORE_UNITS = 10**8  # a file cannot be given cuts later, so it is as fine as solvers can read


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
    worths = [task.worth_in(access) for task, access in table.accesses]
    columns = [
        _Variable(
            f"x{task + 1}_{slot}" + (f"_{lane + 1}" if several else ""),
            worths[access],
        )
        for task, slot, lane, access in np.stack(
            [table.task, table.slot, table.lane, table.access], axis=1
        ).tolist()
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
        for row in _plain_rows(found, columns):
            yield row if len(row.columns) else LinearRow(zero, row.limit)


def _plain_rows(found: Compiled, columns: list[_Variable]) -> Iterable[LinearRow]:
    if isinstance(found, Stock):
        return _store_rows(found, columns) if len(found) else ()
    if isinstance(found, Extension):
        return _appended(found.rows, found.first, found.upper, columns)
    return [found]


def _store_rows(stock: Stock, columns: list[_Variable]) -> Iterator[LinearRow]:
    builder, first, arcs = ModelBuilder(), len(stock.table), None
    builder.columns(np.zeros(first, dtype=bool))
    if stock.per_millisecond and len(stock) <= _MOST_IN_A_CHAIN:
        arcs = all_arcs(stock)
    elif stock.per_millisecond:
        message = (
            f"the slews that draw on {name_text(stock.resource)} are too many for the file, which "
            "counts the least that each can. Its optimum is a bound, and may break the store."
        )
        warnings.warn(message, EosdslWarning, stacklevel=2)
    StoreModel(builder, stock, stock.placements, arcs, _STORE_UNITS)
    opposites = (replace(one, weights=-one.weights, limits=-one.limits) for one in builder.exactly)
    rows = Rows.join([*builder.at_most, *builder.exactly, *opposites])
    return _appended(rows, first, builder.upper[first:], columns)


def _appended(rows: Rows, first: int, upper: Ints, columns: list[_Variable]) -> Iterator[LinearRow]:
    """Rows whose own columns, numbered from `first`, go after those so far."""
    shift = len(columns) - first
    columns += (_Variable(f"y{n}", 0, most) for n, most in enumerate(upper.tolist(), shift))
    rows = rows.renumbered(rows.columns + shift * (rows.columns >= first))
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
