"""The moves. Each edits the routes near one call or one lack, and returns whether it could."""

from __future__ import annotations

import numpy as np

from ...core.curves import order_holding, time_of_flow
from ...core.sailing import ballast_leg, laden_leg
from ...core.trade import NONE, can_carry
from ...runtime.dice import below, normal, uniform
from ...runtime.jit import inlined, kernel
from .editing import (
    detour,
    hand_over,
    insert,
    join,
    mark_relinked,
    may_begin_voyage,
    may_follow,
    new_call,
    new_voyage,
    open_for_change,
    remove,
    remove_voyage,
)
from .routes import Routes, head_of, is_real, save_call, start_of
from .state import Search, chance
from .stocks import set_quantity
from .stowage import bound_product, is_movable

WEIGHTS = {
    "add_call": 4,
    "drop_calls": 6,
    "replace_call": 6,
    "move_calls": 14,
    "swap_calls": 14,
    "reorder": 6,
    "change_source": 4,
    "move_voyage": 8,
    "exchange_voyages": 16,
    "add_voyage": 2,
    "drop_voyage": 2,
    "shift_time": 5,
    "shift_cargo": 4,
    "restow": 4,
    "swap_ports": 6,
    "serve": 8,
}
(
    ADD_CALL,
    DROP_CALLS,
    REPLACE_CALL,
    MOVE_CALLS,
    SWAP_CALLS,
    REORDER,
    CHANGE_SOURCE,
    MOVE_VOYAGE,
    EXCHANGE_VOYAGES,
    ADD_VOYAGE,
    DROP_VOYAGE,
    SHIFT_TIME,
    SHIFT_CARGO,
    RESTOW,
    SWAP_PORTS,
    SERVE,
) = range(len(WEIGHTS))


# Finding things


@inlined
def _near(search: Search, ports: np.ndarray, port: int) -> int:
    """One of the ports in a table of neighbours, more often the nearer it is."""
    draw = uniform(search.rng)
    return ports[port, int(draw * draw * draw * ports.shape[1])] if ports.shape[1] > 8 else ports[port, int(draw * draw * ports.shape[1])]


@kernel
def _call_nearest(routes: Routes, port: int, time: float) -> int:
    """The call in a port's queue that starts nearest to a time, or NONE."""
    row = routes.calls[head_of(routes, port)].after
    if not is_real(routes, row):
        return NONE
    while routes.calls[routes.calls[row].after].start - time < time - routes.calls[row].start:
        row = routes.calls[row].after
    return row


@kernel
def _gap_nearest(routes: Routes, ship: int, time: float) -> int:
    """The call after which a ship is between two voyages, nearest to a time."""
    row = start_of(ship)
    while is_real(routes, routes.calls[row].next):
        voyage = routes.voyages[routes.calls[routes.calls[row].next].voyage]
        if voyage.duty == NONE and routes.calls[voyage.first].start + routes.calls[voyage.last].end > 2 * time:
            break
        row = voyage.last
    return row


@kernel
def _duration(routes: Routes, number: int) -> float:
    """Of a voyage, with the way to it."""
    voyage = routes.voyages[number]
    return routes.calls[voyage.last].end - routes.calls[voyage.first].start + routes.calls[voyage.first].passage


@kernel
def _partner(search: Search, row: int) -> int:
    """A discharge call that is near another in place and time; or NONE."""
    routes, call = search.routes, search.routes.calls[row]
    time = call.start + normal(search.rng) * _duration(routes, call.voyage) * search.tune[7]
    if chance(search, 0.1):
        time = uniform(search.rng) * routes.data.horizon
    other = _call_nearest(routes, _near(search, search.neighbours, call.port), time)
    if other == row:
        other = call.before if chance(search, 0.5) else call.after
    return other if other != NONE and is_real(routes, other) else NONE


@kernel
def _is_admitted(routes: Routes, ship: int, first: int, last: int) -> bool:
    row = first
    while routes.data.terms[ship, routes.calls[row].port].admitted:
        if row == last:
            return True
        row = routes.calls[row].next
    return False


