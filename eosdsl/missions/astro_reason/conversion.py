"""A case as an instance, every schedule of which the benchmark's verifier accepts.

Windows and slews are the verifier's exactly. The battery, in kilojoules, errs to the safe side.
"""

from collections import defaultdict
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

_TaskWindow = tuple[CaseTask, int, int]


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
            rules += slew, _battery(case, craft, _charging(case, craft, orbit, slew, windows), on)
    tasks = _tasks(case, accesses)
    return Instance(
        case.horizon,
        tasks,
        tuple(rules),
        satellites=tuple(satellites),
        start=case.clock.start,
        slot_seconds=case.clock.step,
    )


def _windows(case: Case, craft: CaseSatellite, orbit: Orbit) -> Iterator[_TaskWindow]:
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


def _charging(
    case: Case, craft: CaseSatellite, orbit: Orbit, slew: Slew, windows: list[_TaskWindow]
) -> list[tuple[Decimal, Bools]]:
    """Watts from the Sun, each with the slots that get them."""
    longest = min(int(slew.agility.seconds(180) / float(case.clock.step)) + 1, case.horizon)
    busy = np.zeros(case.horizon + 1, dtype=bool)
    for task, first, last in windows:
        busy[max(first - longest, 0) : last + task.duration + 1] = True
    sunlit, slots = _sunlit_slots(case, orbit, busy), np.arange(case.horizon + 1, dtype=np.float64)
    longest_image = max((task.duration for task, _, _ in windows), default=0)
    # A slew is paid for at its end and an image at its start. Sunlight that is stronger than their
    # load must not repay the part of either that lies in the dark, so near the dark it is cut.
    cuts = [
        (craft.idle + craft.slewing, busy & _any_in(~sunlit, slots - longest, slots)),
        (craft.idle + craft.imaging, busy & _any_in(~sunlit, slots, slots + longest_image)),
    ]
    charging = []
    for watts, is_cut in sorted(cuts, key=lambda cut: cut[0]):
        if watts < craft.solar:
            charging.append((watts, sunlit & is_cut))
            sunlit = sunlit & ~is_cut
    return [(craft.solar, sunlit), *charging]


def _sunlit_slots(case: Case, orbit: Orbit, busy: Bools) -> Bools:
    """For each slot, whether the verifier is sure to count the time since the last as sunlit.

    It judges each of its own steps at the middle, but an image or a slew cuts a step in two,
    and `busy` marks the slots in which one may be under way.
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


def _battery(
    case: Case, craft: CaseSatellite, charging: list[tuple[Decimal, Bools]], on: tuple[str, ...]
) -> Store:
    """Nothing is gained or spent in slot 1, since no time has passed."""
    gains = [(-_kilojoules(craft.idle, case.clock.step), Window(((2, case.horizon),)))]
    for watts, slots in charging:
        edges = 2 + np.flatnonzero(np.diff(slots[2:], prepend=False, append=False))
        if spans := [range(*ends) for ends in edges.reshape(-1, 2).tolist()]:
            gains.append((_kilojoules(watts, case.clock.step), Window.of(spans)))
    full, initial = (_kilojoules(charge, 3600) for charge in (craft.capacity, craft.initial))
    battery = Store(BATTERY, full, initial, tuple(gains), on)
    if (dry := Supply(full, initial, battery.gains, case.horizon).shortfall({})) is not None:
        cause = f"the battery of {craft.name} runs dry in slot {dry[1]}, with no task scheduled"
        remedy = "Raise its initial_battery_wh or sunlit_charge_power_w, or lower idle_power_w."
        raise craft.record.error("resource_model", cause, remedy)
    return battery


def _kilojoules(watts: Decimal, seconds: Decimal | int) -> Decimal:
    return Decimal(f"{EXACT.multiply(watts, seconds).scaleb(-3, EXACT).normalize(EXACT):f}")


def _tasks(case: Case, accesses: dict[str, list[Access]]) -> tuple[Task, ...]:
    """Those that have a window. The others still count in the benchmark's share of the weight."""
    sensors = {craft.sensor for craft in case.satellites}
    omitted: dict[str, list[str]] = defaultdict(list)
    for task in case.tasks:
        if task.sensor not in sensors:
            omitted[f"for a sensor that no satellite has, {task.sensor}"].append(task.name)
        elif not accesses[task.name]:
            omitted["never in view for a whole image"].append(task.name)
    texts = [
        f"{len(names):,} of {len(case.tasks):,} tasks {reason}: {some_names(names)}"
        for reason, names in omitted.items()
    ]
    if not any(accesses.values()):
        remedy = "Check the times, the sensors and max_off_nadir_deg."
        raise InputError(f"no task has a window ({'; '.join(texts)})", remedy)
    for text in texts:
        notify(f"left out {text}")
    if texts:
        total = plain_number(sum((task.weight for task in case.tasks), Decimal()))
        notify(f"the benchmark's score is the value divided by the weight of all tasks, {total}")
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
