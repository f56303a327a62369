"""Compile kernels ahead of their use, on more than one core. numba compiles on one, so the others take processes.

Run as a program, this compiles the parts that are named into the cache.
"""

from __future__ import annotations

import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from mirp.methods import Run
from mirp.methods.registry import load_method, load_service
from mirp.planning.spread import Noise
from mirp.problem import Plan
from mirp.problem.errors import InputError
from mirp.problem.mirplib import MirplibInstance
from mirp.solving import available_cores

from .core.trade import trade_of
from .runtime.budget import Budget
from .runtime.jit import kernel_cache
from .runtime.warm_up import compiling, toy_like


def _search() -> None:
    from .lns.inventory.replica import Problem, Replica
    from .lns.starting import Start

    Replica(Problem(trade_of(toy_like(delivery=False)), Start(), np.zeros(1, np.bool_)), (0,)).load([])


def _services() -> None:
    from .lns.neighbours import neighbours_of
    from .lns.services.design import Designer
    from .lns.services.pricing import seek_services

    toy = trade_of(toy_like(delivery=False))
    designer = Designer(toy, neighbours_of(toy), (0,), Budget(1, math.inf, np.zeros(1, np.bool_)))
    designer.set_weights(np.ones(len(toy.silos)))
    designer.design_all(0, 1.0, dive=False)
    seek_services(designer.services, np.zeros(0, np.int64), 0, 0.0)


def _program() -> None:
    from .core.linear.writing import compile_program

    compile_program()


def _bound() -> None:
    load_service("voyages")()


def _simulation() -> None:
    load_service("trials")(toy_like(delivery=False), Plan(), Noise(), 0, Run())


def _mirplib() -> None:
    from .mirplib.search import compile_search

    # Full shiploads between two ports, so that every part of the search is needed.
    terms = {"y": 0, "fee": 1, "berths": 1, "capacity": 20, "initial": 10, "rates": (1,) * 9, "revenues": (0,) * 9}
    ports = [{"name": f"P{n}", "region": n, "is_loading": not n, "x": 900 * n, **terms} for n in (0, 1)]
    toy = {
        **{"name": "toy", "group": 2, "periods": 9, "ports": ports},
        "classes": [{"capacity": 10, "knots": 15, "cost_per_km": 1, "empty_discount": 0}],
        "vessels": [{"vessel_class": 0, "load": 0, "first_port": 0, "first_period": 0}],
        **{"spot_price": 1, "spot_discount": 1, "attempt_cost": 0, "exit_reward": 0},
    }
    compile_search(MirplibInstance(**toy), Run())


def _methods(delivery: bool, *names: str) -> None:
    for name in names:
        prepare = load_method(name)[1].prepare
        assert prepare is not None
        prepare(toy_like(delivery), Run())


_SEQUENCES = ("mhpso", "hga", "hts", "hpso")
# The longest first. What is in one part shares most of its kernels.
PARTS: dict[str, Callable[[], None]] = {
    "papers 3 to 5": partial(_methods, False, "assignment-ga", "hyper-ga", "cega", "cega-ts"),
    "paper 1": partial(_methods, False, *_SEQUENCES),
    "search": _search,
    "MIRPLib": _mirplib,
    "paper 2": partial(_methods, True, *_SEQUENCES),
    "delivery search": partial(_methods, True, "lns"),
    "services": _services,
    "linear program": _program,
    "simulation": _simulation,
    "bound": _bound,
}


def _start_process(parts: Iterable[str]) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-m", __spec__.name, *parts]
    return subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )


@cache
def _compiled(part: str) -> None:
    PARTS[part]()


def compile_inventory_search(run: Run) -> None:
    """If the search is not in the cache, another process compiles the rest of what `auto` needs meanwhile."""
    with ExitStack() as stack:
        helpers: list[subprocess.Popen[bytes]] = []

        def start_helper() -> None:
            if available_cores() > 1 and kernel_cache():
                # Whatever the helper fails to do is done here afterwards.
                with suppress(OSError):
                    helpers.append(stack.enter_context(_start_process(("services", "linear program", "bound"))))
                    stack.callback(helpers[0].kill)

        with compiling(run, start_helper):
            _compiled("search")
        for helper in helpers:
            helper.communicate()
    with compiling(run):
        _compiled("services")
        _compiled("linear program")


def compile_everything(jobs: int, finished: Callable[[str, int, int], None]) -> Path:
    """Into the cache, whose folder is returned. `finished` is told each part, how many are done, and of how many."""
    folder = kernel_cache()
    if folder is None:
        raise InputError("no folder for compiled kernels is writable; set NUMBA_CACHE_DIR to one that is")

    def compile_part(part: str) -> str:
        with _start_process([part]) as process:
            errors = process.communicate()[1].decode(errors="replace")
        if process.returncode:
            raise RuntimeError(f"compiling the part {part!r} failed:\n{errors}")
        return part

    pool = ThreadPoolExecutor(jobs)
    try:
        for count, job in enumerate(as_completed([pool.submit(compile_part, part) for part in PARTS]), 1):
            finished(job.result(), count, len(PARTS))
    finally:
        pool.shutdown(cancel_futures=True)
    return folder


if __name__ == "__main__":
    with compiling(Run()):
        for named in sys.argv[1:]:
            PARTS[named]()
