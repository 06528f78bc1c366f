"""Each lane's heaviest chain, and the bound and the searches of large parts, against enumeration.

`SCALE=50 pytest tests/solving/test_chains.py` runs 50 times as many.
"""

import itertools
from dataclasses import replace
from functools import cache
from random import Random

import numpy as np

from eosdsl import ANY, Model, access, cap, sep, span
from eosdsl.model import limits
from eosdsl.model.arrays import NOTHING
from eosdsl.solving.clock import Clock
from eosdsl.solving.heuristics.replanning import Replanner
from eosdsl.solving.heuristics.stretches import some_stretch
from eosdsl.solving.params import BRANCHING, CHAINS, MODEL, REPLAN, SEARCH, Round, Sweeps
from eosdsl.solving.pipeline.part_solver import PartSolver
from eosdsl.solving.presolve.chains import Beam, best_chain, relaxed
from eosdsl.solving.presolve.transitions import (
    beyond_reach,
    chain_reach,
    clash,
    has_transitions,
    transitions,
)
from eosdsl.solving.reference import solve
from eosdsl.solving.relaxations.branching import ChainTree
from eosdsl.solving.relaxations.chain_bound import ChainBound
from mission_cases import FEATURES, KINDS, random_mission, random_rule
from optsol_checks import by_angle, check_true, enumerated, parts_of, seeds, tune

FOREVER, GO_ON = Clock(None), np.zeros(1, dtype=np.int64)


def mixed(seed, tasks=5, horizon=14, satellites=2, caps=False):
    """Every separation that a chain sees, with windows that a task can come back to."""
    draw, model = Random(seed), Model(horizon)
    lanes = [model.satellite(f"S{number}") for number in range(draw.randint(1, satellites))]
    lanes = lanes if len(lanes) > 1 else [None]
    durations, pitches = draw.choice([[0], [0], [0, 1, 2]]), draw.random() < 0.4

    def window():
        first = draw.randint(1, horizon - 1)
        slots = span(first, min(first + draw.randint(1, 4), horizon))
        pitch = (draw.randint(0, 30), draw.randint(-30, 0)) if pitches else None
        return slots, {"angle": draw.randrange(-30, 31, 10), "pitch": pitch}

    for number in range(tasks):
        own = {draw.choice(lanes): window() for _ in range(2)}
        accesses = [access(slots, on=lane, **angles) for lane, (slots, angles) in own.items()]
        worth, duration = draw.choice([1, 1, 2, 3.5]), draw.choice(durations)
        model.task(f"T{number}", worth, accesses=accesses, duration=duration)
    names = [f"T{number}" for number in range(tasks)]
    model.known(sep(ANY, ANY, draw.randint(1, 2)))
    for _ in range(draw.randint(1, 3)):
        model.known(sep(ANY, ANY, draw.randint(2, 6), from_angle=draw.randrange(10, 61, 10)))
    for _ in range(draw.randint(0, 2)):
        one, other = draw.sample(names, 2)
        model.known(sep(one, draw.choice([other, ANY]), draw.randint(2, 7)))
    if caps:
        model.known(cap(2, draw.randint(4, 9)))
    return model.build()


def slewing(seed, **sizes):
    features = {"slew", "sep", *(one for one in ("duration", "worth") if seed % 3 == 0)}
    return random_mission(seed, features=features, **sizes)


def lanes_of(instance):
    for part in filter(has_transitions, parts_of(instance)):
        for lane, start, stop in part.on_lanes():
            yield part, start, transitions(part, lane, start, stop)


def obeys(instance, part, chosen):
    """By the rules' own checks."""
    if len(set(part.task[chosen].tolist())) < len(chosen):
        return False
    schedule = instance.table.decode(part.placements[chosen].tolist())
    return instance.obeys(schedule, [*instance.implied, *instance.known])


def selections(part, among):
    options = [[None, *own] for own in (np.intersect1d(own, among) for own in part.by_task)]
    for choice in itertools.product(*options):
        yield np.sort([one for one in choice if one is not None]).astype(np.int64)


