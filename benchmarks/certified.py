"""Oracle calls of `certified` to a proof, and its value on a budget beside the other methods.

    python benchmarks/certified.py DATA [--part calls|budgets|figure]

DATA is the folder of instances that benchmarks/optsol.py describes, with its optima.csv.
"""

from functools import partial
from statistics import mean

import numpy as np
from families import (
    PAPER,
    REAL,
    STRESS,
    files,
    label,
    parser,
    print_header,
    print_row,
    problem,
    run_parts,
)

import eosdsl
from eosdsl.views.figures import PALETTE, new_figure, save_figure

BUDGETS = (25, 50, 100)
METHODS = {"certified": "certified", "greedy": "greedy", "lo": "L&O", "fao": "FAO"}
PANELS = {PAPER[2]: "Generated, 30 tasks", REAL[0]: "A real pass, 76 tasks"}
CALLS = np.arange(1, 3001)


def prove(path):
    instance, optimum = problem(path)
    result = eosdsl.learn(instance)
    proven = result.certified and abs(result.value - optimum) < 1e-6
    return result.queries.total, proven, result.time.total - result.time.oracle


def share_on_budget(method, budget, path):
    instance, optimum = problem(path)
    return eosdsl.learn(instance, method=method, max_queries=budget).value / optimum


def curve(method, path):
    """The share of the optimum that is in hand after each call, and the number of calls."""
    instance, optimum = problem(path)
    if method != "certified":
        # The paper's methods need a finite basis, so they get the file's narrower language.
        instance = eosdsl.load(path.with_name(path.name.replace("_angles", "")))
    result = eosdsl.learn(
        instance, method=method, max_queries=None if method == "certified" else int(CALLS[-1])
    )
    shares = np.zeros(len(CALLS))
    for point in result.progress:
        shares[point.calls <= CALLS] = point.value / optimum
    return shares, result.queries.total


def print_calls(arguments, workers):
    print_header("Family", "Instances", "Certified at the optimum", "Mean calls", "Most", "Seconds")
    for family in arguments.families:
        calls, proven, seconds = zip(
            *workers.map(prove, files(arguments.data, family)), strict=True
        )
        cells = len(calls), sum(proven), f"{mean(calls):.1f}", max(calls), f"{mean(seconds):.1f}"
        print_row(label(family), *cells)


def print_budgets(arguments, workers):
    print_header("Family", *(f"{budget} calls" for budget in BUDGETS))
    for family in arguments.families:
        paths, cells = files(arguments.data, family, 3), []
        for budget in BUDGETS:
            ours, greedy = (
                mean(workers.map(partial(share_on_budget, method, budget), paths))
                for method in ("certified", "greedy")
            )
            cells.append(f"{ours:.1%} ({greedy:.1%})")
        print_row(label(family), *cells)


def draw(arguments, workers):
    figure = new_figure(figsize=(9, 3.2))
    for axes, (family, title) in zip(
        figure.subplots(1, 2, sharey=True), PANELS.items(), strict=True
    ):
        paths = files(arguments.data, family, 3)
        styles = zip(METHODS.items(), PALETTE, ("-", "-.", "--", ":"), strict=False)
        for (method, name), colour, line in styles:
            shares, calls = zip(*workers.map(partial(curve, method), paths), strict=True)
            shown = 100 * np.mean(shares, axis=0)[: max(calls)]
            axes.step(
                CALLS[: len(shown)], shown, line, where="post", color=colour, label=name, lw=2
            )
            axes.plot(len(shown), shown[-1], "o", color=colour)
        axes.set(xscale="log", title=title, xlabel="oracle calls", ylim=(0, 104))
        axes.xaxis.set_major_formatter("{x:,.0f}")
    figure.axes[0].set_ylabel("best accepted, % of the optimum")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right center")
    save_figure(figure, arguments.figure)


def main():
    options = parser(__doc__)
    options.add_argument("--families", nargs="+", default=[*PAPER, *STRESS, *REAL])
    options.add_argument("--figure", default="calls.png")
    run_parts(options, {"calls": print_calls, "budgets": print_budgets, "figure": draw})


if __name__ == "__main__":
    main()
