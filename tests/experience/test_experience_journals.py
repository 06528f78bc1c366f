"""Journals of other days, as the method receives them."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

import eosdsl
from eosdsl import InputError, Placement, Schedule, Study, learn, parse
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal import HIDDEN, NOISY, Journal, read_entries
from experience_cases import METHOD, MONDAY, MONDAYS, TUESDAY, TUESDAY_TEXT, no, write_journal, yes
from support import run

RELEASE = Path(__file__).parents[1] / "release" / "samples" / "1.0"
ORBIT = (
    '"1 38012U 11076F   26150.65072994  .00000680  00000+0  15617-3 0  999",'
    '"2 38012  98.1983 225.9882 0001421 106.1744  52.0652 14.5855942476943"'
)
NEWER, OTHER = ORBIT.replace("26150", "26151"), ORBIT.replace("38012", "39019")


def day(satellites, task="A at 48, 2 window 1..9 angle 3", by="as roll", start="2026-05-31"):
    head = f"horizon 20 start {start}T11:11:00Z slot 10 {satellites}"
    return parse(f"{head} task {task} language {{ sep(*, *, *) by angle {by} }}")


@pytest.fixture
def read(monkeypatch):
    """The experience that a method is given, and the result's notes."""

    def given(today, experience, **options):
        seen = []

        def method(setting):
            seen.extend(setting.experience)
            return "max_queries"
            yield

        monkeypatch.setattr(METHOD, method)
        result = learn(today, lambda _: True, experience=experience, **options)
        return seen, " ".join(result.notes)

    return given


@pytest.fixture
def monday(tmp_path):
    return write_journal(tmp_path / "monday.journal", MONDAY, MONDAYS)


@pytest.fixture
def journal(tmp_path):
    return lambda *arguments: write_journal(tmp_path / "old.journal", *arguments)


def test_a_journal_of_release_1_0_gives_its_instance_and_is_left_as_it_was(read):
    path, today = RELEASE / "learn.journal", eosdsl.load(RELEASE / "instance.eos")
    before = path.read_bytes()
    (one,), _ = read(today, [path])
    assert set(one.answers) == {entry.answer for entry in read_entries(path)}
    assert set(one.instance.tasks) == {replace(t, priority=1, uses=()) for t in today.tasks}
    for name in ("satellites", "start", "slot_seconds", "language"):
        assert getattr(one.instance, name) == getattr(today, name)
    assert path.read_bytes() == before


def test_odd_names_durations_and_widened_windows_come_back(read, journal):
    name = 'a "b" on c'
    task = r'"a \"b\" on c" duration 2 at -1.5, 2 altitude 30.5 window {} angle -3.25'
    journal(day('satellite "x, y"', task.format("1..4")), [yes(**{name: 2})])
    wider = day('satellite "x, y"', task.format("3..7, 9"))
    (one,), _ = read(wider, journal(wider, [no(**{name: 9})]))
    assert one.instance.tasks == day('satellite "x, y"', task.format("1..7, 9")).tasks
    assert len(one.answers) == 2


def test_one_path_is_a_list_of_one_and_a_journal_in_use_can_be_read(read, monday):
    with closing(Journal(monday, MONDAY)):
        (one,), _ = read(TUESDAY, str(monday))
    assert one.answers == MONDAYS
    assert read(TUESDAY, monday)[0] == read(TUESDAY, [monday, monday])[0] == [one]


def test_a_renamed_satellite_is_known_by_its_number_and_keeps_its_old_orbit(read, journal):
    then = day(f"satellite Old orbit {ORBIT}")
    today = day(
        f"satellite Twin design D orbit {OTHER} satellite New design D orbit {NEWER}",
        "B at 40, 3 window 1 on Twin",
        by="as orbit",
        start="2026-06-01",
    )
    (one,), _ = read(today, journal(then, [yes(A=2)]))
    assert one.answers == (yes(A=Placement("New", 2)),)
    assert one.instance.designs == today.designs and one.instance.start == then.start
    assert one.instance.satellites[1].orbit == then.satellites[0].orbit


def test_a_name_outweighs_a_number_with_a_note(read, journal):
    path = journal(day(f"satellite S orbit {OTHER}"), [yes(A=2)])
    found, notes = read(day(f"satellite S orbit {ORBIT}"), path)
    assert found and "was 39019 and is now 38012" in notes


def test_templates_are_widened_to_any_task_and_slot(read, monday):
    def tuesday(templates):
        return parse(TUESDAY_TEXT.replace("quota(0..*, *)  forbid(*)", templates))

    (one,), _ = read(tuesday("sep(X, *, 2..3) sep(Y, Z, 2..3) quota(1, 3..9) forbid(X)"), monday)
    assert one.instance.language == tuesday("sep(*, *, 2..3) quota(1, *) forbid(*)").language


