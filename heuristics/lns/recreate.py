"""Recreate: serve the watched silos in the order in which they run dry, each in the cheapest way found."""

from __future__ import annotations

import numpy as np

from ..dice import uniform
from ..jit import kernel
from ..trade import EPSILON, NONE
from ..voyages.routing import cheapest_stop, insert_stop, open_draft, reverse_stops, stop_at
from ..voyages.schedule import approach, book_calls, calls_before, cancel_calls, copy_voyage
from ..voyages.timing import added_cost, loss_prevented
from .candidates import add_neighbours, promising_gap, promising_voyage, useful_at
from .drafting import fit_draft
from .state import LONGEST_PUSH, State, enter, in_plan, mend_chain, spare, withdraw

DRAFT, CHOSEN = 0, 1
# The share counted of a loss that a draft leaves or causes, since later steps may still mend it.
FEARED = 0.7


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
    cost += FEARED * plan.stocks[silo].price * store.rate * max(0.0, plan.stops[draft, stop].start - due)
    if trip.next != NONE:
        delay = approach(trade, plan, draft, trip.next)[1] - plan.stops[trip.next, 0].start
        cost += FEARED * cost_of_delay(state, trip.next, delay)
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
        cost = (
            plan.voyages[plan.voyages[voyage].previous].onward + plan.voyages[voyage].cost + plan.voyages[voyage].onward
        )
        score = _appraise(state, draft, silo, due, cost, value)
    book_calls(trade, plan, voyage)
    return score


@kernel
def _try_new_voyage(state: State, silo: int, due: float) -> float:
    trade, plan, store, draft = state.trade, state.plan, state.trade.silos[silo], spare(state, DRAFT)
    previous, loading_port, departure = promising_gap(state, silo, due)
    if previous == NONE:
        return np.inf
    open_draft(trade, plan, draft, previous, loading_port)
    free = trade.ships[plan.voyages[draft].ship].capacity
    if not trade.ports[store.port].loading:
        insert_stop(plan, draft, 1, store.port)
        free -= useful_at(state, store.port, due, NONE)
    add_neighbours(state, draft, store.port, due, free)
    if plan.voyages[draft].last > 1 and uniform(state.dice) < 0.5:
        reverse_stops(plan, draft)
    if not fit_draft(state, draft, departure, store.product):
        return np.inf
    return _appraise(state, draft, silo, due, plan.voyages[previous].onward, 0.0)


@kernel
def serve(state: State, silo: int, due: float, effort: int) -> tuple[bool, bool]:
    """Put off one silo's next loss. Returns (the plan is sound, the silo was served)."""
    plan, store, chosen = state.plan, state.trade.silos[silo], spare(state, CHOSEN)
    # A score above 1 costs more than it saves, but a later stop may still make the voyage pay.
    replaced, least, voyage = NONE, 1.0 + 0.25 * uniform(state.dice), NONE
    found = False
    for attempt in range(4 * effort):
        if attempt < 2:
            if attempt > 0 and voyage == NONE:
                continue
            voyage = promising_voyage(state, silo, due, voyage)
            score = np.inf if voyage == NONE else _try_voyage(state, voyage, silo, due)
        else:
            voyage, score = NONE, _try_new_voyage(state, silo, due)
        score *= 1.0 + 0.2 * uniform(state.dice)
        if score < least:
            replaced, least, found = voyage, score, True
            copy_voyage(plan, spare(state, DRAFT), plan, chosen)
            if score < 1e-3:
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
    state.watch[silo].since = (
        max(since, plan.stops[voyage, stop].start) if served else max(since, due) + 0.1 * (passed - due)
    )
    return mend_chain(state, voyage), served
