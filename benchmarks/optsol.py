"""OptSol against its targets, and against models written by hand.

    python benchmarks/optsol.py DATA                       everything
    python benchmarks/optsol.py DATA --part n50 --count 5  one part, five instances of a family

DATA holds the folders paper/, stress/, large/ and real/ of .eos files with hidden rules, and
may hold optima.csv (file, value) to check against. `eosdsl generate` writes instances of the
paper's kind and `eosdsl import` real ones. The part n50 needs `pip install cpmpy`.
Everything runs on one thread, and times include building the model. Prints Markdown.
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean, geometric_mean

import optsol_peers as peers

import eosdsl
from eosdsl.learning.run import learn
from eosdsl.model.rules import Sep
from eosdsl.model.task import Access, Task
from eosdsl.solving.backends import backend_names, load_backend
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.solving.reference import solve

SHORT, LONG = 20, 120
DAYS = 10
# ru_maxrss would include the peak of the process that started this one.
READ_AND_SOLVE = """
import json, re, sys, time, eosdsl
from eosdsl.solving.reference import solve
began = time.perf_counter()
result = solve(eosdsl.load(sys.argv[1]), time_limit=1200)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([time.perf_counter() - began, int(peak) * 1024 / 1e9, result.status]))
"""


class Bench:
    def __init__(self, data, count, backends):
        self.data, self.count, self.backends = data, count, backends
        self.optima = {}
        if (data / "optima.csv").exists():
            with open(data / "optima.csv", newline="") as stream:
                self.optima = {data / r["file"]: float(r["value"]) for r in csv.DictReader(stream)}

    def files(self, pattern):
        """Up to `count` files of each family: the names that differ only in a last number."""
        families = {}
        for path in sorted(self.data.glob(f"{pattern}.eos")):
            families.setdefault(path.stem.rstrip("0123456789"), []).append(path)
        if not families:
            sys.exit(f"There is no {pattern}.eos in {self.data}.")
        return [path for family in families.values() for path in family[: self.count]]

    def seconds(self, method, path, limit):
        """Time to proof; the limit where there is none. All who prove a value must agree."""
        instance = eosdsl.load(path)
        began = time.perf_counter()
        value = method(instance, limit)
        seconds = time.perf_counter() - began
        if value is not None and abs(self.optima.setdefault(path, value) - value) > 1e-6:
            sys.exit(f"{path}: {value} was called optimal, but so is {self.optima[path]}.")
        return limit if value is None else min(seconds, limit)

    def proofs(self, work, paths, backends, default_limit=LONG):
        for backend in backends:
            limit = default_limit if backend == DEFAULT_BACKEND else LONG
            times = [self.seconds(ours(backend), path, limit) for path in paths]
            proven = sum(seconds < limit for seconds in times)
            measured = (
                f"{proven} of {len(times)}; geometric mean {geometric_mean(times):.2f} s, "
                f"slowest {max(times):.2f} s"
            )
            row(f"{work}, `{backend}`", f"proven in {limit} s", measured, proven == len(times))

    def race(self, work, paths, limit, rivals):
        """`rivals` maps a label to a factor and the methods of which the fastest counts."""
        own = geometric_mean(self.seconds(ours(DEFAULT_BACKEND), path, limit) for path in paths)
        for label, (factor, methods) in rivals.items():
            times = [[self.seconds(method, path, limit) for method in methods] for path in paths]
            theirs = geometric_mean(map(min, times))
            measured = f"{theirs / own:.1f} times: {own:.2f} s against {theirs:.2f} s"
            row(
                f"{work}, against {label}",
                f"{factor} times faster",
                measured,
                theirs >= factor * own,
            )


def ours(backend):
    def method(instance, limit):
        result = solve(instance, backend, limit)
        return result.value if result.status == "optimal" else None

    return method


def row(work, target, measured, met):
    print(f"| {work} | {target} | {measured} | {'yes' if met else 'NO'} |", flush=True)


DIRECT = peers.cpsat_intervals, peers.scip_slots


def paper(bench):
    bench.proofs("The paper's sizes", bench.files("paper/*"), bench.backends, SHORT)


def n50(bench):
    import cpmpy  # noqa: F401 - so that its import is not timed

    rivals = {"CPMpy": (30, [peers.cpmpy_natural]), "the direct models": (5, DIRECT)}
    bench.race("n = 50", bench.files("paper/n50_*"), SHORT, rivals)


def real(bench):
    for name, limit in (("pass", SHORT), ("day", LONG)):
        paths = bench.files(f"real/*_{name}")
        bench.proofs(f"A real {name}", paths, bench.backends)
        bench.race(f"A real {name}", paths, limit, {"the direct models": (4, DIRECT)})


def stress(bench):
    bench.proofs("Stress families", bench.files("stress/*"), bench.backends)


def large(bench):
    paths = sorted(bench.data.glob("large/*.eos"))[: bench.count]
    bench.proofs("n = 100 and 200", paths, [DEFAULT_BACKEND])


def repeated(day):
    """The day again and again, each time with every priority changed by up to a fifth."""
    vary, tasks, rules = random.Random(0), [], []
    for number in range(DAYS):
        for task in day.tasks:
            window = [slot + number * day.horizon for slot in task.window]
            priority = round(task.priority * vary.uniform(0.8, 1.2), 3)
            tasks.append(Task(f"{task.name} {number}", priority, (Access(window),)))
        rules += (
            Sep(f"{rule.first} {number}", f"{rule.second} {number}", rule.gap)
            for rule in day.hidden
            if isinstance(rule, Sep)
        )
    rules += (rule for rule in day.hidden if not isinstance(rule, Sep))
    return replace(day, horizon=DAYS * day.horizon, tasks=tuple(tasks), hidden=tuple(rules))


def days(bench):
    def read_and_solve(path):
        return json.loads(subprocess.check_output([sys.executable, "-c", READ_AND_SOLVE, path]))

    path = bench.files("real/*_day")[0]
    with tempfile.TemporaryDirectory() as folder:
        many = Path(folder) / "days.eos"
        eosdsl.save(repeated(eosdsl.load(path)), many)
        (one, _, _), (ten, peak, status) = read_and_solve(path), read_and_solve(many)
    measured = f"{ten / one:.1f} times: {ten:.1f} s against {one:.1f} s; {peak:.2f} GB; {status}"
    met = ten <= 12 * one and peak < 1 and status == "optimal"
    row("Ten real days, reading included", "at most 12 times one day, under 1 GB", measured, met)


def lo(bench):
    def seconds(path, formulation, limit=None):
        instance = eosdsl.load(path)
        began = time.perf_counter()
        learn(instance, method="lo", formulation=formulation, time_limit=limit)
        return time.perf_counter() - began

    paths = bench.files("paper/n50_*")
    own = [seconds(path, "auto") for path in paths]
    measured = f"mean {fmean(own):.1f} s, slowest {max(own):.1f} s"
    row("Learn&Optimize, n = 50", "a mean under 13 s", measured, fmean(own) < 13)
    # A whole textbook run can take an hour, so it is stopped, and the ratio is a floor.
    theirs = [seconds(path, "textbook", 10 * took) for path, took in zip(paths, own, strict=True)]
    ratio = geometric_mean(theirs) / geometric_mean(own)
    measured = f"at least {ratio:.1f} times (each run was stopped at 10 times ours)"
    row("Learn&Optimize, n = 50, against `textbook`", "5 times faster", measured, ratio >= 5)


PARTS = {part.__name__: part for part in (paper, n50, real, stress, large, days, lo)}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--part", action="append", choices=PARTS, help="repeatable; default: all")
    parser.add_argument("--count", type=int, help="instances of each family; default: all")
    parser.add_argument("--backend", action="append", choices=backend_names(), help="repeatable")
    arguments = parser.parse_args()
    bench = Bench(arguments.data, arguments.count, arguments.backend or backend_names())
    for backend in {DEFAULT_BACKEND, *bench.backends}:
        load_backend(backend)
    print("| Work | Target | Measured | Met |\n|---|---|---|---|")
    for name in arguments.part or PARTS:
        PARTS[name](bench)


if __name__ == "__main__":
    main()
