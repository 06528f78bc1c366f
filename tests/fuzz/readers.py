"""Each reader of users' files, and sound inputs for a fuzzer to start from."""

import runpy
import tempfile
from pathlib import Path

from eosdsl.formats.elements.reader import find_elements
from eosdsl.formats.eos.reader import parse
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.files import read_text
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from eosdsl.formats.json_documents import json_text, read_json
from eosdsl.formats.places.clouds import read_clouds
from eosdsl.formats.places.reader import read_targets
from eosdsl.formats.places.requests import RequestHeadings
from eosdsl.formats.places.stations import read_stations
from eosdsl.formats.schedule_files import load_schedule
from eosdsl.missions.astro_reason.case import FILES
from eosdsl.missions.importing import import_instance
from eosdsl.missions.spacecraft import read_spacecraft
from support import EXAMPLES

TESTS = Path(__file__).parent.parent
EVERY_STATEMENT = """\
horizon 20 start 2026-05-31T11:11:00Z slot 2.5
satellite S design d orbit "1", "2"
satellite T
task A priority 3.5 at 48.9, 2.35 uses memory 2 window 2..4, 7 on S angle 1.5 pitch 9..-9
task "B b" priority 2 window 3..5 on T angle -4 pitch 1..0
known { require(A) budget(memory, 3) on S forbid(A at 2 on S, "B b" at 3 on T) }
language { sep(*, *, 1..*) by angle cap(1..2, *) on S }
hidden { sep(A, *, 3) sep(*, *, 2) from angle 5 cap(1, 5) }
"""
GEOJSON = """{"features": [{"geometry": {"type": "Point", "coordinates": [2.35, 48.9, 35]},
"properties": {"name": "Paris", "priority": 2.5}}]}"""
GEOMETRIES = """{"type": "Feature", "crs": {"properties": {"name": "EPSG:4269"}},
"properties": {"priority": 1}, "geometry": {"type": "GeometryCollection", "geometries": [
{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}, {"type": "Polygon"}]}}"""
TARGETS = [
    "name;lat;lon;alt (km);priority\nA;23°33'S;-4,5;1;1.234,5\n",
    "# South is positive\nname,lat,lon (0..360 W),priority (1-10)\n,deg,deg,-\nA,1,2,3\nSum,1,2",
    "lat_deg,lat_min,N/S,lon (rad; EPSG:4326),priority\n33,54,S,1.5,2\n",
]
REQUESTS = """name,lat,lon,duration (s),earliest,latest (MST),sensor,repeats,min_interval,stereo
A,1,2,12.5,2026-05-31,2026-06-01 11:00,optical,2,1h 30min,yes
B,3,4,0:01:30,31/05/2026 09:00,,,3,PT2H,
"""
CLOUDS = [
    "name,time,cloud (%)\nA,2026-05-31 11:00,20\nA,2026-05-31 12:00,35%\n",
    "lat,lon,start,stop,cloud fraction\n1,2,2026-05-31,2026-06-01,0.25\n",
]
ZONED = [
    "name,Start (YY/MM/DD MST),Stop (UTC-07:00)\nA,26/05/31 12:00:00,26/05/31 12:05:00\n",
    "Time zone: America/Denver\nname,start,stop\nA,2026-11-01 01:30-07:00,2026-11-01 03:00\n",
    "name,start,stop,tz\n,dd/mm/yyyy,dd/mm/yyyy\nA,01/02/2026 12:00,01/02/2026 12:05,+5.5\n",
]
ORBITPY = """Epoch [JDUT1] is 2459292.5\nStep size [s] is 1.0
time index,GP index,lat [deg],lon [deg]\n14,3390,-6.0,45.25\n"""
SOLUTION = """{"actions": [{"type": "observation", "satellite_id": "S", "task_id": "A",
"start_time": "2026-05-31T11:11:05Z", "end_time": "2026-05-31T11:11:05Z"}]}"""
CASE = """\
mission: {horizon_start: 2026-05-31T11:11:00Z, horizon_end: '2026-05-31T11:21:00Z',
  action_time_step_s: 5, resource_sample_step_s: 10, propagation: {model: sgp4}}
---
satellites:
- satellite_id: S
  tle_line1: 1 38012U 11076F   26150.65072994  .00000680  00000+0  15617-3 0  9991
  tle_line2: 2 38012  98.1983 225.9882 0001421 106.1744  52.0652 14.58559424769437
  sensor: {sensor_type: visible}
  attitude_model: {max_slew_velocity_deg_per_s: 1.8, max_slew_acceleration_deg_per_s2: 0.4,
    settling_time_s: 2, max_off_nadir_deg: 30}
  resource_model: {battery_capacity_wh: 90, initial_battery_wh: 9, idle_power_w: 20,
    imaging_power_w: 40, slew_power_w: 30, sunlit_charge_power_w: 85}
---
tasks:
- &a {task_id: A, latitude_deg: 51.5, longitude_deg: -0.1, altitude_m: 0, weight: 2.5,
  release_time: 2026-05-31T11:11:00Z, due_time: 2026-05-31T11:20:00Z,
  required_duration_s: 15, required_sensor_type: visible}
- {<<: *a, task_id: B}
"""
SPOT5 = "2\n0 1 2 1 0 2 0\n1 2 1 13 451.15\n2\n2 0 1 1 13\n90000\n"


