"""How instances and results show themselves. `views` fills this in, so they need not import it."""

from collections.abc import Callable
from typing import Any, Literal

VIEWS: dict[Literal["instance_html", "result_html", "result_plot"], Callable[..., Any]] = {}
