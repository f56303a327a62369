"""Paper 4's genes: each assignment is a ship rule, a route rule, a loading rule and an unloading rule.

Rule 0 of each family is the paper's. The paper does not print the others, so they are ours.
"""

from __future__ import annotations

import numpy as np

from ...core.builder import (
    ALL_THAT_FITS,
    ALL_THE_NEED,
    AT_ONCE,
    FULL_SHIP,
    JUST_IN_TIME,
    NEED_THAT_FITS,
    ONCE_IT_FITS,
    finish,
    first_look,
)
from ...core.duties import is_stranded
from ...core.evaluator import valid_cost
from ...core.routing import append_call, cheapest_place, has_room, insert_call
from ...core.schedule import is_laden
from ...core.stocks import covered_until, lost_if_left, open_need
from ...core.stowage import EVENLY, IN_ORDER, LAST_FIRST, URGENT_FIRST, choose_products, may_stow
from ...core.trade import NONE
from ...runtime.jit import Array, by_reference, entry, kernel
from ..decoding import (
    Decoder,
    begin_voyage,
    keep_voyage,
    nearest_source,
    penalised_cost,
    position_of,
    restart,
)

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
    for ship in range(len(decoder.last)):
        if is_stranded(decoder.plan, ship):
            return ship
        vessel, free = decoder.plan.trade.ships[ship], position_of(decoder, ship)[1]
        key = (free, vessel.rate / vessel.capacity, -vessel.capacity, -free, vessel.capacity)[rule]
        if free < decoder.plan.trade.horizon and (key, free) < least:
            best, least = ship, (key, free)
    return best


@kernel
def _urgent_silo(decoder: Decoder, ship: int, loading: bool, skip: tuple[int, int], by_demand: bool) -> int:
    """The silo with the least coverage or the most open demand, outside the ports in `skip`."""
    trade, best, least = decoder.plan.trade, NONE, np.inf
    for silo in range(len(trade.silos)):
        port = trade.silos[silo].port
        if (
            trade.ports[port].loading == loading
            and trade.terms[ship, port].admitted
            and port != skip[0]
            and port != skip[1]
        ):
            demand = open_need(decoder.plan, silo)
            key = -demand if by_demand else covered_until(decoder.plan, silo) + 2 * trade.horizon * (demand < 1e-6)
            if key < least:
                best, least = silo, key
    return best


@kernel
def _nearest_in_need(decoder: Decoder, ship: int, origin: int) -> int:
    trade, best, least = decoder.plan.trade, NONE, np.inf
    for silo in range(len(trade.silos)):
        port = trade.silos[silo].port
        open_to = port != origin and not trade.ports[port].loading and trade.terms[ship, port].admitted
        if open_to and trade.distance[origin, port] < least and open_need(decoder.plan, silo) > 1e-6:
            best, least = port, trade.distance[origin, port]
    return best


@kernel
def _choose_route(decoder: Decoder, ship: int, rule: int) -> tuple[int, int]:
    """Open a draft with its ports. Returns its row, or NONE, and the product that is most urgent on it."""
    trade, plan, ports, sources = decoder.plan.trade, decoder.plan, rule % _PORT_RULES, rule // _PORT_RULES
    silo, passed, second = _urgent_silo(decoder, ship, False, (NONE, NONE), ports == 5), NONE, NONE
    if silo == NONE:
        return NONE, NONE
    following = _urgent_silo(decoder, ship, False, (trade.silos[silo].port, NONE), False) if ports in (4, 6) else NONE
    if following != NONE:
        silo, passed = following, trade.silos[silo].port
    port, product = trade.silos[silo].port, trade.silos[silo].product
    following = _urgent_silo(decoder, ship, False, (port, passed), False) if ports in (1, 2, 6) else NONE
    if following != NONE:
        second = trade.silos[following].port
    elif ports == 3:
        second = _nearest_in_need(decoder, ship, port)
    producer = _urgent_silo(decoder, ship, True, (NONE, NONE), False) if sources == 1 else NONE
    source = (
        nearest_source(decoder, ship, port, product, sources == 2) if producer == NONE else trade.silos[producer].port
    )
    draft = begin_voyage(decoder, ship, source)
    if draft != NONE:
        append_call(plan, draft, port)
        if second != NONE and has_room(plan, draft):
            place = cheapest_place(plan, draft, second)[0] if ports == 3 else plan.voyages[draft].end - (ports == 2)
            insert_call(plan, draft, place, second)
    return draft, product


@kernel
def _stow_in_order(decoder: Decoder, draft: int) -> bool:
    """The paper's L0. False if that leaves a compartment with a product that the voyage cannot move."""
    trade, plan, voyage = decoder.plan.trade, decoder.plan, decoder.plan.voyages[draft]
    for hold in range(trade.ships[voyage.ship].holds):
        product, taken = hold % len(trade.clashes), False
        for call in range(voyage.first_drop, voyage.end):
            taken |= trade.goods[plan.calls[call].port, product].handled
        if not taken or plan.asks[voyage.first, product].limit == 0 or not may_stow(plan, draft, hold, product):
            return False
        plan.stowage[draft, hold].product = product
    return True


@kernel
def _assign(decoder: Decoder, genes: Array) -> bool:
    plan, loading = decoder.plan, genes[2]
    ship = _choose_ship(decoder, genes[0])
    draft, urgent = (NONE, NONE) if ship == NONE else _choose_route(decoder, ship, genes[1])
    # A ship that will wait for room loads by what is needed, not by what fits now.
    waits = _TIMING[loading] != AT_ONCE
    if draft == NONE or not first_look(plan, draft, 0.0, ALL_THE_NEED if waits else _AMOUNTS[loading]):
        return False
    for product in range(len(plan.lots)):
        plan.lots[product].bias = 100.0 ** _FAVOUR[loading] if product == urgent else 1.0
    in_order = loading == 0 and not is_laden(plan, draft) and _stow_in_order(decoder, draft)
    if not (in_order or choose_products(plan, draft, False)):
        return False
    if not finish(plan, draft, 0.0, _AMOUNTS[loading], _SHARING[genes[3]], _TIMING[loading]):
        return False
    keep_voyage(decoder, draft)
    return True


@kernel
def _is_covered(decoder: Decoder) -> bool:
    for silo in range(len(decoder.carrying)):
        if open_need(decoder.plan, silo) > 1e-4:
            return False
    return valid_cost(decoder.plan) < np.inf or decoder.plan.totals[0].short > 0


@entry
def decode(decoder: Decoder, chromosomes: Array, completion: float, results: Array, sailed: Array, halt: Array) -> None:
    """Score each chromosome in `results`. The last one's plan is left in the decoder, and `sailed` marks its genes."""
    decoder = by_reference(decoder)
    for number in range(len(chromosomes)):
        result = results[number]
        if halt[0] and number > 0:
            result.fitness, result.cost = np.inf, np.inf
            continue
        restart(decoder)
        for assignment in range(chromosomes.shape[1]):
            sailed[assignment] = not _is_covered(decoder) and _assign(decoder, chromosomes[number, assignment])
        result.cost, result.covered = valid_cost(decoder.plan), _is_covered(decoder)
        result.fitness = penalised_cost(decoder, completion)
        # Demand that falls due before any ship is free again is as good as a shortage.
        free = np.inf
        for ship in range(len(decoder.last)):
            free = min(free, position_of(decoder, ship)[1])
        for silo in range(len(decoder.carrying)):
            late = min(open_need(decoder.plan, silo), lost_if_left(decoder.plan, silo, free))
            result.fitness += late * max(0.0, decoder.plan.stocks[silo].price - completion * decoder.carrying[silo])
