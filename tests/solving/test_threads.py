"""Parts solved side by side, and compiled code, under time limits and Ctrl-C."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from random import Random

import numpy as np
import psutil
import pytest

import eosdsl
from eosdsl import Model, require, sep, span
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.kernels.workers import share, share_ahead
from eosdsl.solving.mip.runner import Runner
from eosdsl.solving.params import MODEL
from eosdsl.solving.presolve.chains import best_chain
from eosdsl.solving.reference import solve
from eosdsl.solving.watchdog import finish_all_by
from optsol_checks import by_angle, tune
from support import BACKENDS, EXAMPLES

INTERRUPTED = """
import json, os, signal, sys, threading, time, eosdsl
from eosdsl.solving.params import MODEL

def interrupt(name):
    while sum(one.name == name for one in threading.enumerate()) < 2:
        time.sleep(0.001)
    os.kill(os.getpid(), signal.SIGINT)

vars(MODEL)["most_in_cliques"] = 5_000
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, args=[sys.argv[2]], daemon=True).start()
instance = eosdsl.load(sys.argv[1])
result = eosdsl.solve(instance, time_limit=None, threads=2)
for one in threading.enumerate():
    if one.name.startswith("eosdsl"):
        one.join(30)
left = [one.name for one in threading.enumerate() if one.name.startswith("eosdsl")]
print(json.dumps([result.stopped, instance.obeys(result.schedule, instance.known), left]))
"""

# Each process notes its role when it begins, compiles and ends. A compiler waits for the file `go`.
FORKING = """
import os, pathlib, time
from tiny import *
twice.prepare()
while "compiler begins" not in pathlib.Path("steps").read_text():
    time.sleep(0.01)
if not os.fork():
    print(twice.compiled(Clock(60))(21))
"""
TINY_KERNEL = """
import atexit, functools, pathlib, sys, time
from numba.core import event
from eosdsl.solving.clock import Clock
from eosdsl.solving.kernels.compiling import Kernel

ROLE = "compiler" if sys.argv[1:] else "run"

@functools.cache
def note(step):
    with open("steps", "a") as stream:
        stream.write(f"{ROLE} {step}\\n")

class Noting(event.Listener):
    def on_start(self, _): note("compiles")
    def on_end(self, _): pass

@Kernel
def twice(number: int) -> int:
    return 2 * number

event.register("numba:run_pass", Noting())
atexit.register(note, "ends")
note("begins")
patience = Clock(120)
while ROLE == "compiler" and not (pathlib.Path("go").exists() or patience.expired):
    time.sleep(0.01)
