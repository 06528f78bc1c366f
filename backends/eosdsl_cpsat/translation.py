"""The solver-neutral models in CP-SAT's terms."""

import numpy as np
from ortools.sat.python import cp_model

from eosdsl.solving.clock import Clock
from eosdsl.solving.intervals import IntervalModel
from eosdsl.solving.linear import LinearModel


def from_linear(model: LinearModel, clock: Clock) -> cp_model.CpModel:
    """Writes the proto itself, which is several times faster than building expressions."""
    translated = cp_model.CpModel()
    proto = translated.proto
    for upper in model.upper.tolist():
        clock.check()
        proto.variables.add().domain.extend([0, upper])
    for rows in (model.at_most, model.exactly):
        for columns, weights, limit in rows:
            clock.check()
            row = proto.constraints.add().linear
            row.vars.extend(columns)
            row.coeffs.extend(weights)
            row.domain.extend([limit if rows is model.exactly else cp_model.INT_MIN, limit])
    nonzero = np.flatnonzero(model.objective)
    proto.objective.vars.extend(nonzero.tolist())
    proto.objective.coeffs.extend((-model.objective[nonzero]).tolist())
    proto.objective.scaling_factor = -1
    if model.start is not None:
        proto.solution_hint.vars.extend(range(len(model.start)))
        proto.solution_hint.values.extend(model.start.tolist())
    return translated


def from_intervals(model: IntervalModel, clock: Clock) -> cp_model.CpModel:
    """The first variables are each task's presence, and then each task's slot."""
    translated = cp_model.CpModel()
    present = [translated.new_bool_var("") for _ in model.slots]
    domains = (cp_model.Domain.from_values(slots.tolist()) for slots in model.slots)
    slot = [translated.new_int_var_from_domain(domain, "") for domain in domains]

    def interval(task: int, length: int) -> cp_model.IntervalVar:
        clock.check()
        return translated.new_optional_fixed_size_interval_var(
            slot[task], length, present[task], ""
        )

    for first, second, gap in model.separations:
        translated.add_no_overlap([interval(first, gap), interval(second, gap)])
    for limit, width in model.caps:
        intervals = [interval(task, width) for task in range(len(slot))]
        translated.add_cumulative(intervals, [1] * len(slot), limit)
    translated.add_bool_and([present[task] for task in model.required])
    translated.maximize(cp_model.LinearExpr.weighted_sum(present, model.objective.tolist()))
    for task, start in enumerate([] if model.start is None else model.start.tolist()):
        translated.add_hint(present[task], start > 0)
        translated.add_hint(slot[task], start or int(model.slots[task][0]))
    return translated
