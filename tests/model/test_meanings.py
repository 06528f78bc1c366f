"""Each rule means what docs/language.md says, by a reference that goes slot by slot."""

import math
from datetime import timedelta
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec, jday
from sgp4.propagation import gstime

from eosdsl import ANY, Budget, Cap, Lag, Model, Quota, Sep, Together, parse, slew, span, store
from eosdsl.model.checks.breaches import breaches
from eosdsl.model.rules import Layout
from eosdsl.model.schedule import satellite_of, slot_of
from mission_cases import ORBIT, PROHIBITIONS, missions, schedules_of
from support import every_schedule


def window_of(instance, name, place):
    accesses = instance.task(name).accesses
    return next(
        a for a in accesses if a.satellite == satellite_of(place) and slot_of(place) in a.window
    )


def used(instance, name, place):
    amounts = dict(instance.task(name).uses) | dict(window_of(instance, name, place).uses)
    return Fraction(amounts.get("battery", 0))


def levels(instance, rule, own):
    """After each slot."""
    level = Fraction(rule.initial)
    for slot in range(1, instance.horizon + 1):
        level += sum(Fraction(gain) for gain, window in rule.gains if slot in window)
        level = min(level, Fraction(rule.full))
        level -= sum(used(instance, name, at) for name, at in own.items() if slot_of(at) == slot)
        yield level


def apart(instance, own, one, other, gap):
    s, t = slot_of(own[one]), slot_of(own[other])
    return (
        t >= s + instance.task(one).duration + gap or s >= t + instance.task(other).duration + gap
    )


def holds_on(instance, rule, own):
    starts = [slot_of(place) for place in own.values()]
    if isinstance(rule, Quota):
        return sum(rule.slots.low <= slot <= rule.slots.high for slot in starts) <= rule.limit
    if isinstance(rule, Cap):
        return all(sum(a <= s < a + rule.width for s in starts) <= rule.limit for a in starts)
    if isinstance(rule, Budget):
        return sum(used(instance, name, place) for name, place in own.items()) <= rule.limit
    if isinstance(rule, Sep):
        named = {rule.first, rule.second} - {ANY}
        pairs = (pair for pair in combinations(own, 2) if named <= set(pair))
        return all(apart(instance, own, *pair, rule.gap) for pair in pairs)
    return min(levels(instance, rule, own)) >= 0


def on_lane(schedule, lane):
    return {name: place for name, place in schedule.items() if satellite_of(place) == lane}


def holds(instance, rule, schedule):
    if isinstance(rule, Together):
        return len({name in schedule for name in rule.tasks}) == 1
    if isinstance(rule, Lag):
        if rule.first not in schedule or rule.second not in schedule:
            return True
        later = slot_of(schedule[rule.second]) - slot_of(schedule[rule.first])
        return rule.slots.low <= later <= (math.inf if rule.slots.high is None else rule.slots.high)
    lanes = rule.satellites or instance.lanes
    return all(holds_on(instance, rule, on_lane(schedule, lane)) for lane in lanes)


@settings(max_examples=120)
@given(missions(known=(*PROHIBITIONS, "together"), hidden=PROHIBITIONS))
def test_check_lists_just_the_rules_that_a_schedule_breaks(instance):
    for schedule in every_schedule(instance):
        expected = {
            (str(rule), source)
            for source in ("known", "hidden")
            for rule in getattr(instance, source)
            if not holds(instance, rule, schedule)
        }
        for lane in instance.lanes:
            own = on_lane(schedule, lane)
            if not all(apart(instance, own, *pair, 0) for pair in combinations(own, 2)):
                expected.add(("no_overlap()", "known"))
        found = breaches(instance, schedule)
        assert {(breach.rule, breach.source) for breach in found} == expected
        assert all(breach.tasks and set(breach.tasks) <= set(schedule) for breach in found)


@given(instance=missions(known=(), hidden=()), data=st.data())
def test_a_windows_worth_replaces_the_priority(instance, data):
    schedule = data.draw(schedules_of(instance))
    worths = (
        window_of(instance, name, place).worth or instance.task(name).priority
        for name, place in schedule.items()
    )
    assert instance.value(schedule) == float(sum(Fraction(str(worth)) for worth in worths))


@given(instance=missions(known=("store",), hidden=()), data=st.data())
def test_the_levels_of_a_store(instance, data):
    schedule = data.draw(schedules_of(instance))
    for rule in instance.known:
        for lane in rule.satellites or instance.lanes:
            expected = [rule.initial, *levels(instance, rule, on_lane(schedule, lane))]
            steps = list(rule.levels(Layout(instance, schedule), lane))
            assert all(after == expected[slot] for slot, _, after in steps)
            assert min(after for _, _, after in steps) == min(expected)


