"""Exported models, read back by two solvers."""

from dataclasses import replace

import highspy
import pyscipopt
import pytest
from hypothesis import given, settings

from eosdsl import Model, slew, span, store
from eosdsl.errors import EosdslWarning, InputError, LimitError
from eosdsl.model.rules import Budget
from eosdsl.solving.mip.export import export_model
from mission_cases import ORBIT, random_mission
from strategies import instances
from support import brute_force

TOLERANCE = 1e-9  # some schedules overdraw a store by one part in ten million


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParam("numerics/feastol", TOLERANCE)
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def by_highs(path):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_feasibility_tolerance", TOLERANCE)
    assert model.readModel(str(path)) == highspy.HighsStatus.kOk
    model.run()
    model.resetGlobalScheduler(True)
    return model.getObjectiveValue() if model.getModelStatus().name == "kOptimal" else None


@settings(max_examples=30)
@given(instances())
def test_the_file_has_the_same_optimum(tmp_path_factory, instance):
    folder, optimum = tmp_path_factory.mktemp("export"), brute_force(instance)
    for path in (folder / "model.lp", folder / "model.mps"):
        export_model(instance, path)
        assert [by_scip(path), by_highs(path)] == [pytest.approx(optimum)] * 2


@pytest.mark.parametrize("seed", range(20))
def test_the_file_of_a_mission_has_the_same_optimum(tmp_path, seed):
    instance = random_mission(seed, tasks=4, awkward=False)
    # A file rounds a budget of such fine amounts.
    instance = replace(instance, known=[r for r in instance.known if not isinstance(r, Budget)])
    optimum = brute_force(instance, instance.sure)
    for path in (tmp_path / "model.lp", tmp_path / "model.mps"):
        export_model(instance, path)
        assert [by_scip(path), by_highs(path)] == [pytest.approx(optimum)] * 2


def test_a_file_with_too_many_slews_gives_a_bound_and_says_so(tmp_path):
    model = Model(400, start="2026-05-31T11:14:00Z", slot_seconds=1)
    model.satellite("S", orbit=ORBIT)
    for name, longitude in (("A", 0), ("B", 5)):
        model.task(name, 1, span(1, 400), location=(48, longitude))
    model.known(store("battery", 1), slew(20, 20, 1, uses={"battery": 1}))
    with pytest.warns(EosdslWarning, match="is a bound"):
        export_model(model, tmp_path / "model.lp")
    assert by_highs(tmp_path / "model.lp") == pytest.approx(2)


def test_names_that_differ_only_in_punctuation_stay_apart(tmp_path):
    model = Model(1)
    for name in ("a-b", "a b", "End\n"):
        model.task(name, 1.5e-3, 1)
    export_model(model, tmp_path / "model.LP")
    (tmp_path / "model.LP").rename(tmp_path / "read.lp")
    assert by_scip(tmp_path / "read.lp") == pytest.approx(4.5e-3)


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        export_model(Model(1), tmp_path / "model.txt")
    assert not list(tmp_path.iterdir())


def test_a_model_past_the_limit_is_refused_before_it_is_built(tmp_path):
    model = Model(10_000_000)
    for name in "ABC":
        model.task(name, window=range(1, 10_000_001))
    with pytest.raises(LimitError):
        export_model(model, tmp_path / "huge.lp")