@kernel
def _has_room(routes: Routes, number: int, port: int) -> bool:
    voyage = routes.voyages[number]
    return voyage.drops < routes.data.max_calls and routes.data.terms[voyage.ship, port].admitted


@kernel
def _cheapest_place(search: Search, number: int, port: int) -> tuple[int, float]:
    """The call of a voyage after which a discharge port adds least distance, and how much; or NONE."""
    routes, voyage = search.routes, search.routes.voyages[number]
    row, best, least = routes.calls[voyage.first].previous, NONE, np.inf
    for place in range(voyage.loads + voyage.drops + 1):
        if place >= voyage.loads and may_follow(routes, row):
            # A little noise, or of two directions round the same ports one would never be tried.
            length = detour(routes, row, port)
            length += abs(length) * 0.2 * uniform(search.rng) * (voyage.drops < 4)
            if length < least:
                best, least = row, length
        row = routes.calls[row].next
    return best, least


@kernel
def _place(search: Search, row: int, number: int) -> bool:
    """Put a discharge call into a voyage, as soon as the ship can be there."""
    routes, call = search.routes, search.routes.calls[row]
    if not _has_room(routes, number, call.port):
        return False
    previous = _cheapest_place(search, number, call.port)[0]
    if previous == NONE:
        return False
    insert(routes, row, number, previous)
    call.wish = 0.0
    routes.voyages[number].restow = len(search.wants) > 1
    return True


@kernel
def _call_at(routes: Routes, number: int, port: int) -> int:
    voyage = routes.voyages[number]
    row = voyage.first
    for _ in range(voyage.loads + voyage.drops):
        if routes.calls[row].port == port:
            return row
        row = routes.calls[row].next
    return NONE


@kernel
def _any_call(search: Search, number: int, first: int, count: int) -> int:
    row = search.routes.voyages[number].first
    for _ in range(first + below(search.rng, count)):
        row = search.routes.calls[row].next
    return row


@kernel
def _tidy(search: Search, number: int) -> bool:
    """Remove a voyage that has no discharge call left. False if its ship is bound to it."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if voyage.drops == 0 and voyage.duty == NONE:
        remove_voyage(routes, number)
    elif len(search.wants) > 1 and chance(search, 0.7):
        voyage.restow = True
    return voyage.drops > 0 or voyage.duty == NONE


@kernel
def _string_length(search: Search, row: int) -> int:
    """How many calls from one on a move takes: mostly one."""
    routes, length = search.routes, 1
    last = routes.voyages[routes.calls[row].voyage].last
    wanted = 1 if chance(search, 0.6) else 2 + int(-2.5 * np.log(1 - uniform(search.rng)))
    while row != last and length < wanted:
        row, length = routes.calls[row].next, length + 1
    return length


# Moves of calls


@kernel
def _drop_calls(search: Search, row: int) -> bool:
    routes, number = search.routes, search.routes.calls[row].voyage
    for _ in range(_string_length(search, row)):
        following = routes.calls[row].next
        remove(routes, row)
        row = following
    return _tidy(search, number)


@kernel
def _add_call(search: Search, number: int, port: int) -> bool:
    """If the voyage is full, one of its calls gives way."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if not routes.data.terms[voyage.ship, port].admitted:
        return False
    if _call_at(routes, number, port) != NONE and not chance(search, 0.1):
        return False
    if voyage.drops >= routes.data.max_calls:
        row = _any_call(search, number, voyage.loads, voyage.drops)
        if routes.calls[row].commitment != NONE:
            return False
        return _replace_call(search, row, port)
    return _place(search, new_call(routes, port), number)


@kernel
def _replace_call(search: Search, row: int, port: int) -> bool:
    routes, number = search.routes, search.routes.calls[row].voyage
    if port == routes.calls[row].port:
        return False
    remove(routes, row)
    return _place(search, new_call(routes, port), number)


