"""Lets instances and results show themselves, in Jupyter and by `.plot()`."""

from eosdsl.model.display import VIEWS
from eosdsl.views.notebook import instance_html, result_html
from eosdsl.views.plots import plot_result


def register_views() -> None:
    """Fill in `model.display.VIEWS`. Importing eosdsl does this."""
    VIEWS["instance_html"] = instance_html
    VIEWS["result_html"] = result_html
    VIEWS["result_plot"] = plot_result
