"""AstroReason cases, made here from the orbit of Pléiades and judged by their stated rules."""

import json
import random
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
import yaml
from skyfield.api import EarthSatellite, load, wgs84

import eosdsl
from eosdsl import EosdslWarning, InputError, import_instance
from eosdsl.missions.rotation import ground_track
from eosdsl.model.orbits.geometry import Orbit
from eosdsl.model.scenario import utc_text
from eosdsl.model.task import Satellite
from support import EXAMPLES, run

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.EosdslWarning")

TLE = tuple((EXAMPLES / "pleiades.tle").read_text().splitlines()[1:])
START, STEP, SECONDS = datetime(2026, 5, 31, 11, 11, tzinfo=UTC), 5, 7200
ORBIT = Orbit(Satellite("any", None, TLE), START, 1)
TIMESCALE = load.timescale(builtin=True)
CITIES = {"London": (51.51, -0.13), "Paris": (48.86, 2.35), "007": (40.42, -3.70)}


def at(seconds):
    return utc_text(START + timedelta(seconds=seconds))


def satellite(name="sat_1", sensor="visible", **changes):
    attitude = {
        "max_slew_velocity_deg_per_s": 1.8,
        "max_slew_acceleration_deg_per_s2": 0.4,
        "settling_time_s": 2.0,
        "max_off_nadir_deg": 30.0,
    }
    power = {
        "battery_capacity_wh": 1300.0,
        "initial_battery_wh": 800.0,
        "idle_power_w": 20.0,
        "imaging_power_w": 420.0,
        "slew_power_w": 360.0,
        "sunlit_charge_power_w": 85.0,
    }
    assert changes.keys() <= {*attitude, *power}
    return {
        "satellite_id": name,
        "norad_catalog_id": 38012,
        "tle_line1": TLE[0],
        "tle_line2": TLE[1],
        "sensor": {"sensor_type": sensor},
        "attitude_model": {key: changes.get(key, value) for key, value in attitude.items()},
        "resource_model": {key: changes.get(key, value) for key, value in power.items()},
    }


def task(name, place, duration=15, release=0, due=900, sensor="visible", weight=3.0):
    return {
        "task_id": name,
        "name": "somewhere",
        "latitude_deg": place[0],
        "longitude_deg": place[1],
        "altitude_m": 0.0,
        "release_time": at(release),
        "due_time": at(due),
        "required_duration_s": duration,
        "required_sensor_type": sensor,
        "weight": weight,
    }


def below(seconds):
    """The place that the satellite is over."""
    model = eosdsl.Model(1, start=START, slot_seconds=1)
    model.satellite("any", orbit=TLE)
    return tuple(float(one[0]) for one in ground_track(model.build(), None, [seconds + 1]))


@pytest.fixture
def case(tmp_path):
    """Writes a case's folder, and returns its path."""

    def save(satellites=None, tasks=None, start=0, end=SECONDS):
        mission = {
            "case_id": "small",
            "horizon_start": at(start),
            "horizon_end": at(end),
            "action_time_step_s": STEP,
            "geometry_sample_step_s": STEP,
            "resource_sample_step_s": 10,
            "propagation": {"model": "sgp4"},
        }
        files = {
            "mission": mission,
            "satellites": satellites or [satellite()],
            "tasks": tasks or [task(*city) for city in CITIES.items()],
        }
        (folder := tmp_path / "case").mkdir(exist_ok=True)
        for name, content in files.items():
            (folder / f"{name}.yaml").write_text(yaml.safe_dump({name: content}, sort_keys=False))
        return folder

    return save


def sight(place, seconds):
    """By Skyfield, in the inertial frame: the vectors to the place and to the Earth's centre."""
    times = TIMESCALE.from_datetimes([START + timedelta(seconds=int(s)) for s in seconds])
    craft = EarthSatellite(*TLE).at(times).position.km
    return (wgs84.latlon(*place).at(times).position.km - craft).T, -craft.T


def degrees(first, second):
    sines = np.linalg.norm(np.cross(first, second), axis=-1)
    return np.degrees(np.arctan2(sines, (first * second).sum(axis=-1)))


def slew_seconds(angle):
    """For the usual satellite, which reaches its top rate in a turn of 8.1°."""
    return 2 + (2 * (angle / 0.4) ** 0.5 if angle < 8.1 else angle / 1.8 + 4.5)