def heaviest(instance, part, among, gains):
    by_gain = sorted(selections(part, among), key=lambda chosen: -gains[chosen].sum())
    return next(gains[one].sum() for one in by_gain if obeys(instance, part, one))


def random_gains(seed, part):
    noise = np.random.default_rng(seed)
    by_task = noise.uniform(-0.2, 1, len(part.tasks))[part.task]
    return by_task + noise.choice([0, 0.3]) * noise.random(len(part))


@cache
def compiled():
    return best_chain.compiled(FOREVER)


@seeds(30)
def test_a_clash_is_a_broken_separation(seed):
    instance = slewing(seed) if seed % 3 == 0 else mixed(seed)
    for part, start, lane in lanes_of(instance):
        for one, other in itertools.combinations(range(len(lane.task)), 2):
            if lane.task[one] != lane.task[other]:
                pair = start + np.array([one, other])
                assert clash(lane, one, other) != obeys(instance, part, pair)


@seeds(30)
def test_no_schedule_outweighs_the_relaxed_chain(seed):
    instance = slewing(seed) if seed % 4 == 0 else mixed(seed, caps=seed % 4 == 1)
    for part, start, lane in lanes_of(instance):
        own, gains = start + np.arange(len(lane.task)), random_gains(seed, part)
        best = heaviest(instance, part, own, gains)
        for labels in (1, 2, 3, 16):
            arguments = lane, 0, gains[own], NOTHING, NOTHING, relaxed(labels), GO_ON
            chain = compiled()(*arguments)
            assert chain.tolist() == best_chain(*arguments).tolist()
            assert gains[own][chain].sum() >= best - 1e-9


@seeds(20)
def test_the_relaxed_chain_lies_between_a_schedule_and_a_chain_of_neighbours(seed):
    for part, start, lane in lanes_of(mixed(seed, tasks=25, horizon=50)):
        gains, totals = random_gains(seed, part)[start : start + len(lane.task)], []
        for later, gain in enumerate(gains):
            before = (
                total
                for one, total in enumerate(totals)
                if lane.task[one] != lane.task[later] and not clash(lane, one, later)
            )
            totals.append(max([0, *before]) + gain if gain > 0 else 0)
        chain = compiled()(lane, 0, gains, NOTHING, NOTHING, relaxed(1), GO_ON)
        assert gains[chain].sum() <= max(totals) + 1e-9
        beam = Beam(1000, 8, depth=1000, settled=1000)
        schedule = compiled()(lane, 0, gains, NOTHING, NOTHING, beam, GO_ON)
        assert gains[chain].sum() >= gains[schedule].sum() - 1e-9


@seeds(20)
def test_a_beam_gives_a_schedule_that_fits_between_two_others(seed):
    instance, draw = mixed(seed, tasks=20, horizon=40, caps=seed % 2), Random(seed)
    for part, start, lane in lanes_of(instance):
        gains = random_gains(seed, part)[start : start + len(lane.task)]
        beam = Beam(draw.choice([1, 4, 99]), draw.choice([1, 4]), depth=99, settled=4)
        whole = compiled()(lane, 0, gains, NOTHING, NOTHING, beam, GO_ON)
        assert obeys(instance, part, start + whole)
        assert len(whole) or not (gains > 0).any()
        first, stop = lane.time.searchsorted(sorted(draw.choices(lane.time.tolist(), k=2))).tolist()
        before, after = whole[whole < first], whole[whole >= stop]
        arguments = lane, first, gains[first:stop][::-1].copy(), before, after, beam, GO_ON
        middle = compiled()(*arguments)
        assert middle.tolist() == best_chain(*arguments).tolist()
        assert obeys(instance, part, start + np.concatenate([before, middle, after]))


@seeds(12)
def test_any_prices_give_a_bound(seed):
    instance = mixed(seed)
    for part in filter(has_transitions, parts_of(instance)):
        worth = np.abs(random_gains(seed, part))
        best = heaviest(instance, part, np.arange(len(part)), worth)
        lanes = [transitions(part, *lane) for lane in part.on_lanes()]
        priced = ChainBound(part, lanes, worth)
        priced.prices.restart(np.random.default_rng(seed).random(len(part.tasks)))
        bounds = []
        for step in range(30):
            priced.improve(best, relaxed(2)._replace(width=1 + step % 3), 1, FOREVER)
            bounds.append(priced.bound(1 + step % 4, 1 + step % 2, FOREVER))
        assert min(bounds) >= best


