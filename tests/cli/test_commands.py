"""solve, check, explain, backends and export, as a user runs them."""

import json

from eosdsl import load
from support import BACKENDS, EXAMPLES, run

THREE = EXAMPLES / "three_targets.eos"
FLEET = """horizon 9 start 2026-05-31T11:11:00Z slot 10 satellite X satellite Y
task "=A" priority 0.4 window 2 on X task B priority 0.2 window 4 on Y"""


def answer(*arguments, status=0):
    done = run(*arguments, "--json")
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout)


def written(path, text):
    path.write_text(text)
    return path


def test_solve_prints_utc_and_satellites_and_writes_files_that_check_accepts(tmp_path):
    fleet = written(tmp_path / "fleet.eos", FLEET)
    done = run("solve", fleet, "--csv", tmp_path / "plan.csv", "--plot", tmp_path / "plan.png")
    assert "B Y 4 2026-05-31T11:11:30Z 0.2 status optimal value 0.6" in " ".join(
        done.stdout.split()
    )
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "task,satellite,slot,time,priority",
        "'=A,X,2,2026-05-31T11:11:10Z,0.4",
        "B,Y,4,2026-05-31T11:11:30Z,0.2",
    ]
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")
    checked = answer("check", fleet, tmp_path / "plan.csv")
    assert (checked["value"], checked["broken"]) == (0.6, [])


def test_json_of_solve_is_a_schedule_for_check(tmp_path):
    result = answer("solve", THREE)
    assert (result["status"], result["value"], result["bound"]) == ("optimal", 5, 5)
    checked = answer("check", THREE, written(tmp_path / "result.json", json.dumps(result)))
    assert [checked[key] for key in ("tasks", "hidden", "basis", "broken")] == [3, 2, 15, []]


def test_no_schedule_exits_1_and_shows_the_conflict(tmp_path):
    text = "horizon 1 task A window 1 task B window 1 known { require(A) require(B) cap(1, 1) }"
    done = run("solve", written(tmp_path / "tight.eos", text))
    assert done.returncode == 1
    assert {"infeasible", "require(A)", "require(B)", "cap(1,"} <= set(done.stdout.split())


def test_check_lists_broken_rules_and_windows(tmp_path):
    schedule = written(tmp_path / "plan.json", '{"A": 2, "B": 3, "S\\u00e3o Paulo": 9}')
    assert answer("check", THREE, schedule, status=1)["broken"] == [
        {"rule": "window 7..8", "source": "window", "tasks": ["São Paulo"]},
        {"rule": "sep(A, B, 3)", "source": "hidden", "tasks": ["A", "B"]},
        {"rule": "cap(1, 5)", "source": "hidden", "tasks": ["A", "B"]},
    ]


def test_check_warns_of_a_hidden_rule_outside_the_language(tmp_path):
    text = "horizon 5 language { cap(1, 1..2) } hidden { cap(2, 3) }"
    done = run("check", written(tmp_path / "misfit.eos", text))
    assert done.returncode == 0 and "2 candidate rules" in done.stdout
    assert done.stderr == "warning: the hidden rule cap(2, 3) fits no template\n"


def test_explain_from_the_hidden_block_a_result_and_a_journal(tmp_path):
    assert "would cost 1" in run("explain", THREE, "B").stdout
    learned = answer("learn", THREE, "--journal", tmp_path / "journal")
    written(tmp_path / "result.json", json.dumps(learned))
    for source in (["--result", tmp_path / "result.json"], ["--journal", tmp_path / "journal"]):
        found = answer("explain", THREE, "B", *source)
        assert (found["cost"], found["displaced"]) == (1, ["A"])
        assert found["obstacles"]
        assert all(it["source"] == "learned" and it["evidence"] for it in found["obstacles"])


def test_explain_creates_no_journal(tmp_path):
    assert run("explain", THREE, "B", "--journal", tmp_path / "absent").returncode == 2
    assert list(tmp_path.iterdir()) == []


def test_backends_lists_all_four_with_versions():
    listed = {it["name"]: it for it in answer("backends")["backends"]}
    assert all(listed[name]["available"] and listed[name]["version"] for name in BACKENDS)


def test_export_converts_and_writes_a_model(tmp_path):
    assert answer("export", THREE, "-o", tmp_path / "three.json")["kind"] == "json"
    assert load(tmp_path / "three.json") == load(THREE)
    assert run("export", tmp_path / "three.json", "-o", tmp_path / "three.lp").returncode == 0
    assert "maximize" in (tmp_path / "three.lp").read_text().lower()
