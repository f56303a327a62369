"""Give a plan's linear program to HiGHS: the best times and quantities for its present structure."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from mirp.data.tables import Array
from mirp.highs.solver import Solver

from .parts import Equations


def lower_cost(equations: Equations, owners: Array, seconds: float, halt: Array) -> None:
    """Give what some ships and ports own its cheapest values. Failing that, bounds that are broken may stay so."""
    free, rows = equations.within(owners)
    variables, highs = equations.variables[free], Solver(time_limit=max(seconds, 1e-3))
    lower, upper, zeros = (
        variables["lower"] - variables["value"],
        variables["upper"] - variables["value"],
        np.zeros(rows.shape[0]),
    )
    highs.addCols(len(variables), variables["cost"].copy(), lower, upper, 0, [], [], [])
    highs.addRows(rows.shape[0], zeros, zeros, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def stop_if_asked(event: Any) -> None:
        if halt[0]:
            event.interrupt()

    highs.cbSimplexInterrupt += stop_if_asked
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        highs.changeColsBounds(len(variables), np.arange(len(variables)), np.minimum(lower, 0), np.maximum(upper, 0))
        highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        equations.variables["value"][free] += highs.getSolution().col_value
