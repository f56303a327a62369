"""A linear program as HiGHS takes it. The bounds build theirs here, and Pyomo models are compiled to one."""

from __future__ import annotations

import math
import warnings
from array import array
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

Terms = Mapping[int, float]
"""The coefficient of each variable."""


class Program:
    """A minimisation. Variables and rows are known by their numbers."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.costs, self.least, self.most = array("d"), array("d"), array("d")
        self.integers: list[int] = []
        self.floors, self.ceilings = array("d"), array("d")
        self.starts, self.columns, self.values = array("i", [0]), array("i"), array("d")

    def variable(self, least: float = 0.0, most: float = math.inf, cost: float = 0.0, integer: bool = False) -> int:
        if integer:
            self.integers.append(len(self.costs))
        self.least.append(least)
        self.most.append(most)
        self.costs.append(cost)
        return len(self.costs) - 1

    def charge(self, terms: Terms, price: float) -> None:
        """Add price · terms to the cost."""
        for variable, coefficient in terms.items():
            self.costs[variable] += price * coefficient

    def row(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> int:
        """least ≤ terms ≤ most"""
        self.columns.extend(terms)
        self.values.extend(terms.values())
        self.starts.append(len(self.columns))
        self.floors.append(least)
        self.ceilings.append(most)
        return len(self.floors) - 1

    def load(self, highs: highspy.Highs) -> bool:
        """Replace the model in `highs` with this one, its integers relaxed. False if HiGHS refuses it."""
        lp: Any = highspy.HighsLp()
        lp.num_col_, lp.num_row_, lp.offset_ = len(self.costs), len(self.floors), self.offset
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = self.costs, self.least, self.most
        lp.row_lower_, lp.row_upper_ = self.floors, self.ceilings
        matrix = lp.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self.starts, self.columns, self.values
        return bool(highs.passModel(lp) != highspy.HighsStatus.kError)


def each(variables: Iterable[int], coefficient: float = 1.0) -> dict[int, float]:
    return dict.fromkeys(variables, coefficient)


def total(*parts: tuple[float, Terms]) -> dict[int, float]:
    """Σ factor · terms"""
    sums: dict[int, float] = {}
    for factor, terms in parts:
        for variable, coefficient in terms.items():
            sums[variable] = sums.get(variable, 0.0) + factor * coefficient
    return sums


def quiet_highs(**options: float | str) -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    for option, value in options.items():
        if highs.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            warnings.warn(f"HiGHS {highs.version()} rejects the option {option}={value}", RuntimeWarning, stacklevel=2)
    return highs


class Optimum(NamedTuple):
    cost: float
    """Infinite if there is no solution, and minus infinity if the solver cannot say; so always a lower bound."""
    solution: highspy.HighsSolution | None = None


def solve_linear(program: Program, highs: highspy.Highs) -> Optimum:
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
    highs = quiet_highs(solver="ipx", run_crossover="off", presolve="off", time_limit=seconds)
    if not program.load(highs):
        return -math.inf
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        # That is only the method's suspicion.
        return solve_linear(program, quiet_highs(time_limit=max(0.0, seconds - highs.getRunTime()))).cost
    duals = np.array(highs.getSolution().row_dual)
    return priced(program, duals) if len(duals) == len(program.floors) and np.isfinite(duals).all() else -math.inf


def priced(program: Program, duals: np.ndarray) -> float:
    """The least cost with the rows priced and dropped. It is a bound whatever the prices, even unfinished ones."""
    limits = np.where(duals > 0, program.floors, program.ceilings)
    duals, limits = np.where(np.isfinite(limits), (duals, limits), 0.0)
    charges = np.repeat(duals, np.diff(program.starts)) * program.values
    reduced = program.costs - np.bincount(program.columns, charges, len(program.costs))
    return float(program.offset + duals @ limits + reduced @ np.where(reduced > 0, program.least, program.most))
