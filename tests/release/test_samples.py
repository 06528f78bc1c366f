"""Files that version 1.0 wrote: each opens whole, and today's output still has all of its keys.

The samples are never written again. A new version of a format gets a folder of its own.
"""

import csv
import json
import shlex
import shutil
from pathlib import Path

import pytest

import eosdsl
from eosdsl.experiments.recording import read_recording, recording_text
from eosdsl.experiments.rows import row_to_json
from eosdsl.formats.schedule_files import load_schedule
from eosdsl.oracles.answer_files import entries_to_json, load_answers
from eosdsl.oracles.journal import read_entries
from support import run

SAMPLES = Path(__file__).parent / "samples" / "1.0"
KEYED_BY_NAMES = {"schedule", "times", "alternative", "warm_start", "uses"}

# How the samples were made from instance.eos and small.eos, with the file that took the output.
COMMANDS = {
    "export.json": "export instance.eos -o instance.json --json",
    "solve.json": "solve instance.eos --csv schedule.csv --json",
    "learn.json": "learn instance.eos --journal learn.journal --certificate certificate.json "
    "--save-rules rules.eos --json",
    "lo.json": "learn small.eos --method lo --json",
    "answers.json": "journal export learn.journal",
    "question.json": "ask instance.eos --journal waiting.journal --json",
    "verification.json": "verify certificate.json --json",
    "explanation.json": "explain small.eos B --json",
    "check.json": "check small.eos clash.json --json",
    "backends.json": "backends --json",
}
BENCH = "bench small.eos --backend scip --method lo --replay --out bench"


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "samples"))


def document(path):
    return json.loads(Path(path).read_text("utf-8"))


def holds(new, old):
    """Whether `new` is `old`, but for further keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def keys(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, path)}
    if not isinstance(value, dict):
        return {path}
    by_name = path.rpartition(".")[2] in KEYED_BY_NAMES
    below = (keys(item, f"{path}.{'*' if by_name else key}") for key, item in value.items())
    return {path}.union(*below)


def fields(folder):
    """The JSON keys and the CSV columns below a folder, each with its file."""
    found = set()
    for path in folder.rglob("*.json"):
        is_hashed = path.parent.name in ("rows", "recordings")
        found |= keys(document(path), path.parent.name if is_hashed else path.name)
    for path in folder.rglob("*.csv"):
        header = next(csv.reader(path.read_text("utf-8").splitlines()))
        found |= {f"{path.name}: {column}" for column in header}
    return found


def write_afresh(folder):
    for name in ("instance.eos", "small.eos", "clash.json"):
        shutil.copy(SAMPLES / name, folder)
    for name, command in COMMANDS.items():
        done = run(*shlex.split(command), cwd=folder)
        assert done.stdout, done.stderr
        (folder / name).write_text(done.stdout)
    for command in (BENCH, "report bench"):
        done = run(*shlex.split(command), cwd=folder)
        assert done.returncode == 0, done.stderr


def test_no_key_or_column_has_gone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("afresh")
    write_afresh(folder)
    assert sorted(fields(SAMPLES) - fields(folder)) == []


def test_instances():
    instance = eosdsl.load("instance.eos")
    assert instance == eosdsl.load("instance.json")
    eosdsl.save(instance, "again.json")
    assert holds(document("again.json"), document("instance.json"))


@pytest.mark.parametrize(
    ("name", "source"),
    [("solve.json", "instance.eos"), ("learn.json", "instance.eos"), ("lo.json", "small.eos")],
)
def test_results(name, source):
    eosdsl.save_result(eosdsl.load_result(name, eosdsl.load(source)), "again.json")
    assert holds(document("again.json"), document(name))


def test_a_schedule_and_learned_rules():
    instance = eosdsl.load("instance.eos")
    solved, learned = (eosdsl.load_result(name, instance) for name in ("solve.json", "learn.json"))
    assert load_schedule("schedule.csv", instance) == solved.schedule
    joined = "".join(Path(name).read_text("utf-8") for name in ("instance.eos", "rules.eos"))
    assert learned.learned
    assert set(eosdsl.parse(joined).known) == {*instance.known, *learned.learned}


def test_a_certificate():
    instance, stored = eosdsl.load("instance.eos"), document("certificate.json")
    proof = eosdsl.verify("certificate.json", instance=instance, journal="learn.journal")
    assert proof.value == stored["value"] == document("solve.json")["value"]
    assert [str(lesson.rule) for lesson in proof.lessons] == [it["rule"] for it in stored["rules"]]
    assert len(proof.answers) == len(stored["answers"])


def test_a_journal_and_its_export():
    instance, entries = eosdsl.load("instance.eos"), read_entries("learn.journal")
    assert holds(entries_to_json(entries), document("answers.json"))
    assert [answer for answer, _ in load_answers("answers.json", instance)] == [
        entry.answer for entry in entries
    ]
    resumed = eosdsl.learn(instance, journal="learn.journal", max_queries=0)
    assert resumed.value == document("learn.json")["value"]


def test_a_journal_keeps_its_open_question():
    instance, question = eosdsl.load("instance.eos"), document("question.json")
    with eosdsl.Study(instance, journal="waiting.journal") as study:
        assert study.ask() == load_schedule("question.json", instance)
        assert study.number == question["question"]


def test_a_benchmark():
    results = eosdsl.load_results("bench")
    rows = {row.run.key: row for row in (*results.rows, *results.reference_rows)}
    stored = {path.stem: document(path) for path in Path("bench/rows").glob("*.json")}
    assert rows.keys() == stored.keys() and len(results.rows) == results.planned == 2
    for key, row in rows.items():
        assert holds(json.loads(json.dumps(row_to_json(row))), stored[key])
    (recording,) = Path("bench/recordings").glob("*.json")
    again = recording_text(read_recording(recording.read_text()))
    assert holds(json.loads(again), document(recording))
