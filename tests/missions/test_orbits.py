"""Windows and angles from orbits, against skyfield and against known answers."""

import csv
import socket
from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

import eosdsl
from eosdsl.errors import EosdslWarning, InputError, LimitError
from eosdsl.missions.aiming import PITCH_TOLERANCE
from eosdsl.missions.geometry import Orbit, degrees_between, ground_sites, ground_track
from eosdsl.missions.importing import import_instance
from eosdsl.model.angles import UNITS_PER_DEGREE
from support import EXAMPLES, SHARED, needs_shared

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

IRIDIUM = """\
1 43076U 17083G   21040.48082306  .00000103  00000-0  29798-4 0  9990
2 43076  86.3940  58.5385 0002505  86.4765 273.6717 14.34216701164142
"""
DECAYING = """\
FALLING
1 55897U 22151AAV 25058.12407234  .09435527  24934+0  44853-1 0  9999
2 55897  98.5849 110.9278 0014449 269.2407  90.7207 15.92146194 26688
"""
PLEIADES = EXAMPLES / "pleiades.tle"
PASS = {"targets": EXAMPLES / "cities.csv", "start": "2026-05-31T11:11Z", "hours": 0.25}
ORBITS = SHARED / "data" / "orbits"


def times(instance, task):
    return [tuple(map(instance.time_of, stretch)) for stretch in task.window.stretches]


@pytest.fixture
def iridium(write):
    def build(rows, **options):
        targets = write("t.csv", f"name,lat,lon,alt\n{rows}\n")
        options.setdefault("start", "2021-02-09")
        return import_instance(write("e.tle", IRIDIUM), targets=targets, **options)

    return build


@pytest.fixture
def globe(write):
    random = np.random.default_rng(1)
    places = zip(random.uniform(-90, 90, 60), random.uniform(-180, 180, 60), strict=True)
    rows = (f"p{n},{north:.4f},{east:.4f}\n" for n, (north, east) in enumerate(places))
    return write("globe.csv", "name,lat,lon\n" + "".join(rows))


def test_a_pass_under_way_at_the_start_is_kept(iridium):
    instance = iridium("A,32.5,-85.5,200", slot=1, hours=1, min_elevation=5)
    assert instance.tasks[0].window.stretches == ((1, 4 * 60 + 11 + 1),)


@pytest.mark.parametrize("slots", [1, 7, 1234])
def test_windows_do_not_depend_on_the_start(iridium, slots):
    rows = "A,32.5,-85.5,0\nB,80,10,0\nC,-60,100,0"
    start = datetime(2021, 2, 9, 12, tzinfo=UTC)
    plain = iridium(rows, start=start, hours=60)
    moved = iridium(rows, start=start - timedelta(seconds=10 * slots), hours=60 + slots / 360)
    for task in plain.tasks:
        again = moved.task(task.name)
        assert list(task.window) == [slot - slots for slot in again.window if slot > slots]
        assert len(task.accesses) == len(task.window.stretches) > 3


def test_the_date_line_and_the_poles(iridium):
    instance = iridium("east,10,180,0\nwest,10,-180,0\nnorth,90,0,0\nsouth,-90,77,0")
    assert instance.task("east").accesses == instance.task("west").accesses
    assert len(instance.task("north").accesses) >= 14 <= len(instance.task("south").accesses)


def test_a_decayed_orbit_is_refused_with_its_name_and_age(write):
    with pytest.raises(InputError, match=r"FALLING has decayed.*22 days old"):
        import_instance(write("e.tle", DECAYING), **PASS | {"start": "2025-03-21T03:00"})


def test_stale_elements_get_a_warning():
    with pytest.warns(EosdslWarning, match='"PLEIADES 1A" are stale.* 32 days after'):
        import_instance(PLEIADES, **PASS | {"start": "2026-06-30T12:00", "hours": 24})


