"""The voyage builder, by which the papers' methods turn a list of ports into calls for the evaluator.

A *candidate* is a ship's next voyage. It is in the evaluator's routes as a change that is not yet accepted, and its
calls are named by their places in it. It loads at one port, unless it carries the cargo that its ship starts with.

A method opens a candidate and adds its ports. `first_look` estimates its times and what each silo would then request.
The method chooses the products, `finish` shares out the cargo, and the evaluator times and prices the voyage.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mirp.data import EPSILON, NONE, ProblemData
from mirp.data.tables import Array, Record, table
from mirp.runtime.jit import inlined, kernel

from ..core.calendars import MOMENT, earliest_open, has_outages, latest_open, ship_calendar
from ..core.curves import flowed_by, piece_at, time_of_flow
from ..core.evaluator.berthing import ready_time
from ..core.evaluator.booking import book_voyage
from ..core.evaluator.cargo import balance, may_stow, measure_space
from ..core.evaluator.editing import detour, has_free_rows, insert, new_call, new_voyage, remove
from ..core.evaluator.legs import price_cargo, price_legs, price_washes, refund
from ..core.evaluator.log import accept, forget_edits, undo
from ..core.evaluator.routes import TINY, Routes, dummy_calls, head_of, is_real, last_call, new_routes
from ..core.evaluator.stocks import FORGIVEN_EXCESS, price_of_loss, restart
from ..core.prices import calls_needed
from ..core.sailing import needs_wash

# There is room for this many times the voyages that the silos seem to need, and for some more.
VOYAGE_MARGIN, EXTRA_VOYAGES, MOST_VOYAGES = 2, 50, 50_000
# `fit` fits on arrival; `limit` leaves room for later calls, and fits if the ship lingers; `room` is the lesser of the
# two; `need` prevents loss; `wanted` is to be moved; `due` is when loss begins; `price` is the worth of each unit.
# A method may change `wanted`, and a product's `bias` on its worth, before stowing.
REQUEST = ("need", "fit", "room", "limit", "wanted", "due", "price", "rate")
NEGLIGIBLE = 1e-6
# The emptier a silo, the fewer the later chances to save it. A unit for a full one is worth this much less.
FULL_DISCOUNT = 0.5
# Who is served first when the cargo does not go round.
IN_ORDER, EVENLY, URGENT_FIRST, LAST_FIRST = range(4)
# Cargo that must be loaded and finds no room counts against its product, at this share of its price.
LINGERING = 0.2
# By the MHPSO paper's rule a product gets a second compartment only when each has one.
SECOND_HOLD = 1e9
# How much a silo is given: what it needs and has room for, all that it has room for, all that it needs, or all that
# the ship holds, which then waits for room.
NEED_THAT_FITS, ALL_THAT_FITS, ALL_THE_NEED, FULL_SHIP = range(4)
# When the ship leaves: at once, as soon as its cargo would fit, or at the last moment.
AT_ONCE, ONCE_IT_FITS, JUST_IN_TIME = range(3)


class Builder(NamedTuple):
    routes: Routes
    candidate: Array  # one row: its ship and voyage, the call before it, and how many calls it has
    rows: Array  # [place]: the call
    requests: Array  # [place, product]
    products: Array  # [product]: the requests summed, and the space given to it


def most_voyages(data: ProblemData) -> int:
    return len(data.ships) + min(math.ceil(VOYAGE_MARGIN * calls_needed(data)) + EXTRA_VOYAGES, MOST_VOYAGES)


def new_builder(data: ProblemData, drops: int, hard_prices: Array | float) -> Builder:
    """For voyages of about so many drops. Loss at a hard limit costs `hard_prices`, and any other its own price."""
    # Each port once, and one more on the way to each.
    longest = 1 + min(data.max_calls, 2 * len(data.ports))
    routes = new_routes(data, dummy_calls(data) + most_voyages(data) * (1 + drops) + 2 * longest)
    routes.silos["weight"] = np.where(data.silos["hard"], hard_prices, data.silos["price"])
    sums = ("wanted", "room", "limit", "price", "bias", "space")
    products = table(len(data.clashes), **dict.fromkeys(sums, float))
    products["bias"] = 1.0
    return Builder(
        routes,
        table(1, ship=int, voyage=int, previous=int, loads=int, calls=int),
        np.zeros(longest, np.int64),
        table((longest, len(products)), **dict.fromkeys(REQUEST, float)),
        products,
    )


# A candidate's ports


@kernel
def begin_plan(builder: Builder) -> None:
    restart(builder.routes)
    accept(builder.routes)


@inlined
def is_stranded(builder: Builder, ship: int) -> bool:
    """Whether it has cargo aboard, and no voyage for it yet."""
    return builder.routes.data.ships[ship].laden and not is_real(builder.routes, last_call(builder.routes, ship))


@kernel
def valid_cost(builder: Builder) -> float:
    for ship in range(len(builder.routes.data.ships)):
        if is_stranded(builder, ship):
            return np.inf
    return builder.routes.totals[0].cost if builder.routes.totals[0].breaches == 0 else np.inf


@kernel
def open_candidate(builder: Builder, ship: int, source: int) -> bool:
    """Begin a ship's next voyage, at `source` unless it is stranded. `close_candidate` must follow."""
    routes, candidate, laden = builder.routes, builder.candidate[0], is_stranded(builder, ship)
    if (source == NONE and not laden) or not has_free_rows(routes, 2 * len(builder.rows)):
        return False
    candidate.ship, candidate.previous, candidate.loads, candidate.calls = (
        ship,
        last_call(routes, ship),
        int(not laden),
        0,
    )
    candidate.voyage = new_voyage(routes, ship)
    if laden:
        committed = routes.voyages[candidate.voyage].committed = routes.data.ships[ship].first_committed
        for hold in range(routes.stowage.shape[1]):
            routes.stowage[candidate.voyage, hold].product = routes.data.commitments.stowage[committed, hold]
    else:
        append_call(builder, source)
    return True


