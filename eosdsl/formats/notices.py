"""Warnings about what a reader renamed or left out."""

import warnings
from collections.abc import Sequence

from eosdsl.errors import EosdslWarning, InputError
from eosdsl.model.scalars import name_text


def notify(message: str) -> None:
    """Issue an EosdslWarning."""
    warnings.warn(message, EosdslWarning, stacklevel=2)


def report_without_priority(names: Sequence[str], kept: int) -> None:
    """Warn of these targets, left out for a priority of 0 or less. Keeping none is an error."""
    if not kept:
        raise InputError("no target has a priority above 0", "Check the column of priorities.")
    if names:
        notify(f"left out {count_targets(names)} with no priority above 0: {some_names(names)}")


def count_targets(names: Sequence[str]) -> str:
    """Such as `3 targets`."""
    return f"{len(names):,} target{'' if len(names) == 1 else 's'}"


def some_names(names: Sequence[str]) -> str:
    """The first three, as the language spells them."""
    return ", ".join(map(name_text, names[:3])) + (", ..." if len(names) > 3 else "")
