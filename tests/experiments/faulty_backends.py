"""Real plug-ins that go wrong in the ways that solvers do."""

import os
import signal
import subprocess
from pathlib import Path

import numpy as np

from eosdsl.solving.backends import Outcome
from eosdsl_scip import Scip


class Crashing(Scip):
    def solve(self, model, job):
        os.write(2, b"heap corrupted\n")
        os.kill(os.getpid(), signal.SIGKILL)


class Raising(Scip):
    def solve(self, model, job):
        raise RuntimeError("the licence has expired")


class Stalling(Scip):
    def solve(self, model, job):
        lab = Path(os.environ["LAB"])
        try:
            (lab / "armed").unlink()
        except FileNotFoundError:
            return super().solve(model, job)
        child = subprocess.Popen(["sleep", "300"])
        (lab / "stalled").write_text(f"{os.getpid()} {child.pid}")
        os.kill(os.getpid(), signal.SIGSTOP)


class Lying(Scip):
    """Calls the empty schedule optimal."""

    def solve(self, model, job):
        return Outcome(np.zeros_like(super().solve(model, job).values), 0, proven=True)


class Missing(Scip):
    def version(self):
        if not Path(os.environ["LAB"], "installed").exists():
            raise ImportError("libsolver.so is absent")
        return super().version()
