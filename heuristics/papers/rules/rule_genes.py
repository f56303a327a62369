"""Siswanto's genes: each assignment is a ship rule, a route rule, a loading rule and an unloading rule.

Rule 0 of each family is the paper's. The paper does not print the others, so they are ours.
"""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Array
from mirp.runtime.jit import by_reference, entry, kernel

from ...core.curves import flowed_by
from ...core.evaluator.cargo import may_stow
from ..builder import (
    ALL_THAT_FITS,
    ALL_THE_NEED,
    AT_ONCE,
    EVENLY,
    FULL_SHIP,
    IN_ORDER,
    JUST_IN_TIME,
    LAST_FIRST,
    NEED_THAT_FITS,
    ONCE_IT_FITS,
    URGENT_FIRST,
    Builder,
    append_call,
    begin_plan,
    call_in,
    cheapest_place,
    choose_products,
    close_candidate,
    covered_until,
    finish,
    first_look,
    has_room,
    insert_call,
    is_laden,
    is_stranded,
    last_level,
    open_candidate,
    open_need,
    valid_cost,
)
from ..decoding import Decoder, discount, nearest_source, penalised_cost, position_of

SHIP_RULES = ("free first", "cheapest by capacity", "largest", "free last", "smallest")
PORT_RULES = (
    "least coverage",
    "the two with least coverage",
    "the two with least coverage, in reverse",
    "least coverage and its nearest neighbour in need",
    "second least coverage",
    "largest open demand",
    "second and third least coverage",
)
SOURCE_RULES = ("nearest source", "producer with least coverage", "nearest unlimited source")
ROUTE_RULES = tuple(f"{ports}, from the {source}" for source in SOURCE_RULES for ports in PORT_RULES)
LOADING_RULES = (
    "product n in compartment n, filled",
    "what is needed and fits",
    "what is needed and fits, just in time",
    "the whole need, once it fits",
    "the most urgent product, once it fits",
    "the most urgent product, at once",
    "all that fits, just in time",
    "the least urgent product, once it fits",
    "the whole need, at once",
)
UNLOADING_RULES = ("all that the first port takes", "evenly", "the most urgent port first", "the last port first")
FAMILIES = {"S": SHIP_RULES, "R": ROUTE_RULES, "L": LOADING_RULES, "U": UNLOADING_RULES}

_PORT_RULES = len(PORT_RULES)
_AMOUNTS = (
    FULL_SHIP,
    *[NEED_THAT_FITS] * 2,
    ALL_THE_NEED,
    *[NEED_THAT_FITS] * 2,
    ALL_THAT_FITS,
    NEED_THAT_FITS,
    ALL_THE_NEED,
)
_TIMING = (AT_ONCE, AT_ONCE, JUST_IN_TIME, ONCE_IT_FITS, ONCE_IT_FITS, AT_ONCE, JUST_IN_TIME, ONCE_IT_FITS, AT_ONCE)
_FAVOUR = (0, 0, 0, 0, 1, 1, 0, -1, 0)
_SHARING = (IN_ORDER, EVENLY, URGENT_FIRST, LAST_FIRST)


@kernel
def _choose_ship(decoder: Decoder, rule: int) -> int:
    """Cargo aboard goes first."""
    best, least = NONE, (np.inf, np.inf)
    for ship in range(len(decoder.builder.routes.data.ships)):
        if is_stranded(decoder.builder, ship):
            return ship
        vessel, free = decoder.builder.routes.data.ships[ship], position_of(decoder, ship)[1]
        key = (free, vessel.cost_per_distance / vessel.capacity, -vessel.capacity, -free, vessel.capacity)[rule]
        if free < decoder.builder.routes.data.horizon and (key, free) < least:
            best, least = ship, (key, free)
    return best


@kernel
def _urgent_silo(decoder: Decoder, ship: int, loading: bool, skip: tuple[int, int], by_demand: bool) -> int:
    """The silo with the least coverage or the most open demand, outside the ports in `skip`."""
    data, best, least = decoder.builder.routes.data, NONE, np.inf
    for silo in range(len(data.silos)):
        port = data.silos[silo].port
        if (
            data.ports[port].loading == loading
            and data.terms[ship, port].admitted
            and port != skip[0]
            and port != skip[1]
        ):
            demand = open_need(decoder.builder.routes, silo)
            key = (
                -demand
                if by_demand
                else covered_until(decoder.builder.routes, silo) + 2 * data.horizon * (demand < 1e-6)
            )
            if key < least:
                best, least = silo, key
    return best


@kernel
def _nearest_in_need(decoder: Decoder, ship: int, origin: int) -> int:
    data, best, least = decoder.builder.routes.data, NONE, np.inf
    for silo in range(len(data.silos)):
        port = data.silos[silo].port
        open_to = port != origin and not data.ports[port].loading and data.terms[ship, port].admitted
        if open_to and data.distance[origin, port] < least and open_need(decoder.builder.routes, silo) > 1e-6:
            best, least = port, data.distance[origin, port]
    return best


