"""Durations, worths, quotas, stores, pairs and slews, in text, Python and JSON."""

import json
import pickle
from pathlib import Path

import pytest
from hypothesis import given

import eosdsl
from eosdsl import ANY, InputError, Model, access, load, parse, save, span
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from mission_cases import ORBIT, START, STEREO, missions
from strategies import instances

RELEASE_1_0 = Path(__file__).parent / "release_1_0"
WORDS = "store duration worth using altitude quota lag together slew gains in from frame nadir"
HEADER = f'horizon 10 start {START} slot 10 satellite S orbit "{ORBIT[0]}", "{ORBIT[1]}"'
TWO_TASKS = f"{HEADER}\ntask A at 1, 2 uses m 1 window 1..3\ntask B at 1, 2 window 2..5\n"


def copies(instance):
    yield parse(to_eos(instance))
    yield instance_from_json(json.loads(json.dumps(instance_to_json(instance))))
    yield pickle.loads(pickle.dumps(instance))


@given(missions())
def test_every_form_reads_back(instance):
    for copy in copies(instance):
        assert copy == instance
        assert instance_to_json(copy) == instance_to_json(instance)


def test_text_and_python_build_the_same():
    text = f"""{HEADER}
        task A Priority 5 DURATION 3 at 1, 2 altitude 35.5 uses m 1.5
          window 1..2 worth 4 using m 2 using n 1  window 5
        task B at 1, 2 window 4..6
        known {{
          QUOTA(0, 7..8); together(A, B); lag(A, B, 0..*)
          store(m, 14) FROM 7 gains 0.09 in 1..4, 6 Gains -0.02 IN 5..9
          slew(1.8, 0.4, 2) frame Inertial from nadir uses m 0.1
        }}"""
    model = Model(10, start=START, slot_seconds=10)
    model.satellite("S", orbit=ORBIT)
    seen = [access(span(1, 2), worth=4, uses={"m": 2, "n": 1}), access(5)]
    a = model.task(
        "A", 5, accesses=seen, duration=3, location=(1, 2), altitude=35.5, uses={"m": 1.5}
    )
    b = model.task("B", window=span(4, 6), location=(1, 2))
    model.known(
        eosdsl.quota(0, span(7, 8)),
        eosdsl.together(a, b),
        eosdsl.lag(a, b, span(0, ANY)),
        eosdsl.store("m", 14, initial=7, gains=[(0.09, [span(1, 4), 6]), (-0.02, span(5, 9))]),
        eosdsl.slew(1.8, 0.4, 2, frame="inertial", from_nadir=True, uses={"m": 0.1}),
    )
    assert [parse(text), *copies(model.build())] == [model.build()] * 4


@pytest.mark.parametrize("ending", ["eos", "json"])
def test_files_of_release_1_0_that_use_the_words_as_names_are_written_back_alike(ending, tmp_path):
    stored = RELEASE_1_0 / f"keywords.{ending}"
    instance = load(stored)
    assert (
        set(WORDS.split()) <= set(instance.task_numbers) & set(instance.lanes) & instance.resources
    )
    save(instance, tmp_path / stored.name)
    assert (tmp_path / stored.name).read_bytes() == stored.read_bytes()
    assert parse(" ".join(to_eos(instance).replace("(", " ( ").split())) == instance


@pytest.mark.parametrize("word", [*WORDS.split(), "uses", "on", "Store"])
def test_each_word_is_a_name_in_every_position(word):
    orbit = f'orbit "{ORBIT[0]}", "{ORBIT[1]}"'
    text = f"""horizon 9 start {START} slot 10
        satellite @ design @ {orbit} satellite X {orbit}
        task @ duration 1 at 1, 2 altitude 3 uses @ 1 window 1 on @ worth 2 using @ 2
        task B at 1, 2 uses @ 1 duration 2 window 5 using @ 3 on @
        known {{ quota(1, 1..2) on @ store(@, 9) from 8 gains 1 in 2 on X, @ lag(@, B, 1..5)
          together(@, B) lag(B, @, 2) slew(1, 1, 1) frame orbit from nadir uses @ 1 on @
          together(B, @) cap(1, 2) on @ slew(2, 2, 2) on @ store(@, 9) }}"""
    instance = parse(text.replace("@", word))
    assert instance == parse(text.replace("@", f'"{word}"'))
    assert len(instance.known) == 10 and list(copies(instance)) == [instance] * 3


@given(instances(hidden=("sep", "cap", "forbid", "budget")))
def test_an_instance_that_uses_nothing_new_is_written_with_none_of_it(instance):
    document = instance_to_json(instance)
    assert document["version"] == 1
    for word in ("duration", "worth", "using", "altitude", "no_overlap"):
        assert word not in to_eos(instance) + json.dumps(document)


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"task C at 1, 2 window 1 {word} 1"
            for word in ("duration", "altitude", "worth", "using m")
        ),
        *(
            f"{block} {{ {rule} }}"
            for block in ("known", "hidden")
            for rule in ("quota(1, 2)", "store(m, 1)", "lag(A, B, 1)", "slew(1, 1, 1)")
        ),
        "known { together(A, B) }",
    ],
)
def test_anything_new_makes_json_version_2(line):
    assert instance_to_json(parse(TWO_TASKS + line))["version"] == 2


