"""What holds for every command: help, exit statuses, signals, pipes and encodings."""

import json
import os
import signal
import subprocess
import sys

import pytest

from support import COMMAND, EXAMPLES, run

THREE = EXAMPLES / "three_targets.eos"
HEAVY = {"ortools", "pyscipopt", "pulp", "highspy", "matplotlib", "skyfield", "dask", "pandas"}
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and files")


def test_help_gives_examples_and_loads_no_solver():
    done = run("--help", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and "eosdsl solve examples/" in done.stdout
    assert "typer" in loaded and not loaded & HEAVY


def test_version():
    assert run("--version").stdout.startswith("eosdsl 1.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent\x1b[31m[/bold].eos"], r"absent\u001b[31m[/bold].eos: there is no such"),
        (["solve", THREE, "--backend", "scp"], "Did you mean scip?"),
        (["solve", THREE, "extra\x1b[31m"], "extra"),
        (["solve", THREE, "--csv", THREE], "overwrite an input"),
        (["solve", THREE, "--csv", "a.png", "--plot", "a.png"], "two outputs"),
        (["export", THREE, "-o", "model.txt"], ".lp, .mps"),
        (["explain", THREE, "b", "--json"], "Did you mean B?"),
    ],
)
def test_bad_input_exits_2_with_a_plain_message(arguments, message, tmp_path):
    done = run(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert message in done.stderr
    assert "Traceback" not in done.stderr and "\x1b" not in done.stderr


@pytest.mark.parametrize("encoding", ["ascii", "utf-8"])
def test_names_stay_text_in_any_encoding(encoding, tmp_path):
    names = ["[/bold]x", "$x$", ":smile:", "\x1b[31m", "東京"]
    path = tmp_path / "names.eos"
    path.write_text("horizon 1" + "".join(f" task {json.dumps(name)} window 1" for name in names))
    done = run("solve", path, env={**os.environ, "PYTHONIOENCODING": encoding}, encoding=encoding)
    tokyo = "東京".encode(encoding, "backslashreplace").decode()
    assert (done.returncode, done.stderr) == (0, "")
    assert {"[/bold]x", "$x$", ":smile:", r"\u001b[31m", tokyo} <= set(done.stdout.split())


def test_a_closed_pipe_is_quiet_and_loses_no_file(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "solve", THREE, "--csv", tmp_path / "plan.csv"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=120)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")
    assert (tmp_path / "plan.csv").exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "check", THREE], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (1, b"error: No space left on device\n")


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_result_so_far(number, tmp_path):
    called = tmp_path / "called"
    os.mkfifo(called)
    oracle = tmp_path / "oracle.py"
    oracle.write_text(f"import time; open({str(called)!r}, 'w').close(); time.sleep(200)")
    process = subprocess.Popen(
        [*COMMAND, "learn", THREE, "--json", "--oracle-cmd", f"{sys.executable} {oracle}"],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    called.read_text()
    process.send_signal(number)
    output, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["stopped"]) == (130, "interrupted")


def test_warnings_are_plain_lines(tmp_path):
    path = tmp_path / "unusual.eos"
    path.write_text('horizon 1 task "\\ud808\\udc00" window 1')  # cuneiform, which the font lacks
    done = run("solve", path, "--json", "--plot", tmp_path / "plan.png")
    assert json.loads(done.stdout)["value"] == 1
    assert done.stderr.splitlines()[-1].startswith("warning: the font lacks")
