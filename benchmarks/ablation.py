"""What each heuristic of `certified` saves: the calls to a proof without it and with it.

    python benchmarks/ablation.py DATA [--only NAME ...] [--jobs N]

DATA is the folder of instances that benchmarks/optsol.py describes, with its optima.csv. Families
are tried in turn, until one shows a saving of 3% or more that exceeds its standard error.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from itertools import product
from multiprocessing import get_context
from unittest.mock import patch

import numpy as np
from families import PAPER, REAL, STRESS, files, label, parser, print_header, print_row, problem

import eosdsl
from eosdsl.learning.certified.params import PRIOR, PROPOSAL, QUERY, RISK_SEARCH

CERTIFIED = "eosdsl.learning.certified."


def returning(target, value=None):
    return partial(patch, CERTIFIED + target, lambda *_: value)


def setting(params, **values):
    return partial(patch.dict, vars(params), values)


def independent(posterior, candidates):
    return float(np.prod(1 - posterior.holds(candidates.unknowns, candidates.levels)))


ON_CAPS = {
    "caps first": returning("queries.examination.cap_question"),
    "fewer caps once found": setting(PRIOR, fewer_caps=0),
    "solve under guessed caps": returning("proposals.bounds.Bounds.guessed_optimum"),
    "weight by doubt": setting(PROPOSAL, exploring_weight=PROPOSAL.proving_weight - 1e-9),
    "several tolerances": setting(PROPOSAL, tolerances=(PROPOSAL.solver_tolerance, 1.0)),
    "deferred safe gains": setting(PROPOSAL, nearly_sure=1.1),
    "runs from acceptances": returning("queries.runs.Runs._accepted_runs", []),
    "runs from rejections": returning("queries.runs.Runs._stretched_runs", []),
}
ON_PAIRS = {
    "fitted law of pairs": returning("probability.separation_curves.SeparationCurves.fit"),
    "dependent candidates": partial(
        patch, CERTIFIED + "probability.posterior.Posterior.acceptance", independent
    ),
    "searches that go on": setting(PROPOSAL, restarts=1),
    "polishing": setting(PROPOSAL, polish=1),
    "exchanges": setting(RISK_SEARCH, exchanges=0),
    "split rejections": returning("queries.probes._split_rejection"),
    "witnesses": setting(QUERY, likely=1.1),
    "widest rule first": setting(QUERY, coverage_power=0),
}
SWITCHES = ON_CAPS | ON_PAIRS
CAPS_BIND, PAIRS_BIND = [*PAPER[:3], PAPER[4]], [*STRESS[::-1], REAL[0]]


def calls(name, run):
    """The calls to a proof, with this heuristic off or with none."""
    path, seed = run
    instance, optimum = problem(path)
    with ExitStack() as stack:
        if name is not None:
            stack.enter_context(SWITCHES[name]())
        result = eosdsl.learn(instance, seed=seed)
    assert result.certified and abs(result.value - optimum) < 1e-6, (name, path, seed)
    return result.queries.total


def saving(without, whole):
    """The share of the calls that is saved, and its standard error over the paired runs."""
    saved = np.subtract(without, whole) / np.mean(without)
    return saved.mean(), saved.std(ddof=1) / np.sqrt(len(saved))


def main():
    options = parser(__doc__)
    options.add_argument("--only", nargs="+", choices=SWITCHES, default=list(SWITCHES))
    arguments = options.parse_args()
    with ProcessPoolExecutor(arguments.jobs, mp_context=get_context("spawn")) as workers:

        @cache
        def measure(name, family):
            # A family of one instance gets five seeds.
            paths = files(arguments.data, family, 10)
            runs = product(paths, range(max(5 // len(paths), 1)))
            return list(workers.map(partial(calls, name), runs))

        print_header("Heuristic", "Family", "Calls without", "Calls with", "Saved")
        for name in arguments.only:
            for family in CAPS_BIND + PAIRS_BIND if name in ON_CAPS else PAIRS_BIND + CAPS_BIND:
                both = measure(name, family), measure(None, family)
                saved, error = saving(*both)
                means = (f"{np.mean(one):.1f}" for one in both)
                print_row(name, label(family), *means, f"{saved:.0%} ± {error:.0%}")
                if saved >= max(0.03, error):
                    break


if __name__ == "__main__":
    main()
