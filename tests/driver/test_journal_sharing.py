"""A journal among other programs: viewers, second writers, copies and child processes."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing

import pytest

from eosdsl import InputError, JournalError, Study, learn, load
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.oracles.journal import read_answers, read_entries, snapshot
from support import EXAMPLES, ROOT, run

FILE = EXAMPLES / "three_targets.eos"
THREE = load(FILE)
RELEASE = ROOT / "tests" / "release" / "samples" / "1.0"
# It holds a read transaction until it gets a line, and then counts the tables and answers again.
VIEWER = """
import sqlite3, sys
database = sqlite3.connect(sys.argv[1], isolation_level=None)
database.execute("BEGIN")
print(database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0], flush=True)
input()
print(database.execute("PRAGMA integrity_check").fetchone()[0], flush=True)
database.execute("COMMIT")
while True:
    database.execute("SELECT count(*) FROM sqlite_master").fetchall()
"""
HOLDER = """
import os, subprocess, sys, eosdsl
study = eosdsl.Study(eosdsl.load(sys.argv[1]), journal=sys.argv[2])
study.ask()
study.tell(False)
subprocess.Popen(["cat"], close_fds=False)
if os.fork() == 0:
    try:
        study.ask()
    except eosdsl.JournalError:
        print("the child may not write", flush=True)
sys.stdin.read()
os._exit(0)
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "answers.journal"


@pytest.fixture
def start():
    """Starts a Python program, and waits for its first line."""
    with ExitStack() as started:

        def start(code, *arguments):
            command, pipe = [sys.executable, "-c", code, *arguments], subprocess.PIPE
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1)
            started.enter_context(process)
            started.callback(process.kill)
            assert process.stdout.readline()
            return process

        yield start


def is_refused(path):
    done = run("learn", FILE, "--journal", path, "--max-queries", 0)
    return done.returncode == 1 and "another run" in done.stderr


def answer(study):
    study.tell(hidden_oracle(THREE)(study.ask()))


@pytest.mark.parametrize("source", [None, "waiting.journal"])
def test_a_viewer_that_came_first_stops_no_run(source, path, start):
    shutil.copy(RELEASE / source, path) if source else path.touch()
    path.chmod(0o640)
    viewer, before = start(VIEWER, path), read_entries(path)
    done = run("learn", RELEASE / "instance.eos", "--journal", path)
    assert (done.returncode, done.stderr) == (0, "") and "certified" in done.stdout
    after = read_entries(path)
    assert after[: len(before)] == before != after
    assert (list(path.parent.iterdir()), path.stat().st_mode & 0o777) == ([path], 0o640)
    print(file=viewer.stdin)
    assert viewer.stdout.readline() == "ok\n"


def test_viewers_come_and_go_and_each_copy_is_whole(path, tmp_path, start):
    (link := tmp_path / "link").symlink_to(path)
    with Study(THREE, "fao", journal=link) as study:
        for count in range(1, 4):
            viewer = start(VIEWER, path)
            answer(study)
            print(file=viewer.stdin)
            assert viewer.stdout.readline() == "ok\n"
            assert len(read_entries(shutil.copy(path, tmp_path / "copy"))) == count
        assert link.is_symlink() and is_refused(path)
        while study.ask() is not None:
            answer(study)
    assert read_answers(path, THREE) == study.result().answers


def test_a_cursor_in_the_same_program_stops_no_run(path):
    learn(THREE, max_queries=3, journal=path)
    with closing(sqlite3.connect(path)) as database:
        cursor = database.execute("SELECT number FROM answers")
        assert cursor.fetchone() == (1,)
        assert learn(THREE, journal=path).answers == read_answers(path, THREE)
        assert cursor.fetchall() == [(2,), (3,)]


def test_explain_only_reads(path):
    learn(THREE, journal=path)
    with Study(THREE, journal=path):
        assert run("explain", FILE, "B", "--journal", path).returncode == 0
    other = load(RELEASE / "instance.eos")
    with pytest.raises(InputError, match="another instance") as refusal, snapshot(path) as copy:
        learn(other, journal=copy)
    assert refusal.value.file == str(path)


def test_a_second_study_is_told_to_close_the_first(path):
    first = Study(THREE, journal=path)
    question = first.ask()
    with pytest.raises(JournalError, match=r"\.close\(\)"):
        Study(THREE, journal=path)
    assert is_refused(path)
    first.close()
    assert Study(THREE, journal=path).ask() == question


def test_a_study_that_is_over_or_out_of_reach_needs_no_closing(path):
    lost = Study(THREE, journal=path)
    lost.itself = lost
    del lost
    study = Study(THREE, journal=path)
    while study.ask() is not None:
        answer(study)
    assert Study(THREE, journal=path).ask() is None


@pytest.mark.skipif(sys.platform != "linux", reason="needs open file description locks")
def test_the_lock_holds_through_copies_and_by_any_path(path, tmp_path):
    with Study(THREE, journal=path) as study:
        answer(study)
        (tmp_path / "soft").symlink_to(path)
        os.link(path, tmp_path / "hard")
        shutil.copytree(tmp_path, tmp_path.with_name(f"{tmp_path.name}-copy"))
        assert all(is_refused(tmp_path / name) for name in (path.name, "soft", "hard"))
        answer(study)
    assert len(read_entries(path)) == 2 and not is_refused(path)


def test_kill_9_frees_the_lock_though_children_live_on(path, start):
    holder = start(HOLDER, FILE, path)
    assert is_refused(path)
    holder.kill()
    holder.wait()
    assert learn(THREE, journal=path, max_queries=0).answers[0].accepted is False
