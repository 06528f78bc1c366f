"""When to end a run that has no proof yet."""

from eosdsl.learning.certified.params import LOOP
from eosdsl.learning.certified.proposals.bounds import Bounds
from eosdsl.learning.certified.query_log import QueryLog
from eosdsl.learning.events import Steps


def reason_to_stop(log: QueryLog, bounds: Bounds) -> Steps[str | None]:
    """A spent budget, the wanted gap, or no more progress. Solves for a bound when one is due."""
    setting, gap = log.setting, log.setting.options.gap
    out_of_calls = "max_queries" if setting.queries_left() == 0 else None
    if setting.seconds_left() == 0:
        return "time_limit"
    if log.space.unexplained():
        is_stuck = log.questions_since_best > LOOP.patience + len(log.best)
        gives_up = is_stuck and setting.options.max_queries is None
        return "outside_language" if gives_up else out_of_calls
    # A bound now and then shows progress, and is what Ctrl-C leaves the user with.
    last = bounds.calls_at_last
    due = last * LOOP.bound_growth_for_gap if gap else last * LOOP.bound_growth + LOOP.bound_calls
    if out_of_calls:
        yield from bounds.solve(log.best, LOOP.last_bound_seconds)
    elif log.calls >= due and not bounds.is_current:
        yield from bounds.solve(log.best, LOOP.bound_seconds)
    if bounds.is_reached or bounds.conflict:
        return None
    value, bound = log.value_of(log.best), bounds.value
    if gap and value is not None and bound is not None and float(value) >= (1 - gap) * bound:
        return "gap"
    return out_of_calls
