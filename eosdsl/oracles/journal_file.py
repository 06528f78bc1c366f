"""The journal as a SQLite file: its format, its lock, and what its failures mean."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from eosdsl.errors import EosdslError, InputError, JournalError
from eosdsl.formats.files import PathLike, check_output
from eosdsl.oracles.interrupts import ctrl_c_deferred
from eosdsl.oracles.journal_lock import IN_USE, lock_journal, replace_locked

VERSION = 1
APPLICATION_ID = int.from_bytes(b"EOSJ")
_SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
    """CREATE TABLE answers (
        number INTEGER PRIMARY KEY, schedule TEXT NOT NULL,
        accepted INTEGER NOT NULL CHECK (accepted IN (0, 1)),
        source TEXT NOT NULL, time TEXT NOT NULL)""",
    """CREATE TABLE pending (
        number INTEGER PRIMARY KEY AUTOINCREMENT, schedule TEXT NOT NULL, source TEXT NOT NULL)""",
    """CREATE TABLE facts (
        subject TEXT, slots TEXT, value TEXT, PRIMARY KEY (subject, slots, value)) WITHOUT ROWID""",
)


@dataclass(frozen=True)
class _SharingParams:
    """How a journal is shared with the programs that read it."""

    # The wait for another's commit, which can be slow on a busy disk.
    commit_seconds: float = 10
    # The wait for readers. It is short, since the commit can go to a new file instead.
    readers_ms: int = 500
    # Replaced files that stay locked for their viewers. Each holds descriptors and disk space.
    replaced_kept: int = 16


_SHARING = _SharingParams()


class JournalFile:
    """An open journal. A writer holds its lock, which lets others read.

    A writer also keeps a transaction open, which keeps out programs that know only SQLite's locks.
    """

    def __init__(self, path: PathLike, *, write: bool, create: bool = False) -> None:
        self.path = os.fspath(path)
        self._target = Path(path).resolve()
        self._is_blank: bool = True
        if not create and not os.path.exists(path):
            raise InputError("there is no such journal", "Check the path.", file=path)
        if write:
            check_output(path)
        if os.path.exists(path) and not os.path.isfile(path):
            raise self._not_a_journal()
        self._held = ExitStack()
        self._replaced: list[ExitStack] = []
        try:
            with self._explained():
                self._prepare(write, create)
        except BaseException:
            self.close()
            raise

    def read(self, query: str) -> list[sqlite3.Row]:
        """The rows of a query; none if the file has no tables yet."""
        with self._explained():
            return [] if self._is_blank else self._database.execute(query).fetchall()

    @contextmanager
    def change(self) -> Iterator[sqlite3.Connection]:
        """All the changes made inside are on the disk afterwards, or none is."""
        if self._lock.closed:
            raise JournalError(f"{self.path}: it was closed, or opened by another process.")
        with self._explained():
            # SQLite's lock is lost if this process closes the file elsewhere, so take it afresh.
            self._begin()
            try:
                yield self._database
                self._commit()
            finally:
                self._database.rollback()
            self._begin()

    def copy_to(self, path: Path) -> None:
        with self._explained():
            path.write_bytes(b"" if self._is_blank else self._database.serialize())

    def close(self) -> None:
        for held in (*self._replaced, self._held):
            held.close()

    def _prepare(self, write: bool, create: bool) -> None:
        """Connect and check the format. A writer also takes the lock and makes the tables."""
        if not write:
            self._connect()
            self._check_format()
            self._database.execute("PRAGMA query_only = ON")
            return
        self._lock = self._held.enter_context(lock_journal(self._target, self.path, create))
        self._connect()
        self._check_format()
        self._start_writing()
        self._check_format()  # another run may have made the tables before we had SQLite's lock
        if self._is_blank:
            with self.change() as database:
                for statement in _SCHEMA:
                    database.execute(statement)
            self._is_blank = False

    def _connect(self) -> None:
        # A reader too opens with "rw" where it may, to undo a commit that a crash cut short.
        address = f"{self._target.as_uri()}?mode=rw"
        self._database = sqlite3.connect(
            address,
            _SHARING.commit_seconds,
            isolation_level=None,
            check_same_thread=False,
            uri=True,
        )
        self._held.callback(self._database.close)

    def _start_writing(self) -> None:
        self._database.execute("PRAGMA synchronous = EXTRA")
        self._database.execute("PRAGMA cache_spill = OFF")  # only the commit may wait for readers
        self._database.execute(f"PRAGMA busy_timeout = {_SHARING.readers_ms}")
        self._begin()

    def _begin(self) -> None:
        self._database.rollback()
        self._database.execute("BEGIN IMMEDIATE")

    def _commit(self) -> None:
        try:
            self._database.commit()
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                with ctrl_c_deferred():
                    self._commit_to_a_new_file()
            # A viewer of a replaced file can remove PATH-journal, which is the commit's last step.
            elif error.sqlite_errorcode != sqlite3.SQLITE_IOERR_DELETE_NOENT:
                raise

    def _commit_to_a_new_file(self) -> None:
        """A reader forbids changes to this file, so it keeps it, and a changed copy gets the name.

        SQLite's write-ahead log would not do: a reader also blocks the change to that mode, and
        the file alone would no longer hold every answer.
        """
        content = self._database.serialize()
        self._begin()
        self._lock = replace_locked(self._target, content)
        # While the old file is locked, its viewers do not take our PATH-journal for a crash's.
        self._replaced.append(self._held.pop_all())
        self._held.enter_context(self._lock)
        if len(self._replaced) > _SHARING.replaced_kept:
            self._replaced.pop(0).close()
        self._connect()
        self._start_writing()

    def _check_format(self) -> None:
        (application,) = self._database.execute("PRAGMA application_id").fetchone()
        (version,) = self._database.execute("PRAGMA user_version").fetchone()
        # A run killed at its very start leaves a file of no bytes.
        self._is_blank = os.path.getsize(self.path) == 0
        if self._is_blank:
            return
        if application != APPLICATION_ID or version < 1:
            raise self._not_a_journal()
        if version > VERSION:
            cause = f"this journal has format version {version}, newer than this eosdsl's {VERSION}"
            raise InputError(cause, "Upgrade eosdsl.", file=self.path)

    def _not_a_journal(self) -> InputError:
        remedy = "It is left as it was. Check the path, or give a new name."
        return InputError("this is not an eosdsl journal", remedy, file=self.path)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Turn the errors of SQLite and of the system into ours, which say what to do."""
        try:
            yield
        except sqlite3.Error as error:
            raise self._meaning_of(getattr(error, "sqlite_errorcode", 0), error) from None
        except OSError as error:
            is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)
            raise self._meaning_of(sqlite3.SQLITE_FULL if is_full else 0, error.strerror) from None

    def _meaning_of(self, code: int, error: object) -> EosdslError:
        match code & 0xFF:
            case sqlite3.SQLITE_NOTADB:
                return self._not_a_journal()
            case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR:
                cause = f"this journal is damaged ({error})"
                return InputError(cause, "Restore it from a copy.", file=self.path)
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                problem = IN_USE
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                problem = (
                    f"the disk is full or failing ({error}). "
                    "The answers stored so far are safe: free some space and run again."
                )
            case _:
                problem = f"the journal cannot be used ({error}). Check its folder's permissions."
        return JournalError(f"{self.path}: {problem}")
