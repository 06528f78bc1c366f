"""When the oracle does not fit the language: show the conflict, and find what it rejects."""

import numpy as np

from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.params import NOISE
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Contradiction, Steps
from eosdsl.learning.widening import Templates, wider_languages


class Contradictions:
    """Reports what the language cannot explain, and falls back to one that can."""

    def __init__(self, log: QueryLog) -> None:
        self._log = log
        self._seen: set[frozenset[int]] = set()
        self._wider = wider_languages(log.instance)

    def trace(self) -> Steps[bool]:
        """Work on the next such rejection, if there is one. True if that changed anything."""
        log, calls = self._log, self._log.calls
        for rejection in log.space.unexplained():
            if rejection.members in self._seen and log.space.language.is_open:
                continue
            answers = log.space.evidence(rejection)
            if not (yield from log.confirm(answers, NOISE.error_in_contradiction)):
                return True
            if not any(rejection.members <= seen for seen in self._seen):
                yield Contradiction(answers)
            self._seen.add(rejection.members)
            if not log.space.language.is_open:
                yield from log.assume(self._next_that_fits())
                return True
        return log.calls > calls

    def _next_that_fits(self) -> VersionSpace:
        """Or the widest of all, if none does."""
        log = self._log

        def space_of(language: Templates) -> VersionSpace:
            return VersionSpace(Language(log.instance.with_language(language)), log.space.answers)

        for tested, assumed in self._wider:
            if not (space := space_of(tested)).unexplained():
                return space if tested == assumed else space_of(assumed)
        return space


def _is_minimal(rejection: Example, space: VersionSpace) -> bool:
    """Whether shrinking can say no more: each task is needed, or the whole was accepted too."""
    spared: set[int] = set()
    for other in space.acceptances:
        missing = rejection.members - other.members
        if not missing:
            return True
        if len(missing) == 1:
            spared |= missing
    return len(rejection.members) < 2 or spared == rejection.members


def _shrink(log: QueryLog, rejection: Example) -> Steps[None]:
    """Ask about parts of a rejection until a minimal one is found, as QuAcq's FindScope does.

    Only one thing is assumed: dropping a task never makes an accepted schedule fail.
    """

    def rejects(part: list[int]) -> Steps[bool]:
        members, space = frozenset(part), log.space
        if space.contains_rejection(members):
            return True
        if not part or any(members <= other.members for other in space.acceptances):
            return False
        chosen = np.array(part, dtype=np.int64)
        return space.language.is_askable(chosen) and not (yield from log.ask(chosen, "partial"))

    def needed(kept: list[int], rest: list[int], changed: bool) -> Steps[list[int]]:
        if changed and (yield from rejects(kept)):
            return []
        if len(rest) == 1:
            return rest
        first, second = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        of_second = yield from needed(kept + first, second, True)
        of_first = yield from needed(kept + of_second, first, bool(of_second))
        return of_first + of_second

    core = yield from needed([], rejection.chosen.tolist(), False)
    yield from rejects(core)