@kernel
def _move_calls(search: Search, row: int, target: int) -> bool:
    """A call whose port the other voyage has already is merged with that."""
    routes, number = search.routes, search.routes.calls[row].voyage
    for _ in range(_string_length(search, row)):
        following, port = routes.calls[row].next, routes.calls[row].port
        remove(routes, row)
        if target != number and _call_at(routes, target, port) != NONE:
            open_for_change(routes, target)
            routes.voyages[target].restow = len(search.wants) > 1
        elif not _place(search, row, target):
            return False
        row = following
    return _tidy(search, number)


@kernel
def _swap_calls(search: Search, row: int, other: int) -> bool:
    routes, one, second = search.routes, search.routes.calls[row].voyage, search.routes.calls[other].voyage
    if one == second or routes.calls[other].commitment != NONE or routes.calls[row].port == routes.calls[other].port:
        return False
    remove(routes, row)
    remove(routes, other)
    return _place(search, row, second) and _place(search, other, one)


@kernel
def _swap_ports(search: Search, one: int, second: int) -> bool:
    """Two voyages exchange all their discharge calls."""
    routes = search.routes
    first_voyage, second_voyage = routes.voyages[one], routes.voyages[second]
    if one == second:
        return False
    drops, other_drops = first_voyage.drops, second_voyage.drops
    for number, target, count in ((one, second, drops), (second, one, other_drops)):
        row = _any_call(search, number, routes.voyages[number].loads, 1)
        for _ in range(count):
            call, following = routes.calls[row], routes.calls[row].next
            if call.commitment != NONE or not routes.data.terms[routes.voyages[target].ship, call.port].admitted:
                return False
            remove(routes, row)
            last = routes.voyages[target].last
            if not may_follow(routes, last):
                return False
            insert(routes, row, target, last)
            call.wish, row = 0.0, following
        routes.voyages[target].restow = len(search.wants) > 1
    return True


@kernel
def _reorder(search: Search, row: int) -> bool:
    """Reverse the calls between one and a neighbour in its voyage (2-opt), or move a few next to that (or-opt)."""
    routes, number = search.routes, search.routes.calls[row].voyage
    voyage = routes.voyages[number]
    other = _call_at(routes, number, _near(search, search.neighbours, routes.calls[row].port))
    if other == NONE or other == row:
        other = _any_call(search, number, voyage.loads, voyage.drops)
    if other == row or routes.calls[other].commitment != NONE:
        return False
    if voyage.drops > 3 and chance(search, 0.5):
        reverse, previous = chance(search, 0.5), other if chance(search, 0.5) else routes.calls[other].previous
        for _ in range(_string_length(search, row)):
            following = routes.calls[row].next
            if row == previous or row == other:
                break
            remove(routes, row)
            insert(routes, row, number, previous)
            routes.calls[row].wish = 0.0
            previous, row = previous if reverse else row, following
        return True
    if routes.calls[other].start < routes.calls[row].start:
        row, other = other, row
    if voyage.drops > 3:
        row, other = (routes.calls[row].next, other) if chance(search, 0.5) else (row, routes.calls[other].previous)
    while row != other and routes.calls[row].voyage == number and routes.calls[other].voyage == number:
        following = routes.calls[row].next
        remove(routes, row)
        insert(routes, row, number, other)
        routes.calls[row].wish, routes.calls[other].wish, row = 0.0, 0.0, following
    return True


