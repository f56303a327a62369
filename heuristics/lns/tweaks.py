"""Small moves: change the ports or ships of one or two voyages, and fit them in again."""

from __future__ import annotations

import numpy as np

from ..dice import below, uniform
from ..jit import inlined, kernel
from ..trade import NONE
from ..voyages.routing import cheapest_stop, has_room, insert_stop, onward_distance, remove_stop, reverse_stops, stop_at
from ..voyages.schedule import approach, calls_before, copy_voyage
from ..voyages.timing import added_cost, loss_prevented, sail
from .drafting import SAME_PRODUCTS, fit_draft
from .recreate import cost_of_delay
from .state import State, enter, mend_chain, objective, spare, withdraw

# Shares of the moves. The rest change two voyages.
REFIT, EDIT_ONE = 0.15, 0.45


@inlined
def _neighbour(state: State, port: int) -> int:
    return state.neighbours[port, int(uniform(state.dice) ** 2 * state.neighbours.shape[1])]


@kernel
def _voyage_near(state: State, port: int, time: float) -> int:
    """The voyage that calls at a port just before or just after a time, or NONE."""
    book = state.plan.books[port]
    line = min(max(calls_before(state.plan, port, time) - below(state.dice, 2), 0), book.count - 1)
    return NONE if line < 0 else state.plan.ledger[book.first + line].voyage


@kernel
def _add_port(state: State, draft: int, port: int) -> bool:
    trade, plan = state.trade, state.plan
    admitted = trade.terms[plan.voyages[draft].ship, port].admitted
    if not admitted or not has_room(trade, plan, draft) or stop_at(plan, draft, port) != NONE:
        return False
    insert_stop(plan, draft, cheapest_stop(trade, plan, draft, port)[0], port)
    return True


@kernel
def _change_ship(state: State, draft: int, ship: int) -> bool:
    plan = state.plan
    for stop in range(plan.voyages[draft].last + 1):
        if not state.trade.terms[ship, plan.stops[draft, stop].port].admitted:
            return False
    plan.voyages[draft].ship = ship
    return not plan.voyages[draft].laden


@kernel
def _route_cost(state: State, voyage: int) -> float:
    """A quick figure for comparing routes: the round trip and its calls."""
    trade, plan, trip = state.trade, state.plan, state.plan.voyages[voyage]
    cost = 0.0
    for stop in range(trip.last + 1 if trip.last else 0):
        port = plan.stops[voyage, stop].port
        distance = onward_distance(trade, plan, voyage, port, stop + 1)
        cost += trade.terms[trip.ship, port].call_cost + trade.ships[trip.ship].rate * (
            distance if distance < np.inf else 0.0
        )
    return cost


@kernel
def _loss_at_ports(state: State, draft: int) -> float:
    trade, plan, value = state.trade, state.plan, 0.0
    for stop in range(plan.voyages[draft].last + 1):
        place = trade.ports[plan.stops[draft, stop].port]
        for silo in range(place.first_silo, place.end_silo):
            value += plan.stocks[silo].lost * plan.stocks[silo].price
    return value


@kernel
def _repeat_voyage(state: State, draft: int, port: int) -> bool:
    """Take the ports of another voyage that calls at this one: what works once often works again."""
    plan, book = state.plan, state.plan.books[port]
    model = plan.ledger[book.first + below(state.dice, book.count)].voyage
    if plan.voyages[model].laden or plan.voyages[draft].laden:
        return False
    ship, departure = plan.voyages[draft].ship, plan.stops[draft, 0].start
    copy_voyage(plan, model, plan, draft)
    plan.stops[draft, 0].start = departure
    return _change_ship(state, draft, ship if uniform(state.dice) < 0.6 else plan.voyages[model].ship)


@kernel
def _edit_one(state: State, draft: int, stop: int) -> bool:
    """Add, drop or replace a port, reorder the ports, or change the loading port or the ship."""
    plan, dice = state.plan, state.dice
    port, kind = plan.stops[draft, stop].port, uniform(dice)
    if uniform(dice) < 0.1:
        return _repeat_voyage(state, draft, port)
    if kind < 0.25:
        return _add_port(state, draft, _neighbour(state, port))
    if kind < 0.4:
        remove_stop(plan, draft, stop)
        return plan.voyages[draft].last > 0 or not plan.voyages[draft].laden
    if kind < 0.65:
        remove_stop(plan, draft, stop)
        return _add_port(state, draft, _neighbour(state, port))
    if kind < 0.72:
        reverse_stops(plan, draft)
        return plan.voyages[draft].last > 1
    if kind < 0.78:
        remove_stop(plan, draft, stop)
        insert_stop(plan, draft, 1 + below(dice, plan.voyages[draft].last + 1), port)
        return plan.voyages[draft].last > 1
    if kind < 0.85:
        place = state.trade.ports[port]
        source = state.sources[
            place.first_silo + below(dice, place.end_silo - place.first_silo), below(dice, state.sources.shape[1])
        ]
        if source == NONE or source == plan.stops[draft, 0].port or plan.voyages[draft].laden:
            return False
        plan.stops[draft, 0].port = source
        return state.trade.terms[plan.voyages[draft].ship, source].admitted
    return _change_ship(state, draft, below(dice, len(state.trade.ships)))


