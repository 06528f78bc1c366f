"""A kind of rule that is defined outside the package works everywhere."""

import json
import os
from dataclasses import replace
from random import Random

import pytest
from pyscipopt import Model as Scip

import eosdsl
from eosdsl import InputError, Model, SolverError, access, cap, require, sep
from eosdsl.learning.options import METHOD_NAMES
from eosdsl.model.rules import LinearRow, Syntax, register, syntax
from eosdsl.solving.mip.export import export_model
from eosdsl.solving.options import FORMULATIONS
from eosdsl.solving.params import PresolveParams
from eosdsl.solving.presolve import trimming
from outside_kinds import SYNTAXES, After, Apart, AtLeast, Both, Sessions
from support import BACKENDS, ROOT, brute_force, run

TEXT = """horizon 12
task A priority 5 window 1..3
task "B, again" priority 1 window 2..6
task both priority 4 window 5..9
task D priority 3 window 10..12
known { both(A, "B, again") apart(4, A, both, D) sessions(2) after(D, both) at_least(2) }
hidden { sep(A, "B, again", 3) }
"""


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setattr(syntax, "_REGISTRY", dict(syntax._REGISTRY))
    for one in SYNTAXES:
        register(one)


def drawn(seed, tasks=5, longest=2):
    """Outside kinds in the known block, beside hidden rules of the language."""
    draw, horizon = Random(seed), 6 + 2 * longest
    model, names = Model(horizon), [f"T{number}" for number in range(tasks)]
    satellites = [model.satellite(name) for name in "PQ"] if seed % 4 == 3 else [None]
    for name in names:
        first = draw.randint(1, horizon - longest)
        slots = range(first, first + draw.randint(1, longest) + 1)
        model.task(name, draw.randint(1, 9), accesses=[access(slots, on=draw.choice(satellites))])
    kinds = [
        Apart(draw.randint(2, 4), tuple(draw.sample(names, 3))),
        Both(*draw.sample(names, 2)),
        After(*draw.sample(names, 2)),
        Sessions(draw.randint(1, 3)),
        AtLeast(draw.randint(2, 3)),
    ]
    model.known(kinds[seed % 5], *draw.sample([*kinds, require("T0")], 2))
    model.hidden(cap(2, draw.randint(2, 5)), sep(*draw.sample(names, 2), draw.randint(1, 5)))
    return model.build()


@pytest.mark.parametrize("suffix", [".eos", ".json"])
def test_they_parse_save_and_load(suffix, tmp_path):
    instance = eosdsl.parse(TEXT)
    assert instance.known[:2] == (Both("A", "B, again"), Apart(4, ("A", "both", "D")))
    eosdsl.save(instance, tmp_path / f"plan{suffix}")
    assert eosdsl.load(tmp_path / f"plan{suffix}") == instance


def test_mistakes_in_them_are_named():
    with pytest.raises(InputError, match=r"line 6(?s:.*)both\(A, B\)"):
        eosdsl.parse(TEXT.replace('both(A, "B, again")', "both(A)"))
    with pytest.raises(InputError, match="there is no task E"):
        eosdsl.parse(TEXT.replace("after(D", "after(E"))
    with pytest.raises(InputError, match=r"at_least\(1\) is hidden"):
        eosdsl.parse(TEXT.replace("hidden {", "hidden { at_least(1)"))
    with pytest.raises(InputError, match="the keyword cap is taken"):
        register(Syntax("cap", '"(" whole ")"', Sessions, "cap(1)"))


def test_one_that_would_not_load_is_not_saved(tmp_path):
    instance = eosdsl.parse(TEXT)
    del syntax._REGISTRY["both"]
    with pytest.raises(InputError, match="both"):
        eosdsl.save(instance, tmp_path / "plan.eos")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("backend", BACKENDS)
