"""The targets taken and left, and the ground tracks that pass them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.errors import InputError
from eosdsl.model.arrays import Floats
from eosdsl.model.instance import Instance
from eosdsl.solving.result import Result
from eosdsl.views.figures import PALETTE, plain_label
from eosdsl.views.time_axis import busy_stretches

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMES = 25  # more labels would cover each other
_TRACK_STYLES = (("0.45", "-"), (PALETTE[2], "--"), (PALETTE[3], "-."), (PALETTE[4], ":"))


@dataclass(frozen=True)
class _TrackParams:
    """How a ground track is sampled."""

    # About a degree of a low orbit, at which the line looks smooth.
    step_seconds: float = 20
    # Track before and after the windows, so that a short pass shows its direction.
    margin_seconds: float = 60
    # A long plan gets longer steps, which bounds the time to draw it.
    most_points: int = 5000


_TRACK = _TrackParams()


def draw_ground(axes: "Axes", result: Result) -> None:
    """Map the tasks that have a location. There must be at least one."""
    located = [task for task in result.instance.tasks if task.location is not None]
    latitudes, longitudes = np.array([task.location for task in located]).T
    west = _western_edge(longitudes)
    longitudes = (longitudes - west) % 360 + west
    taken = np.array([task.name in (result.schedule or ()) for task in located])
    size = float(np.clip(50 / len(located) ** 0.5, 2, 5.5))
    for chosen, label, colour, marker in (
        (~taken, "left", PALETTE[1], "x"),
        (taken, "taken", PALETTE[0], "o"),
    ):
        east, north = longitudes[chosen], latitudes[chosen]
        axes.plot(east, north, marker, color=colour, ms=size, mew=size / 5, zorder=3, label=label)
    _frame(axes, latitudes, longitudes)
    tracked = _draw_tracks(axes, result.instance, west)
    if len(located) <= _MOST_NAMES:
        names: dict[tuple[float, float], list[str]] = {}  # a stereo pair has one place
        for task, x, y in zip(located, longitudes, latitudes, strict=True):
            names.setdefault((x, y), []).append(plain_label(task.name, 20))
        for point, own in names.items():
            axes.annotate("\n".join(own), point, (4, 3), textcoords="offset points", fontsize=7)
    axes.set_title("Targets along the ground track" if tracked else "Targets", size=10, loc="left")
    axes.legend(
        fontsize=8, markerscale=5.5 / size, frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
    )


def _western_edge(longitudes: Floats) -> float:
    """Cut the globe at the date line, unless the targets lie on either side of it."""
    usual, pacific = np.ptp((longitudes + 180) % 360), np.ptp(longitudes % 360)
    return 0 if pacific < usual / 2 else -180


def _frame(axes: "Axes", latitudes: Floats, longitudes: Floats) -> None:
    """Keep shapes true at the middle latitude, with room round the targets for the track."""
    middle = (latitudes.min() + latitudes.max()) / 2
    stretch = 1 / max(np.cos(np.radians(middle)), 0.2)
    margin = max(3, np.ptp(latitudes) / 20)
    south, north = max(latitudes.min() - margin, -90), min(latitudes.max() + margin, 90)
    half = min(max(np.ptp(longitudes) / 2 + margin * stretch, (north - south) * stretch / 2), 185)
    centre = (longitudes.min() + longitudes.max()) / 2
    axes.set(xlim=(centre - half, centre + half), ylim=(south, north), aspect=stretch)
    axes.set(xlabel="longitude (°)", ylabel="latitude (°)")
    axes.grid(color="0.92", linewidth=0.6)


def _draw_tracks(axes: "Axes", instance: Instance, west: float) -> bool:
    """Returns whether there was any. `west` is the longitude at which the map is cut."""
    tracks = list(_tracks(instance))
    apart = 1 < len(tracks) <= len(_TRACK_STYLES)
    for number, (name, latitudes, longitudes) in enumerate(tracks):
        longitudes = (longitudes - west) % 360 + west
        longitudes[1:][np.abs(np.diff(longitudes)) > 180] = np.nan  # no line across the map
        colour, style = _TRACK_STYLES[number if apart else 0]
        # The space keeps a name that starts with an underscore in the legend.
        label = f" {plain_label(name, 20)}" if apart else None if number else "ground track"
        axes.plot(longitudes, latitudes, style, color=colour, linewidth=0.7, label=label)
    return bool(tracks)


def _tracks(instance: Instance) -> Iterator[tuple[str, Floats, Floats]]:
    """Each satellite's track over its windows, with NaN between passes."""
    for satellite, lane in zip(instance.satellites, instance.lanes, strict=False):
        windows = [
            a.window for task in instance.tasks for a in task.accesses if a.satellite == lane
        ]
        if satellite.orbit is None or instance.slot_seconds is None or not windows:
            continue
        margin = _TRACK.margin_seconds / float(instance.slot_seconds)
        passes = busy_stretches(windows, 2 * margin)
        busy = sum(last - first + 2 * margin for first, last in passes)
        step = max(_TRACK.step_seconds / float(instance.slot_seconds), busy / _TRACK.most_points)
        slots = [np.arange(first - margin, last + margin + step, step) for first, last in passes]
        try:
            from eosdsl.missions.rotation import ground_track

            track = np.array(ground_track(instance, lane, np.concatenate(slots)))
        except InputError:  # no 'orbits' extra, or no usable orbit: the targets still show
            continue
        breaks = np.cumsum([len(part) for part in slots])
        latitudes, longitudes = np.insert(track, breaks, np.nan, axis=1)
        yield satellite.name, latitudes, longitudes
