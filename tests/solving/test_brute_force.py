"""Every back end, formulation and shortcut against enumeration."""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eosdsl import ANY, Model, access, budget, cap, forbid, require, sep, span
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import FORMULATIONS, SolverOptions
from eosdsl.solving.params import PresolveParams
from eosdsl.solving.pipeline import part_solver
from eosdsl.solving.presolve import trimming
from eosdsl.solving.reference import solve
from strategies import instances, models, rules
from support import BACKENDS, brute_force


def check(result, instance, given_rules, optimum):
    assert (result.value, result.bound, result.stopped) == (optimum, optimum, "proven")
    if optimum is None:
        assert (result.status, result.schedule) == ("infeasible", None)
    else:
        assert result.status == "optimal"
        assert instance.obeys(instance.schedule(result.schedule), given_rules)


def crowded(seed, tasks=6, horizon=9, longest=3):
    """One lane where caps and separations both bind, so that heuristics seldom settle it."""
    draw, model = random.Random(seed), Model(horizon)
    names = [f"T{number}" for number in range(tasks)]
    for name in names:
        first = draw.randint(1, horizon)
        window = set(range(first, min(first + draw.randint(1, longest), horizon + 1)))
        model.task(name, draw.randint(10, 30) / 10, window - {first + draw.randint(1, 6)})
    model.known(*(cap(draw.randint(1, 3), draw.randint(2, 5)) for _ in range(draw.randint(1, 2))))
    model.known(*(sep(*draw.sample(names, 2), draw.randint(1, 5)) for _ in range(tasks + 2)))
    if seed % 5 == 0:
        model.known(require(names[0]), require(names[1]))
    return model.build()


@settings(max_examples=60)
@given(instances())
def test_every_kind_of_rule(instance):
    optimum = brute_force(instance)
    for backend in BACKENDS:
        for formulation in ("auto", "textbook"):
            check(
                solve(instance, backend, formulation=formulation), instance, instance.known, optimum
            )


@settings(max_examples=40)
@given(instances())
def test_the_models_alone_with_every_kind_of_rule(instance):
    optimum = brute_force(instance)
    with pytest.MonkeyPatch.context() as patch:
        for heuristic in ("construct", "estimate", "_improve"):
            patch.setattr(part_solver.PartSolver, heuristic, lambda *_: None)
        for backend, formulation in zip(
            BACKENDS * 2, ["intervals"] * 4 + ["two-step"] * 4, strict=True
        ):
            check(
                solve(instance, backend, formulation=formulation), instance, instance.known, optimum
            )


def test_each_shortcut_fires_and_is_right():
    ran = Counter()
    for seed in range(20):
        instance = crowded(seed)
        optimum = brute_force(instance)
        for backend in BACKENDS:
            for formulation in ("auto", "two-step", "cliques", "intervals"):
                result = solve(instance, backend, formulation=formulation)
                check(result, instance, instance.known, optimum)
                assert (result.formulation == "heuristic") == (result.solver_calls == 0)
                ran[backend, result.formulation] += 1
    assert all(ran[b, name] for b in BACKENDS for name in ("heuristic", "two-step", "cliques"))
    assert [backend for backend in BACKENDS if ran[backend, "intervals"]] == ["cpsat"]


def test_larger_instances_agree_with_the_textbook_model():
    most_calls = 0
    for seed in range(16):
        instance = crowded(seed, tasks=14, horizon=20, longest=12)
        optimum = solve(instance, formulation="textbook").value
        for backend, formulation in zip(
            BACKENDS[seed % 4 :] + BACKENDS, FORMULATIONS[:4], strict=False
        ):
            result = solve(instance, backend, formulation=formulation)
            check(result, instance, instance.known, optimum)
            most_calls = max(most_calls, result.solver_calls)
    assert most_calls > 1


@pytest.mark.parametrize("backend", BACKENDS)
def test_merged_triples_exclude_nothing_more(backend):
    for seed in range(6):
        draw, model = random.Random(seed), Model(2)
        tasks = [model.task(f"T{n}", draw.randint(1, 9), {1, draw.randint(1, 2)}) for n in range(7)]
        for size in [2] * 6 + [3] * 70:
            model.known(forbid({t: draw.choice([*t.window]) for t in draw.sample(tasks, size)}))
        instance = model.build()
        result = solve(instance, backend)
        check(result, instance, instance.known, brute_force(instance))
        assert result.formulation == "cliques"


def long_windows(seed):
    draw, model = random.Random(seed), Model(30)
    for name in "ABC":
        first, turn = draw.randint(1, 5), draw.randint(6, 9)
        halves = span(first, turn), span(turn + 1, turn + draw.randint(1, 8))
        accesses = [access(half, angle=draw.choice([0, 20])) for half in halves]
        model.task(name, draw.randint(1, 5), accesses=accesses, uses={"memory": 1})
    pool = [
        sep("A", "B", draw.randint(3, 12)),
        sep("C", ANY, draw.randint(3, 8)),
        sep(ANY, ANY, draw.randint(5, 14), from_angle=10),
        cap(draw.randint(1, 2), draw.randint(4, 12)),
        forbid({"A": 5, "B": 6}),
        forbid({"C": 5}),
        budget("memory", 2.5),
    ]
    model.known(*draw.sample(pool, 4))
    return model.build()


def test_trimming_long_windows_keeps_the_optimum(monkeypatch):
    eager = PresolveParams(trim_from=0, long_window=0, trim_effort=1000)
    monkeypatch.setattr(trimming, "PRESOLVE", eager)
    trimmed = 0
    for seed in range(24):
        instance = long_windows(seed)
        optimiser = Optimiser(instance, SolverOptions(BACKENDS[seed % 4]))
        check(optimiser.solve(instance.known), instance, instance.known, brute_force(instance))
        trimmed += (~optimiser._context.history.solves[-1].rules.usable).sum() > 3
    assert trimmed > 10


@settings(max_examples=50)
@given(models(max_tasks=4), st.sampled_from(BACKENDS), st.data())
def test_solving_again_equals_solving_afresh(model, backend, data):
    instance = model.build()
    if len(instance.tasks) < 2:
        return
    optimiser, current, last = Optimiser(instance, SolverOptions(backend)), [], None
    for _ in range(7):
        if current and data.draw(st.integers(0, 2)) == 0:
            current.pop(data.draw(st.integers(0, len(current) - 1)))
        current += data.draw(st.lists(rules(instance), max_size=2))
        result = optimiser.solve(current, None, last if data.draw(st.booleans()) else None)
        check(result, instance, current, brute_force(instance, current))
        last = result.schedule


@pytest.mark.parametrize("backend", BACKENDS)
def test_rules_may_tighten_and_loosen(backend):
    instance = crowded(3, tasks=12, horizon=24, longest=8)
    optimiser, draw = Optimiser(instance, SolverOptions(backend)), random.Random(0)
    gaps, width = dict.fromkeys([("T0", "T1"), ("T2", ANY), ("T3", "T4"), (ANY, ANY)], 1), 4
    for _ in range(12):
        pair = draw.choice(list(gaps))
        gaps[pair] = max(gaps[pair] + draw.choice([-2, 1, 2]), 1)
        width = max(width + draw.choice([-2, 0, 1, 2]), 1)
        current = [cap(2, width), *(sep(*pair, gap) for pair, gap in gaps.items())]
        afresh = Optimiser(instance, SolverOptions(formulation="textbook")).solve(current)
        check(optimiser.solve(current), instance, current, afresh.value)
