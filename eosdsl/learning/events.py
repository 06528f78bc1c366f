"""What passes between a method and the driver.

A method does no I/O. It is a generator that yields events: a `Query`, to which it is sent the
answer, a `Batch`, to which it is sent all of them, or news, to which it is sent None. It returns
why it stopped.
"""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from eosdsl.learning.experience import Experience
from eosdsl.learning.options import LearnOptions
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule, Template
from eosdsl.model.schedule import Schedule
from eosdsl.oracles.answer import Answer
from eosdsl.solving.optimiser import Optimiser


@dataclass(frozen=True)
class Query:
    """A question for the oracle. A main query proposes a schedule; a partial one probes."""

    schedule: Schedule
    kind: Literal["main", "partial"]


@dataclass(frozen=True)
class Batch:
    """Questions that may be answered in any order. The reply is a tuple in the order of these."""

    queries: tuple[Query, ...]


@dataclass(frozen=True)
class Lesson:
    """A learned rule. It is `proven` if its `evidence` and the language imply it."""

    rule: Rule
    proven: bool
    evidence: tuple[Answer, ...] = ()


@dataclass(frozen=True)
class Learned:
    """Everything that the method now holds as learned. It replaces earlier news of this kind.

    `language` is what its proofs assume, if that is not the instance's own. They also rest on
    the `experience`, which alone proves any lesson that has no evidence.
    """

    lessons: tuple[Lesson, ...]
    language: tuple[Template, ...] | None = None
    experience: tuple[Experience, ...] = ()


@dataclass(frozen=True)
class Bound:
    """No feasible schedule is worth more than this. None withdraws an earlier bound."""

    value: int | float | None


@dataclass(frozen=True)
class Infeasible:
    """Known and proven rules that cannot all hold, for want of room for required tasks."""

    conflict: tuple[Rule, ...]


@dataclass(frozen=True)
class Contradiction:
    """Answers that no set of rules in the language explains together."""

    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class Belief:
    """Under noise one yes proves nothing, so the method names the schedule to return."""

    schedule: Schedule | None
    confidence: float


@dataclass(frozen=True)
class Iteration:
    """One pass through the loop of Algorithm 1: the values v_L and v_L∪B, and the answer."""

    proposed: int | float
    accepted: bool
    tightened: int | float | None = None


@dataclass(frozen=True)
class Drift:
    """Rules learned now that an earlier journal denied, and earlier rules that fail now."""

    tightened: tuple[Rule, ...]
    loosened: tuple[Rule, ...]


@dataclass(frozen=True)
class Note:
    """A sentence for the user."""

    text: str


News = Learned | Bound | Infeasible | Contradiction | Belief | Drift | Note
Event = Query | Batch | Iteration | News

T = TypeVar("T")
Steps = Generator[Event, Any, T]

# Returned only after a proof and its audit: the one reason that makes a result optimal.
CERTIFIED = "certified"


@dataclass(frozen=True)
class Setting:
    """All that a method may know: no hidden rules, and no way to reach the oracle.

    `answers` are those stored before this run, and `prior` those of an older journal.
    `queries_left` and `seconds_left` give what remains of the budgets, or None where there is no
    limit, and `oracle_seconds` the time spent waiting for answers.
    """

    instance: Instance
    optimiser: Optimiser
    options: LearnOptions
    answers: tuple[Answer, ...]
    prior: tuple[Answer, ...]
    queries_left: Callable[[], int | None]
    seconds_left: Callable[[], float | None]
    oracle_seconds: Callable[[], float]
    experience: tuple[Experience, ...] = ()


Method = Callable[[Setting], Steps[str]]
