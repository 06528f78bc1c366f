"""Answers as JSON: what a journal exports, and what it can be seeded with."""

from collections.abc import Iterable
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike
from eosdsl.formats.json_documents import (
    as_list,
    check_keys,
    check_stamp,
    read_json,
    reading,
    stamp,
)
from eosdsl.formats.schedule_json import schedule_from_json, schedule_to_json
from eosdsl.model.instance import Instance
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import NOISY, SEEDED, Entry

VERSION = 1


def entries_to_json(entries: Iterable[Entry]) -> dict[str, Any]:
    answers = [
        {"schedule": schedule_to_json(schedule), "accepted": accepted, "source": by, "time": time}
        for _, (schedule, accepted), by, time in entries
    ]
    return {**stamp("answers", VERSION), "answers": answers}


def load_answers(path: PathLike, instance: Instance) -> list[tuple[Answer, str]]:
    """The answers in an export, a plain list or a single object, each with the source to store."""
    document = read_json(path)
    with reading("the file", path):
        if isinstance(document, dict) and "schedule" in document:
            document = [document]
        if not isinstance(document, list):
            check_stamp(document, "answers", VERSION)
            document = as_list(document["answers"], "'answers'")
        return [_answer(item, number, instance) for number, item in enumerate(document, 1)]


def _answer(item: Any, number: int, instance: Instance) -> tuple[Answer, str]:
    try:
        if not isinstance(item, dict) or not isinstance(item.get("accepted"), bool):
            remedy = 'Write it as {"schedule": {"A": 2}, "accepted": true}.'
            raise InputError('"accepted" is not true or false', remedy)
        check_keys(item, ("schedule", "accepted", "source", "time"))
        schedule = instance.schedule(schedule_from_json(item.get("schedule")))
    except InputError as error:
        raise InputError(f"in answer number {number}, {error.cause}", error.remedy) from None
    # An export and an import must not turn a doubtful answer into a sure one.
    return Answer(schedule, item["accepted"]), NOISY if item.get("source") == NOISY else SEEDED
