"""The exact models, as ordinary Pyomo models: build one, add constraints, solve it and read the plan back."""

from __future__ import annotations

from collections.abc import Collection

import pyomo.environ as pyo

from mirp.data.named import NamedData
from mirp.highs.integer import Solution
from mirp.methods import Run
from mirp.methods.contract import require_honoured
from mirp.mirplib.problem import MirplibInstance
from mirp.problem.errors import InputError
from mirp.problem.kinds import AnyInstance, AnyPlan
from mirp.problem.rules import rules_up_to

from .delivery import model as delivery
from .mirplib import formulation as arc_flow
from .mirplib.readback import read_routes
from .mirplib.time_space import TimeSpace
from .node_visit import readback
from .node_visit.formulation import build_in_steps, strengthenings
from .node_visit.usage import distance_and_time
from .node_visit.visit_limits import Visits, visit_limits
from .solvers.export import write_model as write
from .solvers.notation import Model
from .solvers.others import solve_with

__all__ = ["Solution", "build", "read_plan", "solve", "write"]
HONOURS = {"inventory": rules_up_to(27), "delivery": rules_up_to(27) - {"cargo aboard", "washing"}}
# An integer variable may be this far from a whole number.
WHOLE = 1e-4


def build(
    instance: AnyInstance, *, visits: Visits = None, formulation: str = "strong", without: Collection[str] | None = None
) -> Model:
    """docs/formulation.md lists the variables. The arguments are as for the method `milp`."""
    require_honoured("milp", HONOURS, instance)
    if isinstance(instance, MirplibInstance):
        arc_flow.refuse_node_visit_parameters(visits, formulation, without)
        *_, model = arc_flow.build_in_steps(instance)
        return model
    if instance.is_delivery:
        return delivery.build_delivery(instance)
    *_, model = build_in_steps(
        instance, visit_limits(NamedData(instance), visits), strengthenings(formulation, without)
    )
    distance_and_time(model, model.network)
    return model


def solve(model: Model, *, time_limit: float | None = None, solver: str = "highs", relaxed: bool = False) -> Solution:
    """Solve a model, and load the best solution into its variables. With `relaxed`, integrality is ignored.

    `cost` is the value of the one active objective. If there is no solution, the variables are left with no values.
    """
    found = solve_with(solver, model, Run(time_limit=time_limit), relaxed=relaxed)
    if found.cost is None:
        for variable in _free_variables(model):
            variable.set_value(None)
        for suffix in model.component_objects(pyo.Suffix):
            if suffix.import_enabled():
                suffix.clear()
    return found


def _free_variables(model: Model) -> list[pyo.Var]:
    return [variable for variable in model.component_data_objects(pyo.Var) if not variable.fixed]


def read_plan(model: Model) -> AnyPlan:
    """The plan that a solved model describes. Pass it to `mirp.verify` for its cost."""
    variables = _free_variables(model)
    if variables and all(variable.value is None for variable in variables):
        raise InputError("the model holds no solution; solve it first, and see that the solution has a cost")
    if any(v.is_integer() and v.value is not None and abs(v.value - round(v.value)) > WHOLE for v in variables):
        raise InputError("the model holds a fractional solution, which is no plan; solve it without `relaxed`")
    if isinstance(getattr(model, "network", None), TimeSpace):
        return read_routes(model)
    return delivery.read_deliveries(model) if hasattr(model, "kinds") else readback.read_plan(model)
