"""The kinds of rule. Each lives in one module, and the rest of eosdsl reads its traits and forms.

In reading order:
    base        Rule and Template: what a kind must provide
    forms       what a rule compiles to: gaps, capacities, required tasks, groups, or linear rows
    syntax      the registry that lets files hold a kind
    compiling   checks on what a kind from another package compiles to
    arguments   checks and spellings that kinds share
    require, together, lag, capacity, slew, forbid, quota, separation   kinds, the shortest first
    sep_template, sep_syntax   the template of separations, and all their spellings
    resources/  the kinds that limit what tasks use

It imports the rest of `model`, but not `instance` or what builds on that.
"""

from eosdsl.model.rules.arguments import on_text
from eosdsl.model.rules.base import Clause, Layout, Rule, Template
from eosdsl.model.rules.capacity import Cap, CapTemplate
from eosdsl.model.rules.forbid import Forbid, ForbidTemplate, Refusal, RefusalTemplate
from eosdsl.model.rules.forms import (
    AngleGap,
    Capacity,
    Form,
    Gap,
    Group,
    LinearRow,
    QualifiedGap,
    Required,
    SlewGap,
)
from eosdsl.model.rules.lag import Lag
from eosdsl.model.rules.quota import Quota, QuotaTemplate
from eosdsl.model.rules.require import Require
from eosdsl.model.rules.resources.budget import Budget
from eosdsl.model.rules.resources.store import Store
from eosdsl.model.rules.sep_syntax import sep
from eosdsl.model.rules.sep_template import SepTemplate
from eosdsl.model.rules.separation import AngleSep, NoOverlap, QualifiedSep, Sep
from eosdsl.model.rules.slew import Slew
from eosdsl.model.rules.syntax import Syntax, register
from eosdsl.model.rules.together import Together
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
    "ForbidTemplate",
    "Form",
    "Gap",
    "Group",
    "Lag",
    "Layout",
    "LinearRow",
    "NoOverlap",
    "QualifiedGap",
    "QualifiedSep",
    "Quota",
    "QuotaTemplate",
    "Refusal",
    "RefusalTemplate",
    "Require",
    "Required",
    "Rule",
    "Sep",
    "SepTemplate",
    "Slew",
    "SlewGap",
    "Store",
    "Syntax",
    "Template",
    "Together",
    "name_text",
    "on_text",
    "register",
    "satellite_of",
    "sep",
    "slot_of",
]
