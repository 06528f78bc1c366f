"""Schedule an Earth-observation satellite whose rules are unknown. See docs/api.md."""

from eosdsl.errors import (
    CertificateError,
    EosdslError,
    EosdslWarning,
    InputError,
    JournalError,
    OracleError,
    SolverError,
)
from eosdsl.experiments.generator import generate
from eosdsl.experiments.runner import bench
from eosdsl.formats.eos_reader import parse
from eosdsl.formats.instances import load, save
from eosdsl.learning.explain import explain
from eosdsl.learning.proofs.certificate import save_certificate
from eosdsl.learning.proofs.verification import verify
from eosdsl.learning.result import LearnResult
from eosdsl.learning.result_json import load_result, save_result
from eosdsl.learning.run import learn
from eosdsl.learning.study import Study
from eosdsl.missions.importing import import_instance
from eosdsl.model.builder import Model, access, cap, sep
from eosdsl.model.instance import Instance
from eosdsl.model.rules.budget import budget
from eosdsl.model.rules.forbid import forbid
from eosdsl.model.rules.require import require
from eosdsl.model.scalars import ANY
from eosdsl.model.schedule import Placement, Schedule
from eosdsl.model.window import span
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.oracles.programs import CommandOracle, ProcessOracle
from eosdsl.solving.reference import solve
from eosdsl.solving.result import Result

__all__ = [
    "ANY",
    "CertificateError",
    "CommandOracle",
    "EosdslError",
    "EosdslWarning",
    "InputError",
    "Instance",
    "JournalError",
    "LearnResult",
    "Model",
    "OracleError",
    "Placement",
    "ProcessOracle",
    "Result",
    "Schedule",
    "SolverError",
    "Study",
    "access",
    "bench",
    "budget",
    "cap",
    "explain",
    "forbid",
    "generate",
    "hidden_oracle",
    "import_instance",
    "learn",
    "load",
    "load_result",
    "parse",
    "require",
    "save",
    "save_certificate",
    "save_result",
    "sep",
    "solve",
    "span",
    "verify",
]
