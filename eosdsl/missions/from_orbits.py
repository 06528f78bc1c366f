"""An instance from orbital elements and a list of targets."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

import numpy as np

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.elements.element_set import ElementSet
from eosdsl.formats.notices import count_targets, notify, some_names
from eosdsl.formats.places.reader import read_targets
from eosdsl.formats.places.target import Target
from eosdsl.missions.aiming import pitched_accesses, rolled_accesses
from eosdsl.missions.histories import find_histories, nearest_lines
from eosdsl.missions.onboard.rules import default_seconds, onboard_rules, with_uses
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.requests.sensors import able_satellites
from eosdsl.missions.requests.series import Image, Series
from eosdsl.missions.requests.windows import SHARES, Omissions, PlanClock, Starts, timely_starts
from eosdsl.missions.requests.worth import valued_starts
from eosdsl.missions.rotation import Ut1Orbit
from eosdsl.missions.selection import DESIGN, select
from eosdsl.missions.slewing import slew_rules
from eosdsl.missions.spacecraft import Spacecraft, errors_in_spacecraft, read_spacecraft
from eosdsl.missions.visibility import SeenStretches, find_stretches
from eosdsl.model.agility import FRAMES
from eosdsl.model.arrays import Floats
from eosdsl.model.instance import ANY_LIMITS, USUAL_TOLERANCE, Instance
from eosdsl.model.limits import MAX_PLACEMENTS, MAX_SATELLITES, check_limit
from eosdsl.model.orbits.geometry import Orbit, ground_sites
from eosdsl.model.pointing import PITCH, ROLL
from eosdsl.model.rules import Rule, SepTemplate
from eosdsl.model.rules.arguments import EVERY_VALUE
from eosdsl.model.scalars import ANY
from eosdsl.model.task import Access, Satellite, Task

STALE_DAYS = 14  # by then drag can have moved a low orbit's passes by a slot or more


def instance_from_orbits(sets: list[ElementSet], options: ImportOptions) -> Instance:
    """A task for each target that a chosen satellite sees within the plan."""
    if not sets:
        raise InputError("the file holds no elements", "Download it again.")
    if options.targets is None:
        raise InputError("orbital elements need targets", "Give a list of places with --targets.")
    if options.start is None:
        remedy = "Give it in UTC, such as: --start 2026-05-31T11:11:00Z"
        raise InputError("orbital elements need the start of the plan", remedy)
    options.check_needs()
    slot_seconds = options.slot_seconds()
    horizon = options.horizon(slot_seconds)
    satellites = _satellites(sets, options, options.start)
    orbits: dict[str, Orbit] = {
        each.name: Ut1Orbit(each, options.start, float(slot_seconds)) for each in satellites
    }
    for orbit in orbits.values():
        _check_age(orbit, horizon)
    crafts = _crafts(list(orbits), options)
    targets = read_targets(options.targets, options.priority, options.request_headings())
    clock = PlanClock(options.start, Fraction(slot_seconds), horizon)
    tasks, links = _tasks(orbits, crafts, targets, clock, options)
    limits: tuple[Rule, ...] = ()
    if options.spacecraft is not None:
        by_lane = {name if len(crafts) > 1 else None: craft for name, craft in crafts.items()}
        tasks = tuple(with_uses(task, by_lane, slot_seconds) for task in tasks)
        with errors_in_spacecraft(options.spacecraft):
            limits = onboard_rules(crafts, orbits, horizon, tasks)
    knows_slews = options.slew_rate is not None or all("slew" in c.stated for c in crafts.values())
    return Instance(
        horizon,
        tasks,
        known=(*slew_rules(options, slot_seconds, horizon, _widest_angle(tasks)), *limits, *links),
        language=ANY_LIMITS if knows_slews else (_by_angle(options), *ANY_LIMITS),
        satellites=satellites,
        start=options.start,
        slot_seconds=slot_seconds,
    )


def _by_angle(options: ImportOptions) -> SepTemplate:
    measures = (ROLL, *[PITCH] * options.pitch, *FRAMES)
    return SepTemplate(ANY, ANY, EVERY_VALUE, True, within=USUAL_TOLERANCE, measures=measures)


def _crafts(names: list[str], options: ImportOptions) -> dict[str, Spacecraft]:
    """Without a file, nothing is stated of any satellite."""
    if options.spacecraft is None:
        return dict.fromkeys(names, Spacecraft())
    crafts = read_spacecraft(options.spacecraft, names)
    if _has_slew(crafts) and (options.slew_rate is not None or options.settle is not None):
        cause = f"[slew] and {'--settle' if options.slew_rate is None else '--slew-rate'} both give"
        raise InputError(f"{cause} the time between images", "Keep one.", file=options.spacecraft)
    if not any(craft.stated or craft.sensors for craft in crafts.values()):
        remedy = "Add [slew], [battery], [memory] or sensors."
        raise InputError("the file states nothing", remedy, file=options.spacecraft)
    return crafts


def _has_slew(crafts: dict[str, Spacecraft]) -> bool:
    return any("slew" in craft.stated for craft in crafts.values())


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
    orbits: dict[str, Orbit],
    crafts: dict[str, Spacecraft],
    targets: list[Target],
    clock: PlanClock,
    options: ImportOptions,
) -> tuple[tuple[Task, ...], list[Rule]]:
    """Those with a window, by their first slot, and the rules that link them. Warns of the rest."""
    sites, ups = ground_sites(*np.array([(t.latitude, t.longitude, t.altitude) for t in targets]).T)
    with errors_at(options.targets):
        able = able_satellites(targets, [craft.sensors for craft in crafts.values()])
    seconds = [target.request.duration for target in targets]
    usual = default_seconds(list(crafts.values())) if any(seconds) else Fraction()
    durations = np.array([clock.slots_over(own or usual) for own in seconds])
    omitted = Omissions(targets)
    starts = _seen(list(orbits.values()), sites, ups, clock.horizon, options)
    if not len(starts.owner):
        remedy = "Check --start, plan for more --hours, or loosen the limits."
        count = count_targets([target.name for target in targets])
        raise InputError(f"no target is visible at any slot ({count} read)", remedy)
    omitted.note(starts.owner, "never visible")
    starts = starts.where(able[starts.owner, starts.lane])
    omitted.note(starts.owner, "never visible from a satellite with the sensor")
    starts = timely_starts(starts, targets, durations, clock, omitted)
    starts = valued_starts(starts, targets, sites, durations, list(orbits.values()), options)
    omitted.note(starts.owner, "worth nothing in every window, by cloud or angle")
    with errors_at(options.targets):
        series = Series(starts, targets, durations, clock, options, omitted)
        omitted.tell()
    accesses, tasks = _accesses(series, targets, sites, orbits, options), []
    for image, own in zip(series.images, accesses, strict=True):
        target = targets[image.target]
        task = Task(
            image.name,
            _worth(target, image, SHARES),
            tuple(sorted(own, key=_first_slot)),
            (target.latitude, target.longitude),
            duration=int(durations[image.target]),
            # Only a slew rule reads it, and without one the file stays as release 1.0 wrote it.
            altitude=round(target.altitude, 1) if _has_slew(crafts) else 0,
        )
        tasks.append(task)
    return tuple(sorted(tasks, key=lambda task: task.window.first)), series.rules


def _seen(
    orbits: list[Orbit], sites: Floats, ups: Floats, horizon: int, options: ImportOptions
) -> Starts:
    """The slots in which each satellite has each target within the limits."""
    parts, placements = [], 0
    for lane, orbit in enumerate(orbits):
        target, first, last = find_stretches(orbit, sites, ups, horizon, options)
        lanes, shares = np.full_like(target, lane), np.full_like(target, SHARES)
        parts.append(Starts(target, lanes, first, last, shares))
        placements += parts[-1].slot_count()
        check_limit("the number of slots in all windows", placements, MAX_PLACEMENTS)
    return Starts.of(parts)


def _accesses(
    series: Series,
    targets: list[Target],
    sites: Floats,
    orbits: dict[str, Orbit],
    options: ImportOptions,
) -> list[list[Access]]:
    """Each image's. Angles are fitted once the windows are cut, so that each has its own ends."""
    aim = pitched_accesses if options.pitch else rolled_accesses
    image_sites = sites[[image.target for image in series.images]]
    accesses: list[list[Access]] = [[] for _ in series.images]
    for lane, (name, orbit) in enumerate(orbits.items()):
        own = series.starts.where(series.starts.lane == lane)
        rows = SeenStretches(np.arange(len(own.owner)), own.first, own.last)
        owners, shares = own.owner.tolist(), own.share.tolist()
        for row, access in aim(
            orbit, image_sites[own.owner], rows, name if len(orbits) > 1 else None
        ):
            image = series.images[owners[row]]
            if shares[row] < SHARES:
                worth = _worth(targets[image.target], image, shares[row])
                accesses[owners[row]].append(replace(access, worth=worth))
            else:
                accesses[owners[row]].append(access)
    return accesses


def _worth(target: Target, image: Image, share: int) -> float:
    return float(Fraction(repr(target.priority)) * share / (SHARES * image.parts))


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
