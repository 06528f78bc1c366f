"""The size of the basis, and hidden rules that leave the language."""

from itertools import combinations, combinations_with_replacement, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eosdsl import ANY, Model, cap, load, parse, sep, span
from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.checks.misfits import misfits
from support import EXAMPLES

NAMES = "ABCD"
SPANS = st.just(ANY) | st.builds(
    lambda low, more: span(low, ANY if more == 4 else low + more),
    st.integers(1, 7),
    st.integers(0, 4),
)
TEMPLATES = st.builds(cap, SPANS, SPANS) | st.builds(
    lambda ends, gaps: sep(*ends[:2], gaps), st.permutations([*NAMES, ANY, ANY]), SPANS
)


@given(st.lists(TEMPLATES, max_size=7))
def test_basis_size_equals_a_listing(templates):
    model = Model(6)
    for name in NAMES:
        model.task(name, window=1)
    model.language(*templates)
    listed = set()
    for template in templates:
        if hasattr(template, "gaps"):
            pairs = [p for p in combinations(NAMES, 2) if set(template.task_names()) <= set(p)]
            listed |= set(product(pairs, template.gaps.up_to(6)))
        else:
            listed |= set(product(template.limits.up_to(len(NAMES)), template.widths.up_to(6)))
    assert basis_size(model.build()) == len(listed)


def test_basis_of_the_papers_example_and_of_one_too_large_to_list():
    assert basis_size(load(EXAMPLES / "three_targets.eos")) == 15
    model = Model(10**7)
    for number in range(2000):
        model.task(f"T{number}", window=1)
    model.language(sep(ANY, ANY, ANY), cap(ANY, ANY))
    assert basis_size(model.build()) == (2000 * 1999 // 2 + 2000) * 10**7


def test_satellites_of_one_design_share_their_candidates():
    text = "horizon 5 satellite X design P satellite Y {} language {{ cap(1, 1..3) }}"
    assert basis_size(parse(text.format("design P"))) == 3
    assert basis_size(parse(text.format(""))) == 6


TASKS = """horizon 9 task A window 1..9 angle 0 task B window 1..9 angle 5
task C window 1..9 angle 20"""
BY_ANGLE = "sep(*, *, *) by angle"


@pytest.mark.parametrize(
    ("language", "hidden", "warning"),
    [
        ("sep(*, *, 2..4)", "sep(A, B, 4) sep(*, *, 2)", None),
        ("sep(*, *, 2..4)", "sep(A, B, 5)", "sep(A, B, 5) fits no template"),
        ("sep(A, *, *)", "sep(B, C, 2)", "sep(B, C, 2) fits no template"),
        ("sep(A, *, *) sep(C, B, 2)", "sep(*, *, 2)", None),
        ("sep(A, *, *)", "sep(*, *, 2)", "sep(*, *, 2) fits no template"),
        ("cap(1, 3) cap(2, 5)", "cap(1, 5)", "cap(1, 5) fits no template"),
        ("cap(*, *) sep(*, *, *)", "forbid(A at 1)", "forbid(A at 1) fits no template"),
        (BY_ANGLE, "sep(A, B, 2) sep(B, C, 2) sep(A, C, 4)", None),
        (BY_ANGLE, "sep(*, *, 2) sep(*, *, 3) from angle 15 sep(A, C, 5)", None),
        (BY_ANGLE, "sep(A, B, 3) sep(B, C, 2) sep(A, C, 4)", "no non-decreasing function"),
        (BY_ANGLE, "sep(B, C, 2)", "forbid B at 1 with C at 1 (15 degrees apart) but allow A"),
        (f"{BY_ANGLE} sep(A, B, *)", "sep(A, B, 7) sep(A, C, 4)", None),
        (f"{BY_ANGLE} cap(*, *)", "sep(A, B, 3) cap(1, 3)", None),
    ],
)
def test_misfits(language, hidden, warning):
    found = misfits(parse(f"{TASKS} language {{ {language} }} hidden {{ {hidden} }}"))
    assert [warning in text for text in found] == ([True] if warning else [])


def test_the_real_pass_is_a_function_of_its_angles():
    assert misfits(load(EXAMPLES / "pleiades_pass_angles.eos")) == []


def test_a_pair_with_several_angles_has_no_one_separation():
    text = """horizon 9 task A window 1..4 angle 0 window 5..9 angle 30 task B window 1..9 angle 0
        hidden { sep(*, *, 3) from angle 20 }"""
    assert "fits no template" in misfits(parse(text))[0]


def test_templates_and_designs_are_judged_for_each_satellite():
    fleet = "horizon 9 satellite X design P satellite Y design P"
    caps = f"{fleet} language {{ cap(*, *) }}"
    assert misfits(parse(f"{caps} hidden {{ cap(1, 2) on X cap(1, 2) on Y }}")) == []
    assert "not on Y" in misfits(parse(f"{caps} hidden {{ cap(1, 2) on X }}"))[0]
    narrow = f"{fleet} language {{ cap(*, *) on X }} hidden {{ cap(1, 2) }}"
    assert "fits no template" in misfits(parse(narrow))[0]


@given(st.data())
def test_a_function_of_the_angle_is_recognised_just_when_one_exists(data):
    model = Model(4)
    for name in NAMES:
        window = data.draw(st.sets(st.integers(1, 4), min_size=1))
        model.task(name, window=window, angle=data.draw(st.sampled_from([0, 1, 3])))
    model.language(sep(ANY, ANY, ANY, by_angle=True))
    pairs = data.draw(st.sets(st.sampled_from(list(combinations(NAMES, 2)))))
    model.hidden(*(sep(*pair, data.draw(st.integers(1, 3))) for pair in sorted(pairs)))
    instance = model.build()
    seen = [
        (abs(a.accesses[0].angle - b.accesses[0].angle), abs(s - t), {a.name: s, b.name: t})
        for a, b in combinations(instance.tasks, 2)
        for s, t in product(a.window, b.window)
    ]
    truth = [instance.obeys(schedule, instance.hidden) for _, _, schedule in seen]
    exists = any(
        [distance >= gaps[int(angle)] for angle, distance, _ in seen] == truth
        for gaps in combinations_with_replacement(range(4), 4)
    )
    assert exists == (misfits(instance) == [])
