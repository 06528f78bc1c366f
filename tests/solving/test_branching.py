"""What follows the rounds of chains: branching, and the search for a schedule with every task."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from eosdsl import ANY, Model, access, require, sep, span
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.options import SolverOptions
from eosdsl.solving.params import BRANCHING, CHAINS, Round, Sweeps
from eosdsl.solving.pipeline.chain_solver import ChainSolver
from eosdsl.solving.presolve.chains import best_chain
from eosdsl.solving.presolve.transitions import transitions
from eosdsl.solving.reference import solve
from eosdsl.solving.relaxations.branching import ChainTree
from optsol_checks import by_angle, check_true, parts_of, seeds, tune

FOREVER = Clock(None)


def crowded(seed, tasks=40):
    """Windows so short that the satellites often want the same task."""
    draw, model = Random(seed), Model(horizon := tasks * 5 // 4)
    lanes = [model.satellite(name) for name in "XYZ"]
    for number in range(tasks):
        firsts = [draw.randint(1, horizon - 1) for _ in lanes]
        accesses = [
            access(span(first, first + draw.randint(0, 1)), on=lane, angle=draw.randint(-20, 20))
            for first, lane in zip(firsts, lanes, strict=True)
        ]
        model.task(f"T{number}", draw.randint(1, 1 + seed % 3), accesses=accesses)
    model.known(*(sep(ANY, ANY, 3 + step, from_angle=10 * step) for step in range(4)))
    return model.build()


def tree_of(instance, clock=FOREVER):
    [part] = parts_of(instance)
    lanes = [transitions(part, *lane) for lane in part.on_lanes()]
    worth = np.array(part.worth, dtype=float)[part.task]
    return ChainTree(part, lanes, worth, np.zeros(len(part.tasks)), clock)


def test_branching_proves_what_prices_alone_do_not(monkeypatch):
    tune(monkeypatch, BRANCHING, root_steps=1000)
    instance = by_angle(40, 112)
    tree, optimum = tree_of(instance), solve(instance, formulation="cliques").value
    tree.split(optimum + 1, 1)
    assert tree.bound > optimum + 1
    while tree.bound >= optimum + 1 and tree.may_reach(optimum + 1):
        tree.split(optimum + 1, 2)
    assert optimum <= tree.bound < optimum + 1


@seeds(12)
def test_the_bound_never_falls_below_the_optimum(seed, monkeypatch):
    tune(monkeypatch, BRANCHING, steps=8, trial=30, most_splits=60)
    instance = crowded(seed, tasks=24)
    tree, optimum = tree_of(instance), solve(instance, formulation="cliques").value
    while tree.may_reach(optimum - 1):  # which it must give up
        tree.split(optimum - 1, 1 + seed % 2)
    assert optimum <= tree.bound < optimum + 2


def test_the_bound_holds_when_time_runs_out():
    best_chain.compiled(FOREVER)
    instance = by_angle(40, 112)
    tree = tree_of(instance, Clock(0.5))
    with pytest.raises(OutOfTime):
        while True:
            tree.split(0, 2)
    assert tree.bound >= solve(instance).value


@seeds(14)
def test_a_solve_that_branches_agrees_with_the_solver(seed, monkeypatch):
    instance = crowded(seed, tasks=24)
    required = Random(seed).sample(list(instance.tasks), [0, 4, 12, 0, 4, 12, 22][seed % 7])
    instance = replace(instance, known=(*instance.known, *map(require, required)))
    best = solve(instance, formulation="cliques").schedule
    rounds = (Round(Sweeps(2, 4, 1), 1, 0, 1),)
    tune(monkeypatch, CHAINS, rounds=rounds, solver_first=0, small_part=0, near=1000)
    tune(monkeypatch, BRANCHING, root_steps=10, steps=8, trial=30, most_splits=60)
    result = solve(instance, threads=1 + seed % 2)
    assert result.status == ("infeasible" if best is None else "optimal")
    check_true(result, instance.known, best)


def test_the_last_task_is_fitted_by_a_search_for_all(monkeypatch):
    def narrowed(starts):
        tune(monkeypatch, CHAINS, rounds=(Round(Sweeps(10, 4, 1), 1, 0, 1),), for_all=starts)
        [part] = parts_of(by_angle(40, 140, window=14))
        solver = ChainSolver(part, Runner(SolverOptions()))
        solver._narrow(FOREVER)
        return solver.value

    best_chain.compiled(FOREVER)
    assert (narrowed(CHAINS.for_all), narrowed(())) == (40, 39)
