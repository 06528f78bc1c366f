"""The interval model, for back ends that declare support for it."""

from dataclasses import dataclass

from eosdsl.model.arrays import Ints


@dataclass(frozen=True, eq=False)
class IntervalModel:
    """Give each task one of its `slots`, or 0 to leave it out, and maximise `objective`.

    A separation (i, j, gap) keeps two scheduled tasks `gap` apart. A cap (limit, width) lets
    at most `limit` intervals of length `width` overlap. `start`, if given, is a solution.
    """

    objective: Ints
    slots: list[Ints]
    required: list[int]
    separations: list[tuple[int, int, int]]
    caps: list[tuple[int, int]]
    start: Ints | None = None
