"""Signals and a terminal that closes, with real oracles and solvers."""

import fcntl
import json
import os
import pty
import random
import signal
import subprocess
import termios
import time

import psutil
import pytest

from support import COMMAND, EXAMPLES

THREE = EXAMPLES / "three_targets.eos"
TERMINATIONS = [signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT]


@pytest.fixture
def start(tmp_path):
    """Starts the command in a session of its own, with the signals in `ignored` ignored."""
    (tmp_path / "tmp").mkdir()
    started = []

    def start(*arguments, ignored=(), terminal=None):
        def prepare():
            for number in (signal.SIGINT, *TERMINATIONS):
                signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)
            if terminal:
                fcntl.ioctl(terminal, termios.TIOCSCTTY)

        process = psutil.Popen(
            [*COMMAND, *arguments],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": str(tmp_path / "tmp")},
            stdout=terminal or subprocess.PIPE,
            stderr=terminal or subprocess.PIPE,
            start_new_session=True,
            preexec_fn=prepare,
        )
        started.append(process)
        return process

    yield start
    for process in filter(psutil.Process.is_running, started):
        for member in (*process.children(recursive=True), process):
            member.kill()


def wait_until(condition):
    end = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < end, "this never came true"
        time.sleep(0.02)
    return found


def descendant(process, name, busy_seconds=0):
    def is_it(child):
        try:
            return child.name() == name and child.cpu_times().user >= busy_seconds
        except psutil.NoSuchProcess:
            return False

    return wait_until(lambda: next(filter(is_it, process.children(recursive=True)), None))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("flag", ["--oracle-cmd", "--oracle-process"])
@pytest.mark.parametrize("number", TERMINATIONS)
def test_a_repeated_signal_ends_the_oracle_and_gives_the_result(number, flag, start):
    stubborn = "sh -c \"trap '' TERM; sleep 600; true\""
    process = start("learn", THREE, "--json", flag, stubborn, ignored=[signal.SIGINT])
    oracle = descendant(process, "sleep")
    for _ in range(5):
        process.send_signal(number)
        time.sleep(0.05)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["stopped"], errors) == (130, "interrupted", b"")
    assert wait_until(lambda: has_ended(oracle))


@pytest.mark.parametrize(("ignored", "status", "lines"), [((), 130, 1), ([signal.SIGHUP], 0, 2)])
def test_files_are_written_after_the_terminal_has_closed(ignored, status, lines, start, tmp_path):
    near, far = pty.openpty()
    oracle = "sh -c 'until [ -e go ]; do sleep 0.1; done; echo yes'"
    arguments = "--method", "greedy", "--max-queries", "1", "--oracle-cmd", oracle
    process = start("learn", THREE, *arguments, "--csv", "plan.csv", ignored=ignored, terminal=far)
    os.close(far)
    waiting = descendant(process, "sh")
    os.close(near)
    if ignored:
        (tmp_path / "go").touch()
    assert process.wait(60) == status and has_ended(waiting)
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == lines


@pytest.mark.parametrize(
    ("command", "send"),
    [("solve", os.kill), ("solve", os.killpg), ("bench --out results", os.killpg)],
)
def test_a_hangup_ends_cbc_and_removes_its_folder(command, send, start, tmp_path):
    draw = random.Random(0)
    tasks = "".join(f"task T{number} window 1\n" for number in range(250))
    seps = "".join("sep(T{}, T{}, 1)\n".format(*draw.sample(range(250), 2)) for _ in range(1800))
    (tmp_path / "hard.eos").write_text(f"horizon 1\n{tasks}known {{ {seps} }}")
    process = start(*command.split(), "hard.eos", "--backend", "pulp", "--formulation", "textbook")
    solver = descendant(process, "cbc", busy_seconds=0.5)
    send(process.pid, signal.SIGHUP)
    _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, b"")
    assert wait_until(lambda: has_ended(solver)) and not list((tmp_path / "tmp").iterdir())
