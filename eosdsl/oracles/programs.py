"""Oracles that are outside programs: run once for each query, or kept running."""

import json
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from threading import Event, Lock
from typing import Any

from eosdsl.errors import InputError
from eosdsl.formats.json_documents import json_text
from eosdsl.formats.schedule_json import end_times_to_json, schedule_to_json, times_to_json
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.model.scalars import as_decimal
from eosdsl.model.schedule import Place
from eosdsl.oracles.calls import OutsideOracle
from eosdsl.oracles.child import Child, as_command
from eosdsl.oracles.interrupts import ctrl_c_deferred

_LONGEST_LINE = 1 << 20  # bytes; no reply is this long, and a log must not fill our memory
_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_VERDICTS = {b"yes": True, b"no": False}
_NUMBERING = Lock()  # not an oracle's own, which must pickle


def request(instance: Instance, schedule: Mapping[str, Place]) -> dict[str, Any]:
    """A question as JSON data: the schedule, with the times and durations that the instance has."""
    parts = {"schedule": schedule_to_json(schedule), "times": times_to_json(instance, schedule)}
    if instance.has_durations:
        parts["durations"] = {name: instance.task(name).duration for name in schedule}
        parts["end_times"] = end_times_to_json(instance, schedule)
    return {key: part for key, part in parts.items() if part is not None}


class ProgramOracle(OutsideOracle):
    """`command` is run without a shell. An answer slower than `timeout` seconds is a failure."""

    def __init__(
        self, instance: Model | Instance, command: str | Sequence[str], timeout: float | None = None
    ) -> None:
        if timeout is not None and as_decimal(timeout, "the oracle's time-out") <= 0:
            raise InputError(f"the oracle's time-out is {timeout}", "Give seconds, above 0.")
        self.words = as_command(command)
        self._instance = as_instance(instance)
        self._timeout = timeout

    def _seconds_allowed(self, seconds_left: float | None) -> float | None:
        return min((s for s in (self._timeout, seconds_left) if s is not None), default=None)


class CommandOracle(ProgramOracle):
    """Runs a command for each query. It reads JSON, prints yes or no last, and exits with 0."""

    def answer(
        self, schedule: Mapping[str, Place], seconds_left: float | None, stop: Event | None = None
    ) -> bool:
        with ExitStack() as afterwards:
            with ctrl_c_deferred():  # or the program could be running with nobody to end it
                child = Child(self.words)
                afterwards.callback(Child.kill, child)
            child.send(_line(request(self._instance, schedule)), last=True)
            last_line = b""
            for line in _lines(child.output(self._seconds_allowed(seconds_left), stop)):
                last_line = line
            if child.exit_status != 0:
                raise child.exit_error()
            if not last_line:
                raise child.failure("the oracle printed nothing, not yes or no")
            if last_line not in _VERDICTS:
                raise child.failure(f"the oracle's last line is {_shown(last_line)}, not yes or no")
            return _VERDICTS[last_line]

    def close(self) -> None:
        """Nothing runs between queries."""


class ProcessOracle(ProgramOracle):
    """Keeps a process running, and exchanges JSON lines with it. It is restarted if it fails.

    Calls that overlap get a process each.
    """

    def __init__(
        self, instance: Model | Instance, command: str | Sequence[str], timeout: float | None = None
    ) -> None:
        super().__init__(instance, command, timeout)
        self._idle: list[Child] = []  # threads share it only by pop and append, which are atomic
        self._last_id = 0  # never used twice, so a late reply cannot match a later query

    def answer(
        self, schedule: Mapping[str, Place], seconds_left: float | None, stop: Event | None = None
    ) -> bool:
        with ExitStack() as on_failure:
            with ctrl_c_deferred():
                child = self._free_child()
                on_failure.callback(Child.kill, child)
            with _NUMBERING:
                number = self._last_id = self._last_id + 1
            child.send(_line({"id": number, **request(self._instance, schedule)}))
            for line in _lines(child.output(self._seconds_allowed(seconds_left), stop)):
                if (accepted := self._verdict(line, number, child)) is not None:
                    with ctrl_c_deferred():
                        self._idle.append(child)
                        on_failure.pop_all()
                    return accepted
            raise child.exit_error()

    def close(self) -> None:
        Child.finish(*iter(self._take_idle, None))

    def _take_idle(self) -> Child | None:
        try:
            return self._idle.pop()
        except IndexError:
            return None

    def _free_child(self) -> Child:
        while child := self._take_idle():
            if child.exit_status is None:
                return child
            Child.kill(child)  # it may have left others in its group
        return Child(self.words)

    def _verdict(self, line: bytes, number: int, child: Child) -> bool | None:
        """The answer in this line; None for a line of log, or a reply to an earlier query."""
        reply = _json_object(line)
        if reply is None:
            # A malformed reply must fail at once: taken for log, it would keep us waiting for ever.
            malformed = line.startswith(b"{") and b"accepted" in line
            if not malformed and line.lower() not in (b"yes", b"no", b"true", b"false"):
                return None
        elif "id" not in reply and "accepted" not in reply:
            return None
        elif type(reply.get("id")) is int:
            if 0 < reply["id"] < number:
                return None
            if reply["id"] == number and isinstance(reply.get("accepted"), bool):
                return bool(reply["accepted"])
        expected = f'{{"id": {number}, "accepted": true or false}}'
        raise child.failure(f"the oracle replied {_shown(line)}, not {expected}")


def _line(document: object) -> bytes:
    return f"{json_text(document)}\n".encode()


def _lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The lines that are not blank, trimmed. An endless one is cut short, and marked so."""
    unfinished = b""
    for chunk in chunks:
        *finished, unfinished = (unfinished + chunk).replace(b"\r", b"\n").split(b"\n")
        yield from filter(None, map(_trimmed, finished))
        if len(unfinished) > _LONGEST_LINE:
            unfinished = unfinished[:100] + b"..."
    yield from filter(None, [_trimmed(unfinished)])


def _trimmed(line: bytes) -> bytes:
    return line.removeprefix(_BYTE_ORDER_MARK).strip()


def _json_object(line: bytes) -> dict[str, Any] | None:
    try:
        return dict(json.loads(line)) if line.startswith(b"{") else None
    except (ValueError, RecursionError):
        return None


def _shown(line: bytes) -> str:
    shortener = reprlib.Repr()
    shortener.maxstring = 200
    return shortener.repr(line.decode(errors="replace"))
