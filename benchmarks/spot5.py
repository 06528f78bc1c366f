"""The SPOT5 problems of Bensana, Lemaître and Verfaillie, against their published values.

    python benchmarks/spot5.py DATA [NUMBER...]

DATA holds the .spot files, at any depth. They are in benchmarks/spot5/dataset/cases of
https://github.com/Mtrya/astro-reason and at https://doi.org/10.17632/2kbzg9nw3b.1
"""

import argparse
import sys
import time
from pathlib import Path

from eosdsl.missions.spot5 import read_spot5
from eosdsl.solving.backends import backend_names
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.solving.reference import solve

# Table 1 of the paper (Constraints 4(3), 1999), where file 11 is 414 and file 1021 is 1407.
PROVEN = {
    "8": 10, "54": 70, "29": 12032, "42": 108067, "28": 56053, "5": 115, "404": 49, "408": 3082,
    "412": 16102, "11": 22120, "503": 9096, "505": 13100, "507": 15137, "509": 19125,
    "1502": 61158,
}  # fmt: skip
OPEN = {
    "1401": 176056, "1403": 176137, "1405": 176179, "1021": 176246, "1504": 124243, "1506": 168247,
}  # fmt: skip
PUBLISHED = PROVEN | OPEN


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("numbers", nargs="*", default=list(PUBLISHED), help="default: all 21")
    parser.add_argument("--backend", default=DEFAULT_BACKEND, choices=backend_names())
    arguments = parser.parse_args()
    files = {path.stem: path for path in arguments.data.rglob("*.spot") if path.stem in PUBLISHED}
    if missing := [number for number in arguments.numbers if number not in files]:
        sys.exit(f"{arguments.data} has no published problem {', '.join(missing)}.")
    print("| Problem | Tasks | Published | Value | Bound | Status | Seconds |")
    print("|---|---:|---:|---:|---:|---|---:|")
    for number in arguments.numbers:
        instance, published = read_spot5(files[number]), PUBLISHED[number]
        began = time.perf_counter()
        result = solve(instance, arguments.backend, 60 if number in PROVEN else 120)
        seconds = time.perf_counter() - began
        print(
            f"| {number} | {len(instance.tasks)} | {published}{' (open)' * (number in OPEN)} "
            f"| {result.value} | {result.bound} | {result.status} | {seconds:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
