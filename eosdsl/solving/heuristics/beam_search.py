"""The best chain of placements through a stretch of one lane, by a beam search over time.

It sees separations only, and a task's last few uses. The caller adds what fits of the chain.
"""

from itertools import pairwise

import numpy as np

from eosdsl.model.arrays import Floats, Ints, Placements
from eosdsl.solving.clock import Clock
from eosdsl.solving.params import SEARCH
from eosdsl.solving.presolve.part import Part


def best_chain(part: Part, candidates: Placements, weights: Floats, clock: Clock) -> Placements:
    """From sorted candidates of one lane, with a weight each, a heavy chain in order of time."""
    lane, times = int(part.lane[candidates[0]]), part.time[candidates]
    tasks = part.task[candidates]
    # Entry -1 of each array is the empty chain.
    total = np.zeros(len(candidates) + 1)
    previous = np.full(len(candidates) + 1, -1)
    recent = np.full((len(candidates) + 1, SEARCH.beam_tasks), -1)
    ends = np.zeros(0, dtype=np.int64)
    starts = np.flatnonzero(np.diff(times, prepend=-1))
    for start, stop in pairwise([*starts.tolist(), len(candidates)]):
        clock.check()
        ends, before = _predecessors(ends, total, times[start] - times[ends], part, lane)
        here = np.arange(start, stop)
        blocked = part.too_close(lane, candidates[before][:, None], candidates[here])
        blocked |= (recent[before][:, :, None] == tasks[here]).any(axis=1)
        # Predecessors come best first, so the first that fits is the one to take.
        fits = np.vstack([~blocked, np.ones(len(here), dtype=bool)])
        previous[here] = np.append(before, -1)[fits.argmax(axis=0)]
        total[here] = total[previous[here]] + weights[here]
        kept = here[np.argsort(-total[here])[: SEARCH.beam_width]]
        recent[kept, 0], recent[kept, 1:] = tasks[kept], recent[previous[kept], :-1]
        ends = np.append(ends, kept)
    chain, end = [], int(total.argmax())
    while end >= 0:
        chain.append(end)
        end = int(previous[end])
    return candidates[chain[::-1]]


def _predecessors(
    ends: Ints, total: Floats, ages: Ints, part: Part, lane: int
) -> tuple[Ints, Ints]:
    """The ends of chains that are still worth keeping, and those to try now, best first."""
    order = np.argsort(-total[ends], kind="stable")
    ends, ages = ends[order], ages[order]
    # An end that is out of reach fits before anything, so few that are worse can matter.
    old = ages >= part.reach
    useful = np.cumsum(old) <= 3
    ends, ages, old = ends[useful], ages[useful], old[useful]
    ready = ages >= part.spacing(lane)
    return ends, ends[ready & (old | (np.cumsum(ready) <= SEARCH.beam_predecessors))]
