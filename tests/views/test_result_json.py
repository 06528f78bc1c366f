"""A stored result opens whole again."""

import json
from dataclasses import fields, replace

import pytest
from hypothesis import given, settings

from eosdsl import InputError, cap, load, parse, sep
from eosdsl.learning.events import Drift
from eosdsl.learning.result_json import load_result, result_to_json, save_result
from eosdsl.learning.run import learn
from eosdsl.solving.reference import solve
from strategies import instances
from support import EXAMPLES

THREE = load(EXAMPLES / "three_targets.eos")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("results") / "result.json"


def reopened(result, instance, path):
    save_result(result, path)
    return load_result(path, instance)


@settings(max_examples=20)
@given(instance=instances(hidden=("sep", "cap")))
def test_results_of_any_instance(instance, path):
    for result in (solve(instance), learn(instance)):
        copy = reopened(result, instance, path)
        assert copy == replace(result, instance=instance)
        assert result_to_json(copy) == result_to_json(result)


@pytest.mark.parametrize("method", ["certified", "lo", "fao", "pg", "greedy"])
def test_results_of_every_method(method, path):
    result = learn(THREE, method=method)
    assert reopened(result, result.instance, path) == result
    keys = {field.name for field in fields(result)} - {"experience"}  # written only where used
    assert keys | {"learned"} <= set(result_to_json(result))


def test_contradictions_confidence_and_drift(path):
    result = learn(THREE, method="lo")
    drift = Drift((sep("A", "B", 3),), (cap(1, 2),))
    result = replace(result, drift=drift, confidence=0.975, contradictions=(result.answers[:2],))
    assert reopened(result, result.instance, path) == result


def test_times_are_given_only_with_real_time():
    timed = parse("horizon 9 start 2026-05-31T11:11:00Z slot 10 task A window 4")
    assert result_to_json(solve(timed))["times"] == {"A": "2026-05-31T11:11:30Z"}
    assert "times" not in result_to_json(solve(THREE))


def test_only_a_learned_result_outlives_a_change_to_the_hidden_block(path):
    assert reopened(learn(THREE, method="pg"), THREE.without_hidden(), path).method == "pg"
    with pytest.raises(InputError, match="another instance"):
        reopened(solve(THREE), THREE.without_hidden(), path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "Upgrade"),
        ({"status": "best"}, "status 'best' is unknown"),
        ({"schedule": {"A": 9}}, "outside the window"),
        ({"value": 7}, "not that of the schedule"),
        ({"bound": "5"}, "'bound'"),
        ({"conflict": ["require(Z)"]}, "no task Z"),
        ({"time": 3}, "wrong kind"),
    ],
)
def test_damaged_results_are_refused(change, message, path):
    path.write_text(json.dumps(result_to_json(solve(THREE)) | change))
    with pytest.raises(InputError, match=message) as caught:
        load_result(path, THREE)
    assert caught.value.file == str(path)