@pytest.mark.parametrize(
    ("line", "cause", "remedy"),
    [
        ("known { lag(A, B, 9..3) }", "9..3 is reversed", "Write 3..9"),
        ("known { lag(A, B, -2..3) }", "-2 cannot be used", "no sign"),
        ("known { lag(A, B) }", "')' is not expected", "lag(A, B, 3..9)"),
        ("known { lag(A, A, 3) }", "names A twice", "different"),
        ("known { lag(A, Z, 3) }", "no task Z", "A, B"),
        ("language { lag(A, B, 1..3) }", "is not a template", "known block"),
        ("known { quota(1, 0..3) }", "slot 0", "count from 1"),
        ("known { quota(1, 3..*) }", "is not a rule", "exact numbers"),
        ("known { quota(1.5, 1..2) }", "1.5 cannot be used", "whole number"),
        ("known { quota(1, 1..2) on Z }", "no satellite Z", "S"),
        ("known { store(m, 5) gains -1 in 1..10 }", "runs dry in slot 6, with no task", "Raise"),
        ("hidden { store(m, 5) from 0 gains -1 in 4 }", "runs dry in slot 4", "Raise"),
        ("known { store(m, 5) from 6 }", "begins at 6", "from 0 to 5"),
        ("known { store(m, -5) }", "full store is -5", "0 or more"),
        ("known { store(m, 5) gains inf in 1 }", "gain is Infinity", "finite"),
        ("known { store(n, 5) }", "no task uses n", "m"),
        ("known { store(m, 5) gains 1 }", "'}' is not expected", "'in'"),
        ("known { store(m, 5) gains 0,5 in 1 }", "',' is not expected", "with a point"),
        ("store(m, 5)", "'store' is not expected", "inside a block"),
        ("hidden { together(A, B) }", "is hidden", "known block"),
        ("known { together(A) }", "two tasks or more", "together(A, B)"),
        ("known { together(A, B, A) }", "names A twice", "once"),
        ("task C duration -1 window 1", "duration in slots is -1", "from 0 up"),
        ("task C duration 1.5 window 1", "duration in slots is 1.5", "whole number"),
        ("task C duration 30 s window 1", "'s' is not expected", "number of slots"),
        ("task C duration 99999999999 window 1", "over the limit", "longer slots"),
        ("task C duration 1 duration 2 window 1", "given twice", "Keep one"),
        ("task C window 1 worth 0", "worth of a window is 0", "above 0"),
        ("task C worth 2 window 1 window 2", "comes before the windows", "after the window"),
        ("task C window 1 using m -1", "uses -1 of m", "0 or more"),
        ("task C window 1 uses m 1 window 3 uses m 2", "uses m twice", "using m 2"),
        ("task C window 1 using m 1 using m 2", "uses m twice", "one amount"),
        ("task C altitude 100 window 1", "no location", "at 48.86"),
        ("task C at 1, 2 altitude 1e9 window 1", "altitude of task C", "metres"),
        ("known { slew(0, 1, 1) }", "rate in degrees a second is 0", "0.000001"),
        ("known { slew(1, 1, -1) }", "settling time in seconds is -1", "from 0"),
        ("known { slew(1, 1, 1) frame body }", "no frame 'body'", "inertial"),
        ("task C window 1 known { slew(1, 1, 1) }", "task C has no location", "at 48.86"),
        ("known { slew(1, 1, 1) uses fuel 1 }", "no store of fuel", "m"),
        ("hidden { slew(1, 1, 1) uses m 1 }", "draws on a store", "known block"),
    ],
)
def test_bad_text_gets_its_line_and_cause(line, cause, remedy):
    with pytest.raises(InputError) as caught:
        parse(TWO_TASKS + line, "plan.eos")
    assert (caught.value.file, caught.value.line) == ("plan.eos", 4)
    assert cause in caught.value.cause and remedy in caught.value.remedy


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: eosdsl.lag("A", "B", (3, 9)), r"span\(3, 9\)"),
        (lambda: eosdsl.quota(-1, span(1, 2)), "limit is -1"),
        (lambda: eosdsl.store("m", 5, gains={1: 2}), "either of"),
        (lambda: eosdsl.store("m", 5, gains=[("1", span(1, 2))]), "gain is '1'"),
        (lambda: eosdsl.store("m", 5, gains=(1, span(1, 2))), "Give pairs"),
        (lambda: eosdsl.slew(1, 1, uses=3), "Give a mapping"),
        (lambda: Model(3).task("A", window=1, duration=1.5), "duration of task A is 1.5"),
        (lambda: access(1, worth="2"), "worth of a window is '2'"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"duration": -1}, "task number 2, the duration of task Again is -1"),
        ({"duration": "3"}, "task number 2, the duration of task Again is '3'"),
        ({"accesses": [{"window": [[1, 2]], "worth": 0}]}, "task number 2, the worth"),
        ({"accesses": [{"window": [[1, 2]], "uses": [1]}]}, "task number 2, it has a value"),
        ({"accesses": [{"window": [[1, 2]], "using": {}}]}, "'using' is unknown"),
    ],
)
def test_bad_json_names_the_task(change, message):
    document = instance_to_json(STEREO)
    document["tasks"][1] |= change
    with pytest.raises(InputError, match=message):
        instance_from_json(document)


@pytest.mark.parametrize(("gains", "total"), [("1..2, 2..3", 3), ("1..2 gains 1 in 2..3", 4)])
def test_a_slot_counts_once_in_each_gains(gains, total):
    for amount in (total, total + 1):
        rule = f"store(b, 9) from 0 gains 1 in {gains}"
        instance = parse(f"horizon 9 task A uses b {amount} window 5 known {{ {rule} }}")
        assert instance.obeys({"A": 5}, instance.known) == (amount == total)
