"""Refusals, quotas with durations and qualified separations mean what the manual says."""

import math
from dataclasses import replace
from itertools import combinations, permutations
from random import Random

import numpy as np
import pytest

from eosdsl import Quota, parse, slew, solve
from eosdsl.model.agility import FRAMES, Agility
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.rules import Layout, Refusal, satellite_of, slot_of
from mission_cases import ORBIT, START
from support import every_schedule
from template_cases import bare_mission, new_rule


def stored_direction(instance, name, place):
    seen = instance.access(name, place)
    share = (slot_of(place) - seen.window.first) / max(seen.window.last - seen.window.first, 1)
    first, last = (math.tan(math.radians(pitch)) for pitch in seen.pitch)
    vector = np.array([first + (last - first) * share, math.tan(math.radians(seen.angle)), 1])
    return vector / np.linalg.norm(vector)


def slewed_degrees(instance, frame, pair):
    """From the time of a very slow slew, which needs none to speed up."""
    layout = Layout(instance, pair)
    (lane,) = layout.lanes(())
    earlier, later = sorted([0, 1], key=lambda n: (lane[n][0], layout.end_of(lane[n][1])))
    slews = layout.slews(lane, Agility(1e-3, 1e12, 0, frame))
    return int(slews.milliseconds(earlier, later)) / 1e6


def degrees(instance, measure, pair):
    if measure in FRAMES:
        return round(slewed_degrees(instance, measure, pair), 2)
    one, other = (instance.access(*item) for item in pair.items())
    if measure == "roll" or one.pitch is None:
        return abs(one.angle - other.angle)
    a, b = (stored_direction(instance, *item) for item in pair.items())
    return round(math.degrees(math.acos(min(a @ b, 1))), 2)


def breaks(instance, rule, schedule):
    here = {
        name: place
        for name, place in schedule.items()
        if not rule.satellites or satellite_of(place) in rule.satellites
    }
    if isinstance(rule, Refusal):
        return rule.task in here
    start = {name: slot_of(place) for name, place in here.items()}
    duration = {name: instance.task(name).duration for name in here}

    def share_a_satellite(names):
        return len({satellite_of(here[name]) for name in names}) == 1

    if isinstance(rule, Quota):
        inside = [name for name in here if rule.slots.low <= start[name] <= rule.slots.high]
        return any(
            all(duration[name] >= least for name, least in zip(names, rule.lasting, strict=False))
            for names in filter(share_a_satellite, permutations(inside, rule.limit + 1))
        )
    return any(
        set(rule.task_names()) <= {a, b}
        and start[b] < start[a] + duration[a] + rule.gap
        and start[a] < start[b] + duration[b] + rule.gap
        and all(rule.during is None or start[name] in rule.during for name in (a, b))
        and all(
            degrees(instance, measure, {a: here[a], b: here[b]}) >= least
            for measure, least in rule.angles
        )
        for a, b in filter(share_a_satellite, combinations(here, 2))
    )


@pytest.mark.parametrize("seed", range(24))
def test_breach_is_the_definition_and_blames_enough(seed):
    instance, draw = bare_mission(seed, tasks=4), Random(seed)
    possible = [one for one in every_schedule(instance) if instance.obeys(one, instance.implied)]
    rules = [new_rule(draw, instance) for _ in range(8)]
    for schedule in draw.sample(possible, min(len(possible), 30)):
        broken = instance.broken(schedule, rules)
        assert set(broken) == {rule for rule in rules if breaks(instance, rule, schedule)}
        assert all(breaks(instance, rule, schedule.only(names)) for rule, names in broken.items())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("frame", FRAMES)
def test_an_exact_angle_is_the_one_that_a_slew_turns(seed, frame):
    instance = bare_mission(seed, tasks=4, horizon=12)
    table, rule = instance.table, slew(0.9, 0.5, 1, frame=frame)
    for this, that in permutations(range(len(table)), 2):
        free = float(table.clearance(this, np.array(that)) * int(instance.slot_seconds))
        if table.lane[this] != table.lane[that] or table.task[this] == table.task[that] or free < 0:
            continue
        angle = table.angles(frame).between(this, that) / UNITS_PER_DEGREE
        least, most = (rule.agility.seconds(max(angle + error, 0)) for error in (-0.006, 0.006))
        if not least <= free <= most:
            assert instance.obeys(table.decode([this, that]), [rule]) == (most < free)


def test_short_images_are_not_blamed_for_a_quota_of_long_ones():
    instance = parse("""horizon 20 task A duration 4 window 1 task B duration 1 window 6
        task C duration 2 window 8 known { quota(1, 1..9) lasting 2, 3 }""")
    broken = instance.broken({"A": 1, "B": 6, "C": 8}, instance.known)
    assert list(broken.values()) == [("A", "C")]


def test_an_exact_angle_needs_no_geometry_on_other_satellites():
    orbit = f'orbit "{ORBIT[0]}", "{ORBIT[1]}"'
    instance = parse(f"""horizon 9 start {START} slot 10
        satellite X {orbit} satellite Y satellite Z {orbit}
        task A at 48, 0 window 1 on X  task B at 48, 9 window 2 on X
        task C window 1 on Y  task D window 1 on Z
        known {{ sep(*, *, 3) from angle 1 as orbit on X }}""")
    assert solve(instance).value == 3 == solve(replace(instance, known=())).value - 1
