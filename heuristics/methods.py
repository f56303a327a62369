"""The heuristics as registered methods. Kernels are imported only when a method runs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from mirp.facts import require_horizon
from mirp.instance import Instance
from mirp.method import Method, Outcome, Parameters, Run

from .sequences.recipes import GeneticParameters, Recipe, SwarmParameters, TabuParameters
from .warm_up import warm_up

Solver = Callable[[Instance, Run], Outcome]


class DispatchParameters(Parameters):
    fitness: Literal["net", "paper"] = "net"
    """net: a voyage's cost less the loss that it prevents. paper: as printed in paper 1."""
    max_ports: Annotated[int, Field(ge=1, le=24)] | None = None
    """Most ports in a voyage. Default: the instance's limit, or else the paper's 3."""


class DispatchSwarm(SwarmParameters, DispatchParameters):
    pass


class DispatchGenetic(GeneticParameters, DispatchParameters):
    pass


class DispatchTabu(TabuParameters, DispatchParameters):
    pass


def _sequence_search(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    from .dispatch.simulation import simulate

    return simulate(recipe, instance, run)


def _method(name: str, summary: str, solve: Solver, parameters: type[Parameters]) -> Method:
    def prepare(instance: Instance, run: Run) -> None:
        require_horizon(instance, name)
        warm_up(solve, instance, run)

    return Method(summary, solve, parameters, prepare)


def _plain(name: str, summary: str, parameters: type[Parameters]) -> Method:
    return _method(name, summary, partial(_sequence_search, Recipe(name)), parameters)


def _hybrid(name: str, main: str, parameters: type[Parameters]) -> Method:
    recipe = Recipe(main, neh=True, early_three_opt=True, final_three_opt=True)
    summary = f"Paper 1: M-NEH, 3-Opt, {main.upper()} and 3-Opt again at each dispatch"
    return _method(name, summary, partial(_sequence_search, recipe), parameters)


MHPSO = _hybrid("mhpso", "pso", DispatchSwarm)
HGA = _hybrid("hga", "ga", DispatchGenetic)
HTS = _hybrid("hts", "ts", DispatchTabu)
PSO = _plain("pso", "Papers 1 and 2: particle swarm on random keys", DispatchSwarm)
GA = _plain("ga", "Papers 1 and 2: genetic algorithm", DispatchGenetic)
TS = _plain("ts", "Papers 1 and 2: tabu search", DispatchTabu)
