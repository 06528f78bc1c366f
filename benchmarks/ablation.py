"""What each heuristic of `certified` saves: calls to a proof without it, over calls with it.

    python benchmarks/ablation.py DATA [--count N] [--seeds N] [--only NAME ...] [--jobs N]

DATA is the folder of instances that benchmarks/optsol.py describes, with its optima.csv.
"""

from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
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


SWITCHES = {
    "caps first": returning("method.cap_question"),
    "fitted law of pairs": returning("probability.separation_curves.SeparationCurves.fit"),
    "fewer caps once found": setting(PRIOR, fewer_caps=0),
    "dependent candidates": partial(
        patch, CERTIFIED + "probability.posterior.Posterior.acceptance", independent
    ),
    "solve under guessed caps": returning("proposals.bounds.Bounds.guessed_optimum"),
    "deferred safe gains": setting(PROPOSAL, nearly_sure=1.1),
    "weight by doubt": setting(PROPOSAL, exploring_weight=PROPOSAL.proving_weight - 1e-9),
    "several tolerances": setting(PROPOSAL, tolerances=(PROPOSAL.solver_tolerance, 1.0)),
    "searches that go on": setting(PROPOSAL, restarts=1),
    "polishing": setting(PROPOSAL, polish=1),
    "exchanges": setting(RISK_SEARCH, exchanges=0),
    "split rejections": returning("queries.probes._split_rejection"),
    "witnesses": setting(QUERY, likely=1.1),
    "widest rule first": setting(QUERY, coverage_power=0),
    "runs from acceptances": returning("queries.runs.Runs._accepted_runs", []),
    "runs from rejections": returning("queries.runs.Runs._stretched_runs", []),
}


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


def main():
    options = parser(__doc__)
    options.add_argument("--families", nargs="+", default=[*PAPER[::2], *STRESS, REAL[0]])
    options.add_argument("--count", type=int, default=3, help="instances of each family")
    options.add_argument("--seeds", type=int, default=1)
    options.add_argument("--only", nargs="+", choices=SWITCHES, default=list(SWITCHES))
    arguments = options.parse_args()
    runs = []
    for family in arguments.families:
        # A family with fewer instances gets more seeds.
        paths = files(arguments.data, family, arguments.count)
        runs.append(list(product(paths, range(arguments.seeds * arguments.count // len(paths)))))
    with ProcessPoolExecutor(arguments.jobs, mp_context=get_context("spawn")) as workers:

        def measure(name):
            return [sum(workers.map(partial(calls, name), own)) for own in runs]

        print_header("Without", *map(label, arguments.families))
        whole = measure(None)
        print_row(
            "mean calls with all", *(f"{w / len(r):.1f}" for w, r in zip(whole, runs, strict=True))
        )
        for name in arguments.only:
            print_row(name, *(f"{ratio:.2f}" for ratio in np.divide(measure(name), whole)))


if __name__ == "__main__":
    main()
