"""eosdsl generate"""

from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.experiments import generator
from eosdsl.formats.eos.writer import to_eos
from eosdsl.formats.instances import save
from eosdsl.views.terminal import say


def register(app: typer.Typer) -> None:
    epilog = options.examples("eosdsl generate 10", "eosdsl generate 20 --seed 3 -o n20.eos")
    app.command(epilog=epilog)(generate)


def generate(
    size: Annotated[int, typer.Argument(metavar="SIZE", help="The number of tasks.")],
    seed: options.Seed = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write .eos or .json, not print."),
    ] = None,
) -> None:
    """Make a random instance with hidden rules, as in the paper's section 5.1."""
    instance = generator.generate(size, seed)
    comment = f"eosdsl generate {size} --seed {seed}"
    if output is None:
        say(to_eos(instance, comment).rstrip())
    else:
        save(instance, output, comment=comment)
        say(f"wrote {output}: {size} tasks, horizon {instance.horizon}")
