"""Perform tasks in local processes or on a Dask cluster. Both yield each record as its run ends."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from typing import Any

from ..problem.errors import InputError
from .tasks import Record, Task, failure, perform

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


def _settle_in(parent: int) -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def run_locally(tasks: Sequence[Task], jobs: int) -> Generator[Record, None, None]:
    """Each worker is a pool of its own, so a crash is known to be its task's and harms no other."""
    import loky

    def new_worker() -> Any:
        return loky.ProcessPoolExecutor(1, initializer=_settle_in, initargs=(os.getpid(),), env=_ONE_THREAD)

    waiting = list(reversed(tasks))
    running: dict[Any, tuple[Task, Any]] = {}
    idle = [new_worker() for _ in range(min(jobs, len(tasks)))]
    try:
        while waiting or running:
            while waiting and idle:
                task, worker = waiting.pop(), idle.pop()
                running[worker.submit(perform, task)] = task, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                task, worker = running.pop(future)
                if error := future.exception():
                    worker.shutdown(kill_workers=True)
                    idle.append(new_worker())
                    yield failure(task, f"the worker process failed: {str(error).strip().splitlines()[0]}")
                else:
                    idle.append(worker)
                    yield future.result()
    finally:
        for worker in idle + [worker for _, worker in running.values()]:
            worker.shutdown(kill_workers=bool(running))


def run_on_cluster(tasks: Sequence[Task], address: str) -> Generator[Record, None, None]:
    """Instances go out and plans come back over the network. Dask gives a lost worker's runs to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; `pip install distributed` here and on every worker") from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}); start one, or check the address") from None
    with client:
        futures = {client.submit(perform, task, pure=False, priority=-n): task for n, task in enumerate(tasks)}
        for future in distributed.as_completed(list(futures), loop=client.loop):
            try:
                record = future.result()
            except distributed.KilledWorker as error:
                record = failure(futures[future], f"the run killed its workers: {error}")
            except (Exception, distributed.CancelledError) as error:
                advice = "check that every worker has mirp, and run the same command to resume"
                raise InputError(f"the cluster at {address} failed ({error!r}); {advice}") from None
            del futures[future]
            yield record
