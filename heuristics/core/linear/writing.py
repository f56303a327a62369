"""Write the present plan's program, and read its solution back."""

from __future__ import annotations

import numpy as np

from ...runtime.dice import mix
from ...runtime.jit import Record, inlined, kernel
from ..calendars import ship_calendar
from ..duties import is_stranded
from ..evaluator import in_plan
from ..sailing import approach, leave_residues, passage
from ..schedule import Schedule
from ..trade import NONE
from .program import QUANTITY, ROUNDING, Program
from .ships import write_cargo, write_closures, write_end, write_least_quantity, write_start, write_turn
from .silos import close_silo, open_silo, write_delivery, write_stock


@inlined
def _write_call(plan: Schedule, program: Program, voyage: int, call: int) -> bool:
    trade, port = plan.trade, plan.calls[call].port
    program.outline[0].owner = plan.voyages[voyage].ship
    if not write_least_quantity(plan, program, voyage, call):
        return False
    if not (write_start(plan, program, voyage, call) and write_end(plan, program, voyage, call)):
        return False
    if trade.calendars[port].first_closure < trade.calendars[port].end_closure:
        write_closures(plan, program, call, program.ships[plan.voyages[voyage].ship].soonest)
    program.outline[0].owner = len(trade.ships) + port
    write_turn(plan, program, voyage, call)
    for number in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
        if program.quantities[call, trade.silos[number].product] == NONE:
            continue
        if trade.silos[number].ordered:
            write_delivery(plan, program, voyage, call, number)
        else:
            write_stock(plan, program, voyage, call, number)
    return True


@kernel
def _write_ship(plan: Schedule, program: Program, ship: int) -> None:
    """The costs that no decision changes, and the cargo."""
    cursor, outline = program.ships[ship], program.outline[0]
    previous, voyage = ship, plan.voyages[ship].next
    cursor.voyage, cursor.call, cursor.end = voyage, plan.voyages[voyage].first, NONE
    cursor.soonest, outline.key = plan.trade.ships[ship].start_time, mix(outline.key, NONE)
    cursor.calls, outline.owner = 0, ship
    cursor.outage = plan.trade.calendars[ship_calendar(plan.trade, ship)].first_closure + 1
    while voyage != NONE:
        leave_residues(plan, voyage)
        for product in range(plan.cargo.shape[1]):
            write_cargo(plan, program, voyage, product)
        for hold in range(plan.trade.ships[ship].holds):
            outline.key = mix(outline.key, plan.stowage[voyage, hold].product + 1)
        for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
            outline.fixed += passage(plan, voyage, call)[1]
            outline.key = mix(outline.key, len(plan.lots) + 1 + plan.calls[call].port)
        previous, voyage = voyage, plan.voyages[voyage].next
    outline.fixed += np.inf if is_stranded(plan, ship) else approach(plan, previous, NONE)[1]


@kernel
def write_program(plan: Schedule, program: Program, limit: float) -> bool:
    """Returns False, perhaps before the end, if the present plan's structure cannot cost less than `limit`."""
    trade, outline = plan.trade, program.outline[0]
    outline.variables, outline.terms, outline.fixed, outline.floor, outline.key = 0, 0, 0.0, 0.0, 0
    outline.choices = 0
    for ship in range(len(trade.ships)):
        _write_ship(plan, program, ship)
    for port in range(len(trade.ports)):
        program.queues[port].variable, program.queues[port].key = NONE, 0
        for berth in range(trade.ports[port].berths):
            program.berths[port, berth].variable, program.berths[port, berth].present = NONE, -np.inf
    for silo in range(len(trade.silos)):
        open_silo(plan, program, silo)
    while True:
        if not outline.fixed + outline.floor < limit:
            return False
        ship, start, end = NONE, np.inf, np.inf
        for other in range(len(trade.ships)):
            if program.ships[other].voyage != NONE:
                call = plan.calls[program.ships[other].call]
                if ship == NONE or call.start < start or (call.start == start and call.end < end):
                    ship, start, end = other, call.start, call.end
        if ship == NONE:
            break
        cursor = program.ships[ship]
        if not _write_call(plan, program, cursor.voyage, cursor.call):
            return False
        cursor.call += 1
        if cursor.call == plan.voyages[cursor.voyage].end:
            cursor.voyage = plan.voyages[cursor.voyage].next
            cursor.call = plan.voyages[cursor.voyage].first
    for silo in range(len(trade.silos)):
        close_silo(plan, program, silo)
    for port in range(len(trade.ports)):
        outline.key = mix(outline.key, program.queues[port].key)
    return outline.fixed + outline.floor < limit


@inlined
def _sum_of_terms(program: Program, variable: Record) -> float:
    total = variable.constant
    for term in range(variable.first, variable.end):
        total += program.terms[term].coefficient * program.variables[program.terms[term].variable].value
    return total


@kernel
def take_present_values(plan: Schedule, program: Program) -> None:
    """Give the variables the values that the plan has. The program must have been written `as_at_present`."""
    variables, count = program.variables, program.outline[0].variables
    for number in range(count):
        variables[number].value = np.nan if variables[number].defined else 0.0
    for voyage in range(len(plan.trade.ships), plan.rows):
        for row in range(plan.voyages[voyage].first, plan.voyages[voyage].end if in_plan(plan, voyage) else 0):
            variables[program.times[row].start].value = plan.calls[row].start
            variables[program.times[row].end].value = plan.calls[row].end
            for product in range(plan.cargo.shape[1]):
                if program.quantities[row, product] != NONE:
                    variables[program.quantities[row, product]].value = abs(plan.cargo[row, product])
    # Any other decision, such as a wait or a loss, is what brings the variables that it enters to where they must be.
    for number in range(count):
        variable = variables[number]
        if variable.defined:
            total = _sum_of_terms(program, variable)
            due = min(max(total, variable.lower), variable.upper) if np.isnan(variable.value) else variable.value
            for term in range(variable.first, variable.end):
                decision = variables[program.terms[term].variable]
                if not decision.defined and decision.role != QUANTITY:
                    decision.value += max(0.0, (due - total) / program.terms[term].coefficient)
                    break
            variable.value = _sum_of_terms(program, variable)
    for number in range(count):
        if variables[number].defined:
            variables[number].value = _sum_of_terms(program, variables[number])


@kernel
def read_solution(plan: Schedule, program: Program) -> tuple[float, float]:
    """Put the decisions' values into the plan. Returns its cost, and what loss at hard limits adds to that."""
    variables, cost, fines = program.variables, program.outline[0].fixed, 0.0
    for number in range(program.outline[0].variables):
        variable = variables[number]
        if variable.defined:
            variable.value = _sum_of_terms(program, variable)
        else:
            variable.value = variable.value if variable.value > ROUNDING else 0.0
            cost += variable.cost * variable.value * (not variable.hard)
            fines += variable.cost * variable.value * variable.hard
    for ship in range(len(plan.trade.ships)):
        voyage = plan.voyages[ship].next
        while voyage != NONE:
            sailed = plan.voyages[voyage]
            for row in range(sailed.first, sailed.end):
                call, times, sign = plan.calls[row], program.times[row], -1.0 if row < sailed.first_drop else 1.0
                call.start, call.end = variables[times.start].value, variables[times.end].value
                for product in range(plan.cargo.shape[1]):
                    quantity = program.quantities[row, product]
                    plan.cargo[row, product] = 0.0 if quantity == NONE else sign * variables[quantity].value
            sailed.flexible, voyage = False, sailed.next
    return cost, fines
