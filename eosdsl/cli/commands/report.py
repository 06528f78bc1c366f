"""eosdsl report"""

from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.output import FAILED
from eosdsl.views.terminal import say


def register(app: typer.Typer) -> None:
    app.command(epilog=options.examples("eosdsl report results"))(report)


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The --out of 'eosdsl bench'.")],
) -> None:
    """Write a benchmark's tables (CSV, Markdown, LaTeX) and HTML page into its folder."""
    from eosdsl.experiments.results import load_results
    from eosdsl.views.report import write
    from eosdsl.views.report.console import print_disagreements

    results = load_results(folder)
    for path in write.report(results):
        say(f"wrote {path}")
    print_disagreements(results)
    raise typer.Exit(FAILED if results.disagreements else 0)
