"""eosdsl export"""

from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.output import check_outputs, print_json
from eosdsl.errors import InputError
from eosdsl.formats.instances import load, save
from eosdsl.formats.json_documents import stamp
from eosdsl.solving.mip.export import export_model
from eosdsl.views.terminal import say

_WRITERS = {"lp": export_model, "mps": export_model, "eos": save, "json": save}

Output = Annotated[
    Path,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="The linear model as .lp or .mps, or the instance as .eos or .json.",
    ),
]


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl export examples/three_targets.eos -o model.lp",
        "eosdsl export examples/three_targets.eos -o instance.json",
    )
    app.command(epilog=epilog)(export)


def export(file: options.InstanceFile, output: Output, as_json: options.AsJson = False) -> None:
    """Write the linear model for another solver, or convert the instance."""
    kind = output.suffix.lower().removeprefix(".")
    if kind not in _WRITERS:
        remedy = "End it in .lp, .mps, .eos or .json."
        raise InputError("the name does not say which format to write", remedy, file=output)
    check_outputs([file], others=[output])
    _WRITERS[kind](load(file), output)
    if as_json:
        print_json({**stamp("export", 1), "output": str(output), "kind": kind})
    else:
        say(f"wrote {output}")
