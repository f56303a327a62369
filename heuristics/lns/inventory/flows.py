"""Quantities are not drawn: they are a flow, which is mended along augmenting paths.

At given times, each product flows from silos through voyages to silos. A silo that runs low gets more from an earlier
call. That voyage then loads more or, if it is full, gives less to another silo, which may in turn get more from
another voyage, and so on. A breadth-first search finds the shortest such path that costs less than it gains.

A *step* of that search is a call whose quantity changes, with its silo content and its voyage still to balance. With
a `lag` of 1, a call may take what would fit if its ship used its spare time. With `guard`, safety stocks are kept.
"""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.tables import Record
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import uniform

from ...core.curves import flowed_by
from ...core.evaluator.cargo import room_at
from ...core.evaluator.legs import least_moved
from ...core.evaluator.lift import spare_lift
from ...core.evaluator.log import save_voyage
from ...core.evaluator.routes import TINY, Routes, is_real
from ...core.evaluator.stocks import price_of_loss, set_quantity, take_stock
from ...core.sailing import unit_terms
from .state import Search

# A path may go on through this many calls before and after one at the same silo, and through so many voyages in all.
REACH, MOST_VOYAGES = 3, 12
# Paths tried for one lot.
MOST_PATHS = 6
# A path that carries less than this share of what is wanted is not worth following.
LEAST_SHARE = 1e-3
# More cargo takes longer to pump, which would leave the silo a little short again. So up to this share of it is added.
MARGIN = 0.02


@inlined
def _stock_at(search: Search, row: int, silo: Record) -> float:
    """What a silo has to spare as a call starts; negative if it is lacking."""
    routes, lot = search.routes, search.routes.lots[row, silo.product]
    stock = lot.opening - lot.flow
    if search.flow[0].guard and silo.safety_price > 0:
        flow = lot.flow if routes.calls[row].live else flowed_by(routes.data, silo, routes.data.horizon)
        return min(stock, lot.opening - flow - silo.safety)
    return stock


@inlined
def _spare_cargo(routes: Routes, row: int, product: int) -> float:
    """By how much a call's quantity may fall."""
    call, quantity = routes.calls[row], routes.lots[row, product].quantity
    least = least_moved(routes, row)
    return min(quantity, call.moved - least) if least > 0 else quantity


@inlined
def _unit_cost(routes: Routes, row: int, product: int) -> float:
    return unit_terms(routes.data, routes.calls[row].ship, routes.calls[row].port, product)[1]


@kernel
def _add_step(
    search: Search, row: int, product: int, sign: int, parent: int, through: int, most: float, cost: float
) -> None:
    """`through` is the call of the parent's voyage, at the same silo, that changes the other way."""
    routes, state = search.routes, search.flow[0]
    call = routes.calls[row]
    closed = call.firm or call.voyage == state.barred or routes.marks[call.voyage].reached == state.searches
    if closed or state.steps == len(search.steps):
        return
    if sign < 0:
        most = min(most, _spare_cargo(routes, row, product))
    if most > state.least and routes.cargoes[call.voyage, product].space > 0:
        step = search.steps[state.steps]
        step.call, step.sign, step.parent, step.through = row, sign, parent, through
        step.most, step.cost = most, cost + sign * _unit_cost(routes, row, product)
        routes.marks[call.voyage].reached = state.searches
        state.steps += 1


@kernel
def _look_back(
    search: Search, row: int, number: int, sign: int, parent: int, through: int, most: float, cost: float
) -> None:
    """Add the steps by which the calls before one change a silo's level there, up for a sign of 1."""
    routes, silo, state = search.routes, search.routes.data.silos[number], search.flow[0]
    for _ in range(REACH * len(search.wants)):
        if sign < 0:
            most = min(most, _stock_at(search, row, silo))
        row = routes.calls[row].before
        if not is_real(routes, row):
            return
        lot = routes.lots[row, silo.product]
        if sign > 0:
            room = room_at(routes, row, number, state.lag)
            _add_step(search, row, silo.product, sign, parent, through, min(most, room), cost)
            most = min(most, room) if lot.quantity > 0 else most
        else:
            _add_step(search, row, silo.product, sign, parent, through, most, cost)
        if most <= state.least or lot.opening < lot.flow - TINY:
            return


@kernel
def _look_ahead(
    search: Search, through: int, number: int, sign: int, parent: int, most: float, cost: float
) -> tuple[float, float]:
    """Follow a change at a call through its silo, and add the steps by which later calls would make up for it.

    Returns how much of it the silo can take with no such step, and what each unit of that gains.
    """
    routes, silo, state = search.routes, search.routes.data.silos[number], search.flow[0]
    row, passed = through, 0
    while most > state.least:
        row = routes.calls[row].after
        lot = routes.lots[row, silo.product]
        if sign > 0 and lot.opening < lot.flow - TINY:
            return min(most, lot.flow - lot.opening), price_of_loss(routes, number)
        if sign < 0:
            most = min(most, _stock_at(search, row, silo))
        if not is_real(routes, row):
            return most, 0.0
        if passed < REACH and (sign < 0 or lot.quantity > 0):
            room = np.inf if lot.quantity > 0 or not silo.ordered else room_at(routes, row, number, state.lag)
            _add_step(search, row, silo.product, -sign, parent, through, min(most, room), cost)
            passed += lot.quantity > 0
        if sign > 0 and lot.quantity > 0:
            most = min(most, room_at(routes, row, number, state.lag))
    return 0.0, 0.0


