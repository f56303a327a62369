"""The voyage builder, part 3: what a draft carries, in which compartments, and for which stop."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..jit import Array, inlined, kernel, table
from ..trade import NONE, Trade
from .routing import stop_at
from .schedule import Schedule, calls_before
from .timing import handling_time

# Who is served first when the cargo does not go round.
IN_ORDER, EVENLY, URGENT_FIRST, LAST_FIRST = range(4)
NEGLIGIBLE = 1e-6


class Survey(NamedTuple):
    """What the ports of a draft could take. A method may change `wanted` and `bias` before stowing.

    asks[stop, product]: `fit` fits on arrival; `limit` leaves room for later calls, and fits if the ship
    lingers; `room` is the lesser of the two; `need` prevents loss; `wanted` is to be delivered;
    `due` is when loss begins; `price` is the worth of each unit.
    """

    asks: Array
    lots: Array  # [product]: the asks summed, and `bias`, a factor on the product's worth


def new_survey(plan: Schedule) -> Survey:
    _, stops, products = plan.cargo.shape
    asks = table(
        (stops, products), need=float, fit=float, room=float, limit=float, wanted=float, due=float, price=float
    )
    lots = table(products, wanted=float, room=float, limit=float, price=float, bias=float, left=float)
    lots["bias"] = 1.0
    return Survey(asks, lots)


@kernel
def take_survey(trade: Trade, plan: Schedule, survey: Survey, draft: int, drain: float) -> None:
    """Survey the ports at the draft's present times. `drain` is the share counted of the room made while pumping."""
    voyage = plan.voyages[draft]
    for stop in range(voyage.last + 1):
        call = plan.stops[draft, stop]
        place = trade.ports[call.port]
        for product in range(plan.cargo.shape[2]):
            ask = survey.asks[stop, product]
            unlimited = stop == 0 and (voyage.laden or trade.goods[call.port, product].handled)
            ask.fit = ask.room = ask.limit = np.inf if unlimited else 0.0
            ask.need, ask.wanted, ask.price, ask.due = 0.0, 0.0, 0.0, np.inf
        # The ledgers do not show a voyage's own calls, so a second call at a port takes nothing.
        if voyage.laden if stop == 0 else stop_at(plan, draft, call.port) != stop:
            continue
        spell = calls_before(plan, call.port, call.start)
        pumping = drain * handling_time(trade, plan, draft, stop) if place.single_berth else 0.0
        for number in range(place.first_silo, place.end_silo):
            silo, stock = trade.silos[number], plan.stocks[number]
            state, ask = plan.spells[stock.first + spell], survey.asks[stop, silo.product]
            covered = max(state.covered, call.start)
            level = (covered - call.start) * silo.rate
            ask.limit = max(0.0, min((state.most - covered) * silo.rate, np.inf if place.single_berth else silo.span))
            ask.fit = silo.span - level + pumping * silo.rate
            ask.room = max(0.0, min(ask.limit, ask.fit))
            ask.need = max(0.0, (state.wanted - covered) * silo.rate)
            ask.wanted, ask.due = min(ask.need, ask.room), state.dry
            # The emptier the silo, the fewer the later chances to save it.
            ask.price = stock.price * (1.0 - 0.5 * level / (level + ask.room + NEGLIGIBLE))


@kernel
def _sum_up(plan: Schedule, survey: Survey, draft: int) -> None:
    for product in range(plan.cargo.shape[2]):
        lot, source = survey.lots[product], survey.asks[0, product]
        wanted, room, limit, value = 0.0, 0.0, 0.0, 0.0
        for stop in range(1, plan.voyages[draft].last + 1):
            ask = survey.asks[stop, product]
            wanted, room, limit = wanted + ask.wanted, room + ask.room, limit + ask.limit
            value += ask.wanted * ask.price
        lifted = min(source.wanted, room)
        wanted = max(wanted, lifted)
        lot.price = (value + lifted * source.price) / (wanted + NEGLIGIBLE)
        lot.wanted, lot.room, lot.limit = (min(wanted, source.room), min(room, source.room), min(limit, source.limit))


