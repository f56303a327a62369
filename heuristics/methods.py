"""The heuristics as registered methods. Kernels are imported only when a method runs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from mirp.methods import Method, Outcome, Parameters, Run
from mirp.methods.contract import Honours
from mirp.methods.scaling import in_usual_units
from mirp.mirplib.problem import MirplibInstance
from mirp.problem import Instance, Plan
from mirp.problem.kinds import AnyInstance
from mirp.problem.rules import rules_up_to

from .papers import parameters
from .papers.sequences.recipes import Recipe

Solver = Callable[[Instance, Run], Outcome]

EVALUATOR: Honours = {"inventory": rules_up_to(27), "delivery": rules_up_to(27)}
# The papers' methods choose each call by their own rules, which know no laycans, commitments or lift.
PAPERS: Honours = {"inventory": rules_up_to(27) - {"orders", "commitments", "small calls", "densities", "lift"}}
SEQUENCE_METHODS: Honours = {**PAPERS, "delivery": rules_up_to(27) - {"full loads"}}


def _sequence_search(recipe: Recipe, instance: Instance, run: Run) -> Outcome:
    if instance.is_delivery:
        from .papers.strategies.sequencing import search_sequences

        return search_sequences(recipe, instance, run)
    from .papers.dispatch.simulation import simulate

    return simulate(recipe, instance, run)


def _hybrid_search(main: str, instance: Instance, run: Run) -> Outcome:
    stages: parameters.Stages = run.parameters
    recipe = Recipe(main if stages.search else None, stages.neh, stages.first_3opt, stages.last_3opt)
    return _sequence_search(recipe, instance, run)


def _assignment_ga(instance: Instance, run: Run) -> Outcome:
    from .papers.assignments.assignment_ga import evolve_assignments

    return evolve_assignments(instance, run)


def _hyper_ga(instance: Instance, run: Run) -> Outcome:
    from .papers.rules.hyper_ga import evolve_rules

    return evolve_rules(instance, run)


def _visit_orders(main: str, instance: Instance, run: Run) -> Outcome:
    from .papers.visits.cega import search_visit_orders

    return search_visit_orders(main, instance, run)


def _lns(instance: Instance, run: Run) -> Outcome:
    from .lns.search import search_whole_plan

    return search_whole_plan(instance, run)


def _can_trade(instance: Instance) -> bool:
    return bool(instance.ships) and not all(port.is_loading for port in instance.ports)


def _method(summary: str, solve: Solver, given: type[Parameters], honours: Honours = PAPERS) -> Method:
    warm: set[bool] = set()

    def prepare(instance: Instance, run: Run) -> None:
        from mirp.runtime.warm_up import compiling, toy_like

        if solve is _lns and not instance.is_delivery and _can_trade(instance):
            from .compiling import compile_inventory_search

            compile_inventory_search(run)
        elif instance.is_delivery not in warm and _can_trade(instance):
            with compiling(run):
                solve(toy_like(instance.is_delivery), Run(given(), iterations=2))
            warm.add(instance.is_delivery)

    def solve_if_ships_can_sail(instance: Instance, run: Run) -> Outcome:
        return solve(instance, run) if _can_trade(instance) else Outcome(Plan(instance=instance.name))

    limit = None if "delivery" in honours else 60
    return in_usual_units(
        Method(summary, solve_if_ships_can_sail, given, prepare, default_time_limit=limit, honours=honours)
    )


def _recipe(summary: str, given: type[Parameters], main: str | None = None, **stages: bool) -> Method:
    return _method(summary, partial(_sequence_search, Recipe(main, **stages)), given, SEQUENCE_METHODS)


def _hybrid(search: str, given: type[Parameters], main: str) -> Method:
    return _method(
        f"Adhi et al.: M-NEH, 3-Opt, {search}, 3-Opt", partial(_hybrid_search, main), given, SEQUENCE_METHODS
    )


MHPSO = _hybrid("particle swarm", parameters.HybridSwarm, "pso")
HGA = _hybrid("genetic algorithm", parameters.HybridGenetic, "ga")
HTS = _hybrid("tabu search", parameters.HybridTabu, "ts")
PSO = _recipe("Adhi et al.: particle swarm on random keys", parameters.Swarm, "pso")
GA = _recipe("Adhi et al.: genetic algorithm", parameters.Genetic, "ga")
TS = _recipe("Adhi et al.: tabu search", parameters.Tabu, "ts")
NEH = _recipe("Adhi et al. (2021): NEH insertion", parameters.Sequence, neh=True)
THREE_OPT = _recipe("Adhi et al. (2021): 3-Opt", parameters.ThreeOpt, final_three_opt=True)
NEH_PSO = _recipe(
    "Adhi et al. (2021): M-NEH, then particle swarm with the quantum step", parameters.QuantumSwarm, "pso", neh=True
)
HPSO = _recipe(
    "Adhi et al. (2021): neh-pso, then 3-Opt", parameters.QuantumSwarm, "pso", neh=True, final_three_opt=True
)
ASSIGNMENT_GA = _method(
    "Rizkiani et al.: genetic algorithm on ports and quantities", _assignment_ga, parameters.AssignmentGa
)
HYPER_GA = _method("Siswanto: genetic algorithm on rules", _hyper_ga, parameters.HyperGa)
CEGA = _method("Santosa et al.: cross entropy and mutation", partial(_visit_orders, "cega"), parameters.Cega)
CEGA_TS = _method("Santosa et al.: tabu search on cega's encoding", partial(_visit_orders, "ts"), parameters.CegaTabu)
_OWN_LNS = _method(
    "Searches the whole plan; near optimal, and scales to hundreds of ports", _lns, Parameters, EVALUATOR
)


def _prepare_lns(instance: AnyInstance, run: Run) -> None:
    if isinstance(instance, MirplibInstance):
        from .mirplib.search import compile_search

        compile_search(instance, run)
    elif _OWN_LNS.prepare:
        _OWN_LNS.prepare(instance, run)


def _solve_with_lns(instance: AnyInstance, run: Run) -> Outcome:
    if isinstance(instance, MirplibInstance):
        from .mirplib.search import search_routes

        return search_routes(instance, run)
    return _OWN_LNS.solve(instance, run)


LNS = Method(
    _OWN_LNS.summary,
    _solve_with_lns,
    prepare=_prepare_lns,
    takes_mirplib=True,
    takes_initial=True,
    default_time_limit=10,
    takes_change_price=True,
    spends_slack=True,
    honours=EVALUATOR,
    takes_locks=True,
)
