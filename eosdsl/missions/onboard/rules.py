"""The tables that a spacecraft's file states, as known rules that its physics never rejects."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction

from eosdsl.errors import InputError
from eosdsl.formats.notices import notify
from eosdsl.missions.onboard.flows import Flow, charging, downlink
from eosdsl.missions.spacecraft import Spacecraft
from eosdsl.model.orbits.geometry import Orbit
from eosdsl.model.rules import Rule, Slew, Store
from eosdsl.model.scalars import EXACT, as_decimal
from eosdsl.model.scenario import utc_text
from eosdsl.model.stores.supply import Gains, Supply
from eosdsl.model.task import Amounts, Task
from eosdsl.model.window import Span, Window

BATTERY, MEMORY = "battery", "memory"
_DIGITS = 4  # of an amount that is no short decimal, which loses a thousandth of it at most


def default_seconds(crafts: Sequence[Spacecraft]) -> Fraction:
    """How long an image with no duration lasts beside others that have one.

    A slew rule adds the same time after every image, so it cannot add `image_s` after just some.
    """
    holds = (Fraction(repr(craft.slew.image_s)) for craft in crafts if "slew" in craft.stated)
    return max(holds, default=Fraction())


def with_uses(task: Task, crafts: Mapping[str | None, Spacecraft], slot_seconds: Decimal) -> Task:
    """The task with what it takes from the stores. `crafts` go by the satellite of an access."""
    seconds = float(task.duration * slot_seconds)
    uses = {lane: _uses(crafts[lane], seconds) for lane in {a.satellite for a in task.accesses}}
    usual = uses[task.accesses[0].satellite]
    accesses = (
        replace(access, uses=tuple(use for use in uses[access.satellite] if use not in usual))
        for access in task.accesses
    )
    is_alike = len(set(uses.values())) == 1
    return replace(task, uses=usual, accesses=task.accesses if is_alike else tuple(accesses))


def _uses(craft: Spacecraft, seconds: float) -> Amounts:
    amounts = {
        BATTERY: (craft.battery.image_wh, craft.image_wh(seconds)),
        MEMORY: (craft.memory.image_gb, craft.image_gb(seconds)),
    }
    return tuple(
        (name, _exact(fixed) if total == fixed else _rounded(total, ROUND_CEILING))
        for name, (fixed, total) in amounts.items()
        if name in craft.stated
    )


def onboard_rules(
    crafts: Mapping[str, Spacecraft],
    orbits: Mapping[str, Orbit],
    horizon: int,
    tasks: Sequence[Task],
) -> tuple[Rule, ...]:
    """Satellites with the same limits share a rule. One that sees no target needs none."""
    busy = {access.satellite for task in tasks for access in task.accesses}
    are_instants = not any(task.duration for task in tasks)
    holders: dict[Slew | Store, list[str]] = defaultdict(list)
    for name, craft in crafts.items():
        if name in busy or None in busy:
            for rule in _rules(craft, orbits[name], horizon, are_instants):
                holders[rule].append(name)
    return tuple(
        rule if len(names) == len(crafts) else replace(rule, satellites=tuple(names))
        for rule, names in holders.items()
    )


def _rules(
    craft: Spacecraft, orbit: Orbit, horizon: int, are_instants: bool
) -> Iterator[Slew | Store]:
    if "slew" in craft.stated:
        yield _slew(craft, are_instants)
    elif BATTERY in craft.stated and craft.battery.slew_w:
        cause = "slew_w needs the time that a slew takes"
        raise InputError(cause, "Add a table [slew].", subject="slew_w")
    if BATTERY in craft.stated:
        yield _battery(craft, orbit, horizon)
    if MEMORY in craft.stated:
        full = _exact(craft.memory.capacity_gb)
        gains = _gains(downlink(craft, orbit, horizon), orbit, horizon)
        if craft.stations and not gains:
            notify(f"the memory of {orbit.label} never drains: it has no downlink in the plan")
        yield Store(MEMORY, full, full, gains)


def _slew(craft: Spacecraft, are_instants: bool) -> Slew:
    agility = craft.slew.agility(after_instant=are_instants)
    watts = craft.battery.slew_w if BATTERY in craft.stated else 0
    uses = ((BATTERY, _rounded(watts / 3600, ROUND_CEILING)),) if watts else ()
    rate, acceleration, settle = map(_exact, agility[:3])
    return Slew(rate, acceleration, settle, agility.frame, uses=uses)


def _battery(craft: Spacecraft, orbit: Orbit, horizon: int) -> Store:
    """Its level is the charge above the reserve, in watt-hours."""
    battery = craft.battery
    if battery.initial_percent < battery.reserve_percent:
        cause = (
            f"the battery of {orbit.label} begins at {battery.initial_percent:g}%, "
            f"below its reserve of {battery.reserve_percent:g}%"
        )
        remedy = "Raise initial_percent, or lower reserve_percent."
        raise InputError(cause, remedy, subject=BATTERY)
    percent, reserve = _exact(battery.capacity_wh).scaleb(-2), _exact(battery.reserve_percent)
    full, initial = (
        _plain(EXACT.multiply(percent, share - reserve))
        for share in (Decimal(100), _exact(battery.initial_percent))
    )
    gains = _gains(charging(craft, orbit, horizon), orbit, horizon)
    if (dry := Supply(full, initial, gains, horizon).shortfall({})) is not None:
        time = orbit.start + timedelta(seconds=(dry[1] - 1) * orbit.slot_seconds)
        cause = (
            f"the battery of {orbit.label} falls below its reserve at {utc_text(time)} "
            f"(slot {dry[1]}), with no image taken"
        )
        remedy = "Lower reserve_percent or idle_w, or raise initial_percent or solar_w."
        raise InputError(cause, remedy, subject=BATTERY)
    return Store(BATTERY, full, initial, gains)


def _gains(flow: Flow, orbit: Orbit, horizon: int) -> Gains:
    spans: dict[Decimal, list[Span]] = defaultdict(list)
    for gain, first, last in flow.gains(orbit.slot_seconds, horizon):
        # A sum of parts that cancel leaves a trace of rounding, which is no gain.
        spans[_rounded(round(gain, 12), ROUND_FLOOR)].append(Span(first, last))
    return tuple((gain, Window.of(slots)) for gain, slots in spans.items() if gain)


def _rounded(amount: float, direction: str) -> Decimal:
    # Twelve digits first, so that 0.1 computed as 0.10000000000000002 stays 0.1.
    near = Decimal(f"{amount:.12g}")
    return _plain(near.quantize(Decimal(1).scaleb(near.adjusted() + 1 - _DIGITS), direction))


def _exact(number: float) -> Decimal:
    return _plain(as_decimal(number, "a spacecraft's limit"))


def _plain(number: Decimal) -> Decimal:
    return Decimal(f"{number.normalize(EXACT):f}")