@inlined
def may_stow(trade: Trade, plan: Schedule, voyage: int, hold: int, product: int) -> bool:
    """Whether a compartment may take a product, beside what the others hold."""
    ship = plan.voyages[voyage].ship
    for other in range(trade.ships[ship].holds):
        stowed = plan.stowage[voyage, other].product
        if other != hold and stowed != NONE and trade.clashes[product, stowed]:
            return False
    return trade.carries[ship, hold, product]


@kernel
def choose_products(trade: Trade, plan: Schedule, survey: Survey, draft: int, by_rank: bool) -> bool:
    """Give each compartment the product that is worth most in it.

    `by_rank` is paper 1's rule instead: the products in falling order of quantity wanted, one each.
    """
    voyage = plan.voyages[draft]
    if voyage.laden:
        return True
    _sum_up(plan, survey, draft)
    holds = trade.ships[voyage.ship].holds
    for number in range(holds):
        plan.stowage[draft, number].product = NONE
    for product in range(len(survey.lots)):
        survey.lots[product].left = 0.0
    for turn in range(holds):
        number = trade.holds[voyage.ship, turn].turn
        hold, residue = trade.holds[voyage.ship, number], plan.stowage[voyage.previous, number].residue
        best, most = NONE, -np.inf
        for product in range(len(survey.lots)):
            lot = survey.lots[product]
            useful = lot.room if voyage.flexible and not trade.washing else lot.wanted
            open_to = lot.limit >= lot.left + hold.capacity if trade.full_loads else useful > lot.left + NEGLIGIBLE
            if not open_to or not may_stow(trade, plan, draft, number, product):
                continue
            if by_rank:
                worth = lot.bias * (lot.wanted + NEGLIGIBLE) / (1.0 + 1e9 * lot.left / hold.capacity)
            else:
                worth = lot.bias * (lot.price + NEGLIGIBLE) * min(max(lot.wanted - lot.left, 0.0), hold.capacity)
                if trade.full_loads or voyage.flexible:
                    worth -= (
                        (lot.price * trade.full_loads + NEGLIGIBLE)
                        * 0.2
                        * max(0.0, lot.left + hold.capacity - lot.room)
                    )
                if residue != NONE and residue != product:
                    worth -= hold.wash_cost
            if worth > most:
                best, most = product, worth
        if best != NONE:
            plan.stowage[draft, number].product = best
            survey.lots[best].left += hold.capacity
        elif trade.full_loads:
            return False
    return True


@inlined
def space_for(trade: Trade, plan: Schedule, voyage: int, product: int) -> float:
    """The capacity of the compartments that a voyage has given to a product."""
    ship, space = plan.voyages[voyage].ship, 0.0
    for hold in range(trade.ships[ship].holds):
        if plan.stowage[voyage, hold].product == product:
            space += trade.holds[ship, hold].capacity
    return space


@kernel
def share_cargo(trade: Trade, plan: Schedule, survey: Survey, draft: int, rule: int) -> bool:
    """Load what is wanted and fits, and share it among the stops. False if it cannot all be discharged."""
    voyage, cargo = plan.voyages[draft], plan.cargo
    _sum_up(plan, survey, draft)
    loaded = 0.0
    for product in range(cargo.shape[2]):
        left = cargo[draft, 0, product] if voyage.laden else space_for(trade, plan, draft, product)
        if not voyage.laden and not trade.full_loads:
            left = min(left, survey.lots[product].wanted)
        left = left if left > NEGLIGIBLE else 0.0
        cargo[draft, 0, product] = left
        loaded += left
        for stop in range(1, voyage.last + 1):
            cargo[draft, stop, product] = 0.0
        if left == 0:
            continue
        left = _serve_wants(plan, survey, draft, product, rule, left)
        # What nobody wants goes where there is room, and the rest waits for room at the last stops.
        for stop in range(1, voyage.last + 1):
            left = _give(plan, draft, stop, product, survey.asks[stop, product].room, left)
        for stop in range(voyage.last, 0, -1):
            left = _give(plan, draft, stop, product, survey.asks[stop, product].limit, left)
        if left > NEGLIGIBLE:
            return False
    return loaded > 0


