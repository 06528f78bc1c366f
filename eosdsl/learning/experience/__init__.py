"""The answers of another day: the same spacecraft, with other targets.

journals   how they are read, and matched to today's instance
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from eosdsl.model.instance import Instance
from eosdsl.model.rules import QuotaTemplate, RefusalTemplate, SepTemplate, Template
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.scalars import ANY
from eosdsl.oracles.answer import Answer


@dataclass(frozen=True)
class Experience:
    """Answers, and as much of their instance as gives them their meaning.

    Its satellites have the names and designs of today's, and its slots their length. Its language
    is today's, for any tasks and slots.
    """

    instance: Instance
    answers: tuple[Answer, ...]


def for_any_day(language: Iterable[Template]) -> tuple[Template, ...]:
    """The language with any task and any slot, wherever it names some."""
    return tuple(dict.fromkeys(map(_widened, language)))


def _widened(template: Template) -> Template:
    match template:
        case SepTemplate():
            return replace(template, first=ANY, second=ANY)
        case QuotaTemplate():
            return replace(template, slots=EVERY_VALUE)
        case RefusalTemplate():
            return replace(template, task=ANY)
    return template
