"""A limit ends any work, and a run that it cuts short still has a good schedule."""

import json
import os
import random
import signal
import threading
import time

import pytest

from eosdsl import Schedule, learn, parse
from eosdsl.learning.certified import pace
from eosdsl.learning.events import Query
from eosdsl.learning.methods import METHODS
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.solving.clock import Clock, OutOfTime
from eosdsl.solving.watchdog import finish_by
from support import EXAMPLES, run

THREE = (EXAMPLES / "three_targets.eos").read_text()


def long_week(tasks, known=""):
    """One-second slots, and five minutes over the targets each day. 35 of them can be flown."""
    generator = random.Random(1)
    lines = ["horizon 604800"]
    for number in range(tasks):
        starts = [day * 86400 + generator.randint(1, 300) for day in range(7)]
        windows = (f"window {a}..{a + 99} angle {generator.uniform(-30, 30):.2f}" for a in starts)
        lines.append(f"task T{number} {' '.join(windows)}")
    lines += ["language { sep(*, *, *) by angle cap(*, *) }", f"known {{ {known} }}"]
    return parse("\n".join([*lines, "hidden { sep(*, *, 20) cap(5, 600) }"]))


WEEK = long_week(60)


def forever(ended=None):
    try:
        while True:
            sum(range(100))
    finally:
        if ended:
            ended.set()


def test_work_that_never_looks_at_the_clock_is_ended():
    ended = threading.Event()
    with pytest.raises(OutOfTime):
        finish_by(Clock(0.3), lambda: forever(ended))
    assert ended.wait(30)


def test_results_and_errors_come_through():
    assert finish_by(Clock(60), lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        finish_by(Clock(60), lambda: 1 / 0)


def test_a_method_that_hangs_returns_what_was_accepted(monkeypatch):
    accepted = Schedule({"A": 2})

    def method(_):
        yield Query(accepted, "main")
        forever()

    monkeypatch.setattr(METHODS["greedy"].target.replace(":", "."), method)
    result = learn(parse(THREE), method="greedy", time_limit=0.5)
    assert (result.stopped, result.schedule) == ("time_limit", accepted)


def test_ctrl_c_reaches_a_method_that_runs_under_a_limit(monkeypatch):
    ended = threading.Event()

    def method(_):
        yield Query(Schedule({"A": 2}), "main")
        try:
            signal.raise_signal(signal.SIGINT)
            forever()
        finally:
            ended.set()

    monkeypatch.setattr(METHODS["greedy"].target.replace(":", "."), method)
    result = learn(parse(THREE), method="greedy", time_limit=600)
    assert (result.stopped, result.value) == ("interrupted", 3)
    assert ended.wait(30)


def test_a_large_instance_has_a_good_schedule_before_any_search(monkeypatch):
    def no_search(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(pace.Pace, "search_clock", no_search)
    result = learn(WEEK)
    assert hidden_oracle(WEEK)(result.schedule)
    assert result.value >= 28
    assert (result.solver_calls, result.bound) == (0, 60)
    assert result.queries.total <= 8


@pytest.mark.parametrize("method", ["certified", "greedy"])
def test_the_first_schedules_keep_the_known_rules(method):
    instance = long_week(60, "require(T59) require(T58) sep(T0, *, 200)")
    result = learn(instance, method=method, max_queries=6)
    assert all(instance.obeys(a.schedule, instance.prohibitions) for a in result.answers)
    assert len(result.schedule) > 2
    assert instance.obeys(result.schedule, instance.known)


def test_a_run_resumed_among_its_first_questions_asks_none_twice(tmp_path):
    whole = learn(WEEK, max_queries=6)
    for _ in range(3):
        resumed = learn(WEEK, max_queries=2, journal=tmp_path / "week.journal")
    assert resumed.answers == whole.answers


def test_under_noise_a_wrong_first_yes_is_not_returned():
    truth, lies = hidden_oracle(WEEK), [True]

    def oracle(schedule):
        return truth(schedule) or bool(lies and lies.pop())

    result = learn(WEEK, oracle, noise=0.05, max_queries=15)
    assert not lies
    assert result.value > 0
    assert truth(result.schedule)


def test_single_insertions_in_the_middle_of_a_run_leave_the_proof_true(monkeypatch):
    def after_two_calls(self):
        return not self._has_inserted and len(asked) >= 2

    monkeypatch.setattr(pace.Pace, "is_time_to_insert", property(after_two_calls))
    instance = parse((EXAMPLES / "pleiades_pass_angles.eos").read_text())
    truth, asked = hidden_oracle(instance), []
    result = learn(instance, lambda schedule: asked.append(schedule) or truth(schedule))
    monkeypatch.undo()
    direct = learn(instance)
    assert len(asked) > direct.queries.total
    assert (result.status, result.value) == ("optimal", direct.value)


def test_a_command_counts_its_reading_towards_the_limit(tmp_path):
    slow = tmp_path / "slow.eos"
    os.mkfifo(slow)

    def write():
        with open(slow, "w") as stream:
            time.sleep(2.5)
            stream.write(THREE)

    threading.Thread(target=write, daemon=True).start()
    done = run(
        "learn", slow, "--time-limit", 3, "--oracle-cmd", "sh -c 'sleep 2; echo no'", "--json"
    )
    result = json.loads(done.stdout)
    assert "the time limit is 3 s in all" in done.stderr
    assert (result["stopped"], result["queries"]["main"]) == ("time_limit", 0)
