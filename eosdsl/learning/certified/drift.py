"""An earlier journal as a guide: its answers choose the questions and prove nothing."""

from eosdsl.learning.certified.inquiry import Inquiry, proof_of
from eosdsl.learning.certified.knowledge import Knowledge
from eosdsl.learning.certified.tally import Tally
from eosdsl.learning.events import Drift, Steps
from eosdsl.model.rules import Rule

_MOST_SURPRISES = 5  # old rejections that pass now; more means that a widely shared rule has moved


def recollect(inquiry: Inquiry) -> Knowledge | None:
    """What the earlier journal knew, if there is one."""
    if not inquiry.setting.prior:
        return None
    return Knowledge(inquiry.knowledge.language, Tally(0, inquiry.setting.prior).believed())


def retrace(inquiry: Inquiry, old: Knowledge) -> Steps[bool]:
    """Ask the questions of the old proof again. If nothing has changed, they prove it anew.

    Returns whether the old answers are still a good guide.
    """
    surprises: list[bool] = []
    accepted = (case.chosen for case in old.acceptances)
    best = max([inquiry.best[:0], *accepted], key=inquiry.rank)
    for answer in proof_of(old, best):
        chosen = inquiry.table.encode(answer.schedule)
        improves = answer.accepted and inquiry.rank(chosen) > inquiry.rank(inquiry.best)
        prediction = inquiry.knowledge.predict(chosen)
        if prediction is None or (prediction and improves):
            passed = yield from inquiry.ask(chosen, "main" if improves else "partial")
            yield drift(inquiry.knowledge, old)
            if not answer.accepted:
                surprises.append(passed)
            if sum(surprises) >= max(_MOST_SURPRISES, len(surprises) / 4):
                return False
    return True


def drift(new: Knowledge, old: Knowledge) -> Drift:
    return Drift(tightened=_denied(new, old), loosened=_denied(old, new))


def _denied(knowledge: Knowledge, other: Knowledge) -> tuple[Rule, ...]:
    """The lessons of the one that a schedule accepted by the other breaks."""
    instance, rules = knowledge.table.instance, [lesson.rule for lesson in knowledge.lessons()]
    broken = {
        rule for case in other.acceptances for rule in instance.broken(case.answer.schedule, rules)
    }
    return tuple(rule for rule in rules if rule in broken)
