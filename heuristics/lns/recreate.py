"""Recreate: serve the watched silos in the order in which they run dry, each in the cheapest way found."""

from __future__ import annotations

import numpy as np

from ..dice import below, uniform
from ..jit import inlined, kernel
from ..trade import EPSILON, NONE
from ..voyages.routing import cheapest_stop, has_room, insert_stop, open_draft, stop_at
from ..voyages.schedule import approach, book_calls, calls_before, cancel_calls, copy_voyage
from ..voyages.timing import added_cost, loss_prevented
from .drafting import fit_draft
from .state import LONGEST_PUSH, State, enter, in_plan, mend_chain, spare, withdraw
from .tuning import P

DRAFT, CHOSEN = 0, 1


@kernel
def next_loss(state: State) -> tuple[int, float]:
    """The watched silo that runs dry first, and when."""
    plan, first, when = state.plan, NONE, np.inf
    for n in range(state.tally[0].watched):
        silo = state.watch[n].silo
        since = state.watch[silo].since
        if plan.stocks[silo].lost > 1e-4 and since < when and since <= state.trade.horizon:
            spell = calls_before(plan, state.trade.silos[silo].port, since)
            due = max(since, plan.spells[plan.stocks[silo].first + spell].dry)
            if due < when:
                first, when = silo, due
    return first, min(when, state.trade.horizon)


@kernel
def _useful_at(state: State, port: int, time: float, product: int) -> float:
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
def cost_of_delay(state: State, voyage: int, delay: float) -> float:
    """The loss that starting a voyage later would cause, on it and on those after it."""
    trade, plan, cost = state.trade, state.plan, 0.0
    for _ in range(LONGEST_PUSH):
        if voyage == NONE or delay <= EPSILON:
            return cost
        trip = plan.voyages[voyage]
        for stop in range(trip.last + 1):
            call = plan.stops[voyage, stop]
            place, spell = trade.ports[call.port], calls_before(plan, call.port, call.start) - 1
            for number in range(place.first_silo, place.end_silo):
                silo, stock = trade.silos[number], plan.stocks[number]
                slack = min(plan.spells[stock.first + spell].covered, trade.horizon) - call.start
                quantity = plan.cargo[voyage, stop, silo.product]
                late = np.inf if call.start + delay > trade.horizon else max(0.0, delay - max(slack, 0.0))
                cost += stock.price * min(quantity, late * silo.rate)
        if trip.next != NONE:
            delay -= plan.stops[trip.next, 0].start - approach(trade, plan, voyage, trip.next)[1]
        voyage = trip.next
    return np.inf


@kernel
def _appraise(state: State, draft: int, silo: int, due: float, old_cost: float, old_value: float) -> float:
    """Cost per unit of loss prevented. Reaching the silo late and delaying later voyages count as costs."""
    trade, plan, trip, store = state.trade, state.plan, state.plan.voyages[draft], state.trade.silos[silo]
    stop = 0 if trade.ports[store.port].loading else stop_at(plan, draft, store.port)
    gain = loss_prevented(trade, plan, draft) - old_value
    if stop == NONE or plan.cargo[draft, stop, store.product] == 0 or gain < 1e-6:
        return np.inf
    cost = added_cost(trade, plan, draft) - old_cost
    cost += P(state,20) * plan.stocks[silo].price * store.rate * max(0.0, plan.stops[draft, stop].start - due)
    if trip.next != NONE:
        delay = approach(trade, plan, draft, trip.next)[1] - plan.stops[trip.next, 0].start
        cost += P(state,19) * cost_of_delay(state, trip.next, delay)
    return cost / gain


@kernel
def _try_voyage(state: State, voyage: int, silo: int, due: float) -> float:
    """Redraft a voyage so that it also serves a silo."""
    trade, plan, draft = state.trade, state.plan, spare(state, DRAFT)
    port, totals = trade.silos[silo].port, plan.totals[0]
    copy_voyage(plan, voyage, plan, draft)
    if not trade.ports[port].loading and stop_at(plan, draft, port) == NONE:
        insert_stop(plan, draft, cheapest_stop(trade, plan, draft, port)[0], port)
    before = totals.cost + totals.penalty
    cancel_calls(trade, plan, voyage)
    value, score = totals.cost + totals.penalty - before, np.inf
    if fit_draft(state, draft, plan.stops[voyage, 0].start, trade.silos[silo].product):
        cost = plan.voyages[plan.voyages[voyage].previous].onward + plan.voyages[voyage].cost + plan.voyages[voyage].onward
        score = _appraise(state, draft, silo, due, cost, value)
    book_calls(trade, plan, voyage)
    return score


