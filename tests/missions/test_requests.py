"""Requests as tasks: their windows, their worth, and the rules among repeats and pairs."""

from itertools import product

import numpy as np
import pytest

import eosdsl
from eosdsl import import_instance
from eosdsl.errors import EosdslWarning, InputError
from eosdsl.missions.aiming import PITCH_TOLERANCE
from eosdsl.missions.rotation import Ut1Orbit
from eosdsl.model.orbits.geometry import degrees_between, ground_sites
from eosdsl.model.rules import Lag, Together
from support import EXAMPLES, run

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

TLE = EXAMPLES / "pleiades.tle"
PASS = {"start": "2026-05-31T11:11", "hours": 0.25, "max_off_nadir": 30, "priority": "priority"}
LONDON, PARIS = "London,51.51,-0.13,9", "Paris,48.86,2.35,10"  # seen in 14..25 and 19..27


@pytest.fixture
def build(write):
    """Imports London and Paris, with these cells after each under these headings."""

    def imported(headings="", london="", paris="", source=TLE, **options):
        table = f"name,lat,lon,priority,{headings}\n{LONDON},{london}\n{PARIS},{paris}\n"
        instance = import_instance(source, targets=write("t.csv", table), **PASS | options)
        for name in ("i.eos", "i.json"):
            eosdsl.save(instance, path := write(name, ""))
            assert eosdsl.load(path) == instance
        return instance

    return imported


@pytest.fixture
def twins(write):
    name, *lines = TLE.read_text().splitlines(keepends=True)
    return {"source": write("two.tle", "".join([name, *lines, "TWIN\n", *lines])), "satellite": "*"}


def windows(instance):
    return {task.name: str(task.window) for task in instance.tasks}


def looks(instance):
    table = instance.table
    sites, _ = ground_sites(*instance.locations[table.task].T)
    orbit = Ut1Orbit.of(instance, None)
    ends = table.slot, table.slot + instance.durations[table.task]
    return [orbit.track(slots).looks(sites) for slots in ends]


def test_empty_cells_restrict_nothing(build):
    flags = "duration", "earliest", "latest", "sensor", "repeats", "min_interval", "max_interval"
    named = dict(zip((*flags, "stereo"), "abcdefgh", strict=True))
    assert build(",".join("abcdefgh"), stereo_lag=(30, 60), **named) == build()


def test_an_image_is_in_sight_from_its_start_to_its_end(build):
    instance = build("d (s)", "21", "80", duration="d")
    assert windows(instance) == {"London": "14..22", "Paris": "19"}
    assert [task.duration for task in instance.tasks] == [3, 8]


def test_an_image_ends_inside_the_plan(build):
    assert windows(build("d (s)", "20", duration="d", hours=200 / 3600))["London"] == "14..18"


@pytest.mark.parametrize(
    ("earliest", "latest", "window"),
    [("13:30", "14:30", "16..20"), ("13:31", "14:29", "17..19"), ("00:00", "13:30", "14")],
)
def test_an_image_lies_between_its_times(build, earliest, latest, window):
    cells = f"20,2026-05-31 11:{earliest},2026-05-31 11:{latest}"
    instance = build("d (s),a,b", cells, duration="d", earliest="a", latest="b")
    assert windows(instance) == {"London": window, "Paris": "19..27"}


@pytest.mark.parametrize(
    ("cell", "options", "reason"),
    [
        ("2026-05-31 11:00", {"latest": "x"}, "requested for a time outside the plan"),
        ("2026-06-30 11:00", {"earliest": "x"}, "requested for a time outside the plan"),
        ("2026-05-31 11:12", {"latest": "x"}, "never visible between the earliest and"),
        ("2 min", {"duration": "x"}, "for the whole of an image"),
        ("9999999 days", {"duration": "x"}, "for the whole of an image"),
        ("yes", {"stereo": "x", "stereo_lag": "120..150"}, "no two starts that make a stereo"),
    ],
)
def test_a_request_with_no_window_is_told_with_the_reason(build, cell, options, reason):
    with pytest.warns(EosdslWarning, match=f"left out 1 target .*{reason}.*: London"):
        assert windows(build("x", cell, **options)) == {"Paris": "19..27"}
    with pytest.raises(InputError, match=f"t.csv: no request has a window .*{reason}"):
        build("x", cell, cell, **options)


