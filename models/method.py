"""`milp`: build, solve, read back."""

from __future__ import annotations

from mirp.instance import Instance
from mirp.method import Method, Outcome, Parameters, Run

from .formulation import build
from .readback import read_plan
from .solver import solve_with_highs


class MilpParameters(Parameters):
    visits: int | str | dict[str, int] | None = None
    """Most calls at each port: N for all, or L1:4,D1:2. Default: derived from the data."""


def solve_milp(instance: Instance, run: Run) -> Outcome:
    model = build(instance, run.parameters.visits)
    found = solve_with_highs(model, run)
    plan = None if found.cost is None else read_plan(model)
    return Outcome(
        plan, found.cost, found.proven, found.bound, model.network.limits, details={"nodes": found.nodes}
    )


MILP = Method("Exact node-visit model in Pyomo, solved by HiGHS", solve_milp, MilpParameters)
