"""`certified` with an oracle that errs, and with one whose rules have changed.

    python benchmarks/noise_and_drift.py DATA [--part noise|drift]

DATA is the folder of instances that benchmarks/optsol.py describes, with its optima.csv.
"""

import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from statistics import mean
from zlib import crc32

from families import (
    PAPER,
    STRESS,
    files,
    label,
    parser,
    print_header,
    print_row,
    problem,
    run_parts,
)

import eosdsl
from eosdsl.model.rules import Cap, Sep

NOISE = 0.05
AUDIT = 3


def with_noise(path):
    instance, optimum = problem(path)
    oracle = eosdsl.hidden_oracle(instance, NOISE, seed=crc32(path.name.encode()))
    noisy, clean = eosdsl.learn(instance, oracle, noise=NOISE), eosdsl.learn(instance)
    feasible = instance.obeys(noisy.schedule, instance.hidden)
    optimal = feasible and abs(noisy.value - optimum) < 1e-6
    return feasible, optimal, noisy.queries.total, clean.queries.total


def tightened(instance, result):
    """A new separation for the two closest tasks of the best schedule."""
    names = list(result.schedule)
    gap, first, second = min(
        (result.schedule[later] - result.schedule[earlier], earlier, later)
        for earlier, later in pairwise(names)
    )
    return replace(instance, hidden=(*instance.hidden, Sep(first, second, min(gap + 2, 10))))


def loosened(instance, result):
    """The first rule, caps first, whose loosening raises the optimum."""
    learned = [set(rule.task_names()) for rule in result.learned]
    for rule in sorted(instance.hidden, key=lambda rule: not isinstance(rule, Cap)):
        others = tuple(other for other in instance.hidden if other != rule)
        if isinstance(rule, Cap):
            others += (replace(rule, width=rule.width * 3 // 4),)
        elif set(rule.task_names()) not in learned:
            continue
        if eosdsl.solve(replace(instance, hidden=others)).value > result.value:
            return replace(instance, hidden=others)
    raise SystemExit("no single rule holds the optimum down")


def with_drift(path):
    instance, _ = problem(path)
    with tempfile.TemporaryDirectory() as folder:
        old, proof = Path(folder) / "old.db", Path(folder) / "proof.json"
        before = eosdsl.learn(instance, journal=old)
        eosdsl.save_certificate(before, proof)
        calls = [len(eosdsl.verify(proof).answers) + AUDIT]
        for changed in (instance, tightened(instance, before), loosened(instance, before)):
            again = eosdsl.learn(changed, prior=old)
            if not again.certified or again.value != eosdsl.solve(changed).value:
                raise SystemExit(f"{path.name} was not certified at its optimum")
            calls.append(again.queries.total)
            if changed is not instance:
                calls.append(eosdsl.learn(changed).queries.total)
    return calls


def print_noise(arguments, workers):
    print_header("Family", "Runs", "Feasible", "Optimal", "Mean calls", "Without noise", "Ratio")
    for family in PAPER:
        runs = workers.map(with_noise, files(arguments.data, family, arguments.count))
        feasible, optimal, noisy, clean = zip(*runs, strict=True)
        means = (f"{value:.1f}" for value in (mean(noisy), mean(clean), sum(noisy) / sum(clean)))
        print_row(label(family), len(noisy), sum(feasible), sum(optimal), *means)


def print_drift(arguments, workers):
    changes = ("Unchanged", "Tightened", "from cold", "Loosened", "from cold")
    print_header("Family", "Old certificate + audit", *changes)
    for family in STRESS:
        runs = workers.map(with_drift, files(arguments.data, family, arguments.count))
        print_row(label(family), *(f"{mean(calls):.1f}" for calls in zip(*runs, strict=True)))


def main():
    options = parser(__doc__)
    options.add_argument("--count", type=int, help="instances of each family; by default all")
    run_parts(options, {"noise": print_noise, "drift": print_drift})


if __name__ == "__main__":
    main()
