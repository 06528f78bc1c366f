"""The EOSSP-MRT instances: several satellites, and targets to be revisited.

    python benchmarks/eossp_mrt.py DATA [NAME...]

DATA holds folders such as S1 and U1, from https://github.com/Gavin-HFUT/EOSSP-MRT-Instances

The data state neither their units nor their model, and no optimum is published. Our reading:
each revisit of a target is a task worth its fixed profit; a slot is a second from 2023-01-01;
a task's window is the target's visibility, cut to the ideal time plus or minus the tolerance
(both in milliseconds) and to two days; images take no time, and those of one satellite are its
transition time apart. Variable profit, storage and downloads are left out.
"""

import argparse
import csv
import math
import sys
import time
from datetime import datetime
from pathlib import Path

from eosdsl import ANY, Model, access, sep, span
from eosdsl.solving.backends import backend_names
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.solving.reference import solve

START = datetime(2023, 1, 1)
SECONDS = 2 * 24 * 3600
# Some windows end in 2070, which can only be a fault in the data.
LONGEST_WINDOW = 3600


def records(path):
    with open(path, newline="") as stream:
        return [record for record in list(csv.reader(stream))[1:] if record]


def second_of(text):
    return int((datetime.strptime(text.strip(), "%Y/%m/%d %H:%M:%S") - START).total_seconds())


def visibility(folder):
    """By target, the (satellite, first second, last second) of each window; and those dropped."""
    windows, dropped = {}, 0
    for satellite, target, start, end in records(folder / "TaskTimeWins.txt"):
        first, last = second_of(start), second_of(end)
        if 0 <= last - first <= LONGEST_WINDOW:
            windows.setdefault(target, []).append((satellite, first, last))
        else:
            dropped += 1
    return windows, dropped


def build(folder):
    """The instance, the number of revisits asked for, and the number of windows dropped."""
    model = Model(SECONDS + 1, start=START, slot_seconds=1)
    for name, _, transition in records(folder / "Satellites.txt"):
        model.known(sep(ANY, ANY, math.ceil(int(transition) / 1000), on=model.satellite(name)))
    (windows, dropped), asked = visibility(folder), 0
    for target, _, _, _, revisits in records(folder / "Tasks.txt"):
        for number, revisit in enumerate(revisits.split("|"), 1):
            asked += 1
            ideal, tolerance, profit, _ = map(float, revisit.split("%"))
            earliest = max(math.ceil((ideal - tolerance) / 1000), 0)
            latest = min(math.floor((ideal + tolerance) / 1000), SECONDS)
            spans = {}
            for satellite, first, last in windows.get(target, ()):
                first, last = max(first, earliest), min(last, latest)
                if first <= last:
                    spans.setdefault(satellite, []).append(span(first + 1, last + 1))
            if spans:
                accesses = [access(window, on=satellite) for satellite, window in spans.items()]
                model.task(f"{target}/{number}", profit, accesses=accesses)
    return model.build(), asked, dropped


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("names", nargs="*", help="default: every folder")
    parser.add_argument("--backend", default=DEFAULT_BACKEND, choices=backend_names())
    arguments = parser.parse_args()
    found = sorted(path.parent.name for path in arguments.data.glob("*/Tasks.txt"))
    if not found or not set(arguments.names) <= set(found):
        sys.exit(f"{arguments.data} holds these instances: {', '.join(found) or 'none'}.")
    print(
        "| Instance | Satellites | Revisits | With a window | Windows dropped | Scheduled "
        "| Value | Bound | Status | Seconds |\n|---|---:|---:|---:|---:|---:|---:|---:|---|---:|"
    )
    for name in arguments.names or found:
        instance, asked, dropped = build(arguments.data / name)
        began = time.perf_counter()
        result = solve(instance, arguments.backend)
        print(
            f"| {name} | {len(instance.satellites)} | {asked} | {len(instance.tasks)} | {dropped} "
            f"| {len(result.schedule)} | {result.value:.4f} | {result.bound:.4f} "
            f"| {result.status} | {time.perf_counter() - began:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
