"""What `check` says under quotas, refusals and angles within a tolerance."""

import json
from dataclasses import replace
from itertools import combinations, combinations_with_replacement, product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosdsl import ANY, EosdslWarning, Model, import_instance, parse, quota, sep, slew, span
from eosdsl.model.angles import to_units
from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.checks.misfits import misfits
from eosdsl.model.pointing import MEASURES
from eosdsl.model.rules import Layout
from mission_cases import random_rule
from support import EXAMPLES, every_schedule, run
from template_cases import bare_mission, new_rule

EQUAL = "horizon 20 " + " ".join(f"task {n} uses m 1 window 1..20 angle 0" for n in "ABC")
UNEQUAL = """horizon 20 task A duration 1 uses m 1 uses n 2 window 1..20
    task B duration 2 uses m 3 uses n 1 window 1..20"""
FLEET = """horizon 9 satellite X design P satellite Y design P
    task A uses m 1 window 1..9 on X window 1..9 on Y using m 2
    task B uses m 1 window 1..9 on X window 1..9 on Y using m 2 task C uses m 1 window 1 on X"""
NO_FIT = "fits no template"


@pytest.mark.parametrize(
    ("tasks", "language", "hidden", "warning"),
    [
        (EQUAL, None, "quota(0, 3..9) quota(2, 1..30) forbid(A) cap(2, 5) sep(A, B, 2)", None),
        (EQUAL, None, "store(m, 2) from 0 gains 0.2 in 1..20 budget(m, 2)", None),
        (EQUAL, None, "sep(*, *, 3) in 4..9  sep(A, *, 2) from angle 5 as roll", None),
        (EQUAL, None, "sep(A, B, 3) in 4..9", NO_FIT),
        (EQUAL, None, "lag(A, B, 2)", NO_FIT),
        (EQUAL, None, "forbid(A at 1)", NO_FIT),
        (EQUAL, "quota(*, *)", "quota(1, 3..9) cap(2, 4) sep(*, *, 2)", None),
        (EQUAL, "quota(*, *)", "quota(0, 3..9)", NO_FIT),
        (EQUAL, "quota(*, *)", "forbid(A)", NO_FIT),
        (EQUAL, "quota(*, *)", "store(m, 2) from 1 gains 0.2 in 1..20", None),
        (EQUAL, "quota(*, *)", "store(m, 2) from 0 gains 0.2 in 1..20", NO_FIT),
        (EQUAL, "quota(*, *)", "store(m, 2) gains -0.3 in 5..9 gains 1 in 10..20", NO_FIT),
        (EQUAL, "quota(*, *)", "budget(m, 0.5)", NO_FIT),
        (EQUAL, "quota(1..2, 3..10)", "quota(2, 3..10) quota(1, 5)", None),
        (EQUAL, "quota(1..2, 3..10)", "quota(2, 3..11)", NO_FIT),
        (EQUAL, "quota(1..2, 3..10)", "quota(3, 3..10)", NO_FIT),
        (EQUAL, "quota(1..2, 3..10)", "cap(1, 2)", NO_FIT),
        (EQUAL, "quota(1..2, 3..10)", "store(m, 2)", NO_FIT),
        (EQUAL, "quota(1..2, 1..20)", "store(m, 2) cap(1, 2) quota(1, 9..99)", None),
        (EQUAL, "forbid(A)", "forbid(A)", None),
        (EQUAL, "forbid(A)", "forbid(B)", NO_FIT),
        (EQUAL, "forbid(*, *)", "forbid(A at 1) lag(A, B, 2) sep(A, B, 3) in 4..9", None),
        (UNEQUAL, None, "store(m, 3) quota(1, 1..9) lasting 2, 1", None),
        (UNEQUAL, None, "store(n, 2)", NO_FIT),
        (UNEQUAL, "quota(*, *)", "sep(*, *, 2)", NO_FIT),
        (FLEET, None, "cap(1, 2) on X quota(0, 3) on Y store(m, 3) forbid(C) on X", None),
        (FLEET, None, "forbid(A) on X forbid(A) on Y", None),
        (FLEET, None, "forbid(A) on X", "not on Y"),
        (FLEET, None, "sep(A, B, 2) on X", "not on Y"),
        (FLEET, "forbid(*, *)", "forbid(A) on X sep(A, B, 2) on X", None),
        (FLEET, "quota(*, *) on X", "quota(1, 2..5) on X", None),
        (FLEET, "quota(*, *) on X", "quota(1, 2..5)", NO_FIT),
    ],
)
def test_misfits(tasks, language, hidden, warning):
    block = "" if language is None else f"language {{ {language} }}"
    found = misfits(parse(f"{tasks} {block} hidden {{ {hidden} }}"))
    assert [warning in text for text in found] == ([True] if warning else [])


def is_a_set_of_quotas(instance, least):
    """Whether each rejected schedule breaks a quota that no accepted one breaks."""
    possible = [one for one in every_schedule(instance) if instance.obeys(one, instance.implied)]
    accepted = [one for one in possible if instance.obeys(one, instance.hidden)]

    def quotas(schedule):
        for first, last in combinations_with_replacement(sorted(schedule.values()), 2):
            inside = [name for name, slot in schedule.items() if first <= slot <= last]
            lasting = [instance.task(name).duration for name in inside]
            if len(inside) > least:
                yield quota(len(inside) - 1, span(first, last), lasting=lasting)

    return all(
        any(all(instance.obeys(one, [rule]) for one in accepted) for rule in quotas(schedule))
        for schedule in set(possible) - set(accepted)
    )


