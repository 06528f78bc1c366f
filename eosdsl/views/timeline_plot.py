"""The timeline: for each satellite, the windows, the images and how full each cap and store is."""

from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from eosdsl.model.arrays import Ints, Slots
from eosdsl.model.rules import Cap, Capacity, Lag, Quota, Rule, Together
from eosdsl.model.schedule import Schedule, satellite_of, slot_of
from eosdsl.model.window import Window
from eosdsl.solving.result import Result
from eosdsl.views.figures import PALETTE, plain_label
from eosdsl.views.level_plot import FLEET_ROW_HEIGHT, LEVEL_HEIGHT, draw_fleet_levels, draw_level
from eosdsl.views.store_levels import StoreLevel, rules_shown, store_levels
from eosdsl.views.time_axis import TimeAxis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

_MOST_NAMED_ROWS = 90  # more names would be too small to read
_MOST_LANES = 32  # each satellite adds panels, and so height and time to draw
_CAP_STYLES = ((PALETTE[1], "-"), (PALETTE[2], "--"), (PALETTE[3], "-."), (PALETTE[6], ":"))
_CAPS_HEIGHT = 0.75  # inches
_TAKEN, _LEFT, _CHOSEN = PALETTE[5], "0.8", "#003A5C"
_PAIR = PALETTE[3]
_QUOTA_COLOURS = {"blackout": PALETTE[1], "quota": PALETTE[7], "quota of long images": PALETTE[2]}
_MOST_LANES_WITH_LEVELS = 4  # a larger fleet gets one panel for each resource
_MOST_LEVELS = 4  # panels of levels, for a satellite or for a fleet
_MOST_QUOTA_LABELS = 8  # on one satellite; more would run into each other
_MOST_LEGEND_COLUMNS = 6  # a longer row would be wider than the axes
_MOST_PAIRS = 60  # more lines would hide the windows


