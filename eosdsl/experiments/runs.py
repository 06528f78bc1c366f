"""One run of a benchmark: what is asked for, and the job that a process is given."""

import hashlib
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from eosdsl.formats.json_documents import json_text
from eosdsl.model.instance import Instance

# The reference solve, which a benchmark lists among the methods.
SOLVE = "solve"

# Raised when a method changes so much that its earlier rows describe another one.
# 2: accepted partial queries remove separations from the basis.
_REVISIONS = {"lo": 2, "fao": 2}

View = Literal["end to end", "replay"]


def revision_of(method: str, states_language: bool = True) -> int:
    """With no language block, revision 1 of `certified` assumed the paper's language."""
    return 2 if method == "certified" and not states_language else _REVISIONS.get(method, 1)


@dataclass(frozen=True, kw_only=True)
class Run:
    """Everything that decides a row. A stored row is reused only for an equal run.

    `repeat` counts from 0 and is also the seed. A run that `records` keeps its OptSol problems,
    and `replays` is the key of the run whose problems this one solves again. `revision` is that
    of the method.
    """

    instance: str
    instance_hash: str
    tasks: int
    method: str
    backend: str
    formulation: str
    threads: int
    repeat: int
    time_limit: float
    solve_time_limit: float | None = None
    max_queries: int | None = None
    records: bool = False
    replays: str | None = None
    revision: int = 1

    @cached_property
    def key(self) -> str:
        """A hash of the fields, which names the run's stored files."""
        fields = asdict(self)
        if self.revision == 1:  # rows stored without a revision keep their keys
            del fields["revision"]
        return hashlib.sha256(json_text(fields).encode()).hexdigest()[:20]

    @property
    def view(self) -> View:
        return "replay" if self.replays else "end to end"

    @property
    def deadline(self) -> float:
        """Seconds until the run is killed: late enough to let a slow solver stop by itself."""
        return 1.2 * self.time_limit + 8

    def __str__(self) -> str:
        details = [self.instance, f"{self.method}{' replay' if self.replays else ''}", self.backend]
        if self.formulation != "auto":
            details.append(self.formulation)
        if self.repeat:
            details.append(f"repeat {self.repeat}")
        return ", ".join(details)


class Plan(NamedTuple):
    """The grid's runs and, where none of them is a reference solve, one for each instance.

    These `references` serve the gaps and the cross-check, and are in no mean.
    """

    runs: list[Run]
    references: list[Run]


@dataclass(frozen=True)
class RunJob:
    """A run with all that it needs, so that the machine that does it reads no file of ours."""

    run: Run
    instance: Instance
    recording: str | None = None