def test_they_solve(backend):
    for seed in range(25):
        instance = drawn(seed)
        result = eosdsl.solve(instance, backend, formulation=FORMULATIONS[seed // 5])
        assert (result.value, result.stopped) == (brute_force(instance), "proven"), seed
        assert brute_force(instance, result.conflict) is None or result.status == "optimal"


def test_trimming_keeps_their_optimum(monkeypatch):
    monkeypatch.setattr(trimming, "PRESOLVE", PresolveParams(0, 0, 1000))
    for seed in range(40):
        instance = drawn(seed, tasks=3, longest=9)
        assert eosdsl.solve(instance).value == brute_force(instance), seed


def test_a_kind_may_have_both_columns_and_cuts():
    class Rough(Sessions):
        has_exact_rows = False

        def rows(self, table):
            return Sessions(self.limit + 1).rows(table)

        def cuts(self, table, chosen):
            yield LinearRow(chosen, len(chosen) - 1)

    for seed in range(8):
        instance = replace(drawn(seed), known=(Rough(1),))
        result = eosdsl.solve(instance)
        assert (result.status, result.value) == ("optimal", brute_force(instance)), seed


def test_rows_that_let_a_breach_pass_are_an_error():
    class Careless(AtLeast):
        has_exact_rows = True

    instance = eosdsl.parse("horizon 2 task A window 1 task B window 1 known { sep(A, B, 1) }")
    with pytest.raises(SolverError, match=r"breaks at_least\(2\)"):
        eosdsl.solve(replace(instance, known=(*instance.known, Careless(2))))


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_they_export(suffix, tmp_path):
    instance = eosdsl.parse(TEXT.replace("at_least(2)", "sessions(3)"))
    export_model(instance, tmp_path / f"model{suffix}")
    solver = Scip()
    solver.hideOutput()
    solver.readProblem(str(tmp_path / f"model{suffix}"))
    solver.optimize()
    assert round(solver.getObjVal()) == brute_force(instance)


@pytest.mark.parametrize("seed", range(20))
def test_certified_proves_the_optimum_with_them_known(seed, tmp_path):
    instance = drawn(seed)
    result, optimum = eosdsl.learn(instance), brute_force(instance)
    assert (result.value, result.status) == (optimum, "optimal" if optimum else "infeasible")
    assert all(instance.obeys(answer.schedule, instance.prohibitions) for answer in result.answers)
    if optimum:
        eosdsl.save_certificate(result, tmp_path / "proof.json")
        assert eosdsl.verify(tmp_path / "proof.json", instance=instance).value == optimum


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_no_method_returns_a_schedule_that_breaks_them(method):
    language = (sep(eosdsl.ANY, eosdsl.ANY, eosdsl.span(1, 5)), cap(2, eosdsl.span(2, 5)))
    instances = [replace(drawn(seed), language=language) for seed in (0, 1, 2, 4, 5, 6, 8)]
    results = [eosdsl.learn(instance, method=method) for instance in instances]
    assert any(result.schedule for result in results)
    for instance, result in zip(instances, results, strict=True):
        rules = (*instance.known, *instance.hidden)
        assert result.schedule is None or instance.obeys(result.schedule, rules)


def test_an_installed_package_gives_them_to_the_command(tmp_path):
    metadata = tmp_path / "theirs-1.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    points = (f"{one.keyword} = outside_kinds:{one.keyword.upper()}\n" for one in SYNTAXES)
    (metadata / "entry_points.txt").write_text("[eosdsl.rules]\n" + "".join(points))
    (tmp_path / "plan.eos").write_text(TEXT)
    path = os.pathsep.join([str(tmp_path), str(ROOT / "tests")])
    for command in ("solve", "learn"):
        done = run(command, tmp_path / "plan.eos", "--json", env={**os.environ, "PYTHONPATH": path})
        assert json.loads(done.stdout)["value"] == brute_force(eosdsl.parse(TEXT))
    assert "both" in run("solve", tmp_path / "plan.eos").stderr