def lowest_charge(power, loads, start=0, end=SECONDS):
    """In watt-hours, judged in the middle of each piece that 10 s steps and the loads cut."""
    cuts = np.unique([*range(start, end + 1, 10), *(time for load in loads for time in load[:2])])
    middles = (cuts[:-1] + cuts[1:]) / 2
    watts = power["sunlit_charge_power_w"] * ORBIT.track(middles + 1).sunlit()
    for begins, ends, load_watts in [(start, end, power["idle_power_w"]), *loads]:
        watts -= load_watts * ((begins < middles) & (middles < ends))
    charges = [power["initial_battery_wh"]]
    for gain in watts * np.diff(cuts) / 3600:
        charges.append(min(charges[-1] + gain, power["battery_capacity_wh"]))
    return min(charges)


def test_ids_weights_durations_and_times_are_kept(case):
    tasks = [task("007", CITIES["007"], 20, weight=2.5), task("no", CITIES["Paris"], 5)]
    del tasks[1]["weight"]
    instance = import_instance(case(tasks=tasks))
    assert [(t.name, t.priority, t.duration) for t in instance.tasks] == [
        ("007", 2.5, 4),
        ("no", 1, 1),
    ]
    assert [one.name for one in instance.satellites] == ["sat_1"]
    assert (instance.time_of(1), utc_text(instance.time_of(instance.horizon))) == (START, at(7200))


