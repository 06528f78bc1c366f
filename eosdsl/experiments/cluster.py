"""Do jobs on a Dask cluster. Jobs and rows travel in messages, so no disk is shared."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing

from eosdsl.errors import EosdslError, EosdslWarning, InputError, MissingExtraError
from eosdsl.experiments.local import Supervisor
from eosdsl.experiments.rows import Row, RunOutcome
from eosdsl.experiments.runs import RunJob

_CONNECT_SECONDS = 10  # enough for a slow network; a wrong address should fail soon


class ClusterPool:
    """Does runs on Dask workers. The job of a lost worker goes to another, and has one result."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise MissingExtraError.for_extra("cluster", "--scheduler") from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            cause = f"there is no Dask scheduler at {address} ({error})"
            remedy = "Start one with 'dask scheduler', and give its address as tcp://HOST:PORT."
            raise InputError(cause, remedy) from None
        # The client logs tracebacks for a lost scheduler, which we report in one sentence.
        self._log = logging.getLogger("distributed.client")
        self._log_level = self._log.level
        self._log.setLevel(logging.CRITICAL)
        if not self._client.nthreads():
            message = f"the cluster has no workers yet; waiting for 'dask worker {address}'"
            warnings.warn(message, EosdslWarning, stacklevel=1)

    def outcomes(self, jobs: Sequence[RunJob]) -> Iterator[RunOutcome]:
        """One for each job, in the order in which they end."""
        from distributed import as_completed

        runs = {self._client.submit(_do, job, pure=False): job.run for job in jobs}
        for future in as_completed(runs, loop=self._client.loop):
            try:
                outcome = future.result()
            except CancelledError:
                raise EosdslError(
                    f"the Dask scheduler at {self._address} was lost. The rows so far are stored: "
                    "start it again and repeat the command."
                ) from None
            except Exception as error:  # the job outlived several workers, or one lacks eosdsl
                cause = f"on the cluster: {type(error).__name__}: {error}"
                outcome = RunOutcome(Row(run=runs[future], failure="crashed", cause=cause))
            yield outcome

    def close(self) -> None:
        self._client.close()
        self._log.setLevel(self._log_level)


def _do(job: RunJob) -> RunOutcome:
    """Runs on a worker, and leaves nothing there."""
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot stop a running task: it marks it as cancelled when the client has gone.
    with closing(Supervisor(job.run.backend)) as supervisor:
        return supervisor.do(job, lambda: task.state == "cancelled")
