"""Several questions at once, for functions: real threads, ordered by barriers and events."""

import itertools
import signal
import threading
import time
from collections import Counter
from dataclasses import replace

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosdsl import (
    CommandOracle,
    InputError,
    OracleError,
    Schedule,
    Study,
    hidden_oracle,
    learn,
    load,
    parse,
)
from eosdsl.learning.events import Batch, Query
from eosdsl.learning.methods import JOBS, METHODS, NOISE, MethodRecord
from eosdsl.oracles.journal import read_entries
from strategies import instances
from support import EXAMPLES

# Every slot earns the same, so any two accepted schedules tie.
ROW = parse("horizon 40 task A window 1..40 hidden { }")
PATIENCE = 60


@pytest.fixture
def path(tmp_path):
    return tmp_path / "answers.journal"


@pytest.fixture
def batches(monkeypatch):
    """Registers a method that asks about A at these slots. Its replies go to `.replies`."""

    def register(*slots):
        def method(_):
            for batch in slots:
                queries = (Query(Schedule({"A": slot}), "main") for slot in batch)
                register.replies.append((yield Batch(tuple(queries))))
            return "finished"

        monkeypatch.setattr("eosdsl.learning.greedy.scripted", method, raising=False)
        record = MethodRecord("eosdsl.learning.greedy:scripted", (JOBS, NOISE))
        monkeypatch.setitem(METHODS, "scripted", record)
        return "scripted"

    register.replies = []
    return register


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "this never came true"
        time.sleep(0.005)


def slots(answers):
    return [answer.schedule["A"] for answer in answers]


def stored(path):
    return slots(entry.answer for entry in read_entries(path))


def ctrl_c():
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)


def timeless(result):
    return replace(result, time=None)


def test_so_many_calls_overlap_in_so_many_threads_and_no_more(batches):
    together, threads = threading.Barrier(3, timeout=PATIENCE), set()

    def oracle(schedule):
        threads.add(threading.current_thread())
        together.wait()
        return schedule["A"] % 2 == 0

    result = learn(ROW, oracle, batches(range(1, 7), [7, 8, 9]), oracle_jobs=3, retries=0)
    assert batches.replies == [(False, True) * 3, (False, True, False)]
    assert (len(threads), result.queries.total) == (3, 9)
    until(lambda: not any(thread.is_alive() for thread in threads))


def test_one_job_stays_in_the_callers_thread(batches):
    threads = set()
    learn(ROW, lambda _: threads.add(threading.current_thread()) or True, batches([1, 2, 3]))
    assert threads == {threading.current_thread()}


def test_the_wait_is_not_summed_over_the_jobs(batches):
    together = threading.Barrier(8, timeout=PATIENCE)

    def oracle(_):
        together.wait()
        return time.sleep(0.2) is None

    spent = learn(ROW, oracle, batches(range(1, 9)), oracle_jobs=8).time
    assert 0 < spent.oracle <= spent.total


@pytest.mark.parametrize("order", list(itertools.permutations([1, 2, 3])), ids=str)
def test_each_answer_is_stored_at_once_and_their_order_changes_nothing(order, batches, path):
    def oracle(schedule):
        until(lambda: set(stored(path)) == set(order[: order.index(schedule["A"])]))
        return schedule["A"] > 1

    method = batches([1, 2, 3])
    result = learn(ROW, oracle, method, oracle_jobs=3, journal=path, retries=0)
    assert timeless(result) == timeless(learn(ROW, lambda one: one["A"] > 1, method))
    assert result.schedule == {"A": 2}
    again = learn(ROW, pytest.fail, method, oracle_jobs=3, journal=path)
    assert (again.answers, again.schedule) == (result.answers, result.schedule)


@pytest.mark.parametrize(("noise", "calls"), [(0, 2), (0.1, 4)])
def test_a_repeat_is_asked_again_only_under_noise(noise, calls, batches, path):
    together = threading.Barrier(calls, timeout=PATIENCE)
    options = {"oracle_jobs": 4, "noise": noise, "journal": path, "retries": 0}
    result = learn(ROW, lambda _: together.wait() == 0, batches([1, 1, 2, 1]), **options)
    assert (result.queries.total, len(result.answers), len(stored(path))) == (calls,) * 3
    assert [answer.accepted for answer in result.answers].count(True) == 1
    assert len(batches.replies[0]) == 4


