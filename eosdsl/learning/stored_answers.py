"""What a run has from earlier runs, and leaves for later ones."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from eosdsl.errors import InputError, JournalError
from eosdsl.formats.files import PathLike, check_output
from eosdsl.formats.json_documents import json_text
from eosdsl.formats.schedule_json import schedule_to_json
from eosdsl.learning.experience import Experience
from eosdsl.learning.experience.journals import Journals, as_paths, read_experience
from eosdsl.learning.methods import EXPERIENCE, PRIOR
from eosdsl.learning.options import LearnOptions
from eosdsl.model.instance import Instance
from eosdsl.oracles.answer import Answer
from eosdsl.oracles.calls import Oracle
from eosdsl.oracles.hidden import HiddenOracle
from eosdsl.oracles.journal import (
    HIDDEN,
    NOISY,
    ORACLE,
    TOLD,
    Entry,
    Journal,
    Question,
    could_ask,
    read_answers,
)

_START_AFRESH = "start a new journal and give this one as --prior"


@dataclass(frozen=True)
class StoredAnswers:
    """`facts` are the journal's answers, and `prior` ones hints. New ones go under `source`.

    `pending` are questions that were handed out earlier, whose answers may be on their way.
    """

    journal: Journal | None = None
    source: str = ORACLE
    facts: tuple[Answer, ...] = ()
    prior: tuple[Answer, ...] = ()
    notes: tuple[str, ...] = ()
    pending: tuple[Question, ...] = ()
    experience: tuple[Experience, ...] = ()

    @property
    def is_kept(self) -> bool:
        return self.journal is not None

    def next_numbers(self, count: int) -> Sequence[int | None]:
        """For a batch's answers, so that the journal has them in the order of their questions."""
        if self.journal is None or count == 1:
            return [None] * count
        first = self.journal.last_number() + 1
        return range(first, first + count)

    def commit(self, answer: Answer, number: int | None) -> None:
        if self.journal is None:
            return
        try:
            self.journal.add([(answer, self.source)], number)
        except JournalError as error:
            # The answer was paid for, so hand it over in the form that seeds a journal.
            line = {"schedule": schedule_to_json(answer.schedule), "accepted": answer.accepted}
            raise JournalError(f"{error}\nThe answer in hand was: {json_text(line)}") from None


@contextmanager
def stored_answers(
    instance: Instance,
    options: LearnOptions,
    oracle: Oracle | None,
    journal: PathLike | None,
    prior: PathLike | None,
    experience: Journals = None,
) -> Iterator[StoredAnswers]:
    """Hold the journal for one run. Without an oracle, the answers will be told."""
    hints: tuple[Answer, ...] = ()
    if paths := as_paths(experience):
        options.require(EXPERIENCE)
    for path in paths:
        _check_apart(journal, path, "experience")
    is_hidden = isinstance(oracle, HiddenOracle)
    earlier, notes = read_experience(paths, instance, oracle_is_hidden=is_hidden)
    if prior is not None:
        options.require(PRIOR)
        _check_apart(journal, prior, "prior")
        hints = read_answers(prior, instance)
        if not hints:
            notes.append("The prior holds no answer about this instance.")
    if journal is None:
        yield StoredAnswers(prior=hints, notes=tuple(notes), experience=earlier)
        return
    with closing(Journal(journal, instance)) as opened:
        stored = _recall(opened, instance, oracle, _source(oracle, options))
        yield replace(stored, prior=hints, notes=(*notes, *stored.notes), experience=earlier)


def _recall(
    journal: Journal, instance: Instance, oracle: Oracle | None, source: str
) -> StoredAnswers:
    entries = journal.entries()
    usable = [entry for entry in entries if could_ask(instance, entry.answer.schedule)]
    _check_sources(usable, oracle, source, journal.path)
    if isinstance(oracle, HiddenOracle):
        oracle.resume_after(journal.last_number())
    notes = []
    if unused := len(entries) - len(usable):
        notes.append(
            f"Stored answers that are kept but not used: {unused}. They name tasks or slots "
            "that this instance lacks, or break a known rule."
        )
    if not isinstance(oracle, HiddenOracle) and any(entry.source == HIDDEN for entry in usable):
        notes.append("Some stored answers came from the hidden block, not from this oracle.")
    questions = journal.pending() if oracle is None else []
    pending = tuple(one for one in questions if could_ask(instance, one.schedule))
    facts = tuple(entry.answer for entry in usable)
    return StoredAnswers(journal, source, facts, notes=tuple(notes), pending=pending)


def _check_apart(journal: PathLike | None, older: PathLike, role: str) -> None:
    if journal is None:
        return
    check_output(journal)
    try:
        check_output(journal, [older])
    except InputError:
        remedy = f"The {role} is only read: give a new file as the journal."
        raise InputError(f"this is both the journal and the {role}", remedy, file=journal) from None


def _source(oracle: Oracle | None, options: LearnOptions) -> str:
    if options.noise:
        return NOISY
    if isinstance(oracle, HiddenOracle) and not oracle.flip_rate:
        return HIDDEN
    return TOLD if oracle is None else ORACLE


def _check_sources(entries: list[Entry], oracle: Oracle | None, source: str, path: str) -> None:
    """Refuse stored answers that would make a proof false."""
    for number, answer, given_by, _ in entries:
        if given_by == NOISY != source:
            cause = "it holds answers of a noisy oracle, and this run would take them as sure"
            raise InputError(cause, f"Give --noise again, or {_START_AFRESH}.", file=path)
        if given_by != HIDDEN or not isinstance(oracle, HiddenOracle):
            continue
        if oracle.truth(answer.schedule) != answer.accepted:
            cause = f"the hidden block has changed since it gave answer {number}"
            raise InputError(cause, f"Undo the change, or {_START_AFRESH}.", file=path)
