import json
import multiprocessing
import os
import random
import resource
import sqlite3
import time
from contextlib import closing

import pytest

from eosdsl import InputError, Schedule, load, parse
from eosdsl.errors import JournalError
from eosdsl.learning.options import METHOD_NAMES
from eosdsl.learning.run import learn
from eosdsl.learning.study import Study
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.oracles.journal import SEEDED, Journal, read_answers, read_entries
from support import EXAMPLES, run

FILE = EXAMPLES / "three_targets.eos"
THREE = load(FILE)
TIMED = """horizon 20 start 2026-05-31T11:11:00Z slot 10
satellite S orbit "1 A", "2 A"
task A priority 2 at 10, 20 window 1..5 angle 10 pitch 20..-20
task B window 4..9 angle -5 pitch 20..-20
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "answers?#%.journal"


def never(schedule):
    raise AssertionError(f"asked about {schedule}")


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_finished_run_costs_nothing_to_repeat(method, path):
    first = learn(THREE, None, method, "scip", journal=path)
    again = learn(THREE, never, method, "scip", journal=path)
    assert (again.value, again.status, again.queries.total) == (first.value, first.status, 0)
    assert again.answers == first.answers == read_answers(path, THREE)


def killable_run(instance, method, backend, path, log):
    truth = hidden_oracle(instance)

    def oracle(schedule):
        with open(log, "a") as stream:
            stream.write(json.dumps(dict(schedule)) + "\n")
        return truth(schedule)

    learn(instance, oracle, method, backend, journal=path, cutoff=12)


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_kill_9_at_any_moment_loses_no_answer(method, path, tmp_path):
    instance = parse((EXAMPLES / "simulated_pass.eos").read_text() + "hidden { cap(2, 15) }")
    # A fork server pays for the imports once, and is safe beside solvers' threads.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["eosdsl.learning.run"])
    chance, stored = random.Random(method), set()
    for attempt in range(7):
        log = tmp_path / f"log{attempt}"
        log.touch()
        arguments = instance, method, ("scip", "highs")[attempt % 2], path, log
        process = processes.Process(target=killable_run, args=arguments)
        process.start()
        if attempt < 6:
            while process.is_alive() and not (log.stat().st_size if attempt else path.exists()):
                time.sleep(0.0005)
            time.sleep(chance.uniform(0, 0.004))
            process.kill()
        process.join()
        asked = [Schedule(json.loads(line)) for line in log.read_text().splitlines()]
        assert not stored & set(asked)
        stored = {answer.schedule for answer in read_answers(path, instance)}
        assert stored >= set(asked[:-1])
    assert process.exitcode == 0
    assert all(hidden_oracle(instance)(s) == said for s, said in read_answers(path, instance))


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("angle 10", "angle 11", "the angle of task A was 10 and is now 11"),
        ("-5 pitch 20", "-5 pitch 21", "the pitch of task B"),
        ("window 4..9", "window 4..10", "the pitch of task B"),
        ("at 10, 20", "at 10, 21", "the location of task A"),
        ("task B", "task B uses memory 9", "the use of resources by task B"),
        ("11:11", "11:12", "the start"),
        ("slot 10", "slot 5", "the length of a slot was 10 and is now 5"),
        ("satellite S", "satellite T", "the list of satellites"),
        ("2 A", "2 B", "the orbit of S"),
    ],
)
def test_a_change_of_meaning_is_refused_by_name(old, new, named, path):
    learn(parse(TIMED), lambda _: True, "greedy", journal=path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=named):
        learn(parse(TIMED.replace(old, new)), never, "greedy", journal=path)
    assert path.read_bytes() == before
    assert learn(
        parse(TIMED.replace("angle 10", "angle 10.0")), never, "greedy", journal=path
    ).value


def test_answers_outlive_new_priorities_new_tasks_and_removals(path):
    def stored(text):
        return learn(parse(f"horizon 9 {text}"), never, "greedy", max_queries=0, journal=path)

    both = "task A window 1..3 task B window 5..7"
    learn(parse(f"horizon 9 {both}"), lambda _: True, "greedy", journal=path)
    assert stored("task A priority 4 window 1..4 task B window 5..7 task C window 9").value == 5
    for smaller in ("", "task B window 5", "task B window 5..7 known { cap(1, 9) }"):
        result = stored(f"task A window 1..3 {smaller}")
        assert (result.schedule, len(result.answers)) == ({"A": 1}, 1)
        assert "kept but not used" in result.notes[0]
    assert stored(both).value == 2


def test_a_changed_hidden_block_and_forgotten_noise_are_refused(path, tmp_path):
    learn(THREE, method="greedy", journal=path)
    loosened = parse(FILE.read_text().replace("cap(1, 5)", "cap(2, 5)"))
    with pytest.raises(InputError, match="hidden block has changed"):
        learn(loosened, journal=path)
    learn(THREE, noise=0.1, journal=tmp_path / "noisy", max_queries=2)
    with pytest.raises(InputError, match="noisy oracle"):
        learn(THREE, journal=tmp_path / "noisy")


def test_a_prior_is_only_read(path):
    learn(THREE, journal=path)
    before = path.read_bytes()
    result = learn(THREE, prior=path)
    assert len(result.answers) == result.queries.total > 0
    assert path.read_bytes() == before
    with pytest.raises(InputError, match="both the journal and the prior"):
        learn(THREE, prior=path, journal=path)
    with pytest.raises(InputError, match="no such journal"):
        learn(THREE, prior=path.with_name("absent"))


def test_a_second_run_is_refused_but_may_read(path):
    with closing(Journal(path, THREE)) as first:
        first.add([(Answer(Schedule({"A": 2}), True), SEEDED)])
        with pytest.raises(JournalError, match="another run"):
            learn(THREE, journal=path)
        second = run("learn", FILE, "--journal", path)
        assert (second.returncode, "another run" in second.stderr) == (1, True)
        assert len(read_entries(path)) == 1
        first.add([(Answer(Schedule({"A": 3}), True), SEEDED)])
    assert len(read_entries(path)) == 2


def other_database(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE answers (x)")


def newer_journal(path):
    Journal(path, THREE).close()
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 2")


def cut_journal(path):
    learn(THREE, method="pg", journal=path)
    os.truncate(path, 5000)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: path.write_text("x"), "not an eosdsl journal"),
        (lambda path: path.write_text("my notes\n" * 999), "not an eosdsl journal"),
        (other_database, "not an eosdsl journal"),
        (newer_journal, "version 2"),
        (cut_journal, "damaged"),
    ],
)
def test_other_files_are_refused_and_left_alone(make, message, path):
    make(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        learn(THREE, never, journal=path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_a_full_disk_stops_the_run_and_damages_nothing(path):
    instance = load(EXAMPLES / "pleiades_pass.eos")
    learn(instance, method="greedy", max_queries=3, journal=path)
    room = (path.stat().st_size + 4096,) * 2
    arguments = "learn", EXAMPLES / "pleiades_pass.eos", "--method", "greedy", "--journal", path
    done = run(*arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, room))
    assert done.returncode == 1
    assert all(words in done.stderr for words in ("disk is full", "answer in hand", "To resume"))
    assert "feasible" in done.stdout
    resumed = learn(instance, method="greedy", journal=path)
    assert resumed.queries.reused > 3
    assert resumed.answers == learn(instance, method="greedy").answers


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_study_asks_what_learn_asks(method):
    oracle, study = hidden_oracle(THREE), Study(THREE, method, "scip", cutoff=5)
    while (schedule := study.ask()) is not None:
        assert (study.ask(), study.result().stopped) == (schedule, "waiting")
        study.tell(oracle(schedule))
    told, called = study.result(), learn(THREE, oracle, method, "scip", cutoff=5)
    assert (told.answers, told.queries) == (called.answers, called.queries)
    assert (told.status, told.stopped) == (called.status, called.stopped)


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_study_can_be_reopened_between_any_two_steps(method, path):
    for _ in range(50):
        with Study(THREE, method, "scip", journal=path, cutoff=5) as study:
            schedule = study.ask()
        if schedule is None:
            break
        with Study(THREE, "pg", journal=path) as other:
            assert other.ask() == schedule
            other.tell(hidden_oracle(THREE)(schedule))
    unbroken = learn(THREE, None, method, "scip", cutoff=5)
    assert schedule is None
    assert (study.result().value, study.result().status) == (unbroken.value, unbroken.status)


def test_a_study_takes_only_a_bool_for_an_open_question():
    study = Study(THREE, "greedy")
    with pytest.raises(InputError, match="no question is open"):
        study.tell(True)
    study.ask()
    with pytest.raises(InputError, match="True or False"):
        study.tell("no")
    assert study.result().answers == ()
