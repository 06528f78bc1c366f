"""The journal as a SQLite file: its format, its lock, and what its failures mean."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from eosdsl.errors import EosdslError, InputError, JournalError
from eosdsl.formats.files import PathLike, check_output

VERSION = 1
APPLICATION_ID = int.from_bytes(b"EOSJ")
_PATIENCE_MS = 10_000  # for a reader or a commit to finish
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


class JournalFile:
    """An open journal. A writer keeps a transaction open, and that is its lock.

    Such a lock lets others read, needs no second file, and dies with its process.
    """

    def __init__(self, path: PathLike, *, write: bool, create: bool = False) -> None:
        self.path = os.fspath(path)
        self._is_blank: bool = True
        if not create and not os.path.exists(path):
            raise InputError("there is no such journal", "Check the path.", file=path)
        if write:
            check_output(path)
        if os.path.exists(path) and not os.path.isfile(path):
            raise self._not_a_journal()
        # A reader too opens with "rw" where it may, to undo a commit that a crash cut short.
        address = f"{Path(path).resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
        with self._explained():
            self._database = sqlite3.connect(
                address,
                _PATIENCE_MS / 1000,
                isolation_level=None,
                check_same_thread=False,
                uri=True,
            )
        try:
            self._prepare(write)
        except BaseException:
            self.close()
            raise

    def read(self, query: str) -> list[sqlite3.Row]:
        with self._explained():
            return [] if self._is_blank else self._database.execute(query).fetchall()

    @contextmanager
    def change(self) -> Iterator[sqlite3.Connection]:
        """All the changes made inside are on the disk afterwards, or none is."""
        with self._explained():
            if not self._database.in_transaction:
                self._database.execute("BEGIN IMMEDIATE")
            with self._database:
                yield self._database
            self._database.execute("BEGIN IMMEDIATE")

    def close(self) -> None:
        self._database.close()

    def _prepare(self, write: bool) -> None:
        with self._explained():
            self._check_format()
            if not write:
                self._database.execute("PRAGMA query_only = ON")
                return
            self._database.execute("PRAGMA synchronous = EXTRA")
            self._database.execute("PRAGMA busy_timeout = 0")
            self._database.execute("BEGIN IMMEDIATE")
            self._database.execute(f"PRAGMA busy_timeout = {_PATIENCE_MS}")
            self._check_format()  # another run may have made the tables before we had the lock
        if self._is_blank:
            with self.change() as database:
                for statement in _SCHEMA:
                    database.execute(statement)
            self._is_blank = False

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
        try:
            yield
        except sqlite3.Error as error:
            raise self._meaning_of(error) from None

    def _meaning_of(self, error: sqlite3.Error) -> EosdslError:
        match getattr(error, "sqlite_errorcode", 0) & 0xFF:
            case sqlite3.SQLITE_NOTADB:
                return self._not_a_journal()
            case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_ERROR:
                cause = f"this journal is damaged ({error})"
                return InputError(cause, "Restore it from a copy.", file=self.path)
            case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
                problem = "another run is using this journal. Wait for it to end, or stop it."
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                problem = (
                    f"the disk is full or failing ({error}). "
                    "The answers stored so far are safe: free some space and run again."
                )
            case _:
                problem = f"the journal cannot be used ({error}). Check its folder's permissions."
        return JournalError(f"{self.path}: {problem}")
