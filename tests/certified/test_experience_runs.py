"""Yesterday's journal, on the built-in physics."""

import warnings

import pytest

import eosdsl
from experience_cases import no, write_journal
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
