"""Algorithm 1 of the paper: Learn&Optimize (L&O)."""

from itertools import islice

from eosdsl.learning.events import Iteration, Query, Setting, Steps
from eosdsl.learning.optsol import NO_SCHEDULE, opt_sol
from eosdsl.learning.paper.cca import OUTSIDE_LANGUAGE, Acquisition
from eosdsl.learning.paper.deadline import within_time_limit
from eosdsl.learning.paper.steps import confirm_single_task, covered_instance, propose
from eosdsl.model import limits
from eosdsl.solving.clock import Clock


@within_time_limit
def learn_and_optimize(setting: Setting, clock: Clock) -> Steps[str]:
    """The comments give the paper's line numbers. Line 24 is the driver's, which keeps the best."""
    instance = covered_instance(setting)
    best = yield from confirm_single_task(instance, clock)  # line 3
    model = Acquisition(instance, clock)  # 4
    model.accept(best)
    stopped = "cutoff"
    for _ in range(setting.options.cutoff):  # 5
        proposal = yield from propose(setting, model.learned, clock)  # 6
        if proposal is None:
            return NO_SCHEDULE
        value = instance.value(proposal)  # 7
        if (yield Query(proposal, "main")):  # 8
            best, stopped = proposal, "accepted"  # 9
            model.accept(proposal)
            yield Iteration(value, accepted=True)
            break  # 10
        if not (yield from model.cca(proposal)):  # 12
            yield Iteration(value, accepted=False)
            return OUTSIDE_LANGUAGE
        if model.basis.is_empty():  # 14
            stopped = "basis_exhausted"
            yield Iteration(value, accepted=False)
            break  # 15
        tightened = _tightened_value(setting, model, value, clock)  # 17, 18
        yield Iteration(value, accepted=False, tightened=tightened)
        if value == tightened:  # 19
            stopped = "converged"
            break  # 20
    final = yield from propose(setting, model.learned, clock)  # 23
    to_beat = instance.value(best) if instance.obeys(best, instance.sure) else 0
    if final is not None and instance.value(final) > to_beat:
        yield Query(final, "partial")
    return stopped


def _tightened_value(
    setting: Setting, model: Acquisition, to_match: float, clock: Clock
) -> int | float | None:
    """f(OptSol(L ∪ B)), or an upper bound on it that is below `to_match` and so settles line 19.

    B's separations differ from pair to pair and make a hard problem, so its caps are tried alone
    first. None means no schedule, or more separations than a model may have.
    """
    rules = [*model.learned, *model.basis.capacities.strongest()]
    clock.check()
    relaxed = opt_sol(setting, rules).value
    if relaxed is None or relaxed < to_match:
        return relaxed
    separations = list(islice(model.basis.strongest_separations(), limits.MAX_RULES + 1))
    if len(separations) > limits.MAX_RULES:
        return None
    clock.check()
    return opt_sol(setting, [*rules, *separations]).value if separations else relaxed
