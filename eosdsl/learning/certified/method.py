"""The `certified` method: find a schedule that beats the best, then test it or refute it."""

from dataclasses import replace

from eosdsl.learning.certified.audit import audit_question
from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.bounds import Bounds
from eosdsl.learning.certified.contradictions import is_minimal, shrink
from eosdsl.learning.certified.drift import drift, recollect, retrace
from eosdsl.learning.certified.hunt import NEARLY_SURE, Hunt
from eosdsl.learning.certified.improvisation import Improvisation, rolls_mislead
from eosdsl.learning.certified.inquiry import Inquiry, TooNoisyError
from eosdsl.learning.certified.knowledge import Knowledge
from eosdsl.learning.certified.opening import opening
from eosdsl.learning.certified.probes import probe
from eosdsl.learning.certified.scout import Challenger
from eosdsl.learning.certified.survey import cap_question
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

_WORTH_ASKING = 0.2  # a challenger that is less likely than this is probed in parts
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
        self.inquiry = Inquiry(setting)
        self.bounds = Bounds(self.inquiry)
        self.hunt = Hunt(self.inquiry, self.bounds)
        self.improvisation = Improvisation(self.inquiry)
        self.old = recollect(self.inquiry)
        self.hints: Knowledge | None = None
        self.conflicts_seen: set[frozenset[int]] = set()

    def run(self) -> Steps[str]:
        yield from self.inquiry.news()
        yield from self.bounds.start()
        if self.old and (yield from retrace(self.inquiry, self.old)):
            self.hints = self.old
        stopped = None
        while stopped is None:
            if self.old:
                yield drift(self.inquiry.knowledge, self.old)
            if not (yield from self._face_contradictions()):
                stopped = (yield from self._reason_to_stop()) or (yield from self._step())
            if stopped != CERTIFIED and self.inquiry.pace.is_time_to_insert:
                # The step was cut short, so its reason to stop does not count.
                stopped = None
                yield from self.inquiry.insert_tasks()
        return stopped

    def _step(self) -> Steps[str | None]:
        if not (yield from self.inquiry.confirm_shared_rules()):
            return None
        if rolls_mislead(self.inquiry.knowledge):
            return None if (yield from self.improvisation.step()) else "outside_language"
        beliefs = Beliefs(self.inquiry.knowledge, self.hints)
        if self.bounds.is_reached:
            return (yield from self._conclude(beliefs))
        if challengers := (yield from self.hunt.challengers(beliefs)):
            yield from self._examine(challengers, beliefs)
        elif self.hunt.reserve is not None:
            yield from self.inquiry.ask(self.hunt.reserve, "main", NEARLY_SURE)
        else:
            return (yield from self._conclude(beliefs))
        return None

    def _examine(self, challengers: list[Challenger], beliefs: Beliefs) -> Steps[None]:
        inquiry, first = self.inquiry, challengers[0]
        question = cap_question(self.hunt.hopes(challengers), beliefs, inquiry.scout)
        if question is None:
            likely = first.chance >= (0.01 if self.hunt.is_last_call() else _WORTH_ASKING)
            prediction = inquiry.knowledge.predict(first.chosen)
            whole = likely if prediction is None else prediction
            question = first.chosen if whole else probe(first.chosen, beliefs, inquiry.scout)
        if question is None:
            yield from inquiry.rule_out(first.chosen)
        else:
            proposes = any(question is challenger.chosen for challenger in challengers)
            yield from inquiry.ask(
                question, "main" if proposes else "partial", beliefs.chance(question)
            )

    def _conclude(self, beliefs: Beliefs) -> Steps[str | None]:
        """No challenger is left: make sure of the answers, audit the rules, and stop."""
        inquiry, conflict = self.inquiry, self.bounds.conflict
        outside = bool(inquiry.knowledge.unexplained())
        if not (outside or conflict or self.bounds.is_reached):
            return "solver_limit"
        if not outside and not (yield from inquiry.confirm(inquiry.proof())):
            return None
        audits = inquiry.knowledge.audits_passed
        if audits < (_PATIENCE if outside else self.options.audit):
            question = audit_question(beliefs, inquiry.scout, inquiry.best, audits)
            if question is not None:
                yield from inquiry.ask(question, "partial", beliefs.chance(question))
                return None
        if outside:
            return "outside_language"
        if conflict:
            yield Infeasible(conflict)
            return "infeasible"
        if inquiry.noise:
            yield inquiry.belief(inquiry.proof())
            return "confident"
        return CERTIFIED

    def _face_contradictions(self) -> Steps[bool]:
        """Report and shrink a rejection that the language cannot explain. True if it asked."""
        inquiry, calls = self.inquiry, self.inquiry.calls
        if len(self.conflicts_seen) >= _CONFLICTS_TRACED and rolls_mislead(inquiry.knowledge):
            return False
        for case in inquiry.knowledge.unexplained():
            if case.members in self.conflicts_seen:
                continue
            answers = inquiry.knowledge.evidence(case)
            if not (yield from inquiry.confirm(answers, _ERROR_IN_CONTRADICTION)):
                return True
            if not any(case.members < seen for seen in self.conflicts_seen):
                yield Contradiction(answers)
            self.conflicts_seen.add(case.members)
            if not is_minimal(case, inquiry.knowledge):
                yield from shrink(inquiry, case)
                return True
        return inquiry.calls > calls

    def _reason_to_stop(self) -> Steps[str | None]:
        inquiry, bounds, gap = self.inquiry, self.bounds, self.options.gap
        out_of_calls = self.setting.queries_left() == 0
        if self.setting.seconds_left() == 0:
            return "time_limit"
        if inquiry.knowledge.unexplained():
            tired = inquiry.questions_since_best > _PATIENCE + len(inquiry.best)
            if tired and self.options.max_queries is None:
                return "outside_language"
            return "max_queries" if out_of_calls else None
        # A bound now and then shows progress, and is what Ctrl-C leaves the user with.
        due = inquiry.calls >= bounds.calls_at_last * (1.1 if gap else 2) + (0 if gap else 8)
        if out_of_calls:
            yield from bounds.solve(inquiry.best, _LAST_BOUND_SECONDS)
        elif due and not bounds.is_current:
            yield from bounds.solve(inquiry.best, _PASSING_BOUND_SECONDS)
        if bounds.is_reached or bounds.conflict:
            return None
        value = inquiry.value_of(inquiry.best)
        if (
            gap
            and value is not None
            and bounds.value is not None
            and float(value) >= (1 - gap) * bounds.value
        ):
            return "gap"
        return "max_queries" if out_of_calls else None
