import json
import os
import shlex
import subprocess

import pytest

from eosdsl import load, parse
from eosdsl.oracles.journal import read_answers
from support import EXAMPLES, run

FILE = EXAMPLES / "three_targets.eos"
GREEDY = (FILE, "--method", "greedy")
# It answers twice, and then no more until it is mended.
FAILING = """echo >> calls
if [ ! -e mended ] && [ $(wc -l < calls) -gt 2 ]; then echo wheel 3 seized >&2; exit 7; fi
echo yes"""


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))


@pytest.mark.parametrize("journal", [("--journal", "my answers"), ()])
def test_a_failure_gives_the_best_so_far_and_a_command_that_resumes(journal, tmp_path):
    (tmp_path / "sim").write_text(FAILING)
    failed = run("learn", *GREEDY, "--oracle-cmd", "sh sim", "--json", *journal)
    so_far = json.loads(failed.stdout)
    assert (failed.returncode, so_far["value"], so_far["queries"]["total"]) == (1, 5, 2 + 3)
    assert "wheel 3 seized" in failed.stderr
    (tmp_path / "mended").touch()
    resumed = json.loads(subprocess.check_output(shlex.split(failed.stderr.splitlines()[-1])))
    assert (resumed["value"], resumed["queries"]["total"]) == (7, 1)


def test_the_prompt_insists_on_yes_or_no_and_takes_no_silence_for_a_no():
    done = run("learn", *GREEDY, "--prompt", "--json", input="perhaps\n\nYes\n")
    result = json.loads(done.stdout)
    assert (done.returncode, result["schedule"]) == (1, {"A": 2})
    assert "Question 2" in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--csv", "absent/a.csv"), "folder does not exist"),
        (("--save-rules", "sim"), "overwrite an input"),
        (("--journal", "a", "--csv", "a"), "share this name"),
        (("--method", "lo", "--certificate", "a"), "cannot work with a certificate"),
        (("--flip", "0.1"), "each choose an oracle"),
        (("--time-limit", "nan"), "time limit"),
    ],
)
def test_bad_usage_costs_no_call(options, message, tmp_path):
    (tmp_path / "sim").write_text(FAILING)
    done = run("learn", FILE, "--oracle-cmd", "sh sim", *options)
    assert (done.returncode, done.stdout, os.listdir()) == (2, "", ["sim"])
    assert message in done.stderr


def test_one_failed_write_loses_neither_the_result_nor_the_other_files(tmp_path):
    (tmp_path / "out").mkdir()
    oracle = "sh -c 'rm -rf out; echo yes'"
    files = "--csv", "out/a.csv", "--save-rules", "rules.eos"
    done = run("learn", *GREEDY, "--oracle-cmd", oracle, "--json", *files)
    assert done.returncode != 0
    assert json.loads(done.stdout)["value"] == 7
    assert (tmp_path / "rules.eos").exists()


def test_the_certificate_verifies_and_the_rules_read_back(tmp_path):
    done = run("learn", FILE, "--certificate", "proof.json", "--save-rules", "rules.eos", "--json")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert run("verify", "proof.json").returncode == 0
    assert parse(FILE.read_text() + (tmp_path / "rules.eos").read_text()).known


def test_ask_and_tell():
    ask = "ask", FILE, "--journal", "j", "--json"
    first = json.loads(run(*ask, "--method", "greedy").stdout)
    assert first == {"status": "waiting", "question": 1, "schedule": {"A": 2}}
    assert json.loads(run(*ask, "--method", "pg").stdout) == first
    assert run("tell", "maybe", "--journal", "j").returncode == 2
    assert run("tell", "no", "--journal", "j", "--question", 2).returncode == 2
    assert run("tell", "yes", "--journal", "j", "--question", 1).returncode == 0
    assert "no question is open" in run("tell", "no", "--journal", "j").stderr
    result = json.loads(run(*ask, "--method", "greedy", "--max-queries", 1).stdout)
    assert (result["status"], result["schedule"]) == ("feasible", {"A": 2})


def test_seed_list_and_export(tmp_path):
    (tmp_path / "flown.csv").write_text("task,slot\nA,2\nSão Paulo,7\n", encoding="utf-16")
    (tmp_path / "refused.json").write_text('{"A": 3, "B": 4}')
    seed = "journal", "seed", "j", FILE, "--accepted", "flown.csv", "--rejected", "refused.json"
    assert "Added 2" in run(*seed).stdout
    assert "Added 0" in run(*seed).stdout
    assert "2 answers: 1 yes, 1 no" in run("journal", "list", "j").stdout
    run("journal", "export", "j", "-o", "all.json")
    run("journal", "seed", "copy", FILE, "--answers", "all.json")
    assert read_answers("copy", load(FILE)) == read_answers("j", load(FILE))
    result = json.loads(
        run("learn", *GREEDY, "--journal", "j", "--max-queries", 0, "--json").stdout
    )
    assert result["schedule"] == {"A": 2, "São Paulo": 7}


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"schedule": {"A": 2}, "accepted": "no"}, "not true or false"),
        ({"schedule": {"A": 9}, "accepted": True}, "outside the window"),
    ],
)
def test_a_bad_seed_adds_nothing(second, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps([{"schedule": {}, "accepted": True}, second]))
    done = run("journal", "seed", "j", FILE, "--answers", "a.json")
    assert (done.returncode, os.listdir()) == (2, ["a.json"])
    assert "answer number 2" in done.stderr
    assert message in done.stderr