@inlined
def close_candidate(builder: Builder, keep: bool) -> bool:
    if keep:
        accept(builder.routes)
    else:
        undo(builder.routes)
    return keep


@inlined
def call_in(builder: Builder, place: int) -> Record:
    return builder.routes.calls[builder.rows[place]]


@inlined
def lot_in(builder: Builder, place: int, product: int) -> Record:
    return builder.routes.lots[builder.rows[place], product]


@inlined
def row_before(builder: Builder, place: int) -> int:
    return builder.rows[place - 1] if place > 0 else builder.candidate[0].previous


@inlined
def _drops_of(builder: Builder) -> int:
    return builder.candidate[0].calls - builder.candidate[0].loads


@inlined
def is_laden(builder: Builder) -> bool:
    return builder.candidate[0].loads == 0


@inlined
def has_room(builder: Builder) -> bool:
    """Whether it may have one more discharge call."""
    return _drops_of(builder) < len(builder.rows) - 1


@kernel
def place_of(builder: Builder, port: int) -> int:
    """The candidate's first call at a port, or NONE."""
    for place in range(builder.candidate[0].calls):
        if call_in(builder, place).port == port:
            return place
    return NONE


@kernel
def insert_call(builder: Builder, place: int, port: int) -> None:
    candidate, row = builder.candidate[0], new_call(builder.routes, port)
    insert(builder.routes, row, candidate.voyage, row_before(builder, place))
    for later in range(candidate.calls, place, -1):
        builder.rows[later] = builder.rows[later - 1]
    builder.rows[place], candidate.calls = row, candidate.calls + 1


@inlined
def append_call(builder: Builder, port: int) -> None:
    insert_call(builder, builder.candidate[0].calls, port)


@kernel
def _remove_call(builder: Builder, place: int) -> None:
    candidate = builder.candidate[0]
    remove(builder.routes, builder.rows[place])
    refund(builder.routes, builder.rows[place])
    candidate.calls -= 1
    for later in range(place, candidate.calls):
        builder.rows[later] = builder.rows[later + 1]
        for product in range(len(builder.products)):
            builder.requests[later, product] = builder.requests[later + 1, product]
    _price_route(builder)


@kernel
def _price_route(builder: Builder) -> None:
    price_legs(builder.routes)
    forget_edits(builder.routes)


@kernel
def cheapest_place(builder: Builder, port: int) -> int:
    """Where a discharge port adds least distance."""
    best, least = builder.candidate[0].calls, np.inf
    for place in range(builder.candidate[0].loads, builder.candidate[0].calls + 1):
        length = detour(builder.routes, row_before(builder, place), port)
        if length < least:
            best, least = place, length
    return best


@kernel
def _lacks_leg(builder: Builder, origin: int, place: int) -> bool:
    """From a port to one of the candidate's calls or, past the last, home."""
    data, candidate = builder.routes.data, builder.candidate[0]
    if place < candidate.calls:
        return data.distance[origin, call_in(builder, place).port] == np.inf
    return data.terms[candidate.ship, origin].home == np.inf


