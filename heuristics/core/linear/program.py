"""The program's tables, and the words in which it is written.

A variable is either a decision (at least 0, with a cost of at least 0) or is defined as a sum of earlier variables
and held between bounds. A *choice* is two variables of which one must be 0 or less, such as the two sides of a
closure. A variable's *owner* is a ship's number or, for what concerns a port, that of the port after all the ships.
A solver branches on choices and windows, unless `as_at_present` settles each as the plan now has it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.jit import Array, inlined, kernel, table
from ..schedule import Schedule
from ..trade import NONE

# A decision below this is a solver's rounding.
ROUNDING = 1e-8
# A call may move past this many closures, steps of a rate, or laycans, either way from its present time.
REACH = 2
# The most variables written for a call, for each product at it, and for each closure, step, laycan or dip in reach.
BY_CALL, BY_PRODUCT, BY_CHOICE = 10, 8, 4
# What a variable stands for, where that matters to cover: a quantity moved, a silo's loss, its cover as a call starts
# and at the horizon, and the time from the end of a laycan to the start of a call.
PLAIN, QUANTITY, LOSS, COVER, FINAL_COVER, LATENESS = range(6)


class Program(NamedTuple):
    variables: Array
    terms: Array
    choices: Array
    outline: Array  # one row: the sizes, the cost that no decision changes, a floor under the rest, and the settings
    times: Array  # [call]: the variables of its start and end
    quantities: Array  # [call, product]: the variable, or NONE
    ships: Array  # [ship]: its next call to write, how many are written, and its next outage
    queues: Array  # [port]: the start that its next call must follow, and the key of their order
    berths: Array  # [port, berth]: the end that the next call there must follow, and its present time
    covers: Array  # [silo]: the variables for its level and flow, in units of time, and the most that it could be
    orders: Array  # [order]: the variable for what it has received so far, and the most that it could be


def new_program(plan: Schedule, calls: int) -> Program:
    trade, silos, span = plan.trade, plan.trade.silos, 2 * REACH + 2
    closures = (trade.calendars["end_closure"] - trade.calendars["first_closure"])[: len(trade.ports)]
    by_silo = 2 * np.minimum(silos["end_piece"] - silos["first_piece"] - 1, span) + 2 * (silos["safety_price"] > 0)
    choices = int((np.minimum(closures, span) + np.bincount(silos["port"], by_silo, len(closures))).max())
    products = int(trade.goods["handled"].sum(axis=1).max())
    variables = calls * (BY_CALL + BY_PRODUCT * products + BY_CHOICE * choices + len(trade.clashes))
    variables += BY_PRODUCT * len(silos) + 2 * len(trade.orders) + len(trade.ships) * len(trade.clashes)
    return Program(
        table(
            variables,
            lower=float,
            upper=float,
            cost=float,
            scale=float,
            constant=float,
            value=float,
            first=int,
            end=int,
            port=int,
            owner=np.int32,
            silo=np.int32,
            role=np.int8,
            defined=bool,
            hard=bool,
            chosen=bool,
        ),
        table(5 * variables, variable=int, coefficient=float),
        table(calls * choices + 2 * len(silos), one=int, other=int),
        table(
            1,
            variables=int,
            terms=int,
            choices=int,
            fixed=float,
            floor=float,
            key=int,
            owner=int,
            hard_price=float,
            as_at_present=bool,
        ),
        table(plan.rows * plan.width, start=int, end=int),
        np.zeros((plan.rows * plan.width, plan.cargo.shape[1]), np.int64),
        table(len(trade.ships), voyage=int, call=int, calls=int, end=int, outage=int, soonest=float),
        table(len(trade.ports), variable=int, key=int),
        table((len(trade.ports), trade.ports["berths"].max()), variable=int, present=float),
        table(len(silos), variable=int, flow=int, most=float, present_level=float, present_flow=float),
        table(len(trade.orders), variable=int, most=float),
    )


@inlined
def decide(program: Program, cost: float, scale: float) -> int:
    """A new decision, whose values are of the order of `scale`."""
    number = define(program, 0.0, 0.0, np.inf)
    variable = program.variables[number]
    variable.defined, variable.cost, variable.scale = False, cost, scale
    return number


@kernel
def define(program: Program, constant: float, lower: float, upper: float) -> int:
    """A new variable, equal to `constant` plus the terms added next."""
    outline = program.outline[0]
    variable = program.variables[outline.variables]
    variable.lower, variable.upper, variable.constant, variable.cost = lower, upper, constant, 0.0
    variable.first, variable.end, variable.port = outline.terms, outline.terms, NONE
    variable.defined, variable.hard, variable.chosen = True, False, False
    variable.owner, variable.role = outline.owner, PLAIN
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
def beyond(program: Program, variable: int, mark: float, sign: float) -> int:
    """By how much a variable is past a mark or, with a sign of -1, short of it."""
    number = define(program, -sign * mark, -np.inf, np.inf)
    add(program, variable, sign)
    return number


@inlined
def forbid(program: Program, variable: int) -> None:
    """It must be 0 or less."""
    program.variables[variable].upper = 0.0


@kernel
def either(program: Program, one: int, other: int, one_at_present: bool) -> None:
    """One of two variables must be 0 or less."""
    outline = program.outline[0]
    if outline.as_at_present:
        forbid(program, one if one_at_present else other)
    else:
        choice = program.choices[outline.choices]
        choice.one, choice.other = one, other
        program.variables[one].chosen = program.variables[other].chosen = True
        outline.choices += 1


@inlined
def reach_of(program: Program) -> int:
    return 0 if program.outline[0].as_at_present else REACH
