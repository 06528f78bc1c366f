"""The `certified` method: find a schedule that beats the best, then test it or refute it."""

from eosdsl.learning.certified.audit import audit_question
from eosdsl.learning.certified.beliefs import Beliefs
from eosdsl.learning.certified.bounds import Bounds
from eosdsl.learning.certified.contradictions import is_minimal, shrink
from eosdsl.learning.certified.drift import drift, recollect, retrace
from eosdsl.learning.certified.inquiry import Inquiry
from eosdsl.learning.certified.probes import probe
from eosdsl.learning.certified.scout import Challenger, K
from eosdsl.learning.events import CERTIFIED, Contradiction, Infeasible, Setting, Steps
from eosdsl.model.pointing import Ints

_WORTH_ASKING = K("ASK", 0.3)  # a challenger less likely than this is probed in parts
_NEARLY_SURE = K("SURE", 0.8)  # one more likely teaches little, and is asked only for its value
_GAIN_WORTH_A_CALL = 0.05
_QUICK_SECONDS = 2.0
_LAST_BOUND_SECONDS = 10.0
_LAST_CALLS = 2
_PATIENCE = 60  # calls with no gain, after which a run outside the language gives up


def certified(setting: Setting) -> Steps[str]:
    return (yield from _Run(setting).run())


