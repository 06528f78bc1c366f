"""Ctrl-C and the signals that mean the same: taking them, and holding them back for a moment."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

TERMINATIONS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGQUIT") if hasattr(signal, name)
]
# A closing terminal, `timeout` and service managers each send several signals for one request.
_REPEAT_SECONDS = 2


def interrupt_on_termination() -> None:
    """Have these signals act as Ctrl-C. One that is ignored, as under nohup, stays ignored."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _REPEAT_SECONDS:  # a repeat would cut the clearing up short
            last = time.monotonic()
            raise KeyboardInterrupt

    for number in TERMINATIONS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, interrupt)


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """For a short step that must not be left half done. A signal takes effect just after it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = (signal.SIGINT, *TERMINATIONS)
    handlers = {n: handler for n in numbers if callable(handler := signal.getsignal(n))}
    received: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in received:
            handlers[number](number, None)
