"""What the answers of another day prove about today: slews, and how their angles are measured."""

from collections.abc import Iterable
from dataclasses import replace

from eosdsl.errors import CertificateError, InputError
from eosdsl.learning.events import Lesson
from eosdsl.learning.experience import Experience, for_any_day
from eosdsl.learning.proofs.checker import (
    Explanations,
    Measures,
    explanations,
    follows,
    is_implied,
    possible_measures,
)
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import AngleSep, QualifiedSep, Rule, SepTemplate
from eosdsl.oracles.answer import Answer


class CarriedOver:
    """Raises CertificateError unless each experience may speak for this instance.

    `measures` holds those that the experience leaves to each design.
    """

    def __init__(self, instance: Instance, experience: Iterable[Experience]) -> None:
        self._instance = instance
        self._explained: list[Explanations] = []
        self.measures: Measures = {}
        for number, one in enumerate(experience, 1):
            try:
                self._add(one)
            except InputError as error:
                raise CertificateError(f"experience {number} is unfit: {error.cause}") from None

    def proves(self, lesson: Lesson) -> bool:
        """Whether the rule follows from its evidence, or with none from one experience alone."""
        if lesson.evidence:
            return follows(self._instance, lesson.rule, lesson.evidence, self.measures)
        # Implication is judged on today's tasks, which may last longer than that day's.
        return _is_about_any_slew(lesson.rule) and any(
            is_implied(self._instance, lesson.rule, left) for left in self._explained
        )

    def check_unrefuted(self, lessons: Iterable[Lesson], answers: Iterable[Answer]) -> None:
        """A yes to what a carried rule forbids shows that the spacecraft is not the same."""
        rules = [lesson.rule for lesson in lessons if not lesson.evidence]
        for schedule, accepted in answers if rules else ():
            for rule in self._instance.broken(schedule, rules) if accepted else ():
                raise CertificateError(f"the accepted {schedule} breaks the carried rule {rule}")

    def _add(self, experience: Experience) -> None:
        then = replace(experience.instance)  # a language may have been put in unchecked
        _check_same_meaning(then, self._instance)
        for schedule, _ in experience.answers:
            # Otherwise the known rule could be the cause of a rejection.
            if not then.obeys(then.schedule(schedule), then.prohibitions):
                raise InputError(f"its query {schedule} breaks a known rule")
        left = explanations(then, experience.answers)
        for schedule, causes in left.items():
            if not causes:
                raise InputError(f"no rule of the language explains its no to {schedule}")
        self._explained.append(left)
        for choice, measures in possible_measures(left).items():
            self.measures[choice] = self.measures.get(choice, measures) & measures
            if not self.measures[choice]:
                raise InputError("it agrees with the earlier ones on no measure of angle")


def _is_about_any_slew(rule: Rule) -> bool:
    if isinstance(rule, QualifiedSep):
        return not rule.task_names() and rule.during is None
    return isinstance(rule, AngleSep)


def _check_same_meaning(then: Instance, today: Instance) -> None:
    """A gap, an `on` and an angle must each mean the same in both."""
    if then.slot_seconds != today.slot_seconds:
        raise InputError("its slots have another length")
    old, new = ([(s.name, s.design) for s in one.satellites] for one in (then, today))
    if old != new:
        raise InputError("it has other satellites or designs")
    for template in for_any_day(today.assumed_language):
        if template not in then.assumed_language:
            raise InputError(f"its language lacks {template}")
        if not (isinstance(template, SepTemplate) and template.by_angle):
            continue
        if PITCH in template.measures and _has_pitch(then) != _has_pitch(today):
            raise InputError("just one of the two instances has pitches")


def _has_pitch(instance: Instance) -> bool:
    return any(access.pitch for task in instance.tasks for access in task.accesses)
