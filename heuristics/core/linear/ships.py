"""The program's rows for ships: what they carry, and when they call."""

from __future__ import annotations

import numpy as np

from ...runtime.dice import mix
from ...runtime.jit import inlined, kernel
from ..calendars import MOMENT, closure_after, has_windows, last_opening, next_opening, ship_calendar, windows_around
from ..duties import CARGO_SLACK, committed_cargo, committed_times, is_firm, least_moved
from ..sailing import idle_price, passage, unit_terms
from ..schedule import Schedule, is_laden
from ..stores import PINNED_SLACK
from ..stowage import must_carry, space_for
from ..trade import NONE
from .program import QUANTITY, Program, add, beyond, cast, decide, define, either, forbid, reach_of


@kernel
def write_cargo(plan: Schedule, program: Program, voyage: int, product: int) -> None:
    """A decision for each drop, and the load as their sum. Where loading is shared or committed, each call has one."""
    trade, sailed, quantities, laden = plan.trade, plan.voyages[voyage], program.quantities, is_laden(plan, voyage)
    space, source, sources, firm = space_for(plan, voyage, product), NONE, 0, False
    for call in range(sailed.first, sailed.end):
        quantities[call, product], firm = NONE, firm or is_firm(plan, voyage, call)
        if call < sailed.first_drop and trade.goods[plan.calls[call].port, product].handled:
            source, sources = call, sources + 1
    summed = sources == 1 and not firm
    loading = unit_terms(trade, sailed.ship, plan.calls[source].port, product)[1] if summed else 0.0
    for call in range(sailed.first_drop if summed else sailed.first, sailed.end):
        port = plan.calls[call].port
        price = loading + unit_terms(trade, sailed.ship, port, product)[1]
        if not is_firm(plan, voyage, call):
            if space > 0 and trade.goods[port, product].handled:
                quantities[call, product] = cast(program, decide(program, price, space), QUANTITY, NONE)
        elif committed_cargo(plan, voyage, call, product) > 0:
            quantities[call, product] = define(program, committed_cargo(plan, voyage, call, product), -np.inf, np.inf)
            program.outline[0].fixed += price * committed_cargo(plan, voyage, call, product)
    if space > 0:
        # Committed figures may not add up exactly, and then no decision can make up for it.
        slack = 0.5 * CARGO_SLACK * _are_all_firm(plan, voyage, sailed.first_drop, sailed.end)
        least = must_carry(plan, voyage, product)
        load = define(program, 0.0, least - slack if least > 0 else -np.inf, space + slack)
        for call in range(sailed.first_drop, sailed.end):
            add(program, quantities[call, product], 1.0)
        if summed:
            quantities[source, product] = load
        elif not laden:
            slack *= _are_all_firm(plan, voyage, sailed.first, sailed.first_drop)
            define(program, 0.0, -slack, slack)
            add(program, load, -1.0)
            for call in range(sailed.first, sailed.first_drop):
                add(program, quantities[call, product], 1.0)


@kernel
def _are_all_firm(plan: Schedule, voyage: int, first: int, end: int) -> bool:
    for call in range(first, end):
        if not is_firm(plan, voyage, call):
            return False
    return True


@kernel
def write_least_quantity(plan: Schedule, program: Program, voyage: int, call: int) -> bool:
    """False if the call can move nothing, and must."""
    if least_moved(plan, voyage, call) == 0:
        return True
    moved = program.variables[define(program, 0.0, plan.trade.least_call, np.inf)]
    for product in range(plan.cargo.shape[1]):
        add(program, program.quantities[call, product], 1.0)
    return moved.first < moved.end


@inlined
def _pass_outages(plan: Schedule, program: Program, voyage: int) -> tuple[float, float]:
    """The time spent in outages since the voyage before, and when the last of them ends.

    A voyage stays on the side of each outage on which it starts at present.
    """
    trade, ship, paused, over = plan.trade, plan.voyages[voyage].ship, 0.0, -np.inf
    cursor, present = program.ships[ship], plan.calls[plan.voyages[voyage].first].start
    while cursor.outage < trade.calendars[ship_calendar(trade, ship)].end_closure and not is_laden(plan, voyage):
        outage = trade.spans[cursor.outage]
        if outage.until == np.inf or max(present, cursor.soonest) <= outage.since - MOMENT:
            break
        paused, over, cursor.outage = paused + outage.until - outage.since, outage.until, cursor.outage + 1
        program.outline[0].key = mix(mix(program.outline[0].key, cursor.outage), cursor.calls)
    return paused, over


