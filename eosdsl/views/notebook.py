"""Instances and results as HTML tables, for Jupyter."""

from collections.abc import Iterable
from html import escape

from eosdsl.model.instance import Instance
from eosdsl.solving.result import Result
from eosdsl.views.instance_sheet import instance_facts, task_grid
from eosdsl.views.result_sheet import result_sheet
from eosdsl.views.sheet import Facts, Grid, Remark, Sheet, cell_text, counted

_MOST_ROWS = 50
_LEFT = ' style="text-align: left"'


def instance_html(instance: Instance) -> str:
    return _html([instance_facts(instance), task_grid(instance)])


def result_html(result: Result) -> str:
    return _html(result_sheet(result))


def _html(sheet: Sheet) -> str:
    # These classes keep MathJax from reading a name such as $x$ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_part, sheet))}</div>'


def _part(part: Grid | Facts | Remark) -> str:
    match part:
        case Grid():
            return _grid(part)
        case Facts():
            return _table(_tag("th", label) + _tag("td", value) for label, value in part.given())
        case Remark(text, lines):
            items = "".join(_tag("li", line) for line in lines)
            return _tag("p", text) + (f"<ul>{items}</ul>" if items else "")


def _grid(grid: Grid) -> str:
    styles = ["" if grid.is_numeric(column) else _LEFT for column in range(len(grid.headers))]
    rows = [("th", grid.headers), *(("td", row) for row in grid.rows[:_MOST_ROWS])]
    table = _table(
        "".join(_tag(kind, cell, style) for cell, style in zip(row, styles, strict=True))
        for kind, row in rows
    )
    left_out = len(grid.rows) - _MOST_ROWS
    return table + (_tag("p", f"and {counted(left_out, 'more row')}") if left_out > 0 else "")


def _table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _tag(name: str, content: object, style: str = _LEFT) -> str:
    return f"<{name}{style}>{escape(cell_text(content))}</{name}>"
