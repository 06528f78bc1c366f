"""Files held open for a lock that belongs to this process alone."""

import os
import struct
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from io import FileIO

from eosdsl.formats.files import PathLike

if sys.platform != "win32":
    import fcntl

_OPEN: "weakref.WeakValueDictionary[int, LockFile]" = weakref.WeakValueDictionary()


class LockFile(FileIO):
    """Its locks are on the file, by whatever path, and end with it or with its process.

    Unlike POSIX locks they outlast the closing of another descriptor of the same file.
    No child inherits them.
    """

    def __init__(self, path: PathLike, *, create: bool) -> None:
        self._unlock: Callable[[int], object] | None = None
        super().__init__(path, "a" if create else "r+")
        _OPEN[id(self)] = self

    def close(self) -> None:
        # Closing alone would leave the lock with a child that was forked a moment ago.
        if self._unlock and not self.closed:
            self._unlock(self.fileno())
        super().close()

    def is_at(self, path: PathLike) -> bool:
        with suppress(OSError, ValueError):  # no such file, or this one is closed
            return os.path.samestat(os.fstat(self.fileno()), os.stat(path))
        return False

    def lock_whole(self) -> None:
        """Raises BlockingIOError if another has the lock."""
        fcntl.flock(self, fcntl.LOCK_EX | fcntl.LOCK_NB)
        self._unlock = lambda number: fcntl.flock(number, fcntl.LOCK_UN)

    def lock_first_byte(self) -> None:
        """As `lock_whole`, but apart from SQLite's own locks. It does nothing outside Linux."""
        if sys.platform == "linux":
            _set_first_byte(self.fileno(), fcntl.F_WRLCK)
            self._unlock = lambda number: _set_first_byte(number, fcntl.F_UNLCK)


def is_held_here(path: PathLike) -> bool:
    """Whether this process has the file open as a LockFile."""
    return any(file.is_at(path) for file in _open_files())


def _set_first_byte(descriptor: int, kind: int) -> None:
    request = struct.pack("hhqqi0q", kind, os.SEEK_SET, 0, 1, 0)  # struct flock
    fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, request)


def _open_files() -> list[LockFile]:
    """A list, since another thread may open one meanwhile."""
    return [file for reference in _OPEN.valuerefs() if (file := reference()) is not None]


def _close_inherited() -> None:
    for file in _open_files():
        FileIO.close(file)  # without unlocking, which would take the lock from the parent


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_inherited)
