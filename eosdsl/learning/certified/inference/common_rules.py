"""Rules that hold whichever of several candidates does, and which rules make others needless."""

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.events import Lesson
from eosdsl.model.angles import to_degrees
from eosdsl.model.instance import Instance
from eosdsl.model.rules import QualifiedGap, QualifiedSep, Quota, Rule, Sep
from eosdsl.model.scalars import ANY
from eosdsl.model.schedule import Schedule
from eosdsl.model.window import Span

_MOST_CANDIDATES = 12  # more have so little in common that it would bar nothing


def common_separation(language: Language, candidates: Candidates) -> Rule | None:
    """It bars the pairs that break all of these candidates, so it is true if any one is."""
    if not 0 < len(candidates) <= _MOST_CANDIDATES:
        return None
    families = list(map(language.family_of, candidates.unknowns.tolist()))
    barred = [own.pairs_barred(candidates.where(slice(n, n + 1))) for n, own in enumerate(families)]
    forms = list(filter(None, barred))
    design = min((family.design for family in families), key=lambda design: len(design.lanes))
    if len(forms) < len(barred) or any({*design.lanes} - {*one.design.lanes} for one in families):
        return None
    tasks = list(dict.fromkeys(name for form in forms for name in form.tasks))
    stretches = {form.during for form in forms if form.during}
    # The widest angle of each measure comes last, and so stays.
    angles = dict(sorted(angle for form in forms for angle in form.angles))
    if len(tasks) > 2 or len(stretches) > 1:
        return None
    first, second = tasks[0] if tasks else ANY, tasks[1] if tasks[1:] else ANY
    gap, during = min(form.slots for form in forms), Span(*stretches.pop()) if stretches else None
    if not angles and during is None:
        return Sep(first, second, gap, design.on)
    degrees = tuple((measure, to_degrees(angle)) for measure, angle in angles.items())
    return QualifiedSep(first, second, gap, degrees, during, design.on)


class Strongest:
    """The lessons that no other implies. It is asked after every answer, so it keeps its work."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._seen: set[Rule] = set()
        self._kept: list[Rule] = []
        self._barred: dict[Schedule, bool] = {}

    def of(self, lessons: list[Lesson]) -> list[Lesson]:
        by_rule = {lesson.rule: lesson for lesson in reversed(lessons)}
        new = [rule for rule in reversed(by_rule) if rule not in self._seen]
        self._keep(new)
        if not by_rule.keys() >= {*self._kept}:  # a lesson was lost, and none took its place
            self._seen, self._kept, self._barred = set(), [], {}
            self._keep(list(reversed(by_rule)))
        return [by_rule[rule] for rule in self._kept]

    def _keep(self, rules: list[Rule]) -> None:
        self._seen.update(rules)
        for rule in rules:
            if not any(implies(one, rule) for one in self._kept):
                self._kept = [*(one for one in self._kept if not implies(rule, one)), rule]
        for schedule in [one for one, is_barred in self._barred.items() if rules and not is_barred]:
            self._barred[schedule] = not self._instance.obeys(schedule, rules)

    def bars(self, schedule: Schedule) -> bool:
        """Whether the latest lessons do."""
        if schedule not in self._barred:
            self._barred[schedule] = not self._instance.obeys(schedule, self._kept)
        return self._barred[schedule]


def implies(rule: Rule, other: Rule) -> bool:
    """True only if the rule bars all that the other does."""
    own, theirs = rule.satellite_names(), other.satellite_names()
    if own and not (theirs and set(theirs) <= set(own)):
        return False
    if rule == other:
        return True
    if isinstance(rule, Quota) and isinstance(other, Quota):
        ends = other.slots.up_to(0)
        pairs = zip(rule.lasting, other.lasting or (0,) * len(rule.lasting), strict=False)
        is_stricter = rule.limit <= other.limit and all(mine <= longer for mine, longer in pairs)
        return is_stricter and ends[0] in rule.slots and ends[-1] in rule.slots
    match rule.forms(), other.forms():
        case [QualifiedGap() as mine], [QualifiedGap() as narrower]:
            return mine.implies(narrower)
    return False
