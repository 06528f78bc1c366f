"""Rules that hold whichever of several candidates does, and which rules make others needless."""

from eosdsl.learning.certified.inference.candidates import Candidates
from eosdsl.learning.certified.inference.language import Language
from eosdsl.model.angles import to_degrees
from eosdsl.model.rules import QualifiedGap, QualifiedSep, Quota, Rule, Sep
from eosdsl.model.scalars import ANY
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


def implies(rule: Rule, other: Rule) -> bool:
    """True only if the rule bars all that the other does."""
    own, theirs = rule.satellite_names(), other.satellite_names()
    if own and not (theirs and set(theirs) <= set(own)):
        return False
    if isinstance(rule, Quota) and isinstance(other, Quota):
        ends = other.slots.up_to(0)
        pairs = zip(rule.lasting, other.lasting or (0,) * len(rule.lasting), strict=False)
        is_stricter = rule.limit <= other.limit and all(mine <= longer for mine, longer in pairs)
        return is_stricter and ends[0] in rule.slots and ends[-1] in rule.slots
    match rule.forms(), other.forms():
        case [QualifiedGap() as mine], [QualifiedGap() as narrower]:
            return mine.implies(narrower)
    return False