"""


def graphs(count, tasks, edges, *rules):
    """Largest independent sets of random graphs, each in a slot of its own."""
    draw, model = Random(0), Model(10 * count)
    for graph in range(count):
        slot = span(10 * graph + 1, 10 * graph + 1)
        own = [model.task(f"T{graph}_{n}", draw.randint(3, 5), slot) for n in range(tasks)]
        model.known(*(sep(*draw.sample(own, 2), 1) for _ in range(edges)))
    model.known(*rules)
    return model.build()


@pytest.fixture
def most_at_once(monkeypatch):
    """The number of calls to the back end that were running, as each began."""
    supervise, running, counts = Runner._supervise, set(), []

    def counted(runner, work, job):
        running.add(id(job))
        counts.append(len(running))
        try:
            return supervise(runner, work, job)
        finally:
            running.remove(id(job))

    monkeypatch.setattr(Runner, "_supervise", counted)
    return counts


@pytest.mark.parametrize("backend", BACKENDS)
def test_parts_side_by_side_give_the_same_optimum(backend, most_at_once):
    instance = graphs(8, 40, 160)
    alone = solve(instance, backend)
    assert max(most_at_once) == 1
    together = solve(instance, backend, threads=3)
    assert (together.status, together.value) == ("optimal", alone.value)
    assert together.solver_calls == alone.solver_calls == 8
    assert together.time.solver <= together.time.total
    assert (max(most_at_once) > 1) == (backend != "highs")


def test_a_log_keeps_the_calls_apart(most_at_once, tmp_path):
    solve(graphs(4, 40, 160), threads=2, solver_log=tmp_path / "log")
    assert most_at_once == [1] * 4


def test_one_impossible_part_settles_the_whole():
    rules = require("T2_0"), require("T2_1"), sep("T2_0", "T2_1", 1)
    result = solve(graphs(4, 20, 40, *rules), threads=2)
    assert (result.status, set(result.conflict)) == ("infeasible", set(rules))


def test_a_time_limit_ends_every_part():
    instance = graphs(3, 250, 1800)
    result = solve(instance, time_limit=3, threads=2)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert instance.obeys(result.schedule, instance.known)


def test_a_failure_in_one_thread_ends_the_others():
    began, ended = threading.Event(), threading.Event()

    def endless():
        try:
            began.set()
            while True:
                ended.wait(0.01)
        finally:
            ended.set()

    def failing():
        began.wait()
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        finish_all_by(Clock(None), [endless, failing])
    assert ended.wait(30)


def test_a_kernel_is_told_to_halt_when_time_runs_out():
    flags = []

    def until_halted(_, halt):
        flags.append(halt)
        while not halt[0]:
            np.sort(np.arange(1000))

    with pytest.raises(OutOfTime):
        share(until_halted, [1, 2, 3], 2, Clock(0.2))
    assert flags and all(halt[0] for halt in flags)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_an_item_sees_the_same_results_on_any_number_of_threads(threads):
    taken, draw = [], Random(threads)

    def work(seen, _):
        time.sleep(draw.uniform(0, 0.004))
        return seen

    items = (len(taken) for _ in range(20))
    share_ahead(work, items, lambda *pair: taken.append(pair), 3, threads, Clock(None))
    assert taken == [(max(number - 2, 0),) * 2 for number in range(20)]


def test_an_error_in_a_kernel_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        share(lambda item, _: 1 / item, [2, 1, 0, 3], 2, Clock(None))


def test_a_time_limit_ends_the_search_of_a_large_part(monkeypatch):
    tune(monkeypatch, MODEL, most_in_cliques=5_000)
    instance = by_angle(1500, 2500, window=20)
    best_chain.compiled(Clock(None))
    result = solve(instance, time_limit=2, threads=2)
    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert instance.obeys(result.schedule, instance.known)
    assert result.value < result.bound


@pytest.mark.parametrize("inside", ["eosdsl-kernel", "eosdsl-solver"])
def test_ctrl_c_reaches_every_thread(inside, tmp_path):
    is_large = inside == "eosdsl-kernel"
    instance = by_angle(1500, 2500, window=20) if is_large else graphs(4, 250, 1800)
    eosdsl.save(instance, path := tmp_path / "hard.eos")
    command = sys.executable, "-c", INTERRUPTED, path, inside
    output = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    assert json.loads(output.stdout) == ["interrupted", True, []]


@pytest.mark.parametrize("name", ["three_targets", "pleiades_pass_angles"])
def test_a_small_solve_does_not_load_numba(name):
    script = "import sys, eosdsl; eosdsl.solve(eosdsl.load(sys.argv[1])); print(*sys.modules)"
    command = sys.executable, "-c", script, EXAMPLES / f"{name}.eos"
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "eosdsl.solving.optimiser" in modules and "numba" not in modules


class ColdCache:
    """Runs of a tiny kernel, which share a cache that begins empty."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "tiny.py").write_text(TINY_KERNEL)
        (folder / "steps").touch()

    def start(self, script="from tiny import *; print(twice.compiled(Clock(None))(21))"):
        return subprocess.Popen(
            [sys.executable, "-c", script],
            cwd=self.folder,
            env=os.environ | {"NUMBA_CACHE_DIR": str(self.folder), "NUMBA_DISABLE_JIT": "0"},
            stdout=subprocess.PIPE,
            start_new_session=True,
        )

    def run(self):
        assert int(self.start().communicate(timeout=120)[0]) == 42

    def count(self, step):
        return (self.folder / "steps").read_text().splitlines().count(step)

    def wait_for(self, count, step):
        patience = Clock(60)
        while self.count(step) < count:
            patience.check()
            time.sleep(0.01)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no fork and no flock")
def test_runs_that_are_killed_still_fill_the_cache_and_only_once(tmp_path):
    cache = ColdCache(tmp_path)
    runs = cache.start(), cache.start()
    cache.wait_for(2, "compiler begins")
    for run in runs:  # as bench does
        for child in psutil.Process(run.pid).children(recursive=True):
            child.kill()
        os.killpg(run.pid, signal.SIGKILL)
        run.communicate()
    (tmp_path / "go").touch()
    cache.wait_for(2, "compiler ends")
    cache.run()
    assert cache.count("compiler begins") == 2
    assert (cache.count("compiler compiles"), cache.count("run compiles")) == (1, 0)


def test_a_damaged_cache_is_replaced(tmp_path):
    cache = ColdCache(tmp_path)
    (tmp_path / "go").touch()
    cache.run()
    for pattern in ("*.nbc", "*.nbi"):
        [file] = tmp_path.rglob(pattern)
        os.truncate(file, file.stat().st_size // 2)
        cache.run()
    assert (cache.count("compiler compiles"), cache.count("run compiles")) == (3, 0)


@pytest.mark.skipif(sys.platform == "win32", reason="it has no fork")
def test_a_fork_loads_a_kernel_that_its_parent_was_waiting_for(tmp_path):
    cache = ColdCache(tmp_path)
    run = cache.start(FORKING)
    cache.wait_for(2, "compiler begins")
    (tmp_path / "go").touch()
    assert int(run.communicate(timeout=120)[0]) == 42
