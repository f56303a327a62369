"""`milp`: build, solve, read back."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Literal, cast

from mirp.models import HONOURS
from mirp.models.delivery import model as delivery
from mirp.models.mirplib import formulation as arc_flow
from mirp.models.mirplib.solving import solve_arc_flow
from mirp.models.node_visit.formulation import build_in_steps, refuse_if_too_large, strengthenings
from mirp.models.node_visit.readback import read_plan
from mirp.models.node_visit.sister_ships import order_sister_ships
from mirp.models.node_visit.visit_limits import visit_limits
from mirp.models.node_visit.warm_start import set_values
from mirp.models.solvers.export import write_model
from mirp.models.solvers.highs import solve_with_highs
from mirp.models.solvers.others import installed_solver, solve_with

from ..data import problem_data
from ..data.named import NamedData
from ..highs.integer import Solution
from ..methods import Method, Outcome, Parameters, Run
from ..methods.contract import require_honoured
from ..methods.scaling import in_usual_units
from ..methods.starting import NOT_VALID, is_valid, judge_start
from ..mirplib.problem import MirplibInstance
from ..problem import Instance, Plan
from ..problem.kinds import AnyInstance, AnyPlan
from .proof import Proof, prepare_search_and_bounds, search_first

MOST_CUT_ROUNDS = 12
ONE_CALL_ONLY = (
    "Nothing is proven: the model calls at a port once in a voyage, and here a second call may be a shortcut."
)


class MilpParameters(Parameters):
    visits: int | str | dict[str, int] | None = None
    """Most calls at each port: N for all, or L1:4,D1:2. Default: no limit."""
    formulation: Literal["strong", "plain"] = "strong"
    """The plain one is the textbook model; both have the same optima."""
    without: str | None = None
    """Strengthenings to leave out, such as covers,windows."""
    solver: str = "highs"
    """Another solver that Pyomo knows, such as cbc or scip."""

    @property
    def using(self) -> set[str]:
        return strengthenings(self.formulation, self.without)

    def refuse_for_arc_flow(self) -> None:
        arc_flow.refuse_node_visit_parameters(self.visits, self.formulation, self.without)


def _prepare(instance: AnyInstance, run: Run) -> None:
    if run.parameters.solver != "highs":
        installed_solver(run.parameters.solver)
    if isinstance(instance, MirplibInstance):
        run.parameters.refuse_for_arc_flow()
        arc_flow.refuse_if_too_large(instance)
    elif instance.is_delivery:
        delivery.refuse_if_too_large(problem_data(instance))
    else:
        named = NamedData(instance)
        refuse_if_too_large(named, visit_limits(named, run.parameters.visits))
        if run.parameters.visits is None:
            prepare_search_and_bounds(instance, run)


def solve_milp(instance: AnyInstance, run: Run) -> Outcome:
    start_cost, faults, _ = judge_start(instance, run.initial)
    start = run.initial if start_cost is not None else None
    if isinstance(instance, Instance) and not instance.is_delivery and run.parameters.visits is None:
        run.report("starting", start_cost)
        first = search_first(instance, run) if start is None else Outcome(start, start_cost)
        return Proof(instance, run, first, partial(_solve_node_visit, instance)).seek()
    notes: tuple[str, ...]
    notes = (f"{NOT_VALID}, so milp left it aside (lns would repair it):",) if faults else ()
    run.report("building the model", start_cost)
    limits: dict[str, int] | None = None
    plan: AnyPlan | None
    if isinstance(instance, MirplibInstance):
        kind, (found, plan, warm) = "arc-flow model", solve_arc_flow(instance, run, start)
    elif instance.is_delivery:
        kind, (found, plan, warm) = "delivery model", _solve_delivery(instance, run)
        if delivery.may_miss_plans(problem_data(instance)):
            found, notes = replace(found, proven=False, bound=None), (*notes, ONE_CALL_ONLY)
    else:
        limits = visit_limits(NamedData(instance), run.parameters.visits, start)
        kind, (found, plan, warm) = "node-visit model", _solve_node_visit(instance, run, limits, start)
    cost, proven = found.cost, found.proven
    if start_cost is not None and (
        cost is None or start_cost < cost - 1e-6 * abs(cost) or not is_valid(instance, plan)
    ):
        plan, cost, proven = start, start_cost, False
    details = {"nodes": found.nodes, "simplex_iterations": found.simplex_iterations, "warm_start": warm}
    return Outcome(plan, cost, proven, found.bound, visit_limits=limits, bound_kind=kind, notes=notes, details=details)


def _solve_node_visit(
    instance: Instance, run: Run, limits: dict[str, int], start: Plan | None
) -> tuple[Solution, Plan | None, bool]:
    for model in build_in_steps(instance, limits, run.parameters.using):  # noqa: B007 (the last one is used)
        if run.should_stop:
            return Solution(), None, False
    if "sister_ships" in run.parameters.using:
        order_sister_ships(model, model.network, start)
    # Committed figures that were rounded may agree with each other only within the verifier's tolerance.
    for leeway in (0, 1) if model.committed_times or model.committed_transfers else (0,):
        model.leeway.set_value(leeway)
        warm = start is not None and run.parameters.solver == "highs" and set_values(model, start, run)
        found = solve_with(run.parameters.solver, model, run, warm)
        if found.cost is not None or not found.proven:
            break
    return found, None if found.cost is None else read_plan(model), warm


def _solve_delivery(instance: Instance, run: Run) -> tuple[Solution, Plan | None, bool]:
    model = delivery.build_delivery(instance)
    if model.kinds:
        for _ in range(MOST_CUT_ROUNDS):
            run.report("adding capacity cuts")
            relaxed = None if run.should_stop else solve_with_highs(model, run.quietly(), relaxed=True)
            if relaxed is None or relaxed.cost is None or not delivery.add_capacity_cuts(model):
                break
    found = Solution() if run.should_stop else solve_with(run.parameters.solver, model, run)
    return found, None if found.cost is None else delivery.read_deliveries(model), False


def export_model(instance: AnyInstance, given: Parameters, path: Path) -> None:
    parameters = cast(MilpParameters, given)
    require_honoured("milp", HONOURS, instance)
    if isinstance(instance, MirplibInstance):
        parameters.refuse_for_arc_flow()
        *_, model = arc_flow.build_in_steps(instance)
    elif instance.is_delivery:
        model = delivery.build_delivery(instance)
    else:
        *_, model = build_in_steps(instance, visit_limits(NamedData(instance), parameters.visits), parameters.using)
    write_model(model, path)


MILP = in_usual_units(
    Method(
        "Exact model in Pyomo, solved by HiGHS",
        solve_milp,
        MilpParameters,
        _prepare,
        takes_initial=True,
        takes_mirplib=True,
        honours=HONOURS,
    )
)
