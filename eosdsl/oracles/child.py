"""An outside program, written to and read so that it can neither block us nor fill our memory."""

import os
import selectors
import shlex
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from threading import Event
from typing import IO, cast

from eosdsl.errors import InputError, OracleError
from eosdsl.oracles.interrupts import ctrl_c_deferred


@dataclass(frozen=True)
class _PipeParams:
    """How a program's pipes are read, and how long it is waited for."""

    # The usual size of a pipe, so that one read empties it.
    chunk_bytes: int = 1 << 16
    # More than any pipe holds, yet a bound if a process that it started keeps writing.
    chunks_after_exit: int = 64
    # Enough of standard error to show the end of a traceback.
    stderr_bytes: int = 2000
    # An exit or a time-out is noticed at most this late.
    poll_seconds: float = 0.05
    # Time to clear up before it is killed, and short enough that Ctrl-C stays prompt.
    grace_seconds: float = 0.5


_PIPES = _PipeParams()


def as_command(command: str | Sequence[str]) -> list[str]:
    """The words of a command, split as a shell would. Its program must exist."""
    if os.name != "posix":
        raise InputError("outside oracles need process groups", "Use WSL, or a Python function.")
    try:
        words = shlex.split(command) if isinstance(command, str) else list(map(os.fspath, command))
    except ValueError as error:
        cause = f"the oracle's command cannot be split into words ({error})"
        raise InputError(cause, "Check its quotes.") from None
    if not words:
        raise InputError("the oracle's command is empty", 'Give one, such as "python sim.py".')
    if shutil.which(words[0]) is None:
        remedy = 'Check the path. For a script, name its interpreter too: "python sim.py".'
        raise InputError(f"the oracle's program {words[0]!r} is missing or cannot be run", remedy)
    return words


class Child:
    """A running program, in a process group of its own."""

    def __init__(self, words: Sequence[str]) -> None:
        pipe = subprocess.PIPE
        try:
            # First, so that no program is left running if descriptors have run out.
            self._selector = selectors.DefaultSelector()
            self._process = subprocess.Popen(
                words, bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except OSError as error:
            raise OracleError(f"the oracle could not be started ({error.strerror}).") from None
        pipes = self._process.stdin, self._process.stdout, self._process.stderr
        self._stdin, self._stdout, self._stderr = cast(tuple[IO[bytes], ...], pipes)
        self._selector.register(self._stdout, selectors.EVENT_READ)
        self._selector.register(self._stderr, selectors.EVENT_READ)
        os.set_blocking(self._stdin.fileno(), False)
        self._unsent = b""
        self._is_last_input = False
        self._end_of_stderr = b""

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def send(self, data: bytes, *, last: bool = False) -> None:
        """Queue input, which `output` writes as the program takes it."""
        if self._stdin.closed:
            return
        if not self._unsent:
            self._selector.register(self._stdin, selectors.EVENT_WRITE)
        self._unsent += data
        self._is_last_input = last

    def output(self, seconds: float | None, stop: Event | None) -> Iterator[bytes]:
        """Standard output, piece by piece, until the program exits, time is up or `stop` is set."""
        began = time.monotonic()
        # Its exit ends the wait, not its pipes: a process that it started may hold them open.
        while self.exit_status is None:
            if seconds is not None and time.monotonic() - began > seconds:
                raise self.failure(f"the oracle gave no answer within {seconds:.3g} s")
            if self._selector.get_map():
                yield from self._exchange(_PIPES.poll_seconds)
            else:
                with suppress(subprocess.TimeoutExpired):
                    self._process.wait(_PIPES.poll_seconds)
            if stop is not None and stop.is_set() and self.exit_status is None:
                yield from self._exchange(0)  # a reply may be waiting behind a line of log
                raise OracleError("the call was cut short.")
        for _ in range(_PIPES.chunks_after_exit):
            yield from self._exchange(0)

    def failure(self, cause: str) -> OracleError:
        """An error that shows the end of the program's standard error."""
        self._exchange(0)
        lines = self._end_of_stderr.decode(errors="replace").strip().splitlines()
        shown = "".join(f"\n  {line}" for line in lines)
        return OracleError(f"{cause}." + (f"\nIts standard error ends:{shown}" if lines else ""))

    def exit_error(self) -> OracleError:
        """The error for a program that has exited without an answer."""
        status = self._process.returncode
        if status < 0:
            return self.failure(f"the oracle was ended by signal {-status}")
        return self.failure(f"the oracle exited with status {status or '0 before it replied'}")

    @staticmethod
    def finish(*children: "Child") -> None:
        """Close their input, and give them one moment to exit by themselves."""
        try:
            for child in children:
                child._stdin.close()
            Child._wait(children, 2 * _PIPES.grace_seconds)
        finally:
            Child.kill(*children)

    @staticmethod
    def kill(*children: "Child") -> None:
        """End their whole process groups: by request, and after one moment by force."""
        try:
            for child in children:
                child._signal(signal.SIGTERM)
            Child._wait(children, _PIPES.grace_seconds)
        finally:
            with ctrl_c_deferred():
                for child in children:
                    child._force()

    @staticmethod
    def _wait(children: Sequence["Child"], seconds: float) -> None:
        deadline = time.monotonic() + seconds
        for child in children:
            with suppress(subprocess.TimeoutExpired):
                child._process.wait(max(0, deadline - time.monotonic()))

    def _force(self) -> None:
        self._signal(signal.SIGKILL)
        self._process.wait()
        self._selector.close()
        for pipe in (self._stdin, self._stdout, self._stderr):
            pipe.close()

    def _signal(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)

    def _exchange(self, seconds: float) -> list[bytes]:
        """Wait up to `seconds`, then write and read what the pipes allow. Returns the output."""
        output = []
        for key, _ in self._selector.select(seconds):
            if key.fileobj is self._stdin:
                self._write()
            elif not (chunk := os.read(key.fd, _PIPES.chunk_bytes)):
                self._selector.unregister(key.fileobj)
            elif key.fileobj is self._stdout:
                output.append(chunk)
            else:
                self._end_of_stderr = (self._end_of_stderr + chunk)[-_PIPES.stderr_bytes :]
        return output

    def _write(self) -> None:
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            return
        except BrokenPipeError:  # it may answer without reading
            self._unsent, self._is_last_input = b"", True
        if not self._unsent:
            self._selector.unregister(self._stdin)
            if self._is_last_input:
                self._stdin.close()
