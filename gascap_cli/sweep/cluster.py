"""Runs jobs on a Dask cluster. The workers read no file and write none."""

import threading
from collections.abc import Callable, Generator, Sequence
from typing import Any

from gascap_cli.errors import Fault, InputError
from gascap_cli.sweep.jobs import Failure, Job, Outcome, failure_of, solve_job

CONNECT_SECONDS = 10

# A Dask worker runs tasks in threads, but a solve is threaded itself, and matplotlib is not thread-safe.
# So a worker process does one job at a time, with all its threads.
_ONE_AT_A_TIME = threading.Lock()


def run_on_cluster(
    jobs: Sequence[Job], address: str, note: Callable[[str], None]
) -> Generator[tuple[int, Outcome], None, None]:
    """Yields each job's index and outcome as it ends. Dask gives a lost worker's jobs to the others."""
    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            note("The cluster has no workers yet. The jobs wait for one.")
        indexes = {client.submit(_solve_on_worker, job, pure=False): index for index, job in enumerate(jobs)}
        for future in as_completed(indexes, loop=client.loop):
            outcome = _outcome(future)
            future.release()
            yield indexes[future], outcome


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        remedy = 'Install gascap with its cluster extra: pip install ".[cluster]" in its folder.'
        raise InputError(Fault("Dask is not installed.", remedy, key="--scheduler")) from error
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        remedy = "Give the address that 'dask scheduler' printed, as tcp://HOST:PORT."
        cause = f"Cannot reach a scheduler at '{address}' ({error})."
        raise InputError(Fault(cause, remedy, key="--scheduler")) from error


def _outcome(future: Any) -> Outcome:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure("Every worker that was given this job died. They may have too little memory.")
    except Exception as error:
        return failure_of(error)


def _solve_on_worker(job: Job) -> Outcome:
    from distributed import get_worker

    from gascap_cli.jit import set_threads

    with _ONE_AT_A_TIME:
        set_threads(get_worker().state.nthreads)
        return solve_job(job)
