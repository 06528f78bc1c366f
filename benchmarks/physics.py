"""`certified` and `greedy` on real passes with the physics oracle, against a search that knows it.

    python benchmarks/physics.py DATA

DATA holds orbits/2026-05-30_resource.tle, which is CelesTrak's group "resource" on that day
(https://celestrak.org), and targets/ne_10m_places_derived.csv: the name, latitude, longitude
and pop_max of Natural Earth's populated places (https://www.naturalearthdata.com).
"""

import argparse
import csv
import math
import tempfile
import time
import warnings
from pathlib import Path
from statistics import mean

import numpy as np
from ortools.sat.python import cp_model

from eosdsl import save
from eosdsl.learning.run import learn
from eosdsl.missions.importing import import_instance
from eosdsl.missions.physics import physics_oracle
from eosdsl.model.orbits.geometry import degrees_between, ground_sites

SPACECRAFT = Path(__file__).parent.parent / "examples" / "spacecraft.toml"
# Satellite, start on 2026-05-31, and minutes.
PASSES = {
    "Europe": ("PLEIADES 1A", "11:11", 22),
    "Japan": ("PLEIADES 1A", "01:21", 9),
    "China": ("PLEIADES 1A", "02:57", 21),
    "India": ("PLEIADES 1A", "04:36", 18),
    "America": ("PLEIADES 1A", "16:05", 27),
    "Africa": ("PLEIADES 1A", "09:30", 33),
}
FREE_SLOTS = 20
UNITS = 10**6  # CP-SAT takes whole numbers: millionths of a watt-hour, gigabyte or priority


