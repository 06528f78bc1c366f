"""An earlier journal as a guide: its answers choose the questions and prove nothing."""

from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.query_log import QueryLog, proof_of
from eosdsl.learning.certified.votes import Votes
from eosdsl.learning.events import Drift, Steps
from eosdsl.model.rules import Rule

_MOST_SURPRISES = 5  # old rejections that pass now; more means that a widely shared rule has moved


def recollect(log: QueryLog) -> VersionSpace | None:
    """What the earlier journal knew, if there is one."""
    if not log.setting.prior:
        return None
    return VersionSpace(log.space.language, Votes(0, log.setting.prior).believed())


def retrace(log: QueryLog, old: VersionSpace) -> Steps[bool]:
    """Ask the questions of the old proof again. If nothing has changed, they prove it anew.

    Returns whether the old answers are still a good guide.
    """
    surprises: list[bool] = []
    accepted = (case.chosen for case in old.acceptances)
    best = max([log.best[:0], *accepted], key=log.rank)
    for answer in proof_of(old, best):
        chosen = log.table.encode(answer.schedule)
        improves = answer.accepted and log.rank(chosen) > log.rank(log.best)
        prediction = log.space.predict(chosen)
        if prediction is None or (prediction and improves):
            passed = yield from log.ask(chosen, "main" if improves else "partial")
            yield drift(log.space, old)
            if not answer.accepted:
                surprises.append(passed)
            if sum(surprises) >= max(_MOST_SURPRISES, len(surprises) / 4):
                return False
    return True


def drift(new: VersionSpace, old: VersionSpace) -> Drift:
    return Drift(tightened=_denied(new, old), loosened=_denied(old, new))


def _denied(space: VersionSpace, other: VersionSpace) -> tuple[Rule, ...]:
    """The lessons of the one that a schedule accepted by the other breaks."""
    instance, rules = space.language.instance, [lesson.rule for lesson in space.lessons()]
    broken = {
        rule for case in other.acceptances for rule in instance.broken(case.answer.schedule, rules)
    }
    return tuple(rule for rule in rules if rule in broken)
