"""The models that a user would write by hand, for `optsol.py` to measure against.

Each takes an instance with named separations and caps, and a limit in seconds that includes
building. It returns the proven optimum, or None. Each uses one thread.
"""

import time

import pyscipopt
from ortools.sat.python import cp_model

from eosdsl.model.rules import Cap, Sep

SCALE = 1000  # the benchmark's priorities have three decimals


def parts_of(instance):
    weights = {task.name: round(task.priority * SCALE) for task in instance.tasks}
    separations = [rule for rule in instance.hidden if isinstance(rule, Sep)]
    return weights, separations, [rule for rule in instance.hidden if isinstance(rule, Cap)]


def time_left(began, limit):
    return max(limit - (time.perf_counter() - began), 0.01)


def cpmpy_natural(instance, limit):
    """An integer for each task, which is 0 where the task is left out."""
    import cpmpy as cp

    began = time.perf_counter()
    weights, separations, caps = parts_of(instance)
    slot = {task.name: cp.intvar(0, task.window.last) for task in instance.tasks}
    model = cp.Model([cp.InDomain(slot[task.name], [0, *task.window]) for task in instance.tasks])
    for rule in separations:
        one, other = slot[rule.first], slot[rule.second]
        model += ((one > 0) & (other > 0)).implies(abs(one - other) >= rule.gap)
    for rule in caps:
        for start in range(1, max(instance.horizon - rule.width + 1, 1) + 1):
            inside = [(at >= start) & (at < start + rule.width) for at in slot.values()]
            model += cp.sum(inside) <= rule.limit
    model.maximize(cp.sum(weights[name] * (at > 0) for name, at in slot.items()))
    solver = cp.SolverLookup.get("ortools", model)
    solver.solve(time_limit=time_left(began, limit), num_search_workers=1)
    proven = solver.status().exitstatus.name == "OPTIMAL"
    return solver.objective_value() / SCALE if proven else None


def cpsat_intervals(instance, limit):
    """Optional intervals: a no-overlap for each separation, and a cumulative for each cap."""
    began = time.perf_counter()
    weights, separations, caps = parts_of(instance)
    model = cp_model.CpModel()
    taken = {name: model.new_bool_var("") for name in weights}
    slot = {
        task.name: model.new_int_var_from_domain(cp_model.Domain.from_values([*task.window]), "")
        for task in instance.tasks
    }

    def interval(name, size):
        return model.new_optional_fixed_size_interval_var(slot[name], size, taken[name], "")

    for rule in separations:
        model.add_no_overlap([interval(rule.first, rule.gap), interval(rule.second, rule.gap)])
    for rule in caps:
        intervals = [interval(name, rule.width) for name in weights]
        model.add_cumulative(intervals, [1] * len(intervals), rule.limit)
    model.maximize(sum(weight * taken[name] for name, weight in weights.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_left(began, limit)
    return solver.objective_value / SCALE if solver.solve(model) == cp_model.OPTIMAL else None


def scip_slots(instance, limit):
    """A binary for each task and slot, a row for each separation and stretch, counts for caps."""
    began = time.perf_counter()
    weights, separations, caps = parts_of(instance)
    model, total = pyscipopt.Model(), pyscipopt.quicksum
    model.hideOutput()
    placed = {
        task.name: {slot: model.addVar(vtype="B", obj=weights[task.name]) for slot in task.window}
        for task in instance.tasks
    }
    model.setMaximize()
    in_slot = {}
    for own in placed.values():
        model.addCons(total(own.values()) <= 1)
        for slot, binary in own.items():
            in_slot.setdefault(slot, []).append(binary)
    for rule in separations:
        pair = placed[rule.first], placed[rule.second]
        for start in sorted({*pair[0], *pair[1]}):
            stretch = range(start, start + rule.gap)
            one, other = ([own[slot] for slot in stretch if slot in own] for own in pair)
            if one and other:
                model.addCons(total(one + other) <= 1)
    count = {slot: model.addVar(vtype="I") for slot in in_slot} if caps else {}
    for slot, tasks in count.items():
        model.addCons(total(in_slot[slot]) == tasks)
        for rule in caps:
            stretch = range(slot, slot + rule.width)
            model.addCons(total(count[at] for at in stretch if at in count) <= rule.limit)
    model.setParam("limits/time", time_left(began, limit))
    model.optimize()
    return round(model.getObjVal()) / SCALE if model.getStatus() == "optimal" else None
