"""The voyage builder, part 1: the ports of a draft."""

from __future__ import annotations

import numpy as np

from ..jit import inlined, kernel
from ..trade import NONE, Trade
from .schedule import Schedule


@kernel
def open_draft(trade: Trade, plan: Schedule, draft: int, previous: int, loading_port: int) -> None:
    """Begin a voyage after `previous`. A ship with cargo aboard begins where it is."""
    voyage, before = plan.voyages[draft], plan.voyages[previous]
    ship = trade.ships[before.ship]
    voyage.ship, voyage.previous, voyage.next, voyage.last = before.ship, previous, before.next, 0
    voyage.laden, voyage.flexible = ship.laden and before.previous == NONE, False
    plan.stops[draft, 0].port = ship.start_port if voyage.laden else loading_port
    for product in range(plan.cargo.shape[2]):
        plan.cargo[draft, 0, product] = 0.0
    for number in range(ship.holds):
        hold = trade.holds[before.ship, number]
        plan.stowage[draft, number].product = NONE
        if voyage.laden and hold.cargo > 0:
            plan.stowage[draft, number].product = hold.residue
            plan.cargo[draft, 0, hold.residue] += hold.cargo


@inlined
def has_room(trade: Trade, plan: Schedule, voyage: int) -> bool:
    return plan.voyages[voyage].last < min(trade.max_calls, plan.stops.shape[1] - 1)


@inlined
def stop_at(plan: Schedule, voyage: int, port: int) -> int:
    """The voyage's first discharge stop at a port, or NONE."""
    for stop in range(1, plan.voyages[voyage].last + 1):
        if plan.stops[voyage, stop].port == port:
            return stop
    return NONE


@inlined
def _move_stop(plan: Schedule, draft: int, stop: int, to: int) -> None:
    plan.stops[draft, to] = plan.stops[draft, stop]
    for product in range(plan.cargo.shape[2]):
        plan.cargo[draft, to, product] = plan.cargo[draft, stop, product]


@kernel
def insert_stop(plan: Schedule, draft: int, stop: int, port: int) -> None:
    for later in range(plan.voyages[draft].last, stop - 1, -1):
        _move_stop(plan, draft, later, later + 1)
    plan.voyages[draft].last += 1
    plan.stops[draft, stop].port = port
    for product in range(plan.cargo.shape[2]):
        plan.cargo[draft, stop, product] = 0.0


@kernel
def remove_stop(plan: Schedule, draft: int, stop: int) -> None:
    for later in range(stop, plan.voyages[draft].last):
        _move_stop(plan, draft, later + 1, later)
    plan.voyages[draft].last -= 1


@kernel
def reverse_stops(plan: Schedule, draft: int) -> None:
    stops, cargo, last = plan.stops, plan.cargo, plan.voyages[draft].last
    for stop in range(1, last // 2 + 1):
        other = last + 1 - stop
        stops[draft, stop].port, stops[draft, other].port = stops[draft, other].port, stops[draft, stop].port
        for k in range(cargo.shape[2]):
            cargo[draft, stop, k], cargo[draft, other, k] = cargo[draft, other, k], cargo[draft, stop, k]


@inlined
def onward_distance(trade: Trade, plan: Schedule, voyage: int, origin: int, stop: int) -> float:
    """From a port to a voyage's stop or, past the last one, to wherever the ship goes next."""
    trip = plan.voyages[voyage]
    if stop <= trip.last:
        return trade.distance[origin, plan.stops[voyage, stop].port]
    if trip.next == NONE:
        return trade.terms[trip.ship, origin].home
    return trade.distance[origin, plan.stops[trip.next, 0].port]


@kernel
def cheapest_stop(trade: Trade, plan: Schedule, voyage: int, port: int) -> tuple[int, float]:
    """Where a port adds least distance to a voyage, and how much."""
    best, least = plan.voyages[voyage].last + 1, np.inf
    for stop in range(1, plan.voyages[voyage].last + 2):
        origin = plan.stops[voyage, stop - 1].port
        direct = onward_distance(trade, plan, voyage, origin, stop)
        detour = trade.distance[origin, port] + onward_distance(trade, plan, voyage, port, stop)
        detour -= direct if direct < np.inf else 0.0
        if detour < least:
            best, least = stop, detour
    return best, least


@kernel
def bridge_gaps(trade: Trade, plan: Schedule, draft: int) -> None:
    """Where a leg is missing, call on the way at a port that has both legs."""
    stop = 1
    while stop <= plan.voyages[draft].last + 1 and has_room(trade, plan, draft):
        origin = plan.stops[draft, stop - 1].port
        if onward_distance(trade, plan, draft, origin, stop) == np.inf:
            via, least = NONE, np.inf
            for port in range(len(trade.ports)):
                if trade.terms[plan.voyages[draft].ship, port].admitted and not trade.ports[port].loading:
                    length = trade.distance[origin, port] + onward_distance(trade, plan, draft, port, stop)
                    if length < least:
                        via, least = port, length
            if via != NONE:
                insert_stop(plan, draft, stop, via)
        stop += 1


@kernel
def drop_idle_stops(trade: Trade, plan: Schedule, draft: int) -> None:
    """Drop the stops that discharge nothing, except where there is no leg past them."""
    for stop in range(plan.voyages[draft].last, 0, -1):
        quantity = 0.0
        for product in range(plan.cargo.shape[2]):
            quantity += plan.cargo[draft, stop, product]
        origin, last = plan.stops[draft, stop - 1].port, plan.voyages[draft].last
        repeats = 1 < stop < last and plan.stops[draft, stop + 1].port == origin
        if quantity == 0 and not repeats and onward_distance(trade, plan, draft, origin, stop + 1) < np.inf:
            remove_stop(plan, draft, stop)
