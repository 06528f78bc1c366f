import shutil
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eosdsl import (
    ANY,
    InputError,
    Model,
    Schedule,
    Study,
    budget,
    cap,
    generate,
    hidden_oracle,
    learn,
    load,
    parse,
    sep,
    solve,
    span,
)
from eosdsl.learning.options import LearnOptions
from eosdsl.learning.paper.basis import Basis
from eosdsl.learning.paper.distances import closer_slots, least_distance
from eosdsl.learning.run import run_method
from eosdsl.model.window import Window
from eosdsl.oracles.journal import read_answers
from eosdsl.solving.clock import Clock
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import SolverOptions
from strategies import instances
from support import EXAMPLES, every_schedule

THREE = load(EXAMPLES / "three_targets.eos")
C = "São Paulo"
PASS_OPTIMUM = 95.064
RELEASE = Path(__file__).with_name("release_1_0")


class PapersProposals(Optimiser):
    """Breaks the ties of OptSol(L) as section 4.4 does."""

    def solve(self, rules, time_limit=None, warm_start=None):
        result = super().solve(rules, time_limit, warm_start)
        for proposal in (Schedule({"A": 3, "B": 4, C: 7}), Schedule({"A": 2, C: 7})):
            ties = self.instance.value(proposal) == result.value
            if ties and self.instance.obeys(proposal, rules):
                return replace(result, schedule=proposal)
        return result


def as_in_the_paper(method):
    optimiser = PapersProposals(THREE.without_hidden(), SolverOptions("scip"))
    return run_method(THREE, None, LearnOptions(method=method), optimiser)


def test_section_4_4():
    assert len(Basis(THREE, Clock(None))) == 15 - 3
    result = as_in_the_paper("lo")
    assert [(dict(schedule), accepted) for schedule, accepted in result.answers] == [
        ({"A": 2}, True),
        ({"A": 3, "B": 4, C: 7}, False),
        ({"A": 3, "B": 4}, False),
        ({"A": 2, "B": 4}, False),
        ({"A": 2, "B": 5}, False),
        ({"A": 2, C: 7}, True),
    ]
    assert result.learned == (sep("A", "B", 4),)
    assert (result.value, result.status, result.stopped) == (5, "feasible", "accepted")
    assert (result.queries.main, result.best_query, result.frac) == (2, 2, 0)
    trace = [(row.proposed, row.accepted, row.best, row.calls) for row in result.trace]
    assert trace == [(7, False, 3, 5), (5, True, 5, 6)]


def test_fao_spends_all_its_main_queries_and_as_many_partial_ones_as_lo():
    result = as_in_the_paper("fao")
    assert (result.value, result.queries.main, result.queries.partial) == (5, 100, 4 + 1)


def test_pg_takes_the_earliest_slots_and_drops_the_cheapest():
    asked = [dict(answer.schedule) for answer in learn(THREE, method="pg").answers]
    assert asked == [{"A": 2, "B": 3, C: 7}, {"A": 2, "B": 3}, {"A": 2}]


@pytest.mark.parametrize(
    ("language", "cutoff", "stopped", "learned", "value"),
    [
        ("cap(1..2, 3..4)", 100, "accepted", [cap(2, 3), cap(1, 3)], 3),
        ("cap(1..2, 3..4)", 1, "cutoff", [cap(2, 3)], 3),
        ("cap(1, 3)", 100, "basis_exhausted", [cap(1, 3)], 3),
        ("cap(1, 1)", 100, "outside_language", [], 3),
    ],
)
def test_why_lo_stops(language, cutoff, stopped, learned, value):
    instance = parse(
        f"""horizon 4
        task A priority 3 window 1 task B priority 2 window 2 task C window 3
        language {{ {language} }} hidden {{ cap(1, 3) }}"""
    )
    result = learn(instance, method="lo", backend="scip", cutoff=cutoff)
    assert (result.stopped, list(result.learned), result.value) == (stopped, learned, value)


def lo_from(instance, first_proposal):
    class Crowding(Optimiser):
        def solve(self, rules, time_limit=None, warm_start=None):
            result = super().solve(rules, time_limit, warm_start)
            return result if rules else replace(result, schedule=Schedule(first_proposal))

    optimiser = Crowding(instance.without_hidden(), SolverOptions("scip"))
    return run_method(instance, None, LearnOptions(method="lo"), optimiser)


