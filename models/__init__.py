"""The exact models, as ordinary Pyomo models: build one, add constraints, solve it and read the plan back."""

from __future__ import annotations

from mirp.data.named import NamedData
from mirp.highs.integer import Solution
from mirp.methods import Run
from mirp.methods.contract import require_honoured
from mirp.mirplib.problem import MirplibInstance
from mirp.problem.kinds import AnyInstance, AnyPlan
from mirp.problem.rules import rules_up_to

from .delivery import model as delivery
from .mirplib import formulation as arc_flow
from .mirplib.readback import read_routes
from .mirplib.time_space import TimeSpace
from .node_visit import readback
from .node_visit.formulation import build_in_steps, strengthenings
from .node_visit.visit_limits import Visits, visit_limits
from .solvers.export import write_model as write
from .solvers.highs import solve_with_highs
from .solvers.notation import Model
from .solvers.others import solve_with

__all__ = ["Solution", "build", "read_plan", "solve", "write"]
HONOURS = {"inventory": rules_up_to(27), "delivery": rules_up_to(27) - {"cargo aboard", "washing"}}


def build(instance: AnyInstance, *, visits: Visits = None, formulation: str = "strong") -> Model:
    """docs/formulation.md lists the variables. `visits` caps the calls at each port, as for the method `milp`."""
    require_honoured("milp", HONOURS, instance)
    if isinstance(instance, MirplibInstance):
        arc_flow.refuse_node_visit_parameters(visits, formulation)
        *_, model = arc_flow.build_in_steps(instance)
        return model
    if instance.is_delivery:
        return delivery.build_delivery(instance)
    *_, model = build_in_steps(instance, visit_limits(NamedData(instance), visits), strengthenings(formulation))
    return model


def solve(model: Model, *, time_limit: float | None = None, solver: str = "highs", relaxed: bool = False) -> Solution:
    """Solve a model, and load the best solution into its variables. With `relaxed`, HiGHS ignores integrality."""
    run = Run(time_limit=time_limit)
    return solve_with_highs(model, run, relaxed=True) if relaxed else solve_with(solver, model, run)


def read_plan(model: Model) -> AnyPlan:
    """The plan that a solved model describes. Pass it to `mirp.verify` for its cost."""
    if isinstance(getattr(model, "network", None), TimeSpace):
        return read_routes(model)
    return delivery.read_deliveries(model) if hasattr(model, "kinds") else readback.read_plan(model)
