"""Files that release 1.0 misread or refused, through the command."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pytest

import eosdsl
from support import EXAMPLES, run

FAULTS = Path(__file__).parent / "faults"
ELEMENTS = EXAMPLES / "pleiades.tle"
HALF_A_DAY = ["--start", "2026-05-31", "--hours", "12", "--min-elevation", "45"]
PLACES = ["--targets", FAULTS / "two_places.csv", *HALF_A_DAY]
PARIS = {"type": "Point", "coordinates": [2.35, 48.85]}
NAD83 = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4269"}}


@pytest.fixture
def imported(tmp_path):
    def load(*arguments):
        done = run("import", *arguments, "-o", tmp_path / "out.eos")
        assert done.returncode == 0, done.stderr
        return eosdsl.load(tmp_path / "out.eos")

    return load


def test_boulder_is_in_the_west(imported):
    instance = imported(ELEMENTS, "--targets", FAULTS / "degrees_west.csv", "--start", "2026-05-31")
    assert tuple(map(float, instance.task("Boulder").location)) == (40, -105.25)


@pytest.mark.parametrize(
    ("name", "start"), [("zone_mst.csv", (2026, 1, 1, 19)), ("yy_mm_dd.csv", (2026, 5, 31, 12))]
)
def test_times_are_read_as_their_heading_says(imported, name, start):
    instance = imported(FAULTS / name)
    assert instance.start == datetime(*start, tzinfo=UTC)
    assert str(instance.task("A").window) == "1..31"


@pytest.mark.parametrize(
    "source",
    [
        [FAULTS / "renamed_history.tle", "--satellite", "*"],
        [FAULTS / "renamed_history.tle", "--satellite", "38012"],
        [FAULTS / "elements.kvn"],
        [FAULTS / "padded_drag.tle"],
    ],
    ids=["history-all", "history-number", "kvn", "padded"],
)
def test_one_satellite_sees_paris_once(imported, source):
    instance = imported(*source, *PLACES)
    assert [satellite.name for satellite in instance.satellites] == ["PLEIADES 1A"]
    assert str(instance.task("Paris").window) == "4042..4057"


def test_sgp4_xp_is_refused_by_name(tmp_path):
    done = run("import", FAULTS / "sgp4_xp.tle", *PLACES, "-o", tmp_path / "out.eos")
    assert done.returncode == 2 and "SGP4-XP" in done.stderr


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(PARIS),
        json.dumps({"type": "FeatureCollection", "crs": NAD83, "features": [{"geometry": PARIS}]}),
        "<kml><Placemark><Point><coordinates>2.35,48.85</coordinates></Point></Placemark></kml>",
    ],
    ids=["bare-point", "epsg-4269", "kml"],
)
def test_a_map_with_one_point_is_one_target(imported, write, content):
    (task,) = imported(ELEMENTS, "--targets", write("map", content), *HALF_A_DAY).tasks
    assert str(task.window) == "4042..4057"
