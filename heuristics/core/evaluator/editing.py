"""The edits of which moves are made. They change the routes alone, and note what the evaluator must work out again."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.runtime.jit import inlined, kernel

from .log import save_call, save_lot, save_voyage
from .routes import FREE, Routes, Solution, is_committed, is_real, reset_call, start_of

# A ship's first leg is planned at the cheapest speed.
FIRST_EASE = 1.0


@kernel
def mark_relinked(routes: Routes, call: int) -> None:
    """Note that the leg to a call is new, or that the call is gone."""
    save_call(routes, call)
    if not routes.marks[call].relinked:
        routes.marks[call].relinked = True
        routes.log[routes.counts[0].relinked].relinked = call
        routes.counts[0].relinked += 1


@kernel
def mark_edited(routes: Routes, voyage: int) -> None:
    if not routes.marks[voyage].edited:
        save_voyage(routes, voyage)
        routes.marks[voyage].edited = True
        routes.log[routes.counts[0].edited].edited = voyage
        routes.counts[0].edited += 1


@kernel
def open_for_change(routes: Routes, voyage: int) -> None:
    """A voyage that is kept from a former plan has its times and quantities fixed, until it is changed."""
    mark_edited(routes, voyage)
    edited = routes.voyages[voyage]
    if not edited.kept:
        return
    edited.kept, call = False, edited.first
    while routes.calls[call].voyage == voyage:
        save_call(routes, call)
        commit(routes, call, routes.calls[call].commitment)
        call = routes.calls[call].next


@kernel
def commit(routes: Routes, row: int, commitment: int) -> None:
    """Fix what a commitment states, and free the rest."""
    call = routes.calls[row]
    call.commitment, call.fixed_start, call.fixed_end, call.firm = commitment, FREE, FREE, False
    call.locked = commitment >= routes.data.commitments.first_lock
    if commitment != NONE:
        given = routes.data.commitments.calls[commitment]
        call.fixed_start, call.fixed_end, call.firm = given.start, given.end, given.firm


@kernel
def join(routes: Routes, call: int, following: int) -> None:
    save_call(routes, call)
    mark_relinked(routes, following)
    routes.calls[call].next, routes.calls[following].previous = following, call


@inlined
def has_free_rows(routes: Routes, calls: int) -> bool:
    return routes.totals[0].free_calls > calls


@kernel
def new_call(routes: Routes, port: int) -> int:
    """A call that moves nothing, and is in no route yet."""
    totals = routes.totals[0]
    totals.free_calls -= 1
    call = routes.log[totals.free_calls].free_call
    reset_call(routes, call, port)
    save_call(routes, call)
    routes.calls[call].loading = routes.data.ports[port].loading
    routes.counts[0].top = max(routes.counts[0].top, call + 1)
    return call


@kernel
def new_voyage(routes: Routes, ship: int) -> int:
    """A voyage with no calls yet."""
    totals = routes.totals[0]
    totals.free_voyages -= 1
    number = routes.log[totals.free_voyages].free_voyage
    mark_edited(routes, number)
    voyage = routes.voyages[number]
    voyage.ship, voyage.first, voyage.last, voyage.loads, voyage.drops = ship, NONE, NONE, 0, 0
    voyage.committed, voyage.fault, voyage.steering, voyage.release, voyage.deadline = NONE, 0.0, 0.0, -np.inf, np.inf
    voyage.live, voyage.kept, voyage.restow, voyage.held_until = True, False, True, 0.0
    for hold in range(routes.stowage.shape[1]):
        routes.stowage[number, hold].product, routes.stowage[number, hold].residue = NONE, NONE
    return number


@kernel
def insert(routes: Routes, row: int, number: int, previous: int) -> None:
    """Put a call into a voyage, after a call of that voyage or the last call before it."""
    open_for_change(routes, number)
    call, voyage, following = routes.calls[row], routes.voyages[number], routes.calls[previous].next
    join(routes, previous, row)
    join(routes, row, following)
    call.live, call.voyage, call.ship = True, number, voyage.ship
    # It keeps to the speed of the legs around it.
    beside = routes.calls[following if routes.calls[following].live else previous]
    call.ease = beside.ease if beside.live else FIRST_EASE
    if routes.calls[previous].voyage != number:
        voyage.first = row
    if routes.calls[following].voyage != number:
        voyage.last = row
    voyage.loads += call.loading
    voyage.drops += not call.loading


@kernel
def remove(routes: Routes, row: int) -> None:
    """Take a call out of its route. It keeps its quantities if it is inserted again in the same change."""
    call = routes.calls[row]
    voyage = routes.voyages[call.voyage]
    open_for_change(routes, call.voyage)
    mark_relinked(routes, row)
    join(routes, call.previous, call.next)
    if voyage.first == row:
        voyage.first = call.next
    if voyage.last == row:
        voyage.last = call.previous
    voyage.loads -= call.loading
    voyage.drops -= not call.loading
    call.live, call.voyage = False, NONE


@kernel
def remove_voyage(routes: Routes, number: int) -> None:
    voyage = routes.voyages[number]
    while voyage.loads + voyage.drops > 0:
        remove(routes, voyage.first)
    voyage.live = False


@kernel
def hand_over(routes: Routes, first: int, last: int, previous: int, following: int) -> None:
    """Put a run of whole voyages, from one call to another, between two calls of any ship."""
    ship, call = routes.calls[previous].ship, first
    join(routes, previous, first)
    join(routes, last, following)
    while call != following:
        number = routes.calls[call].voyage
        if routes.calls[call].ship != ship or call == first:
            open_for_change(routes, number)
            mark_relinked(routes, call)
            voyage = routes.voyages[number]
            voyage.restow |= voyage.ship != ship
            routes.calls[call].ship, voyage.ship, voyage.held_until = ship, ship, 0.0
        call = routes.calls[call].next


@kernel
def copy_voyage(routes: Routes, source: Solution, original: int, previous: int, keep: bool) -> int:
    """Insert a voyage of another plan after a call. With `keep`, its times and quantities are fixed."""
    number, given = new_voyage(routes, routes.calls[previous].ship), source.voyages[original]
    voyage, row = routes.voyages[number], given.first
    for _ in range(given.loads + given.drops):
        model = source.calls[row]
        copy = new_call(routes, model.port)
        insert(routes, copy, number, previous)
        commit(routes, copy, model.commitment)
        call = routes.calls[copy]
        call.wish = call.start = model.start
        call.end, call.ease = model.end, 0.0
        if keep:
            call.fixed_start, call.fixed_end, call.firm = model.start, model.end, True
        for product in range(routes.lots.shape[1]):
            save_lot(routes, copy, product)
            routes.lots[copy, product].quantity = source.quantities[row, product]
        previous, row = copy, model.next
    for hold in range(routes.stowage.shape[1]):
        routes.stowage[number, hold].product = source.stowage[original, hold]
    voyage.committed, voyage.kept, voyage.restow = given.committed, keep, given.restow
    return number


@kernel
def copy_plan(routes: Routes, source: Solution) -> None:
    """Give cleared routes all the voyages of a plan. The calls get the same numbers each time."""
    for ship in range(len(routes.data.ships)):
        previous, row = start_of(ship), source.calls[start_of(ship)].next
        while is_real(routes, row):
            original = source.calls[row].voyage
            number = copy_voyage(routes, source, original, previous, source.voyages[original].kept)
            previous, row = routes.voyages[number].last, source.calls[source.voyages[original].last].next


@inlined
def may_follow(routes: Routes, previous: int) -> bool:
    """Whether a call may be put after this one. A route begins with its committed calls."""
    return not is_committed(routes, routes.calls[previous].next)


@kernel
def may_begin_voyage(routes: Routes, previous: int) -> bool:
    """The same for a voyage, which must not come before the cargo that a ship starts with either."""
    following = routes.calls[previous].next
    return not is_real(routes, following) or routes.voyages[routes.calls[following].voyage].committed == NONE


@kernel
def detour(routes: Routes, previous: int, port: int) -> float:
    """The distance that a call at a port adds after another call; infinite if it needs a leg that is missing."""
    data, call = routes.data, routes.calls[previous]
    onward = routes.calls[call.next].port
    if (port == call.port and is_real(routes, previous)) or port == onward:
        return np.inf
    if onward == NONE:
        direct, rest = data.terms[call.ship, call.port].home, data.terms[call.ship, port].home
    else:
        direct, rest = data.distance[call.port, onward], data.distance[port, onward]
    return data.distance[call.port, port] + rest - (direct if direct < np.inf else 0.0)
