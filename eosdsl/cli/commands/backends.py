"""eosdsl backends"""

import typer

from eosdsl.cli import options
from eosdsl.cli.output import print_json
from eosdsl.formats.json_documents import stamp
from eosdsl.solving.backends import backend_names, describe_backend
from eosdsl.solving.options import DEFAULT_BACKEND
from eosdsl.views.terminal import print_table

_KEYS = ("name", "version", "available", "reason")


def register(app: typer.Typer) -> None:
    app.command(epilog=options.examples("eosdsl backends", "eosdsl backends --json"))(backends)


def backends(as_json: options.AsJson = False) -> None:
    """List the back ends, their versions, and why any is unavailable."""
    found = list(map(describe_backend, backend_names()))
    if as_json:
        described = [{key: getattr(backend, key) for key in _KEYS} for backend in found]
        print_json({**stamp("backends", 1), "default": DEFAULT_BACKEND, "backends": described})
        return
    rows = [
        (
            f"{backend.name} (default)" if backend.name == DEFAULT_BACKEND else backend.name,
            backend.version or "",
            "yes" if backend.available else f"no: {backend.reason}",
        )
        for backend in found
    ]
    print_table(("back end", "version", "available"), rows)