def test_pitches_are_dropped_where_today_has_none(read, monday):
    (one,), _ = read(day("satellite One", by=""), monday)
    assert not any(access.pitch for task in one.instance.tasks for access in task.accesses)


def test_noisy_answers_are_left_out(read, journal):
    found, notes = read(TUESDAY, journal(MONDAY, MONDAYS[:2], NOISY))
    assert not found and "noisy oracle, which are left out: 2" in notes
    assert read(TUESDAY, journal(MONDAY, MONDAYS[2:]))[0][0].answers == MONDAYS[2:]


def test_answers_of_a_hidden_block_are_used_with_a_note(read, journal):
    found, notes = read(TUESDAY, journal(MONDAY, MONDAYS, HIDDEN))
    assert found and "not of this oracle" in notes


def test_notes_say_when_there_is_nothing_to_carry(read, monday, journal):
    assert "Nothing carries over" in read(parse("horizon 5 slot 10 task A window 1"), monday)[1]
    assert "Nothing carries over" not in read(TUESDAY, monday)[1]
    assert "holds no answer" in read(TUESDAY, journal(MONDAY, []))[1]


@pytest.mark.parametrize(
    ("then", "today", "cause"),
    [
        (day("satellite Two"), TUESDAY, "satellite Two matches none"),
        (day(f"satellite A orbit {OTHER}"), day(f"satellite B orbit {ORBIT}"), "39019.*38012"),
        (day(""), day("satellite A satellite B", "A window 1 on A angle 0"), "with no name"),
        (replace(MONDAY, slot_seconds=5), TUESDAY, "slots last 5 s, and this instance's last 10 s"),
        (day("satellite One"), TUESDAY, "windows have no pitch"),
        (parse("horizon 5 slot 10 task A window 2"), day(""), "task A has no angle"),
        (day("satellite S"), day(f"satellite S orbit {ORBIT}", by="as orbit"), "S has no orbit"),
        (
            day(f"satellite S orbit {ORBIT}", "A window 2 angle 0"),
            day(f"satellite S orbit {ORBIT}", by="as inertial"),
            "task A has no location",
        ),
    ],
)
def test_a_journal_that_means_something_else_is_refused(read, journal, then, today, cause):
    path = journal(then, [Answer(Schedule({"A": 2}), True)])
    with pytest.raises(InputError, match=cause) as caught:
        read(today, [path])
    assert caught.value.file == str(path)


@pytest.mark.parametrize(
    "damage",
    [
        "DROP TABLE facts",
        "DELETE FROM facts",
        "DELETE FROM facts WHERE subject = 'the pitch of task A'",
        "UPDATE facts SET value = 'x' WHERE subject = 'the angle of task A'",
        "UPDATE facts SET value = x'00' WHERE subject = 'the location of task A'",
        "UPDATE facts SET slots = '[3' WHERE subject LIKE '% of task A' AND slots != ''",
        "INSERT INTO facts VALUES ('the length of a slot', '', '7')",
    ],
)
def test_a_damaged_journal_is_refused(read, monday, damage):
    with closing(sqlite3.connect(monday)) as database, database:
        database.execute(damage)
    with pytest.raises(InputError, match=r"monday\.journal: this journal is damaged"):
        read(TUESDAY, monday)


def test_bad_arguments_are_refused_before_a_journal_is_made(read, monday, tmp_path):
    new = tmp_path / "new.journal"
    for experience, cause in [
        (tmp_path / "missing", "no such journal"),
        (RELEASE / "small.eos", "not an eosdsl journal"),
        (3, "the experience holds 3"),
        ([monday, None], "the experience holds None"),
        ([monday, new], "both the journal and the experience"),
    ]:
        with pytest.raises(InputError, match=cause):
            read(TUESDAY, experience, journal=new)
    assert not new.exists()
    with pytest.raises(InputError, match="both the journal and the experience"):
        Study(MONDAY, journal=monday, experience=[monday])


@pytest.mark.parametrize("method", ["greedy", "lo", "fao", "pg"])
def test_other_methods_refuse_it(monday, method):
    with pytest.raises(InputError, match=f"{method} cannot work with experience"):
        learn(TUESDAY, method=method, experience=[monday])


@pytest.mark.parametrize("command", ["learn", "ask"])
def test_the_flag_repeats_and_guards_its_file(monday, tmp_path, command):
    (tmp_path / "tuesday.eos").write_text(TUESDAY_TEXT)
    words = (command, "tuesday.eos", "--journal", "new.journal", "--experience", monday)
    done = run(*words, "--experience", "missing", "--experience", monday, cwd=tmp_path)
    assert done.returncode == 2 and "missing: there is no such journal" in done.stderr
    before = monday.read_bytes()
    assert run(*words, "--certificate", monday, cwd=tmp_path).returncode == 2
    assert monday.read_bytes() == before
