"""What answers of another day prove today: rules on slews, and measures that are not the oracle's.

Whatever belongs to a time or a task stays behind.
"""

from collections.abc import Iterable
from dataclasses import replace

from eosdsl.learning.certified.inference.family import Family
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.events import Lesson
from eosdsl.learning.experience import Experience
from eosdsl.model.arrays import Placements
from eosdsl.model.instance import Instance
from eosdsl.model.rules import AngleGap, CapTemplate, QualifiedGap, Rule


def is_for_all_slews(rule: Rule) -> bool:
    """Whether it goes by angle alone, whatever the tasks and the slots."""
    match rule.forms():
        case [AngleGap()] | [QualifiedGap((), _, (_, *_), None)]:
            return True
    return False


class Carried:
    """`lessons` have no evidence of today's, and `experience` holds the answers that they need.

    `unfit` counts the journals whose answers contradict the language, and so prove nothing.
    `trials` keeps the pairs of today's on which the audit may try each rule.
    """

    def __init__(self, today: Instance, experience: Iterable[Experience]) -> None:
        spaces = [VersionSpace(Language(one.instance), one.answers) for one in experience]
        self.spaces = [space for space in spaces if not space.unexplained()]
        self.unfit = len(spaces) - len(self.spaces)
        self._dropped = {_name(family) for space in self.spaces for family in space.dropped}
        self.experience: tuple[Experience, ...] = ()
        self.lessons: tuple[Lesson, ...] = ()
        self.trials: dict[Rule, Placements] = {}
        for space in self.spaces:
            own = [one for one in space.lessons() if is_for_all_slews(one.rule)]
            own = own if _gaps_carry_over(space.language.instance, today) else []
            evidence = [*(lesson.evidence for lesson in own), *space.dropped.values()]
            answers = tuple(dict.fromkeys(answer for some in evidence for answer in some))
            self.experience += (Experience(space.language.instance, answers),) * bool(answers)
            self.lessons += tuple(replace(lesson, evidence=()) for lesson in own)

    def dropped_in(self, language: Language) -> list[Family]:
        return [one for one in language.families if one.rivals and _name(one) in self._dropped]

    def is_denied_by(self, today: VersionSpace) -> bool:
        """Whether one day accepted a slew that the other proves too wide."""
        if not self.spaces:
            return False
        rules = [lesson.rule for lesson in self.lessons]
        new = [lesson.rule for lesson in today.lessons() if is_for_all_slews(lesson.rule)]
        live = {family.rivals for family in today.live_families()}
        has_no_measure = any(family.rivals not in live for family in today.dropped)
        return (
            has_no_measure or _breaks(today, rules) or any(_breaks(one, new) for one in self.spaces)
        )


def _gaps_carry_over(past: Instance, today: Instance) -> bool:
    """Not where an old gap may include time that today's durations count as well.

    That is the time of an image that had no duration, or a part of a cap with limit 1.
    """
    if today.durations.any() and not past.durations.all():
        return False
    has_caps = any(isinstance(one, CapTemplate) for one in past.assumed_language)
    return not has_caps or today.durations.max(initial=0) <= past.durations.max(initial=0)


def _name(family: Family) -> object:
    return family.design.on, tuple(family.templates)


def _breaks(space: VersionSpace, rules: list[Rule]) -> bool:
    obeys = space.language.instance.obeys
    return bool(rules) and not all(obeys(one.answer.schedule, rules) for one in space.acceptances)
