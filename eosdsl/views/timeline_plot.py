"""The timeline: for each satellite, the windows, the chosen slots and how full each cap is."""

from heapq import heappop, heappush
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.learning.result import LearnResult
from eosdsl.model.arrays import Ints, Slots
from eosdsl.model.rules import Cap, Capacity
from eosdsl.model.schedule import satellite_of, slot_of
from eosdsl.model.window import Window
from eosdsl.solving.result import Result
from eosdsl.views.figures import PALETTE, plain_label
from eosdsl.views.time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_MOST_NAMED_ROWS = 90  # more names would be too small to read
_MOST_LANES = 32  # each satellite adds panels, and so height and time to draw
_CAP_STYLES = ((PALETTE[1], "-"), (PALETTE[2], "--"), (PALETTE[3], "-."), (PALETTE[6], ":"))
_CAPS_HEIGHT = 0.75  # inches
_TAKEN, _LEFT, _CHOSEN = PALETTE[5], "0.8", "#003A5C"


class Timeline:
    """A result's panels, laid out before the figure exists. They need `height` inches."""

    def __init__(self, result: Result) -> None:
        instance = result.instance
        self._axis = TimeAxis(instance)
        self._lanes = [_Lane(result, name) for name in instance.lanes[:_MOST_LANES]]
        self._lanes_left_out = len(instance.lanes) - len(self._lanes)
        rows = sum(len(lane.windows) for lane in self._lanes)
        self._named = rows <= _MOST_NAMED_ROWS
        self._row_height = min(max(5 / max(rows, 1), 0.115), 0.3)
        self._heights: list[float] = []
        for lane in self._lanes:
            named, packed = len(lane.windows) * self._row_height, 3.6 / len(self._lanes) ** 0.6
            self._heights.append(max(named if self._named else packed, 0.6))
            self._heights += [_CAPS_HEIGHT] * bool(lane.caps)
        self.height = sum(self._heights) + 0.3 * len(self._heights) + 0.9

    def draw(self, figure: "SubFigure") -> None:
        grid = figure.subplots(len(self._heights), height_ratios=self._heights, squeeze=False)
        panels = iter(grid[:, 0])
        for lane, axes in zip(self._lanes, panels, strict=False):
            self._draw_windows(axes, lane)
            if lane.caps:
                self._draw_caps(next(panels), lane)
        for axes in figure.axes:
            self._axis.mark_cuts(axes)
            axes.set_xticks([])
            axes.spines[["top", "right"]].set_visible(False)
        self._axis.label(figure.axes[-1])
        if self._lanes_left_out:
            figure.supxlabel(f"{self._lanes_left_out} more satellites are not drawn", fontsize=9)
        _draw_legend(figure.axes[0])

    def _draw_windows(self, axes: "Axes", lane: "_Lane") -> None:
        bars = sorted((*ends, name) for name, w in lane.windows.items() for ends in w.stretches)
        names = list(dict.fromkeys(name for _, _, name in bars))
        rows = [names.index(name) for _, _, name in bars] if self._named else _packed_rows(bars)
        count = max(rows, default=0) + 1
        points = axes.get_position().height * self.height * 72 / count  # the height of a row
        axes.hlines(
            rows,
            self._axis.position([first - 0.5 for first, _, _ in bars]),
            self._axis.position([last + 0.5 for _, last, _ in bars]),
            colors=[_TAKEN if name in lane.chosen else _LEFT for _, _, name in bars],
            linewidth=min(max(0.75 * points, 0.3), 11),
        )
        marks = [
            (lane.chosen[name], row)
            for (first, last, name), row in zip(bars, rows, strict=True)
            if first <= lane.chosen.get(name, 0) <= last
        ]
        slots, chosen_rows = np.array(marks).reshape(-1, 2).T
        size = min(max(0.9 * points, 3 if len(marks) < 400 else 1.5), 8)
        across = self._axis.position(slots)
        (dots,) = axes.plot(across, chosen_rows, "o", color=_CHOSEN, ms=size, mew=0)
        dots.set(clip_on=False, in_layout=False)
        axes.set_ylim(-0.7 - count / 100, count - 0.3 + count / 100)
        self._label_rows(axes, lane, names)

    def _label_rows(self, axes: "Axes", lane: "_Lane", names: list[str]) -> None:
        if self._named:
            axes.invert_yaxis()
            labels = [plain_label(name, 28) for name in names]
            axes.set_yticks(range(len(names)), labels, fontsize=min(60 * self._row_height, 10))
            for name, label in zip(names, axes.get_yticklabels(), strict=True):
                label.set_color("black" if name in lane.chosen else "0.45")
        else:
            axes.set(yticks=[], ylabel="windows")
        axes.tick_params(axis="y", length=0)
        if lane.name is not None:
            title = f"{plain_label(lane.name, 40)}: {len(lane.chosen):,} taken"
            axes.set_title(title, fontsize=10, loc="left")

    def _draw_caps(self, axes: "Axes", lane: "_Lane") -> None:
        for cap, (colour, style) in zip(lane.caps, _CAP_STYLES, strict=False):
            slots, counts = lane.load(cap)
            edges = self._axis.position(slots - 0.5)
            shown = edges < self._axis.length
            edges = np.append(edges[shown], self._axis.length)
            shares = 100 * np.append(counts[shown], counts[shown][-1]) / cap.limit
            axes.fill_between(edges, shares, step="post", color=colour, alpha=0.12, linewidth=0)
            label = f"cap({cap.limit}, {cap.width})"
            axes.step(edges, shares, style, where="post", color=colour, lw=1, label=label)
        axes.axhline(100, color="0.6", linewidth=0.6, zorder=1)
        axes.set_ylim(0, max(axes.get_ylim()[1], 108))
        axes.set_yticks([0, 100], ["empty", "full"], fontsize=8)
        more = len(lane.caps) > len(_CAP_STYLES)
        title = f"fullest of {len(lane.caps)}" if more else None
        axes.legend(
            title=title, title_fontsize=8, fontsize=8, frameon=False, loc=(1.005, 0), borderpad=0
        )


