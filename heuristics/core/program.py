"""The linear program in times and quantities that is left once calls, their order and stowage are chosen.

A variable is either a decision (at least 0, with a cost of at least 0) or is defined as a sum of
earlier variables and held between bounds. The calls at a port keep the order of their present starts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.dice import mix
from ..runtime.jit import Array, inlined, kernel, table
from .calendars import MOMENT, has_windows, last_opening, next_opening, windows_around
from .curves import flowed_by, piece_at
from .evaluator import is_stranded
from .sailing import approach, idle_price, leave_residues, passage, unit_terms
from .schedule import Schedule, is_laden
from .stowage import space_for
from .trade import NONE

# A decision below this is a solver's rounding.
ROUNDING = 1e-8


class Program(NamedTuple):
    variables: Array
    terms: Array
    outline: Array  # one row: the sizes, the cost that no decision changes, a floor under the rest, and the settings
    times: Array  # [call]: the variables of its start and end
    quantities: Array  # [call, product]: the variable, or NONE
    ships: Array  # [ship]: its next call to write
    berths: Array  # [port]: the variable that its next call must follow
    covers: Array  # [silo]: the variable for its level, in units of time, and the most that it could be


def new_program(plan: Schedule, calls: int) -> Program:
    trade = plan.trade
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
        table(1, variables=int, terms=int, fixed=float, floor=float, key=int, hard_price=float, same_windows=bool),
        table(plan.rows * plan.width, start=int, end=int),
        np.zeros((plan.rows * plan.width, plan.cargo.shape[1]), np.int64),
        table(len(trade.ships), voyage=int, call=int, end=int, soonest=float),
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


@kernel
def _write_cargo(plan: Schedule, program: Program, voyage: int) -> None:
    """A decision for each drop, and each product's load as the sum of its drops."""
    trade, sailed, quantities, laden = plan.trade, plan.voyages[voyage], program.quantities, is_laden(plan, voyage)
    for product in range(plan.cargo.shape[1]):
        space = space_for(plan, voyage, product)
        loading = 0.0 if laden else unit_terms(trade, sailed.ship, plan.calls[sailed.first].port, product)[1]
        for call in range(sailed.first, sailed.end):
            port, quantities[call, product] = plan.calls[call].port, NONE
            if call >= sailed.first_drop and space > 0 and trade.goods[port, product].handled:
                price = loading + unit_terms(trade, sailed.ship, port, product)[1]
                quantities[call, product] = _decide(program, price, space)
        if space > 0:
            load = _define(program, 0.0, space if laden or trade.full_loads else -np.inf, space)
            for call in range(sailed.first_drop, sailed.end):
                _add(program, quantities[call, product], 1.0)
            if not laden:
                quantities[sailed.first, product] = load


@kernel
def _write_times(plan: Schedule, program: Program, voyage: int, call: int) -> None:
    """start = previous end + passage + waiting;  end = start + handling + lingering;  one call after another"""
    trade, sailed, port, times = plan.trade, plan.voyages[voyage], plan.calls[call].port, program.times[call]
    place, cursor, sailing = trade.ports[port], program.ships[sailed.ship], passage(plan, voyage, call)[0]
    idling, windows = idle_price(trade, sailed.ship), has_windows(trade, port)
    cursor.soonest = next_opening(trade, port, cursor.soonest + sailing)
    waiting = _decide(program, 0.0 if call == sailed.first < sailed.first_drop else idling, trade.horizon)
    last = call == sailed.end - 1 and sailed.next == NONE
    times.start = _define(
        program,
        sailing + (trade.ships[sailed.ship].start_time if cursor.end == NONE else 0.0),
        cursor.soonest if windows else -np.inf,
        last_opening(trade, port, trade.horizon) if windows or last else np.inf,
    )
    _add(program, cursor.end, 1.0)
    _add(program, waiting, 1.0)
    start = program.variables[times.start]
    if windows and program.outline[0].same_windows:
        _, opens, closes = windows_around(trade, port, min(max(plan.calls[call].start, start.lower), start.upper))
        start.lower, start.upper = max(start.lower, opens), min(start.upper, closes)
    elif windows:
        start.port = port
    stocked = place.first_silo < place.end_silo
    lingering = _decide(program, idling, 0.5 * trade.horizon) if place.single_berth and stocked else NONE
    times.end = cursor.end = _define(program, 0.0, -np.inf, np.inf)
    _add(program, times.start, 1.0)
    _add(program, lingering, 1.0)
    for product in range(plan.cargo.shape[1]):
        _add(program, program.quantities[call, product], unit_terms(trade, sailed.ship, port, product)[0])
    berth = program.berths[port]
    if place.single_berth or stocked:
        if berth.variable != NONE:
            _define(program, 0.0, 0.0, np.inf)
            _add(program, times.start, 1.0)
            _add(program, berth.variable, -1.0)
        berth.variable, berth.key = times.end if place.single_berth else times.start, mix(berth.key, sailed.ship)


