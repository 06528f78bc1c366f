"""Learning with durations, worths, groups, lags, quotas, slews and stores as known rules."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eosdsl
from certified_runs import causes, check_run
from eosdsl import ANY, InputError, Model, access, cap, parse, sep, span
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.proofs.implication import implies
from eosdsl.model.rules import Cap
from mission_cases import ORBIT, missions
from support import BACKENDS, brute_force, every_schedule

LEARNABLE = ("sep", "sep", "wild_sep", "cap")
BY_ANGLE = sep(ANY, ANY, ANY, by_angle=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("proofs")


def crowded(seed, tasks=5, horizon=12, slots=3, by_angle=False, draws=False):
    """One satellite with more requests than it can take, and every kind of known rule."""
    rng = random.Random(seed)
    model = Model(horizon, start="2026-05-31T11:14:00Z", slot_seconds=10)
    model.satellite("S", orbit=ORBIT)
    names = [f"T{number}" for number in range(tasks)]
    for name in names:
        first = rng.randint(1, horizon - slots + 1)
        cut = first + rng.randint(1, slots - 1)
        windows = span(first, cut - 1), span(cut, first + slots - 1)
        model.task(
            name,
            rng.randint(1, 5),
            accesses=[
                access(one, worth=rng.choice([None, 2, 6]), angle=rng.randint(-20, 20))
                for one in windows
            ],
            location=(rng.uniform(46, 48), rng.uniform(-1, 1)),
            uses={"battery": rng.choice([1, 2])},
            duration=rng.choice([0, 1, 1, 2, 3]),
        )
    gains = [(0.2, span(1, horizon // 2))]
    model.known(eosdsl.store("battery", tasks, gains=gains), eosdsl.quota(1, span(4, 5)))
    if draws or seed % 2:
        model.known(eosdsl.slew(4, 4, uses={"battery": 0.3} if draws else None))
    for _ in range(tasks // 5):
        pair = rng.sample(names, 2)
        model.known(eosdsl.together(*pair), eosdsl.lag(*pair, span(0, horizon)))
    model.hidden(cap(rng.randint(1, 3), rng.randint(2, 7)))
    if by_angle:
        model.language(BY_ANGLE, cap(ANY, ANY))
        model.hidden(*(sep(ANY, ANY, gap, from_angle=rng.randint(0, 15) * gap) for gap in (1, 2)))
    else:
        model.hidden(*(sep(*rng.sample(names, 2), rng.randint(1, 3)) for _ in names))
    return model.build()


@pytest.mark.parametrize("backend", BACKENDS)
@settings(max_examples=25)
@given(instance=missions(hidden=LEARNABLE))
def test_every_known_rule(instance, backend, folder):
    check_run(instance, folder, backend)


@pytest.mark.parametrize("by_angle", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_crowded_passes(seed, by_angle, folder):
    check_run(crowded(seed, by_angle=by_angle), folder)


@pytest.mark.parametrize("seed", range(4))
def test_far_pairs_of_long_images_are_not_forgotten(seed, folder, monkeypatch):
    monkeypatch.setattr("eosdsl.learning.certified.inference.language._neighbours", lambda _: 1)
    check_run(crowded(seed), folder)


@pytest.mark.parametrize("seed", range(4))
def test_slews_that_draw_on_a_store(seed):
    instance = crowded(seed, draws=True)
    optimum, result = brute_force(instance), eosdsl.learn(instance)
    assert all(instance.obeys(one.schedule, instance.prohibitions) for one in result.answers)
    assert instance.obeys(result.schedule, (*instance.sure, *instance.hidden))
    assert result.value == optimum <= result.bound


def test_twenty_requests_are_proven():
    instance = crowded(1, tasks=20, horizon=50, slots=8)
    result = eosdsl.learn(instance)
    assert (result.status, result.value) == ("optimal", eosdsl.solve(instance).value)


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), data=st.data())
def test_the_learner_and_the_checker_agree_on_candidates(seed, data):
    instance = crowded(seed, tasks=4)
    instance = replace(instance, language=(BY_ANGLE, *instance.language))
    apart = [s for s in every_schedule(instance) if instance.obeys(s, instance.implied)]
    schedule, language = data.draw(st.sampled_from(apart[::-1])), Language(instance)
    candidates = language.candidates(instance.table.encode(schedule))
    ours = list(map(language.rule, candidates.unknowns.tolist(), candidates.levels.tolist()))
    theirs = causes(instance, schedule, [])
    assert len(instance.broken(schedule, {*ours, *theirs})) == len({*ours, *theirs})
    assert all(any(implies(instance, cause, rule) for rule in ours) for cause in theirs)


def test_a_cap_of_one_keeps_starts_apart_and_not_ends(folder):
    # A then B is refused for their starts alone. B then A leaves no gap at all, and passes.
    instance = parse("""horizon 12
        task A duration 1 window 1 worth 5 window 8 worth 3
        task B duration 5 window 3
        hidden { cap(1, 4) }""")
    assert check_run(instance, folder).schedule == {"A": 1}
    assert not implies(instance, Cap(1, 4), sep("A", "B", 1))
    assert implies(instance, Cap(1, 7), sep("A", "B", 2))
    richer = replace(instance, tasks=(instance.tasks[0], replace(instance.tasks[1], priority=4)))
    assert check_run(richer, folder).schedule == {"B": 3, "A": 8}


@pytest.mark.parametrize("method", ["certified", "greedy"])
def test_half_of_a_pair_is_never_the_result(method):
    instance = parse("""horizon 9
        task Left priority 9 window 1  task Right priority 9 window 2
        task Fore priority 2 window 4..5  task Aft priority 2 window 5..8  task Alone window 9
        known { together(Left, Right) together(Fore, Aft) lag(Fore, Aft, 3..3) }
        hidden { sep(Left, Right, 2) }""")
    for budget in range(8):
        result = eosdsl.learn(instance, method=method, max_queries=budget)
        assert instance.obeys(result.schedule, instance.sure)
    assert set(eosdsl.learn(instance, method=method).schedule) == {"Fore", "Aft", "Alone"}


@pytest.mark.parametrize("method", ["certified", "greedy", "lo"])
def test_a_task_moves_to_where_it_earns_more(method):
    instance = parse("horizon 9 task A window 1..4 worth 1 window 5..9 worth 7 hidden { }")
    assert eosdsl.learn(instance, method=method).value == 7


def test_with_every_task_scheduled_the_rules_are_still_audited():
    instance = parse("""horizon 9
        task A window 2..4 worth 5 window 9 worth 1  task B priority 9 window 1
        hidden { sep(A, B, 4) }""")
    plain, audited = (eosdsl.learn(instance, audit=audit) for audit in (0, 3))
    assert (plain.value, audited.value) == (10, 10)
    assert plain.queries.total < audited.queries.total


def test_a_large_instance_opens_with_whole_groups_and_no_overlap():
    model = Model(30_000)
    for number in range(40):
        window = span(number * 700 + 1, number * 700 + 800)
        model.task(f"T{number}", window=window, duration=300 + number)
    model.known(*(eosdsl.together(f"T{n}", f"T{n + 1}") for n in range(0, 40, 2)))
    model.hidden(sep(ANY, ANY, 20))
    result = eosdsl.learn(instance := model.build(), max_queries=5)
    assert all(instance.obeys(one.schedule, instance.sure) for one in result.answers)
    assert result.value == 40


@pytest.mark.parametrize("method", ["greedy", "lo", "fao", "pg"])
@settings(max_examples=25)
@given(instance=missions(hidden=LEARNABLE), instants=st.booleans())
def test_other_methods_refuse_or_keep_to_the_rules(instance, instants, method):
    if instants:
        instance = replace(instance, tasks=[replace(one, duration=0) for one in instance.tasks])
    try:
        result = eosdsl.learn(instance, method=method, backend="scip", cutoff=3)
    except InputError as refusal:
        result = None
        complaint = str(refusal)
    if result is None:
        assert f"{method} is one of the paper's methods" in complaint
        return
    assert all(instance.obeys(one.schedule, instance.prohibitions) for one in result.answers)
    assert instance.obeys(result.schedule, (*instance.sure, *instance.hidden))


@pytest.mark.parametrize(
    ("methods", "text", "named"),
    [
        (("lo", "fao", "pg"), "task C duration 2 window 1", "a duration on task C"),
        (("lo", "fao", "pg"), "known { together(A, B) }", r"together\(A, B\)"),
        (("pg",), "task C window 1 worth 3", "a worth on a window of task C"),
    ],
)
def test_the_papers_methods_name_what_they_refuse(methods, text, named):
    instance = parse(f"horizon 5 task A window 1..5 task B window 1..5 {text} hidden {{ }}")
    for method in methods:
        with pytest.raises(InputError, match=f"{method} is one of .* has {named}"):
            eosdsl.learn(instance, method=method)


def test_the_papers_methods_refuse_slews_that_draw():
    instance = crowded(0, tasks=4, draws=True)
    instance = replace(instance, tasks=[replace(one, duration=0) for one in instance.tasks])
    with pytest.raises(InputError, match="a slew that uses the store of battery"):
        eosdsl.learn(instance, method="lo")


@pytest.mark.parametrize("last", [20, 30, 300])
def test_greedy_finds_the_few_places_that_a_lag_leaves_a_pair(last):
    instance = parse(f"""horizon 400 task A window 1..{last} task B window {last + 1}..{last + 10}
        known {{ together(A, B) lag(A, B, 3..9) }} hidden {{}}""")
    assert eosdsl.learn(instance, method="greedy").value == 2


def test_an_oracle_that_rejects_half_a_pair_gets_no_false_proof():
    instance = parse("""horizon 11
        task A priority 7 window 5  task B priority 2 window 5..8 window 10 worth 0.5
        task C priority 2 window 4..7  task D window 1..4 window 9 worth 6
        known { quota(0, 1..4) lag(A, B, 3..*) lag(B, C, 0..*) together(B, D) }
        language { sep(*, *, *) cap(*, *) }
        hidden { sep(B, C, 2) sep(B, D, 4) sep(C, D, 1) cap(3, 2) }""")
    for seed in range(4):
        rules = (*instance.hidden, *instance.requirements)
        result = eosdsl.learn(instance, lambda s, rules=rules: instance.obeys(s, rules), seed=seed)
        assert (result.status, result.value) == ("optimal", brute_force(instance))
