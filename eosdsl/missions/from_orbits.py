"""An instance from orbital elements and a list of targets."""

from collections import Counter
from datetime import datetime

import numpy as np

from eosdsl.errors import InputError
from eosdsl.formats.elements.element_set import ElementSet
from eosdsl.formats.notices import count_targets, notify, some_names
from eosdsl.formats.places.reader import read_targets
from eosdsl.formats.places.target import Target
from eosdsl.missions.aiming import pitched_accesses, rolled_accesses
from eosdsl.missions.histories import find_histories, nearest_lines
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.rotation import Ut1Orbit
from eosdsl.missions.selection import DESIGN, select
from eosdsl.missions.slewing import slew_rules
from eosdsl.missions.visibility import find_stretches
from eosdsl.model.instance import Instance
from eosdsl.model.limits import MAX_PLACEMENTS, MAX_SATELLITES, check_limit
from eosdsl.model.orbits.geometry import Orbit, ground_sites
from eosdsl.model.rules import CapTemplate, SepTemplate
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.scalars import ANY
from eosdsl.model.task import Access, Satellite, Task

STALE_DAYS = 14  # by then drag can have moved a low orbit's passes by a slot or more

_BY_ANGLE = SepTemplate(ANY, ANY, EVERY_VALUE, by_angle=True)
_ANY_CAP = CapTemplate(EVERY_VALUE, EVERY_VALUE)


def instance_from_orbits(sets: list[ElementSet], options: ImportOptions) -> Instance:
    """A task for each target that a chosen satellite sees within the plan."""
    if not sets:
        raise InputError("the file holds no elements", "Download it again.")
    if options.targets is None:
        raise InputError("orbital elements need targets", "Give a list of places with --targets.")
    if options.start is None:
        remedy = "Give it in UTC, such as: --start 2026-05-31T11:11:00Z"
        raise InputError("orbital elements need the start of the plan", remedy)
    slot_seconds = options.slot_seconds()
    horizon = options.horizon(slot_seconds)
    satellites = _satellites(sets, options, options.start)
    orbits: dict[str, Orbit] = {
        each.name: Ut1Orbit(each, options.start, float(slot_seconds)) for each in satellites
    }
    for orbit in orbits.values():
        _check_age(orbit, horizon)
    tasks = _tasks(orbits, read_targets(options.targets, options.priority), horizon, options)
    return Instance(
        horizon,
        tasks,
        known=slew_rules(options, slot_seconds, horizon, _widest_angle(tasks)),
        language=(_BY_ANGLE, _ANY_CAP) if options.slew_rate is None else (_ANY_CAP,),
        satellites=satellites,
        start=options.start,
        slot_seconds=slot_seconds,
    )


def _satellites(
    sets: list[ElementSet], options: ImportOptions, start: datetime
) -> tuple[Satellite, ...]:
    """Those that the options choose, each with its elements nearest the start."""
    histories = find_histories(sets)
    if not options.satellite and len(histories) > 1:
        names = some_names([each.name for each in histories])
        remedy = "Pick with --satellite, by name or number. Repeat it, or give '*' for all."
        raise InputError(f"the file holds {len(histories):,} satellites ({names})", remedy)
    chosen = select(list(histories), options.satellite or ["*"])
    check_limit("the number of satellites", len(chosen), MAX_SATELLITES)
    uses = Counter(each.name for each in chosen)
    return tuple(
        Satellite(
            each.name if uses[each.name] == 1 else f"{each.name} ({each.number})",
            DESIGN if options.same_design else None,
            nearest_lines(each, histories[each], start),
        )
        for each in chosen
    )


def _check_age(orbit: Orbit, horizon: int) -> None:
    """Refuse an orbit that has decayed, and warn of stale elements."""
    orbit.check_not_decayed(horizon)
    age = max(orbit.age(1), orbit.age(horizon), key=abs)
    if abs(age) > STALE_DAYS:
        notify(
            f"the elements of {orbit.label} are stale: the plan runs {abs(age):.0f} days "
            f"{'after' if age > 0 else 'before'} their epoch, so its windows may be far off"
        )


def _tasks(
    orbits: dict[str, Orbit], targets: list[Target], horizon: int, options: ImportOptions
) -> tuple[Task, ...]:
    """The visible targets in order of their first slot. Warns of the rest."""
    sites, ups = ground_sites(*np.array([(t.latitude, t.longitude, t.altitude) for t in targets]).T)
    aim = pitched_accesses if options.pitch else rolled_accesses
    accesses: list[list[Access]] = [[] for _ in targets]
    placements = 0
    for name, orbit in orbits.items():
        stretches = find_stretches(orbit, sites, ups, horizon, options)
        placements += int((stretches.last - stretches.first + 1).sum())
        check_limit("the number of slots in all windows", placements, MAX_PLACEMENTS)
        for number, access in aim(orbit, sites, stretches, name if len(orbits) > 1 else None):
            accesses[number].append(access)
    unseen = [target.name for target, own in zip(targets, accesses, strict=True) if not own]
    if len(unseen) == len(targets):
        remedy = "Check --start, plan for more --hours, or loosen the limits."
        raise InputError(f"no target is visible at any slot ({count_targets(unseen)} read)", remedy)
    if unseen:
        notify(f"left out {count_targets(unseen)} never visible: {some_names(unseen)}")
    tasks = (
        Task(t.name, t.priority, tuple(sorted(own, key=_first_slot)), (t.latitude, t.longitude))
        for t, own in zip(targets, accesses, strict=True)
        if own
    )
    return tuple(sorted(tasks, key=lambda task: task.window.first))


def _first_slot(access: Access) -> int:
    return access.window.first


def _widest_angle(tasks: tuple[Task, ...]) -> float:
    """An angle that no two pointings exceed."""
    accesses = [access for task in tasks for access in task.accesses]
    rolls = np.array([access.angle for access in accesses], dtype=np.float64)
    if accesses[0].pitch is None:
        return float(np.ptp(rolls))
    pitches = np.abs(np.array([access.pitch for access in accesses], dtype=np.float64)).max(axis=1)
    tangents = np.hypot(np.tan(np.radians(rolls)), np.tan(np.radians(pitches)))
    # Angles between pitched pointings are rounded to 0.01°, perhaps upwards.
    return float(2 * np.degrees(np.arctan(tangents.max())) + 0.01)
