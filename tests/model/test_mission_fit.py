"""What `check` says of the language where tasks last, and where newer kinds of rule are hidden."""

import pytest

from eosdsl import parse
from eosdsl.model.checks.basis_size import basis_size
from eosdsl.model.checks.misfits import misfits
from mission_cases import ORBIT, START

LOCATED = f"""horizon 40 start {START} slot 10 satellite S orbit "{ORBIT[0]}", "{ORBIT[1]}"
    task A duration 2 at 48, 0 uses m 1 window 20..24 angle 0
    task B at 47, 1 window 20..30 angle 9"""


@pytest.mark.parametrize("language", ["sep(*, *, *) cap(*, *)", "sep(*, *, *) by angle"])
@pytest.mark.parametrize(
    "rule", ["quota(1, 1..40)", "store(m, 1)", "lag(A, B, 0..3)", "slew(1, 1, 0) frame orbit"]
)
def test_these_fit_no_template_but_may_be_known(rule, language):
    text = f"{LOCATED} language {{ {language} }}"
    assert misfits(parse(f"{text} hidden {{ {rule} }}")) == [
        f"the hidden rule {rule} fits no template"
    ]
    known = parse(f"{text} known {{ {rule} }} hidden {{ sep(*, *, 2) no_overlap() }}")
    assert misfits(known) == []
    assert basis_size(known) == basis_size(parse(text.replace("duration 2", "")))


def test_a_long_store_is_cut_short_in_the_warning():
    gains = " ".join(f"gains 0.25 in {slot}" for slot in range(1, 40))
    assert misfits(parse(f"{LOCATED} language {{}} hidden {{ store(m, 1) {gains} }}")) == [
        "the hidden rule store(m, 1) gains ... (39 stretches) fits no template"
    ]


# C and D are further apart in angle than A and B, with no more time between them.
PAIRS = f"""horizon 40 start {START} slot 10 satellite S orbit "{ORBIT[0]}", "{ORBIT[1]}"
    task A duration 5 at 50, 0 window 10 angle 0   task B at 50, 0 window 16 angle 1
    task C duration 1 at 46, -5 window 25 angle 0  task D at 46, 3 window 27 angle 20
    language {{ sep(*, *, *) by angle }} hidden {{ sep(A, B, 2) }}"""


@pytest.mark.parametrize(
    ("known", "fits"),
    [
        ("", False),
        ("cap(1, 2)", False),
        ("cap(1, 3)", True),
        ("sep(C, D, 1)", False),
        ("sep(C, D, 2)", True),
        ("quota(0, 27..28)", True),
        ("quota(1, 27..28)", False),
        ("slew(2, 2, 0)", True),
        ("slew(90, 90, 0)", False),
    ],
)
def test_a_pair_that_another_rule_forbids_says_nothing_of_the_angle(known, fits):
    found = misfits(parse(f"{PAIRS} known {{ {known} }}"))
    assert (found == []) == fits
    assert all("forbid A at 10 with B at 16" in warning for warning in found)
