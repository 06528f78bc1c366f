"""The known rules from a spacecraft's file, against the physics with the same file."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from eosdsl import import_instance, physics_oracle
from eosdsl.errors import EosdslWarning, InputError
from eosdsl.missions.spacecraft import read_spacecraft
from eosdsl.model.rules import Slew, Store
from support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

TLE = EXAMPLES / "pleiades.tle"
PASS = {"start": "2026-05-31T11:11", "hours": 0.25, "max_off_nadir": 30}
KIRUNA = '[[stations]]\nname = "Kiruna"\nlatitude = 67.86\nlongitude = 20.96\n'
DOWNLINK = "[memory]\ndownlink_gb_per_hour = 360\n"


@pytest.fixture
def build(write):
    def imported(settings, source=TLE, targets=EXAMPLES / "cities.csv", **options):
        craft = write("c.toml", settings)
        return import_instance(source, targets=targets, spacecraft=craft, **PASS | options)

    return imported


@pytest.fixture
def twins(write):
    name, *lines = TLE.read_text().splitlines(keepends=True)
    return {"source": write("two.tle", "".join([name, *lines, "TWIN\n", *lines])), "satellite": "*"}


def known(instance):
    return list(map(str, instance.known))


def test_the_defaults_as_rules(build):
    instance = build((EXAMPLES / "spacecraft.toml").read_text())
    assert known(instance) == [
        "slew(3, 0.5, 6) frame orbit",
        "store(battery, 45) from 30 gains 0.1666 in 2..90",
        "store(memory, 64) gains 0.05555 in 2..90",
    ]
    assert instance.task("Paris").uses == (("battery", Decimal("1.5")), ("memory", 2))
    assert list(map(str, instance.language)) == ["quota(0..*, *)", "forbid(*)"]


def test_only_the_tables_that_are_stated_become_rules(build, write):
    targets = write("t.csv", "name,lat,lon,alt (ft)\nParis,48.86,2.35,1000\n")
    memory, slew = (build(table, targets=targets) for table in ("[memory]", "[slew]"))
    assert [type(rule) for rule in (*memory.known, *slew.known)] == [Store, Slew]
    assert (len(memory.language), len(slew.language)) == (3, 2)
    assert (memory.tasks[0].altitude, slew.tasks[0].altitude) == (0, 304.8)
    assert slew.tasks[0].uses == ()


def test_beside_durations_an_empty_cell_lasts_image_s(build, write):
    targets = write("t.csv", "name,lat,lon,d (s)\nLondon,51.51,-0.13,\nParis,48.86,2.35,30\n")
    settings = "[slew]\nimage_s = 12\n[battery]\nimage_w = 100\nslew_w = 36"
    instance = build(settings, targets=targets, duration="d")
    assert known(instance)[0] == "slew(3, 0.5, 2) frame orbit uses battery 0.01"
    found = [(task.duration, str(task.amount("battery"))) for task in instance.tasks]
    assert found == [(2, "2.056"), (3, "2.334")]


def test_each_satellite_has_its_own_rules_and_amounts(build, twins):
    settings = "[slew]\n[memory]\n[satellites.TWIN.memory]\nimage_gb = 3\ncapacity_gb = 9"
    instance = build(settings, **twins)
    assert [rule.satellites for rule in instance.known] == [(), ("PLEIADES 1A",), ("TWIN",)]
    assert [
        instance.amount("memory", "Paris", place)
        for place in (instance.schedule({"Paris": (lane, 20)})["Paris"] for lane in instance.lanes)
    ] == [2, 3]


def test_memory_drains_while_a_station_sees_the_satellite(build, write):
    options = {"start": "2026-05-31T11:00", "hours": 3}
    (store,) = build(DOWNLINK + KIRUNA, **options).known
    place = write("s.csv", "name,lat,lon\nKiruna,67.86,20.96\n")
    (seen,) = import_instance(TLE, targets=place, min_elevation=5, **options).tasks
    ((gain, slots),) = store.gains
    assert gain == 1 and len(slots.stretches) == 2
    assert slots.stretches == tuple((first + 1, last) for first, last in seen.window.stretches)
    for listed in (f'stations = "s.csv"\n{DOWNLINK}', f'{DOWNLINK}[[stations]]\nfile = "s.csv"'):
        assert build(listed, **options).known == (store,)


def test_a_plan_with_no_contact_is_told(build):
    with pytest.warns(EosdslWarning, match="never drains"):
        instance = build(f"{DOWNLINK}{KIRUNA}min_elevation_deg = 89")
    assert known(instance) == ["store(memory, 64)"]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("\n[battery]\nidle_w = 400", r"line 2: .* below its reserve at 2026-05-31T11:17:30Z"),
        ("[battery]\ninitial_percent = 50", "line 1: .* begins at 50%, below its reserve of 70%"),
        ("[battery]\nslew_w = 5", "line 2: slew_w needs"),
        ("[battery]\nreserve_always = 1", "line 2: .* true or false"),
        ('[slew]\nframe = "inertia"', "line 2: .* Did you mean inertial"),
        ('[slew]\nsensors = ["a"]', "line 2: .* above the first table"),
        ("sensors = [1]", "line 1: sensors is"),
        (f"[memory]\n{KIRUNA}", "line 2: there are stations, but no rate"),
        (f'{DOWNLINK}[[stations]]\nname = "X"\nlatitude = 1', "line 4: station 'X' has no"),
        (DOWNLINK + KIRUNA.replace("67", "97"), "line 5: latitude of station 'Kiruna' is 97.86"),
        ('[slew]\nsettle_s = "2.5"', "line 2: .* no quotes"),
        ("# nothing", "the file states nothing"),
    ],
)
def test_a_bad_file_names_the_place_and_the_cause(build, settings, message):
    with pytest.raises(InputError, match=f"c.toml.*{message}"):
        build(settings)


@pytest.mark.parametrize("heading", ["min_elevation_deg", "Elevation mask", "MinEl", "el (°)"])
def test_a_list_of_stations_may_give_each_its_least_elevation(write, heading):
    write("s.csv", f"name;lat;lon;{heading}\nA;1;2;7,5°\nB;3;4;0\nC;5;6;\n")
    path = write("c.toml", f'{DOWNLINK}[[stations]]\nfile = "s.csv"\nmin_elevation_deg = 12')
    stations = read_spacecraft(path, ["A"])["A"].stations
    assert stations == ((1, 2, 0, 7.5), (3, 4, 0, 0), (5, 6, 0, 12))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,lat,lon\nX,99,0", "line 2: the latitude"),
        ("name,lat,lon,mask\nX,9,0,95", "line 2: the least elevation of X in row 2 is 95"),
        ("name,lat,lon,mask (rad)\nX,9,0,0.1", "line 1: .* says 'rad'"),
        ("name,lat,lon,mask,min elevation\nX,9,0,5,6", "line 1: two columns"),
    ],
)
def test_a_fault_in_a_list_of_stations_names_that_list(write, table, message):
    write("s.csv", table)
    with pytest.raises(InputError, match=rf"s\.csv, {message}"):
        read_spacecraft(write("c.toml", f'stations = "s.csv"\n{DOWNLINK}'), ["A"])


def test_two_sources_of_slews_are_refused(build):
    with pytest.raises(InputError, match="--slew-rate both give"):
        build("[slew]", slew_rate=2)


def test_the_rules_keep_the_reserve_through_the_shadow_and_the_physics_if_asked(build, write):
    settings, late = (
        "[battery]\nimage_wh = 43\nsolar_w = 80\ninitial_percent = 100\n",
        {"Lisbon": 44},
    )
    instance = build(settings, hours=1.5)
    assert not instance.obeys(late, instance.known)
    assert physics_oracle(instance, write("c.toml", settings))(late)
    assert not physics_oracle(instance, write("c.toml", f"{settings}reserve_always = true"))(late)


def random_settings(chance):
    pick = chance.uniform
    stations = "".join(
        f"[[stations]]\nlatitude = {north}\nlongitude = 15\nmin_elevation_deg = {pick(0, 20)}\n"
        for north in chance.sample([78, 65, 20, -72], chance.randrange(4))
    )
    return f"""
        [slew]
        max_rate_deg_s = {pick(0.5, 3)}
        settle_s = {pick(0, 5)}
        image_s = {chance.choice([0, pick(1, 9)])}
        frame = "{chance.choice(["orbit", "inertial"])}"
        [battery]
        initial_percent = {pick(95, 100)}
        reserve_always = true
        idle_w = {pick(5, 35)}
        image_wh = {pick(0, 5)}
        image_w = {pick(0, 600)}
        slew_w = {chance.choice([0, pick(50, 300)])}
        [memory]
        capacity_gb = {pick(20, 50)}
        image_gb_per_s = {pick(0, 0.2)}
        downlink_gb_per_hour = {pick(40, 200) if stations else pick(0, 30)}
        {stations}
    """


def random_targets(chance, has_durations):
    rows = (
        f"T{n},{chance.uniform(-80, 80):.2f},{chance.uniform(-180, 180):.2f},"
        f"{chance.randrange(5000)},{chance.choice(['', 4, 15, 30]) if has_durations else ''}\n"
        for n in range(900)
    )
    return "name,lat,lon,altitude,d (s)\n" + "".join(rows)


def test_the_rules_agree_with_the_physics_on_random_schedules(build, write, twins, tmp_path):
    verdicts = Counter()
    for seed in range(12):
        chance = random.Random(seed)
        settings, fleet = random_settings(chance), twins if seed % 4 == 3 else {}
        if fleet:
            settings += "[satellites.TWIN]\nslew.image_s = 3\nbattery.image_w = 77"
        targets = write("t.csv", random_targets(chance, has_durations=seed % 3))
        options = {"hours": 2.5, "slot": chance.choice([2.5, 7, 10, 30]), "max_off_nadir": 40}
        instance = build(settings, targets=targets, duration="d", **options, **fleet)
        oracle, table, schedule = physics_oracle(instance, tmp_path / "c.toml"), instance.table, {}
        # A schedule that grows until nothing fits stays close to the limits.
        for _ in range(150):
            trial = schedule | dict(table.decode([chance.randrange(len(table))]))
            limit = oracle.broken_limit(trial)
            broken = instance.broken(instance.schedule(trial), instance.sure)
            assert broken or limit is None, (seed, trial)
            assert (limit == "slew") == any(not isinstance(rule, Store) for rule in broken)
            verdicts[limit or ("lost to rounding" if broken else "accepted")] += 1
            schedule = schedule if broken else trial
    assert min(verdicts[kind] for kind in ("accepted", "slew", "battery", "memory")) > 50
    assert verdicts["lost to rounding"] < verdicts.total() / 100


@pytest.mark.parametrize("slot", [7, 60, 600])
def test_a_store_never_holds_more_than_the_battery(build, tmp_path, slot):
    options = {"start": "2026-05-31T11:04", "hours": 6, "slot": slot, "max_off_nadir": None}
    instance = build("[battery]\nsolar_w = 400", **options)
    (flight,), (store,) = physics_oracle(instance, tmp_path / "c.toml").flights, instance.known
    levels = store.supply(instance).levels(dict.fromkeys(range(1, instance.horizon + 1), Decimal()))
    spare = [
        flight.charge_after(135, 0, (at - 1) * slot) - 105 - float(level) for at, level, _ in levels
    ]
    assert -1e-9 < min(spare) < 0.01 and max(spare) < 0.1
