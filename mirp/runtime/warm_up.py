"""Compile a method, or load it from the cache, by running it on a toy before the clock starts."""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba.core import event

from ..methods import Run
from ..problem import Instance, Port, Ship, Silo

# numba makes millions of small objects. Collecting them less often saves a tenth of its time.
YOUNG_OBJECTS = 100_000


def _kernels_below(kernel: Any, found: set[Any]) -> set[Any]:
    """Those that it calls, and theirs, as far as they are not compiled yet."""
    found.add(kernel)
    for name in kernel.py_func.__code__.co_names:
        callee = kernel.py_func.__globals__.get(name)
        if hasattr(callee, "py_func") and callee not in found and not callee.signatures:
            _kernels_below(callee, found)
    return found


@cache
def _say_that_it_compiles() -> None:
    print("mirp is compiling a method, which takes up to a minute. It does so only once.", file=sys.stderr)


class _Announcer(event.Listener):
    def __init__(self, run: Run, on_first: Callable[[], None]) -> None:
        self.run, self.on_first = run, on_first
        self.known: set[Any] = set()
        self.done: set[Any] = set()

    def on_start(self, started: Any) -> None:
        if not self.known:
            self.run.report("compiling")
            if self.run.listener is None:
                _say_that_it_compiles()
            self.on_first()
        if started.data["dispatcher"].py_func.__module__.startswith("mirp."):
            _kernels_below(started.data["dispatcher"], self.known)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in self.known:
            self.done.add(ended.data["dispatcher"])
            self.run.report(f"compiled {len(self.done)} of {len(self.known)} kernels")


@contextmanager
def compiling(run: Run, on_first: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Tell the user if anything has to be compiled, and how far that is. `on_first` is called as it begins."""
    usual = gc.get_threshold()
    gc.set_threshold(YOUNG_OBJECTS)
    try:
        with event.install_listener("numba:compile", _Announcer(run, on_first)):
            yield
    finally:
        gc.set_threshold(*usual)


def toy_like(delivery: bool) -> Instance:
    horizon = None if delivery else 12
    silo = Silo(product="A", initial=5, capacity=10, consumption=1, stockout_cost=100)
    needs = {"demand": {"A": 5}} if horizon is None else {"silos": [silo]}
    return Instance(
        horizon=horizon,
        products=["A"],
        ports=[Port(name="L", x=0, y=0, supplies=["A"])] + [Port(name=f"D{n}", x=n, y=1, **needs) for n in (1, 2)],
        ships=[Ship(name="V", start_port="L", compartments=[20], cost_per_distance=1)],
    )