def samples(module, *names):
    found = runpy.run_path(str(TESTS / "missions" / module))
    return [found[name] for name in names]


def eos(path):
    instance = parse(read_text(path))
    assert parse(to_eos(instance)) == instance


def instance_json(path):
    instance = instance_from_json(read_json(path))
    json_text(instance_to_json(instance))
    to_eos(instance)


def elements(path):
    if find_elements(read_text(path), None):
        import_instance(path, targets=EXAMPLES / "cities.csv", start="2026-05-31T11:11", hours=0.05)


def case(path):
    """The three files of an AstroReason case, with a line of dashes between them."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in zip(FILES, Path(path).read_bytes().split(b"\n---\n"), strict=False):
            Path(folder, name).write_bytes(content)
        to_eos(import_instance(folder))


def schedule(path):
    load_schedule(path, parse(EVERY_STATEMENT))


def requests(path):
    names = "duration", "earliest", "latest", "sensor", "repeats", "min_interval", "stereo"
    read_targets(path, None, RequestHeadings(**{name: name for name in names}))


def targets(path):
    read_targets(path, "priority")


TLE, CSV, XML, KVN, OLD_NAME, XP, OMM = samples(
    "test_elements.py", "TLE", "CSV", "XML", "KVN", "OLD_NAME", "XP", "OMM"
)
KML, zipped = samples("test_maps.py", "KML", "zipped")
ELEMENTS = [TLE, CSV, XML, KVN, OLD_NAME + TLE, XP + TLE, json_text([OMM])]
REPORTS = ("PLAIN", "STK", "STK_CSV", "GMAT", "GMAT_SAMPLES", "COVERAGE")
READERS = {
    "eos": (eos, [EVERY_STATEMENT, (EXAMPLES / "three_targets.eos").read_text("utf-8")]),
    "json": (instance_json, [json_text(instance_to_json(parse(EVERY_STATEMENT)))]),
    "elements": (elements, ELEMENTS),
    "targets": (targets, TARGETS),
    "requests": (requests, [REQUESTS]),
    "clouds": (read_clouds, CLOUDS),
    "stations": (read_stations, ["name,lat,lon,mask (deg)\nA,1,2,7.5\nB,3,4,\n", *TARGETS]),
    "maps": (targets, [GEOJSON, GEOMETRIES, KML, zipped({"doc.kml": KML})]),
    "reports": (import_instance, [*samples("test_reports.py", *REPORTS), ORBITPY, SPOT5]),
    "case": (case, [CASE]),
    "zones": (import_instance, ZONED),
    "schedule": (
        schedule,
        ["task,satellite,slot (1..20)\nA,S,2\n", '{"A": {"satellite": "S", "slot": 2}}', SOLUTION],
    ),
    "spacecraft": (
        lambda path: read_spacecraft(path, ["A"]),
        [
            "[slew]\nsettle_s = 2.5\n[satellites.A.battery]\nreserve_percent = 1\n",
            'sensors = ["a"]\n[memory]\ndownlink_gb_per_hour = 9\n'
            "[[stations]]\nlatitude = 1\nlongitude = 2\n",
        ],
    ),
}


def seeds(reader):
    return [seed if isinstance(seed, bytes) else seed.encode() for seed in READERS[reader][1]]
