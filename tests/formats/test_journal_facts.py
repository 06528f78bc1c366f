"""A journal notices a changed duration, altitude or window's own use, though 1.0 stored none."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from eosdsl import InputError, Schedule, load, parse
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import Journal
from eosdsl.oracles.journal_context import facts_of
from support import ROOT

RELEASE_1_0 = ROOT / "tests" / "driver" / "release_1_0"


def task(attributes):
    return parse(f"horizon 9 task A at 1, 2 uses m 1 {attributes}")


def answered(path, instance):
    with closing(Journal(path, instance)) as journal:
        journal.add([(Answer(Schedule({"A": 2}), True), "oracle")])


@pytest.mark.parametrize(
    ("one", "other", "subject", "was", "now"),
    [
        ("window 2", "window 2 duration 3", "duration of task A", 0, 3),
        ("window 2 duration 1", "window 2 duration 3", "duration of task A", 1, 3),
        ("window 2", "window 2 altitude 80.5", "altitude of task A", 0, 80.5),
        ("window 1..5", "window 1..3 using m 2 window 4..5", "own use for task A", "none", "m 2"),
        ("window 2 using m 0", "window 2..3 using m 2", "own use for task A", "m 0", "m 2"),
    ],
)
def test_a_change_is_refused_either_way(one, other, subject, was, now, tmp_path):
    for name, first, second, change in (
        ("forth", one, other, f"was {was} and is now {now}"),
        ("back", other, one, f"was {now} and is now {was}"),
    ):
        answered(tmp_path / name, task(first))
        with pytest.raises(InputError, match=f"{subject} {change}"):
            Journal(tmp_path / name, task(second))


@pytest.mark.parametrize(
    "attributes",
    [
        "duration 2 window 2 using m 3.0 worth 7",
        "duration 2 window 1..3 using m 3 window 5 using m 4 task B duration 1 window 1",
        "duration 2 window 2 using m 3 using n 0 altitude 0",
    ],
)
def test_worths_and_new_windows_keep_the_answers(attributes, tmp_path):
    answered(tmp_path / "journal", task("duration 2 window 2 using m 3"))
    with closing(Journal(tmp_path / "journal", task(attributes))) as journal:
        assert len(journal.entries()) == 1


def test_a_duration_from_before_the_first_answer_is_forgotten(tmp_path):
    Journal(tmp_path / "journal", task("window 2 duration 3")).close()
    answered(tmp_path / "journal", task("window 2"))
    Journal(tmp_path / "journal", task("window 2")).close()
    with pytest.raises(InputError, match="was 0 and is now 3"):
        Journal(tmp_path / "journal", task("window 2 duration 3"))


def test_a_journal_of_release_1_0(tmp_path):
    path = shutil.copy(RELEASE_1_0 / "lo.journal", tmp_path)
    with closing(sqlite3.connect(path)) as database:
        stored = set(database.execute("SELECT subject, slots, value FROM facts"))
    assert set(facts_of(load(RELEASE_1_0 / "six.eos"))) == stored
    text = (RELEASE_1_0 / "six.eos").read_text("utf-8")
    for words, change in (("duration 2", "was 0 and is now 2"), ("using fuel 1", "none.*fuel 1")):
        head, window, tail = text.rpartition("window ")
        with pytest.raises(InputError, match=change):
            Journal(path, parse(f"{head} {words} {window}{tail}"))