@seeds(30)
def test_branching_keeps_a_true_bound(seed, monkeypatch):
    tune(monkeypatch, BRANCHING, root_steps=10, steps=10, labels=1 + seed % 3)
    instance = mixed(seed, tasks=6, horizon=10)
    for part in filter(has_transitions, parts_of(instance)):
        worth = np.abs(random_gains(seed, part))
        best = heaviest(instance, part, np.arange(len(part)), worth)
        lanes = [transitions(part, *lane) for lane in part.on_lanes()]
        tree, bounds = ChainTree(part, lanes, worth, np.zeros(len(part.tasks)), FOREVER), []
        for _ in range(25):
            tree.split(best, 1)
            bounds.append(tree.bound)
        assert bounds == sorted(bounds, reverse=True)
        assert bounds[-1] >= best


@seeds(12)
def test_what_keeps_apart_obeys_the_gaps_and_caps(seed):
    instance = slewing(seed, tasks=4) if seed % 3 == 0 else mixed(seed, tasks=4, caps=seed % 2)
    for part in parts_of(instance):
        for chosen in itertools.islice(selections(part, np.arange(len(part))), 0, None, 3):
            assert part.keeps_apart(chosen) == obeys(instance, part, chosen)


def test_replanning_comes_close_to_the_optimum_on_any_number_of_threads(monkeypatch):
    tune(monkeypatch, REPLAN, reaches=3)
    instance = by_angle(40, 110)
    [part] = parts_of(instance)
    lanes, found = [transitions(part, *lane) for lane in part.on_lanes()], []
    for threads in (1, 2):
        replanner = Replanner(part, lanes, np.ones(len(part)), seed=0)
        sweeps = list(replanner.sweeps(NOTHING, Sweeps(30, 16, 2), threads, FOREVER))
        assert all(obeys(instance, part, chosen) for chosen in sweeps)
        found.append(max(sweeps, key=len).tolist())
    assert found[0] == found[1]
    assert len(found[0]) >= solve(instance).value - 1


def small_rounds(monkeypatch):
    rounds = Round(Sweeps(3, 4, 1), 5, 2, 1), Round(Sweeps(6, 8, 2), 20, 0, 4)
    tune(monkeypatch, CHAINS, large_rounds=rounds, rounds=rounds, solver_first=0, small_part=0)
    tune(monkeypatch, SEARCH, round_steps=2, idle_rounds=1, idle_stretches=2, stretch=8)
    compiled()


@seeds(60)
def test_a_part_too_large_for_a_solver_gets_a_true_result(seed, monkeypatch):
    draw = Random(seed)
    features = {one for one in FEATURES if draw.random() < 0.35} | {"slew"}
    instance = random_mission(seed, horizon=14, features=features) if seed % 3 else mixed(seed)
    best = enumerated(instance, instance.known)
    small_rounds(monkeypatch)
    tune(monkeypatch, MODEL, most_in_cliques=draw.choice([0, 8]))
    monkeypatch.setattr(PartSolver, "estimate", lambda *_: None)
    check_true(solve(instance, time_limit=None, threads=1 + seed % 2), instance.known, best)


@seeds(20)
def test_chains_and_then_a_solver_prove_the_optimum(seed, monkeypatch):
    instance = mixed(seed, tasks=30, horizon=40)
    optimum = solve(instance, formulation="cliques")
    small_rounds(monkeypatch)
    tune(monkeypatch, CHAINS, long_search=seed % 2 * 10_000)
    result = solve(instance)
    assert (result.status, optimum.status) == ("optimal", "optimal")
    assert result.value == optimum.value


