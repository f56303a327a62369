"""Give a voyage's compartments to products, and make what it loads agree with what it discharges."""

from __future__ import annotations

import numpy as np

from ...core.trade import NONE
from ...runtime.dice import uniform
from ...runtime.jit import inlined, kernel
from .flows import room_at
from .legs import SIZE_SLACK, loading_of
from .routes import TINY, Routes, fine
from .state import Search
from .stocks import set_quantity

# What is wanted of a product counts for up to this share more, at random.
NOISE = 0.4


@kernel
def _note_wants(search: Search, number: int) -> None:
    """What a voyage carries of each product, with what its silos lack and have room for."""
    routes, voyage = search.routes, search.routes.voyages[number]
    for product in range(len(search.wants)):
        want, row = search.wants[product], voyage.first
        want.left, want.room, want.lifted, want.bias = 0.0, 0.0, 0.0, 1.0 + NOISE * uniform(search.rng)
        for _ in range(voyage.loads + voyage.drops):
            call, quantity = routes.calls[row], routes.lots[row, product].quantity
            silo = routes.data.goods[call.port, product].silo
            if silo != NONE:
                room = 0.0 if call.firm else max(0.0, room_at(routes, row, silo, 1.0))
                wanted = quantity + min(room, routes.silos[silo].lacking)
                if call.loading:
                    want.lifted += wanted - quantity
                else:
                    want.left, want.room = want.left + wanted, want.room + quantity + room + TINY
            row = call.next
        want.left = min(want.room, want.left + want.lifted)


@kernel
def _may_stow(routes: Routes, number: int, hold: int, product: int) -> bool:
    data, ship = routes.data, routes.voyages[number].ship
    if not data.carries[ship, hold, product]:
        return False
    if data.clashing:
        for other in range(data.ships[ship].holds):
            aboard = routes.stowage[number, other].product
            if other != hold and aboard != NONE and data.clashes[product, aboard]:
                return False
    return loading_of(routes, number, hold, product) != NONE


@inlined
def bound_product(routes: Routes, number: int, hold: int) -> int:
    duty = routes.voyages[number].duty
    return NONE if duty == NONE else routes.data.duties.stowage[duty, hold]


@kernel
def _best_product(search: Search, number: int, hold: int) -> int:
    """The one of which the compartment would take most that is wanted. A wash counts against it."""
    routes, data, voyage = search.routes, search.routes.data, search.routes.voyages[number]
    previous = routes.calls[routes.calls[voyage.first].previous].voyage
    compartment, residue = data.holds[voyage.ship, hold], routes.stowage[previous, hold].residue
    best, most = NONE, -np.inf if data.full_loads else 0.0
    for product in range(len(search.wants)):
        want = search.wants[product]
        if want.room > 0 and _may_stow(routes, number, hold, product):
            worth = want.bias * (min(max(want.left, 0.0), compartment.capacity) + TINY * want.room)
            if residue != NONE and residue != product and data.washing:
                worth -= min(0.5 * worth, compartment.wash_cost / routes.prices[0].quantity)
                worth *= want.left > TINY
            if worth > most:
                best, most = product, worth
    return best


@kernel
def stow(search: Search, number: int) -> None:
    """Choose the products afresh if the voyage is marked for that. Otherwise change only what is not allowed."""
    routes, data, voyage = search.routes, search.routes.data, search.routes.voyages[number]
    vessel, afresh, complete = data.ships[voyage.ship], voyage.restow, True
    for hold in range(routes.stowage.shape[1]):
        stowed, bound = routes.stowage[number, hold], bound_product(routes, number, hold)
        if bound != NONE or afresh or hold >= vessel.holds or voyage.loads == 0:
            stowed.product = bound
        elif stowed.product != NONE and not _may_stow(routes, number, hold, stowed.product):
            stowed.product, complete = NONE, False
        elif stowed.product == NONE and data.full_loads:
            complete = False
    voyage.restow = False
    if voyage.loads == 0 or (complete and not afresh):
        return
    _note_wants(search, number)
    for hold in range(vessel.holds):
        if routes.stowage[number, hold].product != NONE:
            search.wants[routes.stowage[number, hold].product].left -= data.holds[voyage.ship, hold].capacity
    for turn in range(vessel.holds):
        hold = data.holds[voyage.ship, turn].turn
        if routes.stowage[number, hold].product == NONE:
            product = routes.stowage[number, hold].product = _best_product(search, number, hold)
            if product != NONE:
                search.wants[product].left -= data.holds[voyage.ship, hold].capacity


