"""The kinds of rule. Each lives in one module, and the rest of eosdsl reads its traits and forms.

In reading order:
    base        Rule and Template: what a kind must provide
    forms       what a rule compiles to: gaps, capacities, required tasks, or linear rows
    syntax      the registry that lets files hold a kind
    compiling   checks on what a kind from another package compiles to
    arguments   checks and spellings that kinds share
    capacity, require, forbid, budget, separation   the built-in kinds, the shortest first

It imports the rest of `model`, but not `instance` or what builds on that.
"""

from eosdsl.model.rules.arguments import on_text
from eosdsl.model.rules.base import Clause, Layout, Rule, Template
from eosdsl.model.rules.budget import Budget
from eosdsl.model.rules.capacity import Cap, CapTemplate
from eosdsl.model.rules.forbid import Forbid
from eosdsl.model.rules.forms import AngleGap, Capacity, Form, Gap, LinearRow, Required
from eosdsl.model.rules.require import Require
from eosdsl.model.rules.separation import AngleSep, Sep, SepTemplate
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.scalars import name_text
from eosdsl.model.schedule import satellite_of, slot_of

__all__ = [
    "AngleGap",
    "AngleSep",
    "Budget",
    "Cap",
    "CapTemplate",
    "Capacity",
    "Clause",
    "Forbid",
    "Form",
    "Gap",
    "Layout",
    "LinearRow",
    "Require",
    "Required",
    "Rule",
    "Sep",
    "SepTemplate",
    "Syntax",
    "Template",
    "name_text",
    "on_text",
    "register",
    "satellite_of",
    "slot_of",
]
