"""Gaps, means and cross-checks, on rows whose right answers can be worked out by hand."""

from pathlib import Path

import pytest

from eosdsl.experiments.results import Results
from eosdsl.experiments.rows import TRUE_RULES, Claim, Row
from eosdsl.experiments.runs import Run
from eosdsl.solving.result import Timing
from eosdsl.views.report.tables import summary_tables


def row(backend, status, value, bound=None, *, on="a", seconds=1, problem=TRUE_RULES, **fields):
    run = Run(
        instance=on,
        instance_hash=on,
        tasks=3,
        method="solve",
        backend=backend,
        formulation="auto",
        threads=1,
        repeat=0,
        time_limit=9.9,
    )
    claims = (Claim(problem, status, value, bound),) if status else ()
    time = Timing(seconds)
    return Row(run=run, status=status, value=value, bound=bound, time=time, claims=claims, **fields)


def results(*rows):
    return Results(Path(), len(rows), 0, rows)


def test_time_outs_and_crashes_stay_in_the_means():
    fast, slow = results(
        row("fast", "optimal", 10, 10, seconds=0.0),
        row("fast", "optimal", 20, 20, seconds=0.3, on="b"),
        row("slow", "feasible", 8, 12, seconds=9.9, timed_out=True),
        row("slow", None, None, seconds=0.01, on="b", failure="crashed"),
    ).summaries
    assert (fast.proven, fast.gap, fast.seconds, fast.ratio) == pytest.approx((2, 0, 0.1, 1))
    assert (slow.runs, slow.proven, slow.timed_out, slow.failed) == (2, 0, 1, 1)
    assert (slow.gap, slow.seconds, slow.ratio) == pytest.approx((0.6, 9.9, 99))


@pytest.mark.parametrize(("status", "shown"), [("optimal", "25.0%"), ("feasible", "25.0%*")])
def test_a_gap_against_an_unproven_value_is_marked(status, shown):
    table = summary_tables(results(row("a", status, 8), row("b", "feasible", 6)))[0]
    assert str(table.lines[1]["gap"]) == shown
    assert ("best value known" in table.note) == (status == "feasible")


def test_instances_with_no_task_or_no_schedule_have_no_gap():
    both = results(row("x", "optimal", 0, 0), row("x", "infeasible", None, on="b"))
    assert (both.summaries[0].gap, both.summaries[0].proven) == (0, 2)


@pytest.mark.parametrize(
    ("first", "second", "agree"),
    [
        (("optimal", 5, 5), ("optimal", 5, 5), True),
        (("optimal", 5, 5), ("feasible", 4, 7), True),
        (("feasible", 5, None), ("unknown", None, None), True),
        (("optimal", 5, 5), ("optimal", 4, 4), False),
        (("optimal", 1.1e-6, 1.1e-6), ("optimal", 1.2e-6, 1.2e-6), False),
        (("optimal", 10**15, 10**15), ("optimal", 10**15 + 1, 10**15 + 1), False),
        (("feasible", 5, None), ("feasible", 3, 4.5), False),
        (("feasible", 0, None), ("infeasible", None, None), False),
    ],
)
def test_claims_about_one_problem_are_checked_against_each_other(first, second, agree):
    assert (not results(row("x", *first), row("y", *second)).disagreements) == agree
    assert not results(row("x", *first), row("y", *second, on="b")).disagreements
    assert not results(row("x", *first), row("y", *second, problem="other")).disagreements
