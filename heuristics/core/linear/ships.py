"""The program's rows for ships: what they carry, and when they call."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.arrays import SIZE_SLACK
from mirp.data.silos import PINNED_SLACK
from mirp.runtime.jit import kernel

from ..calendars import MOMENT, closure_after, has_windows, last_opening, next_opening, ship_calendar, windows_around
from ..evaluator.legs import least_moved
from ..evaluator.lift import most_on_leg
from ..evaluator.routes import calls_in, is_real
from ..evaluator.speeds import is_in_ballast, is_on_hire, waiting_price
from ..sailing import idle_price, slowing_price, unit_terms
from .program import QUANTITY, Program, add, at_least, at_most, cast, decide, define


@kernel
def write_cargo(program: Program, number: int, product: int) -> None:
    """A decision for each drop, and the load as their sum. Where loading is shared or committed, each call has one."""
    routes, data, quantities = program.routes, program.routes.data, program.quantities
    voyage, cargo = routes.voyages[number], routes.cargoes[number, product]
    source, sources, firm_loads, firm_drops, row = NONE, 0, 0, 0, voyage.first
    for _ in range(calls_in(routes, number)):
        call = routes.calls[row]
        firm_loads, firm_drops = (
            firm_loads + (call.firm and call.loading),
            firm_drops + (call.firm and not call.loading),
        )
        if call.loading and data.goods[call.port, product].handled:
            source, sources = row, sources + 1
        quantities[row, product], row = NONE, call.next
    summed, row = sources == 1 and firm_loads + firm_drops == 0, voyage.first
    loading = unit_terms(data, voyage.ship, routes.calls[source].port, product)[1] if summed else 0.0
    for _ in range(calls_in(routes, number)):
        call, quantity = routes.calls[row], routes.lots[row, product].quantity
        price = loading + unit_terms(data, voyage.ship, call.port, product)[1]
        if call.firm and quantity > 0:
            quantities[row, product] = define(program, quantity, -np.inf, np.inf)
            program.outline[0].fixed += price * quantity
        elif (
            cargo.space > 0 and data.goods[call.port, product].handled and not (call.firm or (summed and call.loading))
        ):
            quantities[row, product] = cast(program, decide(program, price), QUANTITY, NONE)
        row = call.next
    if cargo.space == 0:
        return
    # Committed figures may not add up exactly, and then no decision can make up for it.
    slack = 0.5 * SIZE_SLACK * (firm_drops == voyage.drops)
    load = define(program, 0.0, cargo.least - slack if cargo.least > 0 else -np.inf, cargo.space + slack)
    _add_calls(program, number, product, False)
    if summed:
        quantities[source, product] = load
    elif voyage.loads > 0:
        slack *= firm_loads == voyage.loads
        define(program, 0.0, -slack, slack)
        add(program, load, -1.0)
        _add_calls(program, number, product, True)


@kernel
def _add_calls(program: Program, number: int, product: int, loading: bool) -> None:
    routes, row = program.routes, program.routes.voyages[number].first
    for _ in range(calls_in(routes, number)):
        if routes.calls[row].loading == loading:
            add(program, program.quantities[row, product], 1.0)
        row = routes.calls[row].next


@kernel
def write_lift(program: Program, number: int) -> None:
    """What is aboard on the way to each call: what is yet to be discharged, less what is yet to be loaded."""
    routes, row, aboard = program.routes, program.routes.voyages[number].last, NONE
    for _ in range(calls_in(routes, number) - (routes.voyages[number].loads > 0)):
        later, aboard = (
            aboard,
            define(program, 0.0, -np.inf, most_on_leg(routes, row) + 0.5 * SIZE_SLACK * routes.calls[row].firm),
        )
        add(program, later, 1.0)
        for product in range(program.quantities.shape[1]):
            add(program, program.quantities[row, product], -1.0 if routes.calls[row].loading else 1.0)
        row = routes.calls[row].previous


@kernel
def _decide_slowing(program: Program, row: int) -> None:
    """A decision for each step down the fuel table that is cheaper than waiting."""
    routes, data, call = program.routes, program.routes.data, program.routes.calls[row]
    ballast = is_in_ballast(routes, row)
    for step in range(data.slowings.shape[2]):
        price = slowing_price(data, call.ship, ballast, step, is_on_hire(routes, row))
        most = call.sailing * data.slowings[call.ship, int(ballast), step].share
        if most > 0 and price < waiting_price(routes, row):
            program.variables[decide(program, price)].upper = most


@kernel
def write_least_quantity(program: Program, row: int) -> None:
    least = least_moved(program.routes, row)
    if least > 0:
        define(program, 0.0, least, np.inf)
        for product in range(program.quantities.shape[1]):
            add(program, program.quantities[row, product], 1.0)


@kernel
def _pass_outages(program: Program, row: int) -> tuple[float, float]:
    """The time spent in outages since the voyage before, and when the last of them ends."""
    data, call, paused, over = program.routes.data, program.routes.calls[row], 0.0, -np.inf
    cursor = program.ships[call.ship]
    while cursor.outage < data.calendars[ship_calendar(data, call.ship)].end_closure:
        outage = data.spans[cursor.outage]
        if outage.until == np.inf or max(call.start, cursor.soonest) <= outage.since - MOMENT:
            break
        since = max(outage.since, data.ships[call.ship].start_time)
        paused, over, cursor.outage = paused + outage.until - since, outage.until, cursor.outage + 1
    return paused, over


@kernel
def write_start(program: Program, row: int) -> bool:
    """start = previous end + passage + slowing + waiting. False if no time is left for it."""
    routes, data, call = program.routes, program.routes.data, program.routes.calls[row]
    cursor, windows = program.ships[call.ship], has_windows(data, call.port)
    begins_voyage = call.loading and row == routes.voyages[call.voyage].first
    paused, over = _pass_outages(program, row) if begins_voyage else (0.0, -np.inf)
    sailing = call.passage + call.washing + paused
    cursor.soonest = next_opening(data, call.port, max(cursor.soonest + sailing, over, call.fixed_start))
    first_decision = program.outline[0].variables
    _decide_slowing(program, row)
    waiting = decide(program, waiting_price(routes, row))
    program.times[row].start = define(
        program,
        sailing + (data.ships[call.ship].start_time if cursor.end == NONE else 0.0),
        cursor.soonest if windows or over > -np.inf else -np.inf,
        last_opening(data, call.port, data.horizon) if windows or not is_real(routes, call.next) else np.inf,
    )
    add(program, cursor.end, 1.0)
    for decision in range(first_decision, waiting + 1):
        add(program, decision, 1.0)
    start = program.variables[program.times[row].start]
    if call.fixed_start >= 0:
        start.lower, start.upper = call.fixed_start, call.fixed_start + 0.5 * PINNED_SLACK
    elif windows:
        _, opens, closes = windows_around(data, call.port, min(max(call.start, start.lower), start.upper))
        start.lower, start.upper = max(start.lower, opens), min(start.upper, closes)
    return cursor.soonest <= min(start.upper, data.horizon) + MOMENT


@kernel
def write_end(program: Program, row: int) -> bool:
    """end = start + handling + lingering, before the next outage. False if no time is left for it."""
    routes, data, call, times = program.routes, program.routes.data, program.routes.calls[row], program.times[row]
    place, cursor = data.ports[call.port], program.ships[call.ship]
    lingering, lower, upper = NONE, -np.inf, np.inf
    if call.fixed_end >= 0:
        lower, upper = call.fixed_end, call.fixed_end + 0.5 * PINNED_SLACK
    elif place.leave_in_window:
        _, lower, upper = windows_around(data, call.port, max(call.end, cursor.soonest))
    if call.fixed_end >= 0 or place.leave_in_window or (place.single_berth and place.first_silo < place.end_silo):
        lingering = decide(program, idle_price(data, call.ship) + data.terms[call.ship, call.port].berth_cost)
    outage_ahead = cursor.outage < data.calendars[ship_calendar(data, call.ship)].end_closure
    if outage_ahead and row == routes.voyages[call.voyage].last:
        upper = min(upper, data.spans[cursor.outage].since)
    times.end = cursor.end = define(program, 0.0, lower, upper)
    add(program, times.start, 1.0)
    add(program, lingering, 1.0)
    for product in range(program.quantities.shape[1]):
        add(program, program.quantities[row, product], unit_terms(data, call.ship, call.port, product)[0])
    return lower < np.inf and max(lower, cursor.soonest) <= upper + MOMENT


@kernel
def write_closures(program: Program, row: int) -> None:
    """A call stays between the two closures that it is between."""
    data, call, times = program.routes.data, program.routes.calls[row], program.times[row]
    ahead = closure_after(data, call.port, max(call.start, program.ships[call.ship].soonest) + MOMENT)
    if ahead > data.calendars[call.port].first_closure:
        at_least(program, times.start, data.spans[ahead - 1].until)
    if ahead < data.calendars[call.port].end_closure:
        at_most(program, times.end, data.spans[ahead].since)


@kernel
def _follow(program: Program, start: int, earlier: int) -> None:
    if earlier != NONE:
        at_least(program, start, 0.0)
        add(program, earlier, -1.0)


@kernel
def write_turn(program: Program, row: int) -> None:
    """The calls at a port keep the order of their present starts. Each takes the berth that is now free first."""
    call, times, berths, berth = program.routes.calls[row], program.times[row], program.berths, 0
    place = program.routes.data.ports[call.port]
    if place.first_silo < place.end_silo and not place.single_berth:
        _follow(program, times.start, program.queues[call.port])
        program.queues[call.port] = times.start
    for other in range(1, place.berths):
        berth = other if berths[call.port, other].present < berths[call.port, berth].present else berth
    if place.berths > 0:
        _follow(program, times.start, berths[call.port, berth].variable)
        berths[call.port, berth].variable, berths[call.port, berth].present = times.end, call.end
