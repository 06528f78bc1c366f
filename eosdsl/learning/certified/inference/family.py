"""What every family of candidate rules provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from eosdsl.learning.certified.inference.candidates import Candidates, first_unknown
from eosdsl.model.arrays import Bools, Ints, Placements, Slots
from eosdsl.model.instance import Instance
from eosdsl.model.rules import QualifiedGap, Rule, Template
from eosdsl.model.window import Span


@dataclass(frozen=True, eq=False)
class Design:
    """Satellites that obey the same hidden rules. `on` names them, unless they are all."""

    instance: Instance
    lanes: list[int]
    on: tuple[str, ...]

    def each_satellite(self) -> Iterator["Design"]:
        """For rules on given slots: satellites of one design are still at different places."""
        for lane in self.lanes:
            name = self.instance.lanes[lane]
            yield Design(self.instance, [lane], () if name is None else (name,))

    def hull(self, spans: Iterable[Span]) -> tuple[int, int]:
        """The least and the most slots in any of these spans; with no span, 1 and 0.

        Widening templates to one range can only weaken what is concluded.
        """
        # Beyond the horizon all values mean the same.
        horizon = self.instance.horizon
        ends = [(min(span.low, horizon), min(span.high or horizon, horizon)) for span in spans]
        return min((low for low, _ in ends), default=1), max((high for _, high in ends), default=0)


class LaneSchedule(NamedTuple):
    """One satellite's placements in order of time, and its near `pairs` with their `gaps`.

    A gap runs from the end of one task to the start of the other.
    """

    placements: Placements
    slots: Slots
    pairs: Placements
    gaps: Ints


class Family(ABC):
    """The unknowns that one kind of template gives one design. Each has a key, from 0 up.

    A family needs `reads`, `candidates` and `rule`; with no levels, `rule_of` and `refuted_by`
    in place of the last. The other members have safe defaults, and overriding them saves calls.
    """

    is_shared: ClassVar[bool] = True
    """Whether one unknown speaks for many tasks, so that a wrong one would mislead widely."""

    is_nested: ClassVar[bool] = False
    """Whether a schedule that touches a key at some level touches all larger keys there too."""

    has_levels: ClassVar[bool] = True
    """False if a level cannot say what an acceptance refutes. `refuted_by` then says all of it."""

    spans_a_run: ClassVar[bool] = False
    """Whether the tasks between a candidate's ends take part in breaking it."""

    spacing_key: ClassVar[int | None] = None
    """The key, if any, of an unknown that keeps the starts of all pairs apart."""

    reach = 0
    """`candidates` is given the pairs that are less than this many slots apart."""

    rivals: object = None
    """Shared by families of which the oracle goes by just one, such as the measures of angle."""

    def __init__(self, design: Design, number: int, templates: list[Any]) -> None:
        self.design, self.number, self.templates = design, number, templates
        self.start = first_unknown(number, self.is_nested)

    @staticmethod
    @abstractmethod
    def reads(template: Template) -> bool:
        """Whether the template is this family's."""

    @classmethod
    def split(cls, design: Design, templates: list[Any]) -> Iterator[tuple[Design, list[Any]]]:
        """The arguments of each family that these templates give."""
        yield design, templates

    @abstractmethod
    def candidates(self, lane: LaneSchedule) -> Candidates:
        """Every unknown that these placements could break, as `start + key`, with its level."""

    def rule(self, key: int, level: int) -> Rule:
        """The rule which says that this unknown exceeds the level."""
        raise NotImplementedError

    def unknowns_of(self, ends: Placements) -> Ints:
        """For a family with no levels: a number for each pair of placements of one schedule."""
        instance = self.design.instance
        return self.start + ends[:, 0] * len(instance.tasks) + instance.table.task[ends[:, 1]]

    def rule_of(self, one: Candidates) -> Rule:
        """What is true if this one candidate holds."""
        return self.rule(int(one.unknowns[0]) - self.start, int(one.levels[0]))

    def pairs_barred(self, one: Candidates) -> QualifiedGap | None:
        """Pairs that the oracle rejects, each by itself, if this one candidate holds."""
        return None

    def implies(self, key: int, level: int, other_key: int, other_level: int) -> bool:
        """Whether one shared rule makes that of another key needless."""
        return False

    def weakened_to(self, spacing: int, key: int, level: int) -> tuple[int, int] | None:
        """A key and level that hold if these do, and also if starts are over `spacing` apart."""
        return None

    def refuted_by(self, accepted: Placements, candidates: Candidates) -> Bools:
        """Which candidates an accepted schedule refutes, where its own levels may not tell."""
        return np.zeros(len(candidates), dtype=bool)
