"""The paper's baseline FAO: Full Acquire-then-Optimise."""

from eosdsl.learning.events import Iteration, Query, Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE
from eosdsl.learning.paper.cca import OUTSIDE_LANGUAGE, Acquisition
from eosdsl.learning.paper.steps import confirm_single_task, one_satellite, propose, repair


def acquire_then_optimise(setting: Setting) -> Steps[str]:
    """The loop of L&O without its early stops, then one solve and its repair."""
    instance = one_satellite(setting)
    model = Acquisition(instance)
    model.basis.keep_satisfied_by((yield from confirm_single_task(instance)))
    for _ in range(setting.options.cutoff):
        proposal = yield from propose(setting, model.learned)
        if proposal is None:
            return NO_SCHEDULE
        accepted = yield Query(proposal, "main")
        if accepted:
            model.basis.keep_satisfied_by(proposal)
        explained = accepted or (yield from model.cca(proposal))
        yield Iteration(instance.value(proposal), accepted)
        if not explained:
            return OUTSIDE_LANGUAGE
    final = yield from propose(setting, model.learned)
    if final is None:
        return NO_SCHEDULE
    yield from repair(instance, final, "partial")
    return "cutoff"
