"""The wide templates and the rules learned under them, in text, Python and JSON."""

import copy
import json
import pickle
from dataclasses import replace

import pytest

from eosdsl import ANY, InputError, Model, cap, forbid, parse, quota, sep, span
from eosdsl.formats.eos.reader import parse_clause
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.instance_json import instance_from_json, instance_to_json
from eosdsl.formats.instances import fingerprint
from mission_cases import ORBIT, START
from template_cases import with_new_rules

ELEMENTS = f'orbit "{ORBIT[0]}", "{ORBIT[1]}"'
FLEET = f"""horizon 50 start {START} slot 10 satellite S {ELEMENTS} satellite T {ELEMENTS}
    task A at 48, 2 window 1..3 on S angle 1  task B at 47, 2 window 2..5 on T angle 9
"""
MEASURES = ["roll", "orbit", "inertial"]
TEMPLATES = {
    "quota(*, *)": quota(ANY, ANY),
    "quota(0..*, *) on S": quota(span(0, ANY), ANY, on="S"),
    "quota(1..2, 3..40)": quota(range(1, 3), span(3, 40)),
    "quota(0, *)": quota(0, ANY),
    "quota(2, 5..*)": quota(2, span(5, ANY)),
    "forbid(*)": forbid(ANY),
    "forbid(*) on S, T": forbid(ANY, on=["S", "T"]),
    "forbid(*, *)": forbid(ANY, ANY),
    "sep(*, *, *) by angle within 0.2": sep(ANY, ANY, ANY, by_angle=True, within=0.2),
    "sep(*, *, 1..9) by angle as orbit on T": sep(
        ANY, ANY, span(1, 9), by_angle=True, measures="Orbit", on="T"
    ),
    "sep(*, *, *) by angle within 0.2 as roll, orbit, inertial": sep(
        ANY, ANY, ANY, by_angle=True, within=0.2, measures=MEASURES
    ),
}
RULES = {
    "forbid(A)": forbid("A"),
    "forbid(A) on S": forbid("A", on="S"),
    "quota(2, 10..40) lasting 5, 3, 1": quota(2, span(10, 40), lasting=[1, 5, 3]),
    "quota(0, 7) lasting 2 on T": quota(0, 7, lasting=[2], on="T"),
    "sep(A, B, 3) in 20": sep("A", "B", 3, during=20),
    "sep(*, *, 3) from angle 15 as pitch in 2..4": sep(
        ANY, ANY, 3, from_angle=15, during=range(2, 5)
    ),
    "sep(A, *, 3) from angle 24.4 as orbit and 25.1 as inertial in 20..22 on S": sep(
        "A", ANY, 3, from_angle={"orbit": 24.4, "inertial": 25.1}, during=span(20, 22), on="S"
    ),
}


def copies(instance):
    yield parse(to_eos(instance))
    yield instance_from_json(json.loads(json.dumps(instance_to_json(instance))))
    yield pickle.loads(pickle.dumps(instance))


@pytest.mark.parametrize("text", [*TEMPLATES, *RULES])
def test_text_python_and_json_agree(text):
    clause = (TEMPLATES | RULES)[text]
    assert str(clause) == text and parse_clause(text) == clause
    for block in ("known", "hidden") if text in RULES else ("language",):
        instance = parse(f"{FLEET} {block} {{ {text} {text} }}")
        assert getattr(instance, block) == (clause, clause)
        assert list(copies(instance)) == [instance] * 3
        assert instance_to_json(instance)["version"] == 2


@pytest.mark.parametrize("seed", range(20))
def test_random_rules_read_back(seed):
    instance = with_new_rules(seed)
    assert list(copies(instance)) == [instance] * 3


@pytest.mark.parametrize(
    "block",
    [
        "",
        "language { sep(*, *, *) by angle within 0 as pitch cap(*, *) }",
        "known { forbid(A at 1 on S) sep(*, *, 2) from angle 5 }",
    ],
)
def test_what_release_1_0_could_say_stays_version_1(block):
    document = instance_to_json(parse(FLEET + block))
    assert document["version"] == 1 and "within" not in str(document)


def test_a_rule_in_the_language_block_is_its_own_template():
    instance = parse(FLEET + "language { forbid(A) on S quota(1, 2..9) }")
    assert list(map(str, instance.language)) == ["forbid(A) on S", "quota(1, 2..9)"]
    assert list(copies(instance)) == [instance] * 3


@pytest.mark.parametrize(
    "word", [*MEASURES, "pitch", "within", "as", "and", "in", "lasting", "forbid", "at", "on", "As"]
)
def test_each_word_is_a_name_in_every_position(word):
    text = f"""horizon 9 start {START} slot 10
        satellite @ design @ {ELEMENTS} satellite X {ELEMENTS}
        task @ at 1, 2 uses @ 1 window 1 on @ angle 1  task B at 1, 2 window 5 on @ angle 2
        known {{ forbid(@) forbid(@) on @ forbid(@ at 1 on @) forbid( @ at 1 on @, B at 5 on @ )
          quota(1, 1..2) lasting 2, 1 on @, X  budget(@, 1) on @  sep(@, B, 1) sep(B, @, 1) in 2
          sep(@, *, 3) from angle 2 as orbit and 3 as roll in 1..5 on X, @ require(@) }}
        language {{ sep(*, *, *) by angle within 1 as roll, orbit on @ forbid(@) on @
          quota(*, *) on @ sep(@, *, *) forbid(*) on @ }}"""
    instance = parse(text.replace("@", word))
    assert instance == parse(text.replace("@", f'"{word}"'))
    assert (len(instance.known), len(instance.language)) == (10, 5)
    assert list(copies(instance)) == [instance] * 3


