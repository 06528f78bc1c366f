"""What every list of places is read into."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction

from eosdsl.errors import InputError
from eosdsl.model.task import HIGHEST, LOWEST

NAME_KEYS = (
    *("name", "targetname", "target", "taskname", "task", "placename", "place", "cityname", "city"),
    *("sitename", "site", "observer", "facility", "station", "location", "label", "title", "town"),
    *("nom", "nombre", "nome", "ville", "ort", "stadt", "targetid", "taskid", "id"),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """What is asked of a target. Lengths are in seconds, and `repeats` counts the first image."""

    duration: Fraction = Fraction()
    earliest: datetime | None = None
    latest: datetime | None = None
    sensor: str | None = None
    repeats: int = 1
    min_interval: Fraction = Fraction()
    max_interval: Fraction | None = None
    stereo: bool = False


@dataclass(frozen=True, slots=True)
class Target:
    """A place in degrees on WGS 84, with its altitude in metres.

    For errors, `label` is such as `of Paris in row 3`, and `line` is that of a table.
    """

    name: str
    priority: float
    latitude: float
    longitude: float
    altitude: float = 0
    request: Request = field(default_factory=Request)
    label: str = field(default="", compare=False)
    line: int | None = field(default=None, compare=False)


def checked(target: Target, label: str, order: str) -> Target:
    """The target, if it is on Earth. `order` says how to check which coordinate is which."""
    for what, value, low, high, unit in (
        ("latitude", target.latitude, -90, 90, "degrees"),
        ("longitude", target.longitude, -180, 360, "degrees"),
        ("altitude", target.altitude, LOWEST, HIGHEST, "metres"),
    ):
        if not low <= value <= high:
            remedy = f"Give {unit} from {low} to {high}, and {order}."
            raise InputError(f"the {what} {label} is {value:.10g}, out of range", remedy)
    return target
