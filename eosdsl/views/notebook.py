"""Instances and results as HTML tables, for Jupyter."""

from collections.abc import Iterable
from html import escape

from eosdsl.model.instance import Instance
from eosdsl.solving.result import Result
from eosdsl.views.instance_sheet import instance_facts, task_table
from eosdsl.views.result_sheet import result_sheet
from eosdsl.views.sheet import Facts, Remark, Sheet, SheetTable, cell_text, counted

_MOST_ROWS = 50  # a notebook stores its output, and a long table makes it slow
_LEFT = ' style="text-align: left"'


def instance_html(instance: Instance) -> str:
    return _html([instance_facts(instance), task_table(instance)])


def result_html(result: Result) -> str:
    return _html(result_sheet(result))


def _html(sheet: Sheet) -> str:
    # These classes keep MathJax from reading a name such as $x$ as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(map(_part, sheet))}</div>'


def _part(part: SheetTable | Facts | Remark) -> str:
    match part:
        case SheetTable():
            return _sheet_table(part)
        case Facts():
            return _html_table(
                _tag("th", label) + _tag("td", value) for label, value in part.given()
            )
        case Remark(text, lines):
            items = "".join(_tag("li", line) for line in lines)
            return _tag("p", text) + (f"<ul>{items}</ul>" if items else "")


def _sheet_table(table: SheetTable) -> str:
    styles = ["" if table.is_numeric(column) else _LEFT for column in range(len(table.headers))]
    rows = [("th", table.headers), *(("td", row) for row in table.rows[:_MOST_ROWS])]
    html = _html_table(
        "".join(_tag(kind, cell, style) for cell, style in zip(row, styles, strict=True))
        for kind, row in rows
    )
    left_out = len(table.rows) - _MOST_ROWS
    return html + (_tag("p", f"and {counted(left_out, 'more row')}") if left_out > 0 else "")


def _html_table(rows: Iterable[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _tag(name: str, content: object, style: str = _LEFT) -> str:
    """An element with its content escaped."""
    return f"<{name}{style}>{escape(cell_text(content))}</{name}>"
