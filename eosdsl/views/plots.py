"""The picture of a result: its timeline, the run's progress, and the targets on the ground."""

from typing import TYPE_CHECKING

from eosdsl.formats.files import PathLike
from eosdsl.learning.result import LearnResult, Point
from eosdsl.solving.result import Result
from eosdsl.views.figures import PALETTE, check_picture, new_figure, plain_label, save_figure
from eosdsl.views.ground_plot import draw_ground
from eosdsl.views.sheet import counted
from eosdsl.views.timeline_plot import Timeline

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# In inches. The width is that of a page in landscape.
_WIDTH = 11.0
_TITLE_HEIGHT = 0.4
_PROGRESS_HEIGHT = 2.8
_GROUND_HEIGHT = 4.6


def plot_result(result: Result, path: PathLike | None = None) -> "Figure":
    """Draw the result, and save the picture if a path is given."""
    if path is not None:
        check_picture(path)
    timeline = Timeline(result)
    learning = isinstance(result, LearnResult)
    located = any(task.location is not None for task in result.instance.tasks)
    heights = [timeline.height]
    if learning or located:
        heights.append(_GROUND_HEIGHT if located else _PROGRESS_HEIGHT)
    figure = new_figure(figsize=(_WIDTH, _TITLE_HEIGHT + sum(heights)))
    figure.suptitle(plain_label(_title(result)))
    parts = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    timeline.draw(parts[0])
    if learning or located:
        widths = [1] * learning + [2] * located
        below = parts[1].subplots(1, len(widths), width_ratios=widths, squeeze=False)[0]
        if isinstance(result, LearnResult):
            _draw_progress(below[0], result)
        if located:
            draw_ground(below[-1], result)
    if path is not None:
        save_figure(figure, path)
    return figure


def _title(result: Result) -> str:
    tasks = counted(len(result.instance.tasks), "task")
    if result.schedule is None:
        return f"No schedule for {tasks} ({result.status})"
    bound = "" if result.bound in (None, result.value) else f", bound {result.bound}"
    if isinstance(result, LearnResult) and result.bound is not None:
        bound += ", if the language holds"
    return f"{len(result.schedule):,} of {tasks}, value {result.value} ({result.status}{bound})"


def _draw_progress(axes: "Axes", result: LearnResult) -> None:
    points = [*result.progress, Point(result.queries.total, result.value, result.bound)]
    calls = [point.calls for point in points]
    curves = [
        ("bound", [point.bound for point in points], PALETTE[1], "--"),
        ("best accepted value", [point.value for point in points], PALETTE[0], "-"),
    ]
    for label, values, colour, style in curves:
        if any(value is not None for value in values):
            heights = [float("nan") if value is None else value for value in values]
            axes.step(calls, heights, style, where="post", color=colour, label=label)
            axes.plot(calls[-1], heights[-1], "o", color=colour, markersize=4)
    if axes.lines:
        axes.legend(fontsize=9, frameon=False, loc="lower right")
    axes.set(xlabel="oracle calls", ylabel="value")
    axes.set_title(plain_label(f"Progress of {result.method}"), fontsize=10, loc="left")
    axes.set_xlim(0, max(calls[-1], 1) * 1.03)
    axes.set_ylim(bottom=0, top=axes.get_ylim()[1] * 1.05)
    axes.locator_params(axis="x", integer=True, nbins=6)
    axes.spines[["top", "right"]].set_visible(False)
