"""Run a method against an oracle."""

import reprlib

from eosdsl.errors import EosdslError, InputError
from eosdsl.formats.files import PathLike
from eosdsl.learning.driver import Driver, OnProgress
from eosdsl.learning.memory import remembering
from eosdsl.learning.options import (
    DEFAULT_AUDIT,
    DEFAULT_CUTOFF,
    DEFAULT_METHOD,
    DEFAULT_RETRIES,
    LearnOptions,
)
from eosdsl.learning.result import LearnResult
from eosdsl.model.builder import Model, as_instance
from eosdsl.model.instance import Instance
from eosdsl.oracles.calls import Oracle, OutsideOracle
from eosdsl.oracles.hidden import hidden_oracle
from eosdsl.solving.clock import Clock
from eosdsl.solving.optimiser import Optimiser
from eosdsl.solving.options import DEFAULT_BACKEND, SolverOptions


def learn(
    instance: Model | Instance,
    oracle: Oracle | None = None,
    method: str = DEFAULT_METHOD,
    backend: str = DEFAULT_BACKEND,
    max_queries: int | None = None,
    time_limit: float | None = None,
    *,
    journal: PathLike | None = None,
    prior: PathLike | None = None,
    noise: float = 0.0,
    audit: int = DEFAULT_AUDIT,
    gap: float = 0.0,
    cutoff: int = DEFAULT_CUTOFF,
    solve_time_limit: float | None = None,
    formulation: str = "auto",
    threads: int = 1,
    seed: int = 0,
    retries: int = DEFAULT_RETRIES,
    on_progress: OnProgress | None = None,
) -> LearnResult:
    """The best schedule that the oracle accepts, found by asking it.

    `oracle` takes a read-only mapping from task name to slot and returns a bool; without one,
    the hidden block answers. Answers are stored in `journal`, from which a later run resumes.
    Those in `prior`, an older journal, are only hints. `on_progress` is given a `Point` at
    each step. See `LearnOptions` for the other options.

    After Ctrl-C the result so far is returned, with `stopped` "interrupted". An oracle that
    keeps failing raises `OracleError`, whose `result` is the result so far.
    """
    instance = as_instance(instance)
    options = LearnOptions(
        method=method,
        max_queries=max_queries,
        time_limit=time_limit,
        solve_time_limit=solve_time_limit,
        cutoff=cutoff,
        audit=audit,
        gap=gap,
        noise=noise,
        seed=seed,
        retries=retries,
    )
    solver_options = SolverOptions(backend, formulation, threads, seed)
    optimiser = Optimiser(instance.without_hidden(), solver_options)
    return run_method(
        instance, oracle, options, optimiser, journal=journal, prior=prior, on_progress=on_progress
    )


def run_method(
    instance: Instance,
    oracle: Oracle | None,
    options: LearnOptions,
    optimiser: Optimiser,
    *,
    journal: PathLike | None = None,
    prior: PathLike | None = None,
    on_progress: OnProgress | None = None,
) -> LearnResult:
    """As `learn`, with the caller's own optimiser for the same instance."""
    clock = Clock(options.time_limit)
    if oracle is None:
        oracle = hidden_oracle(instance)
    if not callable(oracle):
        remedy = "Give a function that takes a schedule and returns True or False."
        raise InputError(f"the oracle is {reprlib.repr(oracle)}", remedy)
    with remembering(instance, options, oracle, journal, prior) as memory:
        driver = Driver(instance, options, optimiser, memory, on_progress, clock)
        try:
            _drive(driver, oracle)
        except KeyboardInterrupt:
            driver.stop("interrupted")
        except EosdslError as error:
            # Whatever broke, the answers were paid for: the caller can still have the best.
            driver.stop("failed")
            error.result = driver.result()
            raise
        return driver.result()


def _drive(driver: Driver, oracle: Oracle) -> None:
    try:
        while (query := driver.advance()) is not None:
            driver.consult(oracle, query)
    finally:
        if isinstance(oracle, OutsideOracle):
            oracle.close()