@pytest.mark.parametrize(
    ("slot", "limits"),
    [
        (10, {}),
        (7.5, {"min_elevation": 40}),
        (10, {"max_off_nadir": 35}),
        (30, {"max_off_nadir": 64}),
        (600, {"max_off_nadir": 80, "min_elevation": -5}),
    ],
)
def test_every_slot_agrees_with_skyfield(globe, slot, limits):
    instance = import_instance(
        PLEIADES, targets=globe, start="2026-05-31", hours=3, slot=slot, **limits
    )
    timescale = load.timescale(builtin=True)
    satellite = EarthSatellite(*instance.satellites[0].orbit, ts=timescale)
    moments = timescale.utc(2026, 5, 31, 0, 0, np.arange(instance.horizon) * slot)
    above = satellite.at(moments)
    windows = {task.name: set(task.window) for task in instance.tasks}
    for row in csv.DictReader(globe.read_text().splitlines()):
        sight = above - wgs84.latlon(float(row["lat"]), float(row["lon"])).at(moments)
        margin = np.minimum(
            sight.altaz()[0].degrees - max(limits.get("min_elevation", 0), 0),
            limits.get("max_off_nadir", 180) - sight.separation_from(above).degrees,
        )
        surely, perhaps = (set(np.flatnonzero(margin > edge) + 1) for edge in (1e-3, -1e-3))
        assert surely <= windows.get(row["name"], set()) <= perhaps


def test_the_sun_is_tested_at_the_target():
    # At 11:14 UTC on 31 May the Sun is about 62° high in Paris, and 55° in Edinburgh.
    instance = import_instance(PLEIADES, **PASS, max_off_nadir=30, min_sun_elevation=60)
    assert "Paris" in instance.task_numbers and "Edinburgh" not in instance.task_numbers


def test_the_ground_track_agrees_with_skyfield():
    instance = import_instance(PLEIADES, **PASS)
    timescale = load.timescale(builtin=True)
    satellite = EarthSatellite(*instance.satellites[0].orbit, ts=timescale)
    moments = timescale.from_datetimes([instance.time_of(slot) for slot in (1, 40, 90)])
    expected = [angle.degrees for angle in wgs84.latlon_of(satellite.at(moments))]
    assert np.allclose(ground_track(instance, None, (1, 40, 90)), expected, atol=1e-4)


def test_a_written_pitch_follows_the_true_direction(globe):
    options = {"targets": globe, "start": "2026-05-31", "hours": 12, "max_off_nadir": 45}
    instance = import_instance(PLEIADES, **options, pitch=True)
    table = instance.table
    sites, _ = ground_sites(*np.array([task.location for task in instance.tasks]).T)
    true = Orbit.of(instance, None).track(table.slot).looks(sites[table.task])
    assert degrees_between(true, table.pointings.directions).max() <= PITCH_TOLERANCE
    plain = import_instance(PLEIADES, **options)
    assert [task.window for task in plain.tasks] == [task.window for task in instance.tasks]


@pytest.mark.parametrize("pitch", [False, True])
@pytest.mark.parametrize(("rate", "settle"), [(1.5, 10), (2, 0), (0.7, 3.5), (40, 25)])
def test_known_separations_are_the_slew_times(rate, settle, pitch):
    options = {"slew_rate": rate, "settle": settle, "pitch": pitch, "max_off_nadir": 30}
    instance = import_instance(PLEIADES, **PASS, **options)
    assert len({rule.gap for rule in instance.known}) == len(instance.known)
    assert list(map(str, instance.language)) == ["cap(*, *)"]
    table = instance.table
    for first, second in combinations(range(0, len(table), 4), 2):
        schedule = table.decode([first, second])
        if len(schedule) == 2:
            apart = 10 * abs(table.slot[first] - table.slot[second])
            needed = settle + table.pointings.between(first, second) / UNITS_PER_DEGREE / rate
            assert instance.obeys(schedule, instance.known) == (apart >= max(needed - 1e-9, 1))


def test_several_satellites_have_the_windows_that_each_has_alone(write):
    both = write("both.tle", PLEIADES.read_text() + "IRIDIUM\n" + IRIDIUM)
    options = PASS | {"hours": 6}
    fleet = import_instance(both, satellite=["pleiades-1a", 43076], same_design=True, **options)
    assert len({satellite.design for satellite in fleet.satellites} - {None}) == 1
    for name in fleet.lanes:
        for task in import_instance(both, satellite=name, **options).tasks:
            own = [a for a in fleet.task(task.name).accesses if a.satellite == name]
            assert [(a.window, a.angle) for a in own] == [
                (a.window, a.angle) for a in task.accesses
            ]


