"""Results as JSON. The keys are the result's attribute names, and rules are their text."""

from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal
from typing import Any, get_args

from eosdsl.errors import InputError, suggest
from eosdsl.formats.eos.reader import parse_clause, parse_rule
from eosdsl.formats.files import PathLike, write_text
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from eosdsl.formats.instances import fingerprint
from eosdsl.formats.json_documents import as_list, check_stamp, json_text, read_json, reading, stamp
from eosdsl.formats.schedule_files import RESULT_VERSION
from eosdsl.formats.schedule_json import (
    end_times_to_json,
    schedule_from_json,
    schedule_to_json,
    times_to_json,
)
from eosdsl.formats.solution_json import solution_to_json
from eosdsl.learning.events import Drift, Lesson
from eosdsl.learning.experience import Experience
from eosdsl.learning.result import LearnResult, Point, Queries, TraceRow
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.rules.base import as_template
from eosdsl.model.schedule import Schedule
from eosdsl.model.validation import check_clause
from eosdsl.oracles.answer import Answer
from eosdsl.solving.result import Result, Status, Timing

_PLAIN = ("status", "value", "bound", "stopped", "backend", "formulation", "solver_calls")
_PLAIN_LEARNING = ("method", "certified", "best_query", "frac", "confidence")


def save_result(result: Result, path: PathLike) -> None:
    """Write what `--json` prints, atomically."""
    write_text(path, json_text(result_to_json(result)) + "\n")


def save_solution(result: Result, path: PathLike) -> None:
    """Write the schedule as a solution file of the AstroReason benchmark, atomically.

    The instance needs real time and a satellite. With no schedule, the file lists no action.
    """
    document = solution_to_json(result.instance, result.schedule or {})
    write_text(path, json_text(document, indent=1) + "\n")


def load_result(path: PathLike, instance: Model | Instance) -> Result:
    """A stored result of this instance: a LearnResult if it came from `learn`."""
    instance = as_instance(instance)
    document = read_json(path)
    with reading("the result", path):
        check_stamp(document, "result", RESULT_VERSION)
        learning = "method" in document
        if document["instance"] != _fingerprint(instance, learning):
            remedy = "Give the instance as it was then, or run it again."
            raise InputError("this is the result of another instance", remedy)
        shared = _shared_from_json(document, instance)
        if learning:
            return LearnResult(**shared, **_learning_from_json(document, instance))
        return Result(**shared)


def result_to_json(result: Result) -> dict[str, Any]:
    schedule = result.schedule
    return {
        **stamp("result", RESULT_VERSION),
        **{name: getattr(result, name) for name in _PLAIN},
        "schedule": None if schedule is None else schedule_to_json(schedule),
        **_times_to_json(result.instance, schedule),
        "time": asdict(result.time),
        "conflict": _texts(result.conflict),
        "notes": list(result.notes),
        "instance": _fingerprint(result.instance, isinstance(result, LearnResult)),
        **(_learning_to_json(result) if isinstance(result, LearnResult) else {}),
    }


def _times_to_json(instance: Instance, schedule: Schedule | None) -> dict[str, Any]:
    if instance.start is None:
        return {}
    times = {"times": None if schedule is None else times_to_json(instance, schedule)}
    if instance.has_durations:
        times["end_times"] = None if schedule is None else end_times_to_json(instance, schedule)
    return times


def answers_to_json(answers: Iterable[Answer]) -> list[dict[str, Any]]:
    return [{"schedule": schedule_to_json(a.schedule), "accepted": a.accepted} for a in answers]


def experience_to_json(experience: Iterable[Experience]) -> dict[str, Any]:
    """The key of a result or a certificate, which is left out where there is no experience."""
    entries = [
        {"answers": answers_to_json(one.answers), "instance": instance_to_json(one.instance)}
        for one in experience
    ]
    return {"experience": entries} if entries else {}


def _lesson_to_json(lesson: Lesson) -> dict[str, Any]:
    evidence = answers_to_json(lesson.evidence)
    return {"rule": str(lesson.rule), "proven": lesson.proven, "evidence": evidence}