@kernel
def _bridge_gaps(builder: Builder) -> None:
    """Where a leg is missing, call on the way at a port that has both legs."""
    routes, data, candidate = builder.routes, builder.routes.data, builder.candidate[0]
    place = candidate.loads
    while data.missing_legs and place <= candidate.calls and has_room(builder):
        previous, via, least = row_before(builder, place), NONE, np.inf
        if _lacks_leg(builder, routes.calls[previous].port, place):
            for port in range(len(data.ports)):
                length = detour(routes, previous, port)
                if data.terms[candidate.ship, port].admitted and not data.ports[port].loading and length < least:
                    via, least = port, length
        if via != NONE:
            insert_call(builder, place, via)
        place += 1


@kernel
def _drop_idle_calls(builder: Builder) -> None:
    """Drop the discharge calls that move nothing, except where there is no leg past them."""
    for place in range(builder.candidate[0].calls - 1, builder.candidate[0].loads - 1, -1):
        moved, origin = 0.0, builder.routes.calls[row_before(builder, place)].port
        for product in range(len(builder.products)):
            moved += lot_in(builder, place, product).quantity
        repeats = 0 < place < builder.candidate[0].calls - 1 and call_in(builder, place + 1).port == origin
        if moved == 0 and not repeats and not _lacks_leg(builder, origin, place + 1):
            _remove_call(builder, place)


# Estimates of its times and requests


@inlined
def last_level(routes: Routes, number: int) -> float:
    """A silo's level after its last call."""
    silo = routes.data.silos[number]
    return routes.lots[head_of(routes, silo.port) + 1, silo.product].opening


@inlined
def open_need(routes: Routes, number: int) -> float:
    """What a silo still needs after its last call."""
    return max(0.0, routes.data.silos[number].total - last_level(routes, number))


@inlined
def covered_until(routes: Routes, number: int) -> float:
    return time_of_flow(routes.data, routes.data.silos[number], last_level(routes, number))


@kernel
def _price_candidate(builder: Builder) -> None:
    """Bring the times and costs of its legs, washing and pumping up to date."""
    _price_route(builder)
    if builder.routes.data.washing:
        price_washes(builder.routes, builder.candidate[0].voyage)
    for place in range(builder.candidate[0].calls):
        price_cargo(builder.routes, builder.rows[place])


@kernel
def _sketch_times(builder: Builder, departure: float) -> bool:
    """Times as if every berth were free and every cargo fitted. Ports out of reach are dropped."""
    data, candidate = builder.routes.data, builder.candidate[0]
    if _drops_of(builder) == 0:
        return False
    _price_candidate(builder)
    while _sketch_from(builder, departure):
        if not has_outages(data, candidate.ship) or is_laden(builder):
            return True
        begins, ends = call_in(builder, 0).start, call_in(builder, candidate.calls - 1).end
        clear = earliest_open(data, ship_calendar(data, candidate.ship), begins, ends - begins)
        if clear == begins or not departure < clear <= data.horizon:
            return True
        departure = clear
    return False


@kernel
def _sketch_from(builder: Builder, departure: float) -> bool:
    data, place = builder.routes.data, 0
    while place < builder.candidate[0].calls:
        call, start = call_in(builder, place), ready_time(builder.routes, builder.rows[place])
        start = max(start, departure) if call.loading else start
        if start <= data.horizon:
            start = earliest_open(data, call.port, start, call.pumping)
        if start <= data.horizon + MOMENT and call.leg_fault == 0:
            call.start, call.end = start, start + call.pumping
            place += 1
        elif call.loading:
            return False
        else:
            _remove_call(builder, place)
    return _drops_of(builder) > 0


@kernel
def _estimate_request(routes: Routes, number: int, time: float, request: Record) -> None:
    """Work back from the horizon to `time`: the level from which nothing more is lost, and the most that may be."""
    data, silo = routes.data, routes.data.silos[number]
    row, wanted, most = head_of(routes, silo.port) + 1, silo.total, np.inf
    while routes.calls[row].start > time:
        lot = routes.lots[row, silo.product]
        wanted = max(lot.flow, wanted - lot.quantity)
        if lot.quantity > 0:
            most = min(most, lot.brim) - lot.quantity
        if lot.opening < lot.flow - FORGIVEN_EXCESS:
            request.due = time_of_flow(data, silo, lot.opening + EPSILON)
        row = routes.calls[row].before
    flow, rate = flowed_by(data, silo, time), data.pieces[piece_at(data, silo, time)].rate
    level = max(routes.lots[row, silo.product].level, flow)
    request.limit = max(0.0, min(most - level, np.inf if data.ports[silo.port].single_berth else silo.span))
    request.fit, request.need, request.rate = (
        flow + silo.span - level,
        max(0.0, wanted - level),
        rate if rate > 0 else silo.rate,
    )
    request.room = max(0.0, min(request.limit, request.fit))
    request.wanted, held = min(request.need, request.room), level - flow
    request.price = price_of_loss(routes, number) * (1.0 - FULL_DISCOUNT * held / (held + request.room + NEGLIGIBLE))


