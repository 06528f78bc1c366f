"""A kind of rule that is defined outside the package works everywhere."""

import json
import os
from dataclasses import dataclass, replace
from random import Random

import numpy as np
import pytest
from pyscipopt import Model as Scip

import eosdsl
from eosdsl import InputError, Model, SolverError, access, cap, require, sep
from eosdsl.learning.options import METHOD_NAMES
from eosdsl.model.rules import (
    Capacity,
    Gap,
    LinearRow,
    QualifiedGap,
    Required,
    Rule,
    Syntax,
    register,
    syntax,
)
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
        instance = replace(drawn(seed, tasks=3, longest=1), known=(Rough(1),))
        result = eosdsl.solve(instance)
        assert (result.status, result.value) == ("optimal", brute_force(instance)), seed


@dataclass(frozen=True)
class Stored(Rule):
    """A budget by way of two running totals, which are columns as large as the limit."""

    limit: int
    amounts: tuple[int, ...]

    is_prohibition = True

    def __str__(self):
        return f"stored({self.limit})"

    def breach(self, layout):
        total = sum(self.amounts[layout.scenario.task_numbers[name]] for name in layout.places)
        return tuple(layout.places) if total > self.limit else None

    def columns(self, table):
        return np.array([self.limit, self.limit])

    def rows(self, table):
        weights, total = np.array(self.amounts)[table.task], len(table)
        early, late = np.flatnonzero(table.slot <= 5), np.flatnonzero(table.slot > 5)
        yield LinearRow(np.append(early, total), 0, np.append(weights[early], -1))
        yield LinearRow(np.append(late, [total, total + 1]), 0, np.append(weights[late], [1, -1]))


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("limit", [10**3, 10**6, 10**9, 10**12])
def test_large_columns_give_no_false_proof(backend, limit):
    for seed in range(3):
        draw = Random(seed)
        rule = Stored(limit, tuple(draw.randint(limit // 10, limit // 2) for _ in range(5)))
        instance = replace(drawn(seed), known=(rule,))
        result = eosdsl.solve(instance, backend, formulation=("auto", "textbook")[seed % 2])
        assert result.value <= brute_force(instance) <= result.bound
        assert result.status == "optimal" or (limit > 10**8 and backend != "cpsat")


@dataclass(frozen=True)
class Given(Rule):
    """At most one task, said by whatever rows and forms it is given."""

    row: tuple = ()
    form: tuple = ()

    is_prohibition = True

    def __str__(self):
        return "given()"

    def breach(self, layout):
        return tuple(layout.places) if len(layout.places) > 1 else None

    def forms(self):
        return self.form

    def rows(self, table):
        return [LinearRow(np.array([]), 0), LinearRow(*self.row)]


TWO = eosdsl.parse("horizon 2 task A priority 2 window 1 task B window 2 hidden {}")


@pytest.mark.parametrize("row", [((0, 1), 1), ((0.0, 1.0), 1.0), ((0, 1, 0), 3, (1, 2, 1))])
def test_rows_may_be_loosely_typed_and_repeat_a_column(row):
    instance = replace(TWO, known=(Given(row),))
    assert eosdsl.solve(instance).value == eosdsl.learn(instance).value == 2


@pytest.mark.parametrize(
    "rule",
    [
        Given(((0, 1), 1, (0.5, 1))),
        Given(((0, 2), 1)),
        Given(((0, 1), 1, (1,))),
        Given(((0, 1), 10**16)),
        Given(form=(Capacity(0, 1),)),
        Given(form=(Gap(("A", "B", "A"), 2),)),
        Given(form=(Required("A"),)),
        Given(form=(QualifiedGap((), 0, (), (1, 2)),)),
        Given(form=(QualifiedGap(("A", "A"), 2, (), (1, 2)),)),
        Given(form=(QualifiedGap((), 2, (), (2, 1)),)),
        Given(form=(QualifiedGap((), 2, (), [1, 2]),)),
        Given(form=(QualifiedGap((), 2, (("yaw", 1),)),)),
        Given(form=(QualifiedGap((), 2, (("roll", 0.5),)),)),
    ],
)
def test_what_solvers_would_misread_is_refused(rule):
    with pytest.raises(InputError, match=r"given\(\)"):
        eosdsl.solve(replace(TWO, known=(rule,)))


def test_a_kind_may_give_a_qualified_gap():
    rule = Given(form=(QualifiedGap(("A",), 2, (("roll", 0),), (1, 2)),))
    assert eosdsl.solve(replace(TWO, known=(rule,))).value == 2
    with pytest.raises(InputError, match="needs an orbit"):
        replace(TWO, known=(Given(form=(QualifiedGap((), 2, (("orbit", 1),)),)),))


def test_a_cut_that_cuts_nothing_off_is_an_error():
    class Idle(AtLeast):
        def cuts(self, table, chosen):
            return self.rows(table)

    with pytest.raises(SolverError, match=r"no cut of at_least\(2\)"):
        eosdsl.solve(replace(TWO, known=(cap(1, 2), Idle(2))))


def test_a_wrong_grammar_costs_only_its_own_kind():
    register(Syntax("odd", '"(" integer ")"', Sessions, "odd(1)"))
    with pytest.warns(eosdsl.EosdslWarning, match="odd is left out"):
        assert len(eosdsl.parse(TEXT).known) == 5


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
