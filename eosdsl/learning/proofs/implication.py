"""Does one rule imply another? A no may be wrong, but never a yes."""

from collections.abc import Sequence
from decimal import Decimal

from eosdsl.model.instance import Instance
from eosdsl.model.pointing import PITCH
from eosdsl.model.rules import AngleSep, Cap, Forbid, QualifiedSep, Quota, Refusal, Rule, Sep
from eosdsl.model.scalars import ANY
from eosdsl.model.window import Span


def implies(instance: Instance, cause: Rule, rule: Rule) -> bool:
    """Whether every schedule that breaks the rule breaks the cause too."""
    if isinstance(rule, Forbid):
        return not instance.obeys(rule.places, [cause])
    covered = set(cause.satellite_names() or instance.lanes)
    if not covered >= set(rule.satellite_names() or instance.lanes):
        return False
    match cause, rule:
        case Cap(limit, width), Cap():
            return limit <= rule.limit and width >= rule.width
        case Cap(limit, width), Quota():
            return limit <= rule.limit and width >= len(rule.slots.up_to(0))
        case Quota(), Quota():
            return _breaks_quota(
                instance, cause, rule.slots, rule.lasting or [0] * (rule.limit + 1)
            )
        case Refusal(task), Refusal():
            return task == rule.task
        case _, Sep() | AngleSep() | QualifiedSep():
            return _bars_its_pairs(instance, cause, _qualified(rule))
    return False


def _qualified(rule: Sep | AngleSep | QualifiedSep) -> QualifiedSep:
    match rule:
        case Sep(first, second, gap):
            return QualifiedSep(first, second, gap, ((PITCH, Decimal(0)),))
        case AngleSep(gap, angle):
            return QualifiedSep(ANY, ANY, gap, ((PITCH, angle),))
    return rule


def _bars_its_pairs(instance: Instance, cause: Rule, rule: QualifiedSep) -> bool:
    named = list(map(instance.task, rule.task_names()))
    match cause:
        case Refusal(task):
            return task in rule.task_names()
        case Cap(1, width):
            # The cap keeps starts apart, and the image that comes first takes up some of that.
            longest = max(task.duration for task in (named if named[1:] else instance.tasks))
            is_short = rule.during is not None and len(rule.during.up_to(0)) <= width
            return is_short or width - longest >= rule.gap
        case Quota() if rule.during:
            durations = [*(task.duration for task in named), 0, 0][:2]
            return _breaks_quota(instance, cause, rule.during, durations)
        case Sep() | QualifiedSep():
            own, reached = _qualified(cause), dict(rule.angles)
            return (
                own.during is None
                and own.gap >= rule.gap
                and set(own.task_names()) <= set(rule.task_names())
                and all(angle <= reached.get(measure, 0) for measure, angle in own.angles)
            )
    return False


def _breaks_quota(instance: Instance, quota: Quota, slots: Span, durations: Sequence[int]) -> bool:
    """Whether any images in these slots do, if they last at least these durations."""
    shortest = min(task.duration for task in instance.tasks)
    least = sorted((max(duration, shortest) for duration in durations), reverse=True)
    is_inside = slots.low in quota.slots and slots.up_to(0)[-1] in quota.slots
    pairs = zip(least, quota.lasting, strict=False)
    return is_inside and len(least) > quota.limit and all(own >= other for own, other in pairs)
