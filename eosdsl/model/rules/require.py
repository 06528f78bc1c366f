"""Required tasks: the one kind of rule that dropping a task can break."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.model.rules.base import Layout, Row, Rule, TaskLike, as_task_name
from eosdsl.model.scalars import name_text

if TYPE_CHECKING:
    from eosdsl.model.placements import PlacementTable


@dataclass(frozen=True, slots=True)
class Require(Rule):
    """This task is scheduled."""

    task: str

    def __str__(self) -> str:
        return f"require({name_text(self.task)})"

    def task_names(self) -> tuple[str, ...]:
        return (self.task,)

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        return None if self.task in layout.places else (self.task,)

    def rows(self, table: "PlacementTable") -> Iterator[Row]:
        placements = table.of_task(self.task)
        yield Row(placements, -1, np.full(len(placements), -1))


def require(task: TaskLike) -> Require:
    """The task must be scheduled. A known rule only."""
    return Require(as_task_name(task))