@kernel
def _change_source(search: Search, number: int, source: int) -> bool:
    """Load at another port instead, or as well; or at one less."""
    routes, voyage = search.routes, search.routes.voyages[number]
    if voyage.loads == 0 or not routes.data.terms[voyage.ship, source].admitted:
        return False
    row, present = _any_call(search, number, 0, voyage.loads), _call_at(routes, number, source)
    wish, previous = routes.calls[voyage.first].start, routes.calls[row].previous
    if present != NONE:
        if voyage.loads == 1 or routes.calls[present].commitment != NONE:
            return False
        previous = row if previous == present else previous
        remove(routes, present)
        if row != present and may_follow(routes, previous):
            insert(routes, present, number, previous)
    elif voyage.loads < routes.data.max_loads and chance(search, 0.5):
        previous = row if chance(search, 0.5) else previous
        if not may_follow(routes, previous):
            return False
        insert(routes, new_call(routes, source), number, previous)
    elif routes.calls[row].commitment == NONE:
        remove(routes, row)
        insert(routes, new_call(routes, source), number, previous)
    else:
        return False
    _wish_for(routes, number, wish)
    voyage.restow = len(search.wants) > 1
    return True


@kernel
def _wish_for(routes: Routes, number: int, start: float) -> None:
    """Propose a start for a voyage, and no waiting after that."""
    voyage = routes.voyages[number]
    row = voyage.first
    open_for_change(routes, number)
    for _ in range(voyage.loads + voyage.drops):
        save_call(routes, row)
        routes.calls[row].wish, start, row = start, 0.0, routes.calls[row].next


# Moves of voyages


@kernel
def _exchange(search: Search, before: int, count: int, other_before: int, other_count: int) -> bool:
    """Two ships exchange runs of so many voyages, or all that they have left, after two calls."""
    routes = search.routes
    if not (may_begin_voyage(routes, before) and may_begin_voyage(routes, other_before)):
        return False
    first, other_first = routes.calls[before].next, routes.calls[other_before].next
    last, other_last = _end_of_run(routes, before, count), _end_of_run(routes, other_before, other_count)
    after, other_after = routes.calls[last].next, routes.calls[other_last].next
    if last == before and other_last == other_before:
        return False
    if last != before and not _is_admitted(routes, routes.calls[other_before].ship, first, last):
        return False
    if other_last != other_before and not _is_admitted(routes, routes.calls[before].ship, other_first, other_last):
        return False
    if last != before and other_last != other_before and chance(search, 0.3):
        # Each ship keeps its own turn at the loading port.
        save_call(routes, first)
        save_call(routes, other_first)
        routes.calls[first].wish, routes.calls[other_first].wish = (
            routes.calls[other_first].start,
            routes.calls[first].start,
        )
    if last == before:
        join(routes, other_before, other_after)
    else:
        hand_over(routes, first, last, other_before, other_after)
    if other_last == other_before:
        join(routes, before, after)
    else:
        hand_over(routes, other_first, other_last, before, after)
    return True


@kernel
def _end_of_run(routes: Routes, row: int, count: int) -> int:
    while count > 0 and is_real(routes, routes.calls[row].next):
        row, count = routes.voyages[routes.calls[routes.calls[row].next].voyage].last, count - 1
    return row


@kernel
def _other_ship(search: Search, row: int) -> int:
    """Mostly one that calls nearby."""
    other = _partner(search, row) if chance(search, 0.6) else NONE
    return below(search.rng, len(search.routes.data.ships)) if other == NONE else search.routes.calls[other].ship


@kernel
def _exchange_voyages(search: Search, row: int) -> bool:
    routes, ship = search.routes, _other_ship(search, row)
    voyage = routes.voyages[routes.calls[row].voyage]
    if ship == voyage.ship:
        return False
    before = routes.calls[voyage.first].previous
    time = routes.calls[voyage.first].start if chance(search, 0.5) else routes.calls[before].end
    time += 0.3 * normal(search.rng) * _duration(routes, routes.calls[row].voyage)
    other_before, count, other_count = _gap_nearest(routes, ship, time), len(routes.calls), len(routes.calls)
    if not chance(search, search.tune[8]):
        count = 1 + int(-1.2 * np.log(1 - uniform(search.rng)))
        other_count = count
        if chance(search, 0.5):
            end = _gap_nearest(routes, ship, routes.calls[_end_of_run(routes, before, count)].end)
            other_count, last = 0, other_before
            while last != end and is_real(routes, routes.calls[last].next):
                other_count, last = other_count + 1, _end_of_run(routes, last, 1)
    return _exchange(search, before, count, other_before, other_count)