@kernel
def _estimate_requests(builder: Builder) -> None:
    """At the candidate's present times."""
    data = builder.routes.data
    for place in range(builder.candidate[0].calls):
        call = call_in(builder, place)
        for product in range(len(builder.products)):
            request, goods = builder.requests[place, product], data.goods[call.port, product]
            request.fit = request.room = request.limit = np.inf if call.loading and goods.handled else 0.0
            request.need, request.wanted, request.price, request.rate, request.due = 0.0, 0.0, 0.0, 0.0, np.inf
        # The queues do not show a candidate's own calls, so a second call at a port takes nothing.
        if place_of(builder, call.port) == place:
            for number in range(data.ports[call.port].first_silo, data.ports[call.port].end_silo):
                _estimate_request(
                    builder.routes, number, call.start, builder.requests[place, data.silos[number].product]
                )


@kernel
def _sum_up(builder: Builder) -> None:
    """Each product's requests together, as far as the loading port can supply them."""
    candidate = builder.candidate[0]
    for product in range(len(builder.products)):
        wanted, room, limit, value = 0.0, 0.0, 0.0, 0.0
        for place in range(candidate.loads, candidate.calls):
            request = builder.requests[place, product]
            wanted, room, limit = wanted + request.wanted, room + request.room, limit + request.limit
            value += request.wanted * request.price
        supply, most = np.inf, np.inf
        if not is_laden(builder):
            request = builder.requests[0, product]
            lifted, supply, most = min(request.wanted, room), request.room, request.limit
            wanted, value = max(wanted, lifted), value + lifted * request.price
        sums = builder.products[product]
        sums.price = value / (wanted + NEGLIGIBLE)
        sums.wanted, sums.room, sums.limit = min(wanted, supply), min(room, supply), min(limit, most)


@kernel
def _latest_departure(builder: Builder, lead: float) -> float:
    """Work back from each served silo's next loss, less `lead`."""
    _price_candidate(builder)
    data, candidate, start = builder.routes.data, builder.candidate[0], _work_back(builder, lead, np.inf)
    if has_outages(data, candidate.ship):
        duration = call_in(builder, candidate.calls - 1).end - call_in(builder, 0).start
        clear = latest_open(data, ship_calendar(data, candidate.ship), start, duration)
        if 0 <= clear < start:
            return _work_back(builder, lead, clear + duration)
    return start


@kernel
def _work_back(builder: Builder, lead: float, latest_end: float) -> float:
    data, start = builder.routes.data, 0.0
    for place in range(builder.candidate[0].calls - 1, -1, -1):
        call, due = call_in(builder, place), data.horizon
        for product in range(len(builder.products)):
            if lot_in(builder, place, product).quantity > 0:
                due = min(due, builder.requests[place, product].due)
        start = latest_open(data, call.port, max(0.0, min(latest_end - call.pumping, due - lead)), call.pumping)
        latest_end = start - call.passage
    return start


@kernel
def _free_lead(builder: Builder) -> float:
    """About how much sooner than estimated the ship could come, with all its cargo still fitting."""
    lead = builder.routes.data.horizon
    for place in range(builder.candidate[0].calls):
        for product in range(len(builder.products)):
            request, quantity = builder.requests[place, product], lot_in(builder, place, product).quantity
            if quantity > 0 and request.rate > 0:
                lead = min(lead, (request.fit - quantity) / request.rate)
    return max(lead, 0.0)


# Its cargo


