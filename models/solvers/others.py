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
from .notation import Model, objective_of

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


def solve_with(name: str, model: Model, run: Run, warm_start: bool = False, relaxed: bool = False) -> Solution:
    """Only HiGHS takes the warm start."""
    if name == "highs":
        return solve_with_highs(model, run, warm_start, relaxed)
    solver, relaxing = installed_solver(name), pyo.TransformationFactory("core.relax_integer_vars")
    if not relaxed:
        return _solve(name, solver, model, run)
    way_back = relaxing.apply_to(model)
    try:
        return _solve(name, solver, model, run)
    finally:
        relaxing.apply_to(model, reverse=way_back)


def _solve(name: str, solver: Any, model: Model, run: Run) -> Solution:
    objective = objective_of(model)
    limits: dict[str, Any] = {}
    if run.time_limit is not None:
        seconds, option = max(1, math.ceil(run.remaining)), _TIME_OPTIONS.get(name.partition("_")[0])
        limits = {"options": {option: seconds}} if option else {"timelimit": seconds}
    try:
        results = solver.solve(model, load_solutions=False, **limits)
    except InfeasibleConstraintException:
        return Solution(proven=True)
    end = results.solver.termination_condition
    if end == _End.infeasibleOrUnbounded and objective.polynomial_degree():
        return _infeasible_or_unbounded(name, solver, model, run)
    if end in (_End.infeasible, _End.infeasibleOrUnbounded, _End.unbounded):
        return Solution(proven=end != _End.unbounded, unbounded=end == _End.unbounded)
    bound = results.problem.lower_bound if objective.is_minimizing() else results.problem.upper_bound
    bound = float(bound) if isinstance(bound, int | float) and abs(bound) < 1e19 else None
    if not len(results.solution) or end == _End.intermediateNonInteger:
        return Solution(bound=bound)
    logging.disable(logging.WARNING)
    try:
        model.solutions.load_from(results)
    finally:
        logging.disable(logging.NOTSET)
    fill_unseen(model)
    cost = float(pyo.value(objective))
    # Other solvers have their own idea of a closed gap.
    return Solution(
        cost, bound, end == _End.optimal and (bound is None or abs(cost - bound) <= 1e-5 * abs(cost) + 1e-6)
    )


def _infeasible_or_unbounded(name: str, solver: Any, model: Model, run: Run) -> Solution:
    """With no costs, a model cannot be unbounded."""
    objective = objective_of(model)
    costs, objective.expr = objective.expr, 0
    try:
        found = _solve(name, solver, model, run)
    finally:
        objective.expr = costs
    return Solution(proven=found.proven) if found.cost is None else Solution(unbounded=True)
