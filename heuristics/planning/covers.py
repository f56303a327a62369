"""The objectives by which a plan's linear program is solved for cover. HiGHS is given changes to the present values.

*Cover* is a silo's stock, or a producer's room, as a call starts, in time at its mean rate. For an order it is the
time left of the laycan.
"""

from __future__ import annotations

import time
import warnings

import highspy
import numpy as np
from scipy import sparse

from mirp.data import ProblemData
from mirp.data.tables import Array
from mirp.highs.solver import Solver

from ..core.linear.parts import Equations
from ..core.linear.program import COVER, FINAL_COVER, LATENESS, LOSS, QUANTITY, Program

# A drop keeps this share of its quantity, so that the call still has a purpose.
KEPT_SHARE = 0.1
# Up to this many covers, the thinnest is made as thick as it can be, then the next, and so on.
FEW_COVERS = 60
# Beyond that, cover counts for less past each of these shares of the time that a typical silo lasts, by this factor.
MARKS, FALL = (1 / 256, 1 / 64, 1 / 16, 1 / 4, np.inf), 6.0
# The same for the shares of the cover that is asked for. Loss at a hard limit counts for this much more than any.
ASKED_MARKS, HARD_LOSS = (1 / 4, 1.0), 1e3
# With many covers, HiGHS often calls a program infeasible once cover and cost are both held, so they are weighed.
# Up to each multiple of what is asked, an hour of cover is worth this many of the plan's dearest hours. Delays add up
# along a route, so more than is asked has a worth too, but never that of an hour's wait.
WORTHS = {1 / 4: 600.0, 1.0: 100.0, 2.0: 0.9, 3.0: 0.4, 5.0: 0.1, np.inf: 0.005}
# What only settles ties: stock at the horizon against the thickest cover, and the cost of a typical unit of time.
FINAL_WEIGHT, COST_WEIGHT = 0.01, 1e-6
# What has been reached is held to within this much time, which is HiGHS's own tolerance.
LEEWAY = 1e-7
# The least cost of the cover asked for is held to within this share of itself, or HiGHS may find no room at all.
COST_LEEWAY = 1e-4
PRIMAL_SIMPLEX = 4


def peaks_of(data: ProblemData) -> Array:
    """Each silo's highest rate over its mean. With steps, only a reserve for that rate is enough at any time."""
    highest = [data.pieces["rate"][silo.first_piece : silo.end_piece].max() for silo in data.silos]
    return np.array(highest) / data.silos["rate"]


class Covers:
    """A written program, whose values are improved in place."""

    def __init__(self, program: Program, data: ProblemData, asked: float) -> None:
        self.equations = Equations(program)
        self.variables = self.equations.variables
        lasts = data.silos["span"] / data.silos["rate"]
        self.marks = min(data.horizon, float(np.median(lasts)) if len(lasts) else np.inf) * np.array(MARKS)
        self.asked = asked * peaks_of(data) if asked else None
        self.dearest_hour = _dearest_hour(self.variables, data) if asked else 0.0

    def raise_within(self, owners: Array, seconds: float, again: bool) -> None:
        """Change only what some ships and ports own. `again`, if they have had a turn."""
        free, rows = self.equations.within(owners)
        part = _Part(self.variables[free], rows, seconds)
        few = len(part.covers) <= FEW_COVERS
        if self.asked is not None and not few:
            finished = part.weigh_against_cost(self.asked, self.dearest_hour)
        else:
            if self.asked is not None:
                part.reach(self.asked)
            part.hold_cost()
            if few:
                part.raise_thinnest_first()
            finished = part.raise_by_weight(self.marks)
        # Part way, `reach` has cut the thick covers down to what is asked, which would undo the earlier turn.
        if finished or not again:
            self.variables["value"][free] += part.changes


def _dearest_hour(variables: Array, data: ProblemData) -> float:
    """The highest price of a unit of time, or of carrying what the fastest silo draws in it."""
    units = np.where(variables["role"] == QUANTITY, data.silos["rate"].max(initial=0.0), variables["role"] != LOSS)
    return float((np.abs(variables["cost"]) * units * ~variables["hard"]).max()) or 1.0


def _falling(steps: int) -> Array:
    return FALL ** np.arange(steps)[::-1]


