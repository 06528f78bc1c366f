"""Traps of single solver libraries, beyond those that the conformance suite covers."""

import tempfile

import highspy
import pytest

import eosdsl
from eosdsl.solving.backends import Job
from eosdsl.solving.clock import Clock
from eosdsl.solving.reference import solve
from eosdsl_cpsat import configured_solver
from eosdsl_pulp import cbc, highs
from support import EXAMPLES

THREE_TARGETS = EXAMPLES / "three_targets.eos"


def test_highs_knows_every_option_that_it_is_given():
    solver = highspy.Highs()
    for name, value in highs.options(Job(Clock(None))).items():
        assert solver.setOptionValue(name, value) == highspy.HighsStatus.kOk, name


def test_cbc_knows_every_option_that_it_is_given():
    arguments = cbc.options(Job(Clock(None), threads=2))
    log = cbc.subprocess.run([cbc.PROGRAM, *arguments, "-quit"], capture_output=True, text=True)
    assert "randomSeed was changed" in log.stdout
    assert "No match" not in log.stdout


def test_cpsat_leaves_ctrl_c_to_python():
    assert not configured_solver(Job(Clock(None))).parameters.catch_sigint_signal


def test_cbc_works_in_a_folder_with_a_space_and_leaves_nothing(tmp_path, monkeypatch):
    (folder := tmp_path / "my files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert solve(eosdsl.load(THREE_TARGETS), "pulp", formulation="textbook").value == 5
    assert not list(folder.iterdir())


def test_cbc_has_its_bound_read_from_the_log_and_a_relaxed_point_ignored():
    solution = "Stopped on time (no integer solution - continuous used) - objective value -9.5\n"
    outcome = cbc.read_outcome(solution + "0 x000000000 0.5 0\n", "Lower bound:     -9.500\n", 1)
    assert (outcome.values, outcome.proven) == (None, False)
    assert 9.5 <= outcome.bound < 9.51


@pytest.mark.parametrize("fault", ["echo Infeasible > solution.txt", "exit 134"])
def test_cbc_is_asked_again_without_preprocessing(fault, tmp_path, monkeypatch):
    program = tmp_path / "cbc"
    real = f'exec "{cbc.PROGRAM}" "$@"'
    program.write_text(
        f'#!/bin/sh\ncase "$*" in *"preprocess off"*|-quit) {real};; esac\n{fault}\n'
    )
    program.chmod(0o755)
    monkeypatch.setattr(cbc, "PROGRAM", str(program))
    result = solve(eosdsl.load(THREE_TARGETS), "pulp", formulation="textbook")
    assert (result.status, result.value) == ("optimal", 5)
