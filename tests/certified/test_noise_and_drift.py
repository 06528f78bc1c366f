from dataclasses import replace
from itertools import cycle

import pytest

import eosdsl
from eosdsl import cap
from eosdsl.model.rules import Cap

INSTANCE = eosdsl.generate(20, 1)


@pytest.mark.parametrize("seed", range(4))
def test_noise_gives_a_confidence_and_no_proof(seed):
    instance = eosdsl.generate(10, seed)
    result = eosdsl.learn(instance, eosdsl.hidden_oracle(instance, 0.05, seed), noise=0.05)
    assert instance.obeys(result.schedule, instance.hidden)
    assert result.value == eosdsl.solve(instance).value
    assert (result.status, result.certified, result.bound) == ("feasible", False, None)
    assert 0.99 <= result.confidence < 1


@pytest.mark.parametrize("wrong_call", range(1, 7))
def test_a_run_recovers_from_a_wrong_answer(wrong_call):
    truth, calls = eosdsl.hidden_oracle(INSTANCE), []

    def oracle(schedule):
        calls.append(schedule)
        return truth(schedule) != (len(calls) == wrong_call)

    result = eosdsl.learn(INSTANCE, oracle, noise=0.05)
    assert truth(result.schedule)
    assert (result.value, result.contradictions) == (eosdsl.solve(INSTANCE).value, ())


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    journal = tmp_path_factory.mktemp("drift") / "old.db"
    return journal, eosdsl.learn(INSTANCE, journal=journal)


def with_cap(width):
    others = [rule for rule in INSTANCE.hidden if not isinstance(rule, Cap)]
    return replace(INSTANCE, hidden=(*others, cap(2, width)))


def test_nothing_changed(old, tmp_path):
    journal, before = old
    eosdsl.save_certificate(before, tmp_path / "old.json")
    result = eosdsl.learn(INSTANCE, prior=journal)
    assert (result.certified, result.value) == (True, before.value)
    assert result.queries.total <= len(eosdsl.verify(tmp_path / "old.json").answers) + 3
    assert (result.drift.tightened, result.drift.loosened) == ((), ())


@pytest.mark.parametrize("width", [10, 14])
def test_a_rule_changed(old, width, tmp_path):
    journal, before = old
    instance = with_cap(width)
    result = eosdsl.learn(instance, prior=journal, journal=tmp_path / "new.db")
    assert (result.certified, result.value) == (True, eosdsl.solve(instance).value)
    if width < 12:
        assert result.value > before.value
        assert cap(2, 12) in result.drift.loosened
    else:
        assert result.value < before.value
        assert any(isinstance(rule, Cap) for rule in result.drift.tightened)
    eosdsl.save_certificate(result, tmp_path / "new.json")
    eosdsl.verify(tmp_path / "new.json", instance=instance, journal=tmp_path / "new.db")


def test_an_oracle_that_never_settles_ends_the_run():
    answers = cycle([True, False])
    result = eosdsl.learn(INSTANCE, lambda _: next(answers), noise=0.05, max_queries=5000)
    assert (result.stopped, dict(result.schedule)) == ("too_noisy", {})
