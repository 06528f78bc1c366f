"""`certified` and `greedy` on two passes of Pléiades 1A, with Basilisk as the oracle.

    python benchmarks/basilisk_passes.py DATA PYTHON

DATA is the folder that benchmarks/physics.py describes. PYTHON has `bsk` and `sgp4` installed.
"""

import argparse
import tempfile
from contextlib import closing
from datetime import timedelta
from pathlib import Path

from families import print_header, print_row
from passes import DAY, EXAMPLES, SATELLITES, imported, write_cities

import eosdsl

START = DAY + timedelta(hours=11, minutes=11)


def main():
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    options.add_argument("data", type=Path)
    options.add_argument("python")
    arguments = options.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_cities(arguments.data, folder / "cities.csv")
        tutorial = eosdsl.import_instance(
            EXAMPLES / "pleiades.tle",
            targets=EXAMPLES / "cities.csv",
            priority="priority",
            start=START,
            hours=0.25,
            max_off_nadir=30,
        )
        print_header("Cities", "Method", "Images", "Value", "Bound", "Calls", "Stopped", "Language")
        for instance in (tutorial, imported(arguments.data, folder, SATELLITES[0], START, 130)):
            eosdsl.save(instance, folder / "pass.json")
            command = arguments.python, EXAMPLES / "basilisk_oracle.py", folder / "pass.json"
            for method in ("certified", "greedy"):
                with closing(eosdsl.ProcessOracle(instance, list(map(str, command)))) as oracle:
                    result = eosdsl.learn(instance, oracle, method=method, max_queries=200)
                outcome = result.value, result.bound, result.queries.total, result.stopped
                language = ", ".join(map(str, result.language)) * (result.bound is not None)
                print_row(len(instance.tasks), method, len(result.schedule), *outcome, language)


if __name__ == "__main__":
    main()
