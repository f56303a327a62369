"""Work out what the edits of a move lead to: first the legs, then the stowage, the quantities and the times."""

from __future__ import annotations

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import chance, uniform

from ...core.evaluator.cargo import balance
from ...core.evaluator.editing import mark_edited, remove, remove_voyage
from ...core.evaluator.legs import price_cargo, price_legs, price_washes, refund
from ...core.evaluator.log import forget_edits, save_lot
from ...core.evaluator.routes import TINY, Routes, fine, is_bound, is_real
from ...core.evaluator.stocks import take_stock, unbook
from ...core.evaluator.timing import retime, sketch
from .changes import price_changes
from .flows import mend_flows
from .state import Search
from .stowage import stow

# Of what its calls pay for pumping, a move is taken to save at most this share.
CARGO_AT_STAKE = 0.2
# Quantities and times are worked out in turn, this often at most.
TURNS = 2
# How often the flows may use a ship's spare time, in the first turn and later; and how often they keep safety stocks.
FIRST_LAG, LATER_LAG, GUARD = 0.5, 0.3, 0.7
# In voyages' cost: a move is given up if it is this much too dear before it is timed, or gets this much dearer by it.
HOPELESS, RIPPLE = 3.0, 0.5


@kernel
def _at_stake(routes: Routes) -> float:
    """An estimate of the most that a move could save, beside its legs."""
    prices, faults = routes.prices[0], routes.totals[0].faults
    stake = prices.weight * faults + prices.breach * (faults > TINY)
    for place in range(routes.counts[0].relinked):
        call = routes.calls[routes.log[place].relinked]
        if is_real(routes, routes.log[place].relinked):
            stake += call.wash_cost + CARGO_AT_STAKE * call.cargo_cost + call.idle_cost
            for number in range(routes.data.ports[call.port].first_silo, routes.data.ports[call.port].end_silo):
                sums = routes.silos[number]
                stake += sums.relief * sums.cost + sums.weight * sums.breach + prices.breach * (sums.breach > TINY)
    return stake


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
        if not routes.voyages[number].live:
            routes.voyages[number].fault = fine(routes, routes.voyages[number].fault, 0.0)
            continue
        stow(search, number)
        if routes.data.washing:
            price_washes(routes, number)
        balance(routes, number)
        take_stock(routes)
        _watch(routes, number)
    price_changes(search)
    forget_edits(routes)


@kernel
def _drop_idle_calls(routes: Routes) -> bool:
    """Remove the calls that the flows have left with nothing to move."""
    dropped = False
    for place in range(routes.counts[0].calls):
        row = routes.log[place].call
        call = routes.calls[row]
        if not call.live or call.moved > 0 or call.commitment != NONE or routes.saved.calls[row].moved == 0:
            continue
        voyage = routes.voyages[call.voyage]
        if (voyage.loads if call.loading else voyage.drops) > 1:
            remove(routes, row)
        elif not is_bound(routes, call.voyage):
            remove_voyage(routes, call.voyage)
        else:
            continue
        dropped = True
    return dropped


@kernel
def complete(search: Search, threshold: float, cut: bool) -> bool:
    """With `cut`, cargo that does not fit is cut, and otherwise its ship waits. False if the move is given up."""
    routes, flow, totals, unit = search.routes, search.flow[0], search.routes.totals[0], search.settings[0].unit
    price_legs(routes)
    # Few moves save all that is at stake.
    stake = (_at_stake(routes) + search.settings[0].change_price) * uniform(search.rng) ** 0.5
    if totals.objective - stake > threshold:
        return False
    apply_edits(search)
    flow.lag, flow.guard = 1.0 * (not cut and chance(search.rng, FIRST_LAG)), chance(search.rng, GUARD)
    for turn in range(TURNS):
        mend_flows(search, cut)
        if not search.settings[0].keeps_routes and _drop_idle_calls(routes):
            price_legs(routes)
            apply_edits(search)
        if turn > 0 and routes.counts[0].queued == 0:
            break
        if totals.objective > threshold + HOPELESS * unit:
            return False
        if not retime(routes, max(totals.objective, threshold) + RIPPLE * unit):
            return False
        price_changes(search)
        if totals.objective <= threshold and totals.breaches <= routes.saved.totals[0].breaches:
            break
        flow.lag, flow.guard = 1.0 * chance(search.rng, LATER_LAG), False
    return True
