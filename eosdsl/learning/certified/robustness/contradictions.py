"""When the oracle does not fit the language: show the conflict, and find what it rejects."""

import numpy as np

from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps


def is_minimal(case: Example, space: VersionSpace) -> bool:
    """Whether shrinking can say no more: each task is needed, or the whole was accepted too."""
    spared: set[int] = set()
    for other in space.acceptances:
        missing = case.members - other.members
        if not missing:
            return True
        if len(missing) == 1:
            spared |= missing
    return len(case.members) < 2 or spared == case.members


def shrink(log: QueryLog, case: Example) -> Steps[None]:
    """Ask about parts of a rejection until a minimal one is found, as QuAcq's FindScope does.

    Only one thing is assumed: dropping a task never makes an accepted schedule fail.
    """

    def rejects(part: list[int]) -> Steps[bool]:
        members, space = frozenset(part), log.space
        if space.holds_rejection(members):
            return True
        if not part or any(members <= other.members for other in space.acceptances):
            return False
        return not (yield from log.ask(np.array(part, dtype=np.int64), "partial"))

    def needed(kept: list[int], rest: list[int], changed: bool) -> Steps[list[int]]:
        if changed and (yield from rejects(kept)):
            return []
        if len(rest) == 1:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        of_second = yield from needed(kept + first, second, True)
        of_first = yield from needed(kept + of_second, first, bool(of_second))
        return of_first + of_second

    core = yield from needed([], case.chosen.tolist(), False)
    yield from rejects(core)
