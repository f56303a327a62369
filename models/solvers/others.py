"""Solve a model with HiGHS or any other solver that Pyomo knows and that is installed."""

from __future__ import annotations

import logging
import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException

from mirp.highs.integer import Solution
from mirp.methods import Run
from mirp.problem.errors import InputError

from .highs import fill_unseen, solve_with_highs
from .notation import Model

_TIME_OPTIONS = {"cbc": "sec", "glpk": "tmlim", "scip": "limits/time", "gurobi": "TimeLimit", "cplex": "timelimit"}
_End = pyo.TerminationCondition


def installed_solver(name: str) -> Any:
    # Pyomo logs a traceback for a name that it does not know.
    logging.disable(logging.WARNING)
    try:
        for candidate in (name, f"{name}_direct"):
            if candidate in pyo.SolverFactory and (solver := pyo.SolverFactory(candidate)).available(
                exception_flag=False
            ):
                return solver
    finally:
        logging.disable(logging.NOTSET)
    raise InputError(f"solver: Pyomo finds no solver {name!r}; install it, or leave it out to use HiGHS")


def solve_with(name: str, model: Model, run: Run, warm_start: bool = False) -> Solution:
    """Only HiGHS takes the warm start."""
    if name == "highs":
        return solve_with_highs(model, run, warm_start)
    solver = installed_solver(name)
    limits: dict[str, Any] = {}
    if run.time_limit is not None:
        seconds, option = max(1, math.ceil(run.remaining)), _TIME_OPTIONS.get(name.partition("_")[0])
        limits = {"options": {option: seconds}} if option else {"timelimit": seconds}
    try:
        results = solver.solve(model, load_solutions=False, **limits)
    except InfeasibleConstraintException:
        return Solution(proven=True)
    end, bound = results.solver.termination_condition, results.problem.lower_bound
    if end in (_End.infeasible, _End.infeasibleOrUnbounded):
        return Solution(proven=True)
    bound = float(bound) if isinstance(bound, int | float) and abs(bound) < 1e19 else None
    if not len(results.solution) or end == _End.intermediateNonInteger:
        return Solution(bound=bound)
    logging.disable(logging.WARNING)
    try:
        model.solutions.load_from(results)
    finally:
        logging.disable(logging.NOTSET)
    fill_unseen(model)
    cost = float(pyo.value(model.cost))
    # Other solvers have their own idea of a closed gap.
    return Solution(cost, bound, end == _End.optimal and (bound is None or cost - bound <= 1e-5 * abs(cost) + 1e-6))
