"""A benchmark in the terminal: its progress and its summary."""

import sys
import time
from collections.abc import Callable
from datetime import timedelta

from eosdsl.experiments.results import Results
from eosdsl.experiments.rows import Row
from eosdsl.views.report.tables import Table, alarm, caveats, summary_tables
from eosdsl.views.sheet import Grid, Remark, counted
from eosdsl.views.terminal import print_sheet, say

_LOG_SECONDS = 30


class Tally:
    """Takes `bench`'s progress and words it for `show`. A log gets a line now and then instead."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._began = self._logged = time.monotonic()
        self.reused: int | None = None
        self.new = 0

    def __call__(self, done: int, planned: int, row: Row | None) -> None:
        now, text = time.monotonic(), f"{done} of {planned} runs done"
        if row is None:
            self._began, self.reused = now, done
        else:
            self.new += 1
            left = (now - self._began) / self.new * (planned - done)
            text += f", about {timedelta(seconds=round(left))} left"
        self._show(text)
        if not sys.stderr.isatty() and (self.new == 1 or now - self._logged > _LOG_SECONDS):
            self._logged = now
            say(text, stderr=True)

    def __str__(self) -> str:
        return f"{counted(self.new, 'run')} done now, {self.reused} reused"


def print_summary(results: Results) -> None:
    sheet: list[Grid | Remark] = []
    for table in summary_tables(results):
        sheet += [Remark(table.title), _grid(table), *([Remark(table.note)] if table.note else [])]
    print_sheet([*sheet, *caveats(results)])


def print_alarm(results: Results) -> None:
    """Call this last, so that it is what stays on the screen."""
    if remark := alarm(results):
        say("\n  ".join([f"\n{remark.text}", *remark.lines]), stderr=True)


def _grid(table: Table) -> Grid:
    """Figures are padded here, since a grid sets all text to the left."""
    widths = {
        header: max(len(header), *(len(str(line[header])) for line in table.lines)) * numeric
        for header, numeric in table.numeric.items()
    }
    rows = [[str(line[header]).rjust(widths[header]) for header in line] for line in table.lines]
    return Grid([header.rjust(width) for header, width in widths.items()], rows)
