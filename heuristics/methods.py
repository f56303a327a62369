"""The heuristics as registered methods. Kernels are imported only when a method runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mirp.analysis.facts import require_horizon
from mirp.methods import Method, Outcome, Parameters, Run
from mirp.problem import Instance, Plan

from . import parameters
from .sequences.recipes import Recipe
from .warm_up import warm_up

Solver = Callable[[Instance, Run], Outcome]


def _sequence_search(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    if instance.is_delivery:
        from .delivery.sequencing import search_sequences

        return search_sequences(recipe, instance, run)
    from .dispatch.simulation import simulate

    return simulate(recipe, instance, run)


def _assignment_ga(instance: Instance, run: Run) -> Outcome:
    from .assignments.assignment_ga import evolve_assignments

    return evolve_assignments(instance, run)


def _hyper_ga(instance: Instance, run: Run) -> Outcome:
    from .assignments.hyper_ga import evolve_rules

    return evolve_rules(instance, run)


def _visit_orders(main: str, instance: Instance, run: Run) -> Outcome:
    from .assignments.cega import search_visit_orders

    return search_visit_orders(main, instance, run)


def _lns(instance: Instance, run: Run) -> Outcome:
    from .whole_plan import search_whole_plan

    return search_whole_plan(instance, run)


def _method(summary: str, solve: Solver, given: type[Parameters], inventory_only: str | None = None) -> Method:
    def prepare(instance: Instance, run: Run) -> None:
        if inventory_only:
            require_horizon(instance, inventory_only)
        warm_up(solve, instance, run, thorough=solve is _lns)

    def solve_if_ships_can_sail(instance: Instance, run: Run) -> Outcome:
        trading = instance.ships and not all(port.is_loading for port in instance.ports)
        return solve(instance, run) if trading else Outcome(Plan(instance=instance.name))

    return Method(summary, solve_if_ships_can_sail, given, prepare, default_time_limit=60 if inventory_only else None)


def _recipe(summary: str, given: type[Parameters], main: str | None = None, **stages: bool) -> Method:
    return _method(summary, partial(_sequence_search, Recipe(main, **stages)), given)


_HYBRID = {"neh": True, "early_three_opt": True, "final_three_opt": True}

MHPSO = _recipe("Paper 1: M-NEH, 3-Opt, particle swarm, 3-Opt", parameters.Swarm, "pso", **_HYBRID)
HGA = _recipe("Paper 1: M-NEH, 3-Opt, genetic algorithm, 3-Opt", parameters.Genetic, "ga", **_HYBRID)
HTS = _recipe("Paper 1: M-NEH, 3-Opt, tabu search, 3-Opt", parameters.Tabu, "ts", **_HYBRID)
PSO = _recipe("Papers 1 and 2: particle swarm on random keys", parameters.Swarm, "pso")
GA = _recipe("Papers 1 and 2: genetic algorithm", parameters.Genetic, "ga")
TS = _recipe("Papers 1 and 2: tabu search", parameters.Tabu, "ts")
NEH = _recipe("Paper 2: NEH insertion", parameters.Sequence, neh=True)
THREE_OPT = _recipe("Paper 2: 3-Opt", parameters.ThreeOpt, final_three_opt=True)
NEH_PSO = _recipe("Paper 2: M-NEH, then particle swarm with the quantum step", parameters.QuantumSwarm, "pso", neh=True)
HPSO = _recipe("Paper 2: neh-pso, then 3-Opt", parameters.QuantumSwarm, "pso", neh=True, final_three_opt=True)
ASSIGNMENT_GA = _method(
    "Paper 3: genetic algorithm on ports and quantities", _assignment_ga, parameters.AssignmentGa, "assignment-ga"
)
HYPER_GA = _method("Paper 4: genetic algorithm on rules", _hyper_ga, parameters.HyperGa, "hyper-ga")
CEGA = _method("Paper 5: cross entropy and mutation", partial(_visit_orders, "cega"), parameters.Cega, "cega")
CEGA_TS = _method(
    "Paper 5: tabu search on cega's encoding", partial(_visit_orders, "ts"), parameters.CegaTabu, "cega-ts"
)
LNS = replace(
    _method("Searches the whole plan; near optimal, and scales to hundreds of ports", _lns, Parameters),
    takes_initial=True,
    default_time_limit=10,
)
