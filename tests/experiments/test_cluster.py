"""A real Dask scheduler and two workers, all on loopback."""

import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from eosdsl.experiments.results import load_results
from support import EXAMPLES

pytest.importorskip("distributed", reason="the cluster extra is not installed")

DASK = [sys.executable, "-m", "dask"]
# Even without a dashboard Dask serves HTTP, by default on every interface.
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
SMALL = EXAMPLES / "three_targets.eos"


@pytest.fixture
def cluster(lab):
    file, elsewhere = lab.folder / "scheduler.json", lab.folder / "elsewhere"
    elsewhere.mkdir()

    def start(*arguments):
        return lab.start(*DASK, *arguments, *LOOPBACK, cwd=elsewhere, output=subprocess.DEVNULL)

    scheduler = start("scheduler", "--port", 0, "--scheduler-file", file)
    lab.wait_until(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    workers = [start("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
    return address, scheduler, workers


def test_ctrl_c_and_lost_machines_leave_every_row_once(lab, cluster):
    address, scheduler, workers = cluster
    grid = ["--backend=scip", "--backend=stalling", "--method=lo", "--replay", "--repeats", 2]
    arguments = [SMALL, *grid, "--scheduler", address]

    lab.arm_stall()
    process = lab.start_bench(*arguments)
    frozen = lab.stalled()
    os.killpg(process.pid, signal.SIGINT)
    assert lab.finish(process).returncode == 130
    lab.wait_until(lambda: lab.are_gone(frozen))

    (lab.folder / "stalled").unlink()
    lab.arm_stall()
    process = lab.start_bench(*arguments)
    frozen = lab.stalled()
    lab.wait_until(lambda: len(lab.stored()) > 1)
    ancestors = {parent.pid for parent in frozen[0].parents()}
    (victim,) = (worker for worker in workers if worker.pid in ancestors)
    for worker in workers:
        sockets = psutil.Process(worker.pid).net_connections()
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    victim.kill()
    done = lab.finish(process)
    assert done.returncode == 0, done.stderr
    results = load_results(lab.out)
    assert len({row.run for row in results.rows}) == len(results.rows) == results.planned == 8
    stored = lab.stored()
    assert len(stored) == 8 + len(results.reference_rows)
    assert not any(row.failure for row in results.rows)
    lab.wait_until(lambda: lab.are_gone(frozen))

    (lab.folder / "stalled").unlink()
    lab.arm_stall()
    process = lab.start_bench(SMALL, "--backend=stalling", "--scheduler", address)
    frozen = lab.stalled()
    scheduler.kill()
    done = lab.finish(process)
    assert done.returncode == 1 and "was lost" in done.stderr and "Traceback" not in done.stderr
    assert lab.stored() == stored
