"""Instances as JSON. Rules and templates are written in their .eos text."""

from decimal import Decimal
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.eos.reader import parse_clause
from eosdsl.formats.json_documents import as_list, check_keys, check_stamp, reading, stamp
from eosdsl.model.builder import access, assemble
from eosdsl.model.instance import Instance
from eosdsl.model.limits import MAX_RULES, MAX_TASKS, check_limit
from eosdsl.model.rules import (
    Clause,
    ForbidTemplate,
    Lag,
    NoOverlap,
    QualifiedSep,
    Quota,
    QuotaTemplate,
    Refusal,
    RefusalTemplate,
    SepTemplate,
    Slew,
    Store,
    Together,
)
from eosdsl.model.scalars import plain_number
from eosdsl.model.scenario import as_utc, utc_text
from eosdsl.model.task import GRAVITIES, Access, Amounts, Satellite, Task
from eosdsl.model.window import Span

VERSION = 2
_KINDS_OF_VERSION_2 = (
    *(Lag, NoOverlap, QualifiedSep, Quota, Refusal, Slew, Store, Together),
    *(ForbidTemplate, QuotaTemplate, RefusalTemplate),
)
_BLOCKS = ("known", "language", "hidden")
_KEYS = ("format", "version", "horizon", "start", "slot_seconds", "satellites", "tasks", *_BLOCKS)
_TASK_KEYS = ("name", "priority", "duration", "location", "altitude", "uses", "accesses")


def instance_to_json(instance: Instance) -> dict[str, Any]:
    return _present(
        **stamp("instance", _oldest_version(instance)),
        horizon=instance.horizon,
        start=instance.start and utc_text(instance.start),
        slot_seconds=_exact(instance.slot_seconds),
        satellites=list(map(_satellite_to_json, instance.satellites)) or None,
        tasks=[_task_to_json(task) for task in instance.tasks],
        known=list(map(str, instance.known)),
        language=list(map(str, instance.language)) if instance.states_language else None,
        hidden=None if instance.hidden is None else list(map(str, instance.hidden)),
    )


def instance_from_json(document: Any) -> Instance:
    check_stamp(document, "instance", VERSION)
    with reading("the instance"):
        check_keys(document, _KEYS)
        tasks = as_list(document.get("tasks", []), "'tasks'")
        blocks = {
            block: as_list(document[block], f"'{block}'")
            for block in _BLOCKS
            if document.get(block) is not None
        }
        check_limit("the number of tasks", len(tasks), MAX_TASKS)
        check_limit("the number of rules", sum(map(len, blocks.values())), MAX_RULES)
        return assemble(
            document["horizon"],
            map(_satellite_from_json, as_list(document.get("satellites", []), "'satellites'")),
            [_task_from_json(task, number) for number, task in enumerate(tasks, 1)],
            {block: list(map(parse_clause, texts)) for block, texts in blocks.items()},
            None if document.get("start") is None else as_utc(document["start"]),
            _from_exact(document.get("slot_seconds")),
        )


def _oldest_version(instance: Instance) -> int:
    """The first that can hold the instance, so that older releases read all that they can."""
    is_newer = (
        any(task.duration or task.altitude for task in instance.tasks)
        or any(satellite.gravity != GRAVITIES[0] for satellite in instance.satellites)
        or instance.has_worths
        or instance.has_own_uses
        or any(map(is_new_kind, (*instance.known, *(instance.hidden or ()), *instance.language)))
    )
    return 2 if is_newer else 1


def is_new_kind(clause: Clause) -> bool:
    """Whether release 1.0 cannot read it."""
    is_inexact = isinstance(clause, SepTemplate) and not clause.is_exact
    return is_inexact or isinstance(clause, _KINDS_OF_VERSION_2)


def _present(**values: Any) -> dict[str, Any]:
    """The values that are not None."""
    return {key: value for key, value in values.items() if value is not None}


def _exact(number: Decimal | None) -> int | float | str | None:
    """A JSON number, or a string where a float would lose digits."""
    if number is None:
        return None
    plain = plain_number(number)
    return plain if Decimal(repr(plain)) == number else str(number)


def _from_exact(value: Any) -> Any:
    return Decimal(value) if isinstance(value, str) else value


def _satellite_to_json(satellite: Satellite) -> dict[str, Any]:
    return _present(
        name=satellite.name,
        design=satellite.design,
        orbit=satellite.orbit and list(satellite.orbit),
        gravity=None if satellite.gravity == GRAVITIES[0] else satellite.gravity,
    )


def _task_to_json(task: Task) -> dict[str, Any]:
    return _present(
        name=task.name,
        priority=task.priority,
        duration=task.duration or None,
        location=task.location and list(task.location),
        altitude=task.altitude or None,
        uses=_uses_to_json(task.uses),
        accesses=[
            _present(
                window=[list(stretch) for stretch in a.window.stretches],
                satellite=a.satellite,
                angle=_exact(a.angle),
                pitch=a.pitch and list(map(_exact, a.pitch)),
                worth=a.worth,
                uses=_uses_to_json(a.uses),
            )
            for a in task.accesses
        ],
    )


def _uses_to_json(uses: Amounts) -> dict[str, Any] | None:
    return {resource: _exact(amount) for resource, amount in uses} or None


def _uses_from_json(document: Any) -> dict[str, Any]:
    return {resource: _from_exact(amount) for resource, amount in document.get("uses", {}).items()}


def _satellite_from_json(document: Any) -> Satellite:
    check_keys(document, ("name", "design", "orbit", "gravity"))
    gravity = document.get("gravity", GRAVITIES[0])
    return Satellite(document["name"], document.get("design"), document.get("orbit"), gravity)


def _task_from_json(document: Any, number: int) -> Task:
    try:
        with reading("it"):
            check_keys(document, _TASK_KEYS)
            return Task(
                document["name"],
                document.get("priority", 1),
                tuple(map(_access_from_json, as_list(document["accesses"], "'accesses'"))),
                document.get("location"),
                tuple(_uses_from_json(document).items()),
                document.get("duration", 0),
                document.get("altitude", 0),
            )
    except InputError as error:
        raise InputError(f"in task number {number}, {error.cause}", error.remedy) from None


def _access_from_json(document: Any) -> Access:
    check_keys(document, ("window", "satellite", "angle", "pitch", "worth", "uses"))
    pitch: Any = document.get("pitch")
    return access(
        [Span(first, last) for first, last in document["window"]],
        on=document.get("satellite"),
        angle=_from_exact(document.get("angle")),
        pitch=pitch if pitch is None else tuple(map(_from_exact, as_list(pitch, "a pitch"))),
        worth=document.get("worth"),
        uses=_uses_from_json(document),
    )
