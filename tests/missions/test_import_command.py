import json
import os
import re
import shlex
import sys

import pytest

import eosdsl
from eosdsl import import_instance, solve
from support import EXAMPLES, run

PASS = [EXAMPLES / "pleiades.tle", "--targets", EXAMPLES / "cities.csv", "--priority", "priority"]
PASS += ["--start", "2026-05-31 11:11", "--hours", "0.25", "--max-off-nadir", "30"]


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    path = tmp_path_factory.mktemp("import") / "pass.eos"
    done = run("import", *PASS, "-o", path, env=os.environ | {"TZ": "Asia/Tokyo"})
    assert done.returncode == 0, done.stderr
    assert "left out 1 target never visible: Sydney" in done.stderr
    return path


@pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")
def test_the_command_writes_what_python_builds_in_any_time_zone(imported):
    assert eosdsl.load(imported) == import_instance(
        EXAMPLES / "pleiades.tle",
        targets=EXAMPLES / "cities.csv",
        priority="priority",
        start="2026-05-31T11:11:00Z",
        hours=0.25,
        max_off_nadir=30,
    )


def test_the_tutorial_certifies_the_optimum_of_its_oracle_s_rules(imported):
    oracle = shlex.join(map(str, [sys.executable, EXAMPLES / "slew_oracle.py", imported]))
    done = run("learn", imported, "--oracle-cmd", oracle, "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    turns = "".join(f"sep(*, *, {n + 2}) from angle {10 * n}.01\n" for n in range(6))
    truth = eosdsl.parse(f"{imported.read_text('utf-8')} hidden {{ {turns} cap(4, 20) }}")
    assert result["certified"] and result["value"] == solve(truth).value == 47
    assert truth.obeys(result["schedule"], truth.hidden)
    assert "2026-05-31T11:1" in done.stdout


def test_learning_from_the_physics(imported):
    arguments = shlex.split("--method greedy --max-queries 30 --json")
    done = run("learn", imported, "--physics", EXAMPLES / "spacecraft.toml", *arguments)
    assert done.returncode == 0, done.stderr
    assert 3 < len(json.loads(done.stdout)["schedule"]) < 14


def test_an_input_is_never_overwritten(write):
    report = write("windows.csv", "A,2026-05-31 11:00,2026-05-31 11:01\n")
    done = run("import", report, "-o", report)
    assert done.returncode == 2 and "overwrite an input" in done.stderr
    assert report.read_text().startswith("A,")


def test_without_the_extra_reports_work_and_orbits_name_it(write, tmp_path):
    write("skyfield.py", "raise ImportError")
    options = {"env": os.environ | {"PYTHONPATH": str(tmp_path)}}
    report = write("windows.csv", "A,2026-05-31 11:00,2026-05-31 11:01\n")
    assert run("import", report, "-o", tmp_path / "a.eos", **options).returncode == 0
    done = run("import", *PASS, "-o", tmp_path / "b.eos", **options)
    assert done.returncode == 2 and "[orbits]" in done.stderr and "Traceback" not in done.stderr
    assert not (tmp_path / "b.eos").exists()


def test_a_spot5_problem_is_recognised(write, tmp_path):
    problem = write("problem", "2\n0 1 3 1 0 2 0 3 0\n1 2 1 13 0\n1\n2 1 0 13 1 13 3\n")
    done = run("import", problem, "-o", tmp_path / "two.eos")
    assert done.returncode == 0, done.stderr
    assert [task.name for task in eosdsl.load(tmp_path / "two.eos").tasks] == ["P0", "P1"]


@pytest.mark.parametrize(
    "stations",
    ['stations = ["sites.csv"]', '[[satellites."PLEIADES 1A".Stations]]\nFile = "sites.csv"'],
)
def test_a_list_of_stations_is_never_overwritten(write, stations):
    sites = write("sites.csv", "name,lat,lon\nKiruna,67.9,21.1\n")
    craft = write("craft.toml", f"{stations}\n[memory]\ndownlink_gb_per_hour = 100\n")
    done = run("import", *PASS, "--spacecraft", craft, "-o", sites)
    assert done.returncode == 2 and "overwrite an input" in done.stderr
    assert sites.read_text().startswith("name,")


@pytest.mark.parametrize(
    ("old", "new", "battery", "remedy"),
    [
        ("", "", "", None),
        ("by angle within.*", "by angle", "", "Import again"),
        ("task Paris ", "task Paris duration 1 ", "", "Give every task a duration"),
        ("", "", "slew_w = 20", "--spacecraft"),
        ("", "", "solar_w = 50", "reserve_always"),
        ("", "", "solar_w = 50\nreserve_always = true", None),
    ],
)
def test_physics_warns_where_it_fits_no_language(imported, write, old, new, battery, remedy):
    instance = write("changed.eos", re.sub(old, new, imported.read_text("utf-8")))
    craft = write("craft.toml", f"[battery]\n{battery}")
    done = run("learn", instance, "--physics", craft, "--max-queries", "1")
    assert done.returncode == 0
    assert remedy in done.stderr if remedy else "may be false" not in done.stderr


def test_learning_never_overwrites_a_list_of_stations(imported, write):
    sites = write("sites.csv", "name,lat,lon\nKiruna,67.9,21.1\n")
    craft = write("craft.toml", 'stations = ["sites.csv"]\n[memory]\ndownlink_gb_per_hour = 100\n')
    done = run("learn", imported, "--physics", craft, "--csv", sites)
    assert done.returncode == 2 and "overwrite an input" in done.stderr
    assert sites.read_text().startswith("name,")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"stereo": "stereo"}, "--stereo needs --stereo-lag"),
        ({"min_interval": "a"}, "--min-interval needs --repeats"),
        ({"max_interval": "a"}, "--max-interval needs --repeats"),
        ({"stereo_lag": "31..39"}, "--stereo-lag, 31 to 39 s, holds no whole number"),
        ({"stereo_lag": "60..30"}, "--stereo-lag is 60..30"),
        ({"hours": 1e6}, "the horizon"),
        ({"slot": 0}, "--slot is 0"),
    ],
)
@pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")
def test_an_error_in_the_flags_alone_names_no_file(flags, cause):
    plan = {"targets": EXAMPLES / "requests.csv", "start": "2026-05-31T11:11:00Z", "hours": 0.15}
    with pytest.raises(eosdsl.InputError) as raised:
        import_instance(EXAMPLES / "pleiades.tle", **(plan | flags))
    assert str(raised.value).startswith(cause) and raised.value.file is None
