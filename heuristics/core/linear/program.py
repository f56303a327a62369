"""The linear program of a plan's times and quantities: its tables, and the words in which it is written.

A variable is either a decision (at least 0, and with a cost) or is defined as a sum of earlier variables
and held between bounds. Its *owner* is a ship's number or, for what concerns a port, that of the port after all the
ships. Whatever would take a choice, such as the side of a closure, stays as the plan has it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array, table
from mirp.runtime.jit import inlined, kernel

from ..evaluator.routes import Routes, Solution, new_routes

# A decision below this is a solver's rounding.
ROUNDING = 1e-8
# The most variables written for a call, and for each product at it; and the most terms for each variable, on average.
BY_CALL, BY_PRODUCT, BY_VARIABLE = 10, 16, 5
# What a variable stands for. For cover: a quantity moved, a silo's loss, its cover as a call starts and at the horizon,
# and the time from the end of a laycan to the start of a call. For rounding: the time by which a call comes after what
# it must follow, and by which its silo is overfull.
PLAIN, QUANTITY, LOSS, COVER, FINAL_COVER, LATENESS, AFTER, EXCESS = range(8)


class Program(NamedTuple):
    routes: Routes
    given: Solution  # the plan, whose calls have the same numbers in `routes`
    variables: Array
    terms: Array
    outline: Array  # one row: the sizes, the cost that no decision changes, and the price of loss at a hard limit
    times: Array  # [call]: the variables of its start and end
    quantities: Array  # [call, product]: the variable, or NONE
    ships: Array  # [ship]: its next call to write, the variable for its last end, and its next outage
    queues: Array  # [port]: the start that its next call must follow
    berths: Array  # [port, berth]: the end that the next call there must follow, and its present time
    covers: Array  # [silo]: the variables for its level and flow, in units of time, and their present values
    orders: Array  # [order]: the variable for what it has received so far


def new_program(data: ProblemData, given: Solution, hard_price: float = 0.0) -> Program:
    calls, products = len(given.calls), len(data.clashes)
    variables = calls * (BY_CALL + BY_PRODUCT * int(data.goods["handled"].sum(axis=1).max()) + products)
    variables += calls * (data.slowings.shape[2] + int(data.ships["has_lift_limit"].any()))
    variables += BY_PRODUCT * len(data.silos) + 2 * len(data.orders)
    outline = table(1, variables=int, terms=int, fixed=float, owner=int, call=int, hard_price=float)
    outline["hard_price"] = hard_price
    return Program(
        new_routes(data, calls),
        given,
        table(
            variables,
            lower=float,
            upper=float,
            cost=float,
            constant=float,
            value=float,
            first=int,
            end=int,
            owner=np.int32,
            call=np.int32,
            silo=np.int32,
            role=np.int8,
            defined=bool,
            hard=bool,
        ),
        table(BY_VARIABLE * variables, variable=int, coefficient=float),
        outline,
        table(calls, start=int, end=int),
        np.zeros((calls, products), np.int64),
        table(len(data.ships), call=int, end=int, outage=int, soonest=float),
        np.zeros(len(data.ports), np.int64),
        table((len(data.ports), data.ports["berths"].max()), variable=int, present=float),
        table(len(data.silos), variable=int, flow=int, present_level=float, present_flow=float),
        np.zeros(len(data.orders), np.int64),
    )


@inlined
def decide(program: Program, cost: float) -> int:
    number = define(program, 0.0, 0.0, np.inf)
    program.variables[number].defined, program.variables[number].cost = False, cost
    return number


@kernel
def define(program: Program, constant: float, lower: float, upper: float) -> int:
    """A new variable, equal to `constant` plus the terms added next."""
    outline = program.outline[0]
    variable = program.variables[outline.variables]
    variable.lower, variable.upper, variable.constant, variable.cost = lower, upper, constant, 0.0
    variable.first, variable.end, variable.defined, variable.hard = outline.terms, outline.terms, True, False
    variable.owner, variable.call, variable.role = outline.owner, outline.call, PLAIN
    outline.variables += 1
    return outline.variables - 1


@kernel
def add(program: Program, variable: int, coefficient: float) -> None:
    outline = program.outline[0]
    if variable != NONE and coefficient != 0:
        term = program.terms[outline.terms]
        term.variable, term.coefficient = variable, coefficient
        outline.terms += 1
        program.variables[outline.variables - 1].end = outline.terms


@inlined
def cast(program: Program, variable: int, role: int, silo: int) -> int:
    program.variables[variable].role, program.variables[variable].silo = role, silo
    return variable


@kernel
def at_most(program: Program, variable: int, mark: float) -> int:
    """Returns the variable for how far past the mark it is."""
    number = define(program, -mark, -np.inf, 0.0)
    add(program, variable, 1.0)
    return number


@kernel
def at_least(program: Program, variable: int, mark: float) -> None:
    cast(program, define(program, -mark, 0.0, np.inf), AFTER, NONE)
    add(program, variable, 1.0)