@kernel
def _add_flow(plan: Schedule, program: Program, number: int, time: int, at_present: float, sign: float) -> None:
    """Add a silo's flow by the variable `time`, which is held to the piece of the curve that it is in at present."""
    trade, silo, moment = plan.trade, plan.trade.silos[number], program.variables[time]
    index = piece_at(trade, silo, at_present)
    piece = trade.pieces[index]
    program.variables[program.outline[0].variables - 1].constant += (
        sign * (piece.flowed - piece.rate * piece.since) / silo.rate
    )
    _add(program, time, sign * piece.rate / silo.rate)
    if index > silo.first_piece:
        moment.lower = max(moment.lower, piece.since)
    if index + 1 < silo.end_piece:
        moment.upper = min(moment.upper, trade.pieces[index + 1].since)


@kernel
def _write_loss(plan: Schedule, program: Program, number: int, least: float) -> int:
    """Begin the variable level + loss - flow, at least 0, where the flow will be at least `least`."""
    silo, cover, outline = plan.trade.silos[number], program.covers[number], program.outline[0]
    price = (outline.hard_price if silo.hard else silo.price) * silo.rate
    outline.floor += price * max(0.0, least / silo.rate - cover.most)
    cover.most = max(cover.most, least / silo.rate)
    lost = _decide(program, price, plan.trade.horizon)
    program.variables[lost].hard = silo.hard
    stock = _define(program, silo.initial / silo.rate if cover.variable == NONE else 0.0, 0.0, np.inf)
    _add(program, cover.variable, 1.0)
    _add(program, lost, 1.0)
    return stock


@kernel
def _write_stock(plan: Schedule, program: Program, voyage: int, row: int) -> None:
    """Each silo is covered when the call starts, and the cargo fits by its end."""
    trade, call, times = plan.trade, plan.calls[row], program.times[row]
    place, soonest = trade.ports[call.port], program.ships[plan.voyages[voyage].ship].soonest
    for number in range(place.first_silo, place.end_silo):
        silo, cover = trade.silos[number], program.covers[number]
        quantity = program.quantities[row, silo.product]
        if quantity != NONE:
            stock = _write_loss(plan, program, number, flowed_by(trade, silo, soonest))
            _add_flow(plan, program, number, times.start, call.start, -1.0)
            cover.most += space_for(plan, voyage, silo.product) / silo.rate
            cover.variable = _define(program, 0.0, -np.inf, np.inf)
            _add(program, stock, 1.0)
            _add(program, quantity, 1 / silo.rate)
            _add_flow(plan, program, number, times.start, call.start, 1.0)
            _define(program, 0.0, -np.inf, silo.span / silo.rate)
            _add(program, cover.variable, 1.0)
            until, at_present = (times.end, call.end) if place.single_berth else (times.start, call.start)
            _add_flow(plan, program, number, until, at_present, -1.0)


@kernel
def _write_ship(plan: Schedule, program: Program, ship: int) -> None:
    """The costs that no decision changes, and the cargo."""
    cursor, outline = program.ships[ship], program.outline[0]
    previous, voyage = ship, plan.voyages[ship].next
    cursor.voyage, cursor.call, cursor.end = voyage, plan.voyages[voyage].first, NONE
    cursor.soonest, outline.key = plan.trade.ships[ship].start_time, mix(outline.key, NONE)
    while voyage != NONE:
        leave_residues(plan, voyage)
        _write_cargo(plan, program, voyage)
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
    for ship in range(len(trade.ships)):
        _write_ship(plan, program, ship)
    for port in range(len(trade.ports)):
        program.berths[port].variable, program.berths[port].key = NONE, 0
    for silo in range(len(trade.silos)):
        program.covers[silo].variable = NONE
        program.covers[silo].most = trade.silos[silo].initial / trade.silos[silo].rate
    while outline.fixed + outline.floor < limit:
        ship, start, end = NONE, np.inf, np.inf
        for other in range(len(trade.ships)):
            if program.ships[other].voyage != NONE:
                call = plan.calls[program.ships[other].call]
                if ship == NONE or call.start < start or (call.start == start and call.end < end):
                    ship, start, end = other, call.start, call.end
        if ship == NONE:
            break
        cursor = program.ships[ship]
        _write_times(plan, program, cursor.voyage, cursor.call)
        if not cursor.soonest <= trade.horizon + MOMENT:
            return False
        _write_stock(plan, program, cursor.voyage, cursor.call)
        cursor.call += 1
        if cursor.call == plan.voyages[cursor.voyage].end:
            cursor.voyage = plan.voyages[cursor.voyage].next
            cursor.call = plan.voyages[cursor.voyage].first
    for silo in range(len(trade.silos)):
        stock = _write_loss(plan, program, silo, trade.silos[silo].total)
        program.variables[stock].constant -= trade.silos[silo].total / trade.silos[silo].rate
    for port in range(len(trade.ports)):
        outline.key = mix(outline.key, program.berths[port].key)
    return outline.fixed + outline.floor < limit


@kernel
def read_solution(plan: Schedule, program: Program) -> tuple[float, float]:
    """Put the decisions' values into the plan. Returns its cost, and what loss at hard limits adds to that."""
    variables, cost, fines = program.variables, program.outline[0].fixed, 0.0
    for number in range(program.outline[0].variables):
        variable = variables[number]
        if variable.defined:
            variable.value = variable.constant
            for term in range(variable.first, variable.end):
                variable.value += program.terms[term].coefficient * variables[program.terms[term].variable].value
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
