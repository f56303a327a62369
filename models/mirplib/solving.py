"""Build the arc-flow model, solve it and read it back."""

from __future__ import annotations

from mirp.highs.integer import Solution
from mirp.methods import Run
from mirp.mirplib.problem import MirplibInstance, MirplibPlan

from ..solvers.others import solve_with
from .formulation import build_in_steps
from .readback import read_routes
from .warm_start import set_integers


def solve_arc_flow(
    instance: MirplibInstance, run: Run, start: MirplibPlan | None
) -> tuple[Solution, MirplibPlan | None, bool]:
    began = run.elapsed
    for model in build_in_steps(instance):  # noqa: B007 (the last one is used)
        # Handing the model to the solver takes about as long as building it, and cannot be interrupted.
        if run.should_stop or run.remaining < run.elapsed - began:
            return Solution(), None, False
    warm = start is not None and run.parameters.solver == "highs"
    if start is not None:
        set_integers(model, start)
    found = solve_with(run.parameters.solver, model, run, warm)
    return found, None if found.cost is None else read_routes(model), warm
