"""With --json, standard output holds one JSON object, whatever else prints."""

import json
import os
import shutil
from pathlib import Path

import pytest

from support import EXAMPLES, ROOT, run

THREE = EXAMPLES / "three_targets.eos"
CERTIFICATE = ROOT / "tests" / "release" / "samples" / "1.0" / "certificate.json"


@pytest.fixture
def installed(tmp_path):
    shutil.copy(Path(__file__).with_name("noisy_backend.py"), tmp_path)
    (package := tmp_path / "noisy-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: noisy\nVersion: 1\n")
    (package / "entry_points.txt").write_text("[eosdsl.backends]\nnoisy = noisy_backend:Noisy\n")
    return {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}}


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", THREE, "--formulation=textbook", "--backend=noisy"],
        ["learn", THREE, "--backend=noisy"],
        ["ask", THREE, "--journal=answers", "--backend=noisy"],
        ["explain", THREE, "B", "--backend=noisy"],
        ["verify", CERTIFICATE, "--backend=noisy"],
        ["backends"],
    ],
)
def test_what_a_plug_in_prints_goes_to_standard_error(arguments, installed):
    done = run(*arguments, "--json", **installed)
    assert done.returncode == 0 and json.loads(done.stdout)
    assert len({line for line in done.stderr.splitlines() if line.startswith("from ")}) == 5


def test_without_standard_error_nothing_strays_to_standard_output(installed):
    arguments = "learn", THREE, "--backend=noisy", "--flip=0.01", "--journal=answers", "--json"
    done = run(*arguments, preexec_fn=lambda: os.close(2), **installed)
    assert json.loads(done.stdout)["value"] == 5


def test_highs_prints_nothing():
    done = run("solve", THREE, "--backend=highs", "--formulation=textbook", "--json")
    assert (json.loads(done.stdout)["solver_calls"], done.stderr) == (1, "")