def test_flips_are_the_same_for_a_seed_with_any_number_of_jobs(batches):
    method = batches(*[[1, 1, 2, 3]] * 20)
    one, four = (
        learn(ROW, hidden_oracle(ROW, 0.3, seed=5), method, noise=0.3, oracle_jobs=jobs).answers
        for jobs in (1, 4)
    )
    assert one == four
    assert {answer.accepted for answer in four} == {True, False}


@pytest.mark.parametrize("budget", range(1, 10))
def test_calls_in_flight_and_retries_keep_to_the_budget(budget, batches):
    calls = []

    def oracle(schedule):
        calls.append(schedule["A"])
        return None if schedule["A"] % 2 == 0 and calls.count(schedule["A"]) == 1 else True

    result = learn(ROW, oracle, batches(range(1, 7)), max_queries=budget, oracle_jobs=4)
    assert len(calls) == result.queries.total == budget
    assert result.stopped == ("finished" if budget == 9 else "max_queries")
    assert all(answer.accepted for answer in result.answers)


def test_an_oracle_that_spends_the_budget_on_failures_has_failed(batches):
    with pytest.raises(OracleError, match="after 1 attempt, the oracle returned 1"):
        learn(ROW, lambda one: one["A"], batches([1, 2, 3]), max_queries=3, oracle_jobs=3)


def test_a_call_that_keeps_failing_loses_no_other_answer(batches, path):
    calls = []

    def oracle(schedule):
        calls.append(schedule["A"])
        if schedule["A"] == 1:
            raise ValueError("wheel 3 seized")
        until(lambda: calls.count(1) == 3)
        time.sleep(0.1)
        return True

    method = batches([1, 2, 3], [4])
    with pytest.raises(OracleError, match=r"after 3 attempts.*seized") as caught:
        learn(ROW, oracle, method, oracle_jobs=3, journal=path)
    result = caught.value.result
    assert (result.stopped, result.queries.total, result.value) == ("oracle_failed", 5, 1)
    assert slots(result.answers) == stored(path) == [2, 3]
    asked = []
    learn(ROW, lambda one: not asked.append(one["A"]), method, oracle_jobs=3, journal=path)
    assert asked == [1, 4]


def test_ctrl_c_keeps_what_was_answered_and_reaches_the_functions(batches, path):
    unwound, released = threading.Event(), threading.Event()

    def oracle(schedule):
        if schedule["A"] == 1:  # busy in Python
            try:
                until(lambda: False)
            finally:
                unwound.set()
        elif schedule["A"] == 2:  # blocked where no exception reaches it
            released.wait(PATIENCE)
        elif schedule["A"] == 3:  # answers just after
            until(lambda: stored(path))
            ctrl_c()
        return True

    result = learn(ROW, oracle, batches([1, 2, 3, 4]), oracle_jobs=4, journal=path)
    released.set()
    assert (result.stopped, result.queries.total, result.notes) == ("interrupted", 4, ())
    assert slots(result.answers) == stored(path) == [3, 4]
    assert unwound.wait(PATIENCE)


def test_ctrl_c_ends_a_program_that_a_function_runs(batches, tmp_path):
    pid = tmp_path / "pid"
    program = CommandOracle(ROW, ["sh", "-c", 'trap "" TERM; echo $$ > "$0"; sleep 600', pid])

    def oracle(schedule):
        if schedule["A"] == 1:
            return program(schedule)
        until(lambda: pid.exists() and pid.read_text())
        return ctrl_c() is None

    assert learn(ROW, oracle, batches([1, 2]), oracle_jobs=2).stopped == "interrupted"
    until(lambda: not psutil.pid_exists(int(pid.read_text())))


def test_a_function_that_raises_ctrl_c_interrupts_the_run(batches):
    def oracle(schedule):
        if schedule["A"] == 1:
            raise KeyboardInterrupt
        return True

    result = learn(ROW, oracle, batches([1, 2], [3]), oracle_jobs=2)
    assert (result.stopped, slots(result.answers)) == ("interrupted", [2])


def test_after_the_time_limit_no_call_starts_but_those_in_flight_count(batches):
    method = batches(range(1, 7))
    result = learn(ROW, lambda _: time.sleep(1) is None, method, time_limit=1, oracle_jobs=2)
    assert (result.stopped, slots(result.answers)) == ("time_limit", [1, 2])


@given(
    instance=instances(hidden=("sep", "cap", "angle", "forbid"), max_satellites=2),
    jobs=st.integers(2, 6),
    budget=st.none() | st.integers(0, 14),
)
def test_greedy_ends_with_the_schedule_of_one_job(instance, jobs, budget):
    one, several = (
        learn(instance, None, "greedy", max_queries=budget, oracle_jobs=n) for n in (1, jobs)
    )
    assert (several.schedule, several.stopped) == (one.schedule, one.stopped)


