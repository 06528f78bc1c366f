import random

import numpy as np
import pytest

import eosdsl
from eosdsl.errors import InputError
from eosdsl.missions.importing import import_instance
from eosdsl.missions.physics import physics_oracle
from eosdsl.missions.spacecraft import SlewLimits, Spacecraft, read_spacecraft
from eosdsl.model.angles import UNITS_PER_DEGREE
from support import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::eosdsl.errors.EosdslWarning")

DEFAULTS = EXAMPLES / "spacecraft.toml"
SPREAD = {"Edinburgh": 10, "London": 20, "Bordeaux": 30, "Madrid": 40}


def build(source=EXAMPLES / "pleiades.tle", **options):
    options = {"start": "2026-05-31T11:11", "hours": 0.25, "max_off_nadir": 30} | options
    return import_instance(source, targets=EXAMPLES / "cities.csv", **options)


def test_the_example_file_states_the_defaults():
    assert read_spacecraft(DEFAULTS, ["A"]) == {"A": Spacecraft()}


def test_a_slew_speeds_up_coasts_and_slows_down():
    slew = SlewLimits(max_rate_deg_s=2, max_acceleration_deg_s2=0.5, settle_s=3, image_s=1)
    assert slew.agility(after_instant=True).seconds(np.array([0, 2, 8, 20])).tolist() == [
        4,
        8,
        12,
        18,
    ]


def test_pairs_are_judged_by_the_whole_angle_between_them():
    instance = build(pitch=True)
    oracle, table, verdicts = physics_oracle(instance, DEFAULTS), instance.table, set()
    for first, second in np.random.default_rng(0).integers(len(table), size=(300, 2)):
        needed = (
            SlewLimits()
            .agility(after_instant=True)
            .seconds(table.pointings.between(first, second) / UNITS_PER_DEGREE)
        )
        spare = 10 * abs(table.slot[first] - table.slot[second]) - needed
        if table.task[first] != table.task[second] and abs(spare) > 0.2:
            assert oracle(table.decode([first, second])) is bool(spare > 0)
            verdicts.add(spare > 0)
    assert len(verdicts) == 2


@pytest.mark.parametrize(
    ("settings", "limit"),
    [
        ("[slew]", None),
        ("[slew]\nmax_rate_deg_s = 0.1", "slew"),
        ("[battery]\nimage_wh = 9", None),
        ("[battery]\nimage_wh = 9\nsolar_w = 0", "battery"),
        ("[battery]\nimage_wh = 46\nsolar_w = 9000", "battery"),
        ("[memory]\ncapacity_gb = 7", None),
        ("[memory]\ncapacity_gb = 7\ndownlink_gb_per_hour = 0", "memory"),
    ],
)
def test_each_limit_can_reject(write, settings, limit):
    oracle = physics_oracle(build(), write("craft.toml", settings))
    assert oracle.broken_limit(SPREAD) == limit
    assert oracle({}) is True


def test_the_battery_charges_in_sunlight_alone(write):
    settings = "[battery]\ncapacity_wh = 1000\nsolar_w = 60\nidle_w = 0"
    (flight,) = physics_oracle(build(hours=2), write("craft.toml", settings)).flights
    # A watt-hour a minute, over an orbit of 98.7 minutes with about a third in shadow.
    assert 62 < flight.charge_after(0, 0, 98.7 * 60) < 68


def test_dropping_an_image_never_spoils_a_schedule(write):
    instance, chance = build(), random.Random(0)
    oracle = physics_oracle(instance, write("craft.toml", "[battery]\nimage_wh = 5"))
    for _ in range(15):
        schedule = {}
        for task in chance.sample(instance.tasks, len(instance.tasks)):
            trial = schedule | {task.name: chance.choice(list(task.window))}
            schedule = trial if oracle(trial) else schedule
        assert 2 < len(schedule) < len(instance.tasks)
        assert all(oracle({n: s for n, s in schedule.items() if n != gone}) for gone in schedule)


def test_each_satellite_flies_its_own_part_with_its_own_limits(write):
    name, *lines = (EXAMPLES / "pleiades.tle").read_text().splitlines(keepends=True)
    instance = build(write("two.tle", "".join([name, *lines, "TWIN\n", *lines])), satellite="*")
    oracle = physics_oracle(instance, write("c.toml", "[satellites.twin.memory]\ncapacity_gb = 2"))
    assert oracle({"London": ("PLEIADES 1A", 20), "Paris": ("TWIN", 20)})
    assert oracle({task: ("PLEIADES 1A", slot) for task, slot in SPREAD.items()})
    assert not oracle({task: ("TWIN", slot) for task, slot in SPREAD.items()})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("[slew]\nsetle_s = 1", r"line 2: 'setle_s' in \[slew\] is unknown. Did you mean settle_s"),
        ("[batery]", "Did you mean battery"),
        ("settle_s = 1", r"Put it under \[slew\]"),
        ("[satellites.SPOT.slew]", "'SPOT' in .* is unknown"),
        ("slew = 3", "not a table"),
        ("[slew]\nmax_rate_deg_s = 0", "line 2: max_rate_deg_s is 0"),
        ("[slew]\nsettle_s = nan", "settle_s is nan"),
        ("[slew]\nsettle_s = true", "settle_s is True"),
        ("[battery]\nreserve_percent = 120", "up to 100"),
        ("[slew]\nsettle_s = 1,5", "line 2: this is not valid TOML"),
    ],
)
def test_a_bad_file_names_the_cause(write, settings, message):
    with pytest.raises(InputError, match=message):
        physics_oracle(build(), write("craft.toml", settings))


def test_several_threads_get_the_answers_of_one():
    instance = build()
    oracle = physics_oracle(instance, DEFAULTS)
    several = eosdsl.learn(instance, oracle, "greedy", oracle_jobs=8)
    assert all(oracle(schedule) == accepted for schedule, accepted in several.answers)
    assert several.schedule == eosdsl.learn(instance, oracle, "greedy").schedule


def test_an_instance_without_an_orbit_is_refused():
    with pytest.raises(InputError, match="no orbit"):
        physics_oracle(eosdsl.load(EXAMPLES / "three_targets.eos"), DEFAULTS)
