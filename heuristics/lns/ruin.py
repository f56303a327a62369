"""Ruin: take calls that are close in place and time out of the plan."""

from __future__ import annotations

from ..dice import below, uniform
from ..jit import kernel
from ..trade import NONE
from ..voyages.routing import insert_stop, open_draft, remove_stop, reverse_stops, stop_at
from ..voyages.schedule import calls_before, copy_voyage
from .candidates import add_neighbours
from .drafting import fit_draft
from .recreate import DRAFT
from .state import State, enter, mend_chain, spare, watch_port, withdraw

MOST_CALLS_CUT = 4


@kernel
def ruin(state: State, silo: int, time: float) -> bool:
    """Returns False if the plan is left unsound."""
    trade, plan, dice = state.trade, state.plan, state.dice
    centre, cover = (trade.silos[silo].port, min(trade.silos[silo].span / trade.silos[silo].rate, trade.horizon))
    width = cover * (0.3 + 2 * uniform(dice) ** 2)
    since = time - width * uniform(dice)
    watch_port(state, centre, min(since, time - 1e-6))
    whole_voyages = uniform(dice) if uniform(dice) < 0.7 else 1.0 * trade.full_loads
    quota = 1 + below(dice, MOST_CALLS_CUT)
    if uniform(dice) < 0.1:
        return _ruin_ships(state, centre, time)
    rank, port = -1, centre
    while quota > 0:
        watch_port(state, port, since)
        for _ in range(quota):
            line = calls_before(plan, port, since)
            if line == plan.books[port].count or plan.ledger[plan.books[port].first + line].start > since + width:
                break
            voyage = plan.ledger[plan.books[port].first + line].voyage
            whole = trade.ports[port].loading or uniform(dice) < whole_voyages
            quota -= plan.voyages[voyage].last if whole else 1
            if not _cut(state, voyage, NONE if whole else port):
                return False
            if quota <= 0:
                break
        rank += 1 + int(uniform(dice) < 0.3)
        if rank >= state.neighbours.shape[1]:
            break
        port = state.neighbours[centre, rank]
    return True


@kernel
def _ruin_ships(state: State, centre: int, time: float) -> bool:
    """Take a few voyages in a row from ships that work nearby, so that they can trade places."""
    plan, dice = state.plan, state.dice
    for turn in range(2 + below(dice, 2)):
        port = centre if turn == 0 else state.neighbours[centre, below(dice, state.neighbours.shape[1])]
        book = plan.books[port]
        if book.count > 0:
            voyage = plan.ledger[book.first + max(0, calls_before(plan, port, time) - 1)].voyage
            previous = plan.voyages[voyage].previous
            if plan.voyages[previous].previous != NONE and uniform(dice) < 0.5:
                previous = plan.voyages[previous].previous
            for _ in range(1 + below(dice, 2)):
                if plan.voyages[previous].next != NONE and not _cut(state, plan.voyages[previous].next, NONE):
                    return False
    return True


@kernel
def _cut(state: State, voyage: int, port: int) -> bool:
    """Take a voyage's call at one port out, or all its calls if that is NONE."""
    plan, draft = state.plan, spare(state, DRAFT)
    copy_voyage(plan, voyage, plan, draft)
    trip = plan.voyages[draft]
    withdraw(state, voyage)
    if port != NONE and trip.last > 1:
        remove_stop(plan, draft, stop_at(plan, draft, port))
        if uniform(state.dice) < 0.1:
            reverse_stops(plan, draft)
        if fit_draft(state, draft, plan.stops[draft, 0].start, NONE):
            return mend_chain(state, enter(state, draft))
    return discharge_start_cargo(state, trip.ship) if trip.laden else mend_chain(state, trip.previous)


@kernel
def discharge_start_cargo(state: State, ship: int) -> bool:
    """Find a first voyage for a ship with cargo aboard, at ports drawn near it."""
    trade, plan, dice, draft = state.trade, state.plan, state.dice, spare(state, DRAFT)
    vessel = trade.ships[ship]
    for attempt in range(12):
        open_draft(trade, plan, draft, ship, NONE)
        port = vessel.start_port
        if trade.ports[port].loading or uniform(dice) < 0.7:
            near = state.neighbours[port, int(uniform(dice) ** 2 * state.neighbours.shape[1])]
            port = near if attempt < 6 else below(dice, len(trade.ports))
        if trade.ports[port].loading or not trade.terms[ship, port].admitted:
            continue
        insert_stop(plan, draft, 1, port)
        add_neighbours(state, draft, port, vessel.start_time, vessel.capacity * uniform(dice) * (attempt % 2))
        if fit_draft(state, draft, vessel.start_time, NONE):
            voyage = enter(state, draft)
            return voyage != NONE and mend_chain(state, voyage)
    return False
