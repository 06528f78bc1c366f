"""How OptSol is run."""

from dataclasses import dataclass

DEFAULT_BACKEND = "cpsat"
REFERENCE_TIME_LIMIT = 120.0


@dataclass(frozen=True)
class SolverOptions:
    backend: str = DEFAULT_BACKEND
    formulation: str = "auto"
    threads: int = 1
    seed: int = 0
