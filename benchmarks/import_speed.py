"""How fast `eosdsl import` is, beside skyfield's find_events for each target.

    python benchmarks/import_speed.py DATA

DATA holds orbits/2026-05-30_resource.tle, which is CelesTrak's group "resource" on that day
(https://celestrak.org), and targets/ne_10m_places_derived.csv: the name, latitude and longitude
of Natural Earth's 7,343 populated places (https://www.naturalearthdata.com).
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from skyfield.api import EarthSatellite, load, wgs84

import eosdsl
from eosdsl.formats.targets import read_targets

MIN_ELEVATION = 55  # about 30° from nadir: find_events knows no other limit


def run_import(elements, targets, days, output):
    """The whole command's seconds and peak gigabytes, from its start to the written file."""
    command = [sys.executable, "-m", "eosdsl", "import", elements, "--targets", targets]
    command += ["--satellite", "PLEIADES 1A", "--start", "2026-05-31", "--slot", "10"]
    command += ["--hours", str(24 * days), "--min-elevation", str(MIN_ELEVATION), "-o", output]
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"this failed: {' '.join(map(str, command))}")
    return time.perf_counter() - began, usage.ru_maxrss * 1024 / 1e9


def run_skyfield(lines, targets):
    """Seconds for the searches alone, and the passes that peak above the limit."""
    timescale = load.timescale(builtin=True)
    satellite = EarthSatellite(*lines, ts=timescale)
    day = timescale.utc(2026, 5, 31), timescale.utc(2026, 6, 1)
    began, passes = time.perf_counter(), 0
    for target in targets:
        site = wgs84.latlon(target.latitude, target.longitude)
        _, events = satellite.find_events(site, *day, altitude_degrees=MIN_ELEVATION)
        passes += int((events == 1).sum())
    return time.perf_counter() - began, passes


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data
    elements = data / "orbits" / "2026-05-30_resource.tle"
    places = data / "targets" / "ne_10m_places_derived.csv"
    print("| Run | Passes | Seconds | Peak GB | Against one day |\n|---|---:|---:|---:|---:|")
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        # Both run before anything is loaded: a child's peak counts its parent's memory.
        runs = {d: run_import(elements, places, d, f"{folder}/{d}.eos") for d in (1, 10)}
        for days, (seconds[days], gigabytes) in runs.items():
            instance = eosdsl.load(f"{folder}/{days}.eos")
            passes = sum(len(task.accesses) for task in instance.tasks)
            print(
                f"| `import`, {24 * days} hours | {passes:,} | {seconds[days]:.1f} "
                f"| {gigabytes:.2f} | {seconds[days] / seconds[1]:.1f} |",
                flush=True,
            )
    with warnings.catch_warnings(action="ignore"):
        targets = read_targets(places)
    slow, passes = run_skyfield(instance.satellites[0].orbit, targets)
    print(f"| `find_events`, 24 hours | {passes:,} | {slow:.1f} | | {slow / seconds[1]:.1f} |")


if __name__ == "__main__":
    main()
