"""Whether hidden separations are one non-decreasing function of the angle.

They are, unless some pair of placements is forbidden while another, no further apart in time
and surely at no smaller angle, is allowed. Pairs that another rule forbids anyway say nothing.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import islice, product

import numpy as np

from eosdsl.model.angles import to_degrees, to_units
from eosdsl.model.arrays import Ints
from eosdsl.model.checks.near_pairs import LanePairs, Pairs
from eosdsl.model.instance import Instance
from eosdsl.model.pointing import PITCH, ROLL
from eosdsl.model.rules import AngleGap, Form, Gap, QualifiedGap, SepTemplate, SlewGap
from eosdsl.model.scalars import name_text

_MOST_PAIRS = 100_000_000  # beyond this, checking a file would take too long
_MOST_CHOICES = 256  # of a measure for each template; one template has four at most
_ROUNDING = Decimal("0.005")  # degrees by which our exact angles may differ from a slew's

FormsByLane = Mapping[str | None, Sequence[Form]]


def angle_misfit(
    instance: Instance, forms: FormsByLane, templates: Sequence[SepTemplate]
) -> str | None:
    """Why these separations are no function of the angle that these templates allow, or None."""
    tested = [form for own in forms.values() for form in own]
    if not tested:
        return None
    choices = [[(measure, one.within) for measure in one.measures] for one in templates]
    for chosen in islice(product(*choices), _MOST_CHOICES):
        if all(any(_goes_by(form, *one, instance) for one in chosen) for form in tested):
            return None
    reach = max(_reach(instance, lane, form) for lane, own in forms.items() for form in own)
    reach = min(reach + int(instance.durations.max(initial=0)), instance.horizon)
    times = np.sort(instance.table.time)
    if (np.searchsorted(times, times + reach) - np.arange(len(times))).sum() > _MOST_PAIRS:
        return "the hidden separations cover too many pairs to check against 'by angle'"
    lanes = [LanePairs(instance, lane, own, reach) for lane, own in forms.items()]
    examples = []
    for measure, within in dict.fromkeys(one for own in choices for one in own):
        if (example := _counterexample(instance, lanes, reach, measure, within)) is None:
            return None
        examples.append((measure, example))
    measure, example = examples[0]
    if [name for name, _ in examples] == [PITCH]:
        why = f"the angle, since they {example}"
    else:
        why = f"the angle by any measure listed: as {measure}, they {example}"
    return f"the hidden separations fit no template: they are no non-decreasing function of {why}"


def _goes_by(form: Form, measure: str, within: Decimal, instance: Instance) -> bool:
    """Whether the form is a function of this measure by its very definition."""
    match form:
        case Gap(()) | AngleGap(0):
            return True
        case AngleGap():
            return _is_alike(PITCH, measure, instance)
        case QualifiedGap((), _, ((own, _),), None):
            return _is_alike(own, measure, instance)
        case SlewGap(agility):
            return agility.frame == measure and within >= _ROUNDING
    return False


def _is_alike(one: str, other: str, instance: Instance) -> bool:
    if {one, other} == {ROLL, PITCH}:
        return not any(access.pitch for task in instance.tasks for access in task.accesses)
    return one == other


def _reach(instance: Instance, lane: str | None, form: Form) -> int:
    if isinstance(form, SlewGap):
        return instance.table.slews(instance.table.lane_numbers[lane], form.agility).reach
    return form.slots if isinstance(form, Gap | AngleGap | QualifiedGap) else 0


def _counterexample(
    instance: Instance, lanes: list[LanePairs], reach: int, measure: str, within: Decimal
) -> str | None:
    """A forbidden pair and an allowed one that no function of this measure tells apart."""
    margin, between = 2 * to_units(within), instance.table.angles(measure).between

    def batches() -> Iterator[tuple[Pairs, Ints]]:
        found = (pairs for lane in lanes for pairs in lane.batches())
        return ((pairs, between(pairs.earlier, pairs.later)) for pairs in found)

    widest = np.full(reach, -1)  # the widest angle allowed at each distance or less
    for pairs, angles in batches():
        np.maximum.at(widest, pairs.distance[~pairs.forbidden], angles[~pairs.forbidden])
    widest = np.maximum.accumulate(widest)
    for pairs, angles in batches():
        for at in np.flatnonzero(pairs.forbidden & (angles + margin <= widest[pairs.distance]))[:1]:
            allowed = _allowed_example(instance, batches(), pairs.distance[at], angles[at] + margin)
            return f"forbid {_text(instance, pairs, angles, at)} but allow {allowed}"
    return None


def _allowed_example(
    instance: Instance, batches: Iterator[tuple[Pairs, Ints]], most: int, least: int
) -> str:
    """The text of an allowed pair at `most` slots or fewer, and `least` angle or more."""
    return next(
        _text(instance, pairs, angles, int(at))
        for pairs, angles in batches
        for at in np.flatnonzero(~pairs.forbidden & (pairs.distance <= most) & (angles >= least))
    )


def _text(instance: Instance, pairs: Pairs, angles: Ints, at: int) -> str:
    table = instance.table
    ends = (
        f"{name_text(instance.tasks[table.task[p]].name)} at {table.slot[p]}"
        for p in (pairs.earlier[at], pairs.later[at])
    )
    return f"{' with '.join(ends)} ({to_degrees(int(angles[at]))} degrees apart)"
