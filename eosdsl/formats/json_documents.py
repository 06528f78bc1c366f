"""JSON as every stored format uses it: exact decimals, a format name and a version."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal, InvalidOperation
from typing import Any

from eosdsl.errors import InputError, suggest
from eosdsl.formats.files import PathLike, read_text
from eosdsl.model.scalars import as_whole, plain_number

_CURLY_QUOTES = dict.fromkeys(map(ord, "“”„"), '"')


def is_json(text: str) -> bool:
    """Whether the text opens as an object, or as a list of objects."""
    return bool(re.match(r"\s*(\{|\[\s*[{\]])", text))


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path), path)


def parse_json(text: str, file: PathLike | None = None) -> Any:
    """Parse JSON, with fractions as Decimal. A repeated key is an error."""
    try:
        return _loads(text)
    except InputError as error:
        raise error.at(file) from None
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON ({error.msg.removesuffix(' at')})"
        raise InputError(cause, "Check quotes and commas.", file=file, line=error.lineno) from None
    except (ValueError, InvalidOperation, RecursionError):
        cause = "the JSON has a number too long or is nested too deeply"
        raise InputError(cause, "Check that this is the right file.", file=file) from None


def parse_strictly(text: str) -> Any:
    """As `parse_json`, but curly quotes are no quotes, and the errors are `json`'s own."""
    return json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)


def _loads(text: str) -> Any:
    try:
        return parse_strictly(text)
    except json.JSONDecodeError as error:
        # Curly quotes count as quotes only in a file that is no JSON otherwise.
        if text[error.pos : error.pos + 1] not in "“”„":
            raise
    return parse_strictly(text.translate(_CURLY_QUOTES))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    document = dict(pairs)
    if len(document) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {key!r} is given twice", "Keep one.")
            seen.add(key)
    return document


def json_text(document: object, indent: int | None = None) -> str:
    """ASCII only, so that it survives any terminal, pipe or editor."""
    return json.dumps(document, indent=indent, allow_nan=False)


def exact_number(number: Decimal) -> int | float | str:
    """A JSON number, or a string where a float would lose digits."""
    plain = plain_number(number)
    return plain if Decimal(repr(plain)) == number else str(number)


def stamp(kind: str, version: int) -> dict[str, Any]:
    """The keys that name a stored document's format and version."""
    return {"format": f"eosdsl-{kind}", "version": version}


def check_stamp(document: Any, kind: str, newest: int) -> int:
    """The version of a document of this kind. Raises InputError for any other document."""
    if not isinstance(document, dict) or document.get("format") != f"eosdsl-{kind}":
        remedy = f'Its "format" should be "eosdsl-{kind}".'
        raise InputError(f"this is not an eosdsl {kind}", remedy)
    try:
        version = as_whole(document.get("version"), "the format version")
    except InputError as error:
        raise InputError(error.cause, f'Give "version": {newest}.') from None
    if version > newest:
        cause = f"this {kind} has format version {version}, and this eosdsl reads up to {newest}"
        raise InputError(cause, "Upgrade eosdsl.")
    return version


def check_keys(document: Mapping[str, Any], allowed: tuple[str, ...]) -> None:
    """Refuse any key that is not allowed, and suggest the closest."""
    for key in document:
        if key not in allowed:
            raise InputError(f"the key {key!r} is unknown", suggest(str(key), allowed))


def as_list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what} is not a list", "Put it in square brackets.")
    return value


@contextmanager
def reading(what: str, file: PathLike | None = None) -> Iterator[None]:
    """Report a missing key or a value of the wrong type in `what` as bad input."""
    remedy = "See docs/formats.md."
    try:
        yield
    except InputError as error:
        raise error.at(file) from None
    except KeyError as error:
        raise InputError(f"{what} lacks the key {error}", remedy, file=file) from None
    except (TypeError, AttributeError, ValueError, IndexError, ArithmeticError) as error:
        cause = f"{what} has a value of the wrong kind ({error})"
        raise InputError(cause, remedy, file=file) from None