class _Part:
    """`changes` is always a solution: no change at first, and then the last that HiGHS finished."""

    def __init__(self, variables: Array, matrix: sparse.csr_array, seconds: float) -> None:
        self.variables, self.deadline, self.changes = variables, time.perf_counter() + seconds, np.zeros(len(variables))
        roles, values = variables["role"], variables["value"]
        self.covers = np.flatnonzero((roles == COVER) | (roles == LATENESS))
        self.signs = np.where(roles[self.covers] == COVER, 1.0, -1.0)
        self.present = np.maximum(self.signs * values[self.covers], 0)
        prices = variables["cost"][variables["cost"] > 0]
        self.costs = variables["cost"] / (np.median(prices) if len(prices) else 1.0)
        # The present plan may lean on the verifier's tolerances, and stays allowed.
        self.lower, self.upper = np.minimum(variables["lower"] - values, 0), np.maximum(variables["upper"] - values, 0)
        self.lower[roles == QUANTITY] *= 1 - KEPT_SHARE
        # To the program a loss is a decision, and one taken early would pass for stock.
        self.upper[(roles == LOSS) | variables["hard"]] = 0.0
        self.upper[1:][((roles == LOSS) & (values > LEEWAY))[:-1]] = 0.0
        self.highs = Solver(simplex_strategy=PRIMAL_SIMPLEX)
        self.highs.addVars(len(variables), self.lower, self.upper)
        self._add_rows(matrix, np.zeros(matrix.shape[0]), np.zeros(matrix.shape[0]))

    def reach(self, asked: Array) -> None:
        """Give each call the cover asked for its silo, as far as can be; then do that at least cost."""
        wanted = asked[self.variables["silo"][self.covers]]
        steps = self._add_steps(np.outer(wanted, ASKED_MARKS), _falling(len(ASKED_MARKS)))
        if self._solve(np.append(HARD_LOSS * self.variables["hard"], steps)):
            self._hold(np.arange(len(self.covers)), np.minimum(self._reached(), wanted))
            self.upper[self.variables["hard"]] = self.changes[self.variables["hard"]]
            self._pass_bounds()
            self._solve(self.costs)

    def weigh_against_cost(self, asked: Array, dearest_hour: float) -> bool:
        variables, worths = self.variables, np.array([*WORTHS.values()])
        steps = self._add_steps(np.outer(asked[variables["silo"][self.covers]], [*WORTHS]), worths)
        costs = np.where(variables["hard"], HARD_LOSS * WORTHS[1.0], variables["cost"] / dearest_hour)
        return self._solve(np.append(costs - FINAL_WEIGHT * worths[-1] * (variables["role"] == FINAL_COVER), steps))

    def hold_cost(self) -> None:
        added = self.costs @ self.changes
        self._add_rows(sparse.csr_array(self.costs[None, :]), [-np.inf], [added + COST_LEEWAY * abs(added)])

    def raise_thinnest_first(self) -> None:
        """Raise a level under all the covers. Those that stop it have a price, and are held there; the rest go on."""
        level, first, rising = self.highs.getNumCol(), self.highs.getNumRow(), np.arange(len(self.covers))
        self.highs.addVar(0.0, np.inf)
        self._add_rows_under_covers(sparse.csr_array(np.ones((len(rising), 1))))
        while len(rising) and self._solve(np.append(np.zeros(level), -1.0), warm=True):
            solution = self.highs.getSolution()
            prices = np.abs(np.array(solution.row_dual)[first + rising])
            stuck = prices >= 1e-3 * prices.max()
            self._hold(rising[stuck], np.minimum(self._reached()[rising[stuck]], solution.col_value[level]))
            for row in first + rising[stuck]:
                self.highs.changeRowBounds(int(row), -np.inf, np.inf)
            rising = rising[~stuck]

    def raise_by_weight(self, marks: Array) -> bool:
        final = FINAL_WEIGHT * (self.variables["role"] == FINAL_COVER)
        others = np.zeros(self.highs.getNumCol() - len(self.variables))
        steps = self._add_steps(np.tile(marks, (len(self.covers), 1)), _falling(len(marks)))
        return self._solve(np.concatenate([COST_WEIGHT * self.costs - final, others, steps]))

    def _add_steps(self, marks: Array, worths: Array) -> Array:
        """Columns for the stretches of each cover up to its marks. Returns their costs."""
        count, steps = marks.shape
        self.highs.addVars(marks.size, np.zeros(marks.size), np.diff(marks, prepend=0.0).ravel())
        self._add_rows_under_covers(sparse.kron(sparse.eye(count), np.ones((1, steps))))
        return np.tile(-worths, count)

    def _add_rows_under_covers(self, newest: sparse.csr_array) -> None:
        """For each cover: a sum of the newest columns is no more than it."""
        count, older = len(self.covers), self.highs.getNumCol() - newest.shape[1]
        changes = sparse.csr_array((-self.signs, (np.arange(count), self.covers)), shape=(count, older))
        self._add_rows(sparse.csr_array(sparse.hstack([changes, newest])), np.full(count, -np.inf), self.present)

    def _add_rows(self, rows: sparse.csr_array, lower: Array | list[float], upper: Array | list[float]) -> None:
        self.highs.addRows(rows.shape[0], lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)

    def _reached(self) -> Array:
        return self.present + self.signs * self.changes[self.covers]

    def _hold(self, covers: Array, levels: Array) -> None:
        columns, change, stock = self.covers[covers], levels - self.present[covers] - LEEWAY, self.signs[covers] > 0
        self.lower[columns[stock]] = np.maximum(self.lower[columns], change)[stock]
        self.upper[columns[~stock]] = np.minimum(self.upper[columns], -change)[~stock]
        self._pass_bounds()

    def _pass_bounds(self) -> None:
        self.highs.changeColsBounds(len(self.lower), np.arange(len(self.lower)), self.lower, self.upper)

    def _solve(self, objective: Array, warm: bool = False) -> bool:
        highs, count = self.highs, self.highs.getNumCol()
        if not warm:
            highs.clearSolver()  # Presolve gains more than the last basis does.
        highs.changeColsCost(count, np.arange(count), np.pad(objective, (0, count - len(objective))))
        highs.setOptionValue("time_limit", highs.getRunTime() + max(self.deadline - time.perf_counter(), 1e-3))
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
            warnings.warn("HiGHS gave up on a program, so some slack is not spent", RuntimeWarning, stacklevel=2)
        solved = bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)
        if solved:
            self.changes = np.array(highs.getSolution().col_value[: len(self.variables)])
        return solved
