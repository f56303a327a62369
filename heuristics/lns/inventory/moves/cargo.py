"""Moves of quantities and of products among compartments."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, chance, uniform

from ....core.evaluator.cargo import bound_product, is_movable
from ....core.evaluator.editing import new_call, open_for_change
from ....core.evaluator.log import save_lot
from ....core.evaluator.stocks import set_quantity
from ..state import Search
from .calls import place_call
from .finding import any_call

# How often a quantity comes from another call, and how often both are loadings if the voyage has several.
FROM_OTHER_CALL, AMONG_LOADINGS = 0.7, 0.3
# How often the voyage is then barred from the flows that mend stocks, which would otherwise undo the move.
BAR = 0.3
# The share that is moved is drawn up to this and cut at 1, so that sometimes it is the whole.
SHIFT_RANGE, SPLIT_RANGE = 1.5, 1.2


@kernel
def _sometimes_bar(search: Search, number: int) -> None:
    if chance(search.rng, BAR):
        search.flow[0].barred = number


@kernel
def shift_cargo(search: Search, row: int) -> bool:
    """Change one quantity, at the expense of another call of the same kind if there is one."""
    routes, number, product = search.routes, search.routes.calls[row].voyage, below(search.rng, len(search.wants))
    voyage, cargo = routes.voyages[number], routes.cargoes[number, product]
    other = any_call(search, number, voyage.loads, voyage.drops)
    if voyage.loads > 1 and chance(search.rng, AMONG_LOADINGS):
        row, other = any_call(search, number, 0, voyage.loads), any_call(search, number, 0, voyage.loads)
    open_for_change(routes, number)
    if cargo.space == 0 or not is_movable(routes, row, product):
        return False
    quantity, share = routes.lots[row, product].quantity, min(1.0, SHIFT_RANGE * uniform(search.rng)) ** 3
    if other != row and is_movable(routes, other, product) and chance(search.rng, FROM_OTHER_CALL):
        change = share * routes.lots[other, product].quantity
        set_quantity(routes, other, product, routes.lots[other, product].quantity - change)
    elif chance(search.rng, 0.5):
        change = share * (cargo.space - cargo.carried)
    else:
        change = -share * min(quantity, cargo.carried - cargo.least)
    set_quantity(routes, row, product, quantity + change)
    _sometimes_bar(search, number)
    return change != 0


@kernel
def split_call(search: Search, row: int, port: int) -> bool:
    """Take some of a call's cargo to another port instead, on the same voyage."""
    routes, number, added = search.routes, search.routes.calls[row].voyage, new_call(search.routes, port)
    if not place_call(search, added, number):
        return False
    routes.voyages[number].restow, share, split = False, min(1.0, SPLIT_RANGE * uniform(search.rng)), False
    for product in range(len(search.wants)):
        quantity = routes.lots[row, product].quantity
        if quantity > 0 and is_movable(routes, row, product) and is_movable(routes, added, product):
            set_quantity(routes, row, product, (1 - share) * quantity)
            save_lot(routes, added, product)
            routes.lots[added, product].quantity, split = share * quantity, True
    _sometimes_bar(search, number)
    return split


@kernel
def restow(search: Search, number: int, product: int) -> bool:
    """Give one compartment a product, or none; or exchange the products of two."""
    routes, voyage = search.routes, search.routes.voyages[number]
    holds = routes.data.ships[voyage.ship].holds
    hold, other = below(search.rng, holds), below(search.rng, holds)
    stowed, second = routes.stowage[number, hold], routes.stowage[number, other]
    if voyage.loads == 0 or bound_product(routes, number, hold) != NONE:
        return False
    open_for_change(routes, number)
    if stowed.product != second.product and bound_product(routes, number, other) == NONE and chance(search.rng, 0.5):
        stowed.product, second.product = second.product, stowed.product
        return True
    changed, stowed.product = stowed.product != product, product
    return changed
