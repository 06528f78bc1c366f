"""The share of its priority that an image earns, by its angle from nadir and by the clouds."""

from collections.abc import Iterator, Sequence

import numpy as np

from eosdsl.errors import InputError, errors_at
from eosdsl.formats.notices import count_targets, notify, some_names
from eosdsl.formats.places.clouds import Forecast, place_key, read_clouds
from eosdsl.formats.places.target import Target
from eosdsl.missions.options import ImportOptions
from eosdsl.missions.requests.windows import SHARES, Starts
from eosdsl.model.arrays import Floats, Ints
from eosdsl.model.orbits.geometry import Orbit, degrees_between, dot, ground_sites, unit

CLOUD_REACH_KM = 100  # any place is within 79 km of a point of a 1° grid
_SLOTS_AT_ONCE = 500_000  # bounds the memory


def valued_starts(
    starts: Starts,
    targets: Sequence[Target],
    sites: Floats,
    durations: Ints,
    orbits: Sequence[Orbit],
    options: ImportOptions,
) -> Starts:
    """Cut wherever the share changes, and without the slots in which it rounds to nothing."""
    if (options.off_nadir_loss is None and options.clouds is None) or not len(starts.owner):
        return starts
    forecasts = None
    if options.clouds is not None:
        with errors_at(options.clouds):
            forecasts = _forecasts_by_target(
                read_clouds(options.clouds, options.date_order), targets
            )
    parts, unknown, has_cover = [], set(), False
    for batch in _batches(starts):
        slots = batch.each_slot()
        share = np.ones(len(slots.owner))
        if options.off_nadir_loss is not None:
            degrees = _off_nadir(slots, sites, durations, orbits)
            share = np.maximum(1 - degrees * float(options.off_nadir_loss) / 100, 0)
        if forecasts is not None:
            cover = _cover(slots, forecasts, orbits[0])
            unknown.update(np.unique(slots.owner[np.isnan(cover)]).tolist())
            has_cover |= not np.isnan(cover).all()
            share *= 1 - np.nan_to_num(cover)
        # The small margin lets a half round up on every machine.
        shares = np.floor(share * SHARES + 0.5 + 1e-9).astype(np.int64)
        parts.append(slots._replace(share=shares).where(shares > 0).joined())
    if unknown and not has_cover:
        cause = "the table gives the clouds for no time at which a target is visible"
        raise InputError(cause, "Check its dates and their zone.", file=options.clouds)
    if names := [targets[number].name for number in sorted(unknown)]:
        notify(
            f"took the sky as clear over {count_targets(names)} where the table of clouds "
            f"has no value: {some_names(names)}"
        )
    return Starts.of(parts)


def _batches(starts: Starts) -> Iterator[Starts]:
    batches = np.cumsum(starts.last - starts.first + 1) // _SLOTS_AT_ONCE
    return (starts.where(batches == batch) for batch in np.unique(batches))


def _off_nadir(slots: Starts, sites: Floats, durations: Ints, orbits: Sequence[Orbit]) -> Floats:
    """The largest angle during each image, which is at its start or at its end."""
    degrees = np.zeros(len(slots.owner))
    for lane in np.unique(slots.lane):
        own = slots.lane == lane
        owner, first = slots.owner[own], slots.first[own]
        instants, which = np.unique(np.append(first, first + durations[owner]), return_inverse=True)
        position = orbits[lane].track(instants).position[which].reshape(2, -1, 3)
        degrees[own] = degrees_between(unit(sites[owner] - position), -unit(position)).max(axis=0)
    return degrees


def _cover(slots: Starts, forecasts: Sequence[Forecast | None], orbit: Orbit) -> Floats:
    """At each start; NaN where it is unknown."""
    times = orbit.start.timestamp() + (slots.first - 1) * orbit.slot_seconds
    cover = np.full(len(times), np.nan)
    for owner, at, count in zip(
        *np.unique(slots.owner, return_index=True, return_counts=True), strict=True
    ):
        if (forecast := forecasts[owner]) is not None:
            cover[at : at + count] = forecast.at(times[at : at + count])
    return cover


def _forecasts_by_target(
    forecasts: Sequence[Forecast], targets: Sequence[Target]
) -> list[Forecast | None]:
    """That of the nearest place, if the table has coordinates; else that of the same name."""
    found: list[Forecast | None] = []
    if forecasts[0].location is None:
        by_name = {place_key(forecast.name): forecast for forecast in forecasts}
        keys = [place_key(target.name) for target in targets]
        found = list(map(by_name.get, keys))
        strangers = some_names(sorted(by_name[key].name for key in by_name.keys() - keys))
        if strangers and any(found):
            notify(f"ignored the clouds over places that are no target: {strangers}")
        cause = f"no place here ({strangers}) has the name of a target"
    else:
        places, ups = ground_sites(*np.array([forecast.location for forecast in forecasts]).T)
        own = ground_sites(*np.array([(each.latitude, each.longitude) for each in targets]).T)
        for site, up in zip(*own, strict=True):
            nearest = int(dot(ups, up).argmax())
            is_near = np.linalg.norm(places[nearest] - site) <= CLOUD_REACH_KM
            found.append(forecasts[nearest] if is_near else None)
        cause = f"no place here is within {CLOUD_REACH_KM} km of a target"
    if not any(found):
        raise InputError(cause, "Check that the table is for these targets.")
    return found
