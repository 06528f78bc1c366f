"""What many tests share: paths, the command as a real process, and brute force."""

import csv
import itertools
import subprocess
import sys
from pathlib import Path

import pytest

from eosdsl.model.schedule import Schedule, place_at

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
SHARED = ROOT.parent / "shared"
BACKENDS = ["cpsat", "scip", "pulp", "highs"]
COMMAND = [sys.executable, "-m", "eosdsl"]

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data is absent")


def run(*arguments, **options):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def known_optimum(name):
    with open(SHARED / "instances" / "optima.csv") as stream:
        return next(float(row["value"]) for row in csv.DictReader(stream) if row["file"] == name)


def every_schedule(instance):
    choices = [
        [None, *(place_at(a.satellite, slot) for a in task.accesses for slot in a.window)]
        for task in instance.tasks
    ]
    for places in itertools.product(*choices):
        pairs = zip(instance.tasks, places, strict=True)
        yield Schedule((task.name, place) for task, place in pairs if place is not None)


def brute_force(instance, rules=None):
    """The optimum under the rules (by default known and hidden), or None if there is none."""
    if rules is None:
        rules = (*instance.known, *(instance.hidden or ()))
    feasible = (s for s in every_schedule(instance) if instance.obeys(s, rules))
    return max(map(instance.value, feasible), default=None)
