"""The certificate file: a problem, its best schedule, and the answers behind each learned rule."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.eos.reader import parse_rule
from eosdsl.formats.files import PathLike, write_text
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from eosdsl.formats.json_documents import as_list, check_stamp, json_text, read_json, reading, stamp
from eosdsl.formats.schedule_json import schedule_from_json, schedule_to_json
from eosdsl.learning.events import Lesson
from eosdsl.learning.experience import Experience
from eosdsl.learning.result import LearnResult
from eosdsl.learning.result_json import answers_to_json, experience_to_json
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import plain_number
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer

VERSION = 2


@dataclass(frozen=True)
class Certificate:
    """A claim that `schedule` is optimal. `answers` holds each query of the proof once.

    `experience` holds the answers of other days, which prove the lessons that have no evidence.

    `verify` fills in `proven_on`, the back ends that proved the bound again, and `confirmed`:
    whether that proof was in whole numbers, or made by two solvers.
    """

    instance: Instance
    schedule: Schedule
    value: int | float
    lessons: tuple[Lesson, ...]
    answers: tuple[Answer, ...]
    proven_on: tuple[str, ...] = field(default=(), compare=False)
    confirmed: bool = field(default=False, compare=False)
    experience: tuple[Experience, ...] = ()


def save_certificate(result: LearnResult, path: PathLike) -> None:
    """Write the proof of a certified result, for `verify`. It holds no hidden rule."""
    if not getattr(result, "certified", False) or result.schedule is None:
        raise InputError("the result is not certified", "Run the certified method to its end.")
    answers = [Answer(result.schedule, True)] if result.schedule else []
    answers += [answer for lesson in result.lessons for answer in lesson.evidence]
    numbers = {answer: number for number, answer in enumerate(dict.fromkeys(answers), 1)}
    document = {
        # The oldest version that can hold it, so that older releases read all that they can.
        **stamp("certificate", VERSION if result.experience else 1),
        "value": result.value,
        "schedule": schedule_to_json(result.schedule),
        "rules": [
            {"rule": str(lesson.rule), "evidence": [numbers[one] for one in lesson.evidence]}
            for lesson in result.lessons
        ],
        "answers": answers_to_json(numbers),
        "instance": instance_to_json(
            result.instance.without_hidden().with_language(result.language)
        ),
        **experience_to_json(result.experience),
    }
    write_text(path, json_text(document, indent=1) + "\n")


def load_certificate(path: PathLike) -> Certificate:
    document = read_json(path)
    with reading("the certificate", path):
        version = check_stamp(document, "certificate", VERSION)
        earlier = as_list(document["experience"], "'experience'") if version > 1 else []
        answers = tuple(map(_answer, as_list(document["answers"], "'answers'")))
        return Certificate(
            instance_from_json(document["instance"]).without_hidden(),
            schedule_from_json(document["schedule"]),
            plain_number(Decimal(str(document["value"]))),
            tuple(_lesson(entry, answers) for entry in as_list(document["rules"], "'rules'")),
            answers,
            experience=tuple(map(_experience, earlier)),
        )


def _experience(document: Any) -> Experience:
    answers = tuple(map(_answer, as_list(document["answers"], "'answers'")))
    return Experience(instance_from_json(document["instance"]).without_hidden(), answers)


def _answer(document: Any) -> Answer:
    if not isinstance(document["accepted"], bool):
        raise InputError(f"an answer is {document['accepted']!r}", "It must be true or false.")
    return Answer(schedule_from_json(document["schedule"]), document["accepted"])


def _lesson(document: Any, answers: tuple[Answer, ...]) -> Lesson:
    rule = parse_rule(document["rule"])
    numbers = as_list(document["evidence"], "'evidence'")
    if not all(type(number) is int and 1 <= number <= len(answers) for number in numbers):
        cause = f"the evidence for {rule} names an answer that is not there"
        raise InputError(cause, f"Answers count from 1 to {len(answers)}.")
    return Lesson(rule, True, tuple(answers[number - 1] for number in numbers))
