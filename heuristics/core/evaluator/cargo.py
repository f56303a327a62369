"""The rules for a voyage's cargo: what its compartments may hold, and that it discharges what it loads."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.arrays import SIZE_SLACK
from mirp.runtime.jit import inlined, kernel

from ..calendars import MOMENT
from ..curves import flowed_by
from .legs import loading_of
from .lift import aboard_before, overload
from .routes import TINY, Routes, fine, is_real
from .stocks import set_quantity

# Against other faults in quantity. Cargo that is bound to a ship must be worth the delays of finding it a port.
UNBALANCED = 20


@kernel
def bound_product(routes: Routes, number: int, hold: int) -> int:
    """The product that a compartment must hold, or NONE."""
    commitments, voyage = routes.data.commitments, routes.voyages[number]
    product = NONE if voyage.committed == NONE else commitments.stowage[voyage.committed, hold]
    if commitments.first_lock < len(commitments.calls) and voyage.loads > 0:
        row = voyage.first
        for _ in range(voyage.loads + voyage.drops):
            if product == NONE and routes.calls[row].locked:
                product = commitments.products[routes.calls[row].commitment, hold]
            row = routes.calls[row].next
    return product


@kernel
def may_stow(routes: Routes, number: int, hold: int, product: int) -> bool:
    """Whether a compartment may take a product beside what the others hold, and the voyage can load it."""
    data, ship = routes.data, routes.voyages[number].ship
    if data.room[ship, hold, product] == 0:
        return False
    if data.clashing:
        for other in range(data.ships[ship].holds):
            aboard = routes.stowage[number, other].product
            if other != hold and aboard != NONE and data.clashes[product, aboard]:
                return False
    return loading_of(routes, number, hold, product) != NONE


@inlined
def is_movable(routes: Routes, row: int, product: int) -> bool:
    return not routes.calls[row].firm and routes.data.goods[routes.calls[row].port, product].handled


@kernel
def room_at(routes: Routes, row: int, number: int, lag: float) -> float:
    """What more would fit at a call, if its ship used the share `lag` of the time that it has to spare."""
    data, silo, call = routes.data, routes.data.silos[number], routes.calls[row]
    lot, spare = routes.lots[row, silo.product], 0.0
    if lag > 0 and call.fixed_start < 0:
        voyage = routes.voyages[call.voyage]
        last = routes.calls[voyage.last]
        spare = routes.calls[last.next].idle if is_real(routes, last.next) else data.horizon - last.start
        spare = lag * min(spare, voyage.deadline - last.end)
    if silo.ordered:
        closed = lot.order >= silo.end_order or data.orders[lot.order].earliest > call.start + spare + MOMENT
        return 0.0 if closed and lot.quantity == 0 else lot.brim - lot.level
    if spare <= MOMENT:
        return lot.brim - lot.level
    later = flowed_by(data, silo, call.start + spare) + silo.span - lot.level
    return max(lot.brim - lot.level, min(later, silo.span - lot.quantity))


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
def measure_space(routes: Routes, number: int) -> float:
    """Note the least and the most that a voyage may carry of each product. Returns the space that it must not waste."""
    data, voyage, wasted = routes.data, routes.voyages[number], 0.0
    laden = voyage.loads == 0
    for product in range(routes.lots.shape[1]):
        routes.cargoes[number, product].space = data.aboard[voyage.ship, product] if laden else 0.0
    if not laden:
        for hold in range(data.ships[voyage.ship].holds):
            product = routes.stowage[number, hold].product
            if product != NONE:
                routes.cargoes[number, product].space += data.room[voyage.ship, hold, product]
            elif data.full_loads:
                wasted += data.holds[voyage.ship, hold].capacity
    for product in range(routes.lots.shape[1]):
        cargo = routes.cargoes[number, product]
        cargo.least = 0.0 if voyage.committed == NONE else data.commitments.least[voyage.committed, product]
        if laden or data.full_loads:
            cargo.least = cargo.space
    return wasted


@kernel
def _lighten_product(
    routes: Routes, row: int, ahead: int, first_drop: int, product: int, share: float, excess: float
) -> float:
    """Take up to a `share` of a product, and up to `excess`, off the leg to a call with so many calls ahead of it.

    The voyage carries less if it may. With a share of 1, the rest is loaded later or discharged sooner.
    """
    number = routes.calls[row].voyage
    voyage, cargo = routes.voyages[number], routes.cargoes[number, product]
    loads_ahead = min(ahead, voyage.loads)
    later_drop, later_drops = row if ahead > loads_ahead else first_drop, voyage.drops - (ahead - loads_ahead)
    loaded, firm_loaded, _ = _side(routes, voyage.first, loads_ahead, product)
    dropped, firm_dropped, _ = _side(routes, later_drop, later_drops, product)
    free_loaded, free_dropped = loaded - firm_loaded, dropped - firm_dropped
    cut = max(0.0, min(excess, share * min(loaded, dropped), free_loaded, free_dropped, cargo.carried - cargo.least))
    later, sooner = 0.0, 0.0
    if share == 1 and _side(routes, row, voyage.loads - loads_ahead, product)[2] == np.inf:
        later = min(excess, free_loaded) - cut
        _spread(routes, row, voyage.loads - loads_ahead, product, later)
    elif share == 1 and _side(routes, first_drop, ahead - loads_ahead, product)[2] == np.inf:
        sooner = min(excess, free_dropped) - cut
        _spread(routes, first_drop, ahead - loads_ahead, product, sooner)
    _spread(routes, voyage.first, loads_ahead, product, -cut - later)
    _spread(routes, later_drop, later_drops, product, -cut - sooner)
    cargo.carried -= cut
    return cut + later + sooner


@kernel
def _lighten(routes: Routes, number: int, first_drop: int) -> float:
    """Keep each leg within the ship's lift, at first by cutting all products alike. Returns what is over."""
    voyage, over = routes.voyages[number], 0.0
    row = voyage.first
    for ahead in range(voyage.loads + voyage.drops):
        excess = overload(routes, row)
        if excess > 0:
            for share in (excess / aboard_before(routes, row), 1.0):
                for product in range(routes.lots.shape[1]):
                    if excess > 0.01 * TINY:
                        excess -= _lighten_product(routes, row, ahead, first_drop, product, share, excess)
            over += max(0.0, overload(routes, row))
        row = routes.calls[row].next
    return over


