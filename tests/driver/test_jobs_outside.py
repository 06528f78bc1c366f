"""Several questions at once, for outside programs and the commands: real processes and signals."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest

from eosdsl import CommandOracle, ProcessOracle, learn, load, parse
from eosdsl.oracles.journal import Journal, read_entries
from support import COMMAND, EXAMPLES, run

# While the answers are no, greedy's first batch asks about these one by one.
FOUR = "horizon 9 " + " ".join(f"task {name} window {at}" for at, name in enumerate("ABCD", 1))
GREEDY = ("four.eos", "--method", "greedy", "--journal", "j")
# It leaves a file for each question, waits for four, and then does what its argument says.
SIMULATOR = """
import glob, json, os, signal, sys, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
for line in sys.stdin:
    query = json.loads(line)
    (name,) = query["schedule"]
    open(f"asked-{name}-{os.getpid()}", "w").close()
    while len(glob.glob("asked-*")) < 4:
        time.sleep(0.01)
    exec(sys.argv[1])
    print(json.dumps({"id": query["id"], "accepted": False}) if "id" in query else "no", flush=True)
"""
HANGS = "while name in 'AC' and not os.path.exists('mended'): time.sleep(0.01)"
FLAGS = ["--oracle-cmd", "--oracle-process"]
KINDS = [CommandOracle, ProcessOracle]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "four.eos").write_text(FOUR)
    (tmp_path / "sim.py").write_text(SIMULATOR)
    yield
    (tmp_path / "mended").touch()  # lets go of any program that a failed test has left


def simulator(action="pass"):
    return f'{sys.executable} sim.py "{action}"'


def asked():
    """Each question's task, with the process that got it."""
    return sorted(tuple(name.split("-")[1:]) for name in os.listdir() if name.startswith("asked"))


def running():
    def is_alive(pid):
        try:
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [pid for _, pid in asked() if is_alive(pid)]


def stored():
    entries = read_entries("j") if os.path.exists("j") else []
    return "".join(name for entry in entries for name in entry.answer.schedule)


def wait_for(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("this never came true")


def learn_four(kind, action, **options):
    instance = parse(FOUR)
    oracle = kind(instance, simulator(action), timeout=60)
    return learn(instance, oracle, "greedy", oracle_jobs=4, journal="j", **options)


@pytest.mark.parametrize("kind", KINDS)
def test_programs_run_side_by_side_and_a_failed_one_is_tried_again(kind):
    result = learn_four(kind, "name == 'B' and len(glob.glob('asked-B*')) == 1 and os._exit(1)")
    assert (result.stopped, result.queries.total, stored()) == ("finished", 5, "ABCD")
    assert not running()


def test_processes_start_as_needed_and_are_used_again():
    instance = load(EXAMPLES / "simulated_pass.eos")
    serve = ["sh", "-c", 'echo >> started; exec "$@"', "sh", sys.executable]
    oracle = ProcessOracle(instance, [*serve, EXAMPLES / "simulator.py", "--serve"])
    one = learn(instance, oracle, "greedy")
    assert os.path.getsize("started") == 1
    several = learn(instance, oracle, "greedy", oracle_jobs=3)
    assert several.schedule == one.schedule
    assert os.path.getsize("started") <= 1 + 3 < several.queries.total


@pytest.mark.parametrize("kind", KINDS)
def test_the_time_limit_ends_every_call(kind):
    result = learn_four(kind, "time.sleep(600)", time_limit=1)
    assert (result.stopped, result.answers, running()) == ("time_limit", (), [])


@pytest.mark.parametrize("flag", FLAGS)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_loses_no_answer_and_the_rest_are_asked_later(number, flag, tmp_path):
    arguments = "learn", *GREEDY, flag, simulator(HANGS), "--oracle-jobs", "4", "--json"
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE) as process:
        try:
            wait_for(lambda: len(asked()) == 4 and stored() == "BD")
        finally:
            process.send_signal(number)
        output, _ = process.communicate(timeout=60)
    if number != signal.SIGKILL:
        result = json.loads(output)
        assert (process.returncode, result["stopped"], running()) == (130, "interrupted", [])
        assert (result["queries"]["main"], result["queries"]["total"]) == (2, 4)
    (tmp_path / "mended").touch()
    assert json.loads(run(*arguments).stdout)["queries"]["total"] == 2
    assert "".join(name for name, _ in asked()) == "AABCCD"
    wait_for(lambda: not running())


def test_a_full_disk_shows_every_answer_in_hand():
    Journal("j", parse(FOUR)).close()
    arguments = "learn", *GREEDY, "--oracle-cmd", simulator(), "--oracle-jobs", 4
    done = run(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99)))
    assert (done.returncode, done.stderr.count("disk is full")) == (1, 1)
    assert done.stderr.count("The answer in hand was") == 4


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("learn", *GREEDY, "--prompt", "--oracle-jobs", 2), "one question at a time"),
        (("ask", *GREEDY, "--oracle-jobs", 0), "oracle jobs"),
    ],
)
def test_bad_usage(arguments, message):
    done = run(*arguments)
    assert (done.returncode, message in done.stderr, os.path.exists("j")) == (2, True, False)


def test_ask_hands_out_several_and_tell_takes_them_in_any_order_and_at_once():
    def ask(*options):
        return json.loads(run("ask", *GREEDY, "--json", *options).stdout)

    questions = [{"question": at, "schedule": {name: at}} for at, name in enumerate("ABCD", 1)]
    assert ask("--oracle-jobs", 4) == {"status": "waiting", "questions": questions}
    assert "numbers 1, 2, 3, 4" in run("tell", "no", "--journal", "j").stderr
    assert "Still open: 1, 2, 4." in run("tell", "no", "--journal", "j", "--question", 3).stdout
    assert ask() == {"status": "waiting", **questions[0]}
    assert ask("--oracle-jobs", 4, "--max-queries", 3)["questions"] == questions[:2]
    assert run("ask", *GREEDY, "--oracle-jobs", 4).stdout.count("Answer with one of") == 3
    tell = *COMMAND, "tell", "no", "--journal", "j", "--question"
    with closing(Journal("j")):
        tellers = [subprocess.Popen([*tell, number], stdout=subprocess.DEVNULL) for number in "421"]
        time.sleep(1.5)
    assert [teller.wait(60) for teller in tellers] == [0, 0, 0]
    assert (stored(), ask("--oracle-jobs", 4)["stopped"]) == ("ABCD", "finished")
