"""Yesterday's journal, on the built-in physics."""

import warnings
from random import Random

import pytest

import eosdsl
from experience_cases import no, write_journal, yes
from support import EXAMPLES

CRAFT = "[slew]\nmax_rate_deg_s = {}\nimage_s = 1\nsettle_s = 1\n"


def day(folder, start, rate):
    path = folder / f"{rate}.toml"
    path.write_text(CRAFT.format(rate))
    options = {"priority": "priority", "start": start, "hours": 0.1, "max_off_nadir": 30}
    options |= {"targets": EXAMPLES / "cities.csv"}
    with warnings.catch_warnings(action="ignore"):
        instance = eosdsl.import_instance(EXAMPLES / "pleiades.tle", **options)
        known = eosdsl.import_instance(EXAMPLES / "pleiades.tle", spacecraft=path, **options)
    return instance, eosdsl.physics_oracle(instance, path), eosdsl.solve(known).value


@pytest.fixture(scope="module")
def journal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("yesterday")
    instance, oracle, _ = day(folder, "2026-05-31T11:11:00Z", 0.8)
    assert eosdsl.learn(instance, oracle, journal=folder / "answers.db").certified
    return folder / "answers.db"


def test_rules_on_slews_carry_over_into_the_certificate(journal, tmp_path):
    instance, oracle, optimum = day(tmp_path, "2026-06-02T10:57:40Z", 0.8)
    result = eosdsl.learn(instance, oracle, experience=[journal])
    assert (result.status, result.value, result.notes) == ("optimal", optimum, ())
    assert any(not lesson.evidence for lesson in result.lessons)
    assert result.queries.total < eosdsl.learn(instance, oracle).queries.total
    eosdsl.save_certificate(result, tmp_path / "proof.json")
    assert eosdsl.verify(tmp_path / "proof.json", instance=instance).value == optimum


@pytest.mark.parametrize("rate", [0.5, 1.2])
def test_a_changed_spacecraft_is_noticed(journal, tmp_path, rate):
    instance, oracle, optimum = day(tmp_path, "2026-06-02T10:57:40Z", rate)
    result = eosdsl.learn(instance, oracle, experience=[journal])
    assert (result.status, result.value, result.experience) == ("optimal", optimum, ())
    assert "The spacecraft has changed" in result.notes[0]


def test_an_old_rule_is_tried_where_no_pair_has_its_longest_gap(tmp_path):
    language = "horizon 20 language { sep(*, *, *) by angle }"
    pairs = [no(A=1, B=3), no(A=1, C=4), no(A=1, D=5)]
    monday = eosdsl.parse(
        f"""{language} task A window 1 angle 0 task B window 3 angle 10
        task C window 4 angle 20 task D window 5 angle 30"""
    )
    today = eosdsl.parse(f"{language} task X window 5 angle 0 task Y window 6 angle 35 hidden {{}}")
    result = eosdsl.learn(today, experience=write_journal(tmp_path / "monday.db", monday, pairs))
    assert (result.status, result.value) == ("optimal", 2)
    assert "The spacecraft has changed" in result.notes[0]


def test_a_refused_task_in_the_trial_does_not_hide_a_faster_spacecraft(tmp_path):
    language = "horizon 20 language { sep(*, *, *) by angle forbid(*) }"
    monday = eosdsl.parse(f"{language} task A window 1 angle 0 task B window 5, 9 angle 30")
    journal = write_journal(tmp_path / "monday.db", monday, [no(A=1, B=5), yes(A=1, B=9)])
    today = eosdsl.parse(
        f"""{language} task X window 5 angle 0 task Y window 9 angle 35
        task P window 15 angle 0 task Q window 19 angle 31 hidden {{ forbid(Q) }}"""
    )
    result = eosdsl.learn(today, experience=journal, audit=1)
    assert (result.status, result.value) == ("optimal", 3)
    assert "The spacecraft has changed" in result.notes[0]


def test_a_gap_after_an_instant_says_nothing_of_images_that_last(tmp_path):
    text = """horizon 9 language {{ sep(*, *, *) by angle }} hidden {{}}
        task A duration {0} window 1 angle 0 task B duration {0} window 3 angle 9"""
    journal = write_journal(tmp_path / "monday.db", eosdsl.parse(text.format(0)), [no(A=1, B=3)])
    result = eosdsl.learn(eosdsl.parse(text.format(1)), experience=journal, audit=0)
    assert (result.status, result.value, result.notes) == ("optimal", 2, ())


def test_an_old_store_is_a_hint_that_saves_calls_and_proves_nothing(tmp_path):
    def flown(seed, room, **options):
        random = Random(seed)
        tasks = (f"task T{n} priority {random.randint(1, 9)} window {2 * n}" for n in range(1, 31))
        text = f"horizon 60 {' '.join(tasks)} language {{ quota(*, *) }}"
        instance = eosdsl.parse(f"{text} hidden {{ quota({room}, 1..60) }}")
        result = eosdsl.learn(instance, **options)
        assert result.certified and result.value == eosdsl.solve(instance).value
        return result.queries.total

    journal = tmp_path / "monday.db"
    flown(0, 11, journal=journal)
    warm, cold = (sum(flown(s, 11, experience=past) for s in (1, 2, 3)) for past in ([journal], []))
    assert warm < cold
    flown(1, 14, experience=[journal])
