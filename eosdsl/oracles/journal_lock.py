"""The lock that gives a journal one writer, and that stays with it when its file is replaced."""

import errno
import gc
import os
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TypeVar

from eosdsl.errors import JournalError
from eosdsl.formats.files import replacing
from eosdsl.oracles.locks import LockFile, is_held_here

IN_USE = "another run is using this journal. Wait for it to end, or stop it."
_IN_USE_HERE = (
    "another run is using this journal, in this same program. "
    "If it is an earlier Study, call its .close() first."
)
_POLL_SECONDS = 0.05

T = TypeVar("T")


def when_free(opening: Callable[[], T], seconds: float) -> T:
    """Open a journal, and wait up to `seconds` for another program that has it."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return opening()
        except JournalError as error:
            if not str(error).endswith(IN_USE) or time.monotonic() > deadline:
                raise
        time.sleep(_POLL_SECONDS)


def lock_journal(target: Path, name: str, create: bool) -> LockFile:
    """Raises JournalError, which calls the journal `name`, if it has a writer."""
    if is_held_here(target):
        gc.collect()  # nobody could close a Study that is out of reach
        if is_held_here(target):
            raise JournalError(f"{name}: {_IN_USE_HERE}")
    with ExitStack() as on_failure:
        file = on_failure.enter_context(LockFile(target, create=create))
        # Only a writer replaces the file.
        if not _lock(file) or not file.is_at(target):
            raise JournalError(f"{name}: {IN_USE}")
        on_failure.pop_all()
    return file


def replace_locked(target: Path, content: bytes) -> LockFile:
    """Put a new file in the journal's place, durably. It is locked before it has the name."""
    with ExitStack() as on_failure:
        with replacing(target) as draft:
            draft.write_bytes(content)
            file = on_failure.enter_context(LockFile(draft, create=False))
            _lock(file)
            _copy_owner(target, draft)
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
        on_failure.pop_all()
    return file


def _lock(file: LockFile) -> bool:
    """False if another has the lock. Where the system has no such locks, SQLite's must do."""
    try:
        file.lock_first_byte()
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _copy_owner(source: Path, copy: Path) -> None:
    """As far as we may: any member can set the group, but only root the user."""
    if os.name == "posix":
        with suppress(PermissionError):
            os.chown(copy, -1, source.stat().st_gid)
            os.chown(copy, source.stat().st_uid, -1)
