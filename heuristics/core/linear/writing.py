"""Write a plan's program, and read its solution back."""

from __future__ import annotations

from functools import cache

import numpy as np

from mirp.data import NONE, problem_data
from mirp.data.tables import Array, Record
from mirp.methods.voyages import Voyage
from mirp.runtime.jit import by_reference, entry, kernel
from mirp.runtime.warm_up import toy_like

from ..calendars import MOMENT, ship_calendar
from ..evaluator.cargo import measure_space
from ..evaluator.editing import copy_plan
from ..evaluator.legs import price_legs, price_washes
from ..evaluator.log import accept
from ..evaluator.routes import clear, is_real, start_of
from ..evaluator.solutions import solution_of, voyages_of
from .program import QUANTITY, ROUNDING, Program, new_program
from .ships import write_cargo, write_closures, write_end, write_least_quantity, write_lift, write_start, write_turn
from .silos import close_silo, open_silo, write_delivery, write_stock


@kernel
def _write_call(program: Program, row: int) -> bool:
    data, call = program.routes.data, program.routes.calls[row]
    program.outline[0].owner, program.outline[0].call = call.ship, row
    write_least_quantity(program, row)
    if not (write_start(program, row) and write_end(program, row)):
        return False
    write_closures(program, row)
    program.outline[0].owner = len(data.ships) + call.port
    write_turn(program, row)
    for number in range(data.ports[call.port].first_silo, data.ports[call.port].end_silo):
        if program.quantities[row, data.silos[number].product] == NONE:
            continue
        if data.silos[number].ordered:
            write_delivery(program, row, number)
        else:
            write_stock(program, row, number)
    return True


@kernel
def _write_ship(program: Program, ship: int) -> None:
    """Its cargo, and its washing."""
    routes, data, cursor = program.routes, program.routes.data, program.ships[ship]
    row = routes.calls[start_of(ship)].next
    cursor.call, cursor.end, cursor.soonest = row, NONE, data.ships[ship].start_time
    cursor.outage, program.outline[0].owner = data.calendars[ship_calendar(data, ship)].first_closure + 1, ship
    while is_real(routes, row):
        number = routes.calls[row].voyage
        price_washes(routes, number)
        measure_space(routes, number)
        for product in range(routes.lots.shape[1]):
            write_cargo(program, number, product)
        if data.ships[ship].has_lift_limit:
            write_lift(program, number)
        row = routes.calls[routes.voyages[number].last].next


@kernel
def _next_call(program: Program) -> int:
    """The earliest that is not yet written, or NONE. Of two that start together, the one that ends first."""
    routes, found, start, end = program.routes, NONE, np.inf, np.inf
    for cursor in program.ships:
        call = routes.calls[cursor.call]
        if call.live and (call.start < start - MOMENT or (call.start <= start + MOMENT and call.end < end)):
            found, start, end = cursor.call, call.start, call.end
    return found


@kernel
def _sum_of_terms(variables: Array, terms: Array, variable: Record) -> float:
    total = variable.constant
    for term in range(variable.first, variable.end):
        total += terms[term].coefficient * variables[terms[term].variable].value
    return total


@kernel
def _take_present_values(program: Program) -> None:
    """Give the variables the values that the plan has."""
    routes, variables, count = program.routes, program.variables, program.outline[0].variables
    for number in range(count):
        variables[number].value = np.nan if variables[number].defined else 0.0
    for row in range(len(routes.calls)):
        if routes.calls[row].live:
            variables[program.times[row].start].value = routes.calls[row].start
            variables[program.times[row].end].value = routes.calls[row].end
            for product in range(routes.lots.shape[1]):
                if program.quantities[row, product] != NONE:
                    variables[program.quantities[row, product]].value = routes.lots[row, product].quantity
    # Any other decision, such as a wait or a loss, is what brings the variables that it enters to where they must be.
    for number in range(count):
        variable = variables[number]
        if variable.defined:
            total = _sum_of_terms(variables, program.terms, variable)
            due = min(max(total, variable.lower), variable.upper) if np.isnan(variable.value) else variable.value
            for term in range(variable.first, variable.end):
                decision = variables[program.terms[term].variable]
                if not decision.defined and decision.role != QUANTITY:
                    wanted = max(0.0, (due - total) / program.terms[term].coefficient)
                    if decision.value + wanted <= decision.upper:
                        decision.value += wanted
                        break
                    total += (decision.upper - decision.value) * program.terms[term].coefficient
                    decision.value = decision.upper
            variable.value = _sum_of_terms(variables, program.terms, variable)
    for number in range(count):
        if variables[number].defined:
            variables[number].value = _sum_of_terms(variables, program.terms, variables[number])


@entry
def write_program(program: Program) -> bool:
    """With the values that the given plan has. False if no times or quantities could make its calls valid."""
    program = by_reference(program)
    routes, data, outline = program.routes, program.routes.data, program.outline[0]
    clear(routes)
    copy_plan(routes, program.given)
    price_legs(routes)
    outline.variables, outline.terms, outline.fixed = 0, 0, 0.0
    for ship in range(len(data.ships)):
        _write_ship(program, ship)
    outline.fixed += routes.totals[0].cost
    accept(routes)
    for port in range(len(data.ports)):
        program.queues[port] = NONE
        for berth in range(data.ports[port].berths):
            program.berths[port, berth].variable, program.berths[port, berth].present = NONE, -np.inf
    for silo in range(len(data.silos)):
        open_silo(program, silo)
    row = _next_call(program)
    while row != NONE:
        if not _write_call(program, row):
            return False
        program.ships[routes.calls[row].ship].call = routes.calls[row].next
        row = _next_call(program)
    for silo in range(len(data.silos)):
        close_silo(program, silo)
    _take_present_values(program)
    return routes.totals[0].breaches == 0


@entry
def _round_values(variables: Array, terms: Array) -> None:
    """Take a solver's rounding out of the decisions, and work out the rest from them."""
    for variable in variables:
        if variable.defined:
            variable.value = _sum_of_terms(variables, terms, variable)
        elif variable.value < ROUNDING:
            variable.value = 0.0


def read_solution(program: Program) -> list[Voyage]:
    """Put the decisions' values into the given plan, and return it."""
    _round_values(program.variables[: program.outline[0].variables], program.terms)
    values, given, rows = program.variables["value"], program.given, program.routes.calls["live"]
    given.calls["start"][rows], given.calls["end"][rows] = (
        values[program.times[end][rows]] for end in ("start", "end")
    )
    given.quantities[rows] = np.where(program.quantities[rows] == NONE, 0.0, values[program.quantities[rows]])
    return voyages_of(program.routes.data, given)


@cache
def compile_program() -> None:
    toy = problem_data(toy_like(delivery=False))
    program = new_program(toy, solution_of(toy, []))
    write_program(program)
    read_solution(program)