@pytest.mark.parametrize(
    ("city", "duration", "release", "due"),
    [("London", 5, 0, 900), ("Paris", 45, 0, 900), ("London", 15, 160, 220), ("007", 30, 0, 385)],
)
def test_a_whole_image_is_in_view_and_on_time(case, city, duration, release, due):
    (found,) = import_instance(case(tasks=[task(city, CITIES[city], duration, release, due)])).tasks
    angles = degrees(*sight(CITIES[city], range(0, 905, STEP)))
    assert np.abs(angles - 30).min() > 0.03, "the Earth's turn by UT1 would decide a slot"
    starts = range(release, due - duration + 1, STEP)
    fitting = [s for s in starts if angles[s // STEP : (s + duration) // STEP + 1].max() <= 30]
    assert [(slot - 1) * STEP for slot in found.window] == fitting


def test_an_image_ends_by_the_horizon(case):
    instance = import_instance(case(tasks=[task("London", CITIES["London"], due=200)], end=200))
    assert instance.time_of(instance.task("London").window.last) == START + timedelta(seconds=185)


def test_a_slew_runs_from_an_end_to_a_start_in_the_inertial_frame(case):
    instance, verdicts = import_instance(case()), []
    for first in instance.task("London").window:
        for second in (slot for slot in instance.task("Paris").window if slot > first):
            ends, starts = (first - 1) * STEP + 15, (second - 1) * STEP
            looks = sight(CITIES["London"], [ends])[0], sight(CITIES["Paris"], [starts])[0]
            spare = starts - ends - slew_seconds(degrees(*looks)[0])
            if abs(spare) > 0.05:
                verdicts.append(instance.obeys({"London": first, "Paris": second}, instance.sure))
                assert verdicts[-1] == (spare > 0)
    assert set(verdicts) == {True, False}


def test_the_first_slew_is_from_nadir_and_begins_within_the_horizon(case):
    instance = import_instance(case(tasks=[task("Paris", CITIES["Paris"], release=200)], start=200))
    slots = list(instance.task("Paris").window)
    angles = degrees(*sight(CITIES["Paris"], [200 + (slot - 1) * STEP for slot in slots]))
    fits = [slew_seconds(a) <= (slot - 1) * STEP for slot, a in zip(slots, angles, strict=True)]
    assert [instance.obeys({"Paris": slot}, instance.sure) for slot in slots] == fits
    assert set(fits) == {True, False}


@pytest.mark.parametrize("capacity", [30.0, 1300.0])
def test_the_battery_errs_to_the_safe_side_by_less_than_an_image(case, capacity):
    craft = satellite(battery_capacity_wh=capacity, initial_battery_wh=20.0)
    places = {f"t{second}": below(second) for second in range(200, SECONDS - 200, 200)}
    tasks = [task(name, place, 30, due=SECONDS) for name, place in places.items()]
    instance, rng, verdicts = import_instance(case([craft], tasks)), random.Random(0), []
    for _ in range(40):
        names = sorted(rng.sample(list(places), rng.randint(8, 20)), key=lambda n: int(n[1:]))
        starts = {name: int(name[1:]) + STEP * rng.randint(-5, 0) for name in names}
        looks = [sight(places[name], [start, start + 30]) for name, start in starts.items()]
        angles = [degrees(*looks[0])[0], *(degrees(a[0][1], b[0][0]) for a, b in pairwise(looks))]
        loads = [(start, start + 30, 420) for start in starts.values()]
        for start, angle in zip(starts.values(), angles, strict=True):
            loads.append((start - slew_seconds(angle), start, 360))
        lowest = lowest_charge(craft["resource_model"], loads)
        schedule = {name: start // STEP + 1 for name, start in starts.items()}
        verdicts.append(instance.obeys(schedule, instance.sure))
        assert lowest >= 0 if verdicts[-1] else lowest < 3.5
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize(("charge", "lasts"), [(1.0, False), (3.0, True)])
def test_sunrise_does_not_repay_what_a_slew_spent_in_the_dark(case, charge, lasts):
    sunlit = ORBIT.track(np.arange(0, SECONDS, 10) + 1).sunlit()
    sunrise = 10 * int(np.flatnonzero(np.diff(sunlit) > 0)[0] + 1)
    start, image, end = sunrise - 100, sunrise + 30, sunrise + 100
    craft = satellite(
        initial_battery_wh=charge,
        settling_time_s=90.0,
        slew_power_w=60.0,
        imaging_power_w=10.0,
        sunlit_charge_power_w=2000.0,
    )
    tasks = [task("A", below(image), 5, image, image + 5)]
    instance = import_instance(case([craft], tasks, start, end))
    loads = [(image - 90, image, 60), (image, image + 5, 10)]
    assert (lowest_charge(craft["resource_model"], loads, start, end) >= 0) == lasts
    assert eosdsl.solve(instance).value == 3 * lasts


@pytest.mark.parametrize(("capacity", "lasts"), [(2.0, False), (4.0, True)])
def test_the_sun_does_not_repay_what_an_image_spends_after_sunset(case, capacity, lasts):
    sunlit = ORBIT.track(np.arange(0, SECONDS, 10) + 1).sunlit()
    sunset = 10 * int(np.flatnonzero(np.diff(sunlit) < 0)[0] + 1)
    start, image, end = sunset - 100, sunset - 30, sunset + 300
    craft = satellite(
        battery_capacity_wh=capacity,
        initial_battery_wh=capacity,
        slew_power_w=0.0,
        imaging_power_w=80.0,
        sunlit_charge_power_w=2000.0,
    )
    tasks = [task("A", below(sunset), 60, image, image + 60)]
    instance = import_instance(case([craft], tasks, start, end))
    lowest = lowest_charge(craft["resource_model"], [(image, image + 60, 80)], start, end)
    assert (lowest >= 0) == lasts
    assert eosdsl.solve(instance).value == 3 * lasts


def test_each_task_goes_to_the_satellites_with_its_sensor(case):
    tasks = [task("A", CITIES["London"]), task("B", CITIES["Paris"], sensor="infrared")]
    instance = import_instance(case([satellite(), satellite("sat_2", "infrared")], tasks))
    assert [[a.satellite for a in t.accesses] for t in instance.tasks] == [["sat_1"], ["sat_2"]]


def test_tasks_left_out_are_named_with_the_weight_of_all(case):
    tasks = [
        task("A", CITIES["London"]),
        task("B", CITIES["Paris"], sensor="infrared"),
        task("C", (-33.9, 151.2), weight=1.5),
    ]
    with pytest.warns(EosdslWarning) as caught:
        assert [one.name for one in import_instance(case(tasks=tasks)).tasks] == ["A"]
    assert [str(warning.message) for warning in caught] == [
        "left out 1 of 3 tasks for a sensor that no satellite has, infrared: B",
        "left out 1 of 3 tasks never in view for a whole image: C",
        "the benchmark's score is the value divided by the weight of all tasks, 7.5",
    ]


def test_anchors_and_merge_keys_are_followed(case):
    folder = case([satellite(), satellite("sat_2", idle_power_w=30.0)])
    plain, path = import_instance(folder), folder / "satellites.yaml"
    first = json.dumps(satellite()).replace('"resource_model": ', '"resource_model": &power ')
    second = "{<<: [*first], satellite_id: sat_2, resource_model: {idle_power_w: 30.0, <<: *power}}"
    path.write_text(f"satellites:\n- &first {first}\n- {second}\n")
    assert import_instance(folder) == plain


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "cause"),
    [
        ("mission", "13:11:00Z", "10:11:00Z", 4, "the horizon ends before it begins"),
        ("mission", "13:11:00Z", "13:11:02Z", 4, "horizon_end is not on the grid"),
        ("mission", "'2026-05-31T11:11:00Z'", "soon", 3, "'soon' is not a time"),
        ("mission", "action_time_step_s: 5", "action_time_step_s: 0", 5, "step_s is 0"),
        ("mission", "model: sgp4", "model: kepler", 9, "the model of the orbits is 'kepler'"),
        ("mission", "  horizon_end", "   horizon_end", 4, "not valid YAML"),
        ("satellites", "settling_time_s", "settle", 9, "settling_time_s is missing"),
        ("satellites", "time_s: 2.0", "time_s:", 11, "settling_time_s is empty"),
        ("satellites", "time_s: 2.0", "time_s: 2,5", 11, "settling_time_s is 2,5"),
        ("satellites", "time_s: 2.0", "time_s: [2]", 11, "is not a single value"),
        ("satellites", "wh: 800.0", "wh: 1400", 15, "initial_battery_wh is 1400"),
        ("satellites", "idle_power_w: 20.0", "idle_power_w: 900", 13, "sat_1 runs dry in slot"),
        ("satellites", "visible", "Visible", 7, "the sensor 'Visible' is unknown"),
        ("satellites", "98.1983", "98.1984", 5, "line 2 of the elements has checksum"),
        ("satellites", "norad_catalog_id", "satellite_id", 3, "satellite_id is given twice"),
        ("tasks", "task_id: Paris", "task_id: London", 12, "'London' is given twice"),
        ("tasks", "51.51", "151.51", 4, "latitude_deg is 151.51"),
        ("tasks", "duration_s: 15", "duration_s: 12", 9, "is not on the grid"),
        ("tasks", "duration_s: 15", "duration_s: 905", 8, "does not fit between"),
        ("tasks", "type: visible", "type: radar", 10, "no satellite has the sensor 'radar'"),
        ("tasks", "weight: 3.0", "weight: .nan", 11, "weight is .nan"),
        ("tasks", "tasks:", "requests:", 1, "tasks is missing"),
        ("tasks", "tasks:", "tasks: []\nrest:", 1, "the list of tasks is empty"),
        ("tasks", "tasks:", "tasks:\n- Rome", 2, "an entry of tasks is not a mapping"),
        ("tasks", "tasks:", f"deep: {'[' * 99}{']' * 99}\ntasks:", None, "nested too deeply"),
    ],
)
def test_a_fault_is_told_with_its_place(case, file, old, new, line, cause):
    path = case() / f"{file}.yaml"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=cause) as caught:
        import_instance(path.parent)
    assert (caught.value.file, caught.value.line) == (str(path), line) and caught.value.remedy