def write_cities(data, path):
    """Cities of 300,000 people or more, worth the square root of their hundreds of thousands."""
    with open(data / "targets" / "ne_10m_places_derived.csv", encoding="utf-8") as stream:
        cities = [city for city in csv.DictReader(stream) if float(city["pop_max"]) >= 300_000]
    with open(path, "w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(["name", "latitude", "longitude", "priority"])
        for city in cities:
            priority = round(math.sqrt(float(city["pop_max"]) / 100_000), 3)
            writer.writerow([city["name"], city["latitude"], city["longitude"], priority])


def build(data, cities, name, pitch):
    satellite, start, minutes = PASSES[name]
    with warnings.catch_warnings(action="ignore"):
        return import_instance(
            data / "orbits" / "2026-05-30_resource.tle",
            satellite=satellite,
            targets=cities,
            priority="priority",
            start=f"2026-05-31T{start}",
            hours=minutes / 60,
            max_off_nadir=30,
            min_sun_elevation=10,
            pitch=pitch,
        )


def informed_search(oracle, seconds):
    """The best schedule that CP-SAT finds with the physics as its model, and whether proven."""
    instance, table = oracle.instance, oracle.instance.table
    model = cp_model.CpModel()
    taken = np.array([model.new_bool_var("") for _ in range(len(table))], dtype=object)
    for number in range(len(instance.tasks)):
        model.add_at_most_one(taken[table.task == number].tolist())
    add_slews(model, taken, oracle)
    add_stores(model, taken, oracle)
    worth = [round(instance.tasks[task].priority * UNITS) for task in table.task]
    model.maximize(cp_model.LinearExpr.weighted_sum(taken.tolist(), worth))
    deadline = time.perf_counter() + seconds
    chosen, proven = best_of(model, taken, seconds / 3)
    chance = np.random.default_rng(0)
    while not proven and time.perf_counter() < deadline:
        # Solve again with a stretch of the pass set free, and a few images elsewhere.
        far = np.abs(table.slot[chosen] - chance.choice(table.slot)) > FREE_SLOTS / 2
        part = model.clone()
        for placement in chosen[far & (chance.random(len(chosen)) > 0.15)]:
            part.add(taken[placement] == 1)
        found, _ = best_of(part, taken, seconds / 30)
        chosen = max(found, chosen, key=lambda placements: sum(worth[p] for p in placements))
    schedule = table.decode(chosen)
    if not oracle(schedule):
        raise SystemExit("the oracle rejects the search's schedule, so their physics differ")
    return schedule, proven


def best_of(model, taken, seconds):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    chosen = np.flatnonzero([found and solver.value(variable) for variable in taken])
    return chosen, status == cp_model.OPTIMAL


def add_slews(model, taken, oracle):
    """Slew times obey the triangle inequality, so to check every pair is to check neighbours."""
    table, (flight,) = oracle.instance.table, oracle.flights
    sites, _ = ground_sites(*oracle.instance.locations[table.task].T)
    looks = flight.orbit.track(table.slot).looks(sites)
    agility = flight.craft.slew.agility(after_instant=True)
    needed = agility.seconds(degrees_between(looks[:, None], looks[None]))
    apart = np.abs(table.slot[:, None] - table.slot[None]) * flight.orbit.slot_seconds
    clash = (apart < needed - 1e-9) | (table.task[:, None] == table.task[None])
    uncovered = clash & (table.task[:, None] != table.task[None])
    for first in range(len(table)):
        while uncovered[first].any():
            clique = grown_clique(clash, uncovered, first)
            uncovered[np.ix_(clique, clique)] = False
            model.add_at_most_one(taken[clique].tolist())


def grown_clique(clash, uncovered, first):
    """Placements that all clash with one another, taking pairs that no clique holds yet first."""
    clique, candidates = [first], np.flatnonzero(clash[first])
    candidates = candidates[candidates != first]
    while len(candidates):
        best = candidates[uncovered[first, candidates].argmax()]
        clique.append(best)
        candidates = candidates[clash[best, candidates] & (candidates != best)]
    return clique


def add_stores(model, taken, oracle):
    """The battery and the memory, from each slot that has a window to the next."""
    table, (flight,) = oracle.instance.table, oracle.flights
    battery, memory = flight.craft.battery, flight.craft.memory
    full, image_wh, image_gb = (
        round(amount * UNITS) for amount in (battery.capacity_wh, battery.image_wh, memory.image_gb)
    )
    reserve = math.ceil(full * battery.reserve_percent / 100)
    charge, stored, before = math.floor(full * battery.initial_percent / 100), 0, 0
    for slot in np.unique(table.slot):
        images = sum(taken[table.slot == slot].tolist())
        now = (slot - 1) * flight.orbit.slot_seconds
        half = battery.capacity_wh / 2  # far from both ends, so the change is not clipped
        gain = math.floor((flight.charge_after(half, before, now) - half) * UNITS)
        sent = math.floor(memory.downlink_gb_per_hour * (now - before) / 3600 * UNITS)
        next_charge = model.new_int_var(reserve, full, "")
        model.add(next_charge <= charge + gain - image_wh * images)
        model.add(next_charge <= full - image_wh * images)
        next_stored = model.new_int_var(0, round(memory.capacity_gb * UNITS), "")
        model.add(next_stored >= stored - sent + image_gb * images)
        model.add(next_stored >= image_gb * images)
        charge, stored, before = next_charge, next_stored, now


def binding_limits(oracle, schedule):
    """The limits that keep one more image out of this schedule."""
    left_out = (task for task in oracle.instance.tasks if task.name not in schedule)
    additions = ({**schedule, task.name: slot} for task in left_out for slot in task.window)
    return ", ".join(sorted(set(filter(None, map(oracle.broken_limit, additions))))) or "none"


def compare(oracle, best, arguments):
    """One row's cells, each method's share of the best, and whether a proven bound was beaten."""
    limits = {"oracle": oracle, "time_limit": arguments.time_limit}
    began = time.perf_counter()
    ours = learn(oracle.instance, method="certified", max_queries=arguments.calls, **limits)
    seconds = time.perf_counter() - began
    greedy = learn(oracle.instance, method="greedy", max_queries=arguments.calls, **limits)
    beaten = ours.bound is not None and best > ours.bound + 1e-6
    shares = (ours.value or 0) / best, (greedy.value or 0) / best
    bound = "none" if ours.bound is None else f"{ours.bound:.1f}{' (beaten)' * beaten}"
    cells = (
        f"{shares[0]:.1%} | {ours.queries.total} | {ours.stopped} | {bound} | {seconds:.0f} "
        f"| {shares[1]:.1%} | {greedy.queries.total}"
    )
    return cells, (*shares, ours.bound is not None, beaten)


def parse_arguments():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--passes", nargs="+", choices=PASSES, default=list(PASSES))
    parser.add_argument("--calls", type=int, default=200, help="the budget of each method")
    parser.add_argument("--time-limit", type=float, default=300, help="seconds for each method")
    parser.add_argument("--search-seconds", type=float, default=60)
    parser.add_argument("--save", type=Path, help="write the passes to this folder, and stop")
    return parser.parse_args()


def imported_passes(arguments):
    """Each pass by name, imported without and with pitch."""
    with tempfile.TemporaryDirectory() as folder:
        cities = Path(folder) / "cities.csv"
        write_cities(arguments.data, cities)
        return {
            name: {
                "roll": build(arguments.data, cities, name, pitch=False),
                "pitch": build(arguments.data, cities, name, pitch=True),
            }
            for name in arguments.passes
        }


def print_tables(passes, arguments):
    searches, outcomes = [], {"roll": [], "pitch": []}
    print("| Pass | Angles | `certified` | Calls | Stopped | Bound | Seconds | `greedy` | Calls |")
    print("|---|---|---:|---:|---|---:|---:|---:|---:|")
    for name, instances in passes.items():
        oracles = {angles: physics_oracle(each, SPACECRAFT) for angles, each in instances.items()}
        schedule, proven = informed_search(oracles["roll"], arguments.search_seconds)
        best = instances["roll"].value(schedule)
        searches.append(
            f"| {name} | {len(instances['roll'].tasks)} | {len(schedule)} | {best} "
            f"| {'yes' if proven else 'no'} | {binding_limits(oracles['roll'], schedule)} |"
        )
        for angles, oracle in oracles.items():
            cells, outcome = compare(oracle, best, arguments)
            outcomes[angles].append(outcome)
            print(f"| {name} | {angles} | {cells} |", flush=True)
    for angles, rows in outcomes.items():
        ours, greedy, bounded, beaten = zip(*rows, strict=True)
        print(
            f"| Mean | {angles} | {mean(ours):.1%} | | "
            f"| {sum(beaten)} of {sum(bounded)} beaten | | {mean(greedy):.1%} | |"
        )
    print("\n| Pass | Tasks | Images | Search's value | Proven best | Limits that bind |")
    print("|---|---:|---:|---:|---|---|", *searches, sep="\n")


def main():
    arguments = parse_arguments()
    passes = imported_passes(arguments)
    if arguments.save is None:
        print_tables(passes, arguments)
        return
    for name, instances in passes.items():
        for angles, instance in instances.items():
            save(instance, arguments.save / f"{name}_{angles}.json")


if __name__ == "__main__":
    main()