class Timeline:
    """A result's panels, laid out before the figure exists. They need `height` inches."""

    def __init__(self, result: Result) -> None:
        instance, rules = result.instance, rules_shown(result)
        schedule = result.schedule or Schedule()
        self._lanes = [_Lane(result, name, rules) for name in instance.lanes[:_MOST_LANES]]
        drawn = {lane.name for lane in self._lanes}
        levels = [it for it in store_levels(instance, schedule, rules) if it.satellite in drawn]
        self._axis = TimeAxis(instance, whole=bool(levels))
        rows = sum(len(lane.windows) for lane in self._lanes)
        self._named = rows <= _MOST_NAMED_ROWS
        self._row_height = min(max(5 / max(rows, 1), 0.115), 0.3)
        # A line between two tasks says little where the rows have no names.
        self._pairs = list(dict.fromkeys(_pairs(rules, self._lanes))) if self._named else []
        self._left_out = {"more satellites": len(instance.lanes) - len(self._lanes)}
        if len(self._pairs) > _MOST_PAIRS:
            self._left_out["links between paired tasks"], self._pairs = len(self._pairs), []
        self._marks: dict[str, tuple[Axes, tuple[float, float]]] = {}
        self._heights, self._panels = zip(*self._lay_out(levels), strict=True)
        self.height = sum(self._heights) + 0.3 * len(self._heights) + 0.9

    def _lay_out(
        self, levels: list[StoreLevel]
    ) -> Iterator[tuple[float, Callable[["Axes"], None]]]:
        """Each panel's height, and the function that draws it."""
        is_fleet, shown = len(self._lanes) > _MOST_LANES_WITH_LEVELS, 0
        for lane in self._lanes:
            named, packed = len(lane.windows) * self._row_height, 3.6 / len(self._lanes) ** 0.6
            yield max(named if self._named else packed, 0.6), partial(self._draw_windows, lane=lane)
            if lane.caps:
                yield _CAPS_HEIGHT, partial(self._draw_caps, lane=lane)
            own = [] if is_fleet else [it for it in levels if it.satellite == lane.name]
            for level in own[:_MOST_LEVELS]:
                shown += 1
                yield LEVEL_HEIGHT, partial(draw_level, axis=self._axis, level=level)
        labels = list(dict.fromkeys(level.label for level in levels)) if is_fleet else []
        for label in labels[:_MOST_LEVELS]:
            rows = [level for level in levels if level.label == label]
            shown += len(rows)
            draw = partial(draw_fleet_levels, axis=self._axis, levels=rows)
            yield max(FLEET_ROW_HEIGHT * len(rows), 0.6), draw
        self._left_out["more levels of stores"] = len(levels) - shown

    def draw(self, figure: "SubFigure") -> None:
        grid = figure.subplots(len(self._heights), height_ratios=self._heights, squeeze=False)
        for draw_panel, axes in zip(self._panels, grid[:, 0], strict=True):
            draw_panel(axes)
        for axes in figure.axes:
            self._axis.mark_cuts(axes)
            axes.set_xticks([])
            axes.spines[["top", "right"]].set_visible(False)
        self._axis.label(figure.axes[-1])
        self._draw_pairs(figure)
        if left_out := [f"{count} {what}" for what, count in self._left_out.items() if count]:
            figure.supxlabel(f"{' and '.join(left_out)} are not drawn", fontsize=9)
        self._draw_legend(figure.axes[0])

    def _draw_windows(self, axes: "Axes", lane: "_Lane") -> None:
        bars = sorted((*ends, name) for name, w in lane.windows.items() for ends in w.stretches)
        names = list(dict.fromkeys(name for _, _, name in bars))
        if self._named:
            rows = [names.index(name) for _, _, name in bars]
        else:
            rows = _packed_rows([(first, last + lane.durations[n], n) for first, last, n in bars])
        count = max(rows, default=0) + 1
        points = axes.get_position().height * self.height * 72 / count  # the height of a row
        axes.hlines(
            rows,
            self._axis.position([first - 0.5 for first, _, _ in bars]),
            self._axis.position([last + 0.5 for _, last, _ in bars]),
            colors=[_TAKEN if name in lane.chosen else _LEFT for _, _, name in bars],
            linewidth=min(max(0.75 * points, 0.3), 11),
        )
        chosen_rows = {
            name: row
            for (first, last, name), row in zip(bars, rows, strict=True)
            if first <= lane.chosen.get(name, 0) <= last
        }
        self._draw_images(axes, lane, chosen_rows, points)
        self._draw_quotas(axes, lane)
        axes.set_ylim(-0.7 - count / 100, count - 0.3 + count / 100)
        self._label_rows(axes, lane, names)

    def _draw_images(
        self, axes: "Axes", lane: "_Lane", row_of: dict[str, int], points: float
    ) -> None:
        """A dot for an instant, and else a bar from the start to the end."""
        marks = [(lane.chosen[name], lane.durations[name], row) for name, row in row_of.items()]
        slots, durations, rows = np.array(marks).reshape(-1, 3).T
        starts, ends = self._axis.position(slots), self._axis.position(slots + durations)
        size, lasts = min(max(0.9 * points, 3 if len(marks) < 400 else 1.5), 8), durations > 0
        (dots,) = axes.plot(starts[~lasts], rows[~lasts], "o", color=_CHOSEN, ms=size, mew=0)
        dots.set(clip_on=False, in_layout=False)
        if lasts.any():
            axes.hlines(rows[lasts], starts[lasts], ends[lasts], _CHOSEN, linewidth=0.7 * size)
            # The tick keeps an image in sight whose bar is shorter than a pixel.
            axes.plot(starts[lasts], rows[lasts], "|", color=_CHOSEN, ms=1.5 * size, mew=1)
        for name, start, row in zip(row_of, starts, rows, strict=True):
            self._marks[name] = axes, (start, row)

    def _draw_quotas(self, axes: "Axes", lane: "_Lane") -> None:
        for quota in lane.quotas:
            slots = quota.slots.up_to(0)
            left, right = self._axis.position([slots.start - 0.5, slots.stop - 0.5])
            colour = _QUOTA_COLOURS[kind := _quota_kind(quota)]
            axes.axvspan(left, right, color=colour, alpha=0.2, linewidth=0, zorder=0.5)
            if kind == "quota" and left < right and len(lane.quotas) <= _MOST_QUOTA_LABELS:
                text = f"{sum(slot in slots for slot in lane.chosen.values())} of {quota.limit}"
                place = axes.get_xaxis_transform()
                axes.text((left + right) / 2, 0.02, text, transform=place, size=8, ha="center")

    def _draw_pairs(self, figure: "SubFigure") -> None:
        from matplotlib.patches import ConnectionPatch

        for first, second in self._pairs:
            (one, start), (other, end) = self._marks[first], self._marks[second]
            link = ConnectionPatch(start, end, one.transData, other.transData, color=_PAIR, lw=1.2)
            link.set_in_layout(False)
            figure.add_artist(link)

    def _draw_legend(self, axes: "Axes") -> None:
        lasts = {duration > 0 for lane in self._lanes for duration in lane.durations.values()}
        kinds = {_quota_kind(quota) for lane in self._lanes for quota in lane.quotas}
        if lasts != {True}:
            axes.plot([], [], "o", color=_CHOSEN, markersize=5, label="chosen slot")
        for is_drawn, label, colour, width, alpha in (
            (True in lasts, "image", _CHOSEN, 4, None),
            (True, "window of a task taken", _TAKEN, 6, None),
            (True, "other window", _LEFT, 6, None),
            *((kind in kinds, kind, colour, 9, 0.2) for kind, colour in _QUOTA_COLOURS.items()),
            (bool(self._pairs), "together or lag", _PAIR, 1.2, None),
        ):
            if is_drawn:
                axes.plot([], [], color=colour, linewidth=width, alpha=alpha, label=label)
        count = len(axes.get_legend_handles_labels()[1])
        # A long legend would cover the first satellite's name, so it goes above that.
        is_raised = count > 3 and self._lanes[0].name is not None
        axes.legend(
            ncols=count if count <= _MOST_LEGEND_COLUMNS else (count + 1) // 2,
            fontsize=9,
            frameon=False,
            loc="lower right",
            bbox_to_anchor=(1, 1 + is_raised * 0.2 / self._heights[0]),
            borderpad=0,
        )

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
    """One satellite's windows and chosen slots by task, its quotas, and its caps, fullest first."""

    def __init__(self, result: Result, name: str | None, rules: tuple[Rule, ...]) -> None:
        self.name = name
        self.windows = {
            task.name: Window.of(windows)
            for task in result.instance.tasks
            if (windows := [access.window for access in task.accesses if access.satellite == name])
        }
        places = (result.schedule or {}).items()
        self.chosen = {task: slot_of(at) for task, at in places if satellite_of(at) == name}
        self.durations = {task: result.instance.task(task).duration for task in self.windows}
        quotas = dict.fromkeys(rule for rule in rules if isinstance(rule, Quota))
        self.quotas = [quota for quota in quotas if name in (quota.satellites or [name])]
        caps = dict.fromkeys(
            Cap(form.limit, form.width)
            for rule in rules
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


def _quota_kind(quota: Quota) -> str:
    """With durations the limit is no count of the images there: more short ones may fit."""
    if quota.lasting:
        return "quota of long images"
    return "quota" if quota.limit else "blackout"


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


def _pairs(rules: tuple[Rule, ...], lanes: list[_Lane]) -> Iterator[tuple[str, str]]:
    """The scheduled tasks that a lag or `together` ties, each pair in time order."""
    slots = {name: slot for lane in lanes for name, slot in lane.chosen.items()}
    for rule in rules:
        if isinstance(rule, Lag | Together):
            taken = sorted((slots[name], name) for name in rule.task_names() if name in slots)
            yield from pairwise(name for _, name in taken)