def test_an_unstated_language_stays_unstated():
    instance, model = parse(FLEET), Model(5)
    others = [replace(instance, horizon=60), copy.copy(instance), copy.deepcopy(instance)]
    others += [replace(instance, hidden=()).without_hidden(), model.build()]
    for other in (instance, *copies(instance), *others):
        assert not other.states_language
        assert other.language == (sep(ANY, ANY, ANY), cap(ANY, ANY))
        assert other.assumed_language == (sep(ANY, ANY, ANY), quota(span(0, ANY), ANY), forbid(ANY))
        assert "language" not in to_eos(other) and "language" not in instance_to_json(other)


def test_the_papers_language_stays_stated_and_has_the_same_fingerprint():
    stated = parse(FLEET + "language { sep(*, *, *) cap(*, *) }")
    for other in (stated, *copies(stated), replace(stated, horizon=50)):
        assert other.states_language and other.assumed_language == other.language
        assert fingerprint(other) == fingerprint(parse(FLEET))
    assert all(one.assumed_language == () for one in copies(parse(FLEET + "language {}")))


@pytest.mark.parametrize(
    ("line", "cause", "remedy"),
    [
        ("known { sep(A, B, 3) from angle 5 }", "covers every pair", "as pitch"),
        ("known { sep(*, *, 3) from angle 5 as orbt }", "no measure", "Did you mean orbit"),
        ("known { sep(*, *, 3) from angle 5 as roll and 6 as Roll }", "twice", "Keep one"),
        ("known { sep(*, *, 3) from angle 5 as orbit, 6 as roll }", "','", "orbit and 25"),
        ("known { sep(*, *, 3) from angle 5 and 6 as roll }", "'and'", "24 as orbit"),
        ("known { sep(*, *, 3) in 5..* }", "no last slot", "60..70"),
        ("known { sep(*, *, 3) in 0..3 }", "slot 0", "from 1"),
        ("known { forbid(*) }", "not a rule", "language block"),
        ("known { forbid(Z) }", "no task Z", "A, B"),
        ("known { forbid(A) on Z }", "no satellite Z", "S, T"),
        ("known { quota(1, 2..4) lasting 3 }", "number of durations", "Give 2"),
        ("known { quota(1, 2..4) lasting 3 1 }", "'1'", "commas"),
        ("language { quota(*, *) lasting 3 }", "lists durations", "Leave out"),
        ("language { quota(*, 0..4) }", "starts at 0", "from 1"),
        ("language { forbid(A at 1 on S) }", "not a template", "forbid(*)"),
        ("language { sep(*, *, *) in 2..4 }", "a template has no", "one gap"),
        ("language { sep(*, *, *) within 0.2 }", "'within'", "by angle within"),
        ("language { sep(*, *, *) by angle as orbit within 1 }", "'within'", "this order"),
        ("language { sep(*, *, *) by angle within 0,2 }", "','", "with a point"),
        ("language { sep(*, *, *) by angle within -1 }", "is -1", "from 0 to 180"),
        ("language { sep(*, *, *) by angle as orbit or roll }", "'or'", "commas"),
        ("language { sep(*, *, *) by angle as yaw }", "no measure", "inertial"),
        (
            "task C window 1 on S language { sep(*, *, *) by angle as orbit }",
            "no location",
            "at 48",
        ),
        (
            "task C window 1 on S known { sep(*, *, 2) from angle 1 as roll }",
            "no angle",
            "angle 12",
        ),
    ],
)
def test_bad_text_gets_its_line_and_cause(line, cause, remedy):
    with pytest.raises(InputError) as caught:
        parse(FLEET + line)
    assert caught.value.line == 3 and cause in caught.value.cause and remedy in caught.value.remedy


def test_an_exact_angle_needs_an_orbit():
    with pytest.raises(InputError, match="an angle as inertial needs an orbit"):
        parse("horizon 5 language { sep(*, *, *) by angle as inertial }")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: sep(ANY, ANY, ANY, by_angle=True, measures=None), "no measure of angle None"),
        (lambda: sep(ANY, ANY, ANY, by_angle=True, measures=[]), "has no measure"),
        (lambda: sep(ANY, ANY, ANY, within=1), "by_angle=True"),
        (lambda: sep(ANY, ANY, 3, from_angle=5, measures="orbit"), "from_angle={"),
        (lambda: sep(ANY, ANY, 3, from_angle={"orbit": 1, "Orbit": 2}), "twice"),
        (lambda: sep(ANY, ANY, 3, during=(1, 2)), "span"),
        (lambda: quota(0, 3, lasting=3), "Give a list"),
        (lambda: quota(0, 3, lasting=[-1]), "from 0 up"),
        (lambda: forbid("A", "B"), "two things"),
        (lambda: forbid(["A"]), "or one task"),
        (lambda: forbid({"A": 1}, on="S"), "takes no 'on'"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(InputError, match=message):
        build()
