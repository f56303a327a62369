"""The voyage builder, part 2: the times of a draft whose cargo is set, and then its cost."""

from __future__ import annotations

import numpy as np

from ..jit import inlined, kernel
from ..trade import EPSILON, Trade, next_opening
from .routing import remove_stop
from .schedule import Schedule, approach, calls_before, leave_residues


@inlined
def handling_time(trade: Trade, plan: Schedule, voyage: int, stop: int) -> float:
    if stop == 0 and plan.voyages[voyage].laden:
        return 0.0
    port, pumps = plan.stops[voyage, stop].port, trade.ships[plan.voyages[voyage].ship].pace
    time = 0.0
    for product in range(plan.cargo.shape[2]):
        time += plan.cargo[voyage, stop, product] * max(pumps, trade.goods[port, product].pace)
    return time


@inlined
def passage_time(trade: Trade, plan: Schedule, voyage: int, stop: int) -> float:
    """From the end of the stop before until the ship is ready at this one."""
    origin, port = plan.stops[voyage, stop - 1].port, plan.stops[voyage, stop].port
    return trade.distance[origin, port] / trade.ships[plan.voyages[voyage].ship].speed + trade.ports[port].setup


@kernel
def sketch_times(trade: Trade, plan: Schedule, draft: int, departure: float) -> bool:
    """Times as if every berth were free and every cargo fitted. Ports out of reach are skipped."""
    voyage, loading = plan.voyages[draft], plan.stops[draft, 0]
    ready = approach(trade, plan, voyage.previous, draft)[1]
    if ready > trade.horizon:
        return False
    loading.start = ready if voyage.laden else next_opening(trade, loading.port, max(ready, departure))
    loading.end = loading.start + handling_time(trade, plan, draft, 0)
    stop = 1
    while stop <= voyage.last:
        call, before = plan.stops[draft, stop], plan.stops[draft, stop - 1]
        call.start = before.end + passage_time(trade, plan, draft, stop)
        if call.start <= trade.horizon:
            call.start = next_opening(trade, call.port, call.start)
        if call.start > trade.horizon + EPSILON or (stop > 1 and call.port == before.port):
            remove_stop(plan, draft, stop)
        else:
            call.end = call.start + handling_time(trade, plan, draft, stop)
            stop += 1
    return voyage.last > 0


@kernel
def _berth(trade: Trade, plan: Schedule, draft: int, stop: int, ready: float) -> bool:
    """Give a call its first start inside a window at which the berth is free and the cargo fits."""
    call = plan.stops[draft, stop]
    place, book = trade.ports[call.port], plan.books[call.port]
    handling, time = handling_time(trade, plan, draft, stop), ready
    while time <= trade.horizon + EPSILON and (book.lines == 0 or book.count + 1 < book.lines):
        time = next_opening(trade, call.port, time)
        if time > trade.horizon + EPSILON:
            break
        spell = calls_before(plan, call.port, time)
        if place.single_berth and spell > 0 and plan.ledger[book.first + spell - 1].end > time:
            time = plan.ledger[book.first + spell - 1].end
            continue
        fits_at, first_loss, blocked = time, trade.horizon, False
        for number in range(place.first_silo, place.end_silo):
            silo, state = trade.silos[number], plan.spells[plan.stocks[number].first + spell]
            quantity = plan.cargo[draft, stop, silo.product]
            if quantity > 0:
                covered = max(state.covered, time) + quantity / silo.rate
                if plan.voyages[draft].flexible:
                    covered = min(covered, time + handling * place.single_berth + silo.span / silo.rate)
                fits_at = max(fits_at, covered - silo.span / silo.rate)
                first_loss = min(first_loss, state.covered)
                blocked |= covered > state.most + EPSILON
                if not place.single_berth and covered > max(state.covered, time) + silo.span / silo.rate + EPSILON:
                    return False
        if not blocked:
            # Cargo counts from the start, so a ship at a single berth lingers rather than waits. But
            # waiting to load is free, for as long as no production is lost.
            start = time if place.single_berth else fits_at
            if place.single_berth and place.loading:
                start = min(fits_at - handling, first_loss)
            if start > time + EPSILON:
                time = start
                continue
            call.start, call.end = time, max(time + handling, fits_at)
            if not place.single_berth or spell == book.count or call.end <= plan.ledger[book.first + spell].start:
                return True
        if spell == book.count:
            break
        time = plan.ledger[book.first + spell].start
    return False


@kernel
def sail(trade: Trade, plan: Schedule, draft: int, departure: float) -> bool:
    """Time a draft exactly, loading no sooner than `departure`, and price it. False if it cannot be sailed."""
    voyage = plan.voyages[draft]
    ready = approach(trade, plan, voyage.previous, draft)[1]
    if voyage.laden:
        plan.stops[draft, 0].start = plan.stops[draft, 0].end = ready
    elif not _berth(trade, plan, draft, 0, max(ready, departure)):
        return False
    for stop in range(1, voyage.last + 1):
        ready = plan.stops[draft, stop - 1].end + passage_time(trade, plan, draft, stop)
        if not _berth(trade, plan, draft, stop, ready):
            return False
    price_voyage(trade, plan, draft)
    return voyage.last > 0 and approach(trade, plan, draft, voyage.next)[0] < np.inf


@kernel
def price_voyage(trade: Trade, plan: Schedule, voyage: int) -> None:
    """Every cost from the start of loading to the end of the last call."""
    trip = plan.voyages[voyage]
    ship = trade.ships[trip.ship]
    span = plan.stops[voyage, trip.last].end - plan.stops[voyage, 0].start
    cost, idle = ship.charter * span, span
    for stop in range(int(trip.laden), trip.last + 1):
        port = plan.stops[voyage, stop].port
        cost += trade.terms[trip.ship, port].call_cost
        idle -= handling_time(trade, plan, voyage, stop)
        if stop > 0:
            idle -= passage_time(trade, plan, voyage, stop)
            cost += ship.rate * trade.distance[plan.stops[voyage, stop - 1].port, port]
            for product in range(plan.cargo.shape[2]):
                cost += trade.terms[trip.ship, port].freight * plan.cargo[voyage, stop, product]
    trip.cost = cost + ship.demurrage * max(idle, 0.0)
    leave_residues(trade, plan, voyage)


@kernel
def added_cost(trade: Trade, plan: Schedule, draft: int) -> float:
    """A sailed draft's cost with the passages before and after it."""
    voyage = plan.voyages[draft]
    return approach(trade, plan, voyage.previous, draft)[0] + voyage.cost + approach(trade, plan, draft, voyage.next)[0]


@kernel
def loss_prevented(trade: Trade, plan: Schedule, draft: int) -> float:
    """The price of the loss that a sailed draft would prevent."""
    value = 0.0
    for stop in range(int(plan.voyages[draft].laden), plan.voyages[draft].last + 1):
        call = plan.stops[draft, stop]
        place, spell = trade.ports[call.port], calls_before(plan, call.port, call.start)
        for number in range(place.first_silo, place.end_silo):
            silo, stock = trade.silos[number], plan.stocks[number]
            state = plan.spells[stock.first + spell]
            brim = (call.end if place.single_berth else call.start) + silo.span / silo.rate
            need = max(0.0, min(state.wanted, brim) - max(state.covered, call.start)) * silo.rate
            value += stock.price * min(need, plan.cargo[draft, stop, silo.product])
    return value
