"""Stores, blackouts, refused tasks and noisy angles behind the oracle, against brute force."""

import math
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

import eosdsl
from eosdsl import ANY, forbid, quota, sep, span, store
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.certified.inference.version_space import VersionSpace
from eosdsl.model.pointing import angles_of
from eosdsl.model.schedule import satellite_of, slot_of
from eosdsl.oracles.answer import Answer
from mission_cases import ORBIT
from support import every_schedule

MEASURES = ("roll", "orbit", "inertial")
LIMITS = (quota(span(0, ANY), ANY), forbid(ANY))
TOLERANCE = 1.5  # so wide that it decides many answers


def world(seed):
    """An instance in the imported language, and an oracle that fits it."""
    random = Random(seed)
    horizon, durations = random.randint(4, 9), random.choice([[0], [0], [1], [0, 1, 2]])
    model = eosdsl.Model(horizon, start="2026-05-31T11:13:30Z", slot_seconds=10)
    names = random.choice([["A"], ["A"], ["A", "B"]])
    design = random.choice([None, "twin"])
    lanes = [model.satellite(name, design=design, orbit=ORBIT) for name in names]
    for number in range(random.randint(3, 6 - len(names) + 1)):
        slots, duration = (
            random.sample(range(1, horizon + 1), random.randint(1, 3)),
            random.choice(durations),
        )
        on = random.choice(lanes) if lanes[1:] else None
        model.task(
            f"T{number}",
            random.randint(1, 9),
            accesses=[eosdsl.access(slots, on=on, angle=random.randint(-6, 6))],
            duration=duration,
            location=(49 + random.uniform(-1, 1), random.uniform(-0.7, 0.7)),
            uses={"energy": 1 + duration * 0.7},
        )
    model.language(sep(ANY, ANY, ANY, by_angle=True, within=TOLERANCE, measures=MEASURES), *LIMITS)
    instance = model.build()
    rules = [limit(random, instance) for _ in range(random.randint(0, 3))]
    replace(instance, hidden=rules)
    measure, rate, settle = (
        random.choice(MEASURES),
        random.choice([3, 6, 12]),
        random.choice([0, 0.5, 1.2]),
    )

    def oracle(schedule):
        for lane in instance.lanes:
            images = [
                (slot_of(at), name) for name, at in schedule.items() if satellite_of(at) == lane
            ]
            for a, b in combinations(range(len(images)), 2):
                angle = angles_of(instance, measure, lane, images).between(a, b) / 1e15
                angle += Random(f"{images[a]}{images[b]}{lane}").uniform(-TOLERANCE, TOLERANCE)
                gap = max(images[b][0] - images[a][0] - instance.task(images[a][1]).duration, 0)
                if gap < math.floor(settle + angle / rate):
                    return False
        return instance.obeys(schedule, rules)

    return instance, oracle


def limit(random, instance):
    first, last = sorted(random.choices(range(1, instance.horizon + 1), k=2))
    on = random.choice([(), *filter(None, instance.lanes)])
    full = random.choice([1.5, 2.5, 4])
    gains = [(random.choice([0.2, 0.5, 1]), span(first, last))]
    return random.choice(
        [
            store("energy", full, full * random.choice([0.3, 1]), gains, on=on),
            store("energy", full, full, gains, on=on),
            quota(random.randint(0, 2), span(first, last), on=on),
            forbid(random.choice(instance.tasks)),
        ]
    )


