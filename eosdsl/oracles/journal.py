"""The journal: every answer, stored before it is used."""

import json
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike
from eosdsl.formats.json_documents import json_text
from eosdsl.formats.schedule_json import schedule_from_json, schedule_to_json
from eosdsl.model.instance import Instance
from eosdsl.model.scenario import utc_text
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.journal_context import Fact, differences, facts_of
from eosdsl.oracles.journal_file import JournalFile

# Who gave an answer. NOISY stands for any oracle that was said to err.
ORACLE, HIDDEN, NOISY, TOLD, SEEDED = "oracle", "hidden", "noisy", "told", "seeded"
_CHANGES_SHOWN = 3  # enough to show the kind of change, in a message of one line
_LAST_QUESTION = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'pending'"
_SETTLE = """DELETE FROM pending WHERE number = (
    SELECT number FROM pending WHERE schedule = ? ORDER BY number IS NOT ?, number LIMIT 1)"""


class Entry(NamedTuple):
    """A stored answer, with who gave it and when, in UTC."""

    number: int
    answer: Answer
    source: str
    time: str


class Question(NamedTuple):
    """A question that was handed out, with the source that its answer will have."""

    number: int
    schedule: Schedule
    source: str


class Journal:
    """A journal open for writing, which no other run can use until it is closed.

    Given an instance, it is created if need be, and refused if its answers meant something else.
    """

    def __init__(self, path: PathLike, instance: Instance | None = None) -> None:
        self._file = JournalFile(path, write=True, create=instance is not None)
        self.path = self._file.path
        try:
            if instance is not None:
                self._adopt(instance)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._file.close()

    def entries(self) -> list[Entry]:
        return _entries(self._file)

    def last_number(self) -> int:
        """Of the answers, or 0 if there is none."""
        return int(self._file.read("SELECT coalesce(max(number), 0) FROM answers")[0][0])

    def add(self, answers: Iterable[tuple[Answer, str]], number: int | None = None) -> None:
        """Commit answers with their sources, all or none. Each may settle a pending question.

        An answer is filed under `number` if that is free, and else after all the others.
        Among pending questions about its schedule, it settles that of this number, or the oldest.
        """
        now = utc_text(datetime.now(UTC).replace(microsecond=0))
        with self._file.change() as database:
            for (schedule, accepted), source in answers:
                text = _text(schedule)
                taken = database.execute("SELECT 1 FROM answers WHERE number = ?", (number,))
                row = (None if taken.fetchall() else number, text, accepted, source, now)
                database.execute("INSERT INTO answers VALUES (?, ?, ?, ?, ?)", row)
                database.execute(_SETTLE, (text, number))

    def pending(self) -> list[Question]:
        """The questions that were handed out and have no answer yet, oldest first."""
        rows = self._file.read("SELECT number, schedule, source FROM pending ORDER BY number")
        return [Question(number, _schedule(text, self.path), by) for number, text, by in rows]

    def pose(self, schedules: Sequence[Schedule], source: str, keep: Collection[int]) -> range:
        """Make these the pending questions, beside those whose numbers are in `keep`.

        Returns their numbers, which no other question has had.
        """
        stale = [(one.number,) for one in self.pending() if one.number not in keep]
        with self._file.change() as database:
            (posed,) = database.execute(_LAST_QUESTION).fetchone()
            last, count = database.execute("SELECT max(number), count(*) FROM answers").fetchone()
            # Numbers that no answer has let the answers be filed in order, however they arrive.
            if last and (len(schedules) + len(keep) > 1 or last > count):
                posed = max(posed, last)
            numbers = range(posed + 1, posed + 1 + len(schedules))
            database.executemany("DELETE FROM pending WHERE number = ?", stale)
            rows = [(n, _text(one), source) for n, one in zip(numbers, schedules, strict=True)]
            database.executemany("INSERT INTO pending VALUES (?, ?, ?)", rows)
        return numbers

    def _adopt(self, instance: Instance) -> None:
        """Store the instance's facts, unless the answers so far rest on other ones."""
        stored = {Fact(*row) for row in self._file.read("SELECT subject, slots, value FROM facts")}
        present = list(facts_of(instance))
        in_use = self._file.read("SELECT 1 FROM answers UNION ALL SELECT 1 FROM pending LIMIT 1")
        if in_use and (changes := differences(sorted(stored), present)):
            more = len(changes) - _CHANGES_SHOWN
            listed = "; ".join(changes[:_CHANGES_SHOWN]) + (f"; and {more} more" * (more > 0))
            raise InputError(
                f"its answers were given for another instance: {listed}",
                "Undo the change, or start a new journal and give this one as --prior.",
                file=self.path,
            )
        # A fact left over from before the first answer could stand for one that is now implied.
        if not stored.issuperset(present) or (not in_use and stored != set(present)):
            with self._file.change() as database:
                if not in_use:
                    database.execute("DELETE FROM facts")
                database.executemany("INSERT OR IGNORE INTO facts VALUES (?, ?, ?)", present)


def read_entries(path: PathLike) -> list[Entry]:
    """All that a journal holds, in the order of the questions. It may be in use by a run."""
    with closing(JournalFile(path, write=False)) as file:
        return _entries(file)


@contextmanager
def snapshot(path: PathLike) -> Iterator[Path]:
    """A passing copy, for a run that adds no answer and must not keep other runs out."""
    with TemporaryDirectory(prefix="eosdsl-") as folder:
        copy = Path(folder, "copy.journal")
        with closing(JournalFile(path, write=False)) as file:
            file.copy_to(copy)
        try:
            yield copy
        except InputError as error:
            if error.file == str(copy):
                error.file = file.path
            raise


def read_answers(path: PathLike, instance: Instance) -> tuple[Answer, ...]:
    """A journal's answers to questions that this instance could ask. Nothing is written."""
    answers = (entry.answer for entry in read_entries(path))
    return tuple(answer for answer in answers if could_ask(instance, answer.schedule))


def could_ask(instance: Instance, schedule: Schedule) -> bool:
    """Whether the schedule keeps to today's tasks, windows and known prohibitions.

    A no to one that breaks a known rule says nothing about the hidden ones.
    """
    if not all(name in instance.task_numbers for name in schedule):
        return False
    try:
        instance.schedule(schedule)
    except InputError:
        return False
    return instance.obeys(schedule, instance.prohibitions)


def _entries(file: JournalFile) -> list[Entry]:
    query = "SELECT number, schedule, accepted, source, time FROM answers ORDER BY number"
    return [
        Entry(number, Answer(_schedule(text, file.path), bool(accepted)), source, time)
        for number, text, accepted, source, time in file.read(query)
    ]


def _text(schedule: Schedule) -> str:
    return json_text(schedule_to_json(schedule))


def _schedule(text: str, path: str) -> Schedule:
    try:
        return schedule_from_json(json.loads(text))
    except (ValueError, TypeError):
        cause = "this journal is damaged (a schedule cannot be read)"
        raise InputError(cause, "Restore it from a copy.", file=path) from None
