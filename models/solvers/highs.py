"""Solve a Pyomo model with HiGHS.

Pyomo compiles the model to a matrix and highspy solves it. Going to highspy directly gives what Pyomo's
own interfaces do not offer together: a warm start, progress, and a stop on Ctrl-C.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from mirp.highs.integer import Solution, solve_program, with_exact_integers
from mirp.highs.linear import solve_linear
from mirp.highs.program import Program
from mirp.highs.solver import Solver
from mirp.methods import Run
from mirp.problem.errors import InputWarning

from .notation import Model, objective_of


def solve_with_highs(model: Model, run: Run, warm_start: bool = False, relaxed: bool = False) -> Solution:
    """With `warm_start`, the variables' present values are the first incumbent."""
    sense = int(objective_of(model).sense)  # Pyomo compiles a maximisation to the minimisation of its negative.
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException:
        return Solution(proven=True)
    program = _compiled(form, relaxed)
    found, values = solve_program(program, run, [x.value or 0.0 for x in form.columns] if warm_start else None)
    found = replace(found, bound=found.bound and sense * found.bound)
    if found.cost is None:
        return found
    values = with_exact_integers(program, values)
    for variable, value in zip(form.columns, values, strict=True):
        variable.set_value(float(value), skip_validation=True)
    fill_unseen(model)
    if found.proven:
        _load_duals(model, form, program, sense)
    return replace(found, cost=sense * float(values @ program.costs + program.offset) + 0.0)


def _load_duals(model: Model, form: Any, program: Program, sense: int) -> None:
    """Into the suffixes `dual` and `rc`, if the model has them: the change in the objective for a unit more."""
    suffixes = {name: suffix for name, suffix in active_import_suffix_generator(model) if name in ("dual", "rc")}
    for suffix in suffixes.values():
        suffix.clear()
    if suffixes and program.integers:
        warnings.warn("a model with integer variables has no duals; solve it with relaxed=True", InputWarning, 4)
    elif suffixes and (solution := solve_linear(program, Solver()).solution):
        prices = {
            "dual": zip((row.constraint for row in form.rows), solution.row_dual, strict=True),
            "rc": zip(form.columns, solution.col_dual, strict=True),
        }
        for name, suffix in suffixes.items():
            # A constraint with two limits is two rows.
            for component, price in prices[name]:
                suffix[component] = suffix.get(component, 0.0) + sense * price


def fill_unseen(model: Model) -> None:
    """No solver sees a variable whose coefficients are all zero, but the expressions that hold it need a value."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(variable.lb or 0, skip_validation=True)


def _compiled(form: Any, relaxed: bool) -> Program:
    program, matrix = Program(), form.A.tocsr()
    program.offset = float(form.c_offset[0])
    for x, cost in zip(form.columns, form.c.toarray()[0] if form.columns else (), strict=True):
        least, most = -math.inf if x.lb is None else x.lb, math.inf if x.ub is None else x.ub
        program.variable(least, most, cost, x.is_integer() and not relaxed)
    for row, limit, (first, last) in zip(form.rows, form.rhs, pairwise(matrix.indptr), strict=True):
        terms = dict(zip(matrix.indices[first:last].tolist(), matrix.data[first:last].tolist(), strict=True))
        program.row(terms, -math.inf if row.bound_type > 0 else limit, math.inf if row.bound_type < 0 else limit)
    return program
