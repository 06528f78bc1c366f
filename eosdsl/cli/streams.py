"""Standard output and error: safe from a lost terminal, and from what other code prints."""

import errno
import io
import os
import sys
from typing import Any, TextIO

_reserved: TextIO | None = None


class _Descriptor(io.FileIO):
    """Drops what it cannot write to a terminal that has closed, or if `optional`, to anything."""

    def __init__(self, number: int, optional: bool) -> None:
        super().__init__(number, "w", closefd=False)
        self._optional = optional
        self._was_terminal = self.isatty()

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if self._optional or (self._was_terminal and error.errno == errno.EIO):
                return len(data)
            raise


def protect_streams() -> None:
    """A message that cannot be shown must not cost a run its result or its files."""
    # A closed standard descriptor would be given to the next file opened, such as the journal.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    if os.name == "posix":
        sys.stdout = _stream(1, like=sys.stdout)
        sys.stderr = _stream(2, like=sys.stderr, optional=True)


def reserve_stdout() -> None:
    """Send to standard error whatever else prints, in Python, in C or in a child process.

    This is never undone, since C libraries flush their buffers as late as the exit.
    """
    global _reserved
    if _reserved is None:
        _reserved = _stream(os.dup(1), like=sys.stdout)
        os.dup2(2, 1)
        sys.stdout = sys.stderr


def results_stream() -> TextIO:
    """The real standard output, even after `reserve_stdout`."""
    return _reserved or sys.stdout


def drop_unwritable_output() -> None:
    """Python flushes once more as it exits, and would complain again of a full disk or a pipe."""
    if (stream := results_stream()) is not None:
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _stream(number: int, like: TextIO | None, optional: bool = False) -> TextIO:
    """A text stream on this descriptor, in the encoding of `like`."""
    buffer = io.BufferedWriter(_Descriptor(number, optional))
    return io.TextIOWrapper(
        buffer, like.encoding if like else None, "backslashreplace", line_buffering=True
    )
