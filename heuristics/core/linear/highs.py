"""Give a plan's linear program to HiGHS: the best times and quantities for its present structure."""

from __future__ import annotations

import warnings
from typing import Any

import highspy
import numpy as np

from ...runtime.jit import Array
from .program import Program


def new_highs(**options: float | str) -> highspy.Highs:
    """It names no number of threads: HiGHS would refuse to run in a thread that has used another number before."""
    highs = highspy.Highs()
    highs.silent()
    for option, value in options.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            warnings.warn(f"HiGHS {highs.version()} rejects the option {option}={value}", RuntimeWarning, stacklevel=2)
    return highs


def solve_with_highs(program: Program, seconds: float, halt: Array) -> bool:
    """Give a written program's decisions their best values. False if HiGHS found none in time."""
    highs = new_highs(time_limit=max(seconds, 1e-3))
    highs.passModel(as_lp(program))

    def stop_if_asked(event: Any) -> None:
        if halt[0]:
            event.interrupt()

    highs.cbSimplexInterrupt += stop_if_asked
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if solved:
        program.variables["value"][: program.outline[0].variables] = highs.getSolution().col_value
    return solved


def as_lp(program: Program) -> highspy.HighsLp:
    """Every variable is a column, and each definition is a row: terms - variable = -constant."""
    variables, terms = program.variables[: program.outline[0].variables], program.terms[: program.outline[0].terms]
    defined = np.flatnonzero(variables["defined"])
    ends = variables["end"][defined]
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(variables), len(defined)
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (variables[field].copy() for field in ("cost", "lower", "upper"))
    lp.row_lower_ = lp.row_upper_ = -variables["constant"][defined]
    matrix = lp.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.append(0, ends + np.arange(1, len(defined) + 1))
    matrix.index_ = np.insert(terms["variable"], ends, defined)
    matrix.value_ = np.insert(terms["coefficient"], ends, -1.0)
    return lp
