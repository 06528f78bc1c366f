"""Repeated answers of a noisy oracle, weighed by a sequential test."""

import math
from collections.abc import Iterable

from eosdsl.learning.certified.params import NOISE
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer


class Votes:
    """A schedule's lead is its yeses minus its noes. Each unit multiplies the odds alike."""

    def __init__(self, noise: float, answers: Iterable[Answer]) -> None:
        self._log_odds = math.log((1 - noise) / noise) if noise else math.inf
        self._leads: dict[Schedule, int] = {}
        for answer in answers:
            self.add(answer)

    def add(self, answer: Answer) -> None:
        self._leads[answer.schedule] = self.lead(answer.schedule) + (1 if answer.accepted else -1)

    def lead(self, schedule: Schedule) -> int:
        return self._leads.get(schedule, 0)

    def believed(self) -> list[Answer]:
        return [Answer(schedule, lead > 0) for schedule, lead in self._leads.items() if lead]

    def lead_needed(self, questions: int, error: float) -> int:
        """The lead at which all of so many answers are right, but for this chance of error."""
        return max(math.ceil(math.log(max(questions, 1) / error) / self._log_odds), 1)

    def patience(self, lead: int) -> int:
        """Repeats that all but surely give this lead, if the oracle errs no more than stated."""
        return math.ceil(NOISE.repeats * lead / math.tanh(self._log_odds / 2))

    def confidence(self, schedules: Iterable[Schedule]) -> float:
        """The chance that the believed answers to all of these are right, from even odds."""
        leads = (abs(self.lead(schedule)) for schedule in set(schedules))
        return math.prod(1 / (1 + math.exp(-lead * self._log_odds)) for lead in leads)
