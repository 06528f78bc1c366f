"""Read tasks in plain spellings without the grammar, a batch at a time."""

import re

import numpy as np

from eosdsl.formats.eos.plain_words import (
    ANY_SPACE,
    BETWEEN_STATEMENTS,
    SLOT,
    SPACE,
    Words,
    name_pattern,
)
from eosdsl.model.arrays import Ints, ranges
from eosdsl.model.bulk.memos import ColumnMemo
from eosdsl.model.bulk.objects import BATCH, ensure
from eosdsl.model.bulk.tasks import (
    AccessColumns,
    AmountTexts,
    SlotRanges,
    TaskBuilder,
    TaskColumns,
    Texts,
)
from eosdsl.model.task import Task

_KEYWORDS = (
    *("task", "priority", "duration", "at", "altitude", "uses"),
    *("window", "on", "angle", "pitch", "worth", "using"),
)
_NAME = name_pattern(_KEYWORDS)
_NUMBER = r"[-+]?+[0-9]++(?:\.[0-9]++|)(?:[eE][-+]?+[0-9]++|)"
_TO = r" ?+\.\. ?+"
_SLOTS = rf"{SLOT}(?:{_TO}{SLOT}|)"
_ATTRIBUTE = "|".join(
    [
        rf"window{SPACE}{_SLOTS}(?:{ANY_SPACE},[ \t\n]*+{_SLOTS})*",
        rf"on{SPACE}{_NAME}",
        rf"(?:angle|priority|duration|worth|altitude){SPACE}{_NUMBER}",
        rf"pitch{SPACE}{_NUMBER}{_TO}{_NUMBER}",
        rf"at{SPACE}{_NUMBER}{ANY_SPACE},{ANY_SPACE}{_NUMBER}",
        rf"us(?:es|ing){SPACE}{_NAME}{SPACE}{_NUMBER}",
    ]
)
_GAP = r"[ \t\n]++(?:(?>#.*+[ \t\n]++)+|)"
_TASK = rf"task{SPACE}{_NAME}(?>{_GAP}(?:{_ATTRIBUTE}))+(?=[ \t\n;#]){BETWEEN_STATEMENTS}"
# Only the start of another shows that a task is whole.
PLAIN_TASKS = re.compile(rf"(?>{_TASK}(?=task[ \t])){{1,{BATCH}}}")


def read_tasks(text: str, names: ColumnMemo, builder: TaskBuilder) -> list[Task]:
    """From text that `PLAIN_TASKS` matched. Raises one of `DOUBTS` to leave it to the grammar."""
    words = Words(text)
    tasks, windows = words.where("task"), words.where("window")
    owners = tasks.searchsorted(windows) - 1
    counts = np.bincount(owners, minlength=len(tasks))
    ensure(counts.all())
    # What a task's only window has may stand before it too.
    is_alone = counts[owners] == 1
    window_starts = np.where(is_alone, tasks[owners], windows)
    window_ends = np.append(tasks[1:], len(words))
    of_task = _Attributes(words, tasks, window_ends)
    of_window = _Attributes(words, window_starts, window_ends[owners])
    return builder.build(
        TaskColumns(
            name=words.names(tasks + 1, names),
            priority=of_task.column("priority"),
            latitude=of_task.column("at"),
            longitude=of_task.column("at", 2),
            uses=of_task.amounts("uses"),
            duration=of_task.column("duration"),
            altitude=of_task.column("altitude"),
        ),
        AccessColumns(
            task=owners,
            stretches=_stretches(words, windows),
            satellite=of_window.column("on"),
            angle=of_window.column("angle"),
            first_pitch=of_window.column("pitch"),
            last_pitch=of_window.column("pitch", 2),
            worth=of_window.column("worth"),
            uses=of_window.amounts("using"),
        ),
    )


class _Attributes:
    """Of tasks or windows. Each owns the words from its start to the next start, or to its end."""

    def __init__(self, words: Words, starts: Ints, ends: Ints) -> None:
        self._words, self._starts, self._ends = words, starts, ends

    def column(self, keyword: str, offset: int = 1) -> Texts:
        """Each owner's word at this offset from a keyword that it may have once."""
        positions, owners = self._find(keyword)
        ensure((owners[1:] > owners[:-1]).all())
        if len(owners) in (0, len(self._starts)):
            return self._words[positions + offset]
        column = np.full(len(self._starts), None)
        column[owners] = self._words[positions + offset]
        return list(column)

    def amounts(self, keyword: str) -> AmountTexts:
        positions, owners = self._find(keyword)
        column: list[tuple[tuple[str, str], ...]] = [()] * len(self._starts) if len(owners) else []
        amounts = zip(self._words[positions + 1], self._words[positions + 2], strict=True)
        for owner, amount in zip(owners.tolist(), amounts, strict=True):
            column[owner] += (amount,)
        return column

    def _find(self, keyword: str) -> tuple[Ints, Ints]:
        positions = self._words.where(keyword)
        owners = self._starts.searchsorted(positions) - 1
        ensure((owners >= 0).all() and (positions < self._ends[owners]).all())
        return positions, owners


def _stretches(words: Words, windows: Ints) -> SlotRanges:
    owners, positions = ranges(windows + 1, words.next_of(_KEYWORDS, windows))
    slots, opens = words.slots(positions), words.opens_range(positions)
    firsts = np.flatnonzero(np.append(True, ~opens[:-1]))
    return SlotRanges(owners[firsts], slots[firsts], slots[firsts + opens[firsts]])
