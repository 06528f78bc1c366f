"""Does a rule follow from answers? Written for reading, straight from the definitions.

A rejected schedule breaks some rule of the language. List the weakest rule of each shape that
it breaks, and strike out those that an accepted schedule breaks too. One of the rest holds, so
whatever each of them implies is true.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from eosdsl.errors import CertificateError
from eosdsl.model.angles import to_degrees
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import Pointings
from eosdsl.model.rules import AngleSep, Cap, CapTemplate, Forbid, Rule, Sep, SepTemplate
from eosdsl.model.schedule import Schedule, satellite_of, slot_of
from eosdsl.model.window import Span
from eosdsl.oracles.answer import Answer


def follows(instance: Instance, rule: Rule, evidence: Iterable[Answer]) -> bool:
    """Whether these answers and the instance's language imply the rule."""
    answers = list(evidence)
    accepted = [answer.schedule for answer in answers if answer.accepted]
    for rejected in (answer.schedule for answer in answers if not answer.accepted):
        left = explanations(instance, rejected, accepted)
        if left and all(_implies(instance, cause, rule) for cause in left):
            return True
    return False


def explanations(
    instance: Instance, rejected: Schedule, accepted: Iterable[Schedule]
) -> list[Rule]:
    """The rules that could explain a rejection. With none, the language is wrong."""
    rules = list(dict.fromkeys(_weakest_broken(instance, rejected)))
    for schedule in accepted:
        disproved = instance.broken(schedule, rules)
        rules = [rule for rule in rules if rule not in disproved]
    return rules


def _weakest_broken(instance: Instance, schedule: Schedule) -> Iterator[Rule]:
    for satellite in instance.lanes:
        names = [name for name, place in schedule.items() if satellite_of(place) == satellite]
        slots = [slot_of(schedule[name]) for name in names]
        on = _alike(instance, satellite)
        for template in instance.language:
            if not any(map(template.applies_on, on or instance.lanes)):
                continue
            if isinstance(template, CapTemplate):
                yield from _caps(template, slots, on)
            elif isinstance(template, SepTemplate) and template.by_angle:
                yield from _angles(instance, template, schedule.only(names), on)
            elif isinstance(template, SepTemplate):
                yield from _pairs(instance, template, names, slots, on)
            else:
                # Its rules could explain any rejection, so nothing can be derived.
                raise CertificateError(f"The checker does not know the template {template}")


def _alike(instance: Instance, name: str | None) -> tuple[str, ...]:
    """The satellites that share this one's hidden rules; none named where there is only one."""
    if name is None:
        return ()
    design = next(s.design for s in instance.satellites if s.name == name)
    return tuple(
        s.name for s in instance.satellites if s.name == name or s.design == design is not None
    )


def _least_above(values: Span, distance: int) -> int | None:
    least = max(values.low, distance + 1)
    return least if least in values else None


def _caps(template: CapTemplate, slots: list[int], on: tuple[str, ...]) -> Iterator[Rule]:
    for limit in range(1, len(slots)):
        span = min(last - first for first, last in zip(slots, slots[limit:], strict=False))
        if limit in template.limits and (width := _least_above(template.widths, span)):
            yield Cap(limit, width, on)


def _pairs(
    instance: Instance,
    template: SepTemplate,
    names: list[str],
    slots: list[int],
    on: tuple[str, ...],
) -> Iterator[Rule]:
    for first in range(len(names)):
        end = slots[first] + instance.task(names[first]).duration
        for second in range(first + 1, len(names)):
            gap = _least_above(template.gaps, max(slots[second] - end, 0))
            if gap is None:
                break
            if set(template.task_names()) <= {names[first], names[second]}:
                yield Sep(names[first], names[second], gap, on)


def _angles(
    instance: Instance, template: SepTemplate, lane: Schedule, on: tuple[str, ...]
) -> Iterator[Rule]:
    slots = np.array([slot_of(place) for place in lane.values()], dtype=np.int64)
    accesses = [instance.access(name, place) for name, place in lane.items()]
    first, second = np.triu_indices(len(lane), 1)
    angles = Pointings.of(accesses, np.arange(len(lane)), slots).between(first, second)
    ends = slots + np.array([instance.task(name).duration for name in lane], dtype=np.int64)
    distances = np.maximum(slots[second] - ends[first], 0)
    # A pair that is both closer and wider than another breaks every rule that the other does.
    widest = -1
    for distance, angle in sorted(zip(distances, -angles, strict=True)):
        if -angle > widest and (gap := _least_above(template.gaps, int(distance))):
            widest = -int(angle)
            yield AngleSep(gap, to_degrees(widest), on)


def _implies(instance: Instance, cause: Rule, rule: Rule) -> bool:
    if isinstance(rule, Forbid):
        return not instance.obeys(rule.places, [cause])
    covered = set(cause.satellite_names() or instance.lanes)
    if not covered >= set(rule.satellite_names() or instance.lanes):
        return False
    match cause, rule:
        case Cap(limit, width), Cap():
            return limit <= rule.limit and width >= rule.width
        case Cap(1, width), Sep() | AngleSep():
            # The cap keeps starts apart, and the image that comes first takes up some of that.
            tasks = [instance.task(name) for name in rule.scope() or ()] or instance.tasks
            return width - max(task.duration for task in tasks) >= rule.gap
        case Sep(first, second, gap), Sep():
            return {first, second} == {rule.first, rule.second} and gap >= rule.gap
        case AngleSep(gap, angle), AngleSep():
            return gap >= rule.gap and angle <= rule.angle
    return False
