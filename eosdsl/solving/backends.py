"""What a back end provides, and how back ends are found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Protocol, runtime_checkable

from eosdsl.errors import InputError, SolverError, suggest
from eosdsl.model.arrays import Floats
from eosdsl.solving.clock import Clock
from eosdsl.solving.intervals import IntervalModel
from eosdsl.solving.linear import LinearModel

ENTRY_POINT_GROUP = "eosdsl.backends"
_BUILT_IN = ("cpsat", "scip", "pulp", "highs")


@dataclass
class Job:
    """The settings of one call to a back end, which runs in a thread of its own.

    `clock.left` is the time left, and may be infinite; `clock.check()` abandons the call once
    it is spent. After Ctrl-C or the deadline, `stop` is called repeatedly from another thread:
    set it to whatever halts the solver. `plain` asks for the solver's own default parameters.
    """

    clock: Clock
    threads: int = 1
    seed: int = 0
    plain: bool = False
    stop: Callable[[], object] = field(default=lambda: None)


@dataclass(frozen=True, eq=False)
class Outcome:
    """`values` is the best solution found, and `bound` a proven limit on the objective.

    `proven` says that the values are optimal or, with no values, that no solution exists.
    """

    values: Floats | None = None
    bound: float | None = None
    proven: bool = False


class Backend(Protocol):
    """A class with no arguments, named in the entry-point group `eosdsl.backends`."""

    def version(self) -> str:
        """The solver's name and version. Raises if the solver cannot run."""

    def solve(self, model: LinearModel, job: Job) -> Outcome:
        """Maximise, within the job's time. `values` has one entry for each column."""


@runtime_checkable
class IntervalBackend(Protocol):
    """A back end declares support for the interval model by having this method too."""

    def solve_intervals(self, model: IntervalModel, job: Job) -> Outcome:
        """As `solve`. `values` has each task's time, or 0 where it is left out."""


def is_exact(backend: Backend) -> bool:
    """A back end whose proofs use whole-number arithmetic says so with `whole_numbers = True`."""
    return getattr(backend, "whole_numbers", False) is True


@dataclass(frozen=True)
class BackendInfo:
    """What `eosdsl backends` shows of one back end."""

    name: str
    version: str | None
    available: bool
    reason: str


@cache
def _entry_points() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def backend_names() -> list[str]:
    """The installed back ends, ours first. Loads no solver."""
    found = _entry_points()
    return [name for name in _BUILT_IN if name in found] + sorted(found.keys() - set(_BUILT_IN))


def check_backend_name(name: object) -> None:
    if not isinstance(name, str) or name not in _entry_points():
        raise InputError(f"there is no back end {name!r}", suggest(str(name), backend_names()))


@cache
def _loaded(name: str) -> tuple[Backend | None, BackendInfo]:
    try:
        backend: Backend = _entry_points()[name].load()()
        return backend, BackendInfo(name, backend.version(), True, "")
    except Exception as error:  # a plug-in can fail in any way, and must not hide the others
        return None, BackendInfo(name, None, False, f"{type(error).__name__}: {error}")


def describe_backend(name: str) -> BackendInfo:
    check_backend_name(name)
    return _loaded(name)[1]


def load_backend(name: str) -> Backend:
    """Import a back end and its solver."""
    check_backend_name(name)
    backend, info = _loaded(name)
    if backend is None:
        raise SolverError(
            f"the back end {name} is not available ({info.reason}). "
            "Reinstall it, or choose another: 'eosdsl backends' lists them."
        )
    return backend
