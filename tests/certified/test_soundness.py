"""Against brute force: the bound is never too low, and a certified value is the optimum."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eosdsl
from certified_runs import causes, check_run
from eosdsl import ANY, cap, sep, span
from eosdsl.learning.certified.inference.language import Language
from eosdsl.learning.proofs.implication import implies
from eosdsl.model.rules import Cap, Sep
from strategies import instances
from support import BACKENDS, brute_force, every_schedule

PLAIN = ("sep", "sep", "sep", "cap", "wild_sep")
BY_ANGLE = sep(ANY, ANY, ANY, by_angle=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("proofs")


@pytest.mark.parametrize("backend", BACKENDS)
@settings(max_examples=25)
@given(instance=instances(hidden=PLAIN), is_stated=st.booleans())
def test_separations_and_caps(instance, is_stated, backend, folder):
    language = [*instance.language] if is_stated else instance.language
    check_run(replace(instance, language=language), folder, backend)


@given(instance=instances(hidden=("angle", "angle", "cap")))
def test_separation_by_angle(instance, folder):
    check_run(replace(instance, language=(BY_ANGLE, cap(ANY, ANY))), folder)


@given(instance=instances(hidden=("angle", *PLAIN)))
def test_a_language_with_both_kinds_of_separation(instance, folder):
    check_run(replace(instance, language=(BY_ANGLE, *instance.language)), folder)


@given(instance=instances(hidden=PLAIN, design="twin", max_satellites=3))
def test_satellites_of_one_design(instance, folder):
    hidden = tuple(replace(rule, satellites=()) for rule in instance.hidden)
    check_run(replace(instance, hidden=hidden), folder)


@given(instance=instances(hidden=PLAIN), slack=st.integers(0, 2))
def test_narrow_templates(instance, slack, folder):
    def around(value):
        return span(max(value - slack, 1), value + slack)

    language = [
        cap(around(rule.limit), around(rule.width), on=rule.satellites)
        if isinstance(rule, Cap)
        else sep(rule.first, rule.second, around(rule.gap), on=rule.satellites)
        for rule in instance.hidden
    ]
    check_run(replace(instance, language=language), folder)


@given(instance=instances(hidden=PLAIN), budget=st.integers(0, 5))
def test_a_run_cut_short_is_honest(instance, budget):
    optimum = brute_force(instance)
    result = eosdsl.learn(instance, max_queries=budget)
    assert result.queries.total <= budget
    if optimum is not None:
        assert result.bound >= optimum
        assert result.status != "optimal" or result.value == optimum
    if result.schedule:
        assert (result.schedule, True) in result.answers


@pytest.mark.parametrize("seed", range(4))
def test_no_question_is_already_decided(seed):
    instance = eosdsl.generate(10, seed)
    result = eosdsl.learn(instance, audit=0)
    assert result.value == eosdsl.solve(instance).value
    best = 0
    for number, (schedule, accepted) in enumerate(result.answers):
        passed = [one.schedule for one in result.answers[:number] if one.accepted]
        # A schedule that must pass is still asked before it is returned.
        assert causes(instance, schedule, passed) or instance.value(schedule) > best
        for earlier in (one.schedule for one in result.answers[:number] if not one.accepted):
            assert instance.obeys(schedule, [eosdsl.forbid(earlier)])
            candidates = causes(instance, earlier, passed)
            assert len(instance.broken(schedule, candidates)) < len(candidates)
        best = max(best, instance.value(schedule) * accepted)


def test_what_is_learned_on_one_satellite_holds_for_its_twin():
    def lessons(design):
        model = eosdsl.Model(4)
        both = [model.satellite(name, design=design) for name in "AB"]
        for name in "PQR":
            model.task(name, accesses=[eosdsl.access(1, on=satellite) for satellite in both])
        model.language(sep(ANY, ANY, ANY), cap(ANY, ANY))
        model.hidden(sep(ANY, ANY, 2))
        result = eosdsl.learn(model)
        assert (result.status, result.value) == ("optimal", 2)
        return {rule.satellites for rule in result.learned if isinstance(rule, Sep)}

    assert lessons("twin") == {()}
    assert lessons(None) == {("A",), ("B",)}


def test_angles_are_compared_as_decimals():
    # In binary 0.3 - 0.1 is less than 0.2, which would let B join C.
    instance = eosdsl.parse("""horizon 1
        task A priority 2 window 1 angle 0
        task B priority 3 window 1 angle 0.1
        task C priority 4 window 1 angle 0.3
        task D priority 1 window 1 angle 0.2
        language { sep(*, *, *) by angle }
        hidden { sep(*, *, 1) from angle 0.2 }""")
    result = eosdsl.learn(instance)
    assert (result.status, result.value) == ("optimal", 5)
    assert [str(rule) for rule in result.learned] == ["sep(*, *, 1) from angle 0.2"]


@given(instance=instances(hidden=("angle", *PLAIN), max_satellites=1), by_angle=st.booleans())
def test_far_pairs_left_out_of_long_schedules_are_not_forgotten(instance, by_angle, folder):
    hidden = tuple(rule for rule in instance.hidden if by_angle or not rule.needs_angles())
    language = (*instance.language, *[BY_ANGLE] * by_angle)
    with pytest.MonkeyPatch.context() as patch:
        # Treat every schedule as long, so that brute force can check the abridgement.
        patch.setattr("eosdsl.learning.certified.inference.language._neighbours", lambda _: 1)
        check_run(replace(instance, hidden=hidden, language=language), folder)


def test_a_cap_on_a_long_schedule(folder):
    model = eosdsl.Model(2000)
    for number in range(1, 131):
        model.task(f"T{number}", priority=200 - number, window=15 * number)
    model.hidden(cap(129, 2000))
    result = eosdsl.learn(model)
    assert (result.status, set(result.schedule)) == ("optimal", {f"T{n}" for n in range(1, 130)})
    eosdsl.save_certificate(result, folder / "long.json")
    eosdsl.verify(folder / "long.json", instance=model)


def test_a_pair_template_that_reaches_further_than_the_angle_template(folder):
    instance = eosdsl.parse("""horizon 12
        task A priority 1 window 4..6 angle 40
        task B priority 3 window 2 angle 0
        task C priority 3 window 3..4 angle 40
        task D priority 2 window 4..6 angle 30
        task E priority 1 window 5..7 angle 10
        language { sep(*, *, 1..2) by angle  sep(A, *, *) }
        hidden { sep(*, *, 2) from angle 20 }""")
    assert check_run(instance, folder).value == 10


@settings(max_examples=150)
@given(instance=instances(), data=st.data())
def test_the_learner_overlooks_no_candidate_that_the_checker_finds(instance, data):
    ranges = st.builds(
        lambda low, more: span(low, low + more), st.integers(1, 3), st.integers(0, 5)
    )
    first = data.draw(st.sampled_from([ANY, *instance.tasks]))
    templates = (
        sep(ANY, ANY, data.draw(ranges), by_angle=True),
        sep(first, ANY, data.draw(ranges)),
        cap(data.draw(ranges), data.draw(ranges)),
    )
    instance = replace(instance, language=templates)
    schedule = data.draw(st.sampled_from(list(every_schedule(instance))[::-1]))
    language = Language(instance)
    candidates = language.candidates(instance.table.encode(schedule))
    ours = list(map(language.rule, candidates.unknowns.tolist(), candidates.levels.tolist()))
    assert len(instance.broken(schedule, ours)) == len(ours)
    for cause in causes(instance, schedule, []):
        assert any(implies(instance, cause, rule) for rule in ours)


def test_totals_that_round_to_one_float_are_told_apart(folder):
    instance = eosdsl.parse("""horizon 9 hidden { sep(A, C, 9) }
        task A priority 1e9 window 1  task B priority 1e-9 window 2  task C priority 1 window 3""")
    assert set(check_run(instance, folder).schedule) == {"A", "B"}