def test_greedy_takes_no_wasted_yes_for_its_result():
    instance = parse(
        """horizon 30 task A window 1 worth 9 window 10 worth 1 task B window 20 worth 5
        hidden { forbid(A at 1) sep(A, B, 30) }"""
    )
    assert learn(instance, None, "greedy", oracle_jobs=4).schedule == {"A": 10}


@pytest.mark.parametrize("budget", [None, 30, 150])
def test_greedy_on_a_real_pass(budget, path):
    instance = load(EXAMPLES / "pleiades_pass.eos")
    truth, options = hidden_oracle(instance), {"max_queries": budget, "journal": path}
    one = learn(instance, None, "greedy", max_queries=budget)
    several = learn(instance, lambda s: truth(s), "greedy", oracle_jobs=8, **options)
    assert several.schedule == one.schedule
    if one.stopped == "finished":
        again = learn(instance, pytest.fail, "greedy", oracle_jobs=3, **options)
        assert again.schedule == one.schedule


@pytest.mark.parametrize("method", ["lo", "fao", "pg"])
def test_the_papers_methods_refuse_by_name(method):
    with pytest.raises(InputError, match=f"{method} cannot work with several oracle jobs"):
        Study(ROW, method, oracle_jobs=2)


@pytest.mark.parametrize("kept", [False, True])
def test_a_study_takes_answers_in_any_order(kept, batches, path):
    method = batches([1, 2, 3, 4], [5])
    with Study(ROW, method, oracle_jobs=3, journal=path if kept else None) as study:
        assert study.ask_all() == study.ask_all() == {n: {"A": n} for n in (1, 2, 3)}
        study.tell(True, 3)
        assert (study.result().schedule, study.result().stopped) == ({"A": 3}, "waiting")
        assert list(study.ask_all()) == [1, 2, 4]
    with Study(ROW, method, oracle_jobs=3) as study:
        while questions := study.ask_all():
            study.tell(True, question=max(questions))
    assert timeless(study.result()) == timeless(learn(ROW, lambda _: True, method))


def test_a_study_refuses_an_answer_that_fits_no_open_question(batches):
    study = Study(ROW, batches([1, 2, 3]), oracle_jobs=3)
    study.ask_all()
    study.tell(False, 2)
    for question, message in [(None, "names none"), (2, "1, 3, not 2"), ("1", "number")]:
        with pytest.raises(InputError, match=message):
            study.tell(True, question)
    assert (study.ask(), study.number) == ({"A": 1}, None)
    study.tell(True)
    with pytest.raises(InputError, match="names none"):
        study.tell(True)
    assert slots(study.result().answers) == [1, 2]


def test_a_study_hands_out_no_more_than_the_budget(batches):
    study = Study(ROW, batches([1, 2, 3, 4]), max_queries=2, oracle_jobs=4)
    assert list(study.ask_all()) == [1, 2]
    study.tell(True, 2)
    assert list(study.ask_all()) == [1]
    study.tell(True, 1)
    assert (study.ask_all(), study.result().stopped) == ({}, "max_queries")


def test_threads_may_tell_at_once(batches, path):
    with Study(ROW, batches(range(1, 9)), oracle_jobs=8, journal=path) as study:
        threads = [threading.Thread(target=study.tell, args=(True, n)) for n in study.ask_all()]
        for thread in reversed(threads):
            thread.start()
        for thread in threads:
            thread.join()
        assert study.ask() is None
    assert slots(study.result().answers) == stored(path) == list(range(1, 9))


@pytest.mark.parametrize("noise", [0, 0.1])
def test_later_studies_take_the_answers_and_file_them_in_order(noise, batches, path):
    options = {"journal": path, "noise": noise}
    learn(ROW, lambda _: False, batches([7, 8]), **options)
    asked = [1, 1, 2] if noise else [1, 3, 2]
    method = batches(asked)
    with Study(ROW, method, oracle_jobs=3, **options) as study:
        first, second, third = questions = study.ask_all()
    # Neither a smaller budget nor one job forgets what was handed out.
    with Study(ROW, method, max_queries=1, **options) as study:
        assert (study.ask(), study.number) == (questions[first], first)
    for number in (second, third, first):
        with Study(ROW, method, **options) as study:
            study.tell(number == second, number)
            assert Counter(slots(study.result().answers)) == Counter(stored(path))
    assert stored(path) == [7, 8, *asked]
    assert [entry.answer.accepted for entry in read_entries(path)[2:]] == [False, True, False]