@inlined
def is_movable(routes: Routes, row: int, product: int) -> bool:
    return not routes.calls[row].firm and routes.data.goods[routes.calls[row].port, product].handled


@kernel
def _side(routes: Routes, first: int, count: int, product: int) -> tuple[float, float, float]:
    """What some calls in a row move of a product, and the least and the most that they could."""
    moved, least, most, row = 0.0, 0.0, 0.0, first
    for _ in range(count):
        quantity = routes.lots[row, product].quantity
        moved += quantity
        if is_movable(routes, row, product):
            most = np.inf
        else:
            least, most = least + quantity, most + quantity
        row = routes.calls[row].next
    return moved, least, most


@kernel
def _spread(routes: Routes, first: int, count: int, product: int, change: float) -> None:
    """Add to some calls in a row where their silos have room, and the rest to the last; or cut them all alike."""
    free, last, row = 0.0, NONE, first
    for _ in range(count):
        if is_movable(routes, row, product):
            free, last = free + routes.lots[row, product].quantity, row
        row = routes.calls[row].next
    row, left = first, change
    for _ in range(count):
        if is_movable(routes, row, product):
            quantity, silo = routes.lots[row, product].quantity, routes.data.goods[routes.calls[row].port, product].silo
            if change < 0:
                more = max(change / free, -1.0) * quantity if free > 0 else 0.0
            else:
                more = left if row == last or silo == NONE else min(left, max(0.0, room_at(routes, row, silo, 1.0)))
            if more != 0:
                set_quantity(routes, row, product, quantity + more)
                left -= more
        row = routes.calls[row].next


@kernel
def balance(routes: Routes, number: int) -> None:
    """Carry what the drops take, as far as the ship allows. Cargo that cannot be balanced is a fault."""
    data, voyage, unbalanced = routes.data, routes.voyages[number], 0.0
    first_drop, laden = voyage.first, voyage.loads == 0
    for _ in range(voyage.loads):
        first_drop = routes.calls[first_drop].next
    for product in range(routes.lots.shape[1]):
        routes.cargoes[number, product].space = data.aboard[voyage.ship, product] if laden else 0.0
    for hold in range(data.ships[voyage.ship].holds):
        product, capacity = routes.stowage[number, hold].product, data.holds[voyage.ship, hold].capacity
        if product != NONE and not laden:
            routes.cargoes[number, product].space += capacity
        elif data.full_loads and not laden:
            unbalanced += capacity
    for product in range(routes.lots.shape[1]):
        cargo = routes.cargoes[number, product]
        cargo.least = 0.0 if voyage.duty == NONE else data.duties.least[voyage.duty, product]
        if laden or data.full_loads:
            cargo.least = cargo.space
        dropped, least, most = _side(routes, first_drop, voyage.drops, product)
        loaded, least_loaded, most_loaded = _side(routes, voyage.first, voyage.loads, product)
        if not laden:
            least, most = max(least, least_loaded), min(most, most_loaded)
        least, most = max(least, cargo.least), min(most, cargo.space)
        if least > most + SIZE_SLACK:
            unbalanced += least - most
        cargo.carried = min(max(dropped, least), most)
        if abs(cargo.carried - dropped) > 0.01 * TINY:
            _spread(routes, first_drop, voyage.drops, product, cargo.carried - dropped)
        if abs(cargo.carried - loaded) > 0.01 * TINY:
            _spread(routes, voyage.first, voyage.loads, product, cargo.carried - loaded)
    voyage.fault = fine(routes, voyage.fault, routes.prices[0].quantity * unbalanced)
