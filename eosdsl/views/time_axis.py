"""A time axis with the idle stretches cut out, so that a day's short passes stay readable."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from eosdsl.model.arrays import Floats
from eosdsl.model.instance import Instance
from eosdsl.model.window import Span, Window

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS = 11  # labels with a time of day that fit side by side
_MOST_CUTS = 40  # with more, the grey bands would hide the windows


def busy_stretches(windows: Iterable[Window], shortest_gap: float) -> list[tuple[int, int]]:
    """The stretches that these windows cover, joined across gaps shorter than `shortest_gap`."""
    joined: list[tuple[int, int]] = []
    for first, last in Window.of(windows).stretches:
        if joined and first - joined[-1][1] <= shortest_gap:
            joined[-1] = joined[-1][0], last
        else:
            joined.append((first, last))
    return joined


class TimeAxis:
    """Maps slots to positions from 0 to `length`, with a narrow band for each idle stretch.

    `edges` are the slots at which the scale changes. With `whole`, it spans all of the horizon.
    """

    def __init__(self, instance: Instance, *, whole: bool = False) -> None:
        self._instance = instance
        self._stretches = _shown_stretches(instance, whole)
        lengths = np.array([last - first + 1 for first, last in self._stretches])
        self._cut = lengths.sum() * min(0.012, 0.2 / len(lengths))
        ends = np.cumsum(lengths + self._cut) - self._cut
        self.edges = (np.array(self._stretches) + np.array([-0.5, 0.5])).ravel()
        self._positions = np.stack([ends - lengths, ends], axis=1).ravel()
        self.length = float(ends[-1])

    def position(self, slots: ArrayLike) -> Floats:
        """Where these slots, or fractions of slots, lie on the axis."""
        return np.asarray(np.interp(np.asarray(slots, float), self.edges, self._positions))

    def mark_cuts(self, axes: "Axes") -> None:
        """Set the limits of the axis, and shade the bands."""
        axes.set_xlim(0, self.length)
        for end in self._positions[1:-1:2]:
            axes.axvspan(end, end + self._cut, color="0.93", linewidth=0, zorder=0)

    def label(self, axes: "Axes") -> None:
        """Write the ticks and the title of the axis."""
        ticks = self._ticks()
        axes.set_xticks(self.position(ticks), list(map(self._tick_text, ticks)), fontsize=8)
        start = self._instance.start
        title = "slot" if start is None else f"slot, and UTC from {start:%Y-%m-%d}"
        axes.set_xlabel(title + (" (grey bands cut out idle time)" * (len(self._stretches) > 1)))

    def _ticks(self) -> list[int]:
        """Round slots and the starts of stretches, thinned so that their labels fit."""
        room = self.length / _MOST_TICKS
        step = next(s * 10**e for e in range(9) for s in (1, 2, 5) if s * 10**e >= room)
        ticks: list[int] = []
        for first, last in self._stretches:
            rounded = range(first + -first % step, last + 1, step)
            for slot in (first, *rounded) if len(self._stretches) > 1 else rounded:
                if not ticks or self.position(slot) - self.position(ticks[-1]) >= 0.8 * room:
                    ticks.append(slot)
        return ticks

    def _tick_text(self, slot: int) -> str:
        time, seconds = self._instance.time_of(slot), self._instance.slot_seconds
        if time is None or seconds is None:
            return str(slot)
        days = self._instance.horizon * seconds > 86400
        return f"{slot}\n{time:%m-%d %H:%M}" if days else f"{slot}\n{time:%H:%M:%S}"


def _shown_stretches(instance: Instance, whole: bool) -> list[tuple[int, int]]:
    """The first and last slot of each part of the horizon that is not cut out."""
    busy = [Span(a, b + task.duration) for task in instance.tasks for a, b in task.window.stretches]
    ends = [1, instance.horizon] * whole
    covered = Window.of([busy or Span(1, instance.horizon), ends])
    # Cuts are not worth their bands on an axis that is short or mostly busy.
    if len(covered) > instance.horizon / 2 or instance.horizon <= 200:
        return [(1, max(instance.horizon, covered.last))]
    gap = len(covered) / 30
    while len(stretches := busy_stretches([covered], gap)) > _MOST_CUTS:
        gap *= 1.5
    return stretches
