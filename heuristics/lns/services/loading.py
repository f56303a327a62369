"""What the next voyage on a tour carries: the most urgent products, shared so that the silos run dry together."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Record
from mirp.runtime.jit import kernel

from ...core.curves import flowed_by, order_at, ordered_by, piece_at, time_of_flow
from .state import TINY, Services

LEVELLING_STEPS = 4


@kernel
def room_in(services: Services, number: int, start: float, end: float) -> float:
    """What a silo takes from a call between two times."""
    data, silo = services.data, services.data.silos[number]
    level = max(services.silos[number].level, flowed_by(data, silo, start))
    if silo.ordered:
        return max(0.0, ordered_by(data, silo, start) - level)
    return max(0.0, silo.span + flowed_by(data, silo, end if data.ports[silo.port].single_berth else start) - level)


@kernel
def survey(services: Services, number: int, departure: float) -> None:
    """What each stop of a tour would want, at its estimated time."""
    data, tour = services.data, services.tours[number]
    pumping = 0.5 * tour.pumping / tour.rounds / tour.stops
    for sums in services.products:
        sums.wanted, sums.room, sums.space, sums.due, sums.chosen = 0.0, 0.0, 0.0, np.inf, False
    for place in range(tour.stops):
        stop = services.stops[place]
        stop.port, stop.start, stop.opens = services.ports[number, place], departure, 0.0
        for product in range(len(services.products)):
            ask = services.asks[place, product]
            ask.room, ask.wanted, ask.rate, ask.offered = 0.0, 0.0, 0.0, 0.0
        for silo in range(data.ports[stop.port].first_silo, data.ports[stop.port].end_silo):
            if services.silos[silo].offset < np.inf:
                stop.start = min(departure + services.silos[silo].offset, data.horizon)
                _survey_silo(services, silo, stop, services.asks[place, data.silos[silo].product], pumping)


@kernel
def _survey_silo(services: Services, number: int, stop: Record, ask: Record, pumping: float) -> None:
    data, silo, level = services.data, services.data.silos[number], services.silos[number].level
    ask.room, ask.due = room_in(services, number, stop.start, stop.start + pumping), np.inf
    ask.wanted = min(ask.room, max(0.0, silo.total - max(level, flowed_by(data, silo, stop.start))))
    if not silo.ordered:
        rate = data.pieces[piece_at(data, silo, stop.start)].rate
        ask.rate = rate if rate > 0 else silo.rate
        if level < silo.total - TINY:
            ask.due = time_of_flow(data, silo, level)
    elif ask.room > 0:
        order = data.orders[order_at(data, silo, stop.start)]
        stop.opens, ask.due = max(stop.opens, order.earliest), order.latest
    sums = services.products[silo.product]
    sums.wanted, sums.room, sums.due = (
        sums.wanted + ask.wanted,
        sums.room + ask.room,
        min(sums.due, ask.due - stop.start),
    )


@kernel
def _choose_products(services: Services, count: int) -> int:
    """Up to so many, the most urgent first. Returns how many."""
    products = services.products
    for chosen in range(count):
        urgent, soonest = NONE, np.inf
        for product in range(len(products)):
            if not products[product].chosen and products[product].wanted > TINY and products[product].due < soonest:
                urgent, soonest = product, products[product].due
        if urgent == NONE:
            return chosen
        products[urgent].chosen = True
        for product in range(len(products)):
            if services.data.clashes[urgent, product]:
                products[product].due = np.inf
    return count


@kernel
def stow(services: Services) -> bool:
    """The most urgent products get a compartment each, and the larger compartments go to the larger wants."""
    data, products, ship = services.data, services.products, services.trial[0].ship
    holds = data.ships[ship].holds
    waiting = _choose_products(services, holds)
    for turn in range(holds):
        hold, best, most = data.holds[ship, turn].turn, NONE, -np.inf
        for product in range(len(products)):
            sums = products[product]
            allowed = sums.chosen and (sums.space == 0 or waiting < holds - turn) and data.room[ship, hold, product] > 0
            if allowed and sums.wanted - sums.space > most:
                best, most = product, sums.wanted - sums.space
        if best != NONE and most <= 0 and not data.full_loads:
            best = NONE
        services.holds[hold].product = best
        if best != NONE:
            waiting -= products[best].space == 0
            products[best].space += data.room[ship, hold, best]
        elif data.full_loads:
            return False
    return True


@kernel
def come_sooner(services: Services, stops: int, lead: float) -> float:
    """Bring the survey forward, by up to `lead`, for as long as a full cargo would still fit. Returns by how much."""
    for product in range(len(services.products)):
        rate, sums = 0.0, services.products[product]
        for place in range(stops):
            rate += services.asks[place, product].rate
        if rate > 0 and sums.space > 0:
            lead = max(0.0, min(lead, (sums.room - sums.space) / rate))
    for place in range(stops):
        services.stops[place].start -= lead
        for product in range(len(services.products)):
            ask = services.asks[place, product]
            ask.room = max(0.0, ask.room - lead * ask.rate)
            ask.wanted = min(ask.wanted, ask.room)
    return lead


@kernel
def _give(ask: Record, up_to: float, left: float) -> float:
    quantity = max(0.0, min(left, up_to - ask.offered))
    ask.offered += quantity
    return left - quantity


@kernel
def _level(services: Services, stops: int, product: int, left: float) -> float:
    """Raise the time for which the silos are covered after their calls, the lowest first. Returns what is left."""
    cover = np.inf
    for place in range(stops):
        ask = services.asks[place, product]
        if ask.wanted > 0 and ask.rate > 0:
            cover = min(cover, max(0.0, ask.due - services.stops[place].start))
    for _ in range(LEVELLING_STEPS):
        rate = 0.0
        for place in range(stops):
            ask = services.asks[place, product]
            rate += ask.rate * (ask.offered < ask.wanted - TINY)
        if rate == 0 or left <= TINY or cover == np.inf:
            break
        cover += left / rate
        for place in range(stops):
            ask = services.asks[place, product]
            if ask.wanted > 0 and ask.rate > 0:
                lacking = cover - max(0.0, ask.due - services.stops[place].start)
                left = _give(ask, min(ask.wanted, lacking * ask.rate), left)
    return left


@kernel
def share_cargo(services: Services, stops: int) -> None:
    """Offer each of the first stops its part. Under `full_loads`, what has no room waits for it at the last."""
    for product in range(len(services.products)):
        left = services.products[product].space
        for place in range(stops):
            ask = services.asks[place, product]
            ask.offered = 0.0
            # An order cannot wait for a later ship, as a silo can.
            if ask.rate == 0:
                left = _give(ask, ask.wanted, left)
        if left <= TINY:
            continue
        left = _level(services, stops, product, left)
        for place in range(stops):
            left = _give(services.asks[place, product], services.asks[place, product].wanted, left)
        if services.data.full_loads:
            for place in range(stops):
                left = _give(services.asks[place, product], services.asks[place, product].room, left)
            for place in range(stops - 1, -1, -1):
                if services.asks[place, product].rate > 0:
                    left = _give(services.asks[place, product], np.inf, left)


@kernel
def lighten(services: Services, source: int, stops: int) -> None:
    """Cut what is offered to the later stops, until the ship can lift its cargo at each port."""
    terms, ship, aboard = services.data.terms, services.trial[0].ship, 0.0
    for place in range(stops - 1, -1, -1):
        for ask in services.asks[place]:
            aboard += ask.offered
        most = terms[ship, services.stops[place].port].most_aboard
        most = min(most, terms[ship, source].most_aboard) if place == 0 else most
        if aboard > most:
            for later in range(place, stops):
                for ask in services.asks[later]:
                    ask.offered *= most / aboard
            aboard = most
