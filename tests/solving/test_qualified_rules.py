"""Refusals, quotas with durations and qualified separations, against brute force.

`SCALE=50 pytest tests/solving/test_qualified_rules.py` runs 50 times as many cases.
"""

import itertools
import os
from dataclasses import replace
from decimal import Decimal
from random import Random

import highspy
import pytest

from eosdsl import ANY, Quota, solve, span
from eosdsl.model.rules import QualifiedSep
from eosdsl.solving.mip.export import export_model
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import FORMULATIONS, SolverOptions
from eosdsl.solving.pipeline.part_solver import PartSolver
from mission_cases import random_rule
from support import BACKENDS, every_schedule
from template_cases import bare_mission, new_rule, with_new_rules

SCALE = int(os.environ.get("SCALE", "1"))
WAYS = list(itertools.product(FORMULATIONS, BACKENDS))


def seeds(count):
    return pytest.mark.parametrize("seed", range(count * SCALE))


def optimum(instance, rules):
    by_value = sorted(every_schedule(instance), key=instance.exact_value, reverse=True)
    return instance.value(
        next(s for s in by_value if instance.obeys(s, [*instance.implied, *rules]))
    )


def check(result, rules, best):
    assert (result.status, result.value, result.bound) == ("optimal", best, best)
    assert result.instance.obeys(result.schedule, [*result.instance.implied, *rules])


@seeds(18)
def test_every_back_end_and_formulation(seed, monkeypatch):
    instance, draw = with_new_rules(seed), Random(seed)
    older = draw.sample(["cap", "sep", "lag", "together", "store", "slew"], seed % 3)
    rules = [*instance.known, *(random_rule(draw, instance, one, awkward=False) for one in older)]
    instance = replace(instance, known=rules)
    best = optimum(instance, rules)
    check(solve(instance, BACKENDS[seed % 4]), rules, best)
    for step in ("construct", "_improve", "estimate"):
        monkeypatch.setattr(PartSolver, step, lambda *_: None)
    for formulation, backend in WAYS[seed // 3 % 3 :: 3]:
        check(solve(instance, backend, formulation=formulation), rules, best)


@seeds(16)
def test_an_exported_model_has_the_same_optimum(seed, tmp_path):
    instance = with_new_rules(seed)
    export_model(instance, path := tmp_path / ("model.lp", "model.mps")[seed % 2])
    model = highspy.Highs()
    model.silent()
    model.readModel(str(path))
    model.run()
    model.resetGlobalScheduler(True)
    assert model.getObjectiveValue() == pytest.approx(optimum(instance, instance.known))


def nudged(draw, instance, rule):
    """A little stronger or weaker, in one respect."""
    step, horizon = draw.choice([-2, -1, 1, 2]), instance.horizon
    slots = span(draw.randint(1, horizon // 2), draw.randint(horizon // 2, horizon))
    changes = [{"satellites": draw.choice([(), *((lane,) for lane in instance.lanes if lane)])}]
    if isinstance(rule, Quota):
        changes += [{"slots": slots}, {"lasting": [max(one + step, 0) for one in rule.lasting]}]
    if isinstance(rule, QualifiedSep):
        angles = [(name, max(angle + 4 * step, Decimal())) for name, angle in rule.angles]
        others = new_rule(draw, instance, ["qualified"])
        changes += [{"gap": max(rule.gap + step, 1)}, {"during": slots}, {"first": ANY}]
        changes += [{"first": others.first, "second": others.second}, {"angles": angles}]
        changes += [{"angles": others.angles or angles}, {"during": None if angles else slots}]
    return replace(rule, **draw.choice(changes))


@seeds(12)
def test_solving_again_with_stronger_and_weaker_rules(seed):
    instance, draw = bare_mission(seed, tasks=4, horizon=6), Random(seed)
    optimiser = Optimiser(instance, SolverOptions(BACKENDS[seed % 4]))
    rules = [new_rule(draw, instance, [kind]) for kind in ("qualified", "qualified", "lasting")]
    for _ in range(12):
        check(optimiser.solve(rules), rules, optimum(instance, rules))
        at = draw.randrange(len(rules))
        rules[at] = nudged(draw, instance, rules[at])
        rules = rules[:3] + [new_rule(draw, instance)] * (draw.random() < 0.2)


@seeds(10)
def test_a_form_implies_only_what_it_bars(seed):
    instance, draw = bare_mission(seed, tasks=4, horizon=6), Random(seed)
    rules = [replace(new_rule(draw, instance, ["qualified"]), satellites=()) for _ in range(5)]
    rules += [replace(nudged(draw, instance, rule), satellites=()) for rule in rules * 4]
    pairs = [one for one in every_schedule(instance) if len(one) == 2]
    broken = {pair: instance.broken(pair, rules) for pair in pairs}
    bars = {rule.forms()[0]: {pair for pair in pairs if rule in broken[pair]} for rule in rules}
    implied = [(one, other) for one, other in itertools.permutations(bars, 2) if one.implies(other)]
    assert implied and all(bars[one] >= bars[other] for one, other in implied)