@kernel
def _move_voyage(search: Search, row: int) -> bool:
    """To another ship, or to another place in its own ship's route."""
    routes, number = search.routes, search.routes.calls[row].voyage
    voyage = routes.voyages[number]
    ship = voyage.ship if chance(search, 0.3) else _other_ship(search, row)
    start, duration = routes.calls[voyage.first].start, _duration(routes, number)
    before, after = routes.calls[voyage.first].previous, routes.calls[voyage.last].next
    time = start + duration * (0.5 + normal(search.rng) * (1.5 if ship == voyage.ship else 0.5))
    previous = _gap_nearest(routes, ship, time)
    if voyage.duty != NONE or previous == before or previous == voyage.last:
        return False
    if not _is_admitted(routes, ship, voyage.first, voyage.last):
        return False
    following = routes.calls[previous].next
    join(routes, before, after)
    hand_over(routes, voyage.first, voyage.last, previous, following)
    _wish_for(routes, number, min(start, routes.calls[following].start - duration))
    if ship == routes.calls[before].ship and routes.calls[previous].start > start:
        _wish_for(routes, routes.calls[after].voyage, start)
    return True


@kernel
def _shift_time(search: Search, row: int) -> bool:
    """Propose other times for a voyage, so that its calls take other turns or, with their excess cut, other cargo."""
    routes, call = search.routes, search.routes.calls[row]
    voyage, shift = routes.voyages[call.voyage], normal(search.rng) * _duration(routes, call.voyage) * uniform(search.rng)
    if chance(search, 0.5):
        _wish_for(routes, call.voyage, routes.calls[voyage.first].start + shift)
        return True
    row = _any_call(search, call.voyage, 0, voyage.loads + voyage.drops)
    call = routes.calls[row]
    other = call.before if shift < 0 else call.after
    if not call.booked or not is_real(routes, other):
        return False
    wish = routes.calls[other].start + (1e-3 if shift > 0 else -1e-3)
    _wish_for(routes, call.voyage, routes.calls[voyage.first].start + wish - call.start)
    if shift > 0:
        call.wish = wish
    return True


@kernel
def _shift_cargo(search: Search, row: int) -> bool:
    """Change one quantity, at the expense of another call of the same kind if there is one."""
    routes, number, product = search.routes, search.routes.calls[row].voyage, below(search.rng, len(search.wants))
    voyage, cargo = routes.voyages[number], routes.cargoes[number, product]
    other = _any_call(search, number, voyage.loads, voyage.drops)
    if voyage.loads > 1 and chance(search, 0.3):
        row, other = _any_call(search, number, 0, voyage.loads), _any_call(search, number, 0, voyage.loads)
    open_for_change(routes, number)
    if cargo.space == 0 or not is_movable(routes, row, product):
        return False
    quantity, share = routes.lots[row, product].quantity, min(1.0, 1.5 * uniform(search.rng)) ** 3
    if other != row and is_movable(routes, other, product) and chance(search, 0.7):
        change = share * routes.lots[other, product].quantity
        set_quantity(routes, other, product, routes.lots[other, product].quantity - change)
    elif chance(search, 0.5):
        change = share * (cargo.space - cargo.carried)
    else:
        change = -share * min(quantity, cargo.carried - cargo.least)
    set_quantity(routes, row, product, quantity + change)
    return change != 0


@kernel
def _restow(search: Search, number: int, product: int) -> bool:
    """Give one compartment a product, or none; or exchange the products of two."""
    routes, voyage = search.routes, search.routes.voyages[number]
    holds = routes.data.ships[voyage.ship].holds
    hold, other = below(search.rng, holds), below(search.rng, holds)
    stowed, second = routes.stowage[number, hold], routes.stowage[number, other]
    if voyage.loads == 0 or bound_product(routes, number, hold) != NONE:
        return False
    open_for_change(routes, number)
    if stowed.product != second.product and bound_product(routes, number, other) == NONE and chance(search, 0.5):
        stowed.product, second.product = second.product, stowed.product
        return True
    changed, stowed.product = stowed.product != product, product
    return changed


