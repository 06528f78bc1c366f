"""What an oracle said."""

from typing import NamedTuple

from eosdsl.model.schedule import Schedule


class Answer(NamedTuple):
    """A schedule, and whether the oracle accepted it."""

    schedule: Schedule
    accepted: bool
