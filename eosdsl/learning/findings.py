"""What a run has found so far: its answers, its best schedule, and the method's news."""

import math
from collections.abc import Iterable

from eosdsl.errors import CertificateError
from eosdsl.learning.events import (
    CERTIFIED,
    Belief,
    Bound,
    Contradiction,
    Drift,
    Infeasible,
    Learned,
    Lesson,
    News,
    Note,
)
from eosdsl.learning.experience import Experience
from eosdsl.learning.proofs.carrying import CarriedOver
from eosdsl.learning.widening import may_assume
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Gap, Rule
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer
from eosdsl.solving.result import Status


class Findings:
    """Trusts no claim of a method that the answers do not bear out.

    `best` is the best schedule that may be returned, or None while there is none.
    """

    def __init__(self, instance: Instance, noisy: bool, stored: Iterable[Answer]) -> None:
        self._instance = instance
        self._noisy = noisy
        self._verdicts: dict[Schedule, set[bool]] = {}
        self._claimed_bound: int | float | None = None
        self._claimed_conflict: tuple[Rule, ...] | None = None
        self.answers: list[Answer] = []
        self.best: Schedule | None = None
        self.value: int | float | None = None
        self.confidence: float | None = None
        self.lessons: tuple[Lesson, ...] = ()
        self.language = tuple(instance.language)
        self.experience: tuple[Experience, ...] = ()
        self.contradictions: list[tuple[Answer, ...]] = []
        self.drift: Drift | None = None
        self.notes: list[str] = []
        self._start_again()
        for answer in stored:
            self.add(answer)

    def add(self, answer: Answer) -> None:
        self.answers.append(answer)
        if self._noisy:
            return
        verdicts = self._verdicts.setdefault(answer.schedule, set())
        verdicts.add(answer.accepted)
        if verdicts == {True}:
            self._offer(answer.schedule)
        elif len(verdicts) > 1:
            self.note("The oracle both accepted and rejected one schedule. Is it noisy?")
            if answer.schedule == self.best:
                self._start_again()

    def recall(self, schedule: Schedule) -> bool | None:
        """The answer given before, if it can stand for a new one. A no outweighs a yes."""
        verdicts = self._verdicts.get(schedule)
        return None if verdicts is None else all(verdicts)

    def hear(self, news: News) -> None:
        match news:
            case Learned(lessons, language, experience):
                self.lessons = lessons
                self.experience = tuple(one for one in experience if one.answers)
                self.language = self.language if language is None else language
            case Bound(value):
                self._claimed_bound, self._claimed_conflict = value, None
            case Infeasible(conflict):
                self._claimed_bound, self._claimed_conflict = None, conflict
            case Contradiction(answers):
                self.contradictions.append(answers)
            case Belief(schedule, confidence):
                self.confidence = None
                self._start_again()
                if schedule is not None:
                    self._offer(schedule)
                self.confidence = confidence if schedule == self.best else None
            case Drift():
                self.drift = news
            case Note(text):
                self.note(text)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def bound(self) -> int | float | None:
        """The method's last bound, unless answers may be wrong or an accepted schedule beats it."""
        claimed = self._claimed_bound
        if self._noisy or claimed is None:
            return None
        if self.value is None or self.value < claimed:
            return claimed
        return self.value if math.isclose(self.value, claimed, rel_tol=1e-12) else None

    @property
    def conflict(self) -> tuple[Rule, ...] | None:
        """Rules that cannot all hold. Under noise only known rules can prove that."""
        claimed = self._claimed_conflict
        if claimed is None or self.best is not None:
            return None
        return None if self._noisy and not set(claimed) <= set(self._instance.sure) else claimed

    def check_proof(self) -> None:
        """Have the independent checker derive each rule again before anything rests on it."""
        evidence = {answer for lesson in self.lessons for answer in lesson.evidence}
        instance = self._instance.with_language(self.language)
        try:
            if not may_assume(self._instance, self.language):
                raise CertificateError("The method assumed a narrower language")
            for schedule, _ in evidence:
                # Otherwise the known rule could be the cause of a rejection.
                if not self._instance.obeys(schedule, self._instance.prohibitions):
                    raise CertificateError(f"The query {schedule} breaks a known rule")
            carried = CarriedOver(instance, self.experience)
            for lesson in self.lessons:
                if not carried.proves(lesson):
                    raise CertificateError(f"The checker cannot derive {lesson.rule}")
            carried.check_unrefuted(self.lessons, self.answers)
        except CertificateError as error:
            self._claimed_bound = self._claimed_conflict = None
            fault = str(error)
            self.note(f"{fault[0].upper()}{fault[1:]}, so the proof is withdrawn.")

    def status(self, stopped: str) -> Status:
        if self.best is None:
            return "unknown" if self.conflict is None else "infeasible"
        return "optimal" if stopped == CERTIFIED and self.value == self.bound else "feasible"

    def _start_again(self) -> None:
        self.best = self.value = None
        self._offer(Schedule())  # the last resort, unless tasks are required
        for schedule, verdicts in self._verdicts.items():
            if verdicts == {True}:
                self._offer(schedule)

    def _offer(self, schedule: Schedule) -> None:
        exact = self._instance.exact_value
        is_better = self.best is None or exact(schedule) > exact(self.best)
        if is_better and self._instance.obeys(schedule, self._instance.sure):
            self.best, self.value = schedule, self._instance.value(schedule)


def share_learned(hidden: Iterable[Rule] | None, lessons: Iterable[Lesson]) -> float | None:
    """The paper's frac: the share of the hidden rules that were learned exactly."""
    truth = set(map(_in_one_spelling, hidden or ()))
    learned = {_in_one_spelling(lesson.rule) for lesson in lessons}
    return len(truth & learned) / len(truth) if truth else None


def _in_one_spelling(rule: Rule) -> object:
    match rule.forms():
        case [Gap(tasks, slots, satellites)]:
            return frozenset(tasks), slots, satellites
    return rule
