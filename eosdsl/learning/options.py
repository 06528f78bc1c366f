"""How a learning run is set up."""

from dataclasses import dataclass

DEFAULT_METHOD = "certified"


@dataclass(frozen=True, kw_only=True)
class LearnOptions:
    """`cutoff` is the paper's Q, and `solve_time_limit` the seconds for each OptSol.

    Without the latter the paper's methods take 20 s, and `certified` what its proof needs.
    `audit`, `gap` (a share of the bound) and `noise` apply to `certified` alone.
    """

    method: str = DEFAULT_METHOD
    max_queries: int | None = None
    time_limit: float | None = None
    solve_time_limit: float | None = None
    cutoff: int = 100
    audit: int = 3
    gap: float = 0.0
    noise: float = 0.0
    seed: int = 0
