"""The voyage builder, part 3: what a surveyed draft carries, in which compartments, and for which call."""

from __future__ import annotations

import numpy as np

from ...core.evaluator.cargo import may_stow, measure_space
from ...core.sailing import needs_wash
from ...core.trade import NONE
from ...runtime.jit import kernel
from .routing import Builder, drops_of, is_laden, lot_in
from .survey import NEGLIGIBLE, sum_up

# Who is served first when the cargo does not go round.
IN_ORDER, EVENLY, URGENT_FIRST, LAST_FIRST = range(4)
# Cargo that must be loaded and finds no room counts against its product, at this share of its price.
LINGERING = 0.2
# By paper 1's rule a product gets a second compartment only when each has one.
SECOND_HOLD = 1e9


@kernel
def _worth_in(builder: Builder, hold: int, product: int, by_rank: bool) -> float:
    """Minus infinity if it may not go there, or no more of it is wanted."""
    routes, trade, draft, sums = builder.routes, builder.routes.data, builder.draft[0], builder.products[product]
    compartment = trade.holds[draft.ship, hold]
    useful = (
        sums.limit >= sums.space + compartment.capacity if trade.full_loads else sums.wanted > sums.space + NEGLIGIBLE
    )
    if not (useful and may_stow(routes, draft.voyage, hold, product)):
        return -np.inf
    if by_rank:
        return sums.bias * (sums.wanted + NEGLIGIBLE) / (1.0 + SECOND_HOLD * sums.space / compartment.capacity)
    worth = sums.bias * (sums.price + NEGLIGIBLE) * min(max(sums.wanted - sums.space, 0.0), compartment.capacity)
    if trade.full_loads:
        worth -= (sums.price + NEGLIGIBLE) * LINGERING * max(0.0, sums.space + compartment.capacity - sums.room)
    if needs_wash(product, routes.stowage[routes.calls[draft.previous].voyage, hold].residue):
        worth -= compartment.wash_cost
    return worth


@kernel
def choose_products(builder: Builder, by_rank: bool) -> bool:
    """Give each compartment the product that is worth most in it.

    `by_rank` is paper 1's rule instead: the products in falling order of quantity wanted, one each.
    """
    routes, trade, draft = builder.routes, builder.routes.data, builder.draft[0]
    if is_laden(builder):
        return True
    sum_up(builder)
    for hold in range(routes.stowage.shape[1]):
        routes.stowage[draft.voyage, hold].product = NONE
    for sums in builder.products:
        sums.space = 0.0
    for turn in range(trade.ships[draft.ship].holds):
        hold, best, most = trade.holds[draft.ship, turn].turn, NONE, -np.inf
        for product in range(len(builder.products)):
            worth = _worth_in(builder, hold, product, by_rank)
            if worth > most:
                best, most = product, worth
        if best != NONE:
            routes.stowage[draft.voyage, hold].product = best
            builder.products[best].space += trade.holds[draft.ship, hold].capacity
        elif trade.full_loads:
            return False
    return True


@kernel
def _carried(builder: Builder, product: int) -> float:
    quantity = 0.0
    for place in range(builder.draft[0].loads, builder.draft[0].calls):
        quantity += lot_in(builder, place, product).quantity
    return quantity


@kernel
def share_cargo(builder: Builder, rule: int) -> bool:
    """Load what is wanted and fits, and share it among the calls. False if it cannot all be discharged."""
    draft, loaded = builder.draft[0], 0.0
    sum_up(builder)
    measure_space(builder.routes, draft.voyage)
    for product in range(len(builder.products)):
        cargo = builder.routes.cargoes[draft.voyage, product]
        left = max(min(cargo.space, builder.products[product].wanted), cargo.least)
        for place in range(draft.calls):
            lot_in(builder, place, product).quantity = 0.0
        if left <= NEGLIGIBLE:
            continue
        loaded += left
        left = _serve_wants(builder, product, rule, left)
        # What nobody wants goes where there is room, and the rest waits for room at the last calls.
        for place in range(draft.loads, draft.calls):
            left = _give(builder, place, product, builder.asks[place, product].room, left)
        for place in range(draft.calls - 1, draft.loads - 1, -1):
            left = _give(builder, place, product, builder.asks[place, product].limit, left)
        if left > NEGLIGIBLE:
            return False
        if not is_laden(builder):
            lot_in(builder, 0, product).quantity = _carried(builder, product)
    return loaded > 0


@kernel
def _give(builder: Builder, place: int, product: int, up_to: float, left: float) -> float:
    lot = lot_in(builder, place, product)
    quantity = min(left, up_to - lot.quantity)
    if quantity <= 0.1 * NEGLIGIBLE:
        return left
    lot.quantity += quantity
    return left - quantity


@kernel
def _serve_wants(builder: Builder, product: int, rule: int, left: float) -> float:
    """Returns what is left."""
    first, end, asks = builder.draft[0].loads, builder.draft[0].calls, builder.asks
    if rule == EVENLY:
        # A silo whose whole need fits is served in full, since a remainder would take a call of its own.
        rest = NEGLIGIBLE**2
        for place in range(first, end):
            ask = asks[place, product]
            if ask.need <= ask.room and ask.wanted <= left:
                left = _give(builder, place, product, ask.wanted, left)
            else:
                rest += ask.wanted
        share = min(1.0, left / rest)
        for place in range(first, end):
            left = _give(builder, place, product, asks[place, product].wanted * share, left)
    for turn in range(drops_of(builder)):
        place = end - 1 - turn if rule == LAST_FIRST else first + turn
        if rule == URGENT_FIRST:
            place = _most_urgent(builder, product, place)
        left = _give(builder, place, product, asks[place, product].wanted, left)
    return left


@kernel
def _most_urgent(builder: Builder, product: int, place: int) -> int:
    """Of the calls that want a product and have none yet; `place` if there is no such call."""
    asks = builder.asks
    for other in range(builder.draft[0].loads, builder.draft[0].calls):
        waiting = lot_in(builder, other, product).quantity == 0 and asks[other, product].wanted > NEGLIGIBLE
        served = lot_in(builder, place, product).quantity > 0 or asks[place, product].wanted <= NEGLIGIBLE
        if waiting and (served or asks[other, product].due < asks[place, product].due):
            place = other
    return place


@kernel
def free_spare_holds(builder: Builder) -> None:
    """Leave out the compartments that the cargo does not need, so that they are not washed for nothing."""
    routes, draft = builder.routes, builder.draft[0]
    if is_laden(builder):
        return
    for turn in range(routes.data.ships[draft.ship].holds):
        hold = routes.data.holds[draft.ship, turn].turn
        stowed = routes.stowage[draft.voyage, hold]
        if stowed.product != NONE:
            cargo = routes.cargoes[draft.voyage, stowed.product]
            others = cargo.space - routes.data.holds[draft.ship, hold].capacity
            if _carried(builder, stowed.product) <= others + NEGLIGIBLE:
                stowed.product, cargo.space = NONE, others
