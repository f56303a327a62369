"""Solve a program without its integers."""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np

from .program import Program
from .solver import Solver


class Optimum(NamedTuple):
    cost: float
    """Infinite if there is no solution, and minus infinity if the solver cannot say; so always a lower bound."""
    solution: highspy.HighsSolution | None = None


def solve_linear(program: Program, highs: Solver) -> Optimum:
    """Small programs are solved by the thousand, so the caller keeps one `highs` for them all."""
    if math.inf in program.floors:
        return Optimum(math.inf)
    if not program.load(highs):
        return Optimum(-math.inf)
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        return Optimum(highs.getObjectiveValue(), highs.getSolution())
    return Optimum(math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf)


def interior_bound(program: Program, seconds: float) -> float:
    """As `Optimum.cost`, by an interior point method, for a large program whose variables all have finite limits."""
    highs = Solver(solver="ipx", run_crossover="off", presolve="off", time_limit=seconds)
    if not program.load(highs):
        return -math.inf
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        # That is only the method's suspicion.
        return solve_linear(program, Solver(time_limit=max(0.0, seconds - highs.getRunTime()))).cost
    duals = duals_of(highs)
    return -math.inf if duals is None else priced(program, duals)


def duals_of(highs: Solver) -> np.ndarray | None:
    """The rows' prices, finished or not; None if the solver has none."""
    duals = np.array(highs.getSolution().row_dual)
    return duals if len(duals) == highs.getNumRow() and np.isfinite(duals).all() else None


def priced(program: Program, duals: np.ndarray) -> float:
    """The least cost with the rows priced and dropped. It is a bound whatever the prices, even unfinished ones."""
    limits = np.where(duals > 0, program.floors, program.ceilings)
    duals, limits = np.where(np.isfinite(limits), (duals, limits), 0.0)
    charges = np.repeat(duals, np.diff(program.starts)) * program.values
    reduced = program.costs - np.bincount(program.columns, charges, len(program.costs))
    return float(program.offset + duals @ limits + reduced @ np.where(reduced > 0, program.least, program.most))
