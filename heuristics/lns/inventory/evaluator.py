"""Work out what the edits of a move lead to: first the legs, then the stowage, the quantities and the times."""

from __future__ import annotations

import numpy as np

from ...core.trade import NONE
from ...runtime.dice import uniform
from ...runtime.jit import kernel
from .editing import detour, mark_edited, remove, remove_voyage
from .flows import mend_flows
from .legs import price_cargo, price_change, price_leg, price_washes, refund
from .routes import TINY, Routes, fine, forget_edits, is_real, save_lot
from .state import Search, chance
from .stocks import take_stock, unbook
from .stowage import balance, stow
from .timing import retime, sketch


@kernel
def penalty_at(routes: Routes, port: int) -> float:
    """What a port's silos add to the objective."""
    penalty = 0.0
    for number in range(routes.data.ports[port].first_silo, routes.data.ports[port].end_silo):
        sums = routes.silos[number]
        penalty += sums.relief * sums.cost + sums.weight * sums.breach
    return penalty


@kernel
def price_legs(routes: Routes, cargo: float) -> float:
    """Price the new legs. Returns an estimate of the most that the rest of the evaluation could save."""
    stake = 0.0
    for place in range(routes.counts[0].relinked):
        row = routes.log[place].relinked
        call = routes.calls[row]
        price_leg(routes, row)
        if is_real(routes, row):
            stake += call.wash_cost + cargo * call.cargo_cost + call.idle_cost + penalty_at(routes, call.port)
    return stake + routes.prices[0].weight * routes.totals[0].faults


@kernel
def _watch(routes: Routes, number: int) -> None:
    """Have the flows look at the next lack in each silo that a voyage serves, which it may now be able to mend."""
    voyage = routes.voyages[number]
    row = voyage.first
    for _ in range(voyage.loads + voyage.drops):
        call, place = routes.calls[row], routes.data.ports[routes.calls[row].port]
        for silo in range(place.first_silo, place.end_silo):
            product, later = routes.data.silos[silo].product, call.after
            if routes.silos[silo].lacking > TINY and routes.cargoes[number, product].space > 0:
                while is_real(routes, later) and routes.lots[later, product].lacking <= TINY:
                    later = routes.calls[later].after
                save_lot(routes, later, product)
                routes.lots[later, product].tried = False
        if call.cargo_fault > 0:
            for product in range(routes.lots.shape[1]):
                save_lot(routes, row, product)
        row = call.next


@kernel
def apply_edits(search: Search) -> None:
    """Bring the queues, stowage and stocks into line with the edited routes, at sketched times."""
    routes, counts = search.routes, search.routes.counts[0]
    for place in range(counts.relinked):
        row = routes.log[place].relinked
        call = routes.calls[row]
        if call.live:
            price_cargo(routes, row)
            mark_edited(routes, call.voyage)
        elif is_real(routes, row):
            refund(routes, row)
            if call.booked:
                unbook(routes, row)
    for place in range(counts.edited):
        number = routes.log[place].edited
        voyage = routes.voyages[number]
        # A run of edited voyages is sketched from its first.
        if voyage.live and not routes.marks[routes.calls[routes.calls[voyage.first].previous].voyage].edited:
            sketch(routes, voyage.first)
    take_stock(routes)
    for place in range(counts.edited):
        number = routes.log[place].edited
        price_change(routes, number)
        if not routes.voyages[number].live:
            routes.voyages[number].fault = fine(routes, routes.voyages[number].fault, 0.0)
            continue
        stow(search, number)
        if routes.data.washing:
            price_washes(routes, number)
        balance(routes, number)
        take_stock(routes)
        _watch(routes, number)
    forget_edits(routes)


@kernel
def _drop_idle_calls(routes: Routes) -> bool:
    """Remove the calls that the flows have left with nothing to move, unless they shorten the way."""
    dropped = False
    for place in range(routes.counts[0].calls):
        row = routes.log[place].call
        call = routes.calls[row]
        if not call.live or call.moved > 0 or call.commitment != NONE or routes.saved.calls[row].moved == 0:
            continue
        voyage = routes.voyages[call.voyage]
        if (voyage.loads if call.loading else voyage.drops) > 1:
            remove(routes, row)
        elif voyage.duty == NONE:
            remove_voyage(routes, call.voyage)
        else:
            continue
        dropped = True
    return dropped


@kernel
def evaluate(search: Search, threshold: float, cut: bool) -> bool:
    """Complete the edits. False if they were given up as hopeless, and must then be undone."""
    routes, status, totals = search.routes, search.status[0], search.routes.totals[0]
    stake = price_legs(routes, search.tune[17]) * uniform(search.rng) ** search.tune[18]
    if totals.objective - stake > threshold:
        return False
    search.stats[status.move, 1] += 1
    apply_edits(search)
    status.lag, status.guard = 0.0 if cut else 1.0 * chance(search, search.tune[2]), chance(search, search.tune[3])
    for turn in range(int(search.tune[4])):
        mend_flows(search, cut)
        if _drop_idle_calls(routes):
            price_legs(routes, 1.0)
            apply_edits(search)
        if turn > 0 and routes.counts[0].queued == 0:
            break
        if totals.objective > threshold + search.tune[14]:
            return False
        if not retime(routes, max(totals.objective, threshold) + search.tune[5]):
            return False
        if totals.objective <= threshold and totals.breaches <= routes.saved.totals[0].breaches:
            break
        status.lag, status.guard = 1.0 * chance(search, search.tune[6]), False
    return True