class _Lane:
    """One satellite's windows and chosen slots by task, and its caps from the fullest down."""

    def __init__(self, result: Result, name: str | None) -> None:
        self.name = name
        self.windows = {
            task.name: Window.of(windows)
            for task in result.instance.tasks
            if (windows := [access.window for access in task.accesses if access.satellite == name])
        }
        places = (result.schedule or {}).items()
        self.chosen = {task: slot_of(at) for task, at in places if satellite_of(at) == name}
        unknown = result.learned if isinstance(result, LearnResult) else result.instance.hidden
        caps = dict.fromkeys(
            Cap(form.limit, form.width)
            for rule in (*result.instance.known, *(unknown or ()))
            for form in rule.forms()
            if isinstance(form, Capacity) and name in (form.satellites or [name])
        )
        self.caps = sorted(caps, key=lambda cap: (-self.load(cap)[1].max() / cap.limit, -cap.width))

    def load(self, cap: Cap) -> tuple[Slots, Ints]:
        """The slots at which the count of tasks in the cap's last slots changes, and the counts."""
        taken = np.array(sorted(self.chosen.values()), dtype=np.int64)
        slots = np.unique(np.concatenate([[0], taken, taken + cap.width]))
        so_far, gone = np.searchsorted(taken, [slots, slots - cap.width], side="right")
        return slots, so_far - gone


def _packed_rows(bars: list[tuple[int, int, str]]) -> list[int]:
    """For bars sorted by start, the lowest row that is free for each."""
    rows: list[int] = []
    free: list[int] = []
    in_use: list[tuple[int, int]] = []
    for first, last, _ in bars:
        while in_use and in_use[0][0] + 1 < first:
            heappush(free, heappop(in_use)[1])
        rows.append(heappop(free) if free else len(in_use))
        heappush(in_use, (last, rows[-1]))
    return rows


def _draw_legend(axes: "Axes") -> None:
    axes.plot([], [], "o", color=_CHOSEN, markersize=5, label="chosen slot")
    axes.plot([], [], color=_TAKEN, linewidth=6, label="window of a task taken")
    axes.plot([], [], color=_LEFT, linewidth=6, label="other window")
    axes.legend(
        ncols=3, fontsize=9, frameon=False, loc="lower right", bbox_to_anchor=(1, 1), borderpad=0
    )
