"""Does a rule follow from answers? Written for reading, straight from the definitions.

A rejected schedule breaks some rule of the language. List the weakest rule of each shape that
it breaks, and strike out those that an accepted schedule breaks too. One of the rest holds, so
whatever each of them implies is true.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from eosdsl.errors import CertificateError
from eosdsl.learning.proofs.implication import implies
from eosdsl.model.angles import to_degrees, to_units
from eosdsl.model.arrays import Ints
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import angles_of
from eosdsl.model.rules import (
    Cap,
    CapTemplate,
    Forbid,
    ForbidTemplate,
    QualifiedSep,
    Quota,
    QuotaTemplate,
    Refusal,
    RefusalTemplate,
    Rule,
    Sep,
    SepTemplate,
)
from eosdsl.model.scalars import ANY
from eosdsl.model.schedule import Schedule, satellite_of, slot_of
from eosdsl.model.window import Span
from eosdsl.oracles.answer import Answer


class Cause(NamedTuple):
    """What could explain a rejection. If it does, all its `rules` are true.

    A slew is the cause only if the oracle goes by its `measure`, in the `choice` that a template
    leaves to a design.
    """

    rules: tuple[Rule, ...]
    choice: tuple[tuple[str, ...], SepTemplate] | None = None
    measure: str = ""


Explanations = dict[Schedule, list[Cause]]
Measures = dict[object, set[str]]  # those still possible in a choice; all, where it is not listed


def follows(
    instance: Instance, rule: Rule, evidence: Iterable[Answer], measures: Measures | None = None
) -> bool:
    """Whether these answers and the instance's language imply the rule."""
    return is_implied(instance, rule, explanations(instance, evidence, measures))


def is_implied(instance: Instance, rule: Rule, explained: Explanations) -> bool:
    """Whether all that could explain some rejection implies the rule."""
    return any(
        left and all(any(implies(instance, own, rule) for own in one.rules) for one in left)
        for left in explained.values()
    )


def explanations(
    instance: Instance, answers: Iterable[Answer], measures: Measures | None = None
) -> Explanations:
    """What could explain each rejection. If one has nothing, the language is wrong."""
    answers = list(answers)
    accepted = [answer.schedule for answer in answers if answer.accepted]
    rejected = [answer.schedule for answer in answers if not answer.accepted]
    left = {schedule: list(_causes(instance, schedule, accepted)) for schedule in rejected}
    left = _within(left, measures or {})
    while (fewer := _within(left, possible_measures(left))) != left:
        left = fewer
    return left


def possible_measures(left: Explanations) -> Measures:
    """Where only a design's slews explain a rejection, it goes by a measure in which they do."""
    possible: Measures = {}
    for causes in left.values():
        choices, measures = {one.choice for one in causes}, {one.measure for one in causes}
        if len(choices) == 1 and (choice := choices.pop()):
            possible[choice] = possible.get(choice, measures) & measures
    return possible


def _within(left: Explanations, possible: Measures) -> Explanations:
    return {
        schedule: [one for one in causes if one.measure in possible.get(one.choice, [one.measure])]
        for schedule, causes in left.items()
    }


def _causes(instance: Instance, schedule: Schedule, accepted: list[Schedule]) -> Iterator[Cause]:
    """The weakest rules that the schedule breaks, and that no accepted one breaks."""
    rules: list[Rule] = []
    for satellite in instance.lanes:
        names = _names_on(schedule, satellite)
        slots = [slot_of(schedule[name]) for name in names]
        on = _alike(instance, satellite)
        for template in instance.assumed_language if names else ():
            if not any(map(template.applies_on, on or instance.lanes)):
                continue
            match template:
                case CapTemplate():
                    rules += _caps(template, slots, on)
                case SepTemplate(by_angle=False):
                    rules += _pairs(instance, template, names, slots, on)
                case SepTemplate():
                    yield from _slews(instance, template, satellite, schedule, accepted)
                case QuotaTemplate():
                    yield from _quotas(instance, template, satellite, schedule, accepted)
                case RefusalTemplate(task):
                    rules += (Refusal(name, on) for name in names if task in (ANY, name))
                case ForbidTemplate():
                    rules.append(Forbid(schedule))
                case _:
                    # Its rules could explain any rejection, so nothing can be derived.
                    raise CertificateError(f"The checker does not know the template {template}")
    rules = list(dict.fromkeys(rules))
    for other in accepted:
        disproved = instance.broken(other, rules)
        rules = [rule for rule in rules if rule not in disproved]
    yield from (Cause((rule,)) for rule in rules)


