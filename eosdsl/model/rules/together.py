"""Tasks that are of use only together, such as a stereo pair."""

from collections import Counter
from dataclasses import dataclass

from eosdsl.errors import InputError
from eosdsl.model.rules.arguments import TaskLike
from eosdsl.model.rules.base import Layout, Rule
from eosdsl.model.rules.forms import Form, Group
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import name_text
from eosdsl.model.task import as_task_name


@dataclass(frozen=True, slots=True)
class Together(Rule):
    """All these tasks are scheduled, or none."""

    tasks: tuple[str, ...]
    is_prohibition = False
    depends_on_time = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "tasks", tuple(map(as_task_name, self.tasks)))
        if len(self.tasks) < 2:
            raise InputError("together needs two tasks or more", "Write together(A, B).")
        for name, count in Counter(self.tasks).most_common(1):
            if count > 1:
                raise InputError(f"together names {name_text(name)} twice", "Name each task once.")

    def __str__(self) -> str:
        return f"together({', '.join(map(name_text, self.tasks))})"

    def task_names(self) -> tuple[str, ...]:
        return self.tasks

    scope = task_names

    def breach(self, layout: Layout) -> tuple[str, ...] | None:
        present = tuple(name for name in self.tasks if name in layout.places)
        return present if 0 < len(present) < len(self.tasks) else None

    def forms(self) -> tuple[Form, ...]:
        return (Group(self.tasks),)


def together(*tasks: TaskLike) -> Together:
    """All these tasks are scheduled, or none. A known rule only."""
    return Together(tuple(map(as_task_name, tasks)))


register(Syntax("together", '"(" name ("," name)* ")"', together, "together(A, B)"))
