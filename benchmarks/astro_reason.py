"""AstroReason-Bench's agile cases, beside a direct SCIP model and before the benchmark's verifier.

    python benchmarks/astro_reason.py DATA --judge PYTHON [--charge SHARE...]

DATA holds the folders case_0001 and so on, and verifier, from benchmarks/aeossp_standard in
https://github.com/Mtrya/astro-reason (commit ffd1e89). PYTHON has brahe, pyyaml and numpy.
With --charge, each battery starts with that share of its charge, so that more of them run dry.

The direct model has a binary for each placement and covers the clashes by cliques. It ignores
the batteries. Each step runs in a fresh process, one at a time.
"""

import argparse
import json
import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import numpy as np
import yaml
from families import print_header, print_row

import eosdsl


def measured(step, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as worker:
        return worker.submit(step, *arguments).result()


def imported(case, path):
    """Seconds of the whole command, and so with Python's start."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "eosdsl", "import", case, "-o", path]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began


def solved(path, solution):
    instance = eosdsl.load(path)
    began = time.perf_counter()
    result = eosdsl.solve(instance, "scip")
    seconds = time.perf_counter() - began
    eosdsl.save_solution(result, solution)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return result.status, result.value, result.bound, seconds, megabytes


def clashes(table, lane, slews):
    """For each placement of a lane, those that it excludes, as the bits of a number."""
    ranks, tasks = np.arange(len(table.on_lane(lane))), table.task[table.on_lane(lane)]
    for rank in ranks.tolist():
        clash = (slews.too_close(rank, ranks) | (tasks == tasks[rank])) & (ranks != rank)
        yield int.from_bytes(np.packbits(clash, bitorder="little").tobytes(), "little")


def cliques(neighbours):
    """Maximal ones that hold every edge, each grown greedily from an edge that none holds yet."""
    uncovered = list(neighbours)
    for node in range(len(neighbours)):
        while uncovered[node]:
            members, common = [node], neighbours[node]
            while common:
                pool = common & uncovered[node] or common
                members.append((pool & -pool).bit_length() - 1)
                common &= neighbours[members[-1]]
            bits = sum(1 << member for member in members)
            for member in members:
                uncovered[member] &= ~bits
            yield members


def solved_directly(path):
    """The optimum with no battery, the seconds in all, and those that SCIP took."""
    from pyscipopt import Model, quicksum

    instance = eosdsl.load(path)
    began, table, model = time.perf_counter(), instance.table, Model()
    model.hideOutput()
    taken = [model.addVar(vtype="B", obj=instance.tasks[task].priority) for task in table.task]
    model.setMaximize()
    for task in instance.tasks:
        model.addCons(quicksum(taken[one] for one in table.of_task(task.name)) <= 1)
    for rule in (rule for rule in instance.known if isinstance(rule, eosdsl.Slew)):
        for lane in table.lanes_named(rule.satellites):
            if not len(own := table.on_lane(lane)):
                continue
            slews = table.slews(lane, rule.agility)
            for placement in own[slews.too_early]:
                model.chgVarUb(taken[placement], 0)
            for members in cliques(list(clashes(table, lane, slews))):
                model.addCons(quicksum(taken[one] for one in own[members]) <= 1)
    built = time.perf_counter()
    model.optimize()
    ended = time.perf_counter()
    return model.getObjVal(), ended - began, ended - built


def judged(arguments, case, solution):
    command = [arguments.judge, "-m", "verifier.run", case.resolve(), solution]
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(command, cwd=arguments.data, env=environment, capture_output=True)
    if not done.stdout:
        sys.exit(f"The verifier failed: {done.stderr.decode()}")
    verdict = json.loads(done.stdout)
    return verdict["valid"], verdict["metrics"]["WCR"]


def with_charge(case, share, folder):
    (copy := folder / f"{case.name}_{share}").mkdir()
    for file in case.glob("*.yaml"):
        shutil.copyfile(file, copy / file.name)
    fleet = yaml.safe_load((copy / "satellites.yaml").read_text("utf-8"))
    for satellite in fleet["satellites"]:
        satellite["resource_model"]["initial_battery_wh"] *= share
    (copy / "satellites.yaml").write_text(yaml.safe_dump(fleet), "utf-8")
    return copy


def compare(arguments, cases, folder):
    path, solution, scores = folder / "case.eos", folder / "solution.json", []
    print_header(
        *("Case", "Verifier", "WCR", "Status", "Gap", "Value", "Direct", "Import, s", "Solve, s"),
        *("Direct, s", "of that SCIP, s", "Peak MB"),
    )
    for case in cases:
        importing = imported(case, path)
        status, value, bound, seconds, megabytes = measured(solved, path, solution)
        direct, direct_seconds, in_scip = measured(solved_directly, path)
        valid, score = judged(arguments, case, solution)
        scores.append(score)
        print_row(
            *(case.name, "accepts" if valid else "REJECTS", f"{score:.4f}", status),
            *(f"{1 - value / bound:.2%}", f"{value:g}", f"{direct:g}"),
            *(f"{one:.1f}" for one in (importing, seconds, direct_seconds, in_scip)),
            f"{megabytes:.0f}",
        )
    print(f"\nMean WCR: {mean(scores):.4f}")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--judge", required=True, type=lambda text: Path(text).absolute())
    parser.add_argument("--charge", nargs="+", type=float, default=[1.0])
    arguments = parser.parse_args()
    cases = sorted(path.parent for path in arguments.data.glob("*/tasks.yaml"))
    if not cases:
        sys.exit(f"{arguments.data} holds no case.")
    for share in arguments.charge:
        with tempfile.TemporaryDirectory() as name:
            own = cases if share == 1 else [with_charge(case, share, Path(name)) for case in cases]
            compare(arguments, own, Path(name))


if __name__ == "__main__":
    main()
