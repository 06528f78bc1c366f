"""Bad input gives file, line, cause and remedy."""

import json

import pytest

from eosdsl import InputError, load, parse

START = "horizon 10\ntask A window 1..3\ntask B window 2..5\n"

MISTAKES = [
    ("task New York window 1", "'York' is not expected", "double quotes"),
    ("slot 1 task New York window 1", "'York' is not expected", "double quotes"),
    ("task Area 51 window 1", "'51' is not expected", "double quotes"),
    ("known { sep(New York, A, 2) }", "'York' is not expected", "double quotes"),
    ("task Stoke on Trent window 1", "no satellite Trent", "double quotes"),
    ("task a-b window 1", "not an identifier", '"a-b"'),
    ("task a\x1b[31m window 1", r"a\u001b[31m is not", r'"a\u001b[31m"'),
    ("task window 1", "'1' is not expected", "a name first"),
    ('task "C window 1', "not closed", "same line"),
    ('task "C\\q" window 1', "bad escape", "backslash twice"),
    ('task "\\ud800" window 1', "surrogate", "Remove"),
    ("task A window 1", "declared twice", "Rename"),
    ("task C", "no window", "window 1..5"),
    ("task C prority 2 window 1", "'prority'", "Did you mean 'priority'?"),
    ("task C priority 2 priority 3 window 1", "given twice", "Keep one"),
    ("task C priority nan window 1", "NaN", "finite"),
    ("task C priority inf window 1", "Infinity", "finite"),
    ("task C priority 0 window 1", "is 0", "above 0"),
    ("task C priority 1e999 window 1", "1e+999", "1e300"),
    ("task C priority 2,5 window 1", "','", "with a point"),
    ("task C priority: 2 window 1", "':'", "just a space"),
    ("task C window 5..1", "reversed", "1..5"),
    ("task C window 1-5", "'-'", "two points"),
    ("task C window 1 5", "'5'", "commas"),
    ("task C window [1, 5]", "'['", "brackets"),
    ("task C window *", "window is *", "1..5"),
    ("task C window 0..2", "slot 0", "from 1"),
    ("task C window 1.5", "1.5", "whole number"),
    ("task C window 9..11", "past the horizon", "1..10"),
    ("task C window 1..3 window 2", "overlap", "once"),
    ("task C window 1 angle 12°", "'°'", "unit"),
    ("task C window 1 pitch 3..4", "no angle", "roll"),
    ("task C window 1 at 100, 0", "latitude", "-90 to 90"),
    ("task C window 1 uses memory -1", "-1", "0 or more"),
    ("horizon 5", "given twice", "Keep one"),
    ("start 2026-13-01 slot 1", "not a time", "2026-05-31T11:11:00Z"),
    ("start 2026-01-01", "no slot", "slot 10"),
    ("slot 0", "0 seconds", "above 0"),
    ("known { sep(A, B, 2)\n\n", "known block is not closed", "'}'"),
    ("known { sep(A, B, 2)\nhidden { }", "known block is not closed", "'}'"),
    ("known { sep(A, b, 2) }", "no task b", "Did you mean B?"),
    ("known { sep(A, A, 2) }", "twice", "two different"),
    ("known { sep(A, B) }", "')'", "sep(A, B, 3)"),
    ("known { sep(A, B, 0) }", "is 0", "from 1 up"),
    ("known { sep(A, B, 1..2) }", "not a rule", "language block"),
    ("known { cap(1, 2), cap(2, 5) }", "','", "lines of their own"),
    ("known { cap(1, 2) on X }", "no satellite X", "Declare"),
    ("known { forbid(A at 9) }", "outside the window", "1..3"),
    ("known { forbid(A at 1, A at 2) }", "twice", "keep one"),
    ("known { budget(memory, 2) }", "no task uses memory", "uses memory 2"),
    ("hidden { require(A) }", "is hidden", "known block"),
    ("language { require(A) }", "not a template", "known block"),
    ("language { sep(A, *, *) by angle }", "every pair", "sep(*, *"),
    ("sep(A, B, 2)", "'sep'", "inside a block"),
    ("// a comment", "'/'", "#"),
]


@pytest.mark.parametrize(("text", "cause", "remedy"), MISTAKES, ids=[m[0] for m in MISTAKES])
def test_mistakes_in_text(text, cause, remedy):
    with pytest.raises(InputError) as caught:
        parse(START + text, "plan.eos")
    assert str(caught.value).startswith("plan.eos, line 4: ")
    assert cause in caught.value.cause
    assert remedy in caught.value.remedy


def test_the_line_is_that_of_the_rule_or_task_at_fault():
    with pytest.raises(InputError, match="line 7: there is no task C"):
        parse(START + "known {\n  sep(A, B, 2)\n\n  sep(A, C, 2)\n  sep(A, B, 3)\n}")
    with pytest.raises(InputError, match="line 2: task A has no angle"):
        parse(START + "language { sep(*, *, *) by angle }")


DOCUMENT = {
    "format": "eosdsl-instance",
    "version": 1,
    "horizon": 5,
    "tasks": [{"name": "A", "accesses": [{"window": [[1, 2]]}]}],
}


def with_access(**keys):
    return {"tasks": [{"name": "A", "accesses": [{"window": [[1, 2]], **keys}]}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not an eosdsl instance"),
        ({"version": 3}, "Upgrade eosdsl"),
        ({"horizn": 5}, "Did you mean horizon?"),
        ({"horizon": "5"}, "the horizon is '5'"),
        ({"tasks": {}}, "'tasks' is not a list"),
        ({"tasks": [{"name": "A"}]}, "in task number 1, it lacks the key 'accesses'"),
        ({"tasks": [{"name": "A", "accesses": [{"window": [1, 2]}]}]}, "in task number 1"),
        ({"known": ["sep(A, Z, 2)"]}, "there is no task Z"),
        ({"known": ["cap(1"]}, "in 'cap(1', the text ends too soon"),
        ({"known": [3]}, "wrong kind"),
        ({"slot_seconds": "N/A"}, "a slot is 'N/A'. Give a number."),
        (with_access(angle="1,5"), "in task number 1, an angle is '1,5'. Give a number."),
        (with_access(angle=1, pitch=[1, ""]), "in task number 1, a pitch is ''. Give a number."),
        (with_access(uses={"m": "1e"}), "in task number 1, an amount is '1e'. Give a number."),
    ],
)
def test_mistakes_in_json(change, message, tmp_path):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps(DOCUMENT | change))
    with pytest.raises(InputError) as caught:
        load(path)
    assert message in str(caught.value)
    assert caught.value.file == str(path)
    assert caught.value.remedy


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (bytes(range(256)), "binary"),
        (b"# nothing\n", "line 1: the horizon is missing"),
        (
            b"horizon 3\n# \xc3\xa3\ntask S\xe3o window 1",
            "line 3: the text is in an unknown encoding",
        ),
        (b'{"horizon": 3,\n}', "line 2: this is not valid JSON"),
        (b'{"horizon": 3, "horizon": 4}', "given twice"),
        (b"[" * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_hold_no_instance(content, message, tmp_path):
    (tmp_path / "plan.eos").write_bytes(content)
    with pytest.raises(InputError, match=f"plan.eos.*{message}"):
        load(tmp_path / "plan.eos")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "absent.eos")
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path)