def _names_on(schedule: Schedule, satellite: str | None) -> list[str]:
    return [name for name, place in schedule.items() if satellite_of(place) == satellite]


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


def _turns(
    instance: Instance, schedule: Schedule, satellite: str | None, measure: str
) -> tuple[Ints, Ints, Ints, Ints]:
    """For each pair of a satellite's tasks: both their numbers there, the gap and the angle."""
    images = [(slot_of(schedule[name]), name) for name in _names_on(schedule, satellite)]
    slots = np.array([slot for slot, _ in images], dtype=np.int64)
    ends = slots + np.array([instance.task(name).duration for _, name in images], dtype=np.int64)
    first, second = np.triu_indices(len(images), 1)
    gaps = np.maximum(slots[second] - ends[first], 0)
    if not len(gaps):
        return first, second, gaps, gaps
    return (
        first,
        second,
        gaps,
        angles_of(instance, measure, satellite, images).between(first, second),
    )


def _slews(
    instance: Instance,
    template: SepTemplate,
    satellite: str | None,
    schedule: Schedule,
    accepted: list[Schedule],
) -> Iterator[Cause]:
    """If one pair's slew is too wide, so is any other that is no slower and surely as wide."""
    names, on = _names_on(schedule, satellite), _alike(instance, satellite)
    for measure in template.measures:
        first, second, gaps, angles = _turns(instance, schedule, satellite, measure)
        needed = np.maximum(gaps + 1, template.gaps.low)
        surely_as_wide = angles + 2 * to_units(template.within)
        is_open = needed <= (template.gaps.high or needed)
        for other in accepted:
            is_there = np.array([other.get(name) == schedule[name] for name in names])
            is_open &= ~(is_there[first] & is_there[second])
            for lane in on or instance.lanes:
                *_, gaps, angles = _turns(instance, other, lane, measure)
                order = np.argsort(gaps)
                widest = np.append(-1, np.maximum.accumulate(angles[order]))
                is_open &= widest[gaps[order].searchsorted(needed)] < surely_as_wide
        for pair in np.flatnonzero(is_open).tolist():
            least = ((measure, to_degrees(int(surely_as_wide[pair]))),)
            wider = QualifiedSep(ANY, ANY, int(needed[pair]), least, None, on)
            itself = Forbid(schedule.only([names[first[pair]], names[second[pair]]]))
            yield Cause((wider, itself), (on, template), measure)


def _quotas(
    instance: Instance,
    template: QuotaTemplate,
    satellite: str | None,
    schedule: Schedule,
    accepted: list[Schedule],
) -> Iterator[Cause]:
    """For each stretch from one start to another, a quota that its images only just break."""

    def images(of: Schedule) -> Ints:
        own = [
            (slot_of(of[name]), instance.task(name).duration) for name in _names_on(of, satellite)
        ]
        return np.array(own, dtype=np.int64).reshape(-1, 2).T

    def counts(of: Schedule) -> Ints:
        """For each duration and each stretch, the images in it that last so long or longer."""
        slots, durations = images(of)
        lasting = (slots[durations >= least] for least in lengths)
        return np.array(
            [own.searchsorted(last, "right") - own.searchsorted(first) for own in lasting]
        )

    slots, durations = images(schedule)
    ends = np.array(
        [slot for slot in np.unique(slots).tolist() if slot in template.slots], np.int64
    )
    first, last = (ends[side] for side in np.triu_indices(len(ends)))
    lengths, most = np.unique(durations), template.limits.up_to(len(slots)).stop
    too_many = np.minimum(counts(schedule), most)
    is_open = too_many[0] > template.limits.low
    for other in accepted:
        is_open &= (counts(other) < too_many).any(axis=0)
    on = () if satellite is None else (satellite,)
    for a, b in zip(first[is_open].tolist(), last[is_open].tolist(), strict=True):
        lasting = sorted(durations[(a <= slots) & (slots <= b)].tolist(), reverse=True)[:most]
        yield Cause((Quota(len(lasting) - 1, Span(a, b), on, tuple(lasting)),))
