"""The `certified` method: find a schedule that beats the best, then test it or refute it."""

from dataclasses import replace

from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.proposals.local_proposer import Proposal
from eosdsl.learning.certified.proposals.opening import opening
from eosdsl.learning.certified.proposals.proposer import NEARLY_SURE, Proposer
from eosdsl.learning.certified.queries.cap_search import cap_question
from eosdsl.learning.certified.queries.probes import probe
from eosdsl.learning.certified.query_log import QueryLog, TooNoisyError
from eosdsl.learning.certified.robustness.audit import audit_question
from eosdsl.learning.certified.robustness.contradictions import is_minimal, shrink
from eosdsl.learning.certified.robustness.drift import drift, recollect, retrace
from eosdsl.learning.certified.robustness.slew_search import SlewSearch, rolls_mislead
from eosdsl.learning.events import (
    CERTIFIED,
    Belief,
    Bound,
    Contradiction,
    Infeasible,
    Note,
    Setting,
    Steps,
)

_WORTH_ASKING = 0.2  # a proposal that is less likely than this is probed in parts
_PASSING_BOUND_SECONDS = 0.5
_LAST_BOUND_SECONDS = 10.0
_CONFLICTS_TRACED = 2  # where rolls mislead there is no end to them
_ERROR_IN_CONTRADICTION = 1e-6  # under noise, wrong answers are its likeliest cause
_PATIENCE = 60  # calls with no gain, after which a run outside the language gives up


def certified(setting: Setting) -> Steps[str]:
    yield Bound(setting.instance.value(setting.instance.task_numbers))
    answers = yield from opening(setting)
    try:
        return (yield from _Run(replace(setting, answers=(*setting.answers, *answers))).run())
    except TooNoisyError:
        yield Belief(None, 1.0)
        yield Note("One question kept getting both answers: the oracle errs more than was stated.")
        return "too_noisy"


class _Run:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.options = setting, setting.options
        self.log = QueryLog(setting)
        self.bounds = Bounds(self.log)
        self.proposer = Proposer(self.log, self.bounds)
        self.slew_search = SlewSearch(self.log)
        self.old = recollect(self.log)
        self.hints: VersionSpace | None = None
        self.conflicts_seen: set[frozenset[int]] = set()

    def run(self) -> Steps[str]:
        yield from self.log.news()
        yield from self.bounds.start()
        if self.old and (yield from retrace(self.log, self.old)):
            self.hints = self.old
        stopped = None
        while stopped is None:
            if self.old:
                yield drift(self.log.space, self.old)
            if not (yield from self._face_contradictions()):
                stopped = (yield from self._reason_to_stop()) or (yield from self._step())
            if stopped != CERTIFIED and self.log.pace.is_time_to_insert:
                # The step was cut short, so its reason to stop does not count.
                stopped = None
                yield from self.log.insert_tasks()
        return stopped

    def _step(self) -> Steps[str | None]:
        if not (yield from self.log.confirm_shared_rules()):
            return None
        if rolls_mislead(self.log.space):
            return None if (yield from self.slew_search.step()) else "outside_language"
        posterior = Posterior(self.log.space, self.hints)
        if self.bounds.is_reached:
            return (yield from self._conclude(posterior))
        if proposals := (yield from self.proposer.proposals(posterior)):
            yield from self._examine(proposals, posterior)
        elif self.proposer.reserve is not None:
            yield from self.log.ask(self.proposer.reserve, "main", NEARLY_SURE)
        else:
            return (yield from self._conclude(posterior))
        return None

    def _examine(self, proposals: list[Proposal], posterior: Posterior) -> Steps[None]:
        log, first = self.log, proposals[0]
        question = cap_question(self.proposer.hopes(proposals), posterior, log.local)
        if question is None:
            likely = first.chance >= (0.01 if self.proposer.is_last_call() else _WORTH_ASKING)
            prediction = log.space.predict(first.chosen)
            whole = likely if prediction is None else prediction
            question = first.chosen if whole else probe(first.chosen, posterior, log.local)
        if question is None:
            yield from log.rule_out(first.chosen)
        else:
            proposes = any(question is proposal.chosen for proposal in proposals)
            yield from log.ask(
                question, "main" if proposes else "partial", posterior.chance(question)
            )

    def _conclude(self, posterior: Posterior) -> Steps[str | None]:
        """No proposal is left: make sure of the answers, audit the rules, and stop."""
        log, conflict = self.log, self.bounds.conflict
        outside = bool(log.space.unexplained())
        if not (outside or conflict or self.bounds.is_reached):
            return "solver_limit"
        if not outside and not (yield from log.confirm(log.proof())):
            return None
        audits = log.space.audits_passed
        if audits < (_PATIENCE if outside else self.options.audit):
            question = audit_question(posterior, log.local, log.best, audits)
            if question is not None:
                yield from log.ask(question, "partial", posterior.chance(question))
                return None
        if outside:
            return "outside_language"
        if conflict:
            yield Infeasible(conflict)
            return "infeasible"
        if log.noise:
            yield log.belief(log.proof())
            return "confident"
        return CERTIFIED

    def _face_contradictions(self) -> Steps[bool]:
        """Report and shrink a rejection that the language cannot explain. True if it asked."""
        log, calls = self.log, self.log.calls
        if len(self.conflicts_seen) >= _CONFLICTS_TRACED and rolls_mislead(log.space):
            return False
        for case in log.space.unexplained():
            if case.members in self.conflicts_seen:
                continue
            answers = log.space.evidence(case)
            if not (yield from log.confirm(answers, _ERROR_IN_CONTRADICTION)):
                return True
            if not any(case.members < seen for seen in self.conflicts_seen):
                yield Contradiction(answers)
            self.conflicts_seen.add(case.members)
            if not is_minimal(case, log.space):
                yield from shrink(log, case)
                return True
        return log.calls > calls

    def _reason_to_stop(self) -> Steps[str | None]:
        log, bounds, gap = self.log, self.bounds, self.options.gap
        out_of_calls = self.setting.queries_left() == 0
        if self.setting.seconds_left() == 0:
            return "time_limit"
        if log.space.unexplained():
            tired = log.questions_since_best > _PATIENCE + len(log.best)
            if tired and self.options.max_queries is None:
                return "outside_language"
            return "max_queries" if out_of_calls else None
        # A bound now and then shows progress, and is what Ctrl-C leaves the user with.
        due = log.calls >= bounds.calls_at_last * (1.1 if gap else 2) + (0 if gap else 8)
        if out_of_calls:
            yield from bounds.solve(log.best, _LAST_BOUND_SECONDS)
        elif due and not bounds.is_current:
            yield from bounds.solve(log.best, _PASSING_BOUND_SECONDS)
        if bounds.is_reached or bounds.conflict:
            return None
        value = log.value_of(log.best)
        if (
            gap
            and value is not None
            and bounds.value is not None
            and float(value) >= (1 - gap) * bounds.value
        ):
            return "gap"
        return "max_queries" if out_of_calls else None
