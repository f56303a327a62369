"""A dense dual simplex method for small programs, which branches on time windows and on choices.

It is here for speed alone; `benchmarks/engines.py simplex` measures it against a warm HiGHS. Costs
are never negative, so all decisions at zero is a dual feasible start, and the objective only rises from
there. A structure that cannot beat the search's threshold is thus dropped after a few pivots.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.calendars import MOMENT, last_opening, next_opening
from ...core.linear.program import ROUNDING, Program
from ...core.trade import NONE, Trade
from ...runtime.jit import Array, kernel, table, vectorised

MOST_COLUMNS, MOST_ROWS, MOST_DEPTH, MOST_NODES = 320, 320, 48, 150
# Each choice allows this many more nodes.
NODES_BY_CHOICE = 12
PIVOTS_PER_LINE = 5
FEASIBLE, PIVOT, ZERO = 1e-8, 1e-8, 1e-13
# The nudges on the costs add up to less than this many times `nudge`.
ALL_NUDGES = 100
# TOO_DEAR: there is no solution under the limit. UNDECIDED: the program is too large, or a limit above was reached.
SOLVED, TOO_DEAR, UNDECIDED = range(3)


class Tableau(NamedTuple):
    """One level for each branching. Row i holds how basic variable i changes with each non-basic one.

    The row after the last holds the reduced costs.
    """

    pivots_per_line: int
    cells: Array  # [level, row * columns + column]
    basic: Array  # [level, row]
    free: Array  # [level, column]
    objective: Array  # [level]
    expanded: Array  # each defined variable in terms of the decisions
    place: Array  # [variable]: its column, or where it lies in `expanded`
    row_of: Array  # [variable]: its row at the level being branched, or NONE


def new_tableau(program: Program) -> Tableau:
    bounded = {"variable": int, "value": float, "lower": float, "upper": float}
    return Tableau(
        PIVOTS_PER_LINE,
        np.zeros((MOST_DEPTH, (MOST_ROWS + 1) * MOST_COLUMNS)),
        table((MOST_DEPTH, MOST_ROWS), **bounded),
        table((MOST_DEPTH, MOST_COLUMNS), **bounded),
        np.zeros(MOST_DEPTH),
        np.zeros(3 * MOST_ROWS * MOST_COLUMNS),
        np.zeros(len(program.variables), np.int64),
        np.zeros(len(program.variables), np.int64),
    )


@vectorised
def _add_multiple(target: Array, source: Array, factor: float) -> None:
    for n in range(len(target)):
        target[n] += factor * source[n]


@vectorised
def _copy(target: Array, source: Array) -> None:
    for n in range(len(target)):
        target[n] = source[n]


@kernel
def _load(program: Program, tableau: Tableau, nudge: float) -> tuple[int, int]:
    """Fill level 0. Returns (rows, columns), or (NONE, NONE) if the program is too large."""
    variables, count, expanded, place = (
        program.variables,
        program.outline[0].variables,
        tableau.expanded,
        tableau.place,
    )
    rows, columns, filled = 0, 0, 0
    for number in range(count):
        if not variables[number].defined:
            place[number], columns = columns, columns + 1
    if columns > MOST_COLUMNS or (count - columns) * columns > len(expanded):
        return NONE, NONE
    cells = tableau.cells[0]
    for number in range(count):
        variable = variables[number]
        variable.value = variable.constant
        if not variable.defined:
            column = tableau.free[0, place[number]]
            column.variable, column.value, column.lower, column.upper = number, 0.0, 0.0, variable.upper
            continue
        place[number], row = filled, expanded[filled : filled + columns]
        filled += columns
        for n in range(columns):
            row[n] = 0.0
        for n in range(variable.first, variable.end):
            other, coefficient = program.terms[n].variable, program.terms[n].coefficient
            variable.value += coefficient * variables[other].value
            if variables[other].defined:
                _add_multiple(row, expanded[place[other] : place[other] + columns], coefficient)
            else:
                row[place[other]] += coefficient
        if variable.lower > -np.inf or variable.upper < np.inf or variable.chosen:
            if rows == MOST_ROWS:
                return NONE, NONE
            line = tableau.basic[0, rows]
            line.variable, line.value, line.lower, line.upper = (number, variable.value, variable.lower, variable.upper)
            _copy(cells[rows * columns : (rows + 1) * columns], row)
            rows += 1
    for n in range(columns):
        # A small, uneven cost on everything prevents cycling, and prefers less cargo and less waiting.
        variable = variables[tableau.free[0, n].variable]
        cells[rows * columns + n] = variable.cost + nudge * (1.0 + n * 0.618034 % 1.0) / (variable.scale + 1e-9)
    tableau.objective[0] = program.outline[0].fixed
    return rows, columns


@kernel
def _leaving_row(tableau: Tableau, level: int, rows: int, columns: int) -> int:
    """The row that is furthest out of bounds for its length."""
    best, most = NONE, 0.0
    for row in range(rows):
        line = tableau.basic[level, row]
        excess = max(line.lower - line.value, line.value - line.upper)
        if excess > FEASIBLE * (1.0 + 0.01 * abs(line.value)):
            length = 1e-12
            for n in range(row * columns, (row + 1) * columns):
                length = max(length, abs(tableau.cells[level, n]))
            if excess / length > most:
                best, most = row, excess / length
    return best


@kernel
def _optimise(tableau: Tableau, level: int, rows: int, columns: int, limit: float) -> int:
    cells = tableau.cells[level]
    costs = cells[rows * columns : (rows + 1) * columns]
    for _ in range(tableau.pivots_per_line * (rows + columns) + 1):
        row = _leaving_row(tableau, level, rows, columns)
        if row == NONE:
            return SOLVED if tableau.objective[level] < limit else TOO_DEAR
        line, pivots = tableau.basic[level, row], cells[row * columns : (row + 1) * columns]
        bound = line.lower if line.value < line.lower else line.upper
        sign, column, least, steepest = 1.0 if bound > line.value else -1.0, NONE, np.inf, 0.0
        for n in range(columns):
            if pivots[n] != 0:
                free = tableau.free[level, n]
                slope = sign * pivots[n] * (1.0 if free.value < free.upper else -1.0)
                if slope > PIVOT and free.lower < free.upper:
                    ratio = abs(costs[n]) / slope
                    if ratio < least * (1 - 1e-9) or (ratio <= least * (1 + 1e-9) and slope > steepest):
                        column, least, steepest = n, ratio, slope
        if column == NONE:
            return TOO_DEAR
        inverse, entering = 1 / pivots[column], tableau.free[level, column]
        step = (bound - line.value) * inverse
        tableau.objective[level] += costs[column] * step
        if tableau.objective[level] >= limit:
            return TOO_DEAR
        for n in range(columns):
            pivots[n] *= -inverse
        pivots[column] = inverse
        for other in range(rows + 1):
            factor = cells[other * columns + column]
            if other != row and factor != 0:
                cells[other * columns + column] = 0.0
                if abs(factor) > ZERO:
                    _add_multiple(cells[other * columns : (other + 1) * columns], pivots, factor)
                    if other < rows:
                        tableau.basic[level, other].value += factor * step
        line.variable, entering.variable = entering.variable, line.variable
        line.lower, entering.lower = entering.lower, line.lower
        line.upper, entering.upper = entering.upper, line.upper
        line.value, entering.value = entering.value + step, bound
    return UNDECIDED


@kernel
def _outside_window(trade: Trade, program: Program, tableau: Tableau, level: int, rows: int) -> int:
    """The row of the start that is furthest from any window. Non-basic starts lie on a window's edge."""
    worst, furthest = NONE, 0.1 * MOMENT
    for row in range(rows):
        line = tableau.basic[level, row]
        port = program.variables[line.variable].port
        if port != NONE:
            away = min(
                next_opening(trade, port, line.value) - line.value, line.value - last_opening(trade, port, line.value)
            )
            if away > furthest:
                worst, furthest = row, away
    return worst