class _Run:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.options = setting, setting.options
        self.inquiry = Inquiry(setting)
        self.scout, self.bounds = self.inquiry.scout, Bounds(self.inquiry)
        self.old = recollect(self.inquiry)
        # The best schedule that is expected to pass. Asking can wait while better ones turn up.
        self.reserve: Ints | None = None
        self.conflicts_seen: set[frozenset[int]] = set()

    def run(self) -> Steps[str]:
        yield from self.inquiry.news()
        yield from self.bounds.start()
        if self.old:
            yield from retrace(self.inquiry, self.old)
        while True:
            if self.old:
                yield drift(self.inquiry.knowledge, self.old)
            stopped = yield from self._step()
            if stopped:
                return stopped

    def _step(self) -> Steps[str | None]:
        if (yield from self._face_contradictions()):
            return None
        if stopped := (yield from self._reason_to_stop()):
            return stopped
        beliefs = Beliefs(self.inquiry.knowledge, self.old)
        if self._is_proven():
            return (yield from self._conclude(beliefs))
        challenger = yield from self._challenger(beliefs)
        if challenger is not None:
            yield from self._examine(challenger, beliefs)
        elif self.reserve is not None:
            yield from self._ask_reserve()
        else:
            return (yield from self._conclude(beliefs))
        return None

    def _face_contradictions(self) -> Steps[bool]:
        """Report and shrink a rejection that the language cannot explain. True if it asked."""
        inquiry, calls = self.inquiry, self.inquiry.calls
        for case in inquiry.knowledge.unexplained():
            if case.members in self.conflicts_seen:
                continue
            answers = inquiry.knowledge.evidence(case)
            if inquiry.noise and self.setting.queries_left() == 0:
                break
            if not (yield from inquiry.confirm(answers)):
                return True
            if not any(case.members < seen for seen in self.conflicts_seen):
                yield Contradiction(answers)
                yield from self.bounds.withdraw()
            self.conflicts_seen.add(case.members)
            if not is_minimal(case, inquiry.knowledge) and self.setting.queries_left() != 0:
                yield from shrink(inquiry, case)
                return True
        return inquiry.calls > calls

    def _reason_to_stop(self) -> Steps[str | None]:
        inquiry, bounds = self.inquiry, self.bounds
        if self.setting.seconds_left() == 0:
            return "time_limit"
        if inquiry.knowledge.unexplained():
            tired = inquiry.questions_since_best > _PATIENCE + len(inquiry.best)
            if self.setting.queries_left() == 0:
                return "max_queries"
            return "outside_language" if tired and self.options.max_queries is None else None
        out_of_calls = self.setting.queries_left() == 0
        # A bound now and then shows progress, and is what Ctrl-C leaves the user with.
        due = inquiry.calls >= bounds.calls_at_last * (1.1 if self.options.gap else 2) + 8
        if out_of_calls or (due and not bounds.is_current):
            yield from bounds.solve(inquiry.best, _LAST_BOUND_SECONDS if out_of_calls else 0.5)
        value = inquiry.value_of(inquiry.best)
        if self._is_proven() or value is None or bounds.value is None:
            return "max_queries" if out_of_calls and not self._is_proven() else None
        if self.options.gap and bounds.value - value <= self.options.gap * bounds.value:
            return "gap"
        return "max_queries" if out_of_calls else None

    def _is_proven(self) -> bool:
        value, bound = self.inquiry.value_of(self.inquiry.best), self.bounds.value
        stale = self.inquiry.noise and not self.bounds.is_current
        return value is not None and bound is not None and value >= bound and not stale

    def _challenger(self, beliefs: Beliefs) -> Steps[Challenger | None]:
        """The most promising schedule above the reserve; None if there is none, or no time."""
        inquiry = self.inquiry
        if self.reserve is not None and not self._is_in_reserve(self.reserve, beliefs):
            self.reserve = None
        lead = None
        for _ in range(4):
            floor = inquiry.best if self.reserve is None else self.reserve
            if self.reserve is not None and self._is_urgent(self.reserve):
                return None
            found = self.scout.challengers(beliefs, inquiry.rules, floor, self._boldness(), lead)
            if found and found[0].chance >= _NEARLY_SURE and lead is None:
                self.reserve = found[0].chosen
            elif found:
                return found[0]
            elif lead is None:
                lead = yield from self._lead(floor)
                if lead is None:
                    return None
        floor = inquiry.best if self.reserve is None else self.reserve
        lead = yield from self._lead(floor)
        return None if lead is None else self.scout.challengers(beliefs, inquiry.rules, floor, self._boldness(), lead)[0]

    def _boldness(self) -> float:
        """Aiming straight at the optimum proves it soonest; small safe gains suit a short budget."""
        budgets = (
            (self.setting.queries_left(), self.options.max_queries),
            (self.setting.seconds_left(), self.options.time_limit),
        )
        short = any(left is not None and whole and left <= K("SHORT",0.4) * whole for left, whole in budgets)
        return K("TIMID",1.0) if short or self.inquiry.knowledge.unexplained() else K("BOLD", 8)

    def _is_in_reserve(self, chosen: Ints, beliefs: Beliefs) -> bool:
        inquiry = self.inquiry
        better = inquiry.rank(chosen) > inquiry.rank(inquiry.best)
        allowed = inquiry.instance.obeys(inquiry.table.decode(chosen), inquiry.rules)
        return better and allowed and beliefs.chance(chosen) >= _NEARLY_SURE

    def _is_urgent(self, reserve: Ints) -> bool:
        """Whether the reserve must be asked now, lest the run end without it."""
        left, worth = self.setting.queries_left(), self.scout.worth_of(reserve)
        gain = worth - self.scout.worth_of(self.inquiry.best)
        return gain >= _GAIN_WORTH_A_CALL * worth or (left is not None and left <= _LAST_CALLS)

    def _lead(self, floor: Ints) -> Steps[Ints | None]:
        """A schedule from the solver that beats the floor, if there is one."""
        inquiry, least = self.inquiry, self.inquiry.value_of(floor)
        left = self.setting.seconds_left()
        for seconds in (_QUICK_SECONDS if left is None else min(_QUICK_SECONDS, left / 4), None):
            result = yield from self.bounds.solve(floor, seconds)
            if result.schedule is not None and (least is None or (result.value or 0) > least):
                return inquiry.table.encode(result.schedule)
            # Secure the reserve before a solve that may take long.
            if self.bounds.is_exact or self.reserve is not None or inquiry.knowledge.unexplained():
                break
        return None

    def _examine(self, challenger: Challenger, beliefs: Beliefs) -> Steps[None]:
        left = self.setting.queries_left()
        last_chance = left is not None and left <= _LAST_CALLS and challenger.chance > 0.01
        prediction = self.inquiry.knowledge.predict(challenger.chosen)
        if prediction is not False and (challenger.chance >= _WORTH_ASKING or last_chance or prediction):
            yield from self.inquiry.ask(challenger.chosen, "main", challenger.chance)
            return
        question = probe(challenger.chosen, beliefs, self.scout)
        if question is None:
            yield from self.inquiry.rule_out(challenger.chosen)
        else:
            yield from self.inquiry.ask(question, "partial", beliefs.chance(question))

    def _ask_reserve(self) -> Steps[None]:
        assert self.reserve is not None
        reserve, self.reserve = self.reserve, None
        yield from self.inquiry.ask(reserve, "main", _NEARLY_SURE)

    def _conclude(self, beliefs: Beliefs) -> Steps[str | None]:
        """No challenger is left: make sure of the answers, audit the rules, and stop."""
        inquiry, last = self.inquiry, self.bounds.last
        outside = bool(inquiry.knowledge.unexplained())
        infeasible = last is not None and self.bounds.is_current and last.status == "infeasible"
        if not (outside or infeasible or self._is_proven()):
            return "solver_limit"
        if not outside and not (yield from inquiry.confirm(inquiry.proof())):
            return None
        audits = inquiry.knowledge.audits_passed
        if audits < (_PATIENCE if outside else self.options.audit):
            question = audit_question(beliefs, self.scout, inquiry.best, audits)
            if question is not None:
                yield from inquiry.ask(question, "partial", chance=0.0)
                return None
        if outside:
            return "outside_language"
        if last is not None and infeasible:
            yield Infeasible(last.conflict)
            return "infeasible"
        if inquiry.noise:
            yield inquiry.belief(inquiry.proof())
            return "confident"
        return CERTIFIED