def test_chains_alone_prove_what_counting_cannot(monkeypatch):
    instance = by_angle(40, 110)
    optimum, counted = solve(instance, formulation="cliques"), solve(instance, time_limit=0)
    assert counted.value < optimum.value < counted.bound
    monkeypatch.setattr(limits, "MAX_MODEL_ENTRIES", 1000)
    result = solve(instance, time_limit=None)
    assert (result.status, result.value, result.solver_calls) == ("optimal", optimum.value, 0)


def test_a_small_part_beside_a_large_one_spares_the_solver(monkeypatch):
    small, large = by_angle(20, 50), by_angle(40, 110)
    model = Model(400)
    lanes = {name: model.satellite(name) for name in "XY"}
    for shift, instance in (0, small), (200, large):
        for task in instance.tasks:
            accesses = [
                access(
                    [slot + shift for slot in one.window], on=lanes[one.satellite], angle=one.angle
                )
                for one in task.accesses
            ]
            model.task(f"{task.name}_{shift}", 1, accesses=accesses)
    model.known(*small.known)
    tune(monkeypatch, CHAINS, long_search=300)
    compiled()
    assert solve(small).solver_calls > 0
    both = solve(model.build())
    assert (both.value, both.solver_calls) == (solve(small).value + solve(large).value, 0)


@seeds(24)
def test_a_stretch_has_the_rules_of_its_part(seed, monkeypatch):
    tune(monkeypatch, SEARCH, stretch=12)
    draw, bare = Random(seed), random_mission(seed, features={"duration", "worth"})
    kinds = draw.sample([kind for kind in KINDS if kind not in ("store", "require")], 3)
    known = tuple(random_rule(draw, bare, kind) for kind in kinds)
    instance = replace(bare, known=known)
    for part in parts_of(instance):
        within = part.among(some_stretch(part, NOTHING, draw))
        for chosen in selections(within, np.arange(len(within))) if len(within) else ():
            outside = np.sort(part.local(within.placements[chosen]))
            fits = within.keeps_apart(chosen) and within.completes(chosen)
            assert fits == (part.keeps_apart(outside) and part.completes(outside))
            assert within.value(chosen) == part.value(outside)


def test_stretches_solved_exactly_improve_a_large_part(monkeypatch):
    instance = by_angle(40, 110)
    optimum, greedy = solve(instance).value, solve(instance, time_limit=0).value
    tune(monkeypatch, MODEL, most_in_cliques=250)
    tune(monkeypatch, SEARCH, round_steps=0, stretch=200, idle_rounds=1)
    monkeypatch.setattr("eosdsl.solving.pipeline.chain_solver.has_transitions", lambda _: False)
    result = solve(instance, time_limit=None)
    assert (result.status, result.stopped) == ("feasible", "size_limit")
    assert result.solver_calls > 0 and instance.obeys(result.schedule, instance.known)
    assert greedy < 0.95 * optimum <= result.value <= optimum <= result.bound


@seeds(20)
def test_gaps_beyond_the_reach_of_chains_still_hold(seed, monkeypatch):
    draw, instance = Random(seed), mixed(seed, tasks=6, horizon=24)
    long = sep("T0", draw.choice([ANY, "T1"]), draw.randint(12, 20))
    instance = replace(instance, known=(*instance.known, long))
    small_rounds(monkeypatch)
    tune(monkeypatch, CHAINS, far=1)
    tune(monkeypatch, MODEL, most_in_cliques=0)
    monkeypatch.setattr(PartSolver, "estimate", lambda *_: None)
    best = solve(instance, formulation="textbook").schedule
    check_true(solve(instance, time_limit=None), instance.known, best)


def test_a_few_long_gaps_do_not_widen_the_reach_of_chains():
    instance = by_angle(40, 400)
    reaches = []
    for rules in (
        [sep("T0", ANY, 300), sep("T1", "T2", 300)],
        [sep(task, ANY, 300) for task in instance.tasks],
    ):
        [part] = parts_of(replace(instance, known=(*instance.known, *rules)))
        reaches.append((chain_reach(part), set(part.task[beyond_reach(part)].tolist())))
    assert reaches == [(CHAINS.far * 12, {0}), (300, set())]
