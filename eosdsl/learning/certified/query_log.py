"""The conversation with the oracle: what was asked, what is believed, and the best so far."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Literal

import numpy as np

from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.pace import Pace
from eosdsl.learning.certified.proposals.local_proposer import LocalProposer
from eosdsl.learning.certified.votes import ERROR_IN_BEST, Votes
from eosdsl.learning.events import Belief, Bound, Learned, Query, Setting, Steps
from eosdsl.model.arrays import Ints
from eosdsl.model.rules import AngleSep, Cap, Rule
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer

_ERROR_IN_PROOF = 0.01
_ERROR_IN_SHARED_RULE = 0.05


class TooNoisyError(Exception):
    """The answers to one question will not settle."""


class QueryLog:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.instance = setting, setting.instance
        self.table = setting.instance.table
        self.pace = Pace(setting)
        seed = setting.options.seed + len(setting.answers)
        self.local = LocalProposer(setting.instance, seed, self.pace.search_clock)
        self.noise = setting.options.noise
        self.votes = Votes(self.noise, setting.answers)
        self.calls = len(setting.answers)
        self.best: Ints = np.zeros(0, dtype=np.int64)
        answers = self.votes.believed() if self.noise else setting.answers
        self.space = VersionSpace(Language(setting.instance), answers)
        self._take_stock()

    def ask(
        self, chosen: Ints, kind: Literal["main", "partial"], chance: float = 0.5
    ) -> Steps[bool]:
        """Ask about placements that pass with this chance, and return the believed answer."""
        schedule = self.table.decode(chosen)
        improves = self.local.worth_of(chosen) > self.local.worth_of(self.best)
        accepted = yield from self._hear(schedule, kind)
        if self.noise:
            surprising = (chance if accepted else 1 - chance) < 2 * self.noise
            lead = (
                self.votes.lead_needed(1, ERROR_IN_BEST)
                if surprising or (accepted and improves)
                else 1
            )
            yield from self._repeat(schedule, lead)
            accepted = self.votes.lead(schedule) > 0
        yield from self._learn(Answer(schedule, accepted))
        return accepted

    def confirm(self, answers: Iterable[Answer], error: float = _ERROR_IN_PROOF) -> Steps[bool]:
        """Under noise, repeat these questions until sure. False as soon as one answer flips."""
        answers = list(dict.fromkeys(answers)) if self.noise else []
        for answer in answers:
            yield from self._repeat(answer.schedule, self.votes.lead_needed(len(answers), error))
            accepted = self.votes.lead(answer.schedule) > 0
            if accepted != answer.accepted:
                yield from self._learn(Answer(answer.schedule, accepted))
                return False
        return True

    def confirm_shared_rules(self) -> Steps[bool]:
        """Check the answers behind caps and angles early: a wrong one derails all that follows."""
        for lesson in self.lessons:
            shared = isinstance(lesson.rule, Cap | AngleSep)
            if shared and not (yield from self.confirm(lesson.evidence, _ERROR_IN_SHARED_RULE)):
                return False
        return True

    def insert_tasks(self) -> Steps[None]:
        """Quick gains for a run that is short of time."""
        answers = yield from self.pace.insert(self.table.decode(self.best), self.rules)
        for answer in answers:
            if self.setting.seconds_left() == 0:
                break
            self.calls += 1
            self.space.add(answer)
        self.space.audits_passed = 0  # none of these was chosen to test a rule
        self._take_stock()
        yield from self.news()

    def rule_out(self, chosen: Ints) -> Steps[None]:
        self.space.rule_out(chosen)
        self._take_stock()
        yield from self.news()

    def _hear(self, schedule: Schedule, kind: Literal["main", "partial"]) -> Steps[bool]:
        accepted: bool = yield Query(schedule, kind)
        self.calls += 1
        self.votes.add(Answer(schedule, accepted))
        if self.noise and schedule == self.table.decode(self.best):
            yield self.belief()
        return accepted

    def _repeat(self, schedule: Schedule, lead: int) -> Steps[None]:
        for _ in range(self.votes.patience(lead)):
            if abs(self.votes.lead(schedule)) >= lead:
                return
            yield from self._hear(schedule, "partial")
        raise TooNoisyError

    def _learn(self, answer: Answer) -> Steps[None]:
        members = frozenset(self.table.encode(answer.schedule).tolist())
        if self.noise and members in self.space.asked:
            self.space = VersionSpace(self.space.language, self.votes.believed())
        else:
            self.space.add(answer)
        self._take_stock()
        yield from self.news()

    def _take_stock(self) -> None:
        self.lessons = self.space.lessons()
        if self.noise:
            self.lessons = tuple(replace(lesson, proven=False) for lesson in self.lessons)
        self.rules: list[Rule] = [lesson.rule for lesson in self.lessons]
        rejected = {case.members for case in self.space.rejections}
        passed = [case.chosen for case in self.space.acceptances if case.members not in rejected]
        self.best = max([self.best[:0], *passed], key=self.rank)

    def rank(self, chosen: Ints) -> tuple[float, Decimal | int]:
        # The rounded worth is quick, and the exact value parts what rounding cannot.
        worth = round(self.local.worth_of(chosen), 6)
        close = worth >= round(self.local.worth_of(self.best), 6)
        return worth, self.instance.exact_value(self.table.decode(chosen)) if close else 0

    @property
    def questions_since_best(self) -> int:
        return len(self.space.asked) - self.space.asked.get(frozenset(self.best.tolist()), 0)

    def value_of(self, chosen: Ints) -> Decimal | None:
        """The value of placements, or None if a required task is missing."""
        schedule = self.table.decode(chosen)
        complete = all(name in schedule for name in self.instance.required)
        return self.instance.exact_value(schedule) if complete else None

    def news(self) -> Steps[None]:
        yield Learned(self.lessons)
        if self.space.unexplained():
            yield Bound(None)
        if self.noise:
            yield self.belief()

    def belief(self, proof: Iterable[Answer] = ()) -> Belief:
        """The best schedule still believed, and the chance that it and any proof of it hold."""
        passed = [self.best, *(case.chosen for case in self.space.acceptances)]
        passed = [one for one in passed if self.votes.lead(self.table.decode(one)) > 0]
        if not passed:
            return Belief(None, 1.0)
        best = self.table.decode(max(passed, key=self.rank))
        return Belief(best, self.votes.confidence([best, *(one.schedule for one in proof)]))

    def proof(self) -> list[Answer]:
        return proof_of(self.space, self.best)


def proof_of(space: VersionSpace, best: Ints) -> list[Answer]:
    """The answers behind the best schedule and every lesson, acceptances first."""
    answers = [Answer(space.table.decode(best), True)] if len(best) else []
    answers += [answer for lesson in space.lessons() for answer in lesson.evidence]
    return sorted(dict.fromkeys(answers), key=lambda answer: not answer.accepted)
