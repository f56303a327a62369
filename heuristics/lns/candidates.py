"""Quick estimates of where a silo could be served cheaply: on which voyage, or in which ship's gap."""

from __future__ import annotations

import numpy as np

from ..dice import below, uniform
from ..jit import inlined, kernel
from ..trade import NONE, can_carry
from ..voyages.routing import cheapest_stop, has_room, insert_stop, stop_at
from ..voyages.schedule import calls_before
from .state import State

SHIPS_TRIED = 12


@kernel
def useful_at(state: State, port: int, time: float, product: int) -> float:
    """What a call at `time` could move of one product, or of all if it is NONE, that prevents loss and fits."""
    trade, plan, useful = state.trade, state.plan, 0.0
    for number in range(trade.ports[port].first_silo, trade.ports[port].end_silo):
        silo = trade.silos[number]
        if plan.stocks[number].lost > 1e-4 and (product == NONE or product == silo.product):
            spell = plan.spells[plan.stocks[number].first + calls_before(plan, port, time)]
            until = min(spell.wanted, spell.most, time + silo.span / silo.rate)
            useful += max(0.0, until - max(spell.covered, time)) * silo.rate
    return useful


@inlined
def _spare_capacity(state: State, voyage: int) -> float:
    """With full loads, what the ship lingers to discharge counts as spare."""
    trip = state.plan.voyages[voyage]
    return 0.15 * state.trade.ships[trip.ship].capacity if state.trade.full_loads or trip.laden else trip.idle


@kernel
def promising_voyage(state: State, silo: int, due: float, tried: int) -> int:
    """A voyage that calls at the silo's port or passes nearby in time, with a cheap detour for its spare room."""
    trade, plan, store = state.trade, state.plan, state.trade.silos[silo]
    best, least, loading = NONE, np.inf, trade.ports[store.port].loading
    for rank in range(-1, 0 if loading else state.neighbours.shape[1]):
        port = store.port if rank < 0 else state.neighbours[store.port, rank]
        # Cargo added at the port itself may be carried through several spells.
        earliest = due - store.span / store.rate * (3.0 if rank < 0 else 1.0)
        line = calls_before(plan, port, due + 0.1 * store.span / store.rate) - 1
        while line >= 0 and plan.ledger[plan.books[port].first + line].start >= earliest:
            call = plan.ledger[plan.books[port].first + line]
            line -= 1
            ship = plan.voyages[call.voyage].ship
            if call.voyage == tried or not (
                rank < 0 or (has_room(trade, plan, call.voyage) and trade.terms[ship, store.port].admitted)
            ):
                continue
            free = _spare_capacity(state, call.voyage)
            if free < 1e-3 or (rank >= 0 and stop_at(plan, call.voyage, store.port) != NONE):
                continue
            useful = min(free, useful_at(state, store.port, call.start, store.product))
            if useful > 1e-4:
                cost = 1e-3
                if rank >= 0:
                    cost += trade.terms[ship, store.port].call_cost
                    cost += trade.ships[ship].rate * cheapest_stop(trade, plan, call.voyage, store.port)[1]
                score = cost / useful * (1.0 + uniform(state.dice))
                if score < least:
                    best, least = call.voyage, score
    return best


@kernel
def _candidate_ship(state: State, port: int, turn: int) -> int:
    """Ships that this move has freed come first, then ships that work nearby, then any."""
    plan, tally, dice = state.plan, state.tally[0], state.dice
    if len(state.trade.ships) <= SHIPS_TRIED:
        return turn if turn < len(state.trade.ships) else NONE
    if turn < 5 and tally.touched > 0:
        voyage = state.marks[below(dice, tally.touched)].touched
        if plan.voyages[voyage].ship != NONE:
            return plan.voyages[voyage].ship
    book = plan.books[state.neighbours[port, below(dice, state.neighbours.shape[1])]]
    if turn < 10 and book.count > 0:
        return plan.voyages[plan.ledger[book.first + below(dice, book.count)].voyage].ship
    return below(dice, len(state.trade.ships))


