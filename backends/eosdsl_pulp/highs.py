"""HiGHS through PuLP."""

from importlib.metadata import version
from typing import Any

import numpy as np
import pulp

from eosdsl.errors import SolverError
from eosdsl.solving.backends import Job, Outcome
from eosdsl.solving.linear import LinearModel
from eosdsl_pulp.translation import to_problem


class Highs:
    """Solves the linear model with HiGHS, in this process."""

    def version(self) -> str:
        return f"HiGHS {_quiet_highs().version()}, PuLP {version('pulp')}"

    def solve(self, model: LinearModel, job: Job) -> Outcome:
        problem = to_problem(model, job.clock)
        # PuLP's steps are taken one by one, since its `solve` passes no warm start.
        solver = pulp.HiGHS(msg=False)
        highs = problem.solverModel = _quiet_highs()
        for name, value in options(job).items():
            highs.setOptionValue(name, value)
        solver.buildSolverModel(problem)
        if model.start is not None:
            columns = np.arange(len(model.start), dtype=np.int32)
            highs.setSolution(len(columns), columns, model.start.astype(np.float64))
        highs.HandleUserInterrupt = True
        job.stop = highs.cancelSolve
        job.clock.check()
        highs.setOptionValue("time_limit", max(job.clock.left, 0.0))
        try:
            solver.callSolver(problem)
        finally:
            # Its pool of threads would otherwise refuse a later call with another number.
            highs.resetGlobalScheduler(True)
        return _outcome(highs)


def _quiet_highs() -> Any:
    # PuLP hides why an import failed, so import it here for the real error.
    import highspy

    class Quiet(highspy.Highs):
        """HiGHS with its output off from the start."""

        def enableCallbacks(self) -> None:
            # The constructor calls this, and in 1.16.0 it prints a banner.
            self.setOptionValue("output_flag", False)
            highspy.Highs.enableCallbacks(self)

    return Quiet()  # type: ignore[no-untyped-call]


def options(job: Job) -> dict[str, object]:
    """HiGHS's settings for the job's threads and seed, and a gap of 0."""
    return {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "random_seed": job.seed, "threads": job.threads}


def _outcome(highs: Any) -> Outcome:
    """PuLP calls any incumbent optimal, so HiGHS itself is asked."""
    status, info = highs.getModelStatus().name, highs.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Outcome(proven=True)
    if status not in ("kOptimal", "kTimeLimit", "kInterrupt", "kHighsInterrupt"):
        raise SolverError(f"HiGHS stopped with the status {status}")
    found = info.valid and info.primal_solution_status == 2
    values = np.array(highs.getSolution().col_value) if found else None
    searched = info.valid and info.mip_node_count >= 0 and np.isfinite(info.mip_dual_bound)
    return Outcome(values, -info.mip_dual_bound if searched else None, status == "kOptimal")
