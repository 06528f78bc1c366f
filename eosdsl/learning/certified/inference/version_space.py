"""What follows for certain from the oracle's answers and the language.

An acceptance clears all its suspects. A rejection says that one of its suspects is guilty, and
once the others are cleared that one is a rule. Nothing here depends on a guess.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from eosdsl.learning.certified.inference.candidates import (
    NONE,
    Candidates,
    Kind,
    Mask,
    kinds,
    unpack,
)
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.events import Lesson
from eosdsl.model.arrays import Ints
from eosdsl.model.rules import AngleSep, Cap, Forbid, Rule
from eosdsl.oracles.answer import Answer


@dataclass
class Example:
    """An answer with all its suspects and, for a rejection, those that are not yet cleared.

    An `abridged` case lacks its far pairs. Such an acceptance just clears less, but nothing is
    concluded from such a rejection until it has been made whole.
    """

    answer: Answer
    chosen: Ints
    members: frozenset[int]
    suspects: Candidates
    abridged: bool
    remaining: Candidates = NONE
    verdict: tuple[int, int] | None = None  # the unknown and the level that it is proven to exceed
    lesson: Lesson | None = None


class VersionSpace:
    def __init__(self, language: Language, answers: Iterable[Answer] = ()) -> None:
        self.language = language
        self.table = language.instance.table
        self.cleared = NONE
        self.acceptances: list[Example] = []
        self.rejections: list[Example] = []
        self.asked: dict[frozenset[int], int] = {}  # each question, with its number
        self.audits_passed = 0  # the latest answers, as far as they were foretold
        self._dead_ends: list[Lesson] = []
        for answer in answers:
            self.add(answer)

    def add(self, answer: Answer) -> None:
        chosen, language = self.table.encode(answer.schedule), self.language
        members = frozenset(chosen.tolist())
        case = Example(
            answer, chosen, members, language.suspects(chosen), language.is_abridged(chosen)
        )
        self.asked.setdefault(members, len(self.asked) + 1)
        foreseen = self._is_audit(case)
        self.audits_passed = self.audits_passed + 1 if foreseen else 0
        if not answer.accepted:
            self.rejections.append(case)
            self._narrow(case, self._uncleared(case.suspects))
            return
        self.acceptances.append(case)
        self.cleared = Candidates.lowest(self.cleared, case.suspects)
        for rejection in self.rejections:
            cleared = self._clears(case, rejection.remaining)
            if cleared.any():
                self._narrow(rejection, rejection.remaining.where(~cleared))

    def _is_audit(self, case: Example) -> bool:
        """Whether the answer was foretold, and was not asked for the schedule's own sake."""
        if not case.answer.accepted:
            return self._is_doomed(case.chosen)
        shortened = any(case.members < other.members for other in self.rejections if other.lesson)
        return shortened and self.language.goes_by_rolls and not len(self._uncleared(case.suspects))

    def _clears(self, acceptance: Example, suspects: Candidates) -> Mask:
        cleared = acceptance.suspects.cover(suspects)
        if acceptance.abridged:
            table, chosen = self.table, acceptance.chosen
            # Far pairs are looked up in the schedule itself.
            times = np.full(len(table.scenario.tasks), -1)
            times[table.task[chosen]] = table.time[chosen]
            first, second = times[table.task[suspects.ends]].T
            lane = table.lane[suspects.ends[:, 0]]
            together = (first // table.stride == lane) & (second // table.stride == lane)
            near = np.abs(first - second) <= suspects.levels
            cleared |= (kinds(suspects.unknowns) == Kind.PAIR) & together & near
        return cleared

    def _uncleared(self, suspects: Candidates) -> Candidates:
        suspects = suspects.where(~self.cleared.cover(suspects))
        for acceptance in self.acceptances:
            if acceptance.abridged and len(suspects):
                suspects = suspects.where(~self._clears(acceptance, suspects))
        return suspects

    def _narrow(self, case: Example, remaining: Candidates) -> None:
        if case.abridged and len(remaining) <= 2:
            case.suspects, case.abridged = self.language.suspects(case.chosen, whole=True), False
            remaining = self._uncleared(case.suspects)
        case.remaining = remaining
        verdict = _verdict(remaining)
        if verdict != case.verdict:
            case.verdict = verdict
            rule = verdict and self.language.rule(*verdict)
            case.lesson = Lesson(rule, True, self.evidence(case)) if rule else None

    def evidence(self, case: Example) -> tuple[Answer, ...]:
        """A rejection, and few acceptances that clear all its suspects but the remaining ones."""
        left = case.suspects.where(~np.isin(case.suspects.unknowns, case.remaining.unknowns))
        covers = [self._clears(other, left) for other in self.acceptances] if len(left) else []
        answers, needed = [case.answer], np.ones(len(left), dtype=bool)
        while needed.any():
            best = int(np.argmax([(cover & needed).sum() for cover in covers]))
            answers.append(self.acceptances[best].answer)
            needed &= ~covers[best]
        return tuple(answers)

    def open_suspects(self, chosen: Ints) -> Candidates:
        suspects = self.language.suspects(chosen)
        return suspects.where(~self.cleared.cover(suspects))

    def dooming(self, suspects: Candidates) -> Example | None:
        """A rejection whose culprit, whichever it is, would reject these suspects too."""
        cases = [case for case in self.rejections if len(case.remaining) and not case.abridged]
        if not cases:
            return None
        unknowns = np.concatenate([case.remaining.unknowns for case in cases])
        levels = np.concatenate([case.remaining.levels for case in cases])
        starts = np.cumsum([0, *(len(case.remaining) for case in cases[:-1])])
        doomed = np.logical_and.reduceat(suspects.levels_of(unknowns) <= levels, starts)
        return cases[int(doomed.argmax())] if doomed.any() else None

    def holds_rejection(self, members: frozenset[int]) -> bool:
        """Whether these placements include all of a rejected schedule."""
        return any(case.members and case.members <= members for case in self.rejections)

    def _is_doomed(self, chosen: Ints) -> bool:
        members = frozenset(chosen.tolist())
        return self.holds_rejection(members) or bool(self.dooming(self.language.suspects(chosen)))

    def predict(self, chosen: Ints) -> bool | None:
        """The answer, if earlier answers decide it."""
        if self._is_doomed(chosen):
            return False
        if len(self._uncleared(self.language.suspects(chosen))):
            return None
        if frozenset(chosen.tolist()) in self.asked or not self.language.is_abridged(chosen):
            return True
        return None if len(self._uncleared(self.language.suspects(chosen, whole=True))) else True

    def core(self, doomed: Ints) -> Ints:
        """A minimal part of placements that are sure to be rejected, which is sure to be too."""
        core = self.table.in_time_order(doomed)
        for placement in core.tolist():
            rest = core[core != placement]
            if self._is_doomed(rest):
                core = rest
        return core

    def rule_out(self, chosen: Ints) -> None:
        """Forbid placements that are sure to be rejected, though no one rule can be blamed."""
        chosen = self.core(chosen)
        case = self.dooming(self.language.suspects(chosen))
        schedule = self.table.decode(chosen)
        # Doomed with no such case, the core is itself a rejected schedule.
        evidence = self.evidence(case) if case else (Answer(schedule, False),)
        self._dead_ends.append(Lesson(Forbid(schedule), True, evidence))

    def unexplained(self) -> list[Example]:
        """Rejections with no suspect left, which contradict the language; the smallest only."""
        cases = [case for case in self.rejections if not len(case.remaining)]
        return [
            case
            for case in cases
            if not any(frozenset() < other.members < case.members for other in cases)
        ]

    def lessons(self) -> tuple[Lesson, ...]:
        """The strongest rules that the answers give. After a contradiction they are guesses."""
        strongest: dict[int, tuple[int, Lesson]] = {}
        for case in self.rejections:
            if case.verdict and case.lesson:
                unknown, level = case.verdict
                if unknown not in strongest or level > strongest[unknown][0]:
                    strongest[unknown] = level, case.lesson
        found = [lesson for _, (_, lesson) in sorted(strongest.items())]
        shared = [lesson.rule for lesson in found if isinstance(lesson.rule, Cap | AngleSep)]
        found = [one for one in found if not any(_outdoes(rule, one.rule) for rule in shared)]
        found += self._dead_ends
        unexplained = self.unexplained()
        if not unexplained:
            return tuple(found)
        return (
            *(replace(lesson, proven=False) for lesson in found),
            *(
                Lesson(Forbid(c.answer.schedule), False, (c.answer,))
                for c in unexplained
                if c.members
            ),
        )


def _verdict(remaining: Candidates) -> tuple[int, int] | None:
    """An unknown and a level such that the rule which they make holds whoever is guilty."""
    if len(remaining) > 2:
        return None
    suspects = list(zip(remaining.unknowns.tolist(), remaining.levels.tolist(), strict=True))
    if len(suspects) < 2:
        return suspects[0] if suspects else None
    # A cap with limit 1 separates every pair, so it implies the other suspect's rule.
    for (cap, width), (unknown, level) in (suspects, suspects[::-1]):
        design, kind, key = unpack(unknown)
        if unpack(cap) == (design, Kind.CAP, 1):
            if kind is Kind.PAIR:
                return unknown, min(level, width)
            if kind is Kind.ANGLE:
                return unknown - key + min(key, width), level
    return None


def _outdoes(rule: Rule, other: Rule) -> bool:
    if rule is other or rule.satellite_names() != other.satellite_names():
        return False
    if isinstance(rule, Cap) and isinstance(other, Cap):
        return rule.limit <= other.limit and rule.width >= other.width
    if isinstance(rule, AngleSep) and isinstance(other, AngleSep):
        return rule.gap >= other.gap and rule.angle <= other.angle
    return False
