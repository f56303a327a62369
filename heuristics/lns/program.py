"""The linear program in times and quantities that is left once calls, their order and stowage are chosen.

A variable is either a decision (at least 0, with a cost of at least 0) or is defined as a sum of
earlier variables and held between bounds. The calls at a port keep the order of their present starts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Array, inlined, kernel, table
from ..trade import NONE, Trade, last_opening, next_opening
from ..voyages.schedule import Schedule, approach, leave_residues
from ..voyages.stowage import space_for
from ..voyages.timing import passage_time

_HALF = 2**31 - 1


class Program(NamedTuple):
    variables: Array
    terms: Array
    outline: Array  # one row: the sizes, the cost that no decision changes, and a floor under the rest
    times: Array  # [voyage, stop]: the variables of its start and end
    quantities: Array  # [voyage, stop, product]: the variable, or NONE
    ships: Array  # [ship]: its next call to write
    berths: Array  # [port]: the variable that its next call must follow
    covers: Array  # [silo]: the variable for how long it is covered, and the most that could be


def new_program(trade: Trade, plan: Schedule, voyages: int, calls: int) -> Program:
    products = int(trade.goods["handled"].sum(axis=1).max())
    variables = calls * (6 + 6 * products) + 3 * len(trade.silos) + len(trade.ships) * len(trade.clashes)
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
            defined=bool,
            hard=bool,
        ),
        table(5 * variables, variable=int, coefficient=float),
        table(1, variables=int, terms=int, fixed=float, floor=float, key=int),
        table((voyages, plan.stops.shape[1]), start=int, end=int),
        np.zeros((voyages, *plan.cargo.shape[1:]), np.int64),
        table(len(trade.ships), voyage=int, stop=int, end=int, soonest=float, key=int),
        table(len(trade.ports), variable=int, key=int),
        table(len(trade.silos), variable=int, most=float),
    )


@inlined
def _decide(program: Program, cost: float, scale: float) -> int:
    """A new decision, whose values are of the order of `scale`."""
    number = _define(program, 0.0, 0.0, np.inf)
    variable = program.variables[number]
    variable.defined, variable.cost, variable.scale = False, cost, scale
    return number


@kernel
def _define(program: Program, constant: float, lower: float, upper: float) -> int:
    """A new variable, equal to `constant` plus the terms added next."""
    outline = program.outline[0]
    variable = program.variables[outline.variables]
    variable.lower, variable.upper, variable.constant, variable.cost = lower, upper, constant, 0.0
    variable.first, variable.end, variable.port = outline.terms, outline.terms, NONE
    variable.defined, variable.hard = True, False
    outline.variables += 1
    return outline.variables - 1


@kernel
def _add(program: Program, variable: int, coefficient: float) -> None:
    outline = program.outline[0]
    if variable != NONE and coefficient != 0:
        term = program.terms[outline.terms]
        term.variable, term.coefficient = variable, coefficient
        outline.terms += 1
        program.variables[outline.variables - 1].end = outline.terms


@inlined
def _mix(key: int, number: int) -> int:
    """A hash of 62 bits, as two halves that cannot overflow."""
    high = ((key >> 31) * 48271 + (number >> 31) + (number & _HALF) + 2) % 2147483647
    low = ((key & _HALF) * 1583458089 + (number & _HALF) + 2) % 2147483629
    return high << 31 | low


@kernel
def _write_cargo(trade: Trade, plan: Schedule, program: Program, voyage: int) -> None:
    """The voyage's fixed costs, a decision for each drop, and each product's load as the sum of its drops."""
    trip, outline, quantities = plan.voyages[voyage], program.outline[0], program.quantities
    ship, source = trade.ships[trip.ship], plan.stops[voyage, 0].port
    outline.fixed += 0.0 if trip.laden else trade.terms[trip.ship, source].call_cost
    for stop in range(1, trip.last + 1):
        port = plan.stops[voyage, stop].port
        # A leg that does not exist must cost infinity, even with no charter: zero times it would be NaN.
        hire = (ship.charter + 1e-300) * passage_time(trade, plan, voyage, stop)
        outline.fixed += trade.terms[trip.ship, port].call_cost + hire
        outline.fixed += ship.rate * trade.distance[plan.stops[voyage, stop - 1].port, port]
    for product in range(plan.cargo.shape[2]):
        space = space_for(trade, plan, voyage, product)
        loading = 0.0 if trip.laden else max(ship.pace, trade.goods[source, product].pace)
        quantities[voyage, 0, product] = NONE
        for stop in range(1, trip.last + 1):
            port, quantities[voyage, stop, product] = plan.stops[voyage, stop].port, NONE
            if space > 0 and trade.goods[port, product].handled:
                hire = ship.charter * (loading + max(ship.pace, trade.goods[port, product].pace))
                quantities[voyage, stop, product] = _decide(program, trade.terms[trip.ship, port].freight + hire, space)
        if space > 0:
            most = plan.cargo[voyage, 0, product] if trip.laden else space
            quantities[voyage, 0, product] = _define(
                program, 0.0, most if trip.laden or trade.full_loads else -np.inf, most
            )
            for stop in range(1, trip.last + 1):
                _add(program, quantities[voyage, stop, product], 1.0)


@kernel
def _write_times(trade: Trade, plan: Schedule, program: Program, voyage: int, stop: int) -> None:
    """start = previous end + passage + waiting;  end = start + handling + lingering;  one call after another"""
    trip, port = plan.voyages[voyage], plan.stops[voyage, stop].port
    ship, place, cursor, times = (
        trade.ships[trip.ship],
        trade.ports[port],
        program.ships[trip.ship],
        program.times[voyage, stop],
    )
    idle_cost = ship.demurrage + ship.charter
    if stop == 0:
        passage = (
            approach(trade, plan, trip.previous, voyage)[1]
            - plan.stops[trip.previous, plan.voyages[trip.previous].last].end
        )
    else:
        passage = passage_time(trade, plan, voyage, stop)
    cursor.soonest = next_opening(trade, port, cursor.soonest + passage)
    waiting = _decide(program, idle_cost if stop > 0 else 0.0, trade.horizon)
    windows = place.first_window < place.end_window
    last = stop == trip.last and trip.next == NONE
    times.start = _define(
        program,
        passage + (ship.start_time if cursor.end == NONE else 0.0),
        cursor.soonest if windows else -np.inf,
        last_opening(trade, port, trade.horizon) if windows or last else np.inf,
    )
    program.variables[times.start].port = port if windows else NONE
    _add(program, cursor.end, 1.0)
    _add(program, waiting, 1.0)
    lingers = place.single_berth and place.first_silo < place.end_silo
    lingering = _decide(program, idle_cost, 0.5 * trade.horizon) if lingers else NONE
    times.end = cursor.end = _define(program, 0.0, -np.inf, np.inf)
    _add(program, times.start, 1.0)
    _add(program, lingering, 1.0)
    for product in range(plan.cargo.shape[2]):
        pace = max(ship.pace, trade.goods[port, product].pace)
        _add(program, program.quantities[voyage, stop, product], pace)
    berth = program.berths[port]
    if place.single_berth or place.first_silo < place.end_silo:
        if berth.variable != NONE:
            _define(program, 0.0, 0.0, np.inf)
            _add(program, times.start, 1.0)
            _add(program, berth.variable, -1.0)
        berth.variable, berth.key = (times.end if place.single_berth else times.start, _mix(berth.key, trip.ship))


@kernel
def _write_loss(trade: Trade, program: Program, silo: int, start: int, soonest: float, hard_price: float) -> int:
    """covered + time lost >= start, where a `start` of NONE stands for the time `soonest`. Returns that sum."""
    store, cover = trade.silos[silo], program.covers[silo]
    price = (hard_price if store.hard else store.price) * store.rate
    program.outline[0].floor += price * max(0.0, soonest - cover.most)
    cover.most = max(cover.most, soonest)
    lost = _decide(program, price, trade.horizon)
    program.variables[lost].hard = store.hard
    opening = store.initial / store.rate if cover.variable == NONE else 0.0
    slack = _define(program, opening - (soonest if start == NONE else 0.0), 0.0, np.inf)
    _add(program, cover.variable, 1.0)
    _add(program, lost, 1.0)
    _add(program, start, -1.0)
    return slack


@kernel
def _write_stock(trade: Trade, plan: Schedule, program: Program, voyage: int, stop: int, hard_price: float) -> None:
    """Each silo is covered when the call starts, and the cargo fits by its end."""
    place, times = trade.ports[plan.stops[voyage, stop].port], program.times[voyage, stop]
    cursor = program.ships[plan.voyages[voyage].ship]
    for silo in range(place.first_silo, place.end_silo):
        store, cover = trade.silos[silo], program.covers[silo]
        quantity = program.quantities[voyage, stop, store.product]
        if quantity != NONE:
            slack = _write_loss(trade, program, silo, times.start, cursor.soonest, hard_price)
            cover.most += space_for(trade, plan, voyage, store.product) / store.rate
            cover.variable = _define(program, 0.0, -np.inf, np.inf)
            _add(program, slack, 1.0)
            _add(program, times.start, 1.0)
            _add(program, quantity, 1 / store.rate)
            _define(program, 0.0, -np.inf, store.span / store.rate)
            _add(program, cover.variable, 1.0)
            _add(program, times.end if place.single_berth else times.start, -1.0)


@kernel
def _write_ship(trade: Trade, plan: Schedule, program: Program, ship: int) -> None:
    cursor, outline = program.ships[ship], program.outline[0]
    previous, voyage = ship, plan.voyages[ship].next
    cursor.voyage, cursor.end, cursor.soonest, cursor.key = (voyage, NONE, trade.ships[ship].start_time, _mix(7, ship))
    cursor.stop = int(trade.ships[ship].laden)
    while voyage != NONE:
        outline.fixed += approach(trade, plan, previous, voyage)[0]
        leave_residues(trade, plan, voyage)
        _write_cargo(trade, plan, program, voyage)
        for hold in range(trade.ships[ship].holds):
            cursor.key = _mix(cursor.key, plan.stowage[voyage, hold].product)
        for stop in range(plan.voyages[voyage].last + 1):
            cursor.key = _mix(cursor.key, plan.stops[voyage, stop].port + 1000)
        previous, voyage = voyage, plan.voyages[voyage].next
    stranded = trade.ships[ship].laden and previous == ship
    outline.fixed += np.inf if stranded else approach(trade, plan, previous, NONE)[0]
    outline.key = _mix(outline.key, cursor.key)


@kernel
def write_program(trade: Trade, plan: Schedule, program: Program, hard_price: float, limit: float) -> bool:
    """Returns False, perhaps before the end, if the plan's structure cannot cost less than `limit`."""
    outline = program.outline[0]
    outline.variables, outline.terms, outline.fixed, outline.floor, outline.key = 0, 0, 0.0, 0.0, 0
    for ship in range(len(trade.ships)):
        _write_ship(trade, plan, program, ship)
    for port in range(len(trade.ports)):
        program.berths[port].variable, program.berths[port].key = NONE, 0
    for silo in range(len(trade.silos)):
        program.covers[silo].variable = NONE
        program.covers[silo].most = trade.silos[silo].initial / trade.silos[silo].rate
    while outline.fixed + outline.floor < limit:
        ship, earliest = NONE, (np.inf, np.inf)
        for other in range(len(trade.ships)):
            if program.ships[other].voyage != NONE:
                call = plan.stops[program.ships[other].voyage, program.ships[other].stop]
                if ship == NONE or (call.start, call.end) < earliest:
                    ship, earliest = other, (call.start, call.end)
        if ship == NONE:
            break
        cursor = program.ships[ship]
        _write_times(trade, plan, program, cursor.voyage, cursor.stop)
        if not cursor.soonest <= trade.horizon + 1e-7:
            return False
        _write_stock(trade, plan, program, cursor.voyage, cursor.stop, hard_price)
        cursor.stop += 1
        if cursor.stop > plan.voyages[cursor.voyage].last:
            cursor.voyage, cursor.stop = plan.voyages[cursor.voyage].next, 0
    for silo in range(len(trade.silos)):
        _write_loss(
            trade, program, silo, NONE, trade.horizon + trade.silos[silo].final / trade.silos[silo].rate, hard_price
        )
    for port in range(len(trade.ports)):
        outline.key = _mix(outline.key, program.berths[port].key)
    return outline.fixed + outline.floor < limit


