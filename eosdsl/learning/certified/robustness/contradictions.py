"""When the oracle does not fit the language: show the conflict, and fall back to a wider one."""

from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import Example, VersionSpace
from eosdsl.learning.certified.params import NOISE
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.robustness.shrinking import is_pair_to_blame
from eosdsl.learning.certified.robustness.wishes import accepts_broken_wishes, keep_wishes
from eosdsl.learning.events import Contradiction, Steps
from eosdsl.learning.widening import Templates, wider_languages


class Contradictions:
    """Deals once with each rejection that the language, or the guesses, cannot explain."""

    def __init__(self, log: QueryLog) -> None:
        self._log = log
        self._reported: set[frozenset[int]] = set()
        self._trimmed: set[frozenset[int]] = set()
        self._wider = list(wider_languages(log.instance))

    def trace(self) -> Steps[bool]:
        """Work on the next such rejection, if there is one. True if that changed anything."""
        log, calls = self._log, self._log.calls
        for rejection in log.space.unexplained():
            if rejection.members in self._reported and log.space.language.is_open:
                continue
            if not log.obeys_couplings(rejection.chosen) and not accepts_broken_wishes(log):
                yield from keep_wishes(log)
                return True
            answers = log.space.evidence(rejection)
            if not (yield from log.confirm(answers, NOISE.error_in_contradiction)):
                return True
            if not any(rejection.members <= one for one in self._reported):
                yield Contradiction(answers)
            self._reported.add(rejection.members)
            if not log.space.language.is_open:
                yield from self._fall_back(rejection)
                return True
        for rejection in (
            () if log.has_fallen_back or log.space.language.is_open else log.guesses.unexplained()
        ):
            if rejection.members not in self._trimmed and log.setting.queries_left() != 0:
                self._trimmed.add(rejection.members)
                yield from is_pair_to_blame(log, rejection)
                return True
        return log.calls > calls

    def _fall_back(self, rejection: Example) -> Steps[None]:
        """To the next language that the answers fit, or else to the widest."""
        log, is_checked = self._log, False
        while True:
            tested, assumed = self._wider.pop(0)
            if self._wider and self._space_of(tested).unexplained():
                continue
            # Wider separations explain almost any long schedule, so they must show their pair.
            if self._wider and not is_checked and _widens_pairs(tested, log):
                is_checked, can_ask = True, log.setting.queries_left() != 0
                is_pair = can_ask and (yield from is_pair_to_blame(log, rejection))
                self._wider = [(tested, assumed), *self._wider] if is_pair else self._wider[-1:]
                continue
            return (yield from log.assume(self._space_of(assumed)))

    def _space_of(self, language: Templates) -> VersionSpace:
        log = self._log
        return log.space_of(Language(log.instance.with_language(language)), log.space.answers)


def _widens_pairs(language: Templates, log: QueryLog) -> bool:
    """Whether it goes beyond the first wider language, which only adds what is true of most."""
    return language != next(wider_languages(log.instance))[0]
