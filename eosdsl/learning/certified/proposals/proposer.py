"""Proposals by local search while that works, and by OptSol when not."""

from eosdsl.learning.certified.params import LOOP, PROOF, PROPOSAL, QUERY
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import guessed_rules
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, Proposal
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps
from eosdsl.model.arrays import Placements
from eosdsl.solving.clock import shortest


class Proposer:
    """Decides how far to aim. `deferred` is the best schedule that is nearly sure to pass.

    Asking it would teach little, so it waits for better ones to turn up.
    """

    def __init__(self, log: QueryLog, local: LocalProposer, bounds: Bounds) -> None:
        self._log, self._local, self._bounds, self._setting = log, local, bounds, log.setting
        self.deferred: Placements | None = None
        self._caps_in_doubt = True
        self._only_proof_since: int | None = None  # the call at which nothing likely was left

    def proposals(self, posterior: Posterior) -> Steps[list[Proposal]]:
        """Schedules that beat the deferred one, the most promising first; none if that is due."""
        if self.deferred is not None and not self._is_still_safe(self.deferred, posterior):
            self.deferred = None
        if not (self._caps_in_doubt or self._is_only_proving()):
            (guesses,) = guessed_rules(posterior, (PROPOSAL.solver_tolerance,))
            self._local.guessed_optimum = self._bounds.guessed_optimum(guesses)
        for _ in range(PROPOSAL.searches):
            if self._deferred_is_due():
                return []
            found = self._search(posterior, None)
            if not found:
                break
            if found[0].chance < PROPOSAL.nearly_sure:
                return [] if self._deferred_is_due() else found
            self.deferred = found[0].chosen
        solved = None if self._deferred_is_due() else (yield from self._solve())
        return [] if solved is None else self._search(posterior, solved)

    def testing_caps(self, proposals: list[Proposal]) -> list[Placements]:
        """The proposals that could settle a doubt about the caps, the most valuable first."""
        return _by_gain(proposals) if self._caps_in_doubt and not self._is_proof_unlikely() else []

    def is_last_call(self) -> bool:
        calls = self._setting.queries_left()
        return calls is not None and calls <= LOOP.last_calls

    @property
    def _floor(self) -> Placements:
        return self._log.best if self.deferred is None else self.deferred

    def _search(self, posterior: Posterior, solved: Placements | None) -> list[Proposal]:
        weight = PROPOSAL.exploring_weight if self._caps_in_doubt else PROPOSAL.proving_weight
        weight = PROPOSAL.safe_weight if self._is_proof_unlikely() else weight
        is_proving = self._is_only_proving()
        tolerances = (1.0,) if is_proving else PROPOSAL.tolerances
        found = self._local.proposals(posterior, self._floor, weight, solved, tolerances)
        if self._log.space.language.is_wide and not is_proving:
            is_hopeless = all(one.chance < PROOF.hopeless for one in found)
            self._only_proof_since = self._log.calls if is_hopeless else None
        self._caps_in_doubt = any(
            1 - posterior.caps_pass(posterior.space.open_candidates(one)) >= QUERY.caps_in_doubt
            for one in _by_gain(found)[:1]
        )
        return found

    def _is_only_proving(self) -> bool:
        """Whether the guesses left nothing to gain, and every answer since has borne them out."""
        log, since = self._log, self._only_proof_since
        return since is not None and log.last_surprise <= since > log.calls - PROOF.calls_unsearched

    def _is_proof_unlikely(self) -> bool:
        short = _is_short(self._setting.queries_left(), self._setting.options.max_queries)
        return short or self._is_late() or self._log.space.language.is_open

    def _is_late(self) -> bool:
        return _is_short(self._setting.seconds_left(), self._setting.options.time_limit)

    def _is_still_safe(self, deferred: Placements, posterior: Posterior) -> bool:
        log = self._log
        better = log.rank(deferred) > log.rank(log.best)
        possible = log.space.predict(deferred) is not False
        return better and possible and posterior.chance(deferred) >= PROPOSAL.nearly_sure

    def _deferred_is_due(self) -> bool:
        """Whether it must be asked now, lest the run end without it."""
        if self.deferred is None:
            return False
        worth, best = map(self._log.worth_of, (self.deferred, self._log.best))
        is_large = worth - best >= PROPOSAL.gain_worth_a_call * worth
        return (
            is_large or self._only_proof_since is not None or self.is_last_call() or self._is_late()
        )

    def _solve(self) -> Steps[Placements | None]:
        """A schedule from OptSol that beats the floor, if there is one."""
        log, least = self._log, self._log.value_of(self._floor)
        left = self._setting.seconds_left()
        for seconds in (shortest(PROPOSAL.quick_seconds, left and left / 4), None):
            result = yield from self._bounds.solve(self._floor, seconds)
            found = result.schedule
            if found is not None and (least is None or log.instance.exact_value(found) > least):
                return log.table.encode(found)
            # A long solve waits until the deferred schedule is asked, and is for a proof alone.
            if self.deferred is not None or log.space.unexplained():
                break
        return None


def _by_gain(proposals: list[Proposal]) -> list[Placements]:
    by_gain = sorted(proposals, key=lambda proposal: -proposal.gain)
    return [proposal.chosen for proposal in by_gain if proposal.heeds_guesses]


def _is_short(left: float | None, whole: float | None) -> bool:
    return left is not None and whole is not None and left <= PROPOSAL.short_share * whole
