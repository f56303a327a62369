"""The costs that do not depend on when a call is made: its leg, its washing and its pumping."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.data.arrays import SIZE_SLACK
from mirp.runtime.jit import inlined, kernel

from ..sailing import ballast_leg, laden_leg, needs_wash, unit_terms
from .heap import enqueue
from .log import save_call, save_voyage
from .routes import Routes, charge, fine, is_committed, is_real
from .speeds import plan_slowing


@kernel
def price_leg(routes: Routes, row: int) -> None:
    """The way to a call, or home. A leg that is missing, or a port that does not admit the ship, is a fault."""
    data, call, time, cost, allowed = routes.data, routes.calls[row], 0.0, 0.0, True
    if call.live:
        before, used = routes.calls[call.previous], is_real(routes, call.previous)
        if call.loading and not before.loading:
            time, cost = ballast_leg(data, call.ship, before.port, call.port, used)
        else:
            time, cost = laden_leg(data, call.ship, before.port, call.port)
        cost += 0.0 if used else data.ships[call.ship].fixed
        allowed = data.terms[call.ship, call.port].admitted and not (used and before.port == call.port)
    elif not is_real(routes, row) and is_real(routes, call.previous):
        time, cost = ballast_leg(data, call.ship, routes.calls[call.previous].port, NONE, True)
    if cost == np.inf:
        time, cost, allowed = 0.0, 0.0, False
    call.passage, call.leg_cost = time, charge(routes, call.leg_cost, cost)
    call.leg_fault = fine(routes, call.leg_fault, 0.0 if allowed else routes.prices[0].leg)
    if data.slowings.shape[2] > 0:
        call.sailing = max(0.0, time - data.ports[call.port].setup) if call.live else time
        plan_slowing(routes, row)


@kernel
def price_legs(routes: Routes) -> None:
    """All those that the edits so far have made or removed."""
    for place in range(routes.counts[0].relinked):
        price_leg(routes, routes.log[place].relinked)


@kernel
def refund(routes: Routes, row: int) -> None:
    """Take a removed call's other costs and faults out of the totals."""
    call = routes.calls[row]
    charge(routes, call.wash_cost + call.cargo_cost + call.idle_cost, 0.0)
    call.wash_cost, call.cargo_cost, call.idle_cost = 0.0, 0.0, 0.0
    call.cargo_fault, call.time_fault = fine(routes, call.cargo_fault, 0.0), fine(routes, call.time_fault, 0.0)


@inlined
def least_moved(routes: Routes, row: int) -> float:
    call = routes.calls[row]
    return 0.0 if is_committed(routes, row) else routes.data.terms[call.ship, call.port].least_moved


@kernel
def price_cargo(routes: Routes, row: int) -> None:
    """The time and cost of pumping. A call that moves too little is a fault, unless it is committed."""
    data, call, time, cost, moved = routes.data, routes.calls[row], 0.0, 0.0, 0.0
    for product in range(routes.lots.shape[1]):
        quantity = routes.lots[row, product].quantity
        if quantity > 0:
            pace, price = unit_terms(data, call.ship, call.port, product)
            time, cost, moved = time + quantity * pace, cost + quantity * price, moved + quantity
    lacking = least_moved(routes, row) - moved
    call.pumping, call.moved, call.cargo_cost = time, moved, charge(routes, call.cargo_cost, cost)
    call.cargo_fault = fine(routes, call.cargo_fault, routes.prices[0].quantity * lacking * (lacking > SIZE_SLACK))


@kernel
def loading_of(routes: Routes, number: int, hold: int, product: int) -> int:
    """The call that lists a compartment first, and so washes it: the first that can load it. Or NONE."""
    data, row = routes.data, routes.voyages[number].first
    for _ in range(routes.voyages[number].loads):
        call = routes.calls[row]
        if call.commitment != NONE and data.commitments.calls[call.commitment].firm:
            if data.commitments.lists[call.commitment, hold]:
                return row
        elif data.goods[call.port, product].handled:
            return row
        row = call.next
    return NONE


@kernel
def price_washes(routes: Routes, number: int) -> None:
    """From a voyage on, for as long as what is left in the compartments changes."""
    data, ship, changed = routes.data, routes.voyages[number].ship, True
    while changed and number != NONE:
        voyage = routes.voyages[number]
        previous, row = routes.calls[routes.calls[voyage.first].previous].voyage, voyage.first
        for _ in range(voyage.loads):
            call, time, cost = routes.calls[row], 0.0, 0.0
            for hold in range(data.ships[ship].holds):
                product, residue = routes.stowage[number, hold].product, routes.stowage[previous, hold].residue
                dirty = needs_wash(product, residue)
                if dirty and (voyage.loads == 1 or loading_of(routes, number, hold, product) == row):
                    time, cost = time + data.holds[ship, hold].wash_time, cost + data.holds[ship, hold].wash_cost
            if row != voyage.first:
                cost += time * data.ships[ship].charter
            if time != call.washing or cost != call.wash_cost:
                save_call(routes, row)
                call.washing, call.wash_cost = time, charge(routes, call.wash_cost, cost)
                enqueue(routes, row)
            row = call.next
        changed = False
        for hold in range(data.ships[ship].holds):
            stowed = routes.stowage[number, hold]
            residue = routes.stowage[previous, hold].residue if stowed.product == NONE else stowed.product
            if residue != stowed.residue:
                save_voyage(routes, number)
                stowed.residue, changed = residue, True
        number = routes.calls[routes.calls[voyage.last].next].voyage
