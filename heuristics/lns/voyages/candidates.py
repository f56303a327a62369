"""Quick estimates of where a silo could be served cheaply: on which voyage, or in which ship's gap."""

from __future__ import annotations

import numpy as np

from ...core.calendars import MOMENT, calls_before, earliest_open, has_outages, latest_open, ship_calendar
from ...core.curves import order_at
from ...core.duties import duty_after
from ...core.estimates import useful_at
from ...core.routing import call_at, cheapest_place, has_room, insert_call, port_before
from ...core.sailing import ballast_leg, laden_leg
from ...core.schedule import Schedule, drops_of
from ...core.stocks import FORGIVEN_EXCESS
from ...core.trade import NONE, Trade, can_carry
from ...runtime.dice import below, uniform
from ...runtime.jit import inlined, kernel
from ..state import Search, chance

# Ships tried for a new voyage: up to the first of these turns those just freed, up to the second those nearby.
FREED_TURNS, NEARBY_TURNS, SHIPS_TRIED = 5, 10, 12
# In units of the time that a full silo lasts: how far back to look at its own port, and how far past its loss.
LOOK_BACK, LOOK_AHEAD = 3.0, 0.1
# A ship that must be full has this share spare, which it would otherwise linger to discharge.
LINGERING_SHARE = 0.15
# Holding up a ship's next voyage weighs this many times as much as being late for the silo.
DELAY_WEIGHT = 3
# A neighbour is added if it costs less than a random multiple, up to the first of these, of the usual cost per unit.
# Each call is charged the second as a share of the voyage, and the third is the share of a ship that counts as full.
DEAREST_NEIGHBOUR, CALL_SHARE, FULL_WITHIN = 2.4, 0.05, 0.02
# A voyage that has cargo to be rid of goes on adding ports that need none this often.
GO_ON = 0.9
TINY = 1e-3


@inlined
def _opens(trade: Trade, number: int, due: float) -> float:
    """When the laycan opens of the order that is due at a time. A silo is always open."""
    silo = trade.silos[number]
    order = order_at(trade, silo, due) if silo.ordered else silo.end_order
    return trade.orders[order].earliest if order < silo.end_order else -np.inf


@kernel
def _clear_of_outages(trade: Trade, ship: int, ready: float, wished: float, duration: float) -> float:
    """The last departure from `ready` up to the one `wished`, or else the first after it."""
    sooner = latest_open(trade, ship_calendar(trade, ship), wished, duration)
    return sooner if sooner >= ready else earliest_open(trade, ship_calendar(trade, ship), wished, duration)


@kernel
def promising_voyage(search: Search, number: int, due: float, tried: int) -> int:
    """A voyage that calls at the silo's port or passes nearby in time, with a cheap detour for its spare room."""
    plan, trade, silo = search.plan, search.plan.trade, search.plan.trade.silos[number]
    best, least, cover = NONE, np.inf, silo.span / silo.rate
    opens = _opens(trade, number, due)
    for rank in range(-1, 0 if trade.ports[silo.port].loading else search.neighbours.shape[1]):
        port = silo.port if rank < 0 else search.neighbours[silo.port, rank]
        # Cargo added at the port itself may be carried through several spells.
        earliest = opens - LOOK_AHEAD * cover if silo.ordered else due - cover * (LOOK_BACK if rank < 0 else 1.0)
        for place in range(calls_before(plan, port, due + LOOK_AHEAD * cover) - 1, -1, -1):
            booking = plan.bookings[plan.lineups[port].first + place]
            voyage, cost = plan.voyages[booking.voyage], TINY
            if booking.start < earliest:
                break
            fixed_load = trade.full_loads or voyage.duty != NONE
            free = LINGERING_SHARE * trade.ships[voyage.ship].capacity if fixed_load else voyage.free
            if booking.voyage == tried or free < TINY or not trade.terms[voyage.ship, silo.port].admitted:
                continue
            if rank >= 0 and (not has_room(plan, booking.voyage) or call_at(plan, booking.voyage, silo.port) != NONE):
                continue
            time = min(max(booking.start, opens), due) if silo.ordered else booking.start
            useful = min(free, useful_at(plan, silo.port, time, silo.product))
            if useful > FORGIVEN_EXCESS:
                if rank >= 0:
                    cost += _detour(plan, booking.voyage, silo.port)[1]
                score = cost / useful * (1.0 + uniform(search.dice))
                if score < least:
                    best, least = booking.voyage, score
    return best


@kernel
def _detour(plan: Schedule, voyage: int, port: int) -> tuple[int, float]:
    """Where a port would go in a voyage, and about what it would add to the cost."""
    call, distance = cheapest_place(plan, voyage, port)
    ship = plan.voyages[voyage].ship
    return call, max(distance, 0.0) * plan.trade.ships[ship].rate + plan.trade.terms[ship, port].call_cost


@kernel
def _candidate_ship(search: Search, port: int, turn: int) -> int:
    """Ships that this move has freed come first, then ships that work nearby, then any."""
    plan, dice, ships = search.plan, search.dice, len(search.plan.trade.ships)
    if ships <= SHIPS_TRIED:
        return turn if turn < ships else NONE
    if turn < FREED_TURNS and plan.totals[0].touched > 0:
        ship = plan.voyages[plan.marks[below(dice, plan.totals[0].touched)].touched].ship
        if ship != NONE:
            return ship
    lineup = plan.lineups[search.neighbours[port, below(dice, search.neighbours.shape[1])]]
    if turn < NEARBY_TURNS and lineup.count > 0:
        return plan.voyages[plan.bookings[lineup.first + below(dice, lineup.count)].voyage].ship
    return below(dice, ships)


