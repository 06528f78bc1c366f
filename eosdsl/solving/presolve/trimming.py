"""Slots that no best schedule needs.

Push every task as early as it will go. It ends at the opening of a window, or exactly one gap
or cap width after another task. Where windows are long and tasks few, that leaves few slots.
"""

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Ints, Placements, ranges
from eosdsl.solving.params import PRESOLVE
from eosdsl.solving.presolve.compiled_rules import CompiledRules


def trimmed(rules: CompiledRules, wanted: Placements) -> CompiledRules:
    """The rules with fewer usable placements and the same optimum. `wanted` ones stay."""
    table = rules.table
    if len(table) < PRESOLVE.trim_from or rules.extensions or rules.stocks:
        return rules
    # Whether such a rule lets a task move cannot be read from its rows.
    if any(rule.depends_on_time and not rule.has_exact_rows for rule in rules.others):
        return rules
    # With a pitch or a slew the gaps change from slot to slot, and with durations they are many.
    is_pitched = rules.separations.angles and table.pointings.directions is not None
    if is_pitched or rules.separations.vary or table.scenario.has_durations:
        return rules
    first = np.flatnonzero(_openings(rules))
    if len(table) < PRESOLVE.long_window * len(first):
        return rules
    last = np.append(first[1:], len(table)) - 1
    pushed = _pushed_times(rules, table.time[first], table.time[last])
    if pushed is None:
        return rules
    stretch, found = ranges(
        pushed.searchsorted(table.time[first]), pushed.searchsorted(table.time[last], "right")
    )
    needed = np.zeros(len(table), dtype=bool)
    needed[first] = needed[wanted] = True
    needed[first[stretch] + pushed[found] - table.time[first[stretch]]] = True
    return rules.restricted(needed)


def _openings(rules: CompiledRules) -> Bools:
    """The placements that cannot simply move one slot earlier."""
    table, rows = rules.table, rules.rows
    opens = np.ones(len(table), dtype=bool)
    opens[1:] = (np.diff(table.time) != 1) | ~rules.usable[:-1]
    opens[table.starts[:-1]] = True
    if rules.separations.angles:
        opens[1:] |= np.diff(table.pointings.rolls) != 0
    if table.scenario.has_worths or table.scenario.has_own_uses:
        opens[1:] |= np.diff(table.access) != 0
    opens |= np.isin(table.task, rules.delays[:, :2])
    # A row can stop the move if the earlier placement weighs more in it than this one.
    followed = (np.diff(rows.columns, append=-1) == 1) & (np.diff(rows.owners, append=-1) == 0)
    followed &= np.diff(rows.weights, append=0) == 0
    after = rows.columns[~followed & (rows.weights > 0)] + 1
    opens[after[after < len(table)]] = True
    opens[rows.columns[~np.roll(followed, 1) & (rows.weights < 0)]] = True
    return opens


def _pushed_times(rules: CompiledRules, first: Ints, last: Ints) -> Ints | None:
    """The times that lie one gap after a possible task; None if they are too many to help."""
    widths = [width for caps in rules.caps.values() for _, width in caps]
    gaps = np.unique(np.append(rules.separations.gaps, np.array(widths, dtype=np.int64)))
    order = np.argsort(first)
    first, reach = first[order], np.maximum.accumulate(last[order])
    pushed, frontier, work = NOTHING, np.unique(first), 0
    for _ in range(len(rules.required) - 1):
        work += len(frontier) * len(gaps) + len(pushed) // 10 + 100
        if work > PRESOLVE.trim_effort * len(rules.table):
            return None
        later = np.unique(frontier[:, None] + gaps)
        later = later[later <= reach[first.searchsorted(later, "right") - 1]]
        frontier = np.setdiff1d(later, pushed, assume_unique=True)
        if not len(frontier):
            break
        pushed = np.insert(pushed, pushed.searchsorted(frontier), frontier)
    return pushed
