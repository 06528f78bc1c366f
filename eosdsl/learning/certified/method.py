"""The `certified` method: find a schedule that beats the best, then test it or refute it."""

from dataclasses import replace
from functools import partial

from eosdsl.learning.certified.batches import companions
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import LOOP, NOISE, PROOF, PROPOSAL
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer, Proposal
from eosdsl.learning.certified.proposals.opening import opening
from eosdsl.learning.certified.proposals.proposer import Proposer
from eosdsl.learning.certified.queries.cleared import Cleared
from eosdsl.learning.certified.queries.examination import question_on_levels, wide_question
from eosdsl.learning.certified.queries.quota_tests import narrower_run
from eosdsl.learning.certified.query_log import QueryLog, TooNoisyError, proof_of
from eosdsl.learning.certified.robustness.angle_audit import doubtful_trial, untried_experience
from eosdsl.learning.certified.robustness.audit import audit_question
from eosdsl.learning.certified.robustness.contradictions import Contradictions
from eosdsl.learning.certified.robustness.drift import drift, earlier_space, repeat_proof
from eosdsl.learning.certified.robustness.fallback import Fallback
from eosdsl.learning.certified.robustness.quota_audit import early_run, untried_quota
from eosdsl.learning.certified.robustness.wishes import check_wishes
from eosdsl.learning.certified.stopping import reason_to_stop
from eosdsl.learning.events import CERTIFIED, Belief, Bound, Infeasible, Note, Setting, Steps
from eosdsl.model.scalars import plain_number


def certified(setting: Setting) -> Steps[str]:
    """The method, as the driver runs it. Returns why it stopped."""
    yield Bound(plain_number(setting.instance.total_value))
    answers = yield from opening(setting)
    try:
        return (yield from _Learner(replace(setting, answers=(*setting.answers, *answers))).run())
    except TooNoisyError:
        yield Belief(None, 1.0)
        yield Note("One question kept getting both answers: the oracle errs more than was stated.")
        return "too_noisy"


def _start(setting: Setting) -> tuple[QueryLog, Steps[str]]:
    learner = _Learner(setting)
    return learner.log, learner.run()


class _Learner:
    """One run. `run` and `_step` are the main loop; a step returns a reason to stop, or None."""

    def __init__(self, setting: Setting) -> None:
        self.log = QueryLog(setting, partial(companions, start=_start))
        self.bounds = Bounds(self.log)
        self.local = LocalProposer(self.log)
        self.proposer = Proposer(self.log, self.local, self.bounds)
        self.contradictions = Contradictions(self.log)
        self.fallback = Fallback(self.log, self.local)
        self.hints: VersionSpace | None = None
        self.dead_ends = 0

    def run(self) -> Steps[str]:
        log, earlier, stopped = self.log, earlier_space(self.log), None
        yield from log.news()
        if earlier and (yield from repeat_proof(log, earlier)):
            self.hints = earlier
        while stopped is None:
            if earlier:
                yield drift(log.space, earlier)
            yield from self.bounds.start()
            if not (yield from self.contradictions.trace()):
                stopped = (yield from reason_to_stop(log, self.bounds)) or (yield from self._step())
            if stopped != CERTIFIED and log.pace.is_time_to_insert:
                # The step was cut short, so its reason to stop does not count.
                stopped = None
                yield from log.insert_tasks()
        return stopped

    def _step(self) -> Steps[str | None]:
        log = self.log
        if not (yield from log.confirm_shared_rules()):
            return None
        posterior = Posterior(log.guesses, self._hints(), log.past)
        if (yield from log.ask_if_any(untried_experience(log, self.local.index), posterior)):
            return None
        if self.bounds.is_reached:
            return (yield from self._conclude(posterior))
        if log.space.language.is_wide and (yield from self._clear_up(posterior)):
            return None
        if proposals := (yield from self.proposer.proposals(posterior)):
            yield from self._examine(proposals, posterior)
        elif self.proposer.deferred is not None:
            yield from log.ask(self.proposer.deferred, "main", PROPOSAL.nearly_sure)
        else:
            return (yield from self._conclude(posterior))
        return None

    def _clear_up(self, posterior: Posterior) -> Steps[bool]:
        """Before any proposal, deal with what would mislead it. True if that took a call."""
        if self.fallback.is_in_force:
            return (yield from self.fallback.first(posterior))
        question = untried_quota(Cleared(self.log, posterior, self.local))
        return (yield from self.log.ask_if_any(question, posterior))

    def _examine(self, proposals: list[Proposal], posterior: Posterior) -> Steps[None]:
        log, first, language = self.log, proposals[0], self.log.space.language
        least = LOOP.least_chance_at_end if self.proposer.is_last_call() else LOOP.least_chance
        if self.fallback.is_in_force and first.chance < least:
            if (yield from self.fallback.instead_of(first, posterior)):
                return
            least = 0
        if language.is_wide:
            cleared = Cleared(log, posterior, self.local)
            question = wide_question(first, least, cleared)
            is_idle = question is None or (
                question is first.chosen and first.chance < PROOF.hopeless
            )
            self.dead_ends = self.dead_ends + 1 if is_idle and least else 0
            if self.dead_ends > PROOF.dead_ends and (part := narrower_run(cleared)) is not None:
                question = part
        else:
            caps = self.proposer.testing_caps(proposals)
            question = question_on_levels(first, caps, least, posterior, self.local)
        if question is None:
            yield from log.rule_out(first.chosen)
        elif any(question is proposal.chosen for proposal in proposals):
            yield from log.ask(question, "main", posterior.chance(question))
        else:
            yield from log.ask(question, "partial", posterior.chance(question))

    def _hints(self) -> VersionSpace | None:
        language = self.log.guesses.language
        if self.hints and self.hints.language is not language:
            self.hints = VersionSpace(language, self.hints.answers)
        return self.hints

    def _conclude(self, posterior: Posterior) -> Steps[str | None]:
        """No proposal is left: make sure of the answers, audit the rules, and stop."""
        log, conflict = self.log, self.bounds.conflict
        outside, proof = bool(log.space.unexplained()), proof_of(log.space, log.best)
        if not (outside or conflict or self.bounds.is_reached):
            return "solver_limit"
        if not outside and not (yield from log.confirm(proof, NOISE.error_in_proof)):
            return None
        if log.setting.options.audit and log.space.language.is_wide:
            cleared = Cleared(log, posterior, self.local)
            for test in (doubtful_trial, untried_quota, early_run):
                if (yield from log.ask_if_any(test(cleared), posterior)):
                    return None
        is_due = log.space.audits_passed < (LOOP.patience if outside else log.setting.options.audit)
        question = audit_question(log, posterior, self.local) if is_due else None
        if (yield from log.ask_if_any(question, posterior)):
            return None
        if outside:
            return "outside_language"
        if not (yield from check_wishes(log)):
            return None
        if conflict:
            yield Infeasible(conflict)
            return "infeasible"
        if log.noise:
            yield log.belief(proof)
            return "confident"
        return CERTIFIED
