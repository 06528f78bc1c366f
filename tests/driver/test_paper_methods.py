from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosdsl import ANY, InputError, Schedule, cap, load, parse, sep, span
from eosdsl.learning.options import LearnOptions
from eosdsl.learning.paper.basis import Basis
from eosdsl.learning.run import learn, run_method
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import SolverOptions
from strategies import instances
from support import EXAMPLES, SHARED, brute_force, every_schedule, known_optimum, needs_shared

THREE = load(EXAMPLES / "three_targets.eos")
C = "São Paulo"
PASS_OPTIMUM = 95.064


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
    assert len(Basis(THREE)) == 15 - 3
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


def test_lo_stops_when_the_two_models_agree_and_then_tries_once_more():
    instance = parse(
        """horizon 3 task A priority 2 window 1 task B window 1..3
        language { sep(*, *, 1..2) cap(1, 1) } hidden { sep(A, B, 2) }"""
    )

    class Crowding(Optimiser):
        def solve(self, rules, time_limit=None, warm_start=None):
            result = super().solve(rules, time_limit, warm_start)
            return result if rules else replace(result, schedule=Schedule({"A": 1, "B": 1}))

    optimiser = Crowding(instance.without_hidden(), SolverOptions("scip"))
    result = run_method(instance, None, LearnOptions(method="lo"), optimiser)
    assert (result.stopped, result.schedule) == ("converged", {"A": 1, "B": 3})
    assert (result.queries.main, result.trace[0].tightened) == (1, 3)


@given(instances(known=(), max_satellites=1, max_tasks=4), st.data())
def test_the_basis_is_the_listed_one(instance, data):
    language = sep(ANY, ANY, span(2, 3)), sep(ANY, ANY, span(5, ANY)), cap(ANY, span(2, 4))
    instance = replace(instance, language=language)
    schedules = list(every_schedule(instance))
    seps = [
        sep(i, j, gap)
        for i, j in combinations(instance.tasks, 2)
        for gap in (2, 3, *range(5, instance.horizon + 1))
    ]
    listed = [rule for rule in seps if not all(instance.obeys(s, [rule]) for s in schedules)]
    listed += [cap(k + 1, w) for k in range(len(instance.tasks)) for w in (2, 3, 4)]
    basis = Basis(instance)
    assert len(basis) == len(listed)
    assert brute_force(instance, list(basis.strongest())) == brute_force(instance, listed)
    accepted = data.draw(st.sampled_from(schedules))
    basis.keep_satisfied_by(accepted)
    assert len(basis) == sum(instance.obeys(accepted, [rule]) for rule in listed)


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
    ("method", "budget", "share"),
    [("greedy", 100, 0.88), ("pg", None, 0.3), ("lo", 300, 0.05), ("fao", 300, 0.05)],
)
def test_the_real_pass(method, budget, share):
    instance = load(EXAMPLES / "pleiades_pass.eos")
    result = learn(instance, method=method, backend="scip", max_queries=budget)
    assert hidden_oracle(instance)(result.schedule)
    assert share * PASS_OPTIMUM < result.value <= PASS_OPTIMUM


@needs_shared
def test_los_gap_at_20_tasks_is_near_the_papers():
    names = [f"paper/n20_{seed:02}.eos" for seed in range(20)]
    values = [learn(load(SHARED / "instances" / name), method="lo").value for name in names]
    gaps = [1 - value / known_optimum(name) for name, value in zip(names, values, strict=True)]
    assert sum(gaps) / len(gaps) == pytest.approx(0.358, abs=0.05)
