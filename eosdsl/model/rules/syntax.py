"""The one registry of the kinds of rule. The .eos grammar and the JSON formats both read it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.model.rules.base import Clause

ENTRY_POINT_GROUP = "eosdsl.rules"
# Words that begin a statement, or name a token of the grammar.
_RESERVED = {"hidden", "horizon", "known", "language", "satellite", "slot", "start", "task"}
_RESERVED |= {"name", "number", "on", "string", "time"}


@dataclass(frozen=True)
class Syntax:
    """How a kind is written. `str` of a rule must give text that reads back as an equal rule.

    `grammar` is what follows the keyword, in Lark's notation, such as `"(" name "," whole ")" on`.
    `build` gets one argument for each of its items, which docs/extending.md lists. `example` is
    shown after a syntax error.
    """

    keyword: str
    grammar: str
    build: Callable[..., Clause]
    example: str


_REGISTRY: dict[str, Syntax] = {}


def register(syntax: Syntax) -> None:
    """Let files hold a kind of rule. A module may replace its own kinds, as on a reload."""
    keyword = syntax.keyword
    if not (keyword.isascii() and keyword.isidentifier() and keyword[0].isalpha()):
        raise InputError(f"{keyword!r} is no keyword", "Use letters, digits and underscores.")
    if keyword != keyword.lower():
        raise InputError(f"{keyword!r} is no keyword", "Write it in lower case.")
    earlier = _REGISTRY.get(keyword, syntax)
    if keyword in _RESERVED or earlier.build.__module__ != syntax.build.__module__:
        raise InputError(f"the keyword {keyword} is taken", "Choose another.")
    _REGISTRY[keyword] = syntax


def registered() -> tuple[Syntax, ...]:
    """Every kind, with those that installed packages name in the entry-point group."""
    _register_plug_ins()
    return tuple(_REGISTRY.values())


@cache
def _register_plug_ins() -> None:
    for point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            register(point.load())
        except Exception as error:  # a plug-in can fail in any way, and must not hide the others
            message = f"the kind of rule {point.name} is not available: {error!r}"
            warnings.warn(message, EosdslWarning, stacklevel=1)
