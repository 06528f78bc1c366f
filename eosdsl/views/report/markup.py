"""Tables as Markdown and LaTeX, in which a user's names stay text."""

import re
from collections.abc import Iterable, Sequence

from eosdsl.model.scalars import printable
from eosdsl.views.report.tables import Table
from eosdsl.views.sheet import Remark

_LATEX = {ord(c): f"\\{c}" for c in "&%$#_{}"} | {
    ord("\\"): r"\textbackslash{}",
    ord("^"): r"\textasciicircum{}",
    ord("~"): r"\textasciitilde{}",
    ord("<"): r"\textless{}",
    ord(">"): r"\textgreater{}",
    ord("|"): r"\textbar{}",
    # At the start of a line these would be read as arguments of the line break before it.
    ord("["): "{[}",
    ord("*"): "{*}",
}


def markdown(remarks: Sequence[Remark], tables: Iterable[Table]) -> str:
    """A whole document: the remarks, then the tables."""
    parts = ["# Benchmark"]
    for remark in remarks:
        parts.append(f"**{_markdown_text(remark.text)}**")
        parts.append("\n".join(f"- {_markdown_text(line)}" for line in remark.lines))
    for table in tables:
        parts += [f"## {table.title}", markdown_table(table), _markdown_text(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_table(table: Table) -> str:
    rows = [
        list(table.numeric),
        ["---:" if numeric else "---" for numeric in table.numeric.values()],
        *([_markdown_text(str(cell)) for cell in line.values()] for line in table.lines),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|~$&]", r"\\\g<0>", printable(text)).replace("<", "&lt;")


def latex(remarks: Sequence[Remark], tables: Iterable[Table]) -> str:
    """The remarks and then the tables, for a document to include."""
    parts = [r"% To be included in a document that has \usepackage{booktabs,longtable}."]
    for remark in remarks:
        parts += [rf"\textbf{{{_latex_text(remark.text)}}}", *map(_latex_text, remark.lines)]
    return "\n\n".join([*parts, *map(_latex_table, tables)]) + "\n"


def _latex_table(table: Table) -> str:
    columns = "".join("r" if numeric else "l" for numeric in table.numeric.values())
    caption = f"{table.title}. {table.note}".strip()
    return "\n".join(
        [
            rf"{{\small\begin{{longtable}}{{{columns}}}",
            rf"\caption{{{_latex_text(caption)}}} \\",
            r"\toprule",
            _latex_row(table.numeric),
            r"\midrule",
            *(_latex_row(line.values()) for line in table.lines),
            r"\bottomrule",
            r"\end{longtable}}",
        ]
    )


def _latex_row(cells: Iterable[object]) -> str:
    return " & ".join(_latex_text(str(cell)) for cell in cells) + r" \\"


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)
