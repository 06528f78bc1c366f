"""The Python spelling of the language."""

from collections.abc import Iterable, Mapping
from datetime import datetime

from eosdsl.errors import InputError
from eosdsl.model.instance import DEFAULT_LANGUAGE, Instance
from eosdsl.model.rules import Clause
from eosdsl.model.rules.arguments import as_amounts, as_satellite_names
from eosdsl.model.scalars import Number, as_decimal, as_priority, as_whole
from eosdsl.model.scenario import as_utc
from eosdsl.model.task import GRAVITIES, Access, Satellite, Task
from eosdsl.model.window import Window, WindowLike


class Model:
    """Collects tasks and rules; `build` checks them and returns an immutable Instance."""

    def __init__(
        self,
        horizon: int,
        *,
        start: datetime | str | None = None,
        slot_seconds: Number | None = None,
    ) -> None:
        self._horizon = as_whole(horizon, "the horizon")
        self._start = None if start is None else as_utc(start)
        self._slot_seconds = None if slot_seconds is None else as_decimal(slot_seconds, "a slot")
        self._satellites: list[Satellite] = []
        self._tasks: list[Task] = []
        self._blocks: dict[str, list[Clause]] = {}

    def satellite(
        self,
        name: str,
        *,
        design: str | None = None,
        orbit: tuple[str, str] | None = None,
        gravity: str = GRAVITIES[0],
    ) -> Satellite:
        """Add a satellite. What is learned on one holds for all of its `design`."""
        self._satellites.append(Satellite(name, design, orbit, gravity))
        return self._satellites[-1]

    def task(
        self,
        name: str,
        priority: Number = 1,
        window: WindowLike | None = None,
        *,
        angle: Number | None = None,
        accesses: Iterable[Access] = (),
        location: tuple[float, float] | None = None,
        uses: Mapping[str, Number] | None = None,
        duration: int = 0,
        altitude: float = 0,
    ) -> Task:
        """Add a task: with a `window`, or with `accesses` that differ in satellite, angle or worth.

        `duration` is in slots, and `altitude` in metres.
        """
        if window is None and angle is not None:
            raise InputError(f"task {name} has an angle but no window", "Give each access its own.")
        own = [] if window is None else [access(window, angle=angle)]
        amounts = as_amounts(uses, f"task {name}")
        priority = as_priority(priority, f"the priority of task {name}")
        task = Task(name, priority, (*own, *accesses), location, amounts, duration, altitude)
        self._tasks.append(task)
        return self._tasks[-1]

    def known(self, *rules: Clause) -> None:
        """Add rules that every method obeys, and spends no query on."""
        self._blocks.setdefault("known", []).extend(rules)

    def language(self, *templates: Clause) -> None:
        """Add templates. Until this is called, `certified` assumes its wide language."""
        self._blocks.setdefault("language", []).extend(templates)

    def hidden(self, *rules: Clause) -> None:
        """Add rules to the truth behind the built-in oracle. No method can read them."""
        self._blocks.setdefault("hidden", []).extend(rules)

    def build(self) -> Instance:
        """The instance so far. Raises InputError if it is not valid."""
        return assemble(
            self._horizon,
            self._satellites,
            self._tasks,
            self._blocks,
            self._start,
            self._slot_seconds,
        )


def assemble(
    horizon: int,
    satellites: Iterable[Satellite],
    tasks: Iterable[Task],
    blocks: Mapping[str, Iterable[Clause]],
    start: datetime | None,
    slot_seconds: Number | None,
) -> Instance:
    """An instance from its parts, where any block may be absent."""
    # Instance checks that each block holds the right kind of clause.
    return Instance(
        horizon,
        tuple(tasks),
        blocks.get("known", ()),  # type: ignore[arg-type]
        blocks.get("language", DEFAULT_LANGUAGE),  # type: ignore[arg-type]
        blocks.get("hidden"),  # type: ignore[arg-type]
        tuple(satellites),
        start,
        None if slot_seconds is None else as_decimal(slot_seconds, "a slot"),
    )


def as_instance(problem: Model | Instance) -> Instance:
    """The instance itself, or the one that a Model builds."""
    if isinstance(problem, Model):
        return problem.build()
    if not isinstance(problem, Instance):
        cause = f"expected a Model or an Instance, not {type(problem).__name__}"
        raise InputError(cause, "Read a file with eosdsl.load(path).")
    return problem


def access(
    window: WindowLike,
    *,
    on: Satellite | str | None = None,
    angle: Number | None = None,
    pitch: tuple[Number, Number] | None = None,
    worth: Number | None = None,
    uses: Mapping[str, Number] | None = None,
) -> Access:
    """Slots in which one satellite sees a task, with the pointing there.

    `worth` replaces the task's priority there, and `uses` its amounts of the resources named.
    """
    satellite = None if on is None else as_satellite_names([on])[0]
    amounts = as_amounts(uses, "a window")
    return Access(Window.of(window), satellite, angle, pitch, worth, amounts)  # type: ignore[arg-type]
