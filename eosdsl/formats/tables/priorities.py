"""The column of priorities, in a list of targets or a report."""

import re

from eosdsl.errors import InputError
from eosdsl.formats.notices import notify
from eosdsl.formats.tables.headings import plain, words
from eosdsl.formats.tables.rows import TableRow, named_column

_BEST = r"(?:high|top|most|best|better|urgent|critical|first)"
_MEANS = r" ?(?:[-=:(]|is|being|for)? ?(?:the )?"
# A number that ends a range, as in `1-10 low to high`, is not what the next word describes.
_RANGE = re.compile(r"\d+ ?(?:-|\.\.|to) ?\d+\b(?! ?[=:])")
_FALLS = re.compile(
    rf"(?<![\d.])(?:[01]{_MEANS}{_BEST}(?!er)|(?:[2-9]|10){_MEANS}(?:low(?!er)|least))"
    r"|\b[01] is (?:higher|better|more)"
    r"|\b(?:high|top|best)(?:est)?(?: priority)? ?(?:[=:]|is) ?[01](?![\d.])"
    r"|\b(?:low|small)(?:er|est)? (?:numbers? |values? )?(?:is |are |means |= )?"
    r"(?:better|best|first|more|higher)"
)
_RISES = re.compile(rf"(?<![\d.])[01]{_MEANS}(?:low(?!er)|least)|\blow(?:est)?{_MEANS}[01]\b")


def priority_column(header: TableRow, name: str | None) -> int | None:
    """The column of this name. One in which a smaller number is worth more is refused."""
    if name is None:
        if unused := next((cell for cell in header.cells if "priority" in words(cell)), None):
            notify(f"every priority is 1: to use the column {unused!r}, name it with --priority")
        return None
    column = named_column(header, name)
    if _is_rank(header.cells[column]):
        cause = f"under {header.cells[column]!r} a smaller number is worth more"
        raise InputError(cause, "Give priorities that grow with worth, and rename the column.")
    return column


def _is_rank(heading: str) -> bool:
    text = plain(heading).lower().replace("_", " ")
    if re.search(r"\b0 ?(?:-|\.\.|to) ?1\b", text):  # 1 is the top of this scale
        text = re.sub(rf"\b1{_MEANS}{_BEST}", " ", text)
    text = _RANGE.sub(" ", text)
    return bool(_FALLS.search(text)) and not _RISES.search(text)
