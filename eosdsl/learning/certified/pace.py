"""Keeping to a time limit when the method's own searches, not the oracle, use up the time."""

from collections.abc import Iterable

from eosdsl.learning.certified.params import PACE
from eosdsl.learning.events import Query, Setting, Steps
from eosdsl.learning.greedy import insertions
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.prohibitions import Prohibitions
from eosdsl.solving.clock import Clock


class Pace:
    """With a quick oracle, `greedy` gains more in a second than a search does.

    So a run that may be cut short turns once to inserting single tasks, and then back.
    """

    def __init__(self, setting: Setting) -> None:
        self._setting, self._limit = setting, setting.options.time_limit
        self._has_inserted = False

    def seconds_left(self) -> float | None:
        """Until the insertions, while those are to come; else until the limit."""
        left = self._setting.seconds_left()
        if left is None or self._limit is None or not self._will_insert(self._limit - left):
            return left
        return max(left - PACE.insertion_share * self._limit, 0)

    def search_clock(self) -> Clock:
        left = self.seconds_left()
        return Clock(left and min(left, PACE.search_share * (self._limit or 0)))

    @property
    def is_time_to_insert(self) -> bool:
        return self.seconds_left() == 0 and self._setting.seconds_left() != 0

    def _will_insert(self, elapsed: float) -> bool:
        is_quick = self._setting.oracle_seconds() <= PACE.quick_oracle * elapsed
        return is_quick and not self._has_inserted and not self._setting.options.noise

    def insert(self, best: Schedule, learned: Iterable[Rule]) -> Steps[list[Answer]]:
        """Grow the best schedule as `greedy` would. Returns the answers that no other implies."""
        self._has_inserted = True
        instance, calls = self._setting.instance, self._setting.queries_left()
        # Half of a budget of calls stays with the proof.
        last_call = None if calls is None else calls // 2
        proven = Prohibitions(instance, learned)
        rejections: list[Answer] = []
        grown, idle = best, 0
        trials = insertions(instance, best)
        accepted: bool | None = None
        while idle < PACE.insertion_patience + len(grown):
            if last_call is not None and self._setting.queries_left() == last_call:
                break
            try:
                trial = trials.send(accepted).schedule
            except StopIteration:
                break
            accepted = False
            if proven.allow(trial):
                if accepted := (yield Query(trial, "main")):
                    grown, idle = trial, 0
                else:
                    rejections.append(Answer(trial, False))
                    idle += 1
        return [Answer(grown, True)] * (grown != best) + rejections
