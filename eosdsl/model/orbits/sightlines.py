"""Where a satellite looks at the start and at the end of an image, from its orbit."""

from typing import NamedTuple

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.arrays import Floats, Slots, Tasks
from eosdsl.model.orbits.geometry import Orbit, Track, degrees_between, ground_sites, unit
from eosdsl.model.scalars import name_text
from eosdsl.model.scenario import Scenario


class Sightlines(NamedTuple):
    """A unit vector for each image. `off_nadir` has the degrees of all starts, then of all ends."""

    first: Floats
    last: Floats
    off_nadir: Floats


def sightlines(
    scenario: Scenario, satellite: str | None, frame: str, tasks: Tasks, slots: Slots
) -> Sightlines:
    """In the frame "orbit" or "inertial"."""
    ends = slots + scenario.durations[tasks]
    instants, which = np.unique(np.append(slots, ends), return_inverse=True)
    track = Orbit.of(scenario, satellite).track(instants)
    track = Track(*(values[which] for values in vars(track).values()))
    sites = np.tile(ground_sites(*scenario.locations[tasks].T)[0], (2, 1))
    looks, down = unit(sites - track.position), -unit(track.position)
    in_frame = track.looks(sites) if frame == "orbit" else track.inertial(looks)
    return Sightlines(in_frame[: len(tasks)], in_frame[len(tasks) :], degrees_between(looks, down))


def check_geometry(scenario: Scenario, satellites: tuple[str, ...], label: str) -> None:
    """Raise InputError unless sightlines can be computed on these satellites, for this use."""
    if scenario.start is None or not scenario.satellites:
        remedy = "Give a start, a slot and each satellite's orbit, as 'eosdsl import' does."
        raise InputError(f"{label} needs an orbit and real time", remedy)
    lanes = satellites or scenario.lanes
    for satellite in lanes:
        last = scenario.horizon + int(scenario.durations.max(initial=0))
        Orbit.of(scenario, satellite).check_not_decayed(last)
    for number in np.flatnonzero(np.isnan(scenario.locations[:, 0])).tolist():
        task = scenario.tasks[number]
        if any(access.satellite in lanes for access in task.accesses):
            cause = f"task {name_text(task.name)} has no location, which {label} needs"
            raise InputError(cause, "Add one, such as: at 48.86, 2.35")
