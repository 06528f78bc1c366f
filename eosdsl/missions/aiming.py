"""The angles at which a satellite looks at its targets, as the accesses of an instance."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from eosdsl.errors import InputError
from eosdsl.missions.visibility import SeenStretches
from eosdsl.model.arrays import Floats, ranges
from eosdsl.model.orbits.geometry import Orbit, degrees_between, unit
from eosdsl.model.task import MAX_PITCH, Access
from eosdsl.model.window import Window

PITCH_TOLERANCE = 0.05  # degrees between a written pointing and the true one, at any slot
_SLOTS_AT_ONCE = 200_000  # bounds the memory of a fit


def rolled_accesses(
    orbit: Orbit, sites: Floats, stretches: SeenStretches, satellite: str | None
) -> Iterator[tuple[int, Access]]:
    """Each stretch's target and access, with the roll at its middle slot: positive to the right."""
    middles = (stretches.first + stretches.last + 1) // 2
    rolls = np.degrees(np.arcsin(orbit.track(middles).looks(sites[stretches.target])[:, 1]))
    for target, first, last, roll in zip(*(v.tolist() for v in (*stretches, rolls)), strict=True):
        yield target, Access(Window(((first, last),)), satellite, _hundredths(roll))


def pitched_accesses(
    orbit: Orbit, sites: Floats, stretches: SeenStretches, satellite: str | None
) -> Iterator[tuple[int, Access]]:
    """As `rolled_accesses`, with a roll and a pitch fitted to the true direction at each slot.

    The Earth's curve bends that direction away from the model's straight line. A stretch
    that no line fits within the tolerance is halved until one does.
    """
    batches = np.cumsum(stretches.last - stretches.first + 1) // _SLOTS_AT_ONCE
    for batch in np.unique(batches):
        pending = SeenStretches(*(values[batches == batch] for values in stretches))
        while len(pending.target):
            angles, errors = _fit(orbit, sites, pending)
            fits = (errors <= PITCH_TOLERANCE) | (pending.first == pending.last)
            done = zip(*(values[fits].tolist() for values in (*pending, angles)), strict=True)
            for target, first, last, fitted in done:
                roll, early, late = map(_hundredths, fitted)
                yield target, Access(Window(((first, last),)), satellite, roll, (early, late))
            pending = _halved(SeenStretches(*(values[~fits] for values in pending)))


def _fit(orbit: Orbit, sites: Floats, stretches: SeenStretches) -> tuple[Floats, Floats]:
    """Each stretch's roll, first pitch and last pitch as written, and their largest error."""
    owner, slots = ranges(stretches.first, stretches.last + 1)
    starts = np.searchsorted(owner, np.arange(len(stretches.first)))
    looks = orbit.track(slots).looks(sites[stretches.target[owner]])
    if (looks[:, 2] < np.cos(np.radians(MAX_PITCH))).any():
        cause = f"{orbit.label} looks more than {MAX_PITCH}° from nadir, which no pitch describes"
        raise InputError(cause, "Give --max-off-nadir, or leave out --pitch.")

    def midrange(values: Floats) -> Floats:
        extremes = np.minimum.reduceat(values, starts) + np.maximum.reduceat(values, starts)
        return np.asarray(extremes / 2)

    roll = midrange(np.arctan2(looks[:, 1], looks[:, 2]))
    # The tangent that gives the true look ahead once the roll is fixed.
    ahead = looks[:, 0] / np.hypot(looks[:, 1], looks[:, 2]) / np.cos(roll)[owner]
    spans = stretches.last - stretches.first
    share = (slots - stretches.first[owner]) / np.maximum(spans, 1)[owner]
    # The chord, moved to the middle of its errors, is the best line for a curve with one bend.
    slope = ahead[starts + spans] - ahead[starts]
    early = midrange(ahead - slope[owner] * share)
    angles = np.degrees([roll, np.arctan(early), np.arctan(early + slope)]).round(2)
    angles = angles.clip(-MAX_PITCH, MAX_PITCH)
    aside, early, late = np.tan(np.radians(angles))[:, owner]
    written = unit(np.stack([early + (late - early) * share, aside, np.ones(len(slots))], axis=-1))
    return angles.T, np.maximum.reduceat(degrees_between(written, looks), starts)


def _halved(stretches: SeenStretches) -> SeenStretches:
    """Each stretch cut in two at its middle."""
    target, first, last = stretches
    middle = (first + last) // 2
    return SeenStretches(np.tile(target, 2), np.append(first, middle + 1), np.append(middle, last))


def _hundredths(degrees: float) -> Decimal:
    return Decimal(f"{degrees:z.2f}")
