"""The one adapter between Pyomo models and HiGHS.

Pyomo compiles the model to a matrix and highspy solves it. Going to highspy directly gives what Pyomo's
own interfaces do not offer together: a warm start, progress, and a stop on Ctrl-C.
"""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from mirp.methods import Run

from .notation import Model

RELATIVE_GAP = 1e-6
SMALL_MODEL = 700
# Where a good plan is known or easily found, sub-MIPs, strong branching, restarts and more cuts only delay the proof.
PROOF_OPTIONS = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
}
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Solution:
    """How a solve ended. The values themselves are loaded into the model's variables."""

    cost: float | None = None
    bound: float | None = None
    proven: bool = False
    """Optimal or, without a cost, infeasible."""
    nodes: int = 0


def solve_with_highs(model: Model, run: Run, warm_start: bool = False, relaxed: bool = False) -> Solution:
    """With `warm_start`, the variables' present values are the first incumbent."""
    try:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
    except InfeasibleConstraintException:
        return Solution(proven=True)
    if not form.columns:
        fill_unseen(model)
        cost = float(form.c_offset[0])
        return Solution(cost, cost, proven=True)
    integers = np.array([] if relaxed else [n for n, x in enumerate(form.columns) if x.is_integer()], np.int32)
    highs = _load(form, integers)
    highs.setOptionValue("threads", run.threads)
    highs.setOptionValue("random_seed", run.seed % 2**31)
    highs.setOptionValue("mip_rel_gap", RELATIVE_GAP)
    highs.setOptionValue("time_limit", run.remaining)
    if warm_start or len(integers) <= SMALL_MODEL:
        for option, value in PROOF_OPTIONS.items():
            highs.setOptionValue(option, value)
    if run.iterations:
        highs.setOptionValue("mip_max_nodes", min(run.iterations, 2**31 - 1))
    if warm_start:
        start = highspy.HighsSolution()
        start.col_value = [variable.value or 0.0 for variable in form.columns]
        highs.setSolution(start)
    _run_watched(highs, run)
    status, info = highs.getModelStatus(), highs.getInfo()
    nodes = max(0, info.mip_node_count)
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Solution(proven=True, nodes=nodes)
    proven = status == _Status.kOptimal
    bound = info.mip_dual_bound if len(integers) else info.objective_function_value if proven else math.nan
    bound = bound if math.isfinite(bound) else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Solution(bound=bound, nodes=nodes)
    values = _with_exact_integers(form, integers, np.array(highs.getSolution().col_value))
    for variable, value in zip(form.columns, values, strict=True):
        variable.set_value(float(value), skip_validation=True)
    fill_unseen(model)
    return Solution(float((form.c @ values + form.c_offset)[0]), bound, proven, nodes)


def fill_unseen(model: Model) -> None:
    """No solver sees a variable whose coefficients are all zero, but the expressions that hold it need a value."""
    for variable in model.component_data_objects(pyo.Var):
        if variable.value is None:
            variable.set_value(variable.lb or 0, skip_validation=True)


def _load(form: Any, integers: np.ndarray) -> highspy.Highs:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    bounds = np.array([variable.bounds for variable in form.columns], float)
    lp.col_lower_ = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
    lp.col_upper_ = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
    sides = np.array([row.bound_type for row in form.rows])
    lp.row_lower_ = np.where(sides > 0, -np.inf, form.rhs)
    lp.row_upper_ = np.where(sides < 0, np.inf, form.rhs)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    return highs


def _run_watched(highs: highspy.Highs, run: Run) -> None:
    """HiGHS works in a thread of its own, so that this one can take Ctrl-C and report progress."""
    incumbents: list[float] = []
    cancelled = threading.Event()

    def stop_if_asked(event: Any) -> None:
        if cancelled.is_set() or run.should_stop:
            event.interrupt()

    highs.cbMipInterrupt += stop_if_asked
    highs.cbMipImprovingSolution += lambda event: incumbents.append(event.data_out.objective_function_value)
    worker = threading.Thread(target=highs.run)
    worker.start()
    try:
        while worker.is_alive():
            worker.join(0.05)
            run.report("branch and bound", incumbents[-1] if incumbents else None)
    finally:
        cancelled.set()
        worker.join()


def _with_exact_integers(form: Any, integers: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Round the integers and solve for the rest: times a big-M, a binary of 1e-6 breaks a rule."""
    if not len(integers):
        return values
    highs, whole = _load(form, integers[:0]), np.round(values[integers])
    highs.changeColsBounds(len(integers), integers, whole, whole)
    _run_watched(highs, Run())
    return np.array(highs.getSolution().col_value) if highs.getModelStatus() == _Status.kOptimal else values
