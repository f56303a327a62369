"""Moves that bring cargo to a silo that is lacking, or lift it from a producer."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, chance, normal, uniform

from ....core.curves import order_holding, time_of_flow
from ....core.evaluator.editing import (
    insert,
    new_call,
    new_voyage,
    open_for_change,
    remove,
)
from ....core.evaluator.routes import TINY, Routes, is_real
from ....core.sailing import ballast_leg, can_carry, laden_leg
from ...neighbours import NEAREST, near, source_for
from ..state import Search
from .calls import add_call, change_source, place_call, tidy
from .cargo import restow
from .finding import (
    call_at,
    call_nearest,
    cheapest_place,
    duration_of,
    gap_nearest,
    has_room,
)

# The most voyages, or ships, that are compared for it; and how often a ship is one that calls nearby, in a large fleet.
MOST_CANDIDATES, NEARBY_SHIP = 8, 0.8
# Against a detour's time, the time by which a voyage is late counts for this much; and early, for this share of that.
LATENESS, EARLINESS = 0.3, 0.2
# Against a new voyage's delay, the way to it counts for this much, and its length for up to this much at random.
APPROACH, NOISE = 0.3, 0.1
# The share of a ship that a new voyage is expected to load.
TYPICAL_LOAD = 0.7
# How often the call before gets a compartment for it instead, and how often that is the one before again.
BY_COMPARTMENT, ONE_CALL_SOONER = 0.2, 0.3
# How often it is the voyage before that changes, if that was kept from a former plan.
BY_CHANGE = 0.4
# How often a producer is helped by a voyage that there is already.
PRESENT_VOYAGE = 0.6


@kernel
def _supplies(routes: Routes, number: int, product: int) -> bool:
    voyage = routes.voyages[number]
    row = voyage.first
    for _ in range(voyage.loads):
        if routes.data.goods[routes.calls[row].port, product].handled:
            return True
        row = routes.calls[row].next
    return routes.cargoes[number, product].space > 0


@kernel
def _is_lacking(routes: Routes, port: int) -> bool:
    for number in range(routes.data.ports[port].first_silo, routes.data.ports[port].end_silo):
        if routes.silos[number].lacking > TINY:
            return True
    return False


@kernel
def _add_voyage(search: Search, source: int, port: int, product: int, time: float) -> bool:
    """To be at `port` by a time, on the best of a few ships: one that is free then, and near."""
    routes, data = search.routes, search.routes.data
    best, least, departure, ships = NONE, np.inf, 0.0, len(data.ships)
    for _ in range(1 + below(search.rng, MOST_CANDIDATES)):
        ship = below(search.rng, ships)
        if ships > MOST_CANDIDATES and chance(search.rng, NEARBY_SHIP):
            other = call_nearest(routes, near(search.rng, search.neighbours.sinks, port), time)
            ship = ship if other == NONE else routes.calls[other].ship
        if not (data.terms[ship, source].admitted and data.terms[ship, port].admitted):
            continue
        if not can_carry(data, ship, product):
            continue
        out = (
            min(laden_leg(data, ship, source, port)[0], data.horizon)
            + TYPICAL_LOAD * data.ships[ship].pace * data.ships[ship].capacity
        )
        previous = gap_nearest(routes, ship, time - out * uniform(search.rng))
        before, following = routes.calls[previous], routes.calls[routes.calls[previous].next]
        approach = min(ballast_leg(data, ship, before.port, source, False)[0], data.horizon)
        ready, latest = before.end + approach, following.start - 2 * out
        delay = max(0.0, ready - min(latest, time - out)) + APPROACH * approach + NOISE * out * uniform(search.rng)
        if delay < least:
            best, least, departure = previous, delay, min(latest, time - out)
    if best == NONE:
        return False
    number, loading = new_voyage(routes, routes.calls[best].ship), new_call(routes, source)
    insert(routes, loading, number, best)
    insert(routes, new_call(routes, port), number, loading)
    routes.calls[loading].wish = departure
    while chance(search.rng, 0.5) and routes.voyages[number].drops < data.max_calls:
        other = near(search.rng, search.neighbours.sinks, port)
        wanted = (data.full_loads or _is_lacking(routes, other)) and call_at(routes, number, other) == NONE
        if wanted and has_room(routes, number, other) and not place_call(search, new_call(routes, other), number):
            return False
    return True


@kernel
def split_voyage(search: Search, row: int) -> bool:
    """Give a call a voyage of its own."""
    routes, call = search.routes, search.routes.calls[row]
    data, number, place = routes.data, call.voyage, routes.data.ports[call.port]
    if place.first_silo == place.end_silo:
        return False
    product = data.silos[place.first_silo + below(search.rng, place.end_silo - place.first_silo)].product
    source = source_for(search.rng, data, search.neighbours.sources, call.port, product)
    time = call.start + normal(search.rng) * duration_of(routes, number)
    remove(routes, row)
    return source != NONE and tidy(search, number) and _add_voyage(search, source, call.port, product, time)


@kernel
def _time_to_serve(search: Search, row: int, number: int) -> float:
    """A time at which a call would help a silo that is lacking before another: mostly just before it runs low."""
    data, silo = search.routes.data, search.routes.data.silos[number]
    level = search.routes.lots[row, silo.product].opening
    if silo.ordered:
        order = data.orders[min(order_holding(data, silo, level + 10 * TINY), silo.end_order - 1)]
        return order.earliest + uniform(search.rng) * (order.latest - order.earliest)
    due = min(max(time_of_flow(data, silo, level - silo.safety + TINY), 0.0), data.horizon)
    return due - min(due, silo.span / silo.rate) * uniform(search.rng) ** 2


@kernel
def _lift(search: Search, number: int, time: float) -> bool:
    """Help a producer: by loading there on a voyage nearby, by one more drop on one that does, or by a new voyage."""
    routes, data, silo, sinks = (
        search.routes,
        search.routes.data,
        search.routes.data.silos[number],
        search.neighbours.sinks,
    )
    port = sinks[silo.port, below(search.rng, min(NEAREST, sinks.shape[1]))]
    other = call_nearest(routes, port, time)
    if other != NONE and chance(search.rng, PRESENT_VOYAGE):
        if call_at(routes, routes.calls[other].voyage, silo.port) == NONE:
            return change_source(search, routes.calls[other].voyage, silo.port)
        port = near(search.rng, sinks, port)
        return data.goods[port, silo.product].handled and add_call(search, routes.calls[other].voyage, port)
    time = min(time + data.distance[silo.port, port] / data.ships[0].speed, data.horizon)
    return data.goods[port, silo.product].handled and _add_voyage(search, silo.port, port, silo.product, time)


@kernel
def _passing_voyage(search: Search, port: int, product: int, time: float) -> int:
    """The best of a few voyages that could bring a product to a port at about a time; or NONE."""
    routes, data, best, least = search.routes, search.routes.data, NONE, np.inf
    for _ in range(below(search.rng, MOST_CANDIDATES)):
        other = call_nearest(routes, near(search.rng, search.neighbours.sinks, port), time)
        if other == NONE or not data.terms[routes.calls[other].ship, port].admitted:
            continue
        voyage, late = routes.calls[other].voyage, routes.calls[other].start - time
        if _supplies(routes, voyage, product) and call_at(routes, voyage, port) == NONE:
            length = cheapest_place(search, voyage, port)[1] / data.ships[routes.calls[other].ship].speed
            length += max(late, -EARLINESS * late) * LATENESS
            if routes.voyages[voyage].drops >= data.max_calls:
                length += 0.5 * duration_of(routes, voyage)
            if length < least:
                best, least = voyage, length
    return best


@kernel
def serve(search: Search, row: int, number: int) -> bool:
    """Help a silo that is lacking before a call: by a compartment, by one more call, or by one more voyage."""
    routes, data, silo = search.routes, search.routes.data, search.routes.data.silos[number]
    time, earlier = _time_to_serve(search, row, number), routes.calls[row].before
    if is_real(routes, earlier) and routes.voyages[routes.calls[earlier].voyage].kept and chance(search.rng, BY_CHANGE):
        open_for_change(routes, routes.calls[earlier].voyage)
        return True
    fixed = search.settings[0].keeps_routes
    if is_real(routes, earlier) and (fixed or (len(search.wants) > 1 and chance(search.rng, BY_COMPARTMENT))):
        if is_real(routes, routes.calls[earlier].before) and chance(search.rng, ONE_CALL_SOONER):
            earlier = routes.calls[earlier].before
        return restow(search, routes.calls[earlier].voyage, silo.product)
    if fixed:
        return False
    if data.ports[silo.port].loading:
        return _lift(search, number, time)
    voyage = _passing_voyage(search, silo.port, silo.product, time)
    if voyage != NONE:
        return add_call(search, voyage, silo.port)
    source = source_for(search.rng, data, search.neighbours.sources, silo.port, silo.product)
    return source != NONE and _add_voyage(search, source, silo.port, silo.product, time)