def test_a_store_that_fits_is_a_set_of_quotas():
    fitting = 0
    for draw in map(Random, range(60)):
        model, least = Model(7), draw.randint(0, 1)
        for name in "ABC":
            duration = draw.randint(0, 1)
            uses = {"battery": draw.choice([0.4 + duration / 2] * 5 + [1.2])}
            model.task(name, window=draw.sample(range(1, 8), 3), duration=duration, uses=uses)
        model.language(quota(span(least, ANY), ANY))
        model.hidden(random_rule(draw, model.build(), "store", "battery", awkward=False))
        if not misfits(instance := model.build()):
            fitting += 1
            assert is_a_set_of_quotas(instance, least)
    assert 15 < fitting < 50


@pytest.fixture(scope="module")
def imported():
    options = {"start": "2026-05-31T11:05:00Z", "hours": 0.3, "priority": "priority", "pitch": True}
    with pytest.warns(EosdslWarning, match="never visible"):
        return import_instance(
            EXAMPLES / "pleiades.tle", targets=EXAMPLES / "cities.csv", **options
        )


ORBIT_SLEW, INERTIAL_SLEW = (slew(1.5, 0.4, 2, frame=frame) for frame in ("orbit", "inertial"))


@pytest.mark.parametrize(
    ("within", "measures", "hidden", "fits"),
    [
        (0.2, MEASURES, [ORBIT_SLEW], True),
        (0.2, MEASURES, [INERTIAL_SLEW, sep(ANY, ANY, 2)], True),
        (0.2, MEASURES, [slew(3, 1, from_nadir=True)], True),
        (0.2, MEASURES, [slew(0.05, 1, from_nadir=True)], False),
        (0.2, MEASURES, [ORBIT_SLEW, sep(ANY, ANY, 9, from_angle={"roll": 15})], False),
        (0.2, ["roll"], [ORBIT_SLEW], False),
        (0.2, ["pitch"], [ORBIT_SLEW], True),
        (0.2, ["orbit"], [INERTIAL_SLEW], False),
        (9, ["orbit"], [INERTIAL_SLEW], True),
        (0, ["orbit"], [sep(ANY, ANY, 3, from_angle={"orbit": 15})], True),
        (0, ["roll"], [sep(ANY, ANY, 3, from_angle=15)], False),
    ],
)
def test_slews_on_a_real_pass(imported, within, measures, hidden, fits):
    template = sep(ANY, ANY, ANY, by_angle=True, within=within, measures=measures)
    assert (misfits(replace(imported, language=[template], hidden=hidden)) == []) == fits


@pytest.mark.parametrize("seed", range(40))
def test_separations_fit_just_when_some_measure_explains_every_pair(seed):
    instance, draw = bare_mission(seed, tasks=4, horizon=6), Random(seed)
    within, measures = draw.choice([0, 1, 4]), draw.sample(MEASURES, draw.randint(1, 2))
    hidden = [new_rule(draw, instance, ["qualified"]) for _ in range(draw.randint(1, 2))]
    known = [new_rule(draw, instance) for _ in range(draw.randint(0, 2))]
    template = sep(ANY, ANY, ANY, by_angle=True, within=within, measures=measures)
    instance = replace(instance, known=known, language=[template], hidden=hidden)
    table = instance.table

    def explains(measure, lane):
        seen = {True: [], False: []}
        for pair in combinations(table.on_lane(lane).tolist(), 2):
            if len(schedule := table.decode(pair)) == 2 and instance.obeys(schedule, instance.sure):
                gap = Layout(instance, schedule).clearance(*schedule)
                angle = table.angles(measure).between(*pair)
                seen[instance.obeys(schedule, hidden)].append((gap, angle))
        margin = 2 * to_units(template.within)
        pairs = product(seen[True], seen[False])
        return not any(yes[0] <= no[0] and yes[1] >= no[1] + margin for yes, no in pairs)

    fits = all(any(explains(one, lane) for one in measures) for lane in table.lanes_named(()))
    assert (misfits(instance) == []) == fits


def spans(least):
    return st.builds(
        lambda low, more: span(low, ANY if more == 4 else low + more),
        st.integers(least, 7),
        st.integers(0, 4),
    )


@given(st.lists(st.builds(quota, spans(0), spans(1)), max_size=6))
def test_the_basis_of_quotas_equals_a_listing(templates):
    instance = replace(parse(EQUAL.replace("20", "6")), language=templates)
    listed = {
        (limit, stretch)
        for one in templates
        for limit in one.limits.up_to(3)
        for stretch in combinations_with_replacement(one.slots.up_to(6), 2)
    }
    assert basis_size(instance) == len(listed)


def test_a_design_shares_its_refusals_but_not_its_quotas():
    sizes = {"forbid(*) forbid(A)": 3, "forbid(A)": 1, "quota(1, 1..2)": 6, "forbid(*, *)": None}
    for language, size in sizes.items():
        assert basis_size(parse(f"{FLEET} language {{ {language} }}")) == size


def test_the_command_gives_the_language_that_is_assumed(tmp_path):
    (path := tmp_path / "plan.eos").write_text(f"{EQUAL} hidden {{ quota(0, 3..9) forbid(A) }}")
    found = json.loads(run("check", path, "--json").stdout)
    assert found["language"] == ["sep(*, *, *)", "quota(0..*, *)", "forbid(*)"]
    assert (found["states_language"], found["warnings"]) == (False, [])
    assert found["basis"] == 3 * 20 + 4 * 210 + 3
