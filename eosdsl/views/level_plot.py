"""A store's level over time: a panel for one satellite, or a row for each of a fleet."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.model.arrays import Floats
from eosdsl.views.figures import PALETTE, plain_label
from eosdsl.views.store_levels import StoreLevel, rounded
from eosdsl.views.time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In inches.
LEVEL_HEIGHT = 0.95
FLEET_ROW_HEIGHT = 0.27

_LEVEL, _LOWEST = PALETTE[2], PALETTE[1]
_ROW_SHARE = 0.84  # of its row, that a full store takes; the rest keeps the rows apart


def draw_level(axes: "Axes", axis: TimeAxis, level: StoreLevel) -> None:
    """In the store's own units, with its lowest point marked."""
    across, heights = _curve(axis, level)
    full, (lowest, slot) = level.store.full, level.lowest
    axes.fill_between(across, heights, color=_LEVEL, alpha=0.15, linewidth=0)
    axes.plot(across, heights, color=_LEVEL, linewidth=1.2, label=plain_label(level.label))
    axes.plot(axis.position([slot]), [float(lowest)], "v", color=_LOWEST, ms=5, clip_on=False)
    axes.axhline(float(full), color="0.6", linewidth=0.6, zorder=1)
    axes.set_ylim(min(float(lowest), 0), 1.08 * float(full) or 1)
    ticks = sorted({0.0, float(full)})
    axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks], fontsize=8)
    text = f"{plain_label(level.label, 22)}\nlowest {rounded(lowest, 3)}"
    axes.text(1.008, 0.5, text, transform=axes.transAxes, fontsize=8, va="center")


def draw_fleet_levels(axes: "Axes", axis: TimeAxis, levels: Sequence[StoreLevel]) -> None:
    """One resource, with a row from empty to full for each satellite."""
    floors, shares = np.arange(len(levels))[::-1], []
    for floor, level in zip(floors, levels, strict=True):
        across, heights = _curve(axis, level)
        full, (lowest, slot) = float(level.store.full) or 1, level.lowest
        heights = floor + _ROW_SHARE * heights / full
        shares.append(float(lowest) / full)
        axes.fill_between(across, floor, heights, color=_LEVEL, alpha=0.2, linewidth=0)
        axes.plot(across, heights, color=_LEVEL, linewidth=0.8)
        mark = floor + _ROW_SHARE * shares[-1]
        axes.plot(axis.position([slot]), [mark], "v", color=_LOWEST, ms=3.5, clip_on=False)
    axes.hlines(floors, 0, axis.length, color="0.6", linewidth=0.5)
    axes.set_ylim(0, len(levels))
    middles, place = floors + _ROW_SHARE / 2, axes.get_yaxis_transform()
    axes.set_yticks(middles, [plain_label(it.satellite or "", 28) for it in levels], fontsize=8)
    axes.tick_params(axis="y", length=0)
    for middle, share in zip(middles, shares, strict=True):
        colour = _LOWEST if share == min(shares) else "black"
        text = f"lowest {share:.0%}"
        axes.text(1.008, middle, text, transform=place, fontsize=8, va="center", color=colour)
    title = f"{plain_label(levels[0].label, 40)}: each row goes from empty to full"
    axes.set_title(title, fontsize=10, loc="left")


def _curve(axis: TimeAxis, level: StoreLevel) -> tuple[Floats, Floats]:
    slots, heights = np.array(level.curve()).T
    # The axis changes its scale at each cut, where a straight line must bend.
    corners = axis.edges[(axis.edges < slots[-1]) & ~np.isin(axis.edges, slots)]
    at = slots.searchsorted(corners)
    heights = np.insert(heights, at, np.interp(corners, slots, heights))
    return axis.position(np.insert(slots, at, corners)), heights
