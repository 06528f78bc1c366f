"""Solving a model to a proof, even where its priorities must be rounded for the solver."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from eosdsl.errors import SolverError
from eosdsl.model.pointing import Ints
from eosdsl.solving.backends import Outcome
from eosdsl.solving.clock import Clock
from eosdsl.solving.intervals import IntervalModel
from eosdsl.solving.linear import Draft, Rows
from eosdsl.solving.priorities import LARGEST_TOTAL
from eosdsl.solving.runner import Runner

NO_SCHEDULE = -1
_ROUNDED_TOTAL = LARGEST_TOTAL // 10
_MOST_REFINEMENTS = 25
_RELATIVE_ERROR = 1e-9


@dataclass(frozen=True, eq=False)
class Finding:
    """A solution if there is one, and a bound on the worth: NO_SCHEDULE if none can exist."""

    values: Ints | None
    bound: int | float
    finished: bool


def maximise(draft: Draft, worth: list[int], runner: Runner, clock: Clock) -> Iterator[Finding]:
    """Findings with ever tighter bounds; the caller stops once its schedule meets one.

    Priorities too fine for a solver are rounded up, so its bound still holds. Each solution is
    then cut off with all that it dominates, until what remains cannot beat the best of them.
    """
    unit = 1 if sum(worth) <= LARGEST_TOTAL else -(-sum(worth) // _ROUNDED_TOTAL)
    rounded = np.array([-(-value // unit) for value in worth], dtype=np.int64)
    best = NO_SCHEDULE
    for _ in range(_MOST_REFINEMENTS):
        model = draft.model(rounded)
        if model is None:
            yield Finding(None, best, True)
            return
        outcome = runner.run(model, clock)
        values = _whole(outcome, model.admits, runner)
        found = _finding(outcome, values, model.objective, model.start)
        taken = [] if values is None else draft.task[(values > 0) & (draft.task >= 0)].tolist()
        if values is not None:
            best = max(best, sum(worth[task] for task in taken))
        bound = max(found.bound if math.isinf(found.bound) else found.bound * unit, best)
        yield Finding(values, bound, found.finished)
        if not found.finished or bound <= best or runner.interrupted:
            return
        _cut_off(draft, worth, taken)


def maximise_intervals(model: IntervalModel, runner: Runner, clock: Clock) -> Finding:
    """For priorities that need no rounding."""
    outcome = runner.run(model, clock)

    def admits(times: Ints) -> bool:
        return all(not time or time in own for time, own in zip(times, model.slots, strict=True))

    times = _whole(outcome, admits, runner)
    return _finding(outcome, times, model.objective, model.start)


def _whole(outcome: Outcome, admits: Callable[[Ints], bool], runner: Runner) -> Ints | None:
    if outcome.values is None:
        return None
    values: Ints = np.rint(outcome.values).astype(np.int64)
    if admits(values):
        return values
    if outcome.proven:
        raise SolverError(
            f"the back end {runner.options.backend} gave a solution that breaks a rule"
        )
    return None


def _finding(outcome: Outcome, values: Ints | None, objective: Ints, start: Ints | None) -> Finding:
    reached = NO_SCHEDULE if values is None else int(objective @ np.sign(values))
    known = NO_SCHEDULE if start is None else int(objective @ np.sign(start))
    if outcome.proven:
        if reached < known:
            raise SolverError("the back end claims a proof that a known schedule refutes")
        return Finding(values, reached, True)
    if outcome.bound is None or not math.isfinite(outcome.bound):
        return Finding(values, math.inf, False)
    bound = math.floor(outcome.bound + 1e-4 + _RELATIVE_ERROR * abs(outcome.bound))
    # A search that was cut short may report a bound that it never had.
    return Finding(values, bound if bound >= max(reached, known, 1) else math.inf, False)


def _cut_off(draft: Draft, worth: list[int], taken: list[int]) -> None:
    """Demand more tasks of some priority than this solution has."""
    levels = {value: level for level, value in enumerate(dict.fromkeys(worth))}
    level_of = np.array([levels[value] for value in worth])
    had = Counter(level_of[taken].tolist())
    numbers = np.arange(len(levels))
    paying = np.flatnonzero(draft.task >= 0)
    more = draft.columns(np.zeros_like(numbers))
    needed = np.array([had[level] + 1 for level in range(len(levels))])
    terms = (level_of[draft.task[paying]], paying, -1), (numbers, more, needed)
    draft.at_most.append(Rows.of_terms(np.zeros_like(numbers), *terms))
    draft.at_most.append(Rows.of_terms(np.array([-1]), (np.zeros_like(more), more, -1)))
