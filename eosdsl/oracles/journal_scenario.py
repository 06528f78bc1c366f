"""The tasks, satellites and times that a journal's facts describe: `facts_of`, read backwards."""

import json
import re
from collections.abc import Iterable
from contextlib import closing
from decimal import Decimal

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike
from eosdsl.model.instance import Instance
from eosdsl.model.scenario import as_utc
from eosdsl.model.task import Access, Satellite, Task
from eosdsl.model.window import Span, Window
from eosdsl.oracles.journal_context import Fact
from eosdsl.oracles.journal_file import JournalFile

_NAME = r'"(?:[^"\\]|\\.)*"|[^\s"]+'
_ORBIT = re.compile(rf"the orbit of ({_NAME})")
_ANGLE = re.compile(rf"the angle of (task ({_NAME})(?: on ({_NAME}))?)")
_PITCH = re.compile(r"(\S+) to (\S+) over slots \d+\.\.\d+")

_Values = dict[tuple[str, str], str]


def read_scenario(path: PathLike, names: Iterable[str]) -> Instance:
    """The journal's instance with just these tasks. Nothing is written.

    It has no rules, priorities, uses or designs, and ends with its last window.
    """
    with closing(JournalFile(path, write=False)) as file:
        facts = [Fact(*row) for row in file.read("SELECT subject, slots, value FROM facts")]
    try:
        return _scenario(_values(facts), set(names))
    except InputError as error:
        fault = error.cause
    except KeyError as error:
        fault = f"it lacks {error.args[0][0]}"
    except (ValueError, TypeError, AttributeError, ArithmeticError):
        fault = "a fact about its instance cannot be read"
    raise InputError(f"this journal is damaged ({fault})", "Restore it from a copy.", file=path)


def _values(facts: Iterable[Fact]) -> _Values:
    values: _Values = {}
    for subject, slots, value in facts:
        if values.setdefault((subject, slots), value) != value:
            raise InputError(f"{subject} has two values")
    return values


def _scenario(values: _Values, names: set[str]) -> Instance:
    start, slot = values["the start", ""], values["the length of a slot", ""]
    tasks = [
        _task(values, spelt, accesses)
        for spelt, accesses in _accesses(values).items()
        if _name(spelt) in names
    ]
    return Instance(
        horizon=max((task.window.last for task in tasks), default=1),
        tasks=tuple(tasks),
        satellites=tuple(
            _satellite(_name(found[1]), value)
            for (subject, _), value in values.items()
            if (found := _ORBIT.fullmatch(subject))
        ),
        start=None if start == "none" else as_utc(start),
        slot_seconds=_number(slot),
    )


def _satellite(name: str, orbit: str) -> Satellite:
    if orbit == "none":
        return Satellite(name)
    first, second = orbit.split(" / ")
    return Satellite(name, orbit=(first, second))


def _task(values: _Values, spelt: str, accesses: list[Access]) -> Task:
    place, location = values[f"the location of task {spelt}", ""], None
    if place != "none":
        latitude, longitude = map(float, place.strip("()").split(","))
        location = latitude, longitude
    return Task(
        _name(spelt),
        1,
        tuple(sorted(accesses, key=lambda access: access.window.first)),
        location,
        duration=int(values.get((f"the duration of task {spelt}", ""), 0)),
        altitude=float(values.get((f"the altitude of task {spelt}", ""), 0)),
    )


def _accesses(values: _Values) -> dict[str, list[Access]]:
    """By task. A window that was widened between runs is there twice, so like ones are joined."""
    slots_of: dict[tuple[str, str | None, str, str], list[Span]] = {}
    for (subject, slots), angle in values.items():
        if found := _ANGLE.fullmatch(subject):
            owner, task, satellite = found.groups()
            key = task, satellite, angle, values[f"the pitch of {owner}", slots]
            slots_of.setdefault(key, []).extend(Span(*ends) for ends in json.loads(slots))
    accesses: dict[str, list[Access]] = {}
    for (task, on, angle, pitch), spans in slots_of.items():
        access = Access(Window.of(spans), on and _name(on), _number(angle), _pitch(pitch))
        accesses.setdefault(task, []).append(access)
    return accesses


def _pitch(text: str) -> tuple[Decimal, Decimal] | None:
    if text == "none":
        return None
    if not (found := _PITCH.fullmatch(text)):
        raise ValueError(text)
    return Decimal(found[1]), Decimal(found[2])


def _name(spelt: str) -> str:
    return str(json.loads(spelt)) if spelt.startswith('"') else spelt


def _number(text: str) -> Decimal | None:
    return None if text == "none" else Decimal(text)