@kernel
def _worth_in(builder: Builder, hold: int, product: int, by_rank: bool) -> float:
    """Minus infinity if it may not go there, or no more of it is wanted."""
    routes, data, candidate, sums = builder.routes, builder.routes.data, builder.candidate[0], builder.products[product]
    compartment = data.holds[candidate.ship, hold]
    useful = (
        sums.limit >= sums.space + compartment.capacity if data.full_loads else sums.wanted > sums.space + NEGLIGIBLE
    )
    if not (useful and may_stow(routes, candidate.voyage, hold, product)):
        return -np.inf
    if by_rank:
        return sums.bias * (sums.wanted + NEGLIGIBLE) / (1.0 + SECOND_HOLD * sums.space / compartment.capacity)
    worth = sums.bias * (sums.price + NEGLIGIBLE) * min(max(sums.wanted - sums.space, 0.0), compartment.capacity)
    if data.full_loads:
        worth -= (sums.price + NEGLIGIBLE) * LINGERING * max(0.0, sums.space + compartment.capacity - sums.room)
    if needs_wash(product, routes.stowage[routes.calls[candidate.previous].voyage, hold].residue):
        worth -= compartment.wash_cost
    return worth


@kernel
def choose_products(builder: Builder, by_rank: bool) -> bool:
    """Give each compartment the product that is worth most in it.

    `by_rank` is the MHPSO paper's rule instead: the products in falling order of quantity wanted, one each.
    """
    routes, data, candidate = builder.routes, builder.routes.data, builder.candidate[0]
    if is_laden(builder):
        return True
    _sum_up(builder)
    for hold in range(routes.stowage.shape[1]):
        routes.stowage[candidate.voyage, hold].product = NONE
    for sums in builder.products:
        sums.space = 0.0
    for turn in range(data.ships[candidate.ship].holds):
        hold, best, most = data.holds[candidate.ship, turn].turn, NONE, -np.inf
        for product in range(len(builder.products)):
            worth = _worth_in(builder, hold, product, by_rank)
            if worth > most:
                best, most = product, worth
        if best != NONE:
            routes.stowage[candidate.voyage, hold].product = best
            builder.products[best].space += data.holds[candidate.ship, hold].capacity
        elif data.full_loads:
            return False
    return True


@kernel
def _carried(builder: Builder, product: int) -> float:
    quantity = 0.0
    for place in range(builder.candidate[0].loads, builder.candidate[0].calls):
        quantity += lot_in(builder, place, product).quantity
    return quantity


@kernel
def _share_cargo(builder: Builder, rule: int) -> bool:
    """Load what is wanted and fits, and share it among the calls. False if it cannot all be discharged."""
    candidate, loaded = builder.candidate[0], 0.0
    _sum_up(builder)
    measure_space(builder.routes, candidate.voyage)
    for product in range(len(builder.products)):
        cargo = builder.routes.cargoes[candidate.voyage, product]
        left = max(min(cargo.space, builder.products[product].wanted), cargo.least)
        for place in range(candidate.calls):
            lot_in(builder, place, product).quantity = 0.0
        if left <= NEGLIGIBLE:
            continue
        loaded += left
        left = _serve_wants(builder, product, rule, left)
        # What nobody wants goes where there is room, and the rest waits for room at the last calls.
        for place in range(candidate.loads, candidate.calls):
            left = _give(builder, place, product, builder.requests[place, product].room, left)
        for place in range(candidate.calls - 1, candidate.loads - 1, -1):
            left = _give(builder, place, product, builder.requests[place, product].limit, left)
        if left > NEGLIGIBLE:
            return False
        if not is_laden(builder):
            lot_in(builder, 0, product).quantity = _carried(builder, product)
    return loaded > 0


@kernel
def _give(builder: Builder, place: int, product: int, up_to: float, left: float) -> float:
    lot = lot_in(builder, place, product)
    quantity = min(left, up_to - lot.quantity)
    if quantity <= 0.1 * NEGLIGIBLE:
        return left
    lot.quantity += quantity
    return left - quantity


@kernel
def _serve_wants(builder: Builder, product: int, rule: int, left: float) -> float:
    """Returns what is left."""
    first, end, requests = builder.candidate[0].loads, builder.candidate[0].calls, builder.requests
    if rule == EVENLY:
        # A silo whose whole need fits is served in full, since a remainder would take a call of its own.
        rest = NEGLIGIBLE**2
        for place in range(first, end):
            request = requests[place, product]
            if request.need <= request.room and request.wanted <= left:
                left = _give(builder, place, product, request.wanted, left)
            else:
                rest += request.wanted
        share = min(1.0, left / rest)
        for place in range(first, end):
            left = _give(builder, place, product, requests[place, product].wanted * share, left)
    for turn in range(_drops_of(builder)):
        place = end - 1 - turn if rule == LAST_FIRST else first + turn
        if rule == URGENT_FIRST:
            place = _most_urgent(builder, product, place)
        left = _give(builder, place, product, requests[place, product].wanted, left)
    return left


