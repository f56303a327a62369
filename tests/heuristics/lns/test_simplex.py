"""Our simplex against HiGHS."""

import math
from collections import Counter

import highspy
import numpy as np
import pytest
from builders import case, coast, known_costs

import mirp
from mirp.heuristics.core.linear.highs import as_lp
from mirp.heuristics.core.linear.program import new_program
from mirp.heuristics.core.schedule import new_schedule
from mirp.heuristics.core.trade import NONE, trade_of
from mirp.heuristics.lns.structures import simplex
from mirp.heuristics.lns.structures.simplex import SOLVED, TOO_DEAR, UNDECIDED, new_tableau, solve_program
from mirp.heuristics.runtime.jit import by_reference, entry

TRADE = trade_of(coast())


@entry
def solve(trade, program, tableau, limit):
    return solve_program(by_reference(trade), by_reference(program), by_reference(tableau), limit, 1e-9)


def program_of(costs, matrix, lower, upper):
    program, columns = new_program(new_schedule(TRADE), 64), len(costs)
    variables = program.variables[: columns + len(matrix)]
    variables["port"], variables["scale"], variables["defined"][columns:] = NONE, 1, True
    variables["cost"][:columns], variables["upper"][:columns] = costs, math.inf
    variables["lower"][columns:], variables["upper"][columns:] = lower, upper
    rows, terms = np.nonzero(matrix)
    program.terms["variable"][: len(terms)], program.terms["coefficient"][: len(terms)] = terms, matrix[rows, terms]
    for field, side in (("first", "left"), ("end", "right")):
        variables[field][columns:] = np.searchsorted(rows, np.arange(len(matrix)), side)
    program.outline[0].variables, program.outline[0].terms = len(variables), len(terms)
    return program


def drawn(kind, seed):
    """`degenerate` has small whole numbers, free decisions and repeated rows, and many rows tight at one point."""
    dice = np.random.default_rng(seed)
    shape = dice.integers(2, 25, 2)
    matrix, costs = dice.normal(size=shape), dice.uniform(0, 9, shape[1])
    point, slack = dice.uniform(0, 9, shape[1]), dice.uniform(0, 3, (2, shape[0]))
    if kind == "degenerate":
        matrix, costs = np.sign(matrix[dice.integers(shape[0], size=shape[0])]), dice.integers(2, size=shape[1])
        point, slack = dice.integers(2, size=shape[1]), slack * (dice.random(slack.shape) < 0.2)
    matrix *= dice.random(shape) < 0.6
    centre = matrix @ point + (dice.normal(0, 9, shape[0]) if kind == "shifted" else 0)
    return costs, matrix, centre - slack[0], np.where(dice.random(shape[0]) < 0.3, math.inf, centre + slack[1])


def by_highs(program):
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(as_lp(program))
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


@pytest.mark.parametrize("kind, least_infeasible", [("random", 0), ("degenerate", 0), ("shifted", 50)])
def test_it_agrees_with_highs(kind, least_infeasible):
    seen, tableau = Counter(), new_tableau(program_of(*drawn(kind, 0)))
    for seed in range(200):
        costs, matrix, lower, upper = drawn(kind, seed)
        program = program_of(costs, matrix, lower, upper)
        best, status = by_highs(program), solve(TRADE, program, tableau, math.inf)
        seen[status] += 1
        assert status == (TOO_DEAR if best is None else SOLVED), seed
        if best is not None:
            values = program.variables["value"][: len(costs)].copy()
            assert costs @ values == pytest.approx(best, rel=1e-6, abs=1e-5)
            assert min(values.min(), (matrix @ values - lower).min(), (upper - matrix @ values).min()) > -1e-6
            assert [solve(TRADE, program, tableau, best + step) for step in (0.01, -0.01)] == [SOLVED, TOO_DEAR]
    assert seen[TOO_DEAR] >= least_infeasible and seen[SOLVED] >= 20


def test_the_pivot_limit_is_not_read_as_no_solution():
    program = program_of(np.ones(2), np.eye(2), [1, 1], [2, 2])
    tableau = new_tableau(program)
    assert solve(TRADE, program, tableau._replace(pivots_per_line=0), math.inf) == UNDECIDED
    assert solve(TRADE, program, tableau, math.inf) == SOLVED


def test_highs_takes_over_what_it_cannot_decide(monkeypatch):
    monkeypatch.setattr(simplex, "PIVOTS_PER_LINE", 0)
    result = mirp.solve(case("producer-115"), "lns", iterations=6000, threads=1)
    assert result.cost <= float(known_costs()["producer-115"]["cost"]) + 0.01
