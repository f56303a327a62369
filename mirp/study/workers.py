"""Perform tasks in local processes or on a Dask cluster. Both yield each record as its run ends."""

from __future__ import annotations

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from importlib import metadata
from typing import Any

from ..problem.errors import InputError, InputWarning
from .tasks import Record, Task, failure, perform, versions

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
        suspects: list[Task] = []
        yield from _run_in_turn(client, address, tasks, suspects.append)
        # Dask blames every task on a worker that dies, so each of those gets a run with the cluster to itself.
        for task in suspects:
            culprits: list[Task] = []
            yield from _run_in_turn(client, address, [task], culprits.append)
            yield from (failure(culprit, "the run killed its workers") for culprit in culprits)


def _run_in_turn(client: Any, address: str, tasks: Sequence[Task], killed: Callable[[Task], None]) -> Iterator[Record]:
    """No more are sent out than the workers can run at once, so that few share the blame for a crash."""
    import distributed

    waiting, running, met = list(reversed(tasks)), dict[Any, Task](), set[str]()
    finishing = distributed.as_completed(loop=client.loop)
    while waiting or running:
        threads = client.nthreads()
        _compare_versions(client, [worker for worker in threads if worker not in met])
        met.update(threads)
        while waiting and len(running) < max(1, sum(threads.values())):
            finishing.add(future := client.submit(perform, waiting[-1], pure=False))
            running[future] = waiting.pop()
        task = running.pop(future := next(finishing))
        try:
            record = future.result()
        except distributed.KilledWorker:
            killed(task)
        except (Exception, distributed.CancelledError) as error:
            advice = "check that every worker has mirp, and run the same command to resume"
            raise InputError(f"the cluster at {address} failed ({error!r}); {advice}") from None
        else:
            yield record


def _compare_versions(client: Any, workers: list[str]) -> None:
    # A worker that cannot answer shows itself when it is given a run.
    found = client.run(metadata.version, "mirp", workers=workers, on_error="ignore") if workers else {}
    for worker, version in found.items():
        if version != versions()["mirp"]:
            message = f"the worker at {worker} has mirp {version}, and this is {versions()['mirp']}"
            warnings.warn(f"{message}; its runs may differ.", InputWarning, stacklevel=2)
