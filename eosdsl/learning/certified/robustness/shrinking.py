"""Finding the images that a rejection needs. All it assumes is that a part of a yes is a yes."""

from collections.abc import Callable

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps


def is_pair_to_blame(log: QueryLog, rejection: Example) -> Steps[bool]:
    """Find both its ends, and try them alone. If they pass, those answers test its quota too."""
    return (yield from needed_images(log, rejection, 2)) is not None


def needed_images(log: QueryLog, rejection: Example, most: int) -> Steps[list[int] | None]:
    """A minimal rejected part, or None if it has more than the `most` images."""

    def rejects(part: list[int]) -> Steps[bool]:
        members, space = frozenset(part), log.space
        if space.contains_rejection(members):
            return True
        if not part or any(members <= other.members for other in space.acceptances):
            return False
        chosen = np.array(part, dtype=np.int64)
        return space.language.is_askable(chosen) and not (yield from log.ask(chosen, "partial"))

    kept, rest = list[int](), rejection.chosen.tolist()
    while rest and not (yield from rejects(kept)):
        if len(kept) == most:
            return None
        # The image before the last one needed is the likeliest partner, so go back from there.
        last = yield from _first_that_fails(kept, rest, rejects)
        kept, rest = [*kept, rest[last]], rest[:last][::-1]
    return kept if len(kept) <= most else None


def _first_that_fails(
    kept: list[int], rest: list[int], rejects: Callable[[list[int]], Steps[bool]]
) -> Steps[int]:
    """By bisection, the first of the rest that is rejected with those kept and those before it."""
    low, high = 0, len(rest) - 1
    while low < high:
        middle = 0 if len(kept) == 1 and not low else (low + high) // 2
        if (yield from rejects([*kept, *rest[: middle + 1]])):
            high = middle
        else:
            low = middle + 1
    return low
