"""The commands on an instance with durations, worths, a pair and a store."""

import json
import sys

import pytest

from eosdsl import save
from mission_cases import STEREO
from support import EXAMPLES, run


@pytest.fixture(autouse=True)
def beside_the_instance(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(STEREO, "stereo.eos")


def test_what_solve_writes_check_reads(tmp_path):
    done = run("solve", "stereo.eos", "--csv", "a.csv", "--solution", "a.json", "--plot", "a.png")
    assert done.returncode == 0 and "lowest" in done.stdout and (tmp_path / "a.png").exists()
    for name in ("a.csv", "a.json"):
        checked = run("check", "stereo.eos", name, "--json")
        verdict = json.loads(checked.stdout)
        assert (verdict["value"], verdict["broken"], checked.stderr) == (6, [], "")


def test_a_simulator_sees_ends_and_learn_writes_a_solution(tmp_path):
    (tmp_path / "oracle.py").write_text(
        "import json, sys\n"
        "ends = json.load(sys.stdin)['end_times'].values()\n"
        "print('yes' if all(end < '2026-05-31T12' for end in ends) else 'no')\n"
    )
    oracle = f"'{sys.executable}' oracle.py"
    files = "--solution", "a.json", "--certificate", "proof.json"
    done = run("learn", "stereo.eos", "--oracle-cmd", oracle, *files)
    assert done.returncode == 0, done.stderr
    actions = json.loads((tmp_path / "a.json").read_text())["actions"]
    assert [action["task_id"] for action in actions] == ["Paris", "Again", "Porto"]
    assert json.loads((tmp_path / "proof.json").read_text())["instance"]["version"] == 2
    assert "Verified: 6" in run("verify", "proof.json", "--instance", "stereo.eos").stdout


@pytest.mark.parametrize("command", ["solve", "learn", "ask"])
def test_a_solution_is_refused_before_any_work(command, tmp_path):
    journal = ["--journal", "a.journal"] * (command != "solve")
    done = run(command, EXAMPLES / "three_targets.eos", "--solution", "a.json", *journal)
    assert (done.returncode, done.stdout) == (2, "")
    assert "three_targets.eos" in done.stderr and "no real time" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["stereo.eos"]


def test_a_solution_overwrites_no_input():
    done = run("solve", "stereo.eos", "--solution", "stereo.eos")
    assert (done.returncode, done.stdout) == (2, "")


def test_check_lists_each_breach_and_the_lowest_level(tmp_path):
    (tmp_path / "a.json").write_text('{"Paris": 25, "Again": 26, "Rome": 60, "Porto": 999}')
    done = run("check", "stereo.eos", "a.json", "--json")
    verdict = json.loads(done.stdout)
    kinds = [breach["rule"].partition("(")[0] for breach in verdict["broken"]]
    assert (done.returncode, kinds) == (1, ["window 36..41", "no_overlap", "quota", "store", "lag"])
    assert verdict["stores"] == [
        {"resource": "battery", "satellite": None, "source": "known", "lowest": -3.5, "slot": 80}
    ]
    assert "battery -3.5 14 80" in " ".join(run("check", "stereo.eos", "a.json").stdout.split())


def test_explain_gives_partners_as_json(tmp_path):
    (tmp_path / "pair.eos").write_text("""horizon 9 task A window 1 task B window 5
        task C priority 9 duration 4 window 3 known { together(A, B) }""")
    found = json.loads(run("explain", "pair.eos", "A", "--json").stdout)
    assert found["partners"] == ["B"]
    assert [(it["rule"], it["partner"]) for it in found["obstacles"]] == [
        ("together(A, B)", None),
        ("no_overlap()", "B"),
    ]


@pytest.mark.parametrize(
    ("amounts", "rules", "misspelt"),
    [
        ("window 1 using batery 9", "known { store(battery, 5) }", "batery"),
        ("uses Battery 9 window 1", "known { budget(battery, 5) }", "Battery"),
        ('uses "bat tery" 9 window 1', "hidden { budget(battery, 5) }", '"bat tery"'),
        ("uses memory 9 window 1", "known { store(battery, 5) }", None),
        ("uses battery2 1 window 1", "known { store(battery, 5) budget(battery2, 5) }", None),
        ("uses batery 9 window 1", "", None),
    ],
)
def test_check_warns_of_a_misspelt_resource(tmp_path, amounts, rules, misspelt):
    text = f"horizon 9 task A uses battery 1 window 2 task B {amounts} {rules}"
    (tmp_path / "typo.eos").write_text(text)
    done = run("check", "typo.eos", "--json")
    warning = f"task B uses {misspelt}, which no rule limits. Did you mean battery?"
    found = [one for one in json.loads(done.stdout)["warnings"] if "fits no template" not in one]
    assert (done.returncode, found) == (0, [warning] if misspelt else [])
    assert (warning in done.stderr) == bool(misspelt)