@kernel
def _augment(search: Search, product: int, gain: float) -> float:
    """Go on from the first steps until a path ends at a silo or supply that can bear it. Returns what it carries."""
    routes, data, state, place = search.routes, search.routes.data, search.flow[0], 0
    while place < min(state.steps, MOST_VOYAGES):
        step = search.steps[place]
        call = routes.calls[step.call]
        voyage, cargo = routes.voyages[call.voyage], routes.cargoes[call.voyage, product]
        across = min(step.most, cargo.space - cargo.carried if step.sign > 0 else cargo.carried - cargo.least)
        count, row = voyage.loads + voyage.drops, voyage.first
        for _ in range(count):
            other = routes.calls[row]
            goods = data.goods[other.port, product]
            sign, most = (step.sign, across) if other.loading != call.loading else (-step.sign, step.most)
            if row != step.call and most > state.least and goods.handled and not other.firm:
                if sign < 0:
                    most = min(most, _spare_cargo(routes, row, product))
                if data.ships[call.ship].has_lift_limit:
                    most = min(most, spare_lift(routes, step.call, step.sign, row))
                cost, bearable, worth = step.cost + sign * _unit_cost(routes, row, product), most, 0.0
                if goods.silo != NONE and most > state.least:
                    room = room_at(routes, row, goods.silo, state.lag) if sign > 0 else np.inf
                    bearable, worth = _look_ahead(search, row, goods.silo, sign, place, min(most, room), cost)
                if bearable > state.least and cost < gain + worth:
                    _shift(search, product, place, row, sign, bearable)
                    return bearable
                if goods.silo != NONE and most > state.least:
                    _look_back(search, row, goods.silo, -sign, place, row, most, cost)
            row = other.next
        place += 1
    return 0.0


@kernel
def _shift(search: Search, product: int, place: int, row: int, sign: int, quantity: float) -> None:
    """Apply a path, from its last call back to its first step."""
    routes = search.routes
    while place != NONE:
        step = search.steps[place]
        set_quantity(routes, row, product, routes.lots[row, product].quantity + sign * quantity)
        set_quantity(routes, step.call, product, routes.lots[step.call, product].quantity + step.sign * quantity)
        if sign == step.sign:
            save_voyage(routes, routes.calls[row].voyage)
            routes.cargoes[routes.calls[row].voyage, product].carried += sign * quantity
        place, row, sign = step.parent, step.through, -step.sign
    take_stock(routes)


@inlined
def _begin_search(search: Search, wanted: float) -> None:
    state = search.flow[0]
    state.searches, state.steps, state.least = state.searches + 1, 0, max(0.5 * TINY, LEAST_SHARE * wanted)


@kernel
def push(search: Search, row: int, product: int, change: float) -> float:
    """Change a call's quantity by up to so much, whatever that does to its own silo. Returns how much is left."""
    sign, left = 1 if change > 0 else -1, abs(change)
    for _ in range(MOST_PATHS):
        _begin_search(search, left)
        _add_step(search, row, product, sign, NONE, NONE, left, 0.0)
        moved = _augment(search, product, np.inf)
        left -= moved
        if moved == 0 or left < 0.1 * TINY:
            break
    return left


@kernel
def _fill(search: Search, row: int, number: int) -> None:
    """Bring a silo what it lacks before a call."""
    routes, silo = search.routes, search.routes.data.silos[number]
    for _ in range(MOST_PATHS):
        lacking = -_stock_at(search, row, silo)
        if lacking <= TINY:
            return
        _begin_search(search, lacking)
        lost = routes.lots[row, silo.product].opening < routes.lots[row, silo.product].flow - TINY
        margin = MARGIN * uniform(search.rng) * silo.span * (is_real(routes, row) and not silo.ordered)
        _look_back(search, row, number, 1, NONE, NONE, lacking + margin, 0.0)
        if _augment(search, silo.product, price_of_loss(routes, number) * lost + silo.safety_price) == 0:
            return


@kernel
def mend_flows(search: Search, cut: bool) -> None:
    """At the lots that the present change has touched, make up for what is lacking and, with `cut`, for any excess."""
    routes, data, place = search.routes, search.routes.data, 0
    while place < routes.counts[0].lots:
        row, product = routes.lot_log[place].call, routes.lot_log[place].product
        call, lot, place = routes.calls[row], routes.lots[row, product], place + 1
        if lot.tried or not (call.booked or call.live):
            continue
        if call.cargo_fault > 0 and not call.firm and data.goods[call.port, product].handled:
            push(search, row, product, least_moved(routes, row) - call.moved)
        if lot.lacking > TINY or lot.breach > 0:
            excess = min(lot.quantity, lot.level - lot.brim)
            if cut and excess > TINY:
                push(search, row, product, -excess)
            _fill(search, row, data.goods[call.port, product].silo)
            lot.tried = True
