"""An instance of format version 2 and the files made from it, which are never written again."""

import json
from pathlib import Path

import pytest

import eosdsl
from eosdsl.formats.schedule_files import load_schedule
from support import run

SAMPLES = Path(__file__).parent / "samples" / "instance-2"
INSTANCE = eosdsl.load(SAMPLES / "instance.eos")


def document(path):
    return json.loads(path.read_text("utf-8"))


def test_the_instance_opens_and_is_written_as_it_was(tmp_path):
    assert eosdsl.load(SAMPLES / "instance.json") == INSTANCE
    eosdsl.save(INSTANCE, tmp_path / "again.json")
    again = document(tmp_path / "again.json")
    assert again == document(SAMPLES / "instance.json") and again["version"] == 2


def test_the_result_opens_whole_and_is_still_the_optimum(tmp_path):
    result = eosdsl.load_result(SAMPLES / "solve.json", INSTANCE)
    eosdsl.save_result(result, tmp_path / "again.json")
    assert document(tmp_path / "again.json").items() >= document(SAMPLES / "solve.json").items()
    assert result.value == eosdsl.solve(INSTANCE).value


@pytest.mark.parametrize("name", ["schedule.csv", "solution.json"])
def test_a_schedule_opens(name):
    result = eosdsl.load_result(SAMPLES / "solve.json", INSTANCE)
    assert load_schedule(SAMPLES / name, INSTANCE) == result.schedule


def test_the_stores_have_the_same_levels():
    done = run("check", "instance.eos", "solution.json", "--json", cwd=SAMPLES)
    now, then = json.loads(done.stdout), document(SAMPLES / "check.json")
    assert now.keys() >= then.keys() and now["broken"] == []
    for new, old in zip(now["stores"], then["stores"], strict=True):
        assert new.items() >= old.items()
