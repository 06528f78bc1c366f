"""The rules that the answers still allow, and those that they prove.

An acceptance refutes all its candidates. A rejection says that one of its candidates holds, and
once the others are refuted that one is proven. Every such rule is proven in `_narrow`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain

import numpy as np

from eosdsl.learning.certified.inference.candidates import NONE, Candidates, family_numbers, present
from eosdsl.learning.certified.inference.common_rules import Strongest, common_separation
from eosdsl.learning.certified.inference.family import Family
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.events import Lesson
from eosdsl.model.arrays import Bools, Ints, Placements
from eosdsl.model.rules import Forbid, Rule
from eosdsl.oracles.answer import Answer


@dataclass
class Example:
    """An answer with all its candidates and, for a rejection, those `remaining` unrefuted.

    It lacks candidates in the `abridged` families, such as its far pairs. Those families say what
    an acceptance refutes, and nothing is concluded from a rejection until it has been made whole.
    """

    answer: Answer
    chosen: Placements
    members: frozenset[int]
    candidates: Candidates
    abridged: frozenset[Family]
    remaining: Candidates = NONE
    proven: tuple[int, int] | None = None  # an unknown, and a level that it surely exceeds
    lesson: Lesson | None = None


class VersionSpace:
    """`refuted` holds each unknown at the lowest level that an acceptance had.

    `dropped` holds each rival family that the oracle cannot go by, with the answers that show it.
    A space that only serves guesses need not spend time on lessons.
    """

    def __init__(
        self,
        language: Language,
        answers: Iterable[Answer] = (),
        keeps_lessons: bool = True,
        dropped: Iterable[Family] = (),
    ) -> None:
        self.language, self._keeps_lessons = language, keeps_lessons
        self.table = language.instance.table
        self.refuted = NONE
        self.answers: list[Answer] = []
        self.acceptances: list[Example] = []
        self.rejections: list[Example] = []
        self.asked: dict[frozenset[int], int] = {}  # each question, with its number
        self.audits_passed = 0  # the latest answers, as far as they were foretold
        self.dropped: dict[Family, tuple[Answer, ...]] = dict.fromkeys(dropped, ())
        self._nogoods: list[Lesson] = []
        self._strongest = Strongest(language.instance)
        self._merged = lru_cache(1)(_merged)  # keyed on the candidates, which never change
        for answer in answers:
            self.add(answer)

    def add(self, answer: Answer) -> None:
        example = self._example(answer, self.table.encode(answer.schedule))
        self.answers.append(answer)
        self.asked.setdefault(example.members, len(self.asked) + 1)
        self.audits_passed = self.audits_passed + 1 if self._is_audit(example) else 0
        if answer.accepted:
            self.acceptances.append(example)
            self.refuted = Candidates.lowest(self.refuted, example.candidates)
            for rejection in self.rejections:
                refuted = self._refutes(example, rejection.remaining)
                if refuted.any():
                    self._narrow(rejection, rejection.remaining.where(~refuted))
        else:
            self.rejections.append(example)
            self._narrow(example, self.unrefuted(example.candidates))
        while self._drop_a_rival():
            pass

    def _example(self, answer: Answer, chosen: Placements) -> Example:
        members, language = frozenset(chosen.tolist()), self.language
        candidates, abridged = language.candidates(chosen), language.abridged(chosen)
        return Example(answer, chosen, members, candidates, abridged)

    def _narrow(self, rejection: Example, remaining: Candidates) -> None:
        """Leave a rejection these candidates, and take the rule that they prove, if any."""
        if rejection.abridged and (len(remaining) <= 2 or self.language.is_wide):
            rejection.abridged = frozenset()
            remaining = self.unrefuted(self.language.candidates(rejection.chosen, whole=True))
        rejection.remaining, rejection.proven = remaining, self._proven_by(remaining)
        rule = self._rule_of(rejection) if self._keeps_lessons else None
        if rule != (rejection.lesson and rejection.lesson.rule):
            rejection.lesson = Lesson(rule, True, self.evidence(rejection)) if rule else None

    def _rule_of(self, rejection: Example) -> Rule | None:
        language, remaining = self.language, rejection.remaining
        if rejection.proven:
            return language.rule(*rejection.proven)
        if len(remaining) == 1:
            return language.family_of(int(remaining.unknowns[0])).rule_of(remaining)
        if language.is_open and rejection.members:
            return Forbid(rejection.answer.schedule)
        return common_separation(language, remaining) if language.is_wide else None

    def _drop_a_rival(self) -> bool:
        """If only other rivals can explain a rejection, the oracle does not go by this one."""
        contested = [one for one in self.live_families() if one.rivals is not None]
        for rejection in self.rejections if contested[1:] else ():
            numbers = present(family_numbers(rejection.remaining.unknowns))
            groups = {self.language.families[number].rivals for number in numbers}
            for family in contested:
                if groups == {family.rivals} and family.number not in numbers:
                    self.dropped[family] = self.evidence(rejection)
                    for one in self.rejections:
                        self._narrow(one, self._live(one.remaining))
                    return True
        return False

    def live_families(self) -> list[Family]:
        return [family for family in self.language.families if family not in self.dropped]

    def _live(self, candidates: Candidates) -> Candidates:
        if not self.dropped:
            return candidates
        dropped = [family.number for family in self.dropped]
        return candidates.where(~np.isin(family_numbers(candidates.unknowns), dropped))

    def _proven_by(self, remaining: Candidates) -> tuple[int, int] | None:
        """An unknown and a level whose rule is true, whichever of these candidates holds."""
        if len(remaining) > 2:
            return None
        if not all(self.language.family_of(one).has_levels for one in remaining.unknowns.tolist()):
            return None
        both = list(zip(remaining.unknowns.tolist(), remaining.levels.tolist(), strict=True))
        if len(both) < 2:
            return both[0] if both else None
        # Of cap(1, 5) and sep(A, B, 3) one holds. Either keeps A and B 3 apart, so that is proven.
        for (other, gap), (unknown, level) in (both, both[::-1]):
            family = self.language.family_of(unknown)
            is_spacing = other == self.language.spacings(np.asarray(unknown))
            if is_spacing and (weaker := family.weakened_to(gap, unknown - family.start, level)):
                return family.start + weaker[0], weaker[1]
        return None

    def _refutes(self, acceptance: Example, candidates: Candidates) -> Bools:
        own = acceptance.chosen, acceptance.candidates, acceptance.abridged
        return self._breaks(*own, candidates)

    def _breaks(
        self,
        chosen: Placements,
        own: Candidates,
        abridged: frozenset[Family],
        candidates: Candidates,
    ) -> Bools:
        """Which of the sorted candidates these placements break, whose `own` are given."""
        broken = own.cover(candidates)
        for family, part in self._by_family(candidates) if abridged else ():
            if family in abridged:
                broken[part] |= family.refuted_by(chosen, candidates.where(part))
        return broken

    def _by_family(self, candidates: Candidates) -> Iterator[tuple[Family, slice]]:
        """Each family that has some of these sorted candidates, and where they lie."""
        counts, start = np.bincount(family_numbers(candidates.unknowns)).tolist(), 0
        for family, count in zip(self.language.families, counts, strict=False):
            if count:
                yield family, slice(start, start + count)
            start += count

    def unrefuted(self, candidates: Candidates) -> Candidates:
        candidates, parts = self._live(candidates.where(~self.refuted.cover(candidates))), []
        for family, part in self._by_family(candidates):
            left = candidates.where(part)
            for acceptance in reversed(self.acceptances):
                if family in acceptance.abridged and len(left):
                    left = left.where(~family.refuted_by(acceptance.chosen, left))
            parts.append(left)
        return Candidates.joined(*parts)

    def evidence(self, rejection: Example) -> tuple[Answer, ...]:
        """A rejection, and few acceptances that refute all but its remaining candidates."""
        candidates = self._live(self.language.candidates(rejection.chosen, not rejection.abridged))
        left = candidates.where(~np.isin(candidates.unknowns, rejection.remaining.unknowns))
        covers = [self._refutes(other, left) for other in self.acceptances] if len(left) else []
        answers, needed = [rejection.answer], np.ones(len(left), dtype=bool)
        while needed.any():
            best = int(np.argmax([(cover & needed).sum() for cover in covers]))
            answers.append(self.acceptances[best].answer)
            needed &= ~covers[best]
        if self.language.is_open:
            answers += [one.answer for one in self.acceptances if rejection.members <= one.members]
        return tuple(dict.fromkeys(chain(answers, *self.dropped.values())))

    def strongest(self) -> list[tuple[Family, Lesson]]:
        """The proven rules that no other implies, each with its family."""
        highest: dict[int, tuple[int, Lesson]] = {}
        for rejection in self.rejections:
            if rejection.proven and rejection.lesson:
                unknown, level = rejection.proven
                if unknown not in highest or level > highest[unknown][0]:
                    highest[unknown] = level, rejection.lesson
        by_family: dict[Family, dict[tuple[int, int], Lesson]] = {}
        for unknown, (level, lesson) in sorted(highest.items()):
            family = self.language.family_of(unknown)
            by_family.setdefault(family, {})[unknown - family.start, level] = lesson
        return [
            (family, lesson)
            for family, own in by_family.items()
            for one, lesson in own.items()
            if not (family.is_shared and any(family.implies(*o, *one) for o in own if o != one))
        ]

    def lessons(self) -> tuple[Lesson, ...]:
        """All that the answers give. After a contradiction they are guesses."""
        found = (*(one for _, one in self.strongest()), *self._other_lessons(), *self._nogoods)
        unexplained = [one.answer for one in self.unexplained()]
        if not unexplained:
            return found
        return (
            *(replace(lesson, proven=False) for lesson in found),
            *(Lesson(Forbid(one.schedule), False, (one,)) for one in unexplained if one.schedule),
        )

    def _other_lessons(self) -> list[Lesson]:
        """Those that no level describes, less any that another implies."""
        rejections = [one for one in self.rejections if not one.proven]
        if self.language.is_open:
            return list(dict.fromkeys(one.lesson for one in _smallest(rejections) if one.lesson))
        lessons = self._strongest.of([one.lesson for one in rejections if one.lesson])
        # A tolerance keeps a pair's rule from barring the pair itself.
        pairs = [one.answer for one in rejections if 0 < len(one.members) <= 2]
        for answer in dict.fromkeys(pairs) if self.language.is_wide else ():
            if not self._strongest.bars(answer.schedule):
                lessons.append(Lesson(Forbid(answer.schedule), True, (answer,)))
        return lessons

    def unexplained(self) -> list[Example]:
        """Rejections with no candidate left, which contradict the language; the smallest only."""
        empty = [one for one in self.rejections if not len(one.remaining)]
        if self.language.is_open:
            empty = [one for one in empty if not one.members or self._was_accepted(one.members)]
        return _smallest(empty)

    def _was_accepted(self, members: frozenset[int]) -> bool:
        return any(members <= one.members for one in self.acceptances)

    def least_gap(self) -> int:
        """Between neighbours in any acceptance; more than the horizon if there are none."""
        gaps = [self.table.clearance(one.chosen[:-1], one.chosen[1:]) for one in self.acceptances]
        return int(np.concatenate([[self.table.stride], *gaps]).min())

    def open_candidates(self, chosen: Placements) -> Candidates:
        """Those of these placements that are not refuted, as far as near pairs show."""
        candidates = self.language.candidates(chosen)
        return candidates.where(~self.refuted.cover(candidates))

    def predict(self, chosen: Placements) -> bool | None:
        """The answer, if earlier answers decide it."""
        return False if self._must_fail(chosen) else self.is_cleared(chosen) or None

    def is_cleared(self, chosen: Placements) -> bool:
        """Whether the acceptances leave these placements no reason to fail."""
        if self.language.is_wide and (
            not len(chosen) or self._was_accepted(frozenset(chosen.tolist()))
        ):
            return True
        if self.language.is_open or len(self.unrefuted(self.language.candidates(chosen))):
            return False
        if frozenset(chosen.tolist()) in self.asked or not self.language.abridged(chosen):
            return True
        return not len(self.unrefuted(self.language.candidates(chosen, whole=True)))

    def deciding_rejection(self, chosen: Placements) -> Example | None:
        """A rejection whose cause, whichever candidate that is, rejects these placements too."""
        whole = [one for one in self.rejections if len(one.remaining) and not one.abridged]
        if not whole:
            return None
        causes, owners = self._merged(*(one.remaining for one in whole))
        # They break a candidate just if their acceptance would refute it.
        own, abridged = self.language.candidates(chosen), self.language.abridged(chosen)
        is_kept = ~self._breaks(chosen, own, abridged, causes)
        kept = np.bincount(owners[is_kept], minlength=len(whole))
        return None if kept.all() else whole[kept.argmin()]

    def contains_rejection(self, members: frozenset[int]) -> bool:
        """Whether these placements include all of a rejected schedule."""
        return any(one.members and one.members <= members for one in self.rejections)

    def _must_fail(self, chosen: Placements) -> bool:
        members = frozenset(chosen.tolist())
        return self.contains_rejection(members) or bool(self.deciding_rejection(chosen))

    def core(self, failing: Placements) -> Placements:
        """A minimal part of placements that are sure to be rejected, which is sure to be too."""
        core = self.table.in_time_order(failing)
        for placement in core.tolist():
            rest = core[core != placement]
            if self._must_fail(rest):
                core = rest
        return core

    def rule_out(self, failing: Placements) -> None:
        """Forbid placements that are sure to be rejected, though no one rule is proven."""
        core = self.core(failing)
        rejection, schedule = self.deciding_rejection(core), self.table.decode(core)
        # With no such rejection, the core is itself a rejected schedule.
        evidence = self.evidence(rejection) if rejection else (Answer(schedule, False),)
        self._nogoods.append(Lesson(Forbid(schedule), True, evidence))

    def _is_audit(self, new: Example) -> bool:
        """Whether the answer was foretold, and was not asked for the schedule's own sake."""
        if not new.answer.accepted:
            return self._must_fail(new.chosen)
        shortens = any(new.members < other.members for other in self.rejections if other.lesson)
        return shortens and self.language.goes_by_rolls and not len(self.unrefuted(new.candidates))


def _merged(*parts: Candidates) -> tuple[Candidates, Ints]:
    """All their candidates in sorted order, and the number of the part that each is from."""
    joined, owners = Candidates.joined(*parts), np.arange(len(parts)).repeat(list(map(len, parts)))
    order = np.argsort(joined.unknowns, kind="stable")
    return joined.where(order), owners[order]


def _smallest(examples: list[Example]) -> list[Example]:
    """Those that hold no other."""
    return [
        one
        for one in examples
        if not any(frozenset() < other.members < one.members for other in examples)
    ]
