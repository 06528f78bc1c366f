"""Required tasks."""

from dataclasses import dataclass

from eosdsl.model.rules.arguments import TaskLike
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import Form, Required
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import name_text
from eosdsl.model.task import as_task_name


@dataclass(frozen=True, slots=True)
class Require(Rule):
    """This task is scheduled."""

    task: str

    is_prohibition = False
    depends_on_time = False

    def __str__(self) -> str:
        return f"require({name_text(self.task)})"

    def task_names(self) -> tuple[str, ...]:
        return (self.task,)

    scope = task_names

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        return None if self.task in layout.places else (self.task,)

    def forms(self) -> tuple[Form, ...]:
        return (Required(self.task),)


def require(task: TaskLike) -> Require:
    """The task must be scheduled. A known rule only."""
    return Require(as_task_name(task))


register(Syntax("require", '"(" name ")"', require, "require(A)"))