@kernel
def promising_gap(state: State, silo: int, due: float) -> tuple[int, int, float]:
    """Where a new voyage for a silo might go: (the voyage before it, its loading port, its departure)."""
    trade, plan, store = state.trade, state.plan, state.trade.silos[silo]
    price, cover = plan.stocks[silo].price * store.rate, store.span / store.rate
    useful = max(useful_at(state, store.port, due, store.product), 1e-3)
    best, least = (NONE, NONE, 0.0), np.inf
    for turn in range(SHIPS_TRIED):
        ship = _candidate_ship(state, store.port, turn)
        if ship == NONE or not trade.terms[ship, store.port].admitted or not can_carry(trade, ship, store.product):
            continue
        vessel, previous, noise = trade.ships[ship], ship, 1.0 + uniform(state.dice)
        handling = min(vessel.capacity, 2 * useful) * vessel.pace
        while previous != NONE and plan.stops[previous, plan.voyages[previous].last].end < due + cover:
            trip, before = plan.voyages[previous], previous
            origin, previous = plan.stops[previous, trip.last], trip.next
            until = np.inf if trip.next == NONE else plan.stops[trip.next, 0].start
            if until < due - cover or (vessel.laden and before == ship):
                continue
            for port in state.sources[silo]:
                if port == NONE or not trade.terms[ship, port].admitted:
                    continue
                ballast, laden = trade.distance[origin.port, port], _or_guess(state, port, store.port)
                onward = (
                    trade.terms[ship, store.port].home
                    if trip.next == NONE
                    else _or_guess(state, store.port, plan.stops[trip.next, 0].port)
                )
                onward = onward if onward < np.inf else laden
                outward = handling + laden / vessel.speed + trade.ports[store.port].setup
                soonest = origin.end + ballast / vessel.ballast_speed + trade.ports[port].setup + outward
                latest = until - handling - onward / vessel.ballast_speed
                arrival = max(soonest, min(due, latest))
                cost = (ballast + onward) * vessel.ballast_rate + laden * vessel.rate - trip.onward
                cost += vessel.fixed * (before == ship) + vessel.charter * (
                    outward + handling + onward / vessel.ballast_speed
                )
                cost += price * (max(0.0, arrival - due) + 3 * max(0.0, arrival - latest))
                fits = min(useful, vessel.capacity, store.span - (due - arrival) * store.rate)
                if fits > 0 and arrival <= trade.horizon + handling:
                    score = (cost + 1e-3) / fits * noise + trade.terms[ship, store.port].freight * noise
                    if score < least:
                        best, least = (before, port, arrival - outward), score
    return best


@inlined
def _or_guess(state: State, origin: int, port: int) -> float:
    """A leg's length. Where there is none the draft will go by another port, so the guess is generous."""
    distance = state.trade.distance
    if distance[origin, port] < np.inf:
        return distance[origin, port]
    least = np.inf
    for via in range(len(distance)):
        least = min(least, distance[origin, via] + distance[via, port])
    return least


@kernel
def add_neighbours(state: State, draft: int, port: int, time: float, free: float) -> None:
    """Fill `free` capacity with ports near `port` that need cargo at about `time`, while they are worth the detour."""
    trade, plan, dice = state.trade, state.plan, state.dice
    ship = plan.voyages[draft].ship
    vessel = trade.ships[ship]
    must = trade.full_loads or plan.voyages[draft].laden or plan.voyages[draft].last == 0
    usual = (
        2 * vessel.rate * _or_guess(state, plan.stops[draft, 0].port, port) + trade.terms[ship, port].call_cost + 1e-3
    ) / max(vessel.capacity - free, 1e-3)
    while has_room(trade, plan, draft) and (free > 0.02 * vessel.capacity or plan.voyages[draft].last == 0):
        best, least = (NONE, 0, 0.0), np.inf if must else usual * 2.4 * uniform(dice)
        for other in state.neighbours[port]:
            if other == port or not trade.terms[ship, other].admitted or stop_at(plan, draft, other) != NONE:
                continue
            useful = min(max(free, 1.0), useful_at(state, other, time, NONE))
            if must:
                useful += 0.02 * free * uniform(dice) + 1e-3
            if useful > 1e-4:
                stop, detour = cheapest_stop(trade, plan, draft, other)
                cost = (
                    max(detour, 0.0) * vessel.rate
                    + trade.terms[ship, other].call_cost
                    + 0.05 * usual * (vessel.capacity - free)
                )
                score = cost / useful * (1.0 + uniform(dice))
                if score < least:
                    best, least = (other, stop, useful), score
        if best[0] == NONE:
            return
        insert_stop(plan, draft, best[1], best[0])
        free -= best[2]
        must = must and uniform(dice) < 0.9