def test_lo_stops_when_the_two_models_agree_and_then_tries_once_more():
    instance = parse(
        """horizon 3 task A priority 2 window 1 task B window 1..3
        language { sep(*, *, 1..2) cap(1, 1) } hidden { sep(A, B, 2) }"""
    )
    result = lo_from(instance, {"A": 1, "B": 1})
    assert (result.stopped, result.schedule) == ("converged", {"A": 1, "B": 3})
    assert (result.queries.main, result.trace[0].tightened) == (1, 3)


@pytest.mark.parametrize("method", ["lo", "fao"])
def test_an_accepted_pair_loses_its_separations_but_no_capacity(method):
    instance = parse(
        """horizon 9 task A window 1 task B window 2 task C window 7 task D window 8
        language { sep(*, *, 2) cap(1, 2) } hidden { sep(C, D, 2) cap(2, 9) }"""
    )
    result = learn(instance, method=method, cutoff=2)
    assert ["".join(schedule) for schedule, _ in result.answers[:4]] == ["A", "ABCD", "AB", "CD"]
    assert [schedule for schedule, _ in result.answers].count({"A": 1, "B": 2}) == 1
    assert result.learned == (sep("C", "D", 2), cap(1, 2))


@pytest.mark.parametrize(("window", "tightened"), [("11..12", 6), ("11", 5)])
def test_line_17_lacks_only_the_separations_that_partial_queries_removed(window, tightened):
    instance = parse(
        f"""horizon 12 task A window 1 task B window 2 task C window 4 task D window 5..6
        task E window 10 task F window {window}
        language {{ sep(*, *, 2) }} hidden {{ sep(C, D, 2) }}"""
    )
    result = lo_from(instance, {"A": 1, "B": 2, "C": 4, "D": 5, "E": 10, "F": 11})
    assert (result.trace[0].proposed, result.trace[0].tightened) == (6, tightened)


@settings(max_examples=200)
@given(instances(known=(), max_satellites=1, max_tasks=4), st.data())
def test_the_basis_is_the_listed_one(instance, data):
    names = [task.name for task in instance.tasks]
    named = [sep(name, ANY, span(3, 4)) for name in names[-1:]]
    named += [sep(name, names[0], 4) for name in names[1:2]]
    templates = [sep(ANY, ANY, span(2, 3)), sep(ANY, ANY, span(5, ANY)), *named]
    templates += [cap(ANY, 2), cap(2, span(3, 4)), cap(span(2, ANY), 6)]
    instance = replace(instance, language=[t for t in templates if data.draw(st.booleans())])
    schedules = list(every_schedule(instance))
    gaps = range(1, max(instance.horizon, 4) + 1)
    seps = [sep(i, j, gap) for i, j in combinations(names, 2) for gap in gaps]
    listed = [rule for rule in seps if not all(instance.obeys(s, [rule]) for s in schedules)]
    listed += [cap(k + 1, w) for k in range(len(names)) for w in range(1, 7)]
    listed = [rule for rule in listed if any(t.admits(*rule.forms()) for t in instance.language)]
    basis = Basis(instance, Clock(None))
    for _ in range(3):
        assert len(basis) == len(listed)
        strongest = [*basis.capacities.strongest(), *basis.strongest_separations()]
        assert all(instance.obeys(s, strongest) == instance.obeys(s, listed) for s in schedules)
        schedule = data.draw(st.sampled_from(schedules))
        broken = instance.broken(schedule, listed)
        widest = {rule.task_names(): rule.gap for rule in broken if rule.task_names()}
        in_order = sorted(widest, key=lambda pair: -widest[pair])
        assert list(basis.separations.violated_pairs(schedule)) == in_order
        caps = [rule for rule in broken if not rule.task_names()]
        weakest = min(caps, key=lambda rule: (rule.width, -rule.limit), default=None)
        assert basis.capacities.weakest_violated(schedule) == weakest
        basis.keep_satisfied_by(schedule)
        listed = [rule for rule in listed if rule not in broken]


WINDOWS = st.sets(st.integers(1, 14), min_size=1).map(Window.of)


@given(WINDOWS, WINDOWS, st.integers(1, 15))
def test_distances_are_those_between_the_listed_slots(one, other, gap):
    pairs = sorted(product(one, other), key=lambda s: (-abs(s[0] - s[1]), s[0], -s[1]))
    assert least_distance(one, other, Clock(None)) == min(abs(a - b) for a, b in pairs)
    closer = [(a, b) for a, b in pairs if abs(a - b) < gap]
    assert list(closer_slots(one, other, gap, Clock(None))) == closer