@kernel
def _promising_voyage(state: State, silo: int, due: float, tried: int) -> int:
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
            if call.voyage == tried or not (rank < 0 or (has_room(trade, plan, call.voyage) and trade.terms[ship, store.port].admitted)):
                continue
            free = _spare_capacity(state, call.voyage)
            if free < 1e-3 or (rank >= 0 and stop_at(plan, call.voyage, store.port) != NONE):
                continue
            useful = min(free, _useful_at(state, store.port, call.start, store.product))
            if useful > 1e-4:
                cost = 1e-3
                if rank >= 0:
                    cost += trade.terms[ship, store.port].call_cost
                    cost += trade.ships[ship].rate * cheapest_stop(trade, plan, call.voyage, store.port)[1]
                score = cost / useful * (1.0 + P(state,10) * uniform(state.dice))
                if score < least:
                    best, least = call.voyage, score
    return best


@kernel
def _candidate_ship(state: State, port: int, turn: int) -> int:
    """Ships that this move has freed come first, then ships that work nearby, then any."""
    plan, tally, dice = state.plan, state.tally[0], state.dice
    if len(state.trade.ships) <= 12:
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
def _promising_gap(state: State, silo: int, due: float) -> tuple[int, int, float]:
    """Where a new voyage for a silo might go: (the voyage before it, its loading port, its departure)."""
    trade, plan, store = state.trade, state.plan, state.trade.silos[silo]
    price, cover = plan.stocks[silo].price * store.rate, store.span / store.rate
    useful = max(_useful_at(state, store.port, due, store.product), 1e-3)
    best, least = (NONE, NONE, 0.0), np.inf
    for turn in range(int(12 * P(state,25))):
        ship = _candidate_ship(state, store.port, turn)
        if ship == NONE or not trade.terms[ship, store.port].admitted or is_unable(state, ship, store.product):
            continue
        vessel, previous, noise = trade.ships[ship], ship, 1.0 + P(state,24) * uniform(state.dice)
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
                onward = trade.terms[ship, store.port].home if trip.next == NONE else _or_guess(state, store.port, plan.stops[trip.next, 0].port)
                onward = onward if onward < np.inf else laden
                outward = handling + laden / vessel.speed + trade.ports[store.port].setup
                soonest = origin.end + ballast / vessel.ballast_speed + trade.ports[port].setup + outward
                latest = until - handling - onward / vessel.ballast_speed
                arrival = max(soonest, min(due, latest))
                cost = (ballast + onward) * vessel.ballast_rate + laden * vessel.rate - trip.onward
                cost += vessel.fixed * (before == ship) + vessel.charter * (outward + handling + onward / vessel.ballast_speed)
                cost += price * (max(0.0, arrival - due) + P(state,9) * max(0.0, arrival - latest))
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


@inlined
def is_unable(state: State, ship: int, product: int) -> bool:
    for hold in range(state.trade.ships[ship].holds):
        if state.trade.carries[ship, hold, product]:
            return False
    return True


