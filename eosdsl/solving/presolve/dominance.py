"""Placements that another can always replace.

If q is in conflict with p or of the same task, earns no less, and excludes nothing that p allows,
then q can take the place of p in any schedule. Images with a length leave most slots of a window
no better than the next. Placements that any other rule reads take no part in this.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import accumulate, pairwise
from operator import or_

import numpy as np

from eosdsl.model.arrays import NOTHING, Bools, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import MODEL, PRESOLVE
from eosdsl.solving.presolve.conflicts import Conflicts
from eosdsl.solving.presolve.part import Part


def undominated(part: Part, wanted: Placements, clock: Clock) -> tuple[Bools, Ints]:
    """The placements to keep, with the same optimum, and for each task a label of its new part.

    The `wanted` ones stay.
    """
    conflicts = Conflicts(part)
    has_caps = any(limit > 1 for caps in part.caps.values() for limit, _ in caps)
    is_large = len(part) > MODEL.most_in_cliques or conflicts.candidates > PRESOLVE.most_pairs
    read = _read_by_other_rules(conflicts)
    is_plain = ~part.mask(np.concatenate([NOTHING, *read]))
    if has_caps or is_large or part.extensions or not is_plain.any():
        return np.ones(len(part), dtype=bool), np.zeros(len(part.tasks), dtype=np.int64)
    edges, siblings = conflicts.bitsets(np.arange(len(part)), clock)
    closed = [
        one | other | 1 << p for p, (one, other) in enumerate(zip(edges, siblings, strict=True))
    ]
    alive = _reduced(closed, _replaceable(part, siblings, is_plain, wanted), clock)
    for own in read:
        # Whatever one rule reads stays in one part.
        for one, other in pairwise(own.tolist()):
            closed[one] |= 1 << other
            closed[other] |= 1 << one
    kept, labels = np.zeros(len(part), dtype=bool), np.full(len(part.tasks), -1)
    for label, members in enumerate(_connected(closed, alive)):
        kept[members], labels[part.task[members]] = True, label
    return kept, np.where(labels < 0, len(part) + np.arange(len(labels)), labels)


def _read_by_other_rules(conflicts: Conflicts) -> list[Placements]:
    """The placements of each row, stock, lag and group."""
    part, rows = conflicts.part, conflicts.rows
    groups = (own for task, own in part.partners.items() if task == own[0])
    return [
        *(rows.row(number).columns for number in range(len(rows))),
        *part.stocks.values(),
        *(np.append(part.by_task[a], part.by_task[b]) for a, b in part.lags.delays[:, :2].tolist()),
        *(np.concatenate([part.by_task[task] for task in own]) for own in groups),
    ]


def _replaceable(part: Part, siblings: list[int], is_plain: Bools, wanted: Placements) -> list[int]:
    """For each placement, as bits: those that earn no more, and of a required task only its own."""
    worths = [part.worths.of_term[term] for term in part.worths.term.tolist()]
    cheaper = dict.fromkeys(sorted(set(worths)), 0)
    for placement in np.flatnonzero(is_plain & ~part.mask(wanted)).tolist():
        cheaper[worths[placement]] |= 1 << placement
    cheaper = dict(zip(cheaper, accumulate(cheaper.values(), or_), strict=True))
    found = [cheaper[w] if plain else 0 for w, plain in zip(worths, is_plain.tolist(), strict=True)]
    if not part.required.any():
        return found
    optional = sum(1 << p for p in np.flatnonzero(~part.required[part.task]).tolist())
    return [bits & (optional | own) for bits, own in zip(found, siblings, strict=True)]


def _reduced(closed: list[int], replaceable: list[int], clock: Clock) -> int:
    """What is left, as bits. `closed` holds each placement with all that it excludes."""
    alive = waiting = (1 << len(closed)) - 1
    while waiting := waiting & alive:
        clock.check()
        current, waiting = waiting, 0
        for placement in _members(current):
            if not (replaceable[placement] and alive >> placement & 1):
                continue
            others = closed[placement] & alive ^ 1 << placement
            beaten = others & replaceable[placement]
            # The first and the last neighbour have least in common, which ends this soonest.
            while others and beaten:
                first, last = (others & -others).bit_length() - 1, others.bit_length() - 1
                beaten &= closed[first] & closed[last]
                others &= ~(1 << first | 1 << last)
            alive ^= beaten
            for gone in _members(beaten):
                waiting |= closed[gone]
    return alive


def _connected(closed: list[int], alive: int) -> Iterator[list[int]]:
    while alive:
        members, frontier = [], alive & -alive
        while frontier:
            alive ^= frontier
            found = list(_members(frontier))
            members += found
            frontier = reduce(or_, map(closed.__getitem__, found)) & alive
        yield members


def _members(bits: int) -> Iterator[int]:
    while bits:
        yield (member := bits.bit_length() - 1)
        bits ^= 1 << member
