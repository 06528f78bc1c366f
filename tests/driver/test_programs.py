"""Outside oracles, as real processes that misbehave."""

import json
import signal
import subprocess
import sys
import time
import tracemalloc

import psutil
import pytest

from eosdsl import InputError, Model, access, load
from eosdsl.errors import OracleError
from eosdsl.learning.run import learn
from eosdsl.model.schedule import Placement
from eosdsl.oracles.programs import CommandOracle, ProcessOracle
from support import COMMAND, EXAMPLES

FILE = EXAMPLES / "three_targets.eos"
THREE = load(FILE)
# It ignores a polite request to stop, and so does the process that it starts.
HANG = "trap '' TERM; sleep 600 & echo $! > \"$0\"; wait"
SERVE = """
import json, os, sys, time
def reply(number, accepted):
    print(json.dumps({"id": number, "accepted": accepted}), flush=True)
for line in sys.stdin:
    number = json.loads(line)["id"]
"""


def shell(text, *arguments):
    return ["sh", "-c", text, *map(str, arguments)]


def server(body):
    return [sys.executable, "-c", f"{SERVE}    {body}"]


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def has_ended(pid_file):
    try:
        return psutil.Process(int(pid_file.read_text())).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("text", "accepted"),
    [
        ("echo yes", True),
        ("echo yes; echo no", False),
        (r"printf 'log \377\r\nyes\r\n\r\n'", True),
        ("printf no", False),
        ("sleep 600 & echo yes", True),
    ],
)
def test_the_last_line_is_the_answer(text, accepted):
    assert CommandOracle(THREE, shell(text), timeout=60)({"A": 2}) is accepted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("echo no; echo out of fuel >&2; exit 3", "(?s)status 3.*out of fuel"),
        ("echo no; kill -9 $$", "signal 9"),
        ("echo no; echo done", "'done', not yes or no"),
        ("echo No", "'No', not yes or no"),
        ("true", "printed nothing"),
    ],
)
def test_anything_else_is_a_failure(text, message):
    with pytest.raises(OracleError, match=message):
        CommandOracle(THREE, shell(text))({"A": 2})


@pytest.mark.parametrize("command", ["", "no-such-simulator", "python 'open", str(FILE)])
def test_a_command_that_cannot_run_is_bad_input(command):
    with pytest.raises(InputError):
        CommandOracle(THREE, command)


def test_megabytes_out_and_unread_input_neither_block_nor_fill_memory():
    flood = "head -c 30000000 /dev/zero"
    oracle = CommandOracle(THREE, shell(f"{flood} >&2; {flood}; echo; echo yes"), timeout=120)
    tracemalloc.start()
    try:
        assert oracle({"x" * 300_000: 1})
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_names_and_times_arrive_as_data(tmp_path):
    name = "$(touch x); \"é'\n"
    model = Model(9, start="2026-05-31T11:11:00Z", slot_seconds=10)
    model.satellite("S")
    model.task(name, accesses=[access(3, on=model.satellite("T"))])
    CommandOracle(model, shell('cat > "$0"; echo no', tmp_path / "in"))({name: Placement("T", 3)})
    assert json.loads((tmp_path / "in").read_text()) == {
        "schedule": {name: {"satellite": "T", "slot": 3}},
        "times": {name: "2026-05-31T11:11:20Z"},
    }


@pytest.mark.parametrize("kind", [CommandOracle, ProcessOracle])
def test_a_time_out_ends_the_whole_group(kind, tmp_path):
    with pytest.raises(OracleError, match="no answer within"):
        kind(THREE, shell(HANG, tmp_path / "pid"), timeout=1)({"A": 2})
    assert eventually(lambda: has_ended(tmp_path / "pid"))


def test_the_runs_time_limit_ends_a_call_that_hangs():
    result = learn(THREE, CommandOracle(THREE, "sleep 600"), "pg", time_limit=0.5)
    assert (result.stopped, result.answers, result.queries.total) == ("time_limit", (), 1)


@pytest.mark.parametrize("flag", ["--oracle-cmd", "--oracle-process"])
def test_ctrl_c_ends_the_whole_group_and_prints_the_result(flag, tmp_path):
    pid = tmp_path / "pid"
    (tmp_path / "hang").write_text(HANG.replace("$0", "$1"))
    command = [*COMMAND, "learn", FILE, "--method", "pg", "--json", flag, "sh hang pid"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        eventually(lambda: pid.exists() and pid.read_text())
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    assert (process.returncode, json.loads(output)["stopped"]) == (130, "interrupted")
    assert eventually(lambda: has_ended(pid))


def test_logs_and_late_replies_are_passed_over():
    chatter = """print("step 1"); print('{"level": 1}'); number > 1 and reply(number - 1, True)"""
    with ProcessOracle(THREE, server(f"{chatter}; reply(number, False)"), timeout=60) as oracle:
        assert [oracle({"A": 2}) for _ in range(3)] == [False] * 3


@pytest.mark.parametrize(
    "body",
    [
        'reply(number, "no")',
        "reply(number, 0)",
        "reply(number + 1, False)",
        "reply(None, False)",
        'print("no", flush=True)',
        'print({"id": number, "accepted": False}, flush=True)',
    ],
)
def test_a_botched_reply_fails_at_once(body):
    with pytest.raises(OracleError, match="the oracle replied"):
        ProcessOracle(THREE, server(body), timeout=60)({"A": 2})


def test_a_process_that_dies_is_restarted():
    oracle = ProcessOracle(THREE, server("number == 2 and os._exit(1); reply(number, True)"))
    result = learn(THREE, oracle, "greedy")
    assert (result.value, result.queries.main, result.queries.total) == (7, 3, 4)


def test_the_example_simulator_answers_alike_in_both_ways():
    instance = load(EXAMPLES / "simulated_pass.eos")
    command = [sys.executable, EXAMPLES / "simulator.py"]
    once = learn(instance, CommandOracle(instance, command), "greedy")
    served = learn(instance, ProcessOracle(instance, [*command, "--serve"]), "greedy")
    assert once.answers == served.answers
    assert {answer.accepted for answer in once.answers} == {True, False}
