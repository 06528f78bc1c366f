"""What carries over from experience, in a run and in its certificate, and what does not."""

import json
import re
from dataclasses import replace
from decimal import Decimal

import pytest

import eosdsl
from eosdsl import ANY, AngleSep, CertificateError, Study, learn, parse, save_certificate, verify
from eosdsl.formats.eos.reader import parse_rule
from eosdsl.learning.events import Lesson
from eosdsl.learning.experience import Experience
from eosdsl.learning.proofs.carrying import CarriedOver
from eosdsl.learning.widening import wider_languages
from eosdsl.model.task import Satellite
from experience_cases import (
    BY_PITCH_ALONE,
    CARRIED,
    METHOD,
    MONDAY,
    MONDAYS,
    TUESDAY,
    TUESDAYS,
    no,
    sending,
    write_journal,
    yes,
)
from support import run

THEN = MONDAY.without_hidden()


@pytest.fixture
def tuesday(monkeypatch, tmp_path):
    monday = write_journal(tmp_path / "monday.journal", MONDAY, MONDAYS)

    def result(method=None, **options):
        monkeypatch.setattr(METHOD, method or sending())
        return learn(TUESDAY, experience=[monday], **options)

    return result


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.json"


def test_a_proof_rests_on_experience_and_says_so(tuesday, proof, tmp_path):
    result = tuesday(journal=tmp_path / "tuesday.journal")
    assert result.certified and result.value == eosdsl.solve(TUESDAY).value
    assert [one.answers for one in result.experience] == [MONDAYS]
    shown = result._repr_html_()
    assert "5 answers from experience" in shown and "same spacecraft" in shown
    eosdsl.save_result(result, tmp_path / "result.json")
    assert eosdsl.load_result(tmp_path / "result.json", TUESDAY) == result
    save_certificate(result, proof)
    assert json.loads(proof.read_text())["version"] == 2
    checked = verify(proof, instance=TUESDAY, journal=tmp_path / "tuesday.journal")
    assert checked.experience == result.experience
    assert "Answers from experience: 5" in run("verify", proof).stdout


def test_a_study_takes_it_too(tuesday, tmp_path):
    expected, oracle = tuesday(), eosdsl.hidden_oracle(TUESDAY)
    with Study(TUESDAY, experience=tmp_path / "monday.journal") as study:
        while (schedule := study.ask()) is not None:
            study.tell(oracle(schedule))
        assert study.result().certified and study.result().experience == expected.experience


def test_unneeded_experience_leaves_no_trace(tuesday, proof, tmp_path):
    result = tuesday(sending((), edit=lambda all_: (replace(all_[0], answers=()),)))
    assert result.experience == () and "same spacecraft" not in result._repr_html_()
    eosdsl.save_result(result, tmp_path / "result.json")
    save_certificate(result, proof)
    for path in (proof, tmp_path / "result.json"):
        document = json.loads(path.read_text())
        assert "experience" not in document and document["version"] == 1


def then(answers=MONDAYS, **changes):
    return (Experience(replace(THEN, **changes), answers),)


def carried(text):
    return (Lesson(parse_rule(text), True),)