def test_an_image_goes_to_the_satellites_with_its_sensor(build, write, twins):
    craft = write("c.toml", 'sensors = "Optical"\n[satellites.TWIN]\nsensors = ["SAR", "TIR"]')
    for cell, satellites in (("optical", 1), ("sar | optical", 2), ("any", 2)):
        instance = build("s", cell, "SAR", sensor="s", spacecraft=craft, **twins)
        assert [a.satellite for a in instance.task("Paris").accesses] == ["TWIN"]
        found = [a.satellite for a in instance.task("London").accesses]
        assert found == ["PLEIADES 1A", "TWIN"][:satellites]
    assert instance.known == ()


def test_a_sensor_that_no_satellite_has_is_an_error(build, write):
    cause = "t.csv, line 3: the sensor of Paris in row 3 is 'optcal', which no satellite has. "
    with pytest.raises(InputError, match=f"{cause}Did you mean optical"):
        build("s", "", "optcal", sensor="s", spacecraft=EXAMPLES / "imager.toml")
    with pytest.raises(InputError, match=f"{cause}List them"):
        build("s", "", "optcal", sensor="s")


def test_a_stereo_pair_shares_the_priority_and_keeps_its_lag(build):
    instance = build("s", "", "yes", stereo="s", stereo_lag="25..65")
    first, second = "Paris stereo 1", "Paris stereo 2"
    assert windows(instance) == {"London": "14..25", first: "19..24", second: "22..27"}
    assert set(instance.known) == {
        Together((first, second)),
        Lag(first, second, eosdsl.span(3, 6)),
    }
    assert instance.value([first, second]) == 10
    assert len(build(stereo_lag=(30, 60)).tasks) == 4


def test_only_two_satellites_can_overlap_the_images_of_a_pair(build, twins):
    options = {"duration": "d", "stereo": "s", "stereo_lag": (0, 20)}
    assert len(build("d (s),s", "", "30,yes", **options).tasks) == 1
    assert len(build("d (s),s", "", "30,yes", **options, **twins).tasks) == 3


def allowed_series(instance, names):
    """The sets of slots that the known rules allow these tasks."""
    found = set()
    for slots in product(*([None, *instance.task(name).window] for name in names)):
        schedule = {name: slot for name, slot in zip(names, slots, strict=True) if slot}
        if instance.obeys(schedule, instance.sure):
            found.add(tuple(sorted(schedule.values())))
    return found


def test_repeats_keep_their_least_interval_whichever_are_dropped(build):
    instance = build("n,gap", "", "3,25 s", repeats="n", min_interval="gap")
    slots = range(19, 28)
    spaced = {s for n in range(4) for s in product(slots, repeat=n) if (np.diff(s) >= 3).all()}
    assert allowed_series(instance, ["Paris #1", "Paris #2", "Paris #3"]) == spaced
    assert instance.total_value == 39


def test_a_dropped_repeat_keeps_its_place_in_the_series(build):
    flags = {"repeats": "n", "min_interval": "a", "max_interval": "b"}
    instance = build("n,a (s),b (s)", "", "3,30,30", **flags)
    series = allowed_series(instance, ["Paris #1", "Paris #2", "Paris #3"])
    assert {tuple(np.diff(slots)) for slots in series} == {(), (3,), (6,), (3, 3)}


def test_repeats_that_cannot_fit_are_told(build):
    with pytest.warns(EosdslWarning, match="repeats that do not fit .* 1 target: Paris"):
        instance = build("n,gap", "", "5,1 min", repeats="n", min_interval="gap")
    assert windows(instance) == {"London": "14..25", "Paris #1": "19..27", "Paris #2": "25..27"}


def test_a_pair_can_be_repeated(build):
    flags = {"repeats": "n", "min_interval": "gap", "stereo": "s", "stereo_lag": "20..20"}
    instance = build("n,gap,s", "", "2,1 min,yes", **flags)
    names = [f"Paris #{repeat} stereo {image}" for repeat in (1, 2) for image in (1, 2)]
    assert {s for s in allowed_series(instance, names) if len(s) > 2} == {(19, 21, 25, 27)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stereo_lag": "60..30"}, "ends before it begins"),
        ({"stereo_lag": "30"}, "such as 30..90"),
        ({"stereo_lag": (31, 39)}, "no whole number of slots of 10 s"),
        ({"stereo": "n"}, "--stereo needs --stereo-lag"),
        ({"min_interval": "a"}, "--min-interval needs --repeats"),
        ({"repeats": "n", "min_interval": "a", "max_interval": "a"}, "t.csv, line 2: the interval"),
        ({"duration": "length"}, "t.csv, line 1: there is no column 'length'"),
        ({"off_nadir_loss": -1}, "--off-nadir-loss is -1"),
    ],
)
def test_bad_options_name_the_cause(build, options, message):
    with pytest.raises(InputError, match=message):
        build("n,a", "2,15 s", **options)


