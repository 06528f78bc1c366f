"""A case as an instance, every schedule of which the benchmark's verifier accepts.

Windows and slews are the verifier's exactly. The battery, in kilojoules, errs to the safe side.
"""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import notify, some_names
from eosdsl.missions.astro_reason.case import Case, CaseSatellite, CaseTask
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.visibility import find_stretches
from eosdsl.model.arrays import Bools, Floats
from eosdsl.model.instance import Instance
from eosdsl.model.orbits.geometry import Orbit, ground_sites, unit
from eosdsl.model.rules import Rule, Slew, Store
from eosdsl.model.scalars import EXACT, plain_number
from eosdsl.model.stores.supply import Supply
from eosdsl.model.task import Access, Satellite, Task
from eosdsl.model.window import Window

BATTERY = "battery_kJ"
_GRAVITY = "wgs84"  # the verifier's, which puts a satellite some 30 m from where wgs72 does
_SUN_MARGIN = 0.02  # degrees; the two Suns were within 0.007° from 2022 to 2030


class _VerifierOrbit(Orbit):
    """The verifier's Sun leaves out the drift of the perihelion, and loses 0.003° a year."""

    _sun_pace = 1 - 8.4e-6


def instance_from_case(case: Case) -> Instance:
    """Tasks and satellites keep their ids, and slot 1 is the start of the horizon."""
    satellites = [Satellite(one.name, None, one.orbit, _GRAVITY) for one in case.satellites]
    accesses: dict[str, list[Access]] = {task.name: [] for task in case.tasks}
    rules: list[Rule] = []
    for craft, satellite in zip(case.satellites, satellites, strict=True):
        on = (craft.name,) if len(satellites) > 1 else ()
        with errors_at(craft.record.path, craft.record.line):
            orbit = _VerifierOrbit(satellite, case.clock.start, float(case.clock.step))
            orbit.check_not_decayed(case.horizon)
            windows = list(_windows(case, craft, orbit))
            for task, first, last in windows:
                uses = ((BATTERY, _kilojoules(craft.imaging, task.duration * case.clock.step)),)
                accesses[task.name].append(
                    Access(Window(((first, last),)), on[0] if on else None, uses=uses)
                )
            draws = ((BATTERY, _kilojoules(craft.slewing, 1)),)
            slew = Slew(craft.rate, craft.acceleration, craft.settle, "inertial", True, draws, on)
            sunlit = _sunlit_slots(case, orbit, _busy_slots(case, slew, windows))
            rules += slew, _battery(case, craft, sunlit, on)
    tasks = _tasks(case, accesses)
    return Instance(
        case.horizon,
        tasks,
        tuple(rules),
        satellites=tuple(satellites),
        start=case.clock.start,
        slot_seconds=case.clock.step,
    )


def _windows(case: Case, craft: CaseSatellite, orbit: Orbit) -> Iterator[tuple[CaseTask, int, int]]:
    """The first and last start from which a task stays in view up to its end."""
    tasks = [task for task in case.tasks if task.sensor == craft.sensor]
    if not tasks:
        return
    sites, _ = ground_sites(*np.array([task.site for task in tasks]).T)
    options = ImportOptions(max_off_nadir=float(craft.max_off_nadir))
    # The verifier's horizon is square to the Earth's centre, and not to the vertical.
    stretches = find_stretches(orbit, sites, unit(sites), case.horizon, options)
    for number, first, last in np.transpose(stretches).tolist():
        task = tasks[number]
        first, last = max(first, task.first), min(last - task.duration, task.last)
        if first <= last:
            yield task, first, last


def _busy_slots(case: Case, slew: Slew, windows: list[tuple[CaseTask, int, int]]) -> Bools:
    """For each slot, whether an image or a slew may be under way."""
    longest = int(slew.agility.seconds(180) / float(case.clock.step)) + 1
    busy = np.zeros(case.horizon + 1, dtype=bool)
    for task, first, last in windows:
        busy[max(first - longest, 0) : last + task.duration + 1] = True
    return busy


def _sunlit_slots(case: Case, orbit: Orbit, busy: Bools) -> Bools:
    """For each slot, whether the verifier is sure to count the time since the last as sunlit.

    It judges each of its own steps at the middle, but an image or a slew cuts a step in two.
    """
    width = float(case.clock.battery_step / case.clock.step)
    edges = 1 + width * np.arange(np.ceil((case.horizon - 1) / width) + 1)
    at_edges = orbit.track(edges).sunlit(_SUN_MARGIN) > 0
    at_middles = orbit.track(edges[:-1] + width / 2).sunlit(_SUN_MARGIN) > 0
    may_be_cut = _any_in(busy, np.floor(edges[:-1]), np.ceil(edges[1:]) + 1)
    is_dark = ~at_middles | (may_be_cut & ~(at_edges[:-1] & at_edges[1:]))
    ends = np.arange(case.horizon + 1) - 1
    return ~_any_in(is_dark, np.floor((ends - 1) / width), np.ceil(ends / width))


def _any_in(marks: Bools, starts: Floats, stops: Floats) -> Bools:
    """Whether each slice holds a mark."""
    counts = np.append(0, np.cumsum(marks))
    first, stop = (counts.take(ends.astype(np.int64), mode="clip") for ends in (starts, stops))
    return np.asarray(stop > first)


def _battery(case: Case, craft: CaseSatellite, sunlit: Bools, on: tuple[str, ...]) -> Store:
    """Nothing is gained or spent in slot 1, since no time has passed."""
    gains = [(-_kilojoules(craft.idle, case.clock.step), Window(((2, case.horizon),)))]
    if slots := (2 + np.flatnonzero(sunlit[2:])).tolist():
        gains.append((_kilojoules(craft.solar, case.clock.step), Window.of(slots)))
    full, initial = (_kilojoules(charge, 3600) for charge in (craft.capacity, craft.initial))
    battery = Store(BATTERY, full, initial, tuple(gains), on)
    if (dry := Supply(full, initial, battery.gains, case.horizon).shortfall({})) is not None:
        cause = f"the battery of {craft.name} runs dry in slot {dry[1]}, with no task scheduled"
        raise InputError(cause, "Check its resource_model.")
    return battery


def _kilojoules(watts: Decimal, seconds: Decimal | int) -> Decimal:
    return Decimal(f"{EXACT.multiply(watts, seconds).scaleb(-3, EXACT).normalize(EXACT):f}")


def _tasks(case: Case, accesses: dict[str, list[Access]]) -> tuple[Task, ...]:
    """Those that have a window. The others still count in the benchmark's share of the weight."""
    unseen = [task.name for task in case.tasks if not accesses[task.name]]
    if len(unseen) == len(case.tasks):
        raise InputError("no task is in view for its whole duration", "Check the case's times.")
    if unseen:
        total = plain_number(sum((task.weight for task in case.tasks), Decimal()))
        notify(
            f"left out {len(unseen):,} of {len(case.tasks):,} tasks, never in view for long enough "
            f"(all tasks together weigh {total}): {some_names(unseen)}"
        )
    return tuple(
        Task(
            task.name,
            plain_number(task.weight),
            tuple(sorted(accesses[task.name], key=lambda access: access.window.first)),
            task.site[:2],
            duration=task.duration,
            altitude=task.site[2],
        )
        for task in case.tasks
        if accesses[task.name]
    )