# Serving a silo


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
def _source_for(search: Search, port: int, product: int) -> int:
    """A loading port with a product, more often the nearer it is; or NONE."""
    found = NONE
    for rank in range(search.sources.shape[1]):
        if search.routes.data.goods[search.sources[port, rank], product].handled:
            found = search.sources[port, rank]
            if chance(search, 0.7):
                break
    return found


@kernel
def _add_voyage(search: Search, source: int, port: int, product: int, time: float) -> bool:
    """To be at `port` by a time, on the best of a few ships: one that is free then, and near."""
    routes, data = search.routes, search.routes.data
    best, least, departure, ships = NONE, np.inf, 0.0, len(data.ships)
    for _ in range(1 + below(search.rng, 8)):
        ship = below(search.rng, ships)
        if ships > 8 and chance(search, 0.8):
            other = _call_nearest(routes, _near(search, search.neighbours, port), time)
            ship = ship if other == NONE else routes.calls[other].ship
        if not (data.terms[ship, source].admitted and data.terms[ship, port].admitted):
            continue
        if not can_carry(data, ship, product):
            continue
        out = min(laden_leg(data, ship, source, port)[0], data.horizon) + 0.7 * data.ships[ship].pace * data.ships[ship].capacity
        previous = _gap_nearest(routes, ship, time - out * uniform(search.rng))
        before, following = routes.calls[previous], routes.calls[routes.calls[previous].next]
        approach = min(ballast_leg(data, ship, before.port, source, False)[0], data.horizon)
        ready, latest = before.end + approach, following.start - 2 * out
        delay = max(0.0, ready - min(latest, time - out)) + 0.3 * approach + 0.1 * out * uniform(search.rng)
        if delay < least:
            best, least, departure = previous, delay, min(latest, time - out)
    if best == NONE:
        return False
    number, loading = new_voyage(routes, routes.calls[best].ship), new_call(routes, source)
    insert(routes, loading, number, best)
    insert(routes, new_call(routes, port), number, loading)
    routes.calls[loading].wish = departure
    while chance(search, 0.5) and routes.voyages[number].drops < data.max_calls:
        other = _near(search, search.neighbours, port)
        if _call_at(routes, number, other) == NONE and _has_room(routes, number, other):
            if _is_lacking(routes, other) and not _place(search, new_call(routes, other), number):
                return False
    return True


@kernel
def _is_lacking(routes: Routes, port: int) -> bool:
    for number in range(routes.data.ports[port].first_silo, routes.data.ports[port].end_silo):
        if routes.silos[number].lacking > 1e-6:
            return True
    return False


@kernel
def _time_to_serve(search: Search, row: int, number: int) -> float:
    """A time at which a call would help a silo that is lacking before another: mostly just before it runs low."""
    data, silo = search.routes.data, search.routes.data.silos[number]
    level = search.routes.lots[row, silo.product].opening
    if silo.ordered:
        order = data.orders[min(order_holding(data, silo, level + 1e-5), silo.end_order - 1)]
        return order.earliest + uniform(search.rng) * (order.latest - order.earliest)
    due = min(max(time_of_flow(data, silo, level - silo.safety + 1e-6), 0.0), data.horizon)
    return due - min(due, silo.span / silo.rate) * uniform(search.rng) ** 2


