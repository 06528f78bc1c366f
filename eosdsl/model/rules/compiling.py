"""Checks on what a kind from another package compiles to, so that a slip gives no false proof."""

from collections.abc import Iterable, Iterator

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.arrays import Ints
from eosdsl.model.placements import PlacementTable
from eosdsl.model.pointing import MEASURES, check_measures
from eosdsl.model.rules.base import Rule
from eosdsl.model.rules.forms import (
    AngleGap,
    Capacity,
    Gap,
    Group,
    LinearRow,
    QualifiedGap,
    Required,
)
from eosdsl.model.scenario import Scenario

_LARGEST = 10**15  # so that sums stay exact


def check_forms(rule: Rule, scenario: Scenario) -> None:
    """Raise InputError for a form that the solvers would misread."""
    for form in () if _is_built_in(rule) else rule.forms():
        if not _is_sound(form, rule):
            remedy = "A form counts from 1 and names at most two tasks. Give rows for the rest."
            raise InputError(f"{rule} gives {form!r}, which is no form for it", remedy)
        if isinstance(form, QualifiedGap):
            check_measures(scenario, dict(form.angles), form.satellites)


def _is_sound(form: object, rule: Rule) -> bool:
    match form:
        case Gap(tasks, slots):
            numbers = [slots] if len(set(tasks)) == len(tasks) <= 2 else [0]
        case AngleGap(angle, slots):
            numbers = [angle + 1, slots]
        case QualifiedGap(_, slots, angles, during) if _is_well_formed(form):
            numbers = [slots, *(during or ()), *(angle + 1 for _, angle in angles)]
        case Capacity(limit, width):
            numbers = [limit, width]
        case Group(tasks):
            return len(set(tasks)) == len(tasks) > 1 and not rule.is_prohibition
        case _:
            return isinstance(form, Required) and not rule.is_prohibition
    return all(isinstance(number, int | np.integer) and number > 0 for number in numbers)


def _is_well_formed(form: QualifiedGap) -> bool:
    """Presolve hashes it, so each of its sequences is a tuple."""
    tasks, _, angles, during, satellites = form
    return (
        all(isinstance(one, tuple) for one in (tasks, angles, satellites))
        and len(set(tasks)) == len(tasks) <= 2
        and all(isinstance(one, tuple) and len(one) == 2 and one[0] in MEASURES for one in angles)
        and (
            during is None
            or (isinstance(during, tuple) and len(during) == 2 and during[0] <= during[1])
        )
    )


def checked_columns(rule: Rule, table: PlacementTable) -> Ints:
    """The upper bounds of the rule's own columns."""
    upper = rule.columns(table)
    if _is_built_in(rule):
        return upper
    upper = _whole(rule, upper)
    if (upper < 0).any():
        raise InputError(f"{rule} has a column with a bound below 0", "Columns count from 0.")
    return upper


def checked_rows(
    rule: Rule, table: PlacementTable, rows: Iterable[LinearRow]
) -> Iterator[LinearRow]:
    """The rule's rows or cuts, in whole numbers and with each column once."""
    if _is_built_in(rule):
        yield from rows
        return
    upper = np.append(np.ones(len(table)), checked_columns(rule, table))
    for row in rows:
        columns, (limit,) = _whole(rule, row.columns), _whole(rule, [row.limit]).tolist()
        weights = np.ones_like(columns) if row.weights is None else _whole(rule, row.weights)
        if len(weights) != len(columns) or ((columns < 0) | (columns >= len(upper))).any():
            remedy = f"Give a weight for each column, and columns from 0 to {len(upper) - 1}."
            raise InputError(f"{rule} gives a row that does not fit the columns", remedy)
        if np.abs(weights) @ upper[columns] > 1000 * _LARGEST:
            raise InputError(f"{rule} gives a row whose sum is too large", "Use larger units.")
        columns, owners = np.unique(columns, return_inverse=True)
        totals = np.zeros_like(columns)
        np.add.at(totals, owners, weights)
        yield LinearRow(columns[totals != 0], limit, totals[totals != 0])


def _whole(rule: Rule, values: object) -> Ints:
    numbers = np.asarray(values, dtype=np.float64).ravel()
    if not ((np.abs(numbers) <= _LARGEST) & (numbers == np.rint(numbers))).all():
        remedy = "Scale its rows to whole numbers of at most 15 digits."
        raise InputError(f"{rule} compiles to a number that solvers cannot take", remedy)
    return numbers.astype(np.int64)


def _is_built_in(rule: Rule) -> bool:
    """Those are tested instead, since a file may hold a million of them."""
    return type(rule).__module__.startswith("eosdsl.")