def test_the_name_of_a_repeat_cannot_be_another_target_s(write):
    table = write("t.csv", f"name,lat,lon,priority,n\n{PARIS},2\nParis #2,51.5,0,1,1\n")
    with pytest.raises(InputError, match=r'line 3: .* both be called "Paris #2"'):
        import_instance(TLE, targets=table, repeats="n", **PASS)


def test_a_report_takes_none_of_these_options(write):
    report = write("w.csv", "A,2026-05-31 11:00,2026-05-31 11:01\n")
    with pytest.raises(InputError, match="--duration does not apply to a report"):
        import_instance(report, duration="d")


@pytest.mark.parametrize("pitch", [False, True])
def test_worth_falls_with_the_widest_angle_of_an_image(build, pitch):
    instance = build("d (s)", "20", duration="d", off_nadir_loss=4, pitch=pitch)
    whole = build("d (s)", "20", duration="d")
    degrees = np.degrees(np.arccos(np.minimum(*(look[:, 2] for look in looks(whole)))))
    for placement, angle in enumerate(degrees):
        ((name, slot),) = whole.table.decode([placement]).items()
        task = instance.task(name)
        share = instance.worth(name, slot) / task.priority if slot in task.window else 0
        assert abs(share - max(1 - 0.04 * angle, 0)) <= 0.025
        assert share * 20 == pytest.approx(round(share * 20))
    assert len(instance.table) < len(whole.table)


def test_pitch_stays_true_in_windows_that_are_cut(build):
    flags = {"duration": "d", "earliest": "a", "off_nadir_loss": 0.5, "stereo_lag": "20..30"}
    instance = build("d (s),a", "7,2026-05-31 11:13:25", pitch=True, slot=2, **flags)
    errors = degrees_between(instance.table.pointings.directions, looks(instance)[0])
    assert errors.max() <= PITCH_TOLERANCE


@pytest.mark.parametrize(
    ("header", "place"), [("name", "LONDON"), ("lat,lon", "51.5,0.5")], ids=["name", "coordinates"]
)
def test_clouds_lower_the_worth_and_close_windows(build, write, header, place):
    rows = (
        f"{place},2026-05-31 11:{minute},{cover}\n"
        for minute, cover in ((13, 0), (14, 41), (15, 99))
    )
    clouds = write("c.csv", f"{header},time,cloud (%)\n{''.join(rows)}")
    with pytest.warns(EosdslWarning, match="took the sky as clear over 1 target .*: Paris"):
        instance = build(clouds=clouds)
    found = [(str(access.window), access.worth) for access in instance.task("London").accesses]
    assert found == [("14..15", None), ("16..21", 5.4)]
    assert instance.task("Paris") == build().task("Paris")


def test_an_overcast_target_is_told(build, write):
    with pytest.warns(EosdslWarning, match="1 target worth nothing in every window.*: Paris"):
        instance = build(clouds=write("c.csv", "name,cloud (%)\nParis,100\nLondon,50\n"))
    assert instance.total_value == 4.5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,cloud (%)\nRome,5", r"no place here \(Rome\) has the name of a target"),
        ("lat,lon,cloud (%)\n2.35,48.86,5", "no place here is within 100 km"),
        ("name,time,cloud (%)\nParis,2025-05-31 11:00,5", "the table gives the clouds for no time"),
    ],
)
def test_clouds_that_apply_to_nothing_are_an_error(build, write, table, message):
    with pytest.raises(InputError, match=f"c.csv: {message}"):
        build(clouds=write("c.csv", table))


def test_the_command_takes_every_option(build, write, tmp_path):
    columns = ["duration", "earliest", "latest", "sensor", "repeats"]
    columns += ["min_interval", "max_interval", "stereo"]
    cells = "10 s,2026-05-31 11:13:20,2026-05-31 11:14:55,optical,2,40 s,1 min,yes"
    options = {name: name for name in columns} | {"stereo_lag": "20..30", "off_nadir_loss": 1}
    options["clouds"] = write("c.csv", "name,cloud (%)\nLondon,50\n")
    options["spacecraft"] = EXAMPLES / "imager.toml"
    instance = build(",".join(columns), cells, **options)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (PASS | options).items()]
    done = run("import", TLE, "--targets", tmp_path / "t.csv", *flags, "-o", tmp_path / "out.eos")
    assert done.returncode == 0, done.stderr
    assert eosdsl.load(tmp_path / "out.eos") == instance and len(instance.tasks) == 5