def _fingerprint(instance: Instance, learning: bool) -> str:
    # A learner never sees the hidden block, so its result holds with or without one.
    return fingerprint(instance.without_hidden() if learning else instance)


def _texts(clauses: Iterable[object]) -> list[str]:
    return list(map(str, clauses))


def _learning_to_json(result: LearnResult) -> dict[str, Any]:
    drift = result.drift
    return {
        **{name: getattr(result, name) for name in _PLAIN_LEARNING},
        "queries": asdict(result.queries),
        "language": _texts(result.language),
        "learned": _texts(result.learned),
        "drift": drift
        and {"tightened": _texts(drift.tightened), "loosened": _texts(drift.loosened)},
        "lessons": list(map(_lesson_to_json, result.lessons)),
        **experience_to_json(result.experience),
        "contradictions": list(map(answers_to_json, result.contradictions)),
        "answers": answers_to_json(result.answers),
        "progress": list(map(asdict, result.progress)),
        "trace": list(map(asdict, result.trace)),
    }


def _shared_from_json(document: Any, instance: Instance) -> dict[str, Any]:
    if document["status"] not in get_args(Status):
        remedy = suggest(str(document["status"]), get_args(Status))
        raise InputError(f"the status {document['status']!r} is unknown", remedy)
    plain, places = _plain(document, _PLAIN), document["schedule"]
    schedule = None if places is None else instance.schedule(schedule_from_json(places))
    if plain["value"] != (None if schedule is None else instance.value(schedule)):
        raise InputError("the value is not that of the schedule", "Give the result unedited.")
    if not isinstance(plain["bound"], int | float | None):
        raise InputError(f"'bound' is {plain['bound']!r}", "Give a number or null.")
    return {
        **plain,
        "schedule": schedule,
        "time": Timing(**_plain(document["time"])),
        "conflict": _rules(document["conflict"], instance),
        "notes": tuple(as_list(document["notes"], "'notes'")),
        "instance": instance,
    }


def _learning_from_json(document: Any, instance: Instance) -> dict[str, Any]:
    drift = document["drift"]
    return {
        **_plain(document, _PLAIN_LEARNING),
        "language": tuple(
            as_template(parse_clause(text)) for text in as_list(document["language"], "'language'")
        ),
        "queries": Queries(**document["queries"]),
        "drift": drift
        and Drift(_rules(drift["tightened"], instance), _rules(drift["loosened"], instance)),
        "lessons": tuple(
            Lesson(_rule(it["rule"], instance), it["proven"], _answers(it["evidence"], instance))
            for it in document["lessons"]
        ),
        "experience": tuple(
            map(_experience, as_list(document.get("experience", []), "'experience'"))
        ),
        "contradictions": tuple(_answers(group, instance) for group in document["contradictions"]),
        "answers": _answers(document["answers"], instance),
        "progress": tuple(Point(**_plain(point)) for point in document["progress"]),
        "trace": tuple(TraceRow(**_plain(row)) for row in document["trace"]),
    }


def _experience(document: Any) -> Experience:
    instance = instance_from_json(document["instance"])
    return Experience(instance, _answers(document["answers"], instance))


def _plain(document: Any, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """These keys' values, or all, with fractions as the floats that they were."""
    values = {key: document[key] for key in keys or document}
    return {key: float(v) if isinstance(v, Decimal) else v for key, v in values.items()}


def _rule(text: str, instance: Instance) -> Rule:
    rule = parse_rule(text)
    check_clause(instance, rule)
    return rule


def _rules(texts: Any, instance: Instance) -> tuple[Rule, ...]:
    return tuple(_rule(text, instance) for text in as_list(texts, "a list of rules"))


def _answers(documents: Any, instance: Instance) -> tuple[Answer, ...]:
    return tuple(
        Answer(instance.schedule(schedule_from_json(answer["schedule"])), answer["accepted"])
        for answer in as_list(documents, "a list of answers")
    )
