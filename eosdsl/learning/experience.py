"""The answers of another day: the same spacecraft, with other targets."""

from dataclasses import dataclass

from eosdsl.model.instance import Instance
from eosdsl.oracles.answer import Answer


@dataclass(frozen=True)
class Experience:
    """Answers, and as much of their instance as gives them their meaning.

    Its satellites have the names and designs of today's, and its slots their length. Its language
    is today's, for any tasks and slots.
    """

    instance: Instance
    answers: tuple[Answer, ...]
