"""Ask and tell: the caller takes each question to the oracle, however long that takes."""

import reprlib
from contextlib import ExitStack
from typing import Self

from eosdsl.errors import InputError
from eosdsl.formats.files import PathLike
from eosdsl.learning.driver import Driver
from eosdsl.learning.events import Query
from eosdsl.learning.options import DEFAULT_AUDIT, DEFAULT_CUTOFF, DEFAULT_METHOD
from eosdsl.learning.result import LearnResult
from eosdsl.learning.run import set_up
from eosdsl.learning.stored_answers import stored_answers
from eosdsl.model.builder import Model
from eosdsl.model.instance import Instance
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.calls import is_bool
from eosdsl.solving.options import DEFAULT_BACKEND


class Study:
    """A run of `learn` whose oracle is the caller. The options are those of `learn`.

    With a `journal`, a later study goes on where this one stopped, from its open question.
    It holds the journal until it is over or closed, or its `with` block ends.
    `number` is the journal's number for the open question.
    """

    def __init__(
        self,
        instance: Model | Instance,
        method: str = DEFAULT_METHOD,
        backend: str = DEFAULT_BACKEND,
        max_queries: int | None = None,
        *,
        journal: PathLike | None = None,
        prior: PathLike | None = None,
        noise: float = 0.0,
        audit: int = DEFAULT_AUDIT,
        gap: float = 0.0,
        cutoff: int = DEFAULT_CUTOFF,
        solve_time_limit: float | None = None,
        formulation: str = "auto",
        threads: int = 1,
        seed: int = 0,
    ) -> None:
        instance, options, optimiser = set_up(locals())
        with ExitStack() as held:
            stored = held.enter_context(stored_answers(instance, options, None, journal, prior))
            self._driver = Driver(instance, options, optimiser, stored)
            self._held = held.pop_all()
        self._journal, self._source = stored.journal, stored.source
        self._open: Query | None = None
        self.number: int | None = None

    def ask(self) -> Schedule | None:
        """The schedule to judge, the same until it is answered; None once the study is over."""
        try:
            self._open = self._open or next(iter(self._driver.advance()), None)
        except BaseException as error:
            self._driver.stop("interrupted" if isinstance(error, KeyboardInterrupt) else "failed")
            self._held.close()
            raise
        if self._open is None:
            self._held.close()
            return None
        if self._journal is not None:
            self.number = self._journal.pose(self._open.schedule, self._source)
        return self._open.schedule

    def tell(self, accepted: bool) -> None:
        """Answer the open question. With a journal, the answer is on the disk on return."""
        if not is_bool(accepted):
            raise InputError(f"the answer is {reprlib.repr(accepted)}", "Give True or False.")
        if self._open is None:
            raise InputError("no question is open", "Call ask() before each tell().")
        self._driver.tell(self._open, bool(accepted))
        self._open = self.number = None

    def result(self) -> LearnResult:
        """The result so far. Until the study is over, its `stopped` is "waiting"."""
        return self._driver.result()

    def close(self) -> None:
        """Let go of the journal. The result so far stays."""
        self._open = self.number = None
        self._driver.stop("waiting")
        self._held.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
