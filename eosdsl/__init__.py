"""Schedule an Earth-observation satellite whose rules are unknown."""

from eosdsl.errors import EosdslError, InputError
from eosdsl.formats.eos_reader import parse
from eosdsl.formats.instances import load, save
from eosdsl.model.builder import Model, access, cap, sep
from eosdsl.model.instance import Instance
from eosdsl.model.rules.budget import budget
from eosdsl.model.rules.forbid import forbid
from eosdsl.model.rules.require import require
from eosdsl.model.scalars import ANY
from eosdsl.model.schedule import Placement, Schedule
from eosdsl.model.window import span

__all__ = [
    "ANY",
    "EosdslError",
    "InputError",
    "Instance",
    "Model",
    "Placement",
    "Schedule",
    "access",
    "budget",
    "cap",
    "forbid",
    "load",
    "parse",
    "require",
    "save",
    "sep",
    "span",
]
