"""Real passes and spacecraft drawn at random."""

import csv
import math
import warnings
from datetime import UTC, datetime, timedelta
from functools import cache
from pathlib import Path
from random import Random

import numpy as np

import eosdsl

EXAMPLES = Path(__file__).parent.parent / "examples"
SATELLITES = ("PLEIADES 1A", "PLEIADES 1B", "SPOT 6")
DAY = datetime(2026, 5, 31, tzinfo=UTC)
SLOT = timedelta(seconds=10)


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


def imported(data, folder, satellite, start, slots, **options):
    with warnings.catch_warnings(action="ignore"):
        return eosdsl.import_instance(
            data / "orbits" / "2026-05-30_resource.tle",
            satellite=satellite,
            targets=folder / "cities.csv",
            priority="priority",
            start=start,
            hours=slots / 360,
            max_off_nadir=30,
            min_sun_elevation=10,
            **options,
        )


@cache
def passes(data, folder, satellite, day=0):
    """The satellite, start and slots of each pass that sees 20 to 170 cities."""
    midnight = DAY + timedelta(days=day)
    table = imported(data, folder, satellite, midnight, 8640).table
    slots, found = np.unique(table.slot), []
    for own in np.split(slots, np.flatnonzero(np.diff(slots) > 200) + 1):
        if 20 <= len(np.unique(table.task[np.isin(table.slot, own)])) <= 170:
            found.append((satellite, midnight + SLOT * int(own[0] - 1), int(np.ptp(own)) + 1))
    return found


def spacecraft(seed):
    """The text of a TOML file. A third have a small battery, and a third a small memory."""
    random = Random(f"spacecraft {seed}")
    small_battery, small_memory = random.random() < 1 / 3, random.random() < 1 / 3
    return f"""
        [slew]
        frame = "{random.choice(["orbit", "inertial"])}"
        max_rate_deg_s = {random.uniform(1.2, 4.5):.2f}
        max_acceleration_deg_s2 = {random.uniform(0.2, 1):.2f}
        settle_s = {random.uniform(1, 6):.1f}
        image_s = {random.uniform(2, 5):.1f}
        [battery]
        capacity_wh = {random.randint(30, 70) if small_battery else random.randint(120, 200)}
        initial_percent = {random.uniform(74, 100):.1f}
        solar_w = {random.randint(90, 150)}
        [memory]
        capacity_gb = {random.randint(16, 40) if small_memory else random.randint(64, 128)}
    """


def flight(data, folder, where, toml):
    """The instance as `import` writes it, the physics oracle, and the same with known rules."""
    path = folder / f"{abs(hash(toml))}.toml"
    path.write_text(toml, "utf-8")
    instance = imported(data, folder, *where)
    known = imported(data, folder, *where, spacecraft=path)
    return instance, eosdsl.physics_oracle(instance, path), known


def drawn(data, folder, seed, day=0):
    """A seed keeps its satellite and spacecraft from day to day."""
    random = Random(seed)
    satellite = SATELLITES[seed % len(SATELLITES)]
    where = random.choice(passes(data, folder, satellite, day))
    return flight(data, folder, where, spacecraft(seed))
