"""eosdsl verify"""

from pathlib import Path
from typing import Annotated

import typer

from eosdsl.cli import options
from eosdsl.cli.output import print_json
from eosdsl.formats.instances import load
from eosdsl.formats.json_documents import stamp
from eosdsl.learning.proofs import verification
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.views.terminal import progress, say


def register(app: typer.Typer) -> None:
    epilog = options.examples(
        "eosdsl learn examples/three_targets.eos --certificate proof.json",
        "eosdsl verify proof.json --backend highs",
        "eosdsl verify proof.json --instance examples/three_targets.eos",
    )
    app.command(epilog=epilog)(verify)


def verify(
    file: Annotated[Path, typer.Argument(metavar="CERTIFICATE", help="From learn --certificate.")],
    instance: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="It must be about this instance and its hidden block."),
    ] = None,
    journal: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Its answers must be in this journal.")
    ] = None,
    backend: options.Backend = DEFAULT_BACKEND,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Give up if the bound is not proven by then."),
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Check a certificate, and prove its bound again."""
    problem = None if instance is None else load(instance)
    with progress(f"checking {file}"):
        proof = verification.verify(file, backend, time_limit, instance=problem, journal=journal)
    language = [str(template) for template in proof.instance.assumed_language]
    on_trust = journal is None and (problem is None or problem.hidden is None)
    earlier = sum(len(one.answers) for one in proof.experience)
    if as_json:
        counts = {"rules": len(proof.lessons), "answers": len(proof.answers)}
        counts |= {"experience": earlier} if earlier else {}
        claim = {"verified": True, "value": proof.value, "language": language}
        checks = {"answers_checked": not on_trust, "backend": backend}
        bound = {"proven_on": list(proof.proven_on), "confirmed": proof.confirmed}
        print_json({**stamp("verification", 1), **claim, **counts, **checks, **bound})
        return
    say(f"Verified: {proof.value} is optimal, if every hidden rule fits {' or '.join(language)}.")
    say(f"Rules that follow from the answers: {len(proof.lessons)}. Answers: {len(proof.answers)}.")
    doubt = "" if proof.confirmed else ", but not confirmed"
    say(f"The bound was proven again on {' and confirmed on '.join(proof.proven_on)}{doubt}.")
    if earlier:
        say(f"Answers from experience: {earlier}. They are taken on trust, as this spacecraft's.")
    if on_trust:
        say("The answers themselves are taken on trust; --journal checks them.")