def test_nothing_is_downloaded(monkeypatch):
    monkeypatch.delattr(socket, "socket")
    assert import_instance(PLEIADES, **PASS, min_sun_elevation=10).tasks


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"targets": None}, "need targets"),
        ({"start": None}, "need the start"),
        ({"slot": 0}, "--slot is 0"),
        ({"hours": float("nan")}, "--hours is NaN"),
        ({"min_sun_elevation": 89}, "no target is visible"),
        ({"satellite": "PLEIADES 1"}, "Did you mean PLEIADES 1A"),
    ],
)
def test_bad_options_name_their_cause(options, message):
    with pytest.raises(InputError, match=message):
        import_instance(PLEIADES, **PASS | options)


def test_a_plan_too_long_is_refused_before_any_work():
    with pytest.raises(LimitError):
        import_instance(PLEIADES, **PASS | {"hours": 100_000, "slot": 1})


@needs_shared
def test_the_six_windows_that_stk_finds(write):
    clock = {"start": "2018-09-06", "slot": 1}
    site = write("site.csv", "lat,lon,alt\n-45,-170,5\n")
    ours = import_instance(ORBITS / "two_line_39419.tle", targets=site, **clock)
    stk = import_instance(SHARED / "data/access_reports/stk_ostk_scenario3.csv", **clock)
    edges = [np.array(instance.tasks[0].window.stretches) for instance in (ours, stk)]
    # STK sees down to the dip of the horizon, which adds up to 5 s at each end.
    assert edges[0].shape == (6, 2) and np.abs(edges[0] - edges[1]).max() <= 5


@needs_shared
def test_sentinel_over_paris(write):
    options = {
        "satellite": "SENTINEL-2A",
        "targets": write("paris.csv", "lat,lon\n48.8566,2.3522\n"),
        "start": "2026-05-31",
        "slot": 1,
        "min_elevation": 45,
    }
    source = ORBITS / "2026-05-30_resource.tle"
    instance = import_instance(source, hours=72, **options)
    passes = times(instance, instance.tasks[0])
    expected = (datetime(2026, 5, 31, 10, *clock, tzinfo=UTC) for clock in ((56, 9), (59, 30)))
    assert len(passes) == 5
    assert all(abs(a - b).total_seconds() <= 1 for a, b in zip(passes[0], expected, strict=True))
    options["hours"] = 12
    assert import_instance(source, max_off_nadir=3.36, min_sun_elevation=61.2, **options).tasks
    for tighter in ({"max_off_nadir": 3.32}, {"max_off_nadir": 3.36, "min_sun_elevation": 61.4}):
        with pytest.raises(InputError, match="no target is visible"):
            import_instance(source, **tighter, **options)


@needs_shared
def test_the_windows_and_angles_of_the_reference_day(write):
    lines = (SHARED / "data/targets/ne_10m_places_derived.csv").read_text("utf-8").splitlines()
    large = [line for line in lines[1:] if float(line.rpartition(",")[2]) >= 300_000]
    limits = {"max_off_nadir": 30, "min_sun_elevation": 10}
    targets = write("large.csv", "\n".join([lines[0], *large]))
    ours = import_instance(PLEIADES, targets=targets, start="2026-05-31", **limits)
    reference = eosdsl.load(SHARED / "instances/real/pleiades_day_angles.eos")
    assert ours.horizon == reference.horizon and ours.language == reference.language
    # The reference has the first pass of each city, and one city of each name.
    namesakes = {}
    for task in ours.tasks:
        namesakes.setdefault(task.name.partition(" (")[0], []).append(task.accesses[0])
    assert set(namesakes) == set(reference.task_numbers)
    for task in reference.tasks:
        (expected,) = task.accesses
        found = next(each for each in namesakes[task.name] if each.window == expected.window)
        assert abs(found.angle - expected.angle) * 100 <= 1


@needs_shared
def test_each_format_of_one_orbit_gives_the_same_instance():
    def build(name, **options):
        return import_instance(ORBITS / name, targets=PASS["targets"], **options).tasks

    options = {"satellite": "SPOT 6", "start": "2026-04-27", "max_off_nadir": 30}
    windows = [
        [task.window for task in build(f"2026-04-27_resource.{suffix}", **options)]
        for suffix in ("tle", "json")
    ]
    assert windows[0] == windows[1]
    clock = {"start": "2020-10-13"}
    assert build("vanguard1_omm.xml", **clock) == build("vanguard1_omm.csv", **clock)
