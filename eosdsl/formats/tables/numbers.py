"""Numbers and coordinates in a table's cells, as any locale writes them."""

import math
import re
from collections.abc import Iterable

from eosdsl.errors import InputError

_SIGNS = str.maketrans("−–‐‑", "----")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII | re.IGNORECASE)
_ONE_GROUP = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([., '’])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d+))?")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([-+]?){_PART} ?(?:[°º˚D: ] ?(?:{_PART} ?(?:['′’M: ] ?(?:{_PART} ?(?:[\"″”]|'')?)?)?)?)?"
)
_OTHER_MARK = {".": ",", ",": "."}


def parse_number(cell: str, what: str, decimal_mark: str | None = None) -> float:
    """The number in a cell. `decimal_mark` settles `1,234`, which is refused without it."""
    text = bare(cell)
    if _ONE_GROUP.fullmatch(text):
        if decimal_mark is None and "," in text:
            remedy = f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
            raise InputError(f"{what} is {cell!r}, where the comma can be read two ways", remedy)
        text = text.replace(_OTHER_MARK[decimal_mark or "."], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise InputError(f"{what} is {repr(cell) if cell else 'empty'}", "Give a number.")
    return float(text)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells show, if they leave no doubt."""
    marks = set()
    for text in map(bare, cells):
        found = re.findall("[.,]", text)
        if found and not _ONE_GROUP.fullmatch(text):
            only_grouping = len(found) > 1 and len(set(found)) == 1
            marks.add(_OTHER_MARK[found[-1]] if only_grouping else found[-1])
    return marks.pop() if len(marks) == 1 else None


def parse_coordinate(cell: str, what: str, hemispheres: str) -> float:
    """Degrees from `-3.7`, `3,7° W` or `3°42'W`. `hemispheres` is "NS" or "EW"."""
    if _PLAIN.fullmatch(cell):  # nearly every cell, so it is spared the rest
        return float(cell)
    text = bare(cell).upper()
    if _PLAIN.fullmatch(plain := text.replace(",", ".")):
        return float(plain)
    letter = next((end for end in (text[:1], text[-1:]) if end and end in hemispheres), "")
    parts = _SEXAGESIMAL.fullmatch(text.replace(letter, "", 1).strip())
    if parts and not (letter and parts[1]):
        values = [float(part.replace(",", ".")) for part in parts.groups()[1:] if part]
        if all(v.is_integer() for v in values[:-1]) and all(v < 60 for v in values[1:]):
            degrees: float = sum(value / 60**place for place, value in enumerate(values))
            return -degrees if parts[1] == "-" or letter == hemispheres[1] else degrees
    remedy = f"Give degrees, such as -33.9 or 33°54'{hemispheres[1]}."
    raise InputError(f"{what} is {repr(cell) if cell else 'empty'}", remedy)


def is_decimal(cell: str) -> bool:
    """Whether a cell is one number, with no unit, letter or parts."""
    return bool(_PLAIN.fullmatch(bare(cell).replace(",", ".")))


def bare(cell: str) -> str:
    """Without what a spreadsheet adds to keep a cell as text: a leading apostrophe, or ="12"."""
    return re.sub(r'^\'|^="(.*)"$', r"\1", cell).translate(_SIGNS).strip()
