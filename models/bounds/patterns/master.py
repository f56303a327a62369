"""The pattern program as HiGHS holds it, with a ceiling on the price of each need.

Without ceilings, the first prices are those of losing cargo, at which every voyage pays and none stands out.
A ceiling is a column that meets the row at that price. It rises for as long as it is used.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import highspy
import numpy as np

from mirp.highs.linear import duals_of
from mirp.highs.program import Program
from mirp.highs.solver import Solver

from .pricing import Pattern

# A ceiling stands this far above the last price, and at least this share of the first.
HEADROOM, LOWEST = 1.1, 0.3
# Values below this share of a row's need count as unused.
UNUSED = 1e-3
# The program keeps this many patterns for each row, those that cost least at the last prices.
KEPT_A_ROW = 3
# It drops the others once its cost has moved by this share.
PROGRESS = 0.01
# The weight of the earlier prices in those that are used. The noise in one round's would ruin its bound.
MEMORY = 0.6


class Master:
    def __init__(self, program: Program, first_prices: Mapping[int, float]) -> None:
        self.floors, self.cost, self.cost_at_drop = np.array(program.floors), 0.0, 0.0
        # Interior prices change more smoothly than those of a vertex.
        self.highs = Solver(solver="ipx", run_crossover="off", presolve="off", ipm_optimality_tolerance=1e-5)
        program.load(self.highs)
        self.rows, self.first_prices = np.array(list(first_prices), int), np.array(list(first_prices.values()))
        self.ceilings = np.arange(len(self.rows), dtype=np.int32) + len(program.costs)
        self.is_held, self.is_smoothed = True, False
        """Whether a ceiling holds a price down, and whether the prices remember earlier ones."""
        self._add([Pattern(price, {row: 1.0}) for row, price in first_prices.items()])
        self.fixed = self.highs.getNumCol()
        self.duals = self.prices = np.zeros(len(self.floors))

    def solve(self, seconds: float) -> np.ndarray | None:
        """The rows' prices, each with the sign that its row allows."""
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
        self.highs.run()
        solution, self.cost = self.highs.getSolution(), self.highs.getObjectiveValue()
        duals, self.reduced_costs = duals_of(self.highs), np.array(solution.col_dual)[self.fixed :]
        if duals is None:
            return None
        self.is_held = bool((np.array(solution.col_value)[self.ceilings] > UNUSED * self.floors[self.rows]).any())
        self.duals = np.where(np.isfinite(self.floors), np.maximum(duals, 0), np.minimum(duals, 0))
        self.prices = self.duals + self.is_smoothed * MEMORY * (self.prices - self.duals)
        return self.prices

    def renew(self, patterns: Sequence[Pattern]) -> None:
        prices = np.maximum(HEADROOM * self.duals[self.rows], LOWEST * self.first_prices)
        self.highs.changeColsCost(len(prices), self.ceilings, prices)
        # While the cost stands still, only the prices move, and a dropped pattern would come back.
        if abs(self.cost - self.cost_at_drop) > PROGRESS * self.cost:
            dearest = np.sort(np.argsort(self.reduced_costs, kind="stable")[int(KEPT_A_ROW * len(self.floors)) :])
            self.highs.deleteCols(len(dearest), (dearest + self.fixed).astype(np.int32))
            self.cost_at_drop = self.cost
        self._add(patterns)
        self.is_smoothed = bool(patterns)

    def _add(self, patterns: Sequence[Pattern]) -> None:
        starts = np.cumsum([0, *(len(pattern.rows) for pattern in patterns)], dtype=np.int32)[:-1]
        rows = np.array([row for pattern in patterns for row in pattern.rows], np.int32)
        values = np.array([value for pattern in patterns for value in pattern.rows.values()], float)
        costs, count = np.array([pattern.cost for pattern in patterns], float), len(patterns)
        self.highs.addCols(
            count, costs, np.zeros(count), np.full(count, highspy.kHighsInf), len(rows), starts, rows, values
        )