@kernel
def serve(search: Search, row: int, number: int) -> bool:
    """Help a silo that is lacking before a call: by a compartment, by one more call, or by one more voyage."""
    routes, data, silo = search.routes, search.routes.data, search.routes.data.silos[number]
    time, earlier = _time_to_serve(search, row, number), routes.calls[row].before
    if is_real(routes, earlier) and len(search.wants) > 1 and chance(search, 0.2):
        if is_real(routes, routes.calls[earlier].before) and chance(search, 0.3):
            earlier = routes.calls[earlier].before
        return _restow(search, routes.calls[earlier].voyage, silo.product)
    if data.ports[silo.port].loading:
        port = search.neighbours[silo.port, below(search.rng, search.neighbours.shape[1])]
        other = _call_nearest(routes, port, time)
        if other != NONE and chance(search, 0.6):
            if _call_at(routes, routes.calls[other].voyage, silo.port) == NONE:
                return _change_source(search, routes.calls[other].voyage, silo.port)
            port = _near(search, search.neighbours, port)
            return data.goods[port, silo.product].handled and _add_call(search, routes.calls[other].voyage, port)
        time += data.distance[silo.port, port] / data.ships[0].speed
        return data.goods[port, silo.product].handled and _add_voyage(search, silo.port, port, silo.product, min(time, data.horizon))
    best, least = NONE, np.inf
    for _ in range(below(search.rng, int(search.tune[9]))):
        other = _call_nearest(routes, _near(search, search.neighbours, silo.port), time)
        if other == NONE or not data.terms[routes.calls[other].ship, silo.port].admitted:
            continue
        voyage = routes.calls[other].voyage
        late = routes.calls[other].start - time
        if _supplies(routes, voyage, silo.product) and _call_at(routes, voyage, silo.port) == NONE:
            length = _cheapest_place(search, voyage, silo.port)[1] / data.ships[routes.calls[other].ship].speed
            length += max(late, -0.2 * late) * search.tune[10]
            if routes.voyages[voyage].drops >= data.max_calls:
                length += 0.5 * _duration(routes, voyage)
            if length < least:
                best, least = voyage, length
    if best != NONE:
        return _add_call(search, best, silo.port)
    source = _source_for(search, silo.port, silo.product)
    return source != NONE and _add_voyage(search, source, silo.port, silo.product, time)


@kernel
def make_move(search: Search, move: int, row: int) -> bool:
    """`row` is a discharge call."""
    routes, call = search.routes, search.routes.calls[row]
    number, voyage = call.voyage, routes.voyages[call.voyage]
    if move == ADD_CALL:
        return _add_call(search, number, _near(search, search.neighbours, call.port))
    if move == CHANGE_SOURCE:
        return _change_source(search, number, _near(search, search.sources, call.port))
    if move == MOVE_VOYAGE:
        return _move_voyage(search, row)
    if move == EXCHANGE_VOYAGES:
        return _exchange_voyages(search, row)
    if move == SHIFT_TIME:
        return _shift_time(search, row)
    if move == SHIFT_CARGO:
        return _shift_cargo(search, row)
    if move == RESTOW:
        return _restow(search, number, below(search.rng, len(search.wants) + 1) - 1)
    if move == DROP_VOYAGE:
        if voyage.duty != NONE:
            return False
        remove_voyage(routes, number)
        return True
    if call.commitment != NONE:
        return False
    if move == ADD_VOYAGE:
        place = routes.data.ports[call.port]
        if place.first_silo == place.end_silo:
            return False
        product = routes.data.silos[place.first_silo + below(search.rng, place.end_silo - place.first_silo)].product
        source, time = _source_for(search, call.port, product), call.start + normal(search.rng) * _duration(routes, number)
        remove(routes, row)
        return source != NONE and _tidy(search, number) and _add_voyage(search, source, call.port, product, time)
    if move == DROP_CALLS:
        return _drop_calls(search, row)
    if move == REPLACE_CALL:
        return _replace_call(search, row, _near(search, search.neighbours, call.port))
    if move == REORDER:
        return _reorder(search, row)
    other = _partner(search, row)
    if other == NONE:
        return False
    if move == MOVE_CALLS:
        return _move_calls(search, row, routes.calls[other].voyage)
    if move == SWAP_CALLS:
        return _swap_calls(search, row, other)
    return _swap_ports(search, number, routes.calls[other].voyage)
