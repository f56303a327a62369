"""Linear programs of a few dozen rows, solved by the thousand. Pyomo would take far longer to build each one."""

from __future__ import annotations

import math
from collections.abc import Mapping

import highspy


class SmallProgram:
    """A minimisation. Variables are known by their numbers."""

    def __init__(self) -> None:
        self.variables: list[tuple[float, float, float]] = []
        self.rows: list[Mapping[int, float]] = []
        self.floors: list[float] = []

    def variable(self, least: float = 0.0, most: float = math.inf, cost: float = 0.0) -> int:
        self.variables.append((least, most, cost))
        return len(self.variables) - 1

    def at_least(self, terms: Mapping[int, float], floor: float) -> None:
        self.rows.append(terms)
        self.floors.append(floor)


class SmallSolver:
    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")

    def solve(self, program: SmallProgram) -> tuple[float, list[float]]:
        """A lower bound on the cost, which is infinite if there is no solution, and any optimal values."""
        if math.inf in program.floors:
            return math.inf, []
        lp, starts = highspy.HighsLp(), [0]
        for row in program.rows:
            starts.append(starts[-1] + len(row))
        lp.num_col_, lp.num_row_ = len(program.variables), len(program.rows)
        lp.col_lower_, lp.col_upper_, lp.col_cost_ = map(list, zip(*program.variables, strict=True))
        lp.row_lower_, lp.row_upper_ = program.floors, [math.inf] * len(program.rows)
        matrix = lp.a_matrix_
        matrix.format_, matrix.start_ = highspy.MatrixFormat.kRowwise, starts
        matrix.index_ = [variable for row in program.rows for variable in row]
        matrix.value_ = [value for row in program.rows for value in row.values()]
        if self._highs.passModel(lp) == highspy.HighsStatus.kError:
            return -math.inf, []
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == highspy.HighsModelStatus.kOptimal:
            return self._highs.getObjectiveValue(), self._highs.getSolution().col_value
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else -math.inf, []