@kernel
def _leg_or_guess(plan: Schedule, ship: int, origin: int, port: int) -> tuple[float, float]:
    """A laden leg's time and cost. Where there is none the draft will go by another port."""
    time, cost = laden_leg(plan.trade, ship, origin, port)
    for via in range(len(plan.trade.ports) if cost == np.inf else 0):
        there, onward = laden_leg(plan.trade, ship, origin, via), laden_leg(plan.trade, ship, via, port)
        if there[1] + onward[1] < cost:
            time, cost = there[0] + onward[0], there[1] + onward[1]
    return time, cost


@kernel
def promising_gap(search: Search, number: int, due: float) -> tuple[int, int, float]:
    """Where a new voyage for a silo might go: (the voyage before it, its loading port, its departure)."""
    plan, trade, silo = search.plan, search.plan.trade, search.plan.trade.silos[number]
    price, cover = plan.stocks[number].price * silo.rate, silo.span / silo.rate
    useful = max(useful_at(plan, silo.port, due, silo.product), TINY)
    best, least, opens = (NONE, NONE, 0.0), np.inf, _opens(trade, number, due)
    for turn in range(SHIPS_TRIED):
        ship = _candidate_ship(search, silo.port, turn)
        if ship == NONE or not trade.terms[ship, silo.port].admitted or not can_carry(trade, ship, silo.product):
            continue
        vessel, following, noise = trade.ships[ship], ship, 1.0 + uniform(search.dice)
        pumping = min(vessel.capacity, 2 * useful) * vessel.pace
        while following != NONE and plan.calls[plan.voyages[following].end - 1].end < due + cover:
            previous, following = following, plan.voyages[following].next
            origin, sequel = plan.calls[plan.voyages[previous].end - 1], plan.calls[plan.voyages[following].first]
            until = np.inf if following == NONE else sequel.start
            if until < max(due - cover, opens) or duty_after(plan, previous) != NONE:
                continue
            back = ballast_leg(trade, ship, silo.port, NONE if following == NONE else sequel.port, True)
            for rank in range(search.sources.shape[1]):
                source = search.sources[number, rank]
                if source == NONE or not trade.terms[ship, source].admitted:
                    continue
                there = ballast_leg(trade, ship, origin.port, source, previous != ship)
                laden = _leg_or_guess(plan, ship, source, silo.port)
                onward = back if back[1] < np.inf else laden
                latest = until - pumping - onward[0]
                arrival = max(origin.end + there[0] + pumping + laden[0], min(due, latest), opens)
                if has_outages(trade, ship) and arrival < np.inf:
                    outward = pumping + laden[0]
                    arrival = outward + _clear_of_outages(
                        trade, ship, origin.end + there[0], arrival - outward, outward + pumping
                    )
                if not arrival <= trade.horizon + pumping:
                    continue
                cost = there[1] + laden[1] + onward[1] - plan.voyages[previous].onward + 2 * pumping * vessel.charter
                cost += vessel.fixed * (previous == ship)
                cost += price * (max(0.0, arrival - due) + DELAY_WEIGHT * max(0.0, arrival - latest))
                fits = min(useful, vessel.capacity, silo.span - (due - arrival) * silo.rate)
                if silo.ordered:
                    fits = min(useful, vessel.capacity) * (opens - MOMENT <= arrival <= due + MOMENT)
                if fits > 0:
                    score = ((cost + TINY) / fits + trade.terms[ship, silo.port].freight) * noise
                    if score < least:
                        best, least = (previous, source, arrival - pumping - laden[0]), score
    return best


@kernel
def add_neighbours(search: Search, draft: int, port: int, time: float, free: float) -> None:
    """Fill `free` capacity with ports near `port` that need cargo at about `time`, while they are worth the detour."""
    plan, dice, ship = search.plan, search.dice, search.plan.voyages[draft].ship
    capacity, source = plan.trade.ships[ship].capacity, port_before(plan, draft, plan.voyages[draft].first_drop)
    must = plan.trade.full_loads or plan.voyages[draft].duty != NONE or drops_of(plan, draft) == 0
    usual = (2 * _leg_or_guess(plan, ship, source, port)[1] + TINY) / max(capacity - free, TINY)
    while has_room(plan, draft) and (free > FULL_WITHIN * capacity or drops_of(plan, draft) == 0):
        best, least = (NONE, 0, 0.0), np.inf if must else usual * DEAREST_NEIGHBOUR * uniform(dice)
        for rank in range(search.neighbours.shape[1]):
            other = search.neighbours[port, rank]
            if not plan.trade.terms[ship, other].admitted or call_at(plan, draft, other) != NONE:
                continue
            useful = min(max(free, 1.0), useful_at(plan, other, time, NONE))
            if must:
                useful += FULL_WITHIN * free * uniform(dice) + TINY
            if useful > FORGIVEN_EXCESS:
                call, cost = _detour(plan, draft, other)
                score = (cost + CALL_SHARE * usual * (capacity - free)) / useful * (1.0 + uniform(dice))
                if score < least:
                    best, least = (other, call, useful), score
        if best[0] == NONE:
            return
        insert_call(plan, draft, best[1], best[0])
        free -= best[2]
        must = must and chance(search, GO_ON)
