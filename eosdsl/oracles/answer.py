"""What an oracle said."""

from typing import NamedTuple

from eosdsl.model.schedule import Schedule


class Answer(NamedTuple):
    schedule: Schedule
    accepted: bool
