"""A linear program as HiGHS takes it. The bounds build theirs here, and Pyomo models are compiled to one."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable, Mapping
from typing import Any

import highspy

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
