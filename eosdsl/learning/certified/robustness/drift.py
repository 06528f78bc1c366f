"""An earlier journal as a guide: its answers choose the questions and prove nothing."""

from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.learning.certified.params import ROBUSTNESS
from eosdsl.learning.certified.query_log import QueryLog, proof_of
from eosdsl.learning.certified.votes import Votes
from eosdsl.learning.events import Drift, Steps
from eosdsl.model.rules import Rule


def earlier_space(log: QueryLog) -> VersionSpace | None:
    """What the earlier journal knew, if there is one."""
    if not log.setting.prior:
        return None
    return VersionSpace(log.space.language, Votes(0, log.setting.prior).believed())


def repeat_proof(log: QueryLog, old: VersionSpace) -> Steps[bool]:
    """Ask the questions of the old proof again. If nothing has changed, they prove it anew.

    Returns whether the old answers are still a good guide.
    """
    surprises: list[bool] = []
    for answer in proof_of(old, log.best_of(old)):
        chosen = log.table.encode(answer.schedule)
        improves = answer.accepted and log.rank(chosen) > log.rank(log.best)
        prediction = log.space.predict(chosen)
        if prediction is None or (prediction and improves):
            passed = yield from log.ask(chosen, "main" if improves else "partial")
            yield drift(log.space, old)
            if not answer.accepted:
                surprises.append(passed)
            if sum(surprises) >= max(ROBUSTNESS.most_surprises, len(surprises) / 4):
                return False
    return True


def drift(new: VersionSpace, old: VersionSpace) -> Drift:
    """The rules that have changed between an earlier journal and this run."""
    return Drift(tightened=_denied(new, old), loosened=_denied(old, new))


def _denied(space: VersionSpace, other: VersionSpace) -> tuple[Rule, ...]:
    """The lessons of the one that a schedule accepted by the other breaks."""
    instance, rules = space.language.instance, [lesson.rule for lesson in space.lessons()]
    broken = {
        rule for one in other.acceptances for rule in instance.broken(one.answer.schedule, rules)
    }
    return tuple(rule for rule in rules if rule in broken)