@pytest.mark.parametrize("method", ["lo", "fao", "pg"])
def test_the_time_limit_ends_work_that_would_take_days(method):
    """Known rules leave each task no slot, so that millions are tried before any query."""
    model = Model(10_000_000)
    for number in range(3):
        model.task(f"T{number}", 1, span(1, 10_000_000), uses={"memory": 2})
    model.known(budget("memory", 1))
    result = learn(model, lambda _: True, method, time_limit=0.3)
    assert (result.stopped, result.queries.total) == ("time_limit", 0)


@pytest.mark.parametrize("method", ["lo", "fao"])
def test_a_journal_of_release_1_0_resumes(method, tmp_path):
    instance = load(RELEASE / "six.eos")
    for name in ("lo.journal", "fao_waiting.journal"):
        path = shutil.copy(RELEASE / name, tmp_path)
        stored = read_answers(path, instance)
        with Study(instance, method, journal=path) as study:
            if name == "fao_waiting.journal":
                assert (study.ask(), study.number) == ({"T3": 8, "T2": 14}, 10)
            while (schedule := study.ask()) is not None:
                assert schedule not in dict(stored)
                study.tell(hidden_oracle(instance)(schedule))
        assert study.result().answers[: len(stored)] == stored
        assert study.result().value == 8.091


@pytest.mark.parametrize("method", ["lo", "fao", "pg"])
def test_the_papers_methods_cover_one_satellite(method):
    instance = parse(
        "horizon 3 satellite S satellite T task A window 1 on S window 2 on T hidden { }"
    )
    with pytest.raises(InputError, match="cover one satellite"):
        learn(instance, method=method)
    assert learn(instance, method="greedy").value == 1


@pytest.mark.parametrize("method", ["lo", "fao", "pg", "greedy"])
def test_impossible_requirements_are_infeasible(method):
    instance = parse(
        """horizon 3 task A window 1 task B window 2
        known { require(A) require(B) cap(1, 3) } hidden { }"""
    )
    result = learn(instance, method=method, backend="scip")
    assert (result.status, result.schedule) == ("infeasible", None)


def test_greedy_moves_one_required_task_to_make_room_for_another():
    instance = parse(
        """horizon 9 task A window 4..5 task B window 1..3 task C priority 9 window 1..9
        known { require(A) require(B) } hidden { sep(*, *, 4) }"""
    )
    assert learn(instance, method="greedy").schedule == {"B": 1, "A": 5, "C": 9}


@pytest.mark.parametrize(
    ("method", "calls", "share"),
    [("greedy", 100, 0.88), ("pg", None, 0.3), ("lo", 300, 0.05), ("fao", 300, 0.05)],
)
def test_the_real_pass(method, calls, share):
    instance = load(EXAMPLES / "pleiades_pass.eos")
    result = learn(instance, method=method, backend="scip", max_queries=calls)
    assert hidden_oracle(instance)(result.schedule)
    assert share * PASS_OPTIMUM < result.value <= PASS_OPTIMUM


def test_los_calls_at_10_tasks_are_near_the_papers():
    calls = [learn(generate(10, seed), method="lo").queries.total for seed in range(20)]
    assert sum(calls) / len(calls) == pytest.approx(48, rel=0.5)


def test_los_gap_at_20_tasks_is_near_the_papers():
    drawn = [generate(20, seed) for seed in range(10)]
    gaps = [1 - learn(each, method="lo").value / solve(each).value for each in drawn]
    assert sum(gaps) / len(gaps) == pytest.approx(0.358, abs=0.05)


@pytest.mark.parametrize("method", ["lo", "fao"])
@pytest.mark.parametrize(
    "block",
    [
        "",
        "language { sep(*, *, *) quota(*, *) }",
        "language { sep(*, *, *) by angle within 0.2 as roll quota(0..*, *) forbid(*) }",
    ],
)
def test_a_wide_language_is_read_as_sep_and_cap(method, block):
    text = """horizon 9 task A priority 3 window 1..3 angle 0 task B priority 2 window 2..5 angle 9
        task C window 4..9 angle 4 task D window 6..9 angle 7 hidden { sep(A, B, 3) cap(2, 7) }"""
    wide = learn(parse(f"{text} {block}"), method=method)
    paper = learn(parse(f"{text} language {{ sep(*, *, *) cap(*, *) }}"), method=method)
    assert (wide.answers, wide.learned, wide.stopped) == (
        paper.answers,
        paper.learned,
        paper.stopped,
    )
    assert any(str(rule).startswith("cap") for rule in wide.learned)