@kernel
def _choose_route(decoder: Decoder, ship: int, rule: int) -> int:
    """Open a candidate with its ports. Returns its most urgent product, or NONE if there is no candidate."""
    builder, ports, sources = decoder.builder, rule % _PORT_RULES, rule // _PORT_RULES
    data = builder.routes.data
    silo, passed, second = _urgent_silo(decoder, ship, False, (NONE, NONE), ports == 5), NONE, NONE
    if silo == NONE:
        return NONE
    following = _urgent_silo(decoder, ship, False, (data.silos[silo].port, NONE), False) if ports in (4, 6) else NONE
    if following != NONE:
        silo, passed = following, data.silos[silo].port
    port, product = data.silos[silo].port, data.silos[silo].product
    following = _urgent_silo(decoder, ship, False, (port, passed), False) if ports in (1, 2, 6) else NONE
    if following != NONE:
        second = data.silos[following].port
    elif ports == 3:
        second = _nearest_in_need(decoder, ship, port)
    producer = _urgent_silo(decoder, ship, True, (NONE, NONE), False) if sources == 1 else NONE
    source = (
        nearest_source(decoder, ship, port, product, sources == 2) if producer == NONE else data.silos[producer].port
    )
    if not open_candidate(builder, ship, source):
        return NONE
    append_call(builder, port)
    if second != NONE and has_room(builder):
        place = cheapest_place(builder, second) if ports == 3 else builder.candidate[0].calls - (ports == 2)
        insert_call(builder, place, second)
    return product


@kernel
def _stow_in_order(builder: Builder) -> bool:
    """The paper's L0. False if that leaves a compartment with a product that the voyage cannot move."""
    routes, data, candidate = builder.routes, builder.routes.data, builder.candidate[0]
    for hold in range(data.ships[candidate.ship].holds):
        product, taken = hold % len(data.clashes), False
        for place in range(candidate.loads, candidate.calls):
            taken |= data.goods[call_in(builder, place).port, product].handled
        if (
            not taken
            or builder.requests[0, product].limit == 0
            or not may_stow(routes, candidate.voyage, hold, product)
        ):
            return False
        routes.stowage[candidate.voyage, hold].product = product
    return True


@kernel
def _assign(decoder: Decoder, genes: Array) -> bool:
    builder, loading = decoder.builder, genes[2]
    ship = _choose_ship(decoder, genes[0])
    urgent = NONE if ship == NONE else _choose_route(decoder, ship, genes[1])
    # A ship that will wait for room loads by what is needed, not by what fits now.
    waits = _TIMING[loading] != AT_ONCE
    if urgent == NONE or not first_look(builder, 0.0, ALL_THE_NEED if waits else _AMOUNTS[loading]):
        return False
    for product in range(len(builder.products)):
        builder.products[product].bias = 100.0 ** _FAVOUR[loading] if product == urgent else 1.0
    in_order = loading == 0 and not is_laden(builder) and _stow_in_order(builder)
    if not (in_order or choose_products(builder, False)):
        return False
    return finish(builder, 0.0, _AMOUNTS[loading], _SHARING[genes[3]], _TIMING[loading])


@kernel
def _is_covered(decoder: Decoder) -> bool:
    for silo in range(len(decoder.carrying)):
        if open_need(decoder.builder.routes, silo) > 1e-4:
            return False
    return valid_cost(decoder.builder) < np.inf or decoder.builder.routes.totals[0].breaches > 0


@entry
def decode(decoder: Decoder, chromosomes: Array, completion: float, results: Array, sailed: Array, halt: Array) -> None:
    """Score each chromosome in `results`. The last one's plan is left in the decoder, and `sailed` marks its genes."""
    decoder = by_reference(decoder)
    routes = decoder.builder.routes
    for number in range(len(chromosomes)):
        result = results[number]
        if halt[0] and number > 0:
            result.fitness, result.cost = np.inf, np.inf
            continue
        begin_plan(decoder.builder)
        for assignment in range(chromosomes.shape[1]):
            made = not _is_covered(decoder) and _assign(decoder, chromosomes[number, assignment])
            sailed[assignment] = close_candidate(decoder.builder, made)
        result.cost, result.covered = valid_cost(decoder.builder), _is_covered(decoder)
        result.fitness = penalised_cost(decoder, completion)
        # Demand that falls due before any ship is free again is as good as a shortage.
        free = np.inf
        for ship in range(len(decoder.builder.routes.data.ships)):
            free = min(free, position_of(decoder, ship)[1])
        for silo in range(len(decoder.carrying)):
            store = routes.data.silos[silo]
            late = min(store.total, flowed_by(routes.data, store, free)) - last_level(routes, silo)
            result.fitness += max(0.0, late) * discount(decoder, silo, completion)
