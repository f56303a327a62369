"""The one way to build a linear program."""

import math

import pytest

import mirp
from mirp.highs.integer import solve_program
from mirp.highs.linear import solve_linear
from mirp.highs.program import Program, each, total
from mirp.highs.solver import Solver


def cover(need):
    """A unit of x costs 2 and there are 3; a unit of y costs 5."""
    program = Program()
    x, y = program.variable(most=3, cost=2), program.variable(most=10, integer=True)
    program.charge({y: 1}, 5)
    program.offset = 100
    program.row(each([x, y]), need)
    return program


def test_a_relaxation_has_values_and_duals():
    cost, solution = solve_linear(cover(4.5), Solver())
    assert (cost, solution.col_value, solution.row_dual) == (100 + 2 * 3 + 5 * 1.5, [3, 1.5], [5])


def test_branch_and_bound_keeps_the_integers():
    found, values = solve_program(cover(4.5), mirp.Run())
    assert (found.proven, found.cost, list(values)) == (True, pytest.approx(115), pytest.approx([2.5, 2]))


@pytest.mark.parametrize("need", [14, math.inf])
def test_no_solution_costs_infinitely_much(need):
    assert solve_linear(cover(need), Solver()) == (math.inf, None)


def test_a_solver_that_gives_up_does_not_say_infeasible():
    assert solve_linear(cover(4.5), Solver(presolve="off", simplex_iteration_limit=0)) == (-math.inf, None)


@pytest.mark.parametrize("least, cost", [(0, 0), (1, None)])
def test_a_program_without_variables(least, cost):
    program = Program()
    program.row({}, least)
    found, _ = solve_program(program, mirp.Run())
    assert (found.proven, found.cost) == (True, cost)


def test_terms_add_up():
    assert total((2, {0: 1, 1: 1}), (-1, {1: 5})) == {0: 2, 1: -3}