@kernel
def _edit_two(state: State, one: int, stop: int, other: int, other_port: int) -> bool:
    """Exchange two voyages' ships, move a port from one to the other, or exchange two ports."""
    plan, dice = state.plan, state.dice
    port, kind = plan.stops[one, stop].port, uniform(dice)
    if kind < 0.37:
        ship, other_ship = plan.voyages[one].ship, plan.voyages[other].ship
        if uniform(dice) < 0.5 or ship == other_ship:
            start, other_start = plan.stops[one, 0].start, plan.stops[other, 0].start
            plan.stops[one, 0].start, plan.stops[other, 0].start = other_start, start
        return _change_ship(state, one, other_ship) and _change_ship(state, other, ship)
    remove_stop(plan, one, stop)
    if kind > 0.65:
        other_stop = (
            stop_at(plan, other, other_port) if uniform(dice) < 0.5 else 1 + below(dice, plan.voyages[other].last)
        )
        other_port = plan.stops[other, other_stop].port
        remove_stop(plan, other, other_stop)
        if not _add_port(state, one, other_port):
            return False
    emptied = plan.voyages[one].last == 0 and plan.voyages[one].laden
    return not emptied and (stop_at(plan, other, port) != NONE or _add_port(state, other, port))


@kernel
def _place(state: State, draft: int, favourite: int, threshold: float) -> bool:
    """Fit a draft into its ship's chain at its departure. False if it cannot bring the plan under `threshold`."""
    trade, plan, trip = state.trade, state.plan, state.plan.voyages[draft]
    if trip.last == 0:
        return True
    departure, previous = plan.stops[draft, 0].start, trip.ship
    following = plan.voyages[previous].next
    while (
        following != NONE
        and not trip.laden
        and (plan.voyages[following].laden or plan.stops[following, 0].start < departure)
    ):
        previous, following = following, plan.voyages[following].next
    trip.previous, trip.next = previous, following
    if trade.ships[trip.ship].laden and previous == trip.ship and not trip.laden:
        return False
    if not fit_draft(state, draft, departure, favourite):
        return False
    change = added_cost(trade, plan, draft) - plan.voyages[previous].onward - loss_prevented(trade, plan, draft)
    if following != NONE:
        delay = approach(trade, plan, draft, following)[1] - plan.stops[following, 0].start
        change += 0.5 * cost_of_delay(state, following, delay)
    if objective(state) + change >= threshold:
        return False
    voyage = enter(state, draft)
    return voyage != NONE and mend_chain(state, voyage)


@kernel
def _bring_forward(state: State, voyage: int, silo: int) -> bool:
    """Sail a voyage sooner, and with it as many before it as are in the way."""
    trade, plan, draft = state.trade, state.plan, spare(state, 0)
    lead = (
        uniform(state.dice) ** 2
        * 0.5
        * (plan.stops[voyage, plan.voyages[voyage].last].end - plan.stops[voyage, 0].start)
    )
    if plan.stocks[silo].lost > 0 and uniform(state.dice) < 0.7:
        lead = min(3 * lead, plan.stocks[silo].lost / trade.silos[silo].rate)
    count = 1
    while count < 6:
        previous = plan.voyages[voyage].previous
        idle = plan.stops[voyage, 0].start - approach(trade, plan, previous, voyage)[1]
        if idle >= lead or plan.voyages[previous].previous == NONE:
            break
        voyage, lead, count = previous, lead - idle, count + 1
    for turn in range(count):
        copy_voyage(plan, voyage, plan, draft)
        withdraw(state, voyage)
        if not sail(trade, plan, draft, plan.stops[draft, 0].start - lead if turn == 0 else 0.0):
            return False
        voyage = enter(state, draft)
        if voyage == NONE or not mend_chain(state, voyage):
            return False
        voyage = plan.voyages[voyage].next
        if voyage == NONE:
            break
    return True


@kernel
def tweak(state: State, silo: int, time: float, threshold: float) -> bool:
    """Try one small move. Returns False if it must be undone."""
    trade, plan, dice, one, other = state.trade, state.plan, state.dice, spare(state, 0), spare(state, 1)
    port = trade.silos[silo].port
    first = _voyage_near(state, port, time - (uniform(dice) < 0.3) * uniform(dice) * time)
    if first == NONE:
        return False
    stop = (
        1 + below(dice, plan.voyages[first].last)
        if trade.ports[port].loading or uniform(dice) < 0.2
        else stop_at(plan, first, port)
    )
    port, time = plan.stops[first, stop].port, plan.stops[first, stop].start
    second, kind = NONE, uniform(dice)
    if uniform(dice) < 0.06:
        return _bring_forward(state, first, silo)
    copy_voyage(plan, first, plan, one)
    favourite = SAME_PRODUCTS if kind < REFIT and uniform(dice) < 0.7 else NONE
    if kind > REFIT + EDIT_ONE:
        other_port = _neighbour(state, port) if uniform(dice) < 0.9 else port
        second = _voyage_near(state, other_port, time)
        if second == NONE or second == first:
            return False
        copy_voyage(plan, second, plan, other)
        if not _edit_two(state, one, stop, other, other_port):
            return False
    elif kind > REFIT and not _edit_one(state, one, stop):
        return False
    hope = _route_cost(state, one) - _route_cost(state, first) - _loss_at_ports(state, one)
    if second != NONE:
        hope += _route_cost(state, other) - _route_cost(state, second) - _loss_at_ports(state, other)
    if objective(state) + hope > threshold:
        return False
    for voyage in (first, second):
        if voyage != NONE:
            if plan.voyages[voyage].ship == NONE:
                return False
            previous = plan.voyages[voyage].previous
            withdraw(state, voyage)
            if not mend_chain(state, previous):
                return False
    if second == NONE:
        return _place(state, one, favourite, threshold)
    if uniform(dice) < 0.5 or plan.voyages[other].last == 0:
        one, other = other, one
    return _place(state, one, NONE, np.inf) and _place(state, other, NONE, threshold)
