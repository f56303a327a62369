"""Compile a method, or load it from the cache, by running it on a toy before the clock starts."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

from mirp.methods import Run
from mirp.problem import Instance, Port, Ship, Silo

# numba makes millions of small objects. Collecting them less often saves a tenth of its time.
YOUNG_OBJECTS = 100_000


class _Announcer(event.Listener):
    def __init__(self, run: Run) -> None:
        self.run, self.announced = run, False

    def on_start(self, _: object) -> None:
        if not self.announced:
            self.announced = True
            self.run.report("compiling")

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def compiling(run: Run) -> Iterator[None]:
    """Tell the user if anything has to be compiled."""
    usual = gc.get_threshold()
    gc.set_threshold(YOUNG_OBJECTS)
    try:
        with event.install_listener("numba:compile", _Announcer(run)):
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
