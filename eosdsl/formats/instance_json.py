"""Instances as JSON. Rules and templates are written in their .eos text."""

import json
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import islice
from json.encoder import encode_basestring_ascii as quoted
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.eos.reader import parse_clauses
from eosdsl.formats.eos.rule_texts import rule_texts
from eosdsl.formats.json_documents import (
    as_list,
    check_keys,
    check_stamp,
    exact_number,
    json_text,
    parse_json,
    reading,
    stamp,
)
from eosdsl.formats.task_json import ACCESS_KEYS, PIECE, TASK_KEYS, read_task_objects, task_texts
from eosdsl.model.builder import access, assemble
from eosdsl.model.bulk.objects import BATCH, DOUBTS
from eosdsl.model.bulk.tasks import TaskBuilder
from eosdsl.model.instance import Instance
from eosdsl.model.limits import MAX_RULES, MAX_TASKS, check_limit
from eosdsl.model.rules import (
    Clause,
    Forbid,
    ForbidTemplate,
    Lag,
    NoOverlap,
    QualifiedSep,
    Quota,
    QuotaTemplate,
    Refusal,
    RefusalTemplate,
    Sep,
    SepTemplate,
    Slew,
    Store,
    Together,
)
from eosdsl.model.scenario import as_utc, utc_text
from eosdsl.model.task import GRAVITIES, Access, Satellite, Task
from eosdsl.model.window import Span

VERSION = 2
_KINDS_OF_VERSION_2 = (
    *(Lag, NoOverlap, QualifiedSep, Quota, Refusal, Slew, Store, Together),
    *(ForbidTemplate, QuotaTemplate, RefusalTemplate),
)
_BLOCKS = ("known", "language", "hidden")
_KEYS = ("format", "version", "horizon", "start", "slot_seconds", "satellites", "tasks", *_BLOCKS)
_FEW_TASKS = 10  # fewer are read faster one by one
_LONG_TEXT = 200_000  # characters: `json` reads fewer before `plain_json` compiles its patterns


def instance_to_json(instance: Instance) -> dict[str, Any]:
    document: dict[str, Any] = json.loads("".join(instance_json_pieces(instance)))
    return document


def instance_json_pieces(instance: Instance, *, indent: bool = False) -> Iterator[str]:
    """Joined, they are what `json_text` would give, with an indent of 1 or with none."""
    starts = [f"\n{' ' * depth}" if indent else "" for depth in range(8)]
    next_key, next_item = (f",{start or ' '}" for start in starts[1:3])
    head = _present(
        **stamp("instance", _oldest_version(instance)),
        horizon=instance.horizon,
        start=instance.start and utc_text(instance.start),
        slot_seconds=instance.slot_seconds and exact_number(instance.slot_seconds),
        satellites=list(map(_satellite_to_json, instance.satellites)) or None,
    )
    yield json_text(head, 1 if indent else None).removesuffix(f"{starts[0]}}}")
    language = instance.language if instance.states_language else None
    blocks = _present(known=instance.known, language=language, hidden=instance.hidden)
    lists = {"tasks": task_texts(instance.tasks, starts[2:])}
    lists |= {key: map(quoted, rule_texts(clauses)) for key, clauses in blocks.items()}
    for key, texts in lists.items():
        yield f'{next_key}"{key}": ['
        before, end = starts[2], "]"
        while batch := next_item.join(islice(texts, PIECE)):
            yield before + batch
            before, end = next_item, f"{starts[1]}]"
        yield end
    yield f"{starts[0]}}}"


def parse_instance_json(text: str) -> Instance:
    """The same as `instance_from_json` of `parse_json`, in less time and memory."""
    tasks = None
    if len(text) >= _LONG_TEXT:
        from eosdsl.formats.plain_json import parse_with_tasks

        with suppress(*DOUBTS, RecursionError):
            document, tasks = parse_with_tasks(text)
    return _instance(document, tasks) if tasks else instance_from_json(parse_json(text))


def instance_from_json(document: Any) -> Instance:
    return _instance(document, [])


def _instance(document: Any, built: list[Task]) -> Instance:
    """Its tasks are those already built, or else those in the document."""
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
            built or _tasks_from_json(tasks),
            {block: parse_clauses(texts) for block, texts in blocks.items()},
            None if document.get("start") is None else as_utc(document["start"]),
            _from_exact(document.get("slot_seconds")),
        )


def _oldest_version(instance: Instance) -> int:
    """The first that can hold the instance, so that older releases read all that they can."""
    clauses = (*instance.known, *(instance.hidden or ()), *instance.language)
    others = (clause for clause in clauses if type(clause) not in (Sep, Forbid))
    is_newer = (
        any(task.duration or task.altitude for task in instance.tasks)
        or any(satellite.gravity != GRAVITIES[0] for satellite in instance.satellites)
        or instance.has_worths
        or instance.has_own_uses
        or any(map(is_new_kind, others))
    )
    return 2 if is_newer else 1


def is_new_kind(clause: Clause) -> bool:
    """Whether release 1.0 cannot read it."""
    is_inexact = isinstance(clause, SepTemplate) and not clause.is_exact
    return is_inexact or isinstance(clause, _KINDS_OF_VERSION_2)


def _present(**values: Any) -> dict[str, Any]:
    """The values that are not None."""
    return {key: value for key, value in values.items() if value is not None}


def _from_exact(value: Any) -> Any:
    """A text that is no number stays as it is, for the model to refuse by name."""
    with suppress(InvalidOperation):
        return Decimal(value) if isinstance(value, str) else value
    return value


def _satellite_to_json(satellite: Satellite) -> dict[str, Any]:
    return _present(
        name=satellite.name,
        design=satellite.design,
        orbit=satellite.orbit and list(satellite.orbit),
        gravity=None if satellite.gravity == GRAVITIES[0] else satellite.gravity,
    )


def _uses_from_json(document: Any) -> dict[str, Any]:
    return {resource: _from_exact(amount) for resource, amount in document.get("uses", {}).items()}


def _satellite_from_json(document: Any) -> Satellite:
    check_keys(document, ("name", "design", "orbit", "gravity"))
    gravity = document.get("gravity", GRAVITIES[0])
    return Satellite(document["name"], document.get("design"), document.get("orbit"), gravity)


def _tasks_from_json(documents: list[Any]) -> list[Task]:
    tasks: list[Task] = []
    builder = TaskBuilder()
    for start in range(0, len(documents), BATCH):
        batch = documents[start : start + BATCH]
        with suppress(*DOUBTS):
            if len(batch) >= _FEW_TASKS:
                tasks += read_task_objects(batch, builder)
                continue
        tasks += (_task_from_json(task, number) for number, task in enumerate(batch, start + 1))
    return tasks


def _task_from_json(document: Any, number: int) -> Task:
    try:
        with reading("it"):
            check_keys(document, TASK_KEYS)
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
    check_keys(document, ACCESS_KEYS)
    pitch: Any = document.get("pitch")
    return access(
        [Span(first, last) for first, last in document["window"]],
        on=document.get("satellite"),
        angle=_from_exact(document.get("angle")),
        pitch=pitch if pitch is None else tuple(map(_from_exact, as_list(pitch, "a pitch"))),
        worth=document.get("worth"),
        uses=_uses_from_json(document),
    )
