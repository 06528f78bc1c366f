"""The questions that a method waits for, and their answers so far."""

from dataclasses import dataclass
from typing import Literal

from eosdsl.learning.events import Batch, Query
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer


@dataclass(frozen=True)
class Posed:
    """A query with its position in the batch, which tells apart repeats of one schedule."""

    position: int
    schedule: Schedule
    kind: Literal["main", "partial"]


class OpenBatch:
    """One query is a batch of one. A repeated schedule is asked again only under noise.

    New answers are held, and then given out in the order of the questions, so that nothing
    depends on which came first.
    """

    def __init__(self, event: Query | Batch | None = None, noisy: bool = False) -> None:
        self._is_batch = isinstance(event, Batch)
        queries = event.queries if isinstance(event, Batch) else [event] if event else []
        self._in_order: list[Posed] = []
        first: dict[Schedule, Posed] = {}
        for position, query in enumerate(queries):
            posed = Posed(position, query.schedule, query.kind)
            self._in_order.append(posed if noisy else first.setdefault(query.schedule, posed))
        self._verdicts: dict[Posed, bool] = {}
        self._held: set[Posed] = set()

    @property
    def unanswered(self) -> list[Posed]:
        return [posed for posed in dict.fromkeys(self._in_order) if posed not in self._verdicts]

    @property
    def held(self) -> list[Answer]:
        in_order = sorted(self._held, key=lambda posed: posed.position)
        return [Answer(posed.schedule, self._verdicts[posed]) for posed in in_order]

    def settle(self, posed: Posed, accepted: bool, *, is_new: bool) -> None:
        self._verdicts[posed] = accepted
        if is_new:
            self._held.add(posed)

    def release(self) -> list[Answer]:
        """The held answers, which are then held no more."""
        answers, self._held = self.held, set()
        return answers

    def reply(self) -> tuple[bool, ...] | bool | None:
        """What the method is sent, once every question is settled."""
        verdicts = tuple(self._verdicts[posed] for posed in self._in_order)
        return verdicts if self._is_batch else next(iter(verdicts), None)
