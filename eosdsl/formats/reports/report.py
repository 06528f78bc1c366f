"""What every kind of report is read into."""

from dataclasses import dataclass
from datetime import datetime

from eosdsl.errors import InputError

EXPORT_AGAIN = "Export the report again: this copy is cut short or edited."


@dataclass(frozen=True, slots=True)
class Contact:
    """A satellite sees a target from `start` to `stop`. A name that is not given is empty."""

    satellite: str
    target: str
    start: datetime
    stop: datetime
    line: int
    priority: float | None = 1  # None where the cell is empty
    location: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.stop < self.start:
            remedy = "Check its dates, and the order of the columns."
            raise InputError("the window stops before it starts", remedy, line=self.line)


@dataclass(frozen=True)
class Report:
    """`step` is the seconds between samples, where a report lists instants and not windows."""

    contacts: list[Contact]
    step: float | None = None
