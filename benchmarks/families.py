"""The reference instances, by family, for the benchmarks of `certified`."""

import argparse
import csv
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import eosdsl
from eosdsl import ANY, cap, sep, span

PAPER = [f"paper/n{size}_" for size in (10, 20, 30, 40, 50)]
STRESS = [f"stress/{name}_" for name in ("no_cap", "one_at_a_time", "short_windows", "two_caps")]
REAL = [f"real/pleiades_{name}.eos" for name in ("pass_angles", "day_angles", "pass")]
# Less than the paper's methods are told.
LANGUAGE = (sep(ANY, ANY, span(1, 10)), cap(ANY, ANY))


def parser(description):
    arguments = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )
    arguments.add_argument("data", type=Path, help="holds paper/, stress/, real/ and optima.csv")
    arguments.add_argument("--jobs", type=int, default=1)
    return arguments


def label(family):
    return family.partition("/")[2].removesuffix("_").removesuffix(".eos")


def files(data, family, count=None):
    return sorted(data.glob(f"{family}*"))[:count]


def problem(path):
    """The instance as `certified` is given it, and its proven optimum."""
    instance, name = eosdsl.load(path), f"{path.parent.name}/{path.name}".replace("_angles", "")
    with open(path.parent.parent / "optima.csv", encoding="utf-8") as stream:
        optimum = next(float(row["value"]) for row in csv.DictReader(stream) if row["file"] == name)
    return instance if path.parent.name == "real" else replace(instance, language=LANGUAGE), optimum


def run_parts(options, parts):
    """Parse the command line, and call each chosen part with the arguments and a pool."""
    options.add_argument("--part", nargs="+", choices=parts, default=list(parts))
    arguments = options.parse_args()
    with ProcessPoolExecutor(arguments.jobs, mp_context=get_context("spawn")) as workers:
        for part in arguments.part:
            parts[part](arguments, workers)


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print("|---" + "|---:" * (len(cells) - 1) + "|")
