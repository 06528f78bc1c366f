"""The kinds of rule. Each module holds one kind's meaning, text and linear rows."""

from eosdsl.model.rules.base import Clause, Layout, Row, Rule
from eosdsl.model.rules.budget import Budget
from eosdsl.model.rules.capacity import Cap
from eosdsl.model.rules.forbid import Forbid
from eosdsl.model.rules.require import Require
from eosdsl.model.rules.separation import AngleSep, Sep

__all__ = [
    "AngleSep",
    "Budget",
    "Cap",
    "Clause",
    "Forbid",
    "Layout",
    "Require",
    "Row",
    "Rule",
    "Sep",
]
