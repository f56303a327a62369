"""Give a voyage's compartments to the products that its silos want."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import uniform

from ...core.evaluator.cargo import bound_product, may_stow, room_at
from ...core.evaluator.routes import TINY
from ...core.sailing import needs_wash
from .state import Search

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
def _best_product(search: Search, number: int, hold: int) -> int:
    """The one of which the compartment would take most that is wanted. A wash counts against it."""
    routes, data, voyage = search.routes, search.routes.data, search.routes.voyages[number]
    previous = routes.calls[routes.calls[voyage.first].previous].voyage
    compartment, residue = data.holds[voyage.ship, hold], routes.stowage[previous, hold].residue
    best, most = NONE, -np.inf if data.full_loads else 0.0
    for product in range(len(search.wants)):
        want = search.wants[product]
        if want.room > 0 and may_stow(routes, number, hold, product):
            worth = want.bias * (min(max(want.left, 0.0), data.room[voyage.ship, hold, product]) + TINY * want.room)
            if data.washing and needs_wash(product, residue):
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
        elif stowed.product != NONE and not may_stow(routes, number, hold, stowed.product):
            stowed.product, complete = NONE, False
        elif stowed.product == NONE and data.full_loads:
            complete = False
    voyage.restow = False
    if voyage.loads == 0 or (complete and not afresh):
        return
    _note_wants(search, number)
    for hold in range(vessel.holds):
        product = routes.stowage[number, hold].product
        if product != NONE:
            search.wants[product].left -= data.room[voyage.ship, hold, product]
    for turn in range(vessel.holds):
        hold = data.holds[voyage.ship, turn].turn
        if routes.stowage[number, hold].product == NONE:
            product = routes.stowage[number, hold].product = _best_product(search, number, hold)
            if product != NONE:
                search.wants[product].left -= data.room[voyage.ship, hold, product]
