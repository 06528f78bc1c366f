"""Past a limit the command refuses, under caps on memory and processor time."""

import json
import os

import pytest

from eosdsl.model import limits
from support import run

resource = pytest.importorskip("resource")


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (1500 * 2**20, 1500 * 2**20))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def check(path):
    # Each BLAS thread reserves address space, so the cap would depend on the number of cores.
    return run("check", path, preexec_fn=capped, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})


def numbered(line, count):
    return "".join(line.format(number) for number in range(count))


TOO_LARGE = {
    "the horizon": lambda: "horizon 99999999999999\ntask A window 1..99999999999999",
    "the number of slots": lambda: (
        "horizon 10000000" + numbered(" task T{} window 1..10000000", 99)
    ),
    "the number of tasks": lambda: (
        "horizon 1" + numbered(" task T{} window 1", limits.MAX_TASKS + 1)
    ),
    "the number of satellites": lambda: "horizon 1" + numbered(" satellite S{}", 1001),
    "the number of rules": lambda: "horizon 1 known {" + "cap(1,1)" * (limits.MAX_RULES + 1) + "}",
    "the number of rules is 2,000,001": lambda: json.dumps(
        {"format": "eosdsl-instance", "version": 1, "known": ["cap(1,1)"] * (limits.MAX_RULES + 1)}
    ),
}


@pytest.mark.parametrize("what", TOO_LARGE)
def test_too_large_is_refused(what, tmp_path):
    (tmp_path / "large").write_text(TOO_LARGE[what]())
    done = check(tmp_path / "large")
    assert done.returncode == 2
    assert what in done.stderr and "over the limit" in done.stderr


def test_a_file_too_large_is_not_read_whole(tmp_path):
    with open(tmp_path / "large.eos", "wb") as stream:
        stream.truncate(4 * 2**30)
    done = check(tmp_path / "large.eos")
    assert (done.returncode, "over the limit of 100 MB" in done.stderr) == (2, True)


def test_the_longest_windows_allowed_cost_no_memory(tmp_path):
    (tmp_path / "long.eos").write_text(
        "horizon 10000000" + numbered(" task T{} window 1..10000000", 3)
    )
    assert check(tmp_path / "long.eos").returncode == 0