@kernel
def add_neighbours(state: State, draft: int, port: int, time: float, free: float) -> None:
    """Fill `free` capacity with ports near `port` that need cargo at about `time`, while they are worth the detour."""
    trade, plan, dice = state.trade, state.plan, state.dice
    ship = plan.voyages[draft].ship
    vessel = trade.ships[ship]
    must = trade.full_loads or plan.voyages[draft].laden or plan.voyages[draft].last == 0
    usual = (2 * vessel.rate * _or_guess(state, plan.stops[draft, 0].port, port) + trade.terms[ship, port].call_cost + 1e-3) / max(vessel.capacity - free, 1e-3)
    while has_room(trade, plan, draft) and (free > 0.02 * vessel.capacity or plan.voyages[draft].last == 0):
        best, least = (NONE, 0, 0.0), np.inf if must else usual * 2 * P(state,17) * uniform(dice)
        for other in state.neighbours[port]:
            if other == port or not trade.terms[ship, other].admitted or stop_at(plan, draft, other) != NONE:
                continue
            useful = min(max(free, 1.0), _useful_at(state, other, time, NONE))
            if must:
                useful += 0.02 * free * uniform(dice) + 1e-3
            if useful > 1e-4:
                stop, detour = cheapest_stop(trade, plan, draft, other)
                cost = max(detour, 0.0) * vessel.rate + trade.terms[ship, other].call_cost + 0.05 * usual * (vessel.capacity - free)
                score = cost / useful * (1.0 + P(state,10) * uniform(dice))
                if score < least:
                    best, least = (other, stop, useful), score
        if best[0] == NONE:
            return
        insert_stop(plan, draft, best[1], best[0])
        free -= best[2]
        must = must and uniform(dice) < 0.9


@kernel
def _try_new_voyage(state: State, silo: int, due: float) -> float:
    trade, plan, store, draft = state.trade, state.plan, state.trade.silos[silo], spare(state, DRAFT)
    previous, loading_port, departure = _promising_gap(state, silo, due)
    if previous == NONE:
        return np.inf
    open_draft(trade, plan, draft, previous, loading_port)
    free = trade.ships[plan.voyages[draft].ship].capacity
    if not trade.ports[store.port].loading:
        insert_stop(plan, draft, 1, store.port)
        free -= _useful_at(state, store.port, due, NONE)
    add_neighbours(state, draft, store.port, due, free)
    if plan.voyages[draft].last > 1 and uniform(state.dice) < 0.5:
        reverse_stops(state, draft)
    if not fit_draft(state, draft, departure, store.product):
        return np.inf
    return _appraise(state, draft, silo, due, plan.voyages[previous].onward, 0.0)


@kernel
def reverse_stops(state: State, draft: int) -> None:
    stops, cargo, last = state.plan.stops, state.plan.cargo, state.plan.voyages[draft].last
    for stop in range(1, last // 2 + 1):
        other = last + 1 - stop
        stops[draft, stop].port, stops[draft, other].port = stops[draft, other].port, stops[draft, stop].port
        for k in range(cargo.shape[2]):
            cargo[draft, stop, k], cargo[draft, other, k] = cargo[draft, other, k], cargo[draft, stop, k]


@kernel
def serve(state: State, silo: int, due: float, effort: int) -> tuple[bool, bool]:
    """Put off one silo's next loss. Returns (the plan is sound, the silo was served)."""
    plan, store, chosen = state.plan, state.trade.silos[silo], spare(state, CHOSEN)
    # A score above 1 costs more than it saves, but a later stop may still make the voyage pay.
    replaced, least, voyage = NONE, 1.0 + P(state,11) * uniform(state.dice), NONE
    found = False
    for attempt in range(int(P(state,6) + P(state,7)) * effort):
        if attempt < P(state,6):
            if attempt > 0 and voyage == NONE:
                continue
            voyage = _promising_voyage(state, silo, due, voyage)
            score = np.inf if voyage == NONE else _try_voyage(state, voyage, silo, due)
        else:
            voyage, score = NONE, _try_new_voyage(state, silo, due)
        score *= 1.0 + P(state,8) * uniform(state.dice)
        if score < least:
            replaced, least, found = voyage, score, True
            copy_voyage(plan, spare(state, DRAFT), plan, chosen)
            if score * plan.stocks[silo].price < P(state,26):
                break
    passed = due + 0.3 * max(store.span / store.rate, 0.02 * state.trade.horizon)
    if not found:
        state.watch[silo].since = passed
        return True, False
    lost, since = plan.stocks[silo].lost, state.watch[silo].since
    if replaced != NONE and in_plan(state, replaced):
        withdraw(state, replaced)
    voyage = enter(state, chosen)
    if voyage == NONE:
        return False, False
    stop = 0 if state.trade.ports[store.port].loading else stop_at(plan, voyage, store.port)
    served = stop != NONE and plan.stocks[silo].lost < lost - 1e-6
    state.watch[silo].since = max(since, plan.stops[voyage, stop].start) if served else max(since, due) + 0.1 * (passed - due)
    return mend_chain(state, voyage), served
