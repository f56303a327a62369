"""Compile a method, or load it from the cache, by running it on a toy before the clock starts."""

from __future__ import annotations

from collections.abc import Callable

from mirp.methods import Outcome, Run
from mirp.problem import Instance, Port, Ship, Silo

_warm: set[tuple[object, bool]] = set()


def warm_up(solve: Callable[[Instance, Run], Outcome], instance: Instance, run: Run, thorough: bool) -> None:
    if (solve, instance.is_delivery) in _warm:
        return
    from .jit import announcing_compilation

    with announcing_compilation(run):
        # lns takes another road on a long plan, which must still be short enough to get its linear program.
        for horizon in (None,) if instance.is_delivery else (12, 300) if thorough else (12,):
            solve(_toy(horizon), Run(type(run.parameters)(), iterations=100 if thorough else 2))
    _warm.add((solve, instance.is_delivery))


def _toy(horizon: float | None) -> Instance:
    silo = Silo(product="A", initial=5, capacity=10, consumption=1, stockout_cost=100)
    needs = {"demand": {"A": 5}} if horizon is None else {"silos": [silo]}
    return Instance(
        horizon=horizon,
        products=["A"],
        ports=[Port(name="L", x=0, y=0, supplies=["A"])] + [Port(name=f"D{n}", x=n, y=1, **needs) for n in (1, 2)],
        ships=[Ship(name="V", start_port="L", compartments=[20], cost_per_distance=1)],
    )