BOTH = (CARRIED, BY_PITCH_ALONE)
FLAT = tuple(replace(t, accesses=(replace(t.accesses[0], pitch=None),)) for t in THEN.tasks)
ROLLS_ALONE = (yes(A=2, P=4), yes(Q=4), no(A=2, Q=4))
UNDERIVED = "cannot derive|does not (carry over|follow)"
FORGERIES = {
    "no experience": (BOTH, (), UNDERIVED),
    "a measure that is still open": ((BY_PITCH_ALONE,), then(MONDAYS[:3]), UNDERIVED),
    "two journals for one rule": (
        BOTH,
        then(MONDAYS[:3]) + then(MONDAYS[:1] + MONDAYS[3:]),
        UNDERIVED,
    ),
    "a longer gap": (carried("sep(*, *, 4) from angle 20"), then(), UNDERIVED),
    "a smaller angle": (carried("sep(*, *, 3) from angle 19"), then(), UNDERIVED),
    "given tasks": (carried("sep(X, Y, 3) from angle 20 as pitch"), then(), UNDERIVED),
    "given slots": (carried("sep(*, *, 3) from angle 20 as pitch in 2..8"), then(), UNDERIVED),
    "a quota": (carried("quota(0, 7..7)"), then((yes(A=2), no(A=7))), UNDERIVED),
    "a refusal": (
        carried("forbid(Y)"),
        then(
            (yes(X=5), yes(Z=6), no(Y=7), yes(W=7)),
            tasks=(*TUESDAY.tasks[:3], replace(TUESDAY.task("Y"), name="W")),
        ),
        UNDERIVED,
    ),
    "another slot": (BOTH, then(slot_seconds=5), "another length"),
    "another satellite": (BOTH, then(satellites=[Satellite("Two", "Scout")]), "other satellites"),
    "another design": (BOTH, then(satellites=[Satellite("One")]), "or designs"),
    "fewer templates": (BOTH, then(language=THEN.language[:2]), "lacks forbid"),
    "fewer measures": (
        BOTH,
        then(language=(eosdsl.sep(ANY, ANY, ANY, by_angle=True), *THEN.language[1:])),
        "lacks sep",
    ),
    "no pitches": (BOTH, then(MONDAYS[:3], tasks=FLAT), "has pitches"),
    "a contradiction": (BOTH, then((*MONDAYS, yes(A=2, B=4))), "no rule of the language explains"),
    "no common measure": (BOTH, then() + then(ROLLS_ALONE), "no measure of angle"),
    "a known cause": (BOTH, then(known=[eosdsl.sep("A", "B", 3)]), "breaks a known rule"),
    "a slot in no window": (BOTH, then((*MONDAYS, yes(A=15))), "outside the window"),
}


@pytest.mark.parametrize(("lessons", "experience", "cause"), FORGERIES.values(), ids=FORGERIES)
def test_a_run_and_verify_refuse_a_forgery(tuesday, proof, lessons, experience, cause):
    result = tuesday(sending(lessons, edit=lambda _: experience))
    assert not result.certified and result.bound is None
    assert re.search(cause, " ".join(result.notes))
    save_certificate(replace(result, certified=True), proof)
    with pytest.raises(CertificateError, match=cause):
        verify(proof)


def test_a_wider_language_today_needs_it_in_the_experience_too(tuesday):
    _, wider = next(wider_languages(TUESDAY))
    assert "its language lacks" in " ".join(tuesday(sending(language=wider)).notes)


def test_a_yes_to_what_a_carried_rule_forbids_withdraws_the_proof(tuesday, proof):
    def agile(schedule):
        return schedule != {"X": 5, "Z": 6}

    result = tuesday(sending(answers=(*TUESDAYS, yes(W=6, Y=7))), oracle=agile)
    assert not result.certified and "breaks the carried rule" in " ".join(result.notes)
    honest = tuesday()
    best = yes(X=5, Y=7).schedule
    save_certificate(replace(honest, schedule=best, value=5), proof)
    with pytest.raises(CertificateError, match="breaks the carried rule"):
        verify(proof)


def test_the_journal_must_fit_the_measures_that_are_left(tuesday, proof, tmp_path):
    """Only a roll explains this no: by pitch, the yes is the wider slew."""
    tasks = (
        "task X priority 4 window 5 angle 0 pitch 0..0 task V window 6 angle 9 pitch 0..0 "
        "task Z window 6 angle 0 pitch 12..12"
    )
    today = replace(TUESDAY, tasks=parse(f"horizon 20 {tasks}").tasks, hidden=None)
    answers = [yes(X=5), yes(X=5, Z=6), yes(V=6), no(X=5, V=6)]
    journal = write_journal(tmp_path / "today.journal", today, answers)
    claim = replace(tuesday(), instance=today, schedule=answers[0].schedule, lessons=())
    save_certificate(claim, proof)
    with pytest.raises(CertificateError, match="which the language cannot explain"):
        verify(proof, journal=journal)


def test_an_old_cap_keeps_apart_only_the_starts_of_today_s_longer_images():
    text = """horizon 9 task A duration {} window 1..9 angle 0 task B window 1..9 angle 9
        language {{ sep(*, *, *) by angle  cap(*, *) }}"""
    experience = [Experience(parse(text.format(0)), (no(A=1, B=3),))]
    lesson = Lesson(AngleSep(3, Decimal(9)), True)
    assert CarriedOver(parse(text.format(0)), experience).proves(lesson)
    assert not CarriedOver(parse(text.format(2)), experience).proves(lesson)
