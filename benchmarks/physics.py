"""`certified` on real passes, against spacecraft whose rules it is not told.

    python benchmarks/physics.py DATA [--part PART ...] [--runs N] [--jobs N]

DATA holds orbits/2026-05-30_resource.tle, which is CelesTrak's group "resource" on that day
(https://celestrak.org), and targets/ne_10m_places_derived.csv: the name, latitude, longitude
and pop_max of Natural Earth's populated places (https://www.naturalearthdata.com).

The reference is `solve` with the same spacecraft as known rules, whose schedule the oracle checks.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from functools import partial
from itertools import count, islice, product
from pathlib import Path
from random import Random
from statistics import mean

from families import print_header, print_row, run_parts
from passes import DAY, EXAMPLES, SATELLITES, drawn, flight, write_cities

import eosdsl
from eosdsl.model.instance import DEFAULT_LANGUAGE

CALLS = 200
RESTRICTIONS = ("blackout", "refused targets", "early low battery", "unequal images")


def reference(known, oracle, seconds=60):
    """The best value that full knowledge finds, and whether that is proven."""
    result = eosdsl.solve(known, time_limit=seconds)
    if not oracle(result.schedule):
        raise SystemExit("The oracle rejects the reference schedule, so their physics differ.")
    return result.value, result.status == "optimal"


def learned(instance, oracle, calls=CALLS, **options):
    """Over 100 cities, one solve for a proof can outlast all the rest of the benchmark."""
    seconds = 120 if len(instance.tasks) <= 100 else 10
    return eosdsl.learn(instance, oracle, max_queries=calls, solve_time_limit=seconds, **options)


def is_false(result, best):
    return result.bound is not None and result.bound < best - 1e-6


def one_proof(data, folder, seed):
    instance, oracle, known = drawn(data, folder, seed)
    best, is_proven = reference(known, oracle, 20)
    result = learned(instance, oracle, seed=seed)
    # Known rules are rounded to the safe side, so the oracle can allow a little more.
    best, early = (
        max(best, result.value),
        max(one.value for one in result.progress if one.calls <= 50),
    )
    is_ever_false = any(is_false(point, best) for point in result.progress)
    shares = early / best, result.value / best
    return (
        len(instance.tasks),
        is_proven,
        is_ever_false,
        result.certified,
        result.queries.total,
        *shares,
        result.time.total,
    )


def proofs(arguments, workers):
    """A bound counts as false if it was too low at any step."""
    columns = (
        "Cities",
        "Reference proven",
        "False bound",
        "Certified",
        "Calls",
        "After 50",
        "At the end",
        "Seconds",
    )
    print_header("Seed", *columns)
    seeds, rows = range(arguments.runs), []
    for seed, row in zip(seeds, workers.map(arguments.on(one_proof), seeds), strict=True):
        print_row(seed, *row[:5], f"{row[5]:.1%}", f"{row[6]:.1%}", f"{row[7]:.0f}")
        rows.append(row)
    print_header(columns[0], "Runs", *columns[1:4], "Mean calls to a proof", "Most", *columns[5:])
    for low, high in ((20, 50), (51, 100), (101, 170), (20, 170)):
        if own := [row[1:] for row in rows if low <= row[0] <= high]:
            proven, false, certified, calls, early, late, seconds = zip(*own, strict=True)
            calls = [one for one, has_proof in zip(calls, certified, strict=True) if has_proof] or [
                0
            ]
            counts = (
                len(own),
                sum(proven),
                sum(false),
                sum(certified),
                f"{mean(calls):.1f}",
                max(calls),
            )
            print_row(
                f"{low} to {high}",
                *counts,
                f"{mean(early):.1%}",
                f"{mean(late):.1%}",
                f"{mean(seconds):.0f}",
            )


def restricted(instance, name, random):
    """The instance with rules that it hides: a gap between all images, and this restriction."""
    slots, tasks = sorted(instance.table.slot.tolist()), list(instance.tasks)
    cut = slots[round(len(slots) * random.uniform(0.2, 0.6))]
    richest = sorted(tasks, key=lambda task: -task.priority)[: max(len(tasks) // 4, 2)]
    heavy = richest if random.random() < 0.5 else random.sample(tasks, len(tasks) // 3)
    tasks = [replace(task, uses=(("data", 3 if task in heavy else 1),)) for task in tasks]
    rules = {
        "blackout": [eosdsl.quota(0, eosdsl.span(cut, cut + 10))],
        "refused targets": list(map(eosdsl.forbid, random.sample(richest, 2))),
        "early low battery": [eosdsl.quota(2, eosdsl.span(1, cut))],
        "unequal images": [eosdsl.budget("data", random.randint(9, 14))],
    }
    return replace(
        instance, tasks=tasks, hidden=[eosdsl.sep(eosdsl.ANY, eosdsl.ANY, 3), *rules[name]]
    )


def one_restriction(data, folder, case):
    name, has_angles, seed = case
    flights = (drawn(data, folder, number)[0] for number in range(10 * seed, 10 * seed + 99))
    instance = next(one for one in flights if len(one.tasks) <= 60)
    truth = restricted(instance, name, Random(seed))
    instance = instance if has_angles else replace(instance, language=DEFAULT_LANGUAGE)
    oracle, best = partial(truth.obeys, rules=truth.hidden), eosdsl.solve(truth).value
    result, greedy = (
        learned(instance, oracle, seed=seed),
        learned(instance, oracle, method="greedy"),
    )
    is_behind = result.value < greedy.value - 1e-6
    return (
        is_false(result, best),
        is_behind,
        result.certified,
        result.value / best,
        greedy.value / best,
    )


def restrictions(arguments, workers):
    print_header(
        "Restriction",
        "Angles",
        "Runs",
        "False bounds",
        "Behind `greedy`",
        "Certified",
        "Value",
        "`greedy`",
    )
    for name, has_angles in product(RESTRICTIONS, (True, False)):
        cases = [(name, has_angles, seed) for seed in range(arguments.few)]
        *counts, ours, greedy = zip(*workers.map(arguments.on(one_restriction), cases), strict=True)
        shares = f"{mean(ours):.1%}", f"{mean(greedy):.1%}"
        print_row(name, "yes" if has_angles else "no", len(cases), *map(sum, counts), *shares)


def day(arguments, workers):
    toml = (EXAMPLES / "spacecraft.toml").read_text("utf-8")
    instance, oracle, known = flight(
        arguments.data, arguments.folder, (SATELLITES[0], DAY, 8640), toml
    )
    result = eosdsl.learn(instance, oracle, max_queries=300, gap=0.01, solve_time_limit=60)
    best, _ = reference(known, oracle)
    print_header("Cities", "Calls", "Value", "Bound", "Gap", "Reference", "Seconds")
    gap, seconds = f"{1 - result.value / result.bound:.2%}", f"{result.time.total:.0f}"
    print_row(
        len(instance.tasks), result.queries.total, result.value, result.bound, gap, best, seconds
    )


def small_seeds(arguments):
    """The first whose passes have 60 cities or fewer on both days."""

    def is_small(seed):
        days = (drawn(arguments.data, arguments.folder, seed, day)[0] for day in (0, 1))
        return all(len(instance.tasks) <= 60 for instance in days)

    return list(islice(filter(is_small, count()), 3 * arguments.few))


def with_jobs(data, folder, seed):
    """With one job and with eight, for an oracle that takes 0.2 s."""
    instance, oracle, _ = drawn(data, folder, seed)

    def slow(schedule):
        time.sleep(0.2)
        return oracle(schedule)

    results = [learned(instance, slow, 400, oracle_jobs=jobs, seed=seed) for jobs in (1, 8)]
    return [
        (one.certified, one.queries.total, one.time.oracle, one.time.total - one.time.oracle)
        for one in results
    ]


def jobs(arguments, workers):
    rows = list(workers.map(arguments.on(with_jobs), small_seeds(arguments)))
    print_header("Jobs", "Runs", "Certified", "Mean calls", "Wait for the oracle, s", "Learner, s")
    for number, own in zip((1, 8), zip(*rows, strict=True), strict=True):
        certified, *others = zip(*own, strict=True)
        print_row(number, len(own), sum(certified), *(f"{mean(one):.1f}" for one in others))


def with_experience(data, folder, seed):
    journal = folder / f"{seed}.db"
    learned(*drawn(data, folder, seed)[:2], journal=journal, seed=seed)
    instance, oracle, known = drawn(data, folder, seed, day=1)
    best, _ = reference(known, oracle, 20)
    results = [learned(instance, oracle, experience=past, seed=seed) for past in ([], [journal])]
    return [(one.certified, is_false(one, best), one.queries.total, cited(one)) for one in results]


def cited(result):
    """How many of the run's own answers its proof rests on."""
    evidence = {answer.schedule for lesson in result.lessons for answer in lesson.evidence}
    return len(evidence | {result.schedule})


def experience(arguments, workers):
    rows = list(workers.map(arguments.on(with_experience), small_seeds(arguments)))
    print_header(
        "Yesterday's journal", "Runs", "Certified", "False bounds", "Mean calls", "In the proof"
    )
    for name, own in zip(("no", "yes"), zip(*rows, strict=True), strict=True):
        certified, false, *calls = zip(*own, strict=True)
        print_row(name, len(own), sum(certified), sum(false), *(f"{mean(n):.1f}" for n in calls))


def main():
    options = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    options.add_argument("data", type=Path)
    options.add_argument("--runs", type=int, default=100, help="of the part 'proofs'")
    options.add_argument(
        "--few",
        type=int,
        default=4,
        help="runs of each restriction; three times that of jobs and experience",
    )
    options.add_argument("--jobs", type=int, default=1, help="runs at a time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def with_cities(part):
            def run(arguments, workers):
                write_cities(arguments.data, folder / "cities.csv")
                arguments.folder, arguments.on = (
                    folder,
                    lambda one: partial(one, arguments.data, folder),
                )
                part(arguments, workers)

            return run

        parts = (proofs, restrictions, day, jobs, experience)
        run_parts(options, {part.__name__: with_cities(part) for part in parts})


if __name__ == "__main__":
    main()