@kernel
def balance(routes: Routes, number: int) -> None:
    """Carry what the drops take, as far as the ship allows. Cargo that cannot be balanced is a fault."""
    voyage, unbalanced = routes.voyages[number], measure_space(routes, number)
    first_drop = voyage.first
    for _ in range(voyage.loads):
        first_drop = routes.calls[first_drop].next
    for product in range(routes.lots.shape[1]):
        cargo = routes.cargoes[number, product]
        dropped, least, most = _side(routes, first_drop, voyage.drops, product)
        loaded, least_loaded, most_loaded = _side(routes, voyage.first, voyage.loads, product)
        if voyage.loads > 0:
            least, most = max(least, least_loaded), min(most, most_loaded)
        least, most = max(least, cargo.least), min(most, cargo.space)
        if least > most + SIZE_SLACK:
            unbalanced += least - most
        cargo.carried = min(max(dropped, least), most)
        if abs(cargo.carried - dropped) > 0.01 * TINY:
            _spread(routes, first_drop, voyage.drops, product, cargo.carried - dropped)
        if abs(cargo.carried - loaded) > 0.01 * TINY:
            _spread(routes, voyage.first, voyage.loads, product, cargo.carried - loaded)
    if routes.data.ships[voyage.ship].has_lift_limit:
        unbalanced += _lighten(routes, number, first_drop)
    voyage.fault = fine(routes, voyage.fault, UNBALANCED * routes.prices[0].quantity * unbalanced)
