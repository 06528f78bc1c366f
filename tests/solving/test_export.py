"""Exported models, read back by two solvers."""

import highspy
import pyscipopt
import pytest
from hypothesis import given, settings

from eosdsl import Model
from eosdsl.errors import InputError, LimitError
from eosdsl.solving.mip.export import export_model
from strategies import instances
from support import brute_force


def by_scip(path):
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


def by_highs(path):
    model = highspy.Highs()
    model.silent()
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
