"""Algorithm 1 of the paper: Learn&Optimize (L&O)."""

from eosdsl.learning.events import Iteration, Query, Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE, opt_sol
from eosdsl.learning.paper.cca import OUTSIDE_LANGUAGE, Acquisition
from eosdsl.learning.paper.steps import confirm_single_task, one_satellite, propose


def learn_and_optimize(setting: Setting) -> Steps[str]:
    """The comments give the paper's line numbers. Line 24 is the driver's, which keeps the best."""
    instance = one_satellite(setting)
    best = yield from confirm_single_task(instance)  # line 3
    model = Acquisition(instance)  # 4
    model.basis.keep_satisfied_by(best)
    stopped = "cutoff"
    for _ in range(setting.options.cutoff):  # 5
        proposal = yield from propose(setting, model.learned)  # 6
        if proposal is None:
            return NO_SCHEDULE
        value = instance.value(proposal)  # 7
        if (yield Query(proposal, "main")):  # 8
            best, stopped = proposal, "accepted"  # 9
            model.basis.keep_satisfied_by(proposal)
            yield Iteration(value, accepted=True)
            break  # 10
        if not (yield from model.cca(proposal)):  # 12
            yield Iteration(value, accepted=False)
            return OUTSIDE_LANGUAGE
        if model.basis.is_empty():  # 14
            stopped = "basis_exhausted"
            yield Iteration(value, accepted=False)
            break  # 15
        tightened = opt_sol(setting, [*model.learned, *model.basis.strongest()]).value  # 17, 18
        yield Iteration(value, accepted=False, tightened=tightened)
        if value == tightened:  # 19
            stopped = "converged"
            break  # 20
    final = yield from propose(setting, model.learned)  # 23
    to_beat = instance.value(best) if instance.obeys(best, instance.known) else 0
    if final is not None and instance.value(final) > to_beat:
        yield Query(final, "partial")
    return stopped
