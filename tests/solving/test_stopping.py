"""Time limits and Ctrl-C, on a problem that no back end proves in a minute."""

import json
import os
import random
import signal
import subprocess
import sys
import time

import psutil
import pytest

import eosdsl
from eosdsl import Model, budget, sep
from eosdsl.experiments.generator import generate
from eosdsl.model import limits
from eosdsl.solving.reference import solve
from support import BACKENDS, EXAMPLES

INTERRUPTED = """
import json, signal, sys, threading, time, eosdsl, psutil
from eosdsl.solving.reference import solve

def announce():
    while threading.active_count() < 3:
        time.sleep(0.01)
    print("solving", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=announce, daemon=True).start()
result = solve(eosdsl.load(sys.argv[1]), sys.argv[2], None)
children = len(psutil.Process().children())
print(json.dumps([result.stopped, result.status, result.value, result.bound, children]), flush=True)
try:
    signal.raise_signal(signal.SIGINT)
except KeyboardInterrupt:
    print("Ctrl-C still works")
"""


def hard():
    """A largest independent set in a random graph."""
    draw, model = random.Random(0), Model(1)
    tasks = [model.task(f"T{number}", 1, 1) for number in range(250)]
    model.known(*(sep(*draw.sample(tasks, 2), 1) for _ in range(1800)))
    return model.build()


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("formulation", ["auto", "textbook"])
def test_a_time_limit_gives_a_valid_schedule_and_an_honest_bound(backend, formulation):
    instance = hard()
    result = solve(instance, backend, 0.5, formulation=formulation)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert instance.obeys(result.schedule, instance.known)
    assert solve(instance, time_limit=0).value < result.bound <= 250
    assert result.time.total < 4


def test_building_counts_against_the_limit():
    result = solve(generate(200), time_limit=0.2, formulation="textbook")
    assert (result.stopped, result.solver_calls) == ("time_limit", 0)
    assert result.time.total < 4


def test_even_no_time_gives_a_good_schedule():
    result = solve(eosdsl.load(EXAMPLES / "pleiades_pass.eos"), time_limit=0)
    assert 0.8 * 95.064 < result.value <= 95.064 <= result.bound


def test_with_no_solver_a_budget_goes_to_thrifty_tasks(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MODEL_ENTRIES", 1000)
    model = Model(1)
    for number in range(100):
        model.task(f"T{number}", 4 + number % 2, 1, uses={"memory": 1 + 9 * (number % 2)})
    model.known(budget("memory", 50))
    result = solve(model)
    assert (result.value, result.solver_calls) == (200, 0)


@pytest.mark.parametrize(
    ("backend", "send"), [*((backend, os.kill) for backend in BACKENDS), ("pulp", os.killpg)]
)
def test_ctrl_c_gives_the_best_so_far_and_leaves_nothing(backend, send, tmp_path):
    eosdsl.save(hard(), tmp_path / "hard.eos")
    (scratch := tmp_path / "scratch").mkdir()
    with psutil.Popen(
        [sys.executable, "-c", INTERRUPTED, tmp_path / "hard.eos", backend],
        stdout=subprocess.PIPE,
        text=True,
        env={**os.environ, "TMPDIR": str(scratch)},
        start_new_session=True,
    ) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            time.sleep(0.7)
            send(process.pid, signal.SIGINT)
            began = time.monotonic()
            stopped, status, value, bound, children = json.loads(process.stdout.readline())
            assert time.monotonic() - began < 4
            assert process.stdout.read() == "Ctrl-C still works\n"
            assert process.wait(30) == 0
        finally:
            if process.poll() is None:
                process.kill()
    assert (stopped, status, children) == ("interrupted", "feasible", 0)
    assert 0 < value < bound
    assert not list(scratch.iterdir())
