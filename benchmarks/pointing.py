"""How far the angles that `eosdsl import` writes are from the true directions.

python benchmarks/pointing.py DATA

DATA is as for import_speed.py.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

from eosdsl.missions.importing import import_instance
from eosdsl.missions.rotation import Ut1Orbit
from eosdsl.model.angles import UNITS_PER_DEGREE
from eosdsl.model.orbits.geometry import degrees_between, ground_sites

PAIRS = 1_000_000
CLOSE_SLOTS = 6


def errors(instance):
    """For random pairs of placements close in time: the model's angle less the true one."""
    table, chance = instance.table, np.random.default_rng(0)
    sites, _ = ground_sites(*np.array([task.location for task in instance.tasks]).T)
    true = Ut1Orbit.of(instance, None).track(table.slot).looks(sites[table.task])
    times = table.time[table.by_time]
    earlier = chance.integers(len(table), size=PAIRS)
    later = chance.integers(earlier, np.searchsorted(times, times[earlier] + CLOSE_SLOTS, "right"))
    these, those = table.by_time[earlier], table.by_time[later]
    modelled = table.pointings.between(these, those) / UNITS_PER_DEGREE
    return np.abs(modelled - degrees_between(true[these], true[those]))


def main():
    if len(sys.argv) != 2 or not Path(sys.argv[1]).is_dir():
        sys.exit(__doc__)
    data = Path(sys.argv[1])
    warnings.simplefilter("ignore")
    print(
        "| Off nadir | Angles | Accesses | Mean error | Largest error |\n|---:|---|---:|---:|---:|"
    )
    for off_nadir in (30, 45):
        for pitch in (False, True):
            instance = import_instance(
                data / "orbits" / "2026-05-30_resource.tle",
                satellite="PLEIADES 1A",
                targets=data / "targets" / "ne_10m_places_derived.csv",
                start="2026-05-31",
                max_off_nadir=off_nadir,
                pitch=pitch,
            )
            accesses, missed = sum(len(task.accesses) for task in instance.tasks), errors(instance)
            print(
                f"| {off_nadir}° | {'`--pitch`' if pitch else 'roll alone'} | {accesses:,} "
                f"| {missed.mean():.2f}° | {missed.max():.2f}° |"
            )


if __name__ == "__main__":
    main()