def test_a_case_needs_its_files_a_window_and_no_option(case):
    with pytest.raises(InputError, match=r"no task has a window .* never in view .*: Sydney"):
        import_instance(case(tasks=[task("Sydney", (-33.9, 151.2))]))
    folder = case()
    with pytest.raises(InputError, match="--slot does not apply to an AstroReason case"):
        import_instance(folder, slot=10)
    with pytest.raises(InputError, match="Give the case's folder"):
        import_instance(folder / "tasks.yaml")
    (folder / "tasks.yaml").unlink()
    with pytest.raises(InputError, match=r"has no tasks\.yaml"):
        import_instance(folder)


def test_from_a_folder_to_a_solution_file(case, tmp_path):
    folder, instance, solution = case(), tmp_path / "case.eos", tmp_path / "solution.json"
    assert run("import", ".", "-o", instance, cwd=folder).returncode == 0
    assert instance.read_text().startswith("# Imported from case.\n")
    assert eosdsl.load(instance) == import_instance(folder)
    assert run("solve", instance, "--solution", solution).returncode == 0
    actions = json.loads(solution.read_text())["actions"]
    assert {(a["satellite_id"], a["task_id"]) for a in actions} == {("sat_1", c) for c in CITIES}
    for action in actions:
        start, end = (datetime.fromisoformat(action[key]) for key in ("start_time", "end_time"))
        assert end - start == timedelta(seconds=15)
    assert run("check", instance, solution).returncode == 0


@pytest.mark.parametrize("name", ["mission.yaml", "satellites.yaml", "tasks.yaml"])
def test_no_file_of_the_case_is_overwritten(case, name):
    path = case() / name
    before = path.read_bytes()
    done = run("import", path.parent, "-o", name, cwd=path.parent)
    assert done.returncode == 2 and "overwrite an input" in done.stderr
    assert path.read_bytes() == before