@kernel
def offer_spare_space(trade: Trade, plan: Schedule, survey: Survey, draft: int, share: float) -> None:
    """Offer the space that a flexible voyage has left to its stops, up to `share` of the room that each has left."""
    voyage, cargo, asks = plan.voyages[draft], plan.cargo, survey.asks
    voyage.idle = trade.ships[voyage.ship].capacity
    for product in range(cargo.shape[2]):
        voyage.idle -= cargo[draft, 0, product]
        free, room = space_for(trade, plan, draft, product) - cargo[draft, 0, product], 0.0
        for stop in range(1, voyage.last + 1):
            room += max(0.0, asks[stop, product].room - cargo[draft, stop, product])
        if voyage.flexible and free > NEGLIGIBLE and room > NEGLIGIBLE:
            for stop in range(1, voyage.last + 1):
                ask = asks[stop, product]
                extra = max(0.0, ask.room - cargo[draft, stop, product]) * min(share, free / room)
                extra = min(extra, ask.limit - cargo[draft, stop, product])
                cargo[draft, stop, product] += extra
                cargo[draft, 0, product] += extra


@inlined
def _give(plan: Schedule, draft: int, stop: int, product: int, up_to: float, left: float) -> float:
    quantity = min(left, up_to - plan.cargo[draft, stop, product])
    if quantity <= 0.1 * NEGLIGIBLE:
        return left
    plan.cargo[draft, stop, product] += quantity
    return left - quantity


@kernel
def _serve_wants(plan: Schedule, survey: Survey, draft: int, product: int, rule: int, left: float) -> float:
    last, asks = plan.voyages[draft].last, survey.asks
    if rule == EVENLY:
        # A stop whose whole need fits is served in full, since a remainder would take a call of its own.
        rest = 0.0
        for stop in range(1, last + 1):
            ask = asks[stop, product]
            if ask.need <= ask.room and ask.wanted <= left:
                left = _give(plan, draft, stop, product, ask.wanted, left)
            else:
                rest += ask.wanted
        share = min(1.0, left / (rest + 1e-12))
        for stop in range(1, last + 1):
            left = _give(plan, draft, stop, product, asks[stop, product].wanted * share, left)
    elif rule == URGENT_FIRST:
        for _ in range(last):
            urgent = NONE
            for stop in range(1, last + 1):
                unserved = plan.cargo[draft, stop, product] == 0 and asks[stop, product].wanted > NEGLIGIBLE
                if unserved and (urgent == NONE or asks[stop, product].due < asks[urgent, product].due):
                    urgent = stop
            if urgent != NONE:
                left = _give(plan, draft, urgent, product, asks[urgent, product].wanted, left)
    else:
        for turn in range(last):
            stop = 1 + turn if rule == IN_ORDER else last - turn
            left = _give(plan, draft, stop, product, asks[stop, product].wanted, left)
    return left


@kernel
def free_spare_holds(trade: Trade, plan: Schedule, draft: int) -> None:
    """Leave out the compartments that the cargo does not need, so that they are not washed for nothing."""
    voyage = plan.voyages[draft]
    for turn in range(0 if voyage.laden else trade.ships[voyage.ship].holds):
        number = trade.holds[voyage.ship, turn].turn
        product = plan.stowage[draft, number].product
        if product != NONE:
            others = space_for(trade, plan, draft, product) - trade.holds[voyage.ship, number].capacity
            if plan.cargo[draft, 0, product] <= others + NEGLIGIBLE:
                plan.stowage[draft, number].product = NONE
