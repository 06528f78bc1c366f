"""The proposer for proposals: by local search while that works, and by the solver when not."""

from eosdsl.learning.certified.probability.posterior import Posterior
from eosdsl.learning.certified.probability.risks import guessed_rules
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.proposals.local_proposer import (
    BOLD,
    EXPLORING,
    HOPEFUL,
    TIMID,
    Proposal,
)
from eosdsl.learning.certified.queries.cap_search import caps_in_doubt
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps
from eosdsl.model.arrays import Ints

NEARLY_SURE = 0.8
_LAST_CALLS = 2
_SHORT_SHARE = 0.4
_GAIN_WORTH_A_CALL = 0.05
_QUICK_SECONDS = 2.0
_SEARCHES = 4


class Proposer:
    """`reserve` is the best schedule that is nearly sure to pass.

    Asking it would teach little, so it waits for better ones to turn up.
    """

    def __init__(self, log: QueryLog, bounds: Bounds) -> None:
        self._log, self._bounds, self._setting = log, bounds, log.setting
        self.reserve: Ints | None = None
        self._caps_in_doubt = True

    def proposals(self, posterior: Posterior) -> Steps[list[Proposal]]:
        """Schedules that beat the reserve, the most promising first; none if it is due."""
        local = self._log.local
        if self.reserve is not None and not self._still_holds(self.reserve, posterior):
            self.reserve = None
        if not self._caps_in_doubt:
            local.hope = self._bounds.hope(guessed_rules(posterior, (HOPEFUL,))[0])
        for _ in range(_SEARCHES):
            if self._reserve_is_due():
                return []
            found = self._search(posterior, None)
            if not found:
                break
            if found[0].chance < NEARLY_SURE:
                return found
            self.reserve = found[0].chosen
        lead = None if self._reserve_is_due() else (yield from self._lead())
        return [] if lead is None else self._search(posterior, lead)

    def hopes(self, proposals: list[Proposal]) -> list[Ints]:
        """The proposals that could settle a doubt about the caps, the most valuable first."""
        return _hopes(proposals) if self._caps_in_doubt and not self._must_be_timid() else []

    def is_last_call(self) -> bool:
        calls = self._setting.queries_left()
        return calls is not None and calls <= _LAST_CALLS

    @property
    def _floor(self) -> Ints:
        return self._log.best if self.reserve is None else self.reserve

    def _search(self, posterior: Posterior, lead: Ints | None) -> list[Proposal]:
        # Aiming straight at the optimum proves it soonest, once the caps say where it lies.
        boldness = TIMID if self._must_be_timid() else EXPLORING if self._caps_in_doubt else BOLD
        log = self._log
        found = log.local.proposals(posterior, log.rules, self._floor, boldness, lead)
        self._caps_in_doubt = any(caps_in_doubt(hope, posterior) for hope in _hopes(found)[:1])
        return found

    def _must_be_timid(self) -> bool:
        """Safe gains are best when no proof can be had."""
        short = _is_short(self._setting.queries_left(), self._setting.options.max_queries)
        return short or self._is_late() or bool(self._log.space.unexplained())

    def _is_late(self) -> bool:
        return _is_short(self._setting.seconds_left(), self._setting.options.time_limit)

    def _still_holds(self, reserve: Ints, posterior: Posterior) -> bool:
        log = self._log
        better = log.rank(reserve) > log.rank(log.best)
        possible = log.space.predict(reserve) is not False
        return better and possible and posterior.chance(reserve) >= NEARLY_SURE

    def _reserve_is_due(self) -> bool:
        """Whether the reserve must be asked now, lest the run end without it."""
        if self.reserve is None:
            return False
        worth, best = map(self._log.local.worth_of, (self.reserve, self._log.best))
        return worth - best >= _GAIN_WORTH_A_CALL * worth or self.is_last_call() or self._is_late()

    def _lead(self) -> Steps[Ints | None]:
        """A schedule from the solver that beats the floor, if there is one."""
        log, least = self._log, self._log.value_of(self._floor)
        left = self._setting.seconds_left()
        for seconds in (_QUICK_SECONDS if left is None else min(_QUICK_SECONDS, left / 4), None):
            result = yield from self._bounds.solve(self._floor, seconds)
            found = result.schedule
            if found is not None and (least is None or log.instance.exact_value(found) > least):
                return log.table.encode(found)
            # A long solve waits until the reserve is asked, and is for a proof alone.
            if self.reserve is not None or log.space.unexplained():
                break
        return None


def _hopes(proposals: list[Proposal]) -> list[Ints]:
    by_gain = sorted(proposals, key=lambda proposal: -proposal.gain)
    return [proposal.chosen for proposal in by_gain if not proposal.reckless]


def _is_short(left: float | None, whole: float | None) -> bool:
    return left is not None and whole is not None and left <= _SHORT_SHARE * whole
