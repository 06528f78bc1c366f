"""OptSol as the paper's methods and the baseline call it."""

from collections.abc import Iterable

from eosdsl.learning.events import Infeasible, Setting, Steps
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Schedule
from eosdsl.solving.result import Result

PAPER_SOLVE_SECONDS = 20.0

NO_SCHEDULE = "no_schedule"


def opt_sol(setting: Setting, rules: Iterable[Rule]) -> Result:
    """The best schedule under the known rules and these, in the time that one solve has."""
    own, left = setting.options.solve_time_limit, setting.seconds_left()
    seconds = PAPER_SOLVE_SECONDS if own is None else own
    seconds = seconds if left is None else min(seconds, left)
    result = setting.optimiser.solve([*setting.instance.known, *rules], seconds)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def place_required(setting: Setting) -> Steps[Schedule | None]:
    """The required tasks alone, placed as the known rules allow, if that can be done."""
    required = setting.instance.required
    if not required:
        return Schedule()
    result = opt_sol(setting, ())
    if result.status == "infeasible":
        yield Infeasible(result.conflict)
    return None if result.schedule is None else result.schedule.only(required)
