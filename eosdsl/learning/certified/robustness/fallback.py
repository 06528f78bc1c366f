"""The search in the widest language, where an answer proves nothing about any other schedule."""

from eosdsl.learning.certified.params import PROOF
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, Proposal
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.proving import proof_question
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.certified.robustness.moves import best_move, follow_greedy
from eosdsl.learning.certified.robustness.shrinking import needed_images
from eosdsl.learning.events import Steps


class Fallback:
    """Each step returns whether it asked anything."""

    def __init__(self, log: QueryLog, local: LocalProposer) -> None:
        self._log, self._local = log, local
        self._has_followed_greedy = bool(log.instance.required)

    def when_guesses_fail(self, posterior: Posterior) -> Steps[bool]:
        """Follow `greedy` if calls allow. Make a small move after an unexplained rejection."""
        log, left = self._log, self._log.setting.queries_left()
        if not self._has_followed_greedy and (left is None or left >= 4 * len(log.instance.tasks)):
            self._has_followed_greedy = True
            yield from follow_greedy(log)
            return True
        latest = log.guesses.rejections[-1:]
        is_unexplained = any(
            one.answer is log.guesses.answers[-1] and not len(one.remaining) for one in latest
        )
        return is_unexplained and (yield from log.ask_if_any(best_move(log, posterior), posterior))

    def instead_of(self, unlikely: Proposal, posterior: Posterior) -> Steps[bool]:
        """A question that would sharpen the guesses, else a small move, else a smaller set."""
        log = self._log
        question = proof_question(unlikely.chosen, Cleared(log, posterior, self._local))
        if question is None or not PROOF.possible < posterior.chance(question) < 1 - PROOF.possible:
            question = best_move(log, posterior)
        if (yield from log.ask_if_any(question, posterior)):
            return True
        return unlikely.chance < PROOF.hopeless and (yield from self._shrink())

    def _shrink(self) -> Steps[bool]:
        """Make the latest rejection minimal, since a smaller set bars more."""
        log, calls = self._log, self._log.calls
        for rejection in reversed(log.space.rejections):
            if not any(one.members < rejection.members for one in log.space.rejections):
                yield from needed_images(log, rejection, len(rejection.members))
            if log.calls > calls:
                return True
        return False
