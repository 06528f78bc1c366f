"""The facts of an instance that give an answer its meaning, and how a change in them shows."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from eosdsl.model.instance import Instance
from eosdsl.model.scalars import EXACT, name_text, number_text
from eosdsl.model.scenario import utc_text


class Fact(NamedTuple):
    """`subject` has `value`. For a pointing, `slots` lists the stretches where it does, as JSON."""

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
        yield Fact(f"the location of {label}", "", str(task.location or "none"))
        uses = ", ".join(f"{name_text(name)} {_number(amount)}" for name, amount in task.uses)
        yield Fact(f"the use of resources by {label}", "", uses or "none")
        for access in task.accesses:
            owner = f"{label} on {name_text(access.satellite)}" if access.satellite else label
            slots = json.dumps(access.window.stretches)
            yield Fact(f"the angle of {owner}", slots, _number(access.angle))
            pitch = "none"
            if access.pitch:
                # A pitch is given at the window's ends, so moving them changes it at every slot.
                ends = f"{access.window.first}..{access.window.last}"
                pitch = f"{' to '.join(map(_number, access.pitch))} over slots {ends}"
            yield Fact(f"the pitch of {owner}", slots, pitch)


def differences(stored: Iterable[Fact], present: Iterable[Fact]) -> list[str]:
    """What has changed. A subject that only one side has, such as a new task, is no change."""
    earlier: dict[str, list[Fact]] = {}
    for fact in stored:
        earlier.setdefault(fact.subject, []).append(fact)
    changes = (
        f"{new.subject} was {old.value} and is now {new.value}"
        for new in present
        for old in earlier.get(new.subject, ())
        if old.value != new.value and _overlap(old.slots, new.slots)
    )
    return list(dict.fromkeys(changes))


def _overlap(these: str, those: str) -> bool:
    """Whether two facts share a slot. One that lists none holds in all."""
    if not these or not those:
        return True
    others = json.loads(those)
    return any(a <= d and c <= b for a, b in json.loads(these) for c, d in others)


def _number(number: Decimal | None) -> str:
    """One spelling for each value: 10.0 and 10 are the same angle, as are -0 and 0."""
    return "none" if number is None else number_text(number.normalize(EXACT) or Decimal())
