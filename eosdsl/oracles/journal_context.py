"""The facts of an instance that give an answer its meaning, and how a change in them shows."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from eosdsl.model.instance import Instance
from eosdsl.model.scalars import EXACT, name_text, number_text
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import Amounts

_LOCATION, _ANGLE = "the location of ", "the angle of "
_DURATION, _ALTITUDE, _OWN_USE = "the duration of ", "the altitude of ", "the window's own use for "
# Facts that are stored only where they differ from these values, since release 1.0 had none of
# them. Each is implied wherever the fact that it is filed under stands without it.
_IMPLIED = {_LOCATION: {_DURATION: "0", _ALTITUDE: "0"}, _ANGLE: {_OWN_USE: "none"}}


class Fact(NamedTuple):
    """`subject` has `value`. For a window, `slots` lists the stretches where it does, as JSON."""

    subject: str
    slots: str
    value: str


def facts_of(instance: Instance) -> Iterator[Fact]:
    """All that could change the answer to a schedule: times, orbits, places, uses and angles."""
    yield Fact("the start", "", utc_text(instance.start) if instance.start else "none")
    yield Fact("the length of a slot", "", _number(instance.slot_seconds))
    names = sorted(name_text(satellite.name) for satellite in instance.satellites)
    yield Fact("the list of satellites", "", ", ".join(names) or "none")
    for satellite in instance.satellites:
        orbit = " / ".join(satellite.orbit or ["none"])
        yield Fact(f"the orbit of {name_text(satellite.name)}", "", orbit)
    for task in instance.tasks:
        label = f"task {name_text(task.name)}"
        yield Fact(_LOCATION + label, "", str(task.location or "none"))
        yield Fact(f"the use of resources by {label}", "", _amounts(task.uses) or "none")
        if task.duration:
            yield Fact(_DURATION + label, "", str(task.duration))
        if task.altitude:
            yield Fact(_ALTITUDE + label, "", number_text(task.altitude))
        for access in task.accesses:
            owner = f"{label} on {name_text(access.satellite)}" if access.satellite else label
            slots = json.dumps(access.window.stretches)
            yield Fact(_ANGLE + owner, slots, _number(access.angle))
            if own := tuple(pair for pair in access.uses if pair[1] != task.amount(pair[0])):
                yield Fact(_OWN_USE + owner, slots, _amounts(own))
            pitch = "none"
            if access.pitch:
                # A pitch is given at the window's ends, so moving them changes it at every slot.
                ends = f"{access.window.first}..{access.window.last}"
                pitch = f"{' to '.join(map(_number, access.pitch))} over slots {ends}"
            yield Fact(f"the pitch of {owner}", slots, pitch)


def differences(stored: Iterable[Fact], present: Iterable[Fact]) -> list[str]:
    """What has changed. A subject that only one side has, such as a new task, is no change."""
    earlier: dict[str, list[Fact]] = {}
    for fact in _with_implied(stored):
        earlier.setdefault(fact.subject, []).append(fact)
    changes = (
        f"{new.subject} was {old.value} and is now {new.value}"
        for new in _with_implied(present)
        for old in earlier.get(new.subject, ())
        if old.value != new.value and _overlap(old.slots, new.slots)
    )
    return list(dict.fromkeys(changes))


def _with_implied(facts: Iterable[Fact]) -> Iterator[Fact]:
    facts = list(facts)
    stated = {(fact.subject, fact.slots) for fact in facts}
    for fact in facts:
        yield fact
        for prefix, defaults in _IMPLIED.items():
            if fact.subject.startswith(prefix):
                for other, value in defaults.items():
                    subject = other + fact.subject.removeprefix(prefix)
                    if (subject, fact.slots) not in stated:
                        yield Fact(subject, fact.slots, value)


def _amounts(uses: Amounts) -> str:
    return ", ".join(f"{name_text(name)} {_number(amount)}" for name, amount in uses)


def _overlap(these: str, those: str) -> bool:
    """Whether two facts share a slot. One that lists none holds in all."""
    if not these or not those:
        return True
    others = json.loads(those)
    return any(a <= d and c <= b for a, b in json.loads(these) for c, d in others)


def _number(number: Decimal | None) -> str:
    """One spelling for each value: 10.0 and 10 are the same angle, as are -0 and 0."""
    return "none" if number is None else number_text(number.normalize(EXACT) or Decimal())
