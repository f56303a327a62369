"""Branch and bound, with a warm start, progress, and a stop on Ctrl-C."""

from __future__ import annotations

import math
import re
import threading
import warnings
from array import array
from copy import copy
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ..methods import Run
from ..problem.errors import UnsupportedError
from .program import Program
from .solver import Solver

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
# In HiGHS 1.16 the presolve rule "enumeration", number 16, can call a feasible model infeasible.
SAFE_PRESOLVE = {"presolve_rule_off": 1 << 16}
# The other warnings are about a warm start or a limit reached, which the result shows.
_COMPLAINT = re.compile(r"(?:ERROR:|WARNING:(?=.*(?:excessively large|exceed|infinit)))\s*(.*)")
# HiGHS calls any cost above a million excessive, which a ship's fixed cost often is. Below this, that is no news.
LARGE_COST = 1e8
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Solution:
    """How a solve ended. The values themselves are loaded into the model's variables."""

    cost: float | None = None
    bound: float | None = None
    proven: bool = False
    """Optimal or, without a cost, infeasible."""
    nodes: int = 0
    simplex_iterations: int = 0
    unbounded: bool = False
    """There are solutions, and no best one."""


def solve_program(
    program: Program, run: Run, start: list[float] | None = None, cutoff: float = math.inf
) -> tuple[Solution, np.ndarray]:
    """Branch and bound within the run's limits. Also gives the best values found, if there are any.

    Solutions that cost `cutoff` or more are not looked for, and a proof or a bound is only about the others.
    """
    integers, none = np.array(program.integers, np.int32), np.zeros(0)
    if not program.costs:
        feasible = all(least <= 0 <= most for least, most in zip(program.floors, program.ceilings, strict=True))
        return Solution(program.offset, program.offset, True) if feasible else Solution(proven=True), none
    options = SAFE_PRESOLVE | (
        PROOF_OPTIONS if start is not None or cutoff < math.inf or len(integers) <= SMALL_MODEL else {}
    )
    limits = {"time_limit": run.remaining, "objective_bound": cutoff, "mip_rel_gap": RELATIVE_GAP}
    limits |= {"mip_max_nodes": min(run.iterations, 2**31 - 1)} if run.iterations else {}
    highs = Solver(threads=run.threads, random_seed=run.seed % 2**31, **limits, **options)
    complaints = _listen_for_complaints(highs)
    if not program.load(highs):
        raise UnsupportedError(f"HiGHS refuses the model: {' '.join(complaints)} Check the units, or use lns")
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    if start is not None:
        incumbent = highspy.HighsSolution()
        incumbent.col_value = start
        highs.setSolution(incumbent)
    _run_watched(highs, run)
    if np.abs(program.costs).max(initial=0) < LARGE_COST:
        complaints = [complaint for complaint in complaints if "large costs" not in complaint]
    for complaint in complaints:
        warnings.warn(
            f"HiGHS says: {complaint}. If a proof looks wrong, check the units.", RuntimeWarning, stacklevel=2
        )
    status, info = highs.getModelStatus(), highs.getInfo()
    work = max(0, info.mip_node_count), max(0, info.simplex_iteration_count)
    if status == _Status.kUnbounded:
        return Solution(None, None, False, *work, unbounded=True), none
    if status == _Status.kUnboundedOrInfeasible and any(program.costs):
        return _infeasible_or_unbounded(program, run), none
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Solution(None, None, True, *work), none
    proven = status == _Status.kOptimal
    bound = info.mip_dual_bound if len(integers) else info.objective_function_value if proven else math.nan
    bound = bound if math.isfinite(bound) else None
    if info.primal_solution_status != highspy.kSolutionStatusFeasible or info.objective_function_value >= cutoff:
        return Solution(None, None if proven else bound, proven, *work), none
    return Solution(info.objective_function_value, bound, proven, *work), np.array(highs.getSolution().col_value)


def _infeasible_or_unbounded(program: Program, run: Run) -> Solution:
    """With no costs, a model cannot be unbounded."""
    free = copy(program)
    free.costs = array("d", [0.0] * len(program.costs))
    found, _ = solve_program(free, run.quietly())
    return Solution(proven=found.proven) if found.cost is None else Solution(unbounded=True)


def _listen_for_complaints(highs: Solver) -> list[str]:
    """Its warnings and errors about the model's figures. It logs nothing unless its output is on."""
    complaints: list[str] = []

    def note(event: Any) -> None:
        if found := _COMPLAINT.match(event.message):
            complaints.append(found[1].strip(" .\n"))

    highs.setOptionValue("log_to_console", False)
    highs.setOptionValue("output_flag", True)
    highs.cbLogging += note
    return complaints


def _run_watched(highs: Solver, run: Run) -> None:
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


def with_exact_integers(program: Program, values: np.ndarray) -> np.ndarray:
    """Round the integers and solve for the rest: times a big-M, a binary of 1e-6 breaks a rule."""
    if not program.integers:
        return values
    highs, integers, whole = Solver(), np.array(program.integers, np.int32), np.round(values[program.integers])
    program.load(highs)
    highs.changeColsBounds(len(integers), integers, whole, whole)
    _run_watched(highs, Run())
    return np.array(highs.getSolution().col_value) if highs.getModelStatus() == _Status.kOptimal else values