@kernel
def _open_choice(program: Program, tableau: Tableau, level: int, rows: int) -> tuple[int, int]:
    """The rows of the first choice whose two variables are both above 0, the lesser first. Both must be basic."""
    choices, row_of = program.outline[0].choices, tableau.row_of
    for number in range(choices):
        row_of[program.choices[number].one] = row_of[program.choices[number].other] = NONE
    for row in range(rows if choices else 0):
        line = tableau.basic[level, row]
        row_of[line.variable] = row if line.value > ROUNDING and line.upper > 0 else NONE
    for number in range(choices):
        one, other = row_of[program.choices[number].one], row_of[program.choices[number].other]
        if one != NONE and other != NONE:
            return (one, other) if tableau.basic[level, one].value < tableau.basic[level, other].value else (other, one)
    return NONE, NONE


@kernel
def solve_program(trade: Trade, program: Program, tableau: Tableau, limit: float, nudge: float) -> int:
    """Give the decisions the best values found that cost less than `limit`, and return the status."""
    rows, columns = _load(program, tableau, nudge)
    if rows == NONE:
        return UNDECIDED
    level, found, gave_up, limit = 0, False, False, limit + ALL_NUDGES * nudge
    for _ in range(MOST_NODES + NODES_BY_CHOICE * program.outline[0].choices):
        if level < 0:
            break
        status = _optimise(tableau, level, rows, columns, limit)
        gave_up |= status == UNDECIDED
        if status == SOLVED:
            row, other = _open_choice(program, tableau, level, rows)
            if row == NONE:
                row = _outside_window(trade, program, tableau, level, rows)
            if row == NONE:
                found, limit = True, tableau.objective[level] - 10 * nudge
                for n in range(rows):
                    program.variables[tableau.basic[level, n].variable].value = tableau.basic[level, n].value
                for n in range(columns):
                    program.variables[tableau.free[level, n].variable].value = tableau.free[level, n].value
            elif level + 1 < MOST_DEPTH:
                _descend(tableau, level, rows, columns)
                if other == NONE:
                    _branch_on_window(trade, program, tableau, level, row)
                else:
                    tableau.basic[level + 1, row].upper = tableau.basic[level, other].upper = 0.0
                level += 2
            else:
                gave_up = True
        level -= 1
    return SOLVED if found else UNDECIDED if gave_up or level >= 0 else TOO_DEAR


@kernel
def _descend(tableau: Tableau, level: int, rows: int, columns: int) -> None:
    """Copy a level to the next. The nearer branch goes there and is solved first, and the other stays."""
    size = (rows + 1) * columns
    _copy(tableau.cells[level + 1, :size], tableau.cells[level, :size])
    for n in range(rows):
        tableau.basic[level + 1, n] = tableau.basic[level, n]
    for n in range(columns):
        tableau.free[level + 1, n] = tableau.free[level, n]
    tableau.objective[level + 1] = tableau.objective[level]


@kernel
def _branch_on_window(trade: Trade, program: Program, tableau: Tableau, level: int, row: int) -> None:
    start, port = tableau.basic[level, row].value, program.variables[tableau.basic[level, row].variable].port
    before, after = last_opening(trade, port, start), next_opening(trade, port, start)
    early = int(start - before < after - start)
    tableau.basic[level + early, row].upper = before
    tableau.basic[level + 1 - early, row].lower = after