@kernel
def write_start(plan: Schedule, program: Program, voyage: int, call: int) -> bool:
    """start = previous end + passage + waiting. False if no time is left for it."""
    trade, sailed, port, times = plan.trade, plan.voyages[voyage], plan.calls[call].port, program.times[call]
    cursor, windows, committed = (
        program.ships[sailed.ship],
        has_windows(trade, port),
        committed_times(plan, voyage, call)[0],
    )
    paused, over = _pass_outages(plan, program, voyage) if call == sailed.first else (0.0, -np.inf)
    sailing = passage(plan, voyage, call)[0] + paused
    cursor.soonest = next_opening(trade, port, max(cursor.soonest + sailing, over, committed))
    waiting = decide(
        program, 0.0 if call == sailed.first < sailed.first_drop else idle_price(trade, sailed.ship), trade.horizon
    )
    last = call == sailed.end - 1 and sailed.next == NONE
    times.start = define(
        program,
        sailing + (trade.ships[sailed.ship].start_time if cursor.end == NONE else 0.0),
        cursor.soonest if windows or over > -np.inf else -np.inf,
        last_opening(trade, port, trade.horizon) if windows or last else np.inf,
    )
    add(program, cursor.end, 1.0)
    add(program, waiting, 1.0)
    start = program.variables[times.start]
    if committed >= 0:
        start.lower, start.upper = committed, committed + 0.5 * PINNED_SLACK
    elif windows and program.outline[0].as_at_present:
        _, opens, closes = windows_around(trade, port, min(max(plan.calls[call].start, start.lower), start.upper))
        start.lower, start.upper = max(start.lower, opens), min(start.upper, closes)
    elif windows:
        start.port = port
    return cursor.soonest <= min(start.upper, trade.horizon) + MOMENT


@kernel
def write_end(plan: Schedule, program: Program, voyage: int, call: int) -> bool:
    """end = start + handling + lingering, before the next outage. False if no time is left for it."""
    trade, sailed, port, times = plan.trade, plan.voyages[voyage], plan.calls[call].port, program.times[call]
    place, cursor, committed = trade.ports[port], program.ships[sailed.ship], committed_times(plan, voyage, call)[1]
    lingering, lower, upper = NONE, -np.inf, np.inf
    if committed >= 0:
        lower, upper = committed, committed + 0.5 * PINNED_SLACK
    if committed >= 0 or (place.single_berth and place.first_silo < place.end_silo):
        price = idle_price(trade, sailed.ship) + trade.terms[sailed.ship, port].berth_cost
        lingering = decide(program, price, 0.5 * trade.horizon)
    if call == sailed.end - 1 and cursor.outage < trade.calendars[ship_calendar(trade, sailed.ship)].end_closure:
        upper = min(upper, trade.spans[cursor.outage].since)
    cursor.calls += 1
    times.end = cursor.end = define(program, 0.0, lower, upper)
    add(program, times.start, 1.0)
    add(program, lingering, 1.0)
    for product in range(plan.cargo.shape[1]):
        add(program, program.quantities[call, product], unit_terms(trade, sailed.ship, port, product)[0])
    return max(lower, cursor.soonest) <= upper + MOMENT


@kernel
def write_closures(plan: Schedule, program: Program, call: int, soonest: float) -> None:
    """A call ends before each closure or starts after it. It stays on its side of those that are out of reach."""
    trade, port, times, reach = plan.trade, plan.calls[call].port, program.times[call], reach_of(program)
    ahead = closure_after(trade, port, max(plan.calls[call].start, soonest) + MOMENT)
    first, end = closure_after(trade, port, soonest + MOMENT), trade.calendars[port].end_closure
    for number in range(max(first, ahead - reach - 1), min(end, ahead + reach + 1)):
        closure = trade.spans[number]
        if number == ahead + reach:
            forbid(program, beyond(program, times.end, closure.since, 1.0))
        elif number < ahead - reach or closure.since < soonest - MOMENT:
            forbid(program, beyond(program, times.start, closure.until, -1.0))
        else:
            late = beyond(program, times.end, closure.since, 1.0)
            either(program, late, beyond(program, times.start, closure.until, -1.0), number >= ahead)


@kernel
def _follow(program: Program, start: int, earlier: int) -> None:
    if earlier != NONE:
        define(program, 0.0, 0.0, np.inf)
        add(program, start, 1.0)
        add(program, earlier, -1.0)


@kernel
def write_turn(plan: Schedule, program: Program, voyage: int, row: int) -> None:
    """The calls at a port keep the order of their present starts. Each takes the berth that is now free first."""
    call, times, berth = plan.calls[row], program.times[row], 0
    place, queue, berths = plan.trade.ports[call.port], program.queues[call.port], program.berths
    if place.first_silo < place.end_silo and not place.single_berth:
        _follow(program, times.start, queue.variable)
        queue.variable = times.start
    for other in range(1, place.berths):
        berth = other if berths[call.port, other].present < berths[call.port, berth].present else berth
    if place.berths > 0:
        _follow(program, times.start, berths[call.port, berth].variable)
        berths[call.port, berth].variable, berths[call.port, berth].present = times.end, call.end
    if place.berths > 0 or place.first_silo < place.end_silo:
        queue.key = mix(queue.key, plan.voyages[voyage].ship + berth * len(plan.trade.ships))
