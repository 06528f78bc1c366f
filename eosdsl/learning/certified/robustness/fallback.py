"""The search for gains once the language has failed, and no proof is in reach."""

from eosdsl.learning.certified.params import LOOP, PROOF, ROBUSTNESS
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
        self._has_followed_greedy = False

    @property
    def is_in_force(self) -> bool:
        """Whether a proof is out of reach, so that all calls should go to gains."""
        log, left = self._log, self._log.setting.queries_left()
        is_late = left is not None and left <= ROBUSTNESS.late_share * (
            log.setting.options.max_queries or 0
        )
        is_stuck = left is None and log.questions_since_best > LOOP.patience
        is_lost = log.has_fallen_back and (is_stuck or (is_late and self._has_surprises))
        return log.space.language.is_open or is_lost

    @property
    def _has_surprises(self) -> bool:
        """Whether the guesses still fail, or did lately."""
        log = self._log
        return (
            bool(log.guesses.unexplained())
            or log.last_surprise > log.calls - PROOF.calls_unsearched
        )

    def first(self, posterior: Posterior) -> Steps[bool]:
        """Follow `greedy` once. After that, make a small move whenever a large one has failed."""
        log, calls = self._log, self._log.calls
        if not self._has_followed_greedy:
            self._has_followed_greedy = True
            yield from follow_greedy(log)
            return log.calls > calls
        latest = [
            one for one in log.guesses.rejections[-1:] if one.answer is log.guesses.answers[-1]
        ]
        was_large = any(len(one.members - {*log.best.tolist()}) > 1 for one in latest)
        return was_large and (yield from log.ask_if_any(best_move(log, posterior), posterior))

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
