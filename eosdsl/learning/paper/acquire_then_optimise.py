"""The paper's baseline FAO: Full Acquire-then-Optimise."""

from eosdsl.learning.events import Iteration, Query, Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE
from eosdsl.learning.paper.cca import OUTSIDE_LANGUAGE, Acquisition
from eosdsl.learning.paper.deadline import within_time_limit
from eosdsl.learning.paper.steps import confirm_single_task, covered_instance, propose, repair
from eosdsl.solving.clock import Clock


@within_time_limit
def acquire_then_optimise(setting: Setting, clock: Clock) -> Steps[str]:
    """The loop of L&O without its early stops, then one solve and its repair."""
    instance = covered_instance(setting)
    model = Acquisition(instance, clock)
    model.accept((yield from confirm_single_task(instance, clock)))
    for _ in range(setting.options.cutoff):
        proposal = yield from propose(setting, model.learned, clock)
        if proposal is None:
            return NO_SCHEDULE
        accepted = yield Query(proposal, "main")
        if accepted:
            model.accept(proposal)
        explained = accepted or (yield from model.cca(proposal))
        yield Iteration(instance.value(proposal), accepted)
        if not explained:
            return OUTSIDE_LANGUAGE
    final = yield from propose(setting, model.learned, clock)
    if final is None:
        return NO_SCHEDULE
    yield from repair(instance, final, "partial")
    return "cutoff"
