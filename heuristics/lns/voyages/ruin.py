"""Ruin: take calls that are close in place and time out of the plan."""

from __future__ import annotations

from ...core.calendars import MOMENT, calls_before
from ...core.evaluator import enter, mend_route, open_gap, withdraw
from ...core.routing import append_call, call_at, open_draft, remove_call, reverse_ports
from ...core.schedule import copy_voyage, draft_row, drops_of, is_laden
from ...core.trade import NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from ..state import Search, chance, near_port
from .candidates import add_neighbours
from .drafting import fit_draft

MOST_CALLS_CUT = 4
# The span of time ruined, in units of a full silo's cover: the least, and the most that is added at random.
LEAST_WIDTH, MORE_WIDTH = 0.3, 2.0
# How often whole voyages may go rather than calls, a neighbour is passed over, and what is left is reversed.
WHOLE_VOYAGES, PASS_OVER, REVERSE = 0.7, 0.3, 0.1
# Tries to place the cargo that a ship starts with, and how often one looks beyond the port where it lies.
START_TRIES, ELSEWHERE = 12, 0.7


@kernel
def ruin_area(search: Search, number: int, time: float) -> bool:
    """Returns False if the plan is left unsound."""
    plan, dice, silo = search.plan, search.dice, search.plan.trade.silos[number]
    width = min(silo.span / silo.rate, plan.trade.horizon) * (LEAST_WIDTH + MORE_WIDTH * uniform(dice) ** 2)
    since = time - width * uniform(dice) - MOMENT
    whole_voyages = uniform(dice) if chance(search, WHOLE_VOYAGES) else 1.0 * plan.trade.full_loads
    quota, rank, port = 1 + below(dice, MOST_CALLS_CUT), -1, silo.port
    while quota > 0 and rank < search.neighbours.shape[1]:
        port = silo.port if rank < 0 else search.neighbours[silo.port, rank]
        open_gap(plan, port, since)
        while quota > 0:
            place = calls_before(plan, port, since)
            booking = plan.bookings[plan.lineups[port].first + place]
            if place == plan.lineups[port].count or booking.start > since + width:
                break
            whole = plan.trade.ports[port].loading or chance(search, whole_voyages)
            quota -= drops_of(plan, booking.voyage) if whole else 1
            if not _cut(search, booking.voyage, NONE if whole else port):
                return False
        rank += 1 + int(chance(search, PASS_OVER))
    return True


@kernel
def ruin_ships(search: Search, centre: int, time: float) -> bool:
    """Take a few voyages in a row from ships that work nearby, so that they can trade places."""
    plan, dice = search.plan, search.dice
    open_gap(plan, centre, time - MOMENT)
    for turn in range(2 + below(dice, 2)):
        port = centre if turn == 0 else search.neighbours[centre, below(dice, search.neighbours.shape[1])]
        if plan.lineups[port].count > 0:
            voyage = plan.bookings[plan.lineups[port].first + max(0, calls_before(plan, port, time) - 1)].voyage
            previous = plan.voyages[voyage].previous
            if plan.voyages[previous].previous != NONE and below(dice, 2):
                previous = plan.voyages[previous].previous
            for _ in range(1 + below(dice, 2)):
                if plan.voyages[previous].next != NONE and not _cut(search, plan.voyages[previous].next, NONE):
                    return False
    return True


@kernel
def _cut(search: Search, voyage: int, port: int) -> bool:
    """Take a voyage's call at one port out, or all its calls if that is NONE."""
    plan, draft = search.plan, draft_row(search.plan, 0)
    copy_voyage(plan, voyage, draft)
    withdraw(plan, voyage)
    cut = plan.voyages[draft]
    if port != NONE and drops_of(plan, draft) > 1:
        remove_call(plan, draft, call_at(plan, draft, port))
        if chance(search, REVERSE):
            reverse_ports(plan, draft)
        if fit_draft(search, draft, plan.calls[cut.first].start, NONE):
            return enter(plan, draft) != NONE
    return discharge_start_cargo(search, cut.ship) if is_laden(plan, draft) else mend_route(plan, cut.previous)


@kernel
def discharge_start_cargo(search: Search, ship: int) -> bool:
    """Find a first voyage for a ship with cargo aboard, at ports drawn near it and then anywhere."""
    plan, trade, draft = search.plan, search.plan.trade, draft_row(search.plan, 0)
    vessel = trade.ships[ship]
    for attempt in range(START_TRIES):
        open_draft(plan, draft, ship, NONE)
        port = vessel.start_port
        if trade.ports[port].loading or chance(search, ELSEWHERE):
            port = near_port(search, port) if 2 * attempt < START_TRIES else below(search.dice, len(trade.ports))
        if not trade.ports[port].loading and trade.terms[ship, port].admitted:
            append_call(plan, draft, port)
            add_neighbours(
                search, draft, port, vessel.start_time, vessel.capacity * uniform(search.dice) * (attempt % 2)
            )
            if fit_draft(search, draft, vessel.start_time, NONE):
                return enter(plan, draft) != NONE
    return False
