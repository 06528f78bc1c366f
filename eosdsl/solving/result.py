"""What a solve returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from eosdsl.formats.files import PathLike
from eosdsl.model.display import VIEWS
from eosdsl.model.instance import Instance
from eosdsl.model.rules import Rule
from eosdsl.model.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Timing:
    """Seconds of wall time. `total` also covers work that is none of the three parts."""

    total: float = 0.0
    build: float = 0.0
    solver: float = 0.0
    oracle: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """A schedule, and what is proven about it.

    `schedule` and `value` are None only where required tasks leave no schedule to give.
    `bound` is None where there is no proof of one. `stopped` says why the run ended.
    `conflict` holds requirements and rules that cannot all hold, if the status is infeasible.
    """

    status: Status
    value: int | float | None
    bound: int | float | None
    schedule: Schedule | None
    stopped: str
    backend: str
    formulation: str
    solver_calls: int
    time: Timing
    conflict: tuple[Rule, ...] = ()
    notes: tuple[str, ...] = ()
    instance: Instance = field(repr=False)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the result, and save the picture if a path is given. Needs the `plot` extra."""
        figure: Figure = VIEWS["result_plot"](self, path)
        return figure

    def _repr_html_(self) -> str:
        return str(VIEWS["result_html"](self))
