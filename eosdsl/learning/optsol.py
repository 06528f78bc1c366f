"""OptSol as the methods call it."""

from collections.abc import Iterable

from eosdsl.learning.events import Infeasible, Setting, Steps
from eosdsl.learning.groups import groups_of
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Schedule
from eosdsl.solving.clock import shortest
from eosdsl.solving.result import Result

PAPER_SOLVE_SECONDS = 20.0

NO_SCHEDULE = "no_schedule"


def solve_within(
    setting: Setting, rules: Iterable[Rule], seconds: float | None, start: Schedule | None = None
) -> Result:
    """The best schedule under the known rules and these, in these seconds and the run's limits."""
    limit = shortest(seconds, setting.options.solve_time_limit, setting.seconds_left())
    return setting.optimiser.solve([*setting.instance.sure, *rules], limit, start)


def opt_sol(setting: Setting, rules: Iterable[Rule]) -> Result:
    """A solve with the paper's time limit, unless the run has its own."""
    has_own = setting.options.solve_time_limit is not None
    result = solve_within(setting, rules, None if has_own else PAPER_SOLVE_SECONDS)
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result


def place_required(setting: Setting) -> Steps[Schedule | None]:
    """The required tasks and their partners, placed as the known rules allow, if they can be."""
    instance = setting.instance
    if not instance.required:
        return Schedule()
    result = opt_sol(setting, ())
    if result.status == "infeasible":
        yield Infeasible(result.conflict)
    if result.schedule is None:
        return None
    groups = groups_of(instance)
    part = result.schedule.only(
        one for name in instance.required for one in groups.get(name, [name])
    )
    # Without the other tasks a slew can be longer, and draw more than a store has.
    return part if instance.obeys(part, instance.prohibitions) else result.schedule