@kernel
def _most_urgent(builder: Builder, product: int, place: int) -> int:
    """Of the calls that want a product and have none yet; `place` if there is no such call."""
    requests = builder.requests
    for other in range(builder.candidate[0].loads, builder.candidate[0].calls):
        waiting = lot_in(builder, other, product).quantity == 0 and requests[other, product].wanted > NEGLIGIBLE
        served = lot_in(builder, place, product).quantity > 0 or requests[place, product].wanted <= NEGLIGIBLE
        if waiting and (served or requests[other, product].due < requests[place, product].due):
            place = other
    return place


@kernel
def _free_spare_holds(builder: Builder) -> None:
    """Leave out the compartments that the cargo does not need, so that they are not washed for nothing."""
    routes, candidate = builder.routes, builder.candidate[0]
    if is_laden(builder):
        return
    for turn in range(routes.data.ships[candidate.ship].holds):
        hold = routes.data.holds[candidate.ship, turn].turn
        stowed = routes.stowage[candidate.voyage, hold]
        if stowed.product != NONE:
            cargo = routes.cargoes[candidate.voyage, stowed.product]
            others = cargo.space - routes.data.holds[candidate.ship, hold].capacity
            if _carried(builder, stowed.product) <= others + NEGLIGIBLE:
                stowed.product, cargo.space = NONE, others


# The steps together


@kernel
def first_look(builder: Builder, departure: float, amounts: int) -> bool:
    """Time the candidate roughly and estimate its requests. False if none can be reached."""
    _bridge_gaps(builder)
    if not _sketch_times(builder, departure):
        return False
    _estimate_requests(builder)
    for place in range(builder.candidate[0].calls):
        loading = call_in(builder, place).loading
        for product in range(len(builder.products)):
            request = builder.requests[place, product]
            if amounts == ALL_THE_NEED:
                request.room, request.wanted = (
                    request.limit if loading else request.room,
                    min(request.need, request.limit),
                )
            elif amounts == FULL_SHIP:
                request.room, request.wanted = request.limit, request.limit
            elif amounts == ALL_THAT_FITS and not loading:
                request.wanted = request.room
    return True


@kernel
def _cargo_moment(builder: Builder) -> float:
    """A figure that changes whenever cargo is added or moves between calls."""
    moment = 0.0
    for place in range(builder.candidate[0].calls):
        for product in range(len(builder.products)):
            moment += (1 + place) * lot_in(builder, place, product).quantity
    return moment


@kernel
def finish(builder: Builder, earliest: float, amounts: int, sharing: int, timing: int) -> bool:
    """Set the quantities of a candidate that has its products, and sail it. False if it cannot be sailed."""
    departure, moment = earliest, -1.0
    # Quantities set the times, and times set the room. Each round settles one more call.
    for settled in range(_drops_of(builder) + 1 + (timing != AT_ONCE)):
        if settled > 0 and not first_look(builder, departure, amounts):
            return False
        if not _share_cargo(builder, sharing):
            return False
        if timing != AT_ONCE:
            departure = max(earliest, _latest_departure(builder, 0.0))
        before, moment = moment, _cargo_moment(builder)
        if moment == before:
            break
    if timing == ONCE_IT_FITS:
        departure = max(earliest, _latest_departure(builder, _free_lead(builder)))
    _drop_idle_calls(builder)
    _free_spare_holds(builder)
    return sail(builder, departure)


@kernel
def sail(builder: Builder, departure: float) -> bool:
    """Waiting to load is free, so any wait at the first discharge port is spent at the loading port instead."""
    routes, number = builder.routes, builder.candidate[0].voyage
    balance(routes, number)
    _price_candidate(builder)
    if routes.totals[0].faults > TINY or not book_voyage(routes, number, departure):
        return False
    if is_laden(builder):
        return True
    loading, start = call_in(builder, 0), call_in(builder, 1).start
    wait, source = start - ready_time(routes, builder.rows[1]), routes.data.ports[loading.port]
    if wait < MOMENT or source.first_silo < source.end_silo:
        return True
    # A window or a busy berth at the loading port may make the later departure worse.
    delayed = book_voyage(routes, number, loading.start + wait) and call_in(builder, 1).start <= start + MOMENT
    return delayed or book_voyage(routes, number, departure)