@pytest.mark.parametrize(
    ("rule", "slot", "is_allowed"),
    [
        ("store(m, 2) from 0 gains 1 in 1..9", 2, True),
        ("store(m, 2) from 0 gains 1 in 1..9", 1, False),
        ("store(m, 1.9) gains 5 in 1..9", 4, False),
        ("store(m, 2) gains -0.1 in 9", 1, False),
        ("store(m, 2) gains 3 in 4 gains -3 in 4", 4, True),
    ],
    ids=["gains come first", "too early", "cut before the draw", "dry later", "gains add up"],
)
def test_the_order_within_a_slot(rule, slot, is_allowed):
    instance = parse(f"horizon 9 task A uses m 2 window 1..9 known {{ {rule} }}")
    assert instance.obeys({"A": slot}, instance.known) == is_allowed


def sight(instance, task, slot, frame):
    """The line of sight and nadir, from SGP4 and the WGS 84 ellipsoid."""
    time = instance.start + timedelta(seconds=float((slot - 1) * instance.slot_seconds))
    date = jday(*time.timetuple()[:6])
    position, velocity = map(np.array, Satrec.twoline2rv(*ORBIT).sgp4(*date)[1:])
    latitude, longitude = np.radians(task.location)
    longitude += gstime(sum(date))
    squared, height = 6.69437999014e-3, task.altitude / 1000
    radius = 6378.137 / math.sqrt(1 - squared * math.sin(latitude) ** 2)
    across = (radius + height) * math.cos(latitude)
    north = (radius * (1 - squared) + height) * math.sin(latitude)
    look = np.array([across * math.cos(longitude), across * math.sin(longitude), north]) - position
    if frame == "inertial":
        return look, -position
    normal = np.cross(position, velocity - np.cross([0, 0, 7.292115e-5], position))
    axes = [axis / np.linalg.norm(axis) for axis in (position, normal, np.cross(normal, position))]
    return np.array(axes) @ look, np.array(axes) @ -position


def seconds(rule, one, other):
    angle = math.degrees(math.atan2(np.linalg.norm(np.cross(one, other)), one @ other))
    rate, acceleration = float(rule.rate), float(rule.acceleration)
    peak = min(rate, math.sqrt(angle * acceleration))
    return (angle / peak + peak / acceleration if peak else 0) + float(rule.settle)


def spare_seconds(instance, rule, own):
    """For each slew that the rule asks for."""
    images = sorted((slot_of(place), name) for name, place in own.items())
    for start, name in images if rule.from_nadir else ():
        yield (start - 1) * 10 - seconds(
            rule, *sight(instance, instance.task(name), start, rule.frame)
        )
    for (start, name), (next_start, next_name) in combinations(images, 2):
        task, next_task = instance.task(name), instance.task(next_name)
        last = sight(instance, task, start + task.duration, rule.frame)[0]
        first = sight(instance, next_task, next_start, rule.frame)[0]
        spare = (next_start - start - task.duration) * 10 - seconds(rule, last, first)
        yield spare if start < next_start else -1


@given(missions(known=("slew",), hidden=()))
def test_a_slew_needs_its_time_between_every_two_images(instance):
    for rule in instance.known:
        for schedule in every_schedule(instance):
            lanes = (on_lane(schedule, lane) for lane in rule.satellites or instance.lanes)
            least = min((s for own in lanes for s in spare_seconds(instance, rule, own)), default=1)
            if abs(least) > 0.01:
                assert instance.obeys(schedule, [rule]) == (least > 0)


@pytest.mark.parametrize("frame", ["orbit", "inertial"])
@pytest.mark.parametrize("from_nadir", [False, True])
def test_a_slew_draws_when_the_image_that_it_leads_to_starts(frame, from_nadir):
    model = Model(40, start="2026-05-31T11:12:00Z", slot_seconds=10)
    model.satellite("S", orbit=ORBIT)
    places = {"A": 8, "B": 17, "C": 30}
    for name, location in zip(places, [(52, 3), (48.9, -2.3), (41, -4)], strict=True):
        model.task(name, window=span(1, 40), location=location, duration=2, altitude=900)
    rule = slew(1.5, 0.4, 2, frame=frame, from_nadir=from_nadir, uses={"battery": 0.5})
    model.known(rule, battery := store("battery", 1000))
    instance = model.build()
    firsts, lasts = (
        [sight(instance, task, places[task.name] + later, frame) for task in instance.tasks]
        for later in (0, 2)
    )
    slews = [seconds(rule, *firsts[0]) * from_nadir]
    slews += [seconds(rule, lasts[one][0], firsts[one + 1][0]) for one in (0, 1)]
    steps = battery.levels(Layout(instance, places), None)
    drawn = {slot: before - after for slot, before, after in steps if slot in places.values()}
    assert list(map(float, drawn.values())) == pytest.approx([0.5 * s for s in slews], abs=0.002)
    assert all(amount * 2000 % 1 == 0 for amount in drawn.values()), "whole milliseconds"
