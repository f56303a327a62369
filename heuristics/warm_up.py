"""Compile a method, or load it from the cache, by running it on a toy before the clock starts."""

from __future__ import annotations

from collections.abc import Callable

from mirp.instance import Instance, Port, Ship, Silo
from mirp.method import Outcome, Run

_warm: set[tuple[object, bool]] = set()


def warm_up(solve: Callable[[Instance, Run], Outcome], instance: Instance, run: Run) -> None:
    if (solve, instance.is_delivery) in _warm:
        return
    from .jit import announcing_compilation

    with announcing_compilation(run):
        solve(_toy(instance.is_delivery), Run(type(run.parameters)(), iterations=2, interrupt=run.interrupt))
    _warm.add((solve, instance.is_delivery))


def _toy(delivery: bool) -> Instance:
    silo = Silo(product="A", initial=5, capacity=10, consumption=1, stockout_cost=100)
    needs = {"demand": {"A": 5}} if delivery else {"silos": [silo]}
    return Instance(
        horizon=None if delivery else 12,
        products=["A"],
        ports=[Port(name="L", x=0, y=0, supplies=["A"])]
        + [Port(name=f"D{n}", x=n, y=1, **needs) for n in (1, 2)],
        ships=[Ship(name="V", start_port="L", compartments=[20], cost_per_distance=1)],
    )
