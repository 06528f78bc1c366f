"""Windows and angles from orbits, against skyfield and against known answers."""

import csv
import json
import socket
from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np
import pytest
from sgp4 import exporter
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.framelib import itrs

from eosdsl import EosdslWarning, InputError, LimitError, import_instance
from eosdsl.missions.aiming import PITCH_TOLERANCE
from eosdsl.missions.rotation import Ut1Orbit, ground_track
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.orbits.geometry import degrees_between, ground_sites
from support import EXAMPLES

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
    true = Ut1Orbit.of(instance, None).track(table.slot).looks(sites[table.task])
    assert degrees_between(true, table.pointings.directions).max() <= PITCH_TOLERANCE
    plain = import_instance(PLEIADES, **options)
    assert [task.window for task in plain.tasks] == [task.window for task in instance.tasks]


@pytest.mark.parametrize("pitch", [False, True])
@pytest.mark.parametrize(("rate", "settle"), [(1.5, 10), (2, 0), (0.7, 3.5), (40, 25)])
def test_known_separations_are_the_slew_times(rate, settle, pitch):
    options = {"slew_rate": rate, "settle": settle, "pitch": pitch, "max_off_nadir": 30}
    instance = import_instance(PLEIADES, **PASS, **options)
    assert len({rule.gap for rule in instance.known}) == len(instance.known)
    assert list(map(str, instance.language)) == ["quota(0..*, *)", "forbid(*)"]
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


def skyfield_pleiades():
    return EarthSatellite(*PLEIADES.read_text().splitlines()[1:], ts=load.timescale(builtin=True))


def skyfield_passes(site, hours, elevation):
    """The rise, the peak and the setting of each pass, from the start of 31 May."""
    satellite = skyfield_pleiades()
    begin, end = satellite.epoch.ts.utc(2026, 5, 31, [0, hours])
    moments, kinds = satellite.find_events(site, begin, end, elevation)
    assert list(kinds) == [0, 1, 2] * (len(kinds) // 3)
    return [moments[first : first + 3] for first in range(0, len(kinds), 3)]


def test_an_orbit_and_a_report_of_its_passes_give_the_same_windows(write):
    passes = skyfield_passes(wgs84.latlon(-40, 175, 20), 24, 0)
    rows = [",".join(each.utc_strftime("%d %b %Y %H:%M:%S.%f")) for each in passes]
    header = '"Start Time (UTCG)","Min Range Time (UTCG)","Stop Time (UTCG)"'
    clock = {"start": "2026-05-31", "slot": 1}
    ours = import_instance(PLEIADES, targets=write("t.csv", "lat,lon,alt\n-40,175,20\n"), **clock)
    theirs = import_instance(write("report.csv", "\n".join([header, *rows])), **clock)
    edges = [np.array(instance.tasks[0].window.stretches) for instance in (ours, theirs)]
    assert len(edges[0]) == len(passes) > 3 and np.abs(edges[0] - edges[1]).max() <= 1


def test_the_limits_are_sharp_at_the_peak_of_a_pass(write):
    latitude, longitude = 48.86, 2.35
    site = wgs84.latlon(latitude, longitude)
    options = {
        "satellite": "PLEIADES 1A",
        "targets": write("paris.csv", f"lat,lon\n{latitude},{longitude}\n"),
        "start": "2026-05-31",
        "hours": 12,
        "slot": 1,
        "min_elevation": 45,
    }
    source = write("both.tle", "IRIDIUM\n" + IRIDIUM + PLEIADES.read_text())
    ((rise, peak, setting),) = skyfield_passes(site, 12, 45)
    instance = import_instance(source, **options)
    (found,) = times(instance, instance.tasks[0])
    for ours, theirs in zip(found, (rise, setting), strict=True):
        assert abs(ours - theirs.utc_datetime()).total_seconds() <= 1.5

    above = skyfield_pleiades().at(peak)
    look = (above - site.at(peak)).separation_from(above).degrees
    # That morning the Sun's declination is 21.93°, and a sundial is 2.3 minutes fast.
    minutes = 60 * peak.utc.hour + peak.utc.minute + peak.utc.second / 60 + 2.3
    north, tilt, hour = np.radians([latitude, 21.93, minutes / 4 - 180 + longitude])
    sine = np.sin(north) * np.sin(tilt) + np.cos(north) * np.cos(tilt) * np.cos(hour)
    sun = np.degrees(np.arcsin(sine))
    limits = {"max_off_nadir": look + 0.02, "min_sun_elevation": sun - 0.1}
    assert import_instance(source, **limits, **options).tasks
    for tighter in ({"max_off_nadir": look - 0.02}, {"min_sun_elevation": sun + 0.1}):
        with pytest.raises(InputError, match="no target is visible"):
            import_instance(source, **limits | tighter, **options)


def test_the_rolls_of_a_day_agree_with_skyfield(globe):
    instance = import_instance(PLEIADES, targets=globe, start="2026-05-31", max_off_nadir=30)
    assert instance.horizon == 8640 and len(instance.tasks) > 20
    assert list(map(str, instance.language)) == [
        "sep(*, *, *) by angle within 0.2 as roll, orbit, inertial",
        "quota(0..*, *)",
        "forbid(*)",
    ]
    satellite = skyfield_pleiades()
    for task in instance.tasks:
        site = wgs84.latlon(*task.location).itrs_xyz.km
        for access in task.accesses:
            slots = list(access.window)
            middle = satellite.epoch.ts.from_datetime(instance.time_of(slots[len(slots) // 2]))
            position, velocity = satellite.at(middle).frame_xyz_and_velocity(itrs)
            down = -position.km / np.linalg.norm(position.km)
            right = np.cross(down, velocity.km_per_s)
            sight = site - position.km
            roll = np.arcsin(sight @ right / np.linalg.norm(sight) / np.linalg.norm(right))
            assert float(access.angle) == pytest.approx(np.degrees(roll), abs=0.01)


def test_each_format_of_one_orbit_gives_the_same_instance(write):
    record = exporter.export_omm(skyfield_pleiades().model, "PLEIADES 1A")
    tags = "".join(f"<{key}>{value}</{key}>" for key, value in record.items())
    forms = {
        "e.json": json.dumps([record]),
        "e.csv": f"{','.join(record)}\n{','.join(map(str, record.values()))}\n",
        "e.xml": f"<ndm><omm><body><segment>{tags}</segment></body></omm></ndm>",
    }
    options = PASS | {"hours": 24, "max_off_nadir": 30}
    expected = import_instance(PLEIADES, **options).tasks
    for name, content in forms.items():
        assert import_instance(write(name, content), **options).tasks == expected