@kernel
def read_solution(trade: Trade, plan: Schedule, program: Program) -> tuple[float, float]:
    """Put the decisions' values into the plan. Returns its cost, and what loss at hard limits adds to that."""
    variables, cost, penalty = program.variables, program.outline[0].fixed, 0.0
    for number in range(program.outline[0].variables):
        variable = variables[number]
        if variable.defined:
            variable.value = variable.constant
            for term in range(variable.first, variable.end):
                variable.value += program.terms[term].coefficient * variables[program.terms[term].variable].value
        else:
            variable.value = variable.value if variable.value > 1e-8 else 0.0
            cost += variable.cost * variable.value * (not variable.hard)
            penalty += variable.cost * variable.value * variable.hard
    for ship in range(len(trade.ships)):
        voyage = plan.voyages[ship].next
        while voyage != NONE:
            plan.voyages[voyage].flexible = False
            for stop in range(int(plan.voyages[voyage].laden), plan.voyages[voyage].last + 1):
                call, times = plan.stops[voyage, stop], program.times[voyage, stop]
                call.start, call.end = variables[times.start].value, variables[times.end].value
                for product in range(plan.cargo.shape[2]):
                    quantity = program.quantities[voyage, stop, product]
                    plan.cargo[voyage, stop, product] = 0.0 if quantity == NONE else variables[quantity].value
            voyage = plan.voyages[voyage].next
    return cost, penalty