def flyable(instance, oracle):
    return [
        one
        for one in every_schedule(instance)
        if instance.obeys(one, instance.sure) and oracle(one)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_never_below_the_optimum(seed, tmp_path):
    instance, oracle = world(seed)
    allowed, journal = flyable(instance, oracle), tmp_path / "answers.db"
    optimum = max(map(instance.value, allowed))
    result = eosdsl.learn(instance, oracle, journal=journal, oracle_jobs=1 + 3 * (seed % 4 == 0))
    assert all(point.bound >= optimum for point in result.progress if point.bound is not None)
    assert all(instance.obeys(schedule, result.learned) for schedule in allowed)
    assert (result.status, result.value, result.contradictions) == ("optimal", optimum, ())
    assert len({answer.schedule for answer in result.answers}) == len(result.answers)
    eosdsl.save_certificate(result, tmp_path / "proof.json")
    assert (
        eosdsl.verify(tmp_path / "proof.json", instance=instance, journal=journal).value == optimum
    )


def row(count, language=""):
    tasks = (f"task T{n} priority {n + 1} window {2 * n + 1}..{2 * n + 5}" for n in range(count))
    return eosdsl.parse(f"horizon {2 * count + 3} {' '.join(tasks)} {language}")


@pytest.mark.parametrize(
    "hidden", ["quota(0, 5..9)", "forbid(T4)", "quota(1, 1..8)", "cap(2, 7)", "sep(T3, T4, 5)"]
)
def test_no_language_block_assumes_no_caps(hidden):
    instance = row(6, f"hidden {{ sep(*, *, 2) {hidden} }}")
    result = eosdsl.learn(instance)
    assert (result.status, result.value) == ("optimal", eosdsl.solve(instance).value)
    assert list(map(str, result.language)) == ["sep(*, *, *)", "quota(0..*, *)", "forbid(*)"]


def test_a_longer_image_proves_nothing_about_a_shorter_one():
    instance = eosdsl.parse("""horizon 30
        task L1 priority 5 duration 4 uses e 4 window 1
        task L2 priority 5 duration 4 uses e 4 window 25
        task S1 priority 3 duration 1 uses e 1 window 8
        task S2 priority 3 duration 1 uses e 1 window 12
        task S3 priority 3 duration 1 uses e 1 window 16
        language { quota(*, *) } hidden { store(e, 6) }""")
    result = eosdsl.learn(instance)
    assert (result.status, result.value) == ("optimal", 11)
    assert any(rule.lasting for rule in result.learned)


def test_quotas_are_not_shared_by_satellites_of_one_design():
    instance = eosdsl.parse("""horizon 3 satellite A design d satellite B design d
        task P priority 2 window 1 on A  task Q priority 2 window 3 on A
        task R window 1 on B  task S window 3 on B
        language { quota(*, *) } hidden { quota(1, 1..3) on A }""")
    result = eosdsl.learn(instance)
    assert (result.status, result.value) == ("optimal", 4)


def test_the_audit_tries_a_quota_with_other_tasks():
    windows = " ".join(f"task T{n} priority {9 if n < 3 else 4} window 1..6" for n in range(7))
    instance = eosdsl.parse(
        f"horizon 6 {windows} known {{ sep(*, *, 1) }} language {{ quota(*, *) }}"
    )

    def oracle(schedule):
        return sum(3 if name < "T3" else 1 for name in schedule) <= 6

    result = eosdsl.learn(instance, oracle, max_queries=60)
    assert result.value == 21
    assert result.bound >= 21
    assert result.contradictions


@pytest.mark.parametrize("seed", range(5, 8))
def test_the_audit_finds_heavy_images_that_their_worth_does_not_betray(seed):
    random = Random(seed)
    tasks = (f"task T{n} priority {random.randint(4, 6)} window {n}" for n in range(1, 19))
    instance = eosdsl.parse(f"horizon 18 {' '.join(tasks)} language {{ quota(*, *) }}")
    heavy = {"T1", "T18", *(f"T{n}" for n in random.sample(range(2, 18), 4))}
    with eosdsl.Study(instance, seed=seed) as study:
        while (schedule := study.ask()) is not None and not study.result().contradictions:
            study.tell(sum(3 if name in heavy else 1 for name in schedule) <= 11)
        assert study.result().contradictions


@pytest.mark.parametrize("seed", range(2))
def test_a_battery_that_runs_down_between_images_contradicts_the_language(seed):
    """With seed 1, a rejection that no guess explains dooms too many schedules to list."""
    random, model = Random(seed), eosdsl.Model(60)
    for number in range(20):
        priority = random.randint(1, 9)
        first = random.randint(1, 12) if number % 3 else random.randint(20, 50)
        model.task(f"T{number}", priority, span(first, first + 5))
    instance = replace(model.build(), known=[sep(ANY, ANY, 2)], language=[quota(ANY, ANY)])
    with eosdsl.Study(instance, seed=seed) as study:
        while (schedule := study.ask()) is not None and not study.result().contradictions:
            study.tell(len(schedule) + max(schedule.values()) / 6 <= 13)
        assert study.result().contradictions


def test_several_jobs_need_a_third_of_the_rounds():
    instance, rounds = row(7, "hidden { sep(*, *, 3) }"), 0
    alone, study = eosdsl.learn(instance), eosdsl.Study(instance, oracle_jobs=8)
    while questions := study.ask_all():
        rounds += 1
        for number, schedule in reversed(questions.items()):
            study.tell(instance.obeys(schedule, instance.hidden), question=number)
    assert (study.result().status, study.result().value) == ("optimal", alone.value)
    assert rounds <= alone.queries.total / 3


@pytest.mark.parametrize("seed", range(10))
def test_predictions_follow_each_answer(seed):
    instance, oracle = world(seed)
    schedules = Random(seed).choices(list(every_schedule(instance)), k=12)
    language, questions = Language(instance), list(map(instance.table.encode, schedules))
    space = VersionSpace(language)
    for schedule in schedules:
        space.add(Answer(schedule, oracle(schedule)))
        predictions = list(map(space.predict, questions))
        assert predictions == list(map(VersionSpace(language, space.answers).predict, questions))
        for one, prediction in zip(schedules, predictions, strict=True):
            assert prediction in (None, oracle(one))
