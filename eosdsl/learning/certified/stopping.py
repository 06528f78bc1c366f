"""When to end a run that has no proof yet."""

from eosdsl.learning.certified.params import LOOP
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps


def reason_to_stop(log: QueryLog, bounds: Bounds) -> Steps[str | None]:
    """A spent budget, the wanted gap, or no more progress. Solves for a bound when one is due."""
    setting, gap = log.setting, log.setting.options.gap
    must_stop = "max_queries" if setting.queries_left() == 0 else None
    if setting.seconds_left() == 0:
        return "time_limit"
    patience = LOOP.patience * (1 if log.space.language.is_open else LOOP.patience_for_proof)
    is_stuck = log.has_fallen_back and log.questions_since_best > patience + len(log.best)
    if is_stuck and setting.options.max_queries is None:
        must_stop = "outside_language"
    if log.space.unexplained():
        return must_stop
    # A bound now and then shows progress, and is what Ctrl-C leaves the user with.
    last = bounds.calls_at_last
    due = last * LOOP.bound_growth_for_gap if gap else last * LOOP.bound_growth + LOOP.bound_calls
    if must_stop:
        yield from bounds.solve(log.best, LOOP.last_bound_seconds)
    elif log.calls >= due and not bounds.is_current:
        yield from bounds.solve(log.best, LOOP.bound_seconds)
    if bounds.is_reached or bounds.conflict:
        return None
    value, bound = log.value_of(log.best), bounds.value
    if gap and value is not None and bound is not None and float(value) >= (1 - gap) * bound:
        return "gap"
    return must_stop
