"""The voyage builder, part 3: what a surveyed draft carries, in which compartments, and for which call."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import kernel
from .duties import CARGO_SLACK, bound_product, committed_cargo, is_firm, is_too_small, least_carried, loading_of
from .schedule import Schedule, drops_of, is_laden, moved_by
from .survey import NEGLIGIBLE, sum_up
from .trade import NONE

# Who is served first when the cargo does not go round. TO_ONE_LEVEL lets the silos run dry together.
IN_ORDER, EVENLY, URGENT_FIRST, LAST_FIRST, TO_ONE_LEVEL = range(5)
# Cargo that must be loaded and finds no room counts against its product, at this share of its price.
LINGERING = 0.2
LEVELLING_STEPS = 4
# By paper 1's rule a product gets a second compartment only when each has one.
SECOND_HOLD = 1e9


@kernel
def may_stow(plan: Schedule, voyage: int, hold: int, product: int) -> bool:
    """Whether a compartment may take a product, beside what the others hold."""
    trade, ship = plan.trade, plan.voyages[voyage].ship
    for other in range(trade.ships[ship].holds if trade.clashing else 0):
        stowed = plan.stowage[voyage, other].product
        if other != hold and stowed != NONE and trade.clashes[product, stowed]:
            return False
    if plan.voyages[voyage].duty != NONE and loading_of(plan, voyage, hold, product) == NONE:
        return False
    return trade.carries[ship, hold, product]


@kernel
def empty_holds(plan: Schedule, draft: int) -> None:
    """Except those whose product is committed, or already aboard."""
    for hold in range(plan.stowage.shape[1]):
        plan.stowage[draft, hold].product = bound_product(plan, draft, hold)


@kernel
def choose_products(plan: Schedule, draft: int, by_rank: bool) -> bool:
    """Give each compartment the product that is worth most in it.

    `by_rank` is paper 1's rule instead: the products in falling order of quantity wanted, one each.
    """
    trade, voyage = plan.trade, plan.voyages[draft]
    if is_laden(plan, draft):
        return True
    sum_up(plan, draft)
    empty_holds(plan, draft)
    for product in range(len(plan.lots)):
        plan.lots[product].left = 0.0 if voyage.duty == NONE else space_for(plan, draft, product)
    for turn in range(trade.ships[voyage.ship].holds):
        number = trade.holds[voyage.ship, turn].turn
        hold, residue = trade.holds[voyage.ship, number], plan.stowage[voyage.previous, number].residue
        if plan.stowage[draft, number].product != NONE:
            continue
        best, most = NONE, -np.inf
        for product in range(len(plan.lots)):
            lot = plan.lots[product]
            useful = lot.room if voyage.flexible and not trade.washing else lot.wanted
            open_to = lot.limit >= lot.left + hold.capacity if trade.full_loads else useful > lot.left + NEGLIGIBLE
            if not open_to or not may_stow(plan, draft, number, product):
                continue
            if by_rank:
                worth = lot.bias * (lot.wanted + NEGLIGIBLE) / (1.0 + SECOND_HOLD * lot.left / hold.capacity)
            else:
                worth = lot.bias * (lot.price + NEGLIGIBLE) * min(max(lot.wanted - lot.left, 0.0), hold.capacity)
                if trade.full_loads or voyage.flexible:
                    homeless = max(0.0, lot.left + hold.capacity - lot.room)
                    worth -= (lot.price * trade.full_loads + NEGLIGIBLE) * LINGERING * homeless
                if residue != NONE and residue != product:
                    worth -= hold.wash_cost
            if worth > most:
                best, most = product, worth
        if best != NONE:
            plan.stowage[draft, number].product = best
            plan.lots[best].left += hold.capacity
        elif trade.full_loads:
            return False
    return True


@kernel
def space_for(plan: Schedule, voyage: int, product: int) -> float:
    """The capacity of the compartments that a voyage has given to a product, or the cargo that it starts with."""
    ship, space = plan.voyages[voyage].ship, 0.0
    if is_laden(plan, voyage):
        return plan.trade.aboard[ship, product]
    for hold in range(plan.trade.ships[ship].holds):
        if plan.stowage[voyage, hold].product == product:
            space += plan.trade.holds[ship, hold].capacity
    return space


@kernel
def must_carry(plan: Schedule, voyage: int, product: int) -> float:
    if plan.trade.full_loads or is_laden(plan, voyage):
        return space_for(plan, voyage, product)
    return least_carried(plan, voyage, product)


@kernel
def carried(plan: Schedule, voyage: int, product: int) -> float:
    quantity = 0.0
    for call in range(plan.voyages[voyage].first_drop, plan.voyages[voyage].end):
        quantity += plan.cargo[call, product]
    return quantity


@kernel
def note_free_space(plan: Schedule, voyage: int) -> None:
    plan.voyages[voyage].free = plan.trade.ships[plan.voyages[voyage].ship].capacity
    for product in range(plan.cargo.shape[1]):
        plan.voyages[voyage].free -= carried(plan, voyage, product)


@kernel
def load_what_is_carried(plan: Schedule, draft: int) -> None:
    """A loading call gives what is committed, or else what its port wants lifted, then what it has, then the rest."""
    voyage = plan.voyages[draft]
    for product in range(plan.cargo.shape[1]):
        left = carried(plan, draft, product)
        if voyage.first_drop == voyage.first + 1 and voyage.duty == NONE:
            plan.cargo[voyage.first, product] = -left
            continue
        left = _give_committed(plan, draft, product, voyage.first, voyage.first_drop, left)
        for call in range(voyage.first, voyage.first_drop):
            left = _give(plan, call, product, plan.asks[call, product].wanted, left)
        for call in range(voyage.first, voyage.first_drop):
            left = _give(plan, call, product, plan.asks[call, product].room, left)
        for call in range(voyage.first_drop - 1, voyage.first - 1, -1):
            if plan.trade.goods[plan.calls[call].port, product].handled and not is_firm(plan, draft, call):
                plan.cargo[call, product], left = plan.cargo[call, product] + max(left, 0.0), 0.0
            plan.cargo[call, product] *= -1


@kernel
def _give_committed(plan: Schedule, draft: int, product: int, first: int, end: int, left: float) -> float:
    """Set some calls' cargo to what is committed, or to nothing. Returns what is left."""
    for call in range(first, end):
        plan.cargo[call, product] = committed_cargo(plan, draft, call, product) if is_firm(plan, draft, call) else 0.0
        left -= plan.cargo[call, product]
    return left


@kernel
def is_balanced(plan: Schedule, voyage: int) -> bool:
    """Whether it discharges all that it loads or starts with, which is no less than the rules bind it to."""
    for product in range(plan.cargo.shape[1]):
        total, aboard = carried(plan, voyage, product), space_for(plan, voyage, product) * is_laden(plan, voyage)
        for call in range(plan.voyages[voyage].first, plan.voyages[voyage].first_drop):
            aboard -= plan.cargo[call, product]
        if max(abs(total - aboard), must_carry(plan, voyage, product) - total) > CARGO_SLACK:
            return False
    return True


@kernel
def share_cargo(plan: Schedule, draft: int, rule: int) -> bool:
    """Load what is wanted and fits, and share it among the calls. False if it cannot all be discharged."""
    voyage, loaded = plan.voyages[draft], 0.0
    sum_up(plan, draft)
    for product in range(plan.cargo.shape[1]):
        left = max(min(space_for(plan, draft, product), plan.lots[product].wanted), must_carry(plan, draft, product))
        loaded += left * (left > NEGLIGIBLE)
        left = _give_committed(plan, draft, product, voyage.first_drop, voyage.end, left)
        if left <= NEGLIGIBLE:
            continue
        # An order cannot wait for a later ship, as a silo can.
        for call in range(voyage.first_drop, voyage.end if len(plan.trade.orders) else 0):
            if plan.asks[call, product].rate == 0:
                left = _give(plan, call, product, plan.asks[call, product].wanted, left)
        left = _serve_wants(plan, draft, product, rule, left)
        # What nobody wants goes where there is room, and the rest waits for room at the last calls.
        for call in range(voyage.first_drop, voyage.end if left > 0 else 0):
            left = _give(plan, call, product, plan.asks[call, product].room, left)
        for call in range(voyage.end - 1 if left > 0 else 0, voyage.first_drop - 1, -1):
            left = _give(plan, call, product, plan.asks[call, product].limit, left)
        if left > NEGLIGIBLE and voyage.duty == NONE:
            return False
    for call in range(voyage.first_drop, voyage.end if plan.trade.least_call > 0 else 0):
        if moved_by(plan, call) > 0 and is_too_small(plan, draft, call):
            _round_drop(plan, draft, call)
    load_what_is_carried(plan, draft)
    return loaded > 0 if voyage.duty == NONE else is_balanced(plan, draft)


@kernel
def _round_drop(plan: Schedule, draft: int, call: int) -> None:
    """Raise a drop to the least that a call moves. Failing that, leave its cargo behind or give it to other calls."""
    voyage, lacking = plan.voyages[draft], plan.trade.least_call - moved_by(plan, call)
    for product in range(plan.cargo.shape[1]):
        spare = min(space_for(plan, draft, product), plan.lots[product].supply) - carried(plan, draft, product)
        more = max(0.0, min(spare, lacking))
        lacking -= more - _give(plan, call, product, plan.asks[call, product].limit, more)
    for product in range(plan.cargo.shape[1] if lacking > CARGO_SLACK else 0):
        plan.cargo[call, product] = 0.0
        left = max(0.0, must_carry(plan, draft, product) - carried(plan, draft, product))
        for other in range(voyage.first_drop, voyage.end):
            if moved_by(plan, other) > 0 and other != call and not is_firm(plan, draft, other):
                left = _give(plan, other, product, plan.asks[other, product].limit, left)
        plan.cargo[call, product] = left


@kernel
def _give(plan: Schedule, call: int, product: int, up_to: float, left: float) -> float:
    quantity = min(left, up_to - plan.cargo[call, product])
    if quantity <= 0.1 * NEGLIGIBLE:
        return left
    plan.cargo[call, product] += quantity
    return left - quantity


@kernel
def _serve_wants(plan: Schedule, draft: int, product: int, rule: int, left: float) -> float:
    """Returns what is left."""
    first, end, asks = plan.voyages[draft].first_drop, plan.voyages[draft].end, plan.asks
    if rule == EVENLY:
        # A silo whose whole need fits is served in full, since a remainder would take a call of its own.
        rest = NEGLIGIBLE**2
        for call in range(first, end):
            ask = asks[call, product]
            if ask.need <= ask.room and ask.wanted <= left:
                left = _give(plan, call, product, ask.wanted, left)
            else:
                rest += ask.wanted
        share = min(1.0, left / rest)
        for call in range(first, end):
            left = _give(plan, call, product, asks[call, product].wanted * share, left)
    elif rule == TO_ONE_LEVEL:
        left = _level(plan, draft, product, left)
    for turn in range(drops_of(plan, draft)):
        call = end - 1 - turn if rule == LAST_FIRST else first + turn
        for other in range(first, end if rule == URGENT_FIRST else 0):
            waiting = plan.cargo[other, product] == 0 and asks[other, product].wanted > NEGLIGIBLE
            served = plan.cargo[call, product] > 0 or asks[call, product].wanted <= NEGLIGIBLE
            if waiting and (served or asks[other, product].due < asks[call, product].due):
                call = other
        left = _give(plan, call, product, asks[call, product].wanted, left)
    return left


@kernel
def _level(plan: Schedule, draft: int, product: int, left: float) -> float:
    """Raise the time for which the silos are covered after their calls, the lowest first."""
    first, end, cover = plan.voyages[draft].first_drop, plan.voyages[draft].end, np.inf
    for call in range(first, end):
        if plan.asks[call, product].wanted > 0 and plan.asks[call, product].rate > 0:
            cover = min(cover, max(0.0, plan.asks[call, product].due - plan.calls[call].start))
    for _ in range(LEVELLING_STEPS if cover < np.inf else 0):
        rate = 0.0
        for call in range(first, end):
            ask = plan.asks[call, product]
            rate += ask.rate * (plan.cargo[call, product] < ask.wanted - NEGLIGIBLE)
        if rate == 0 or left <= NEGLIGIBLE:
            break
        cover += left / rate
        for call in range(first, end):
            ask = plan.asks[call, product]
            if ask.wanted > 0 and ask.rate > 0:
                lacking = cover - max(0.0, ask.due - plan.calls[call].start)
                left = _give(plan, call, product, min(ask.wanted, lacking * ask.rate), left)
    return left


@kernel
def offer_spare_space(plan: Schedule, draft: int, share: float) -> None:
    """Offer the space that a flexible voyage has left to its calls, up to `share` of the room that each has left."""
    voyage, cargo, asks = plan.voyages[draft], plan.cargo, plan.asks
    for product in range(cargo.shape[1]):
        spare = min(space_for(plan, draft, product), plan.lots[product].supply) - carried(plan, draft, product)
        room = 0.0
        for call in range(voyage.first_drop, voyage.end if spare > NEGLIGIBLE else 0):
            room += max(0.0, asks[call, product].room - cargo[call, product])
        for call in range(voyage.first_drop, voyage.end if room > NEGLIGIBLE else 0):
            ask = asks[call, product]
            extra = max(0.0, ask.room - cargo[call, product]) * min(share, spare / room)
            cargo[call, product] = min(cargo[call, product] + extra, ask.limit)
    load_what_is_carried(plan, draft)


@kernel
def free_spare_holds(plan: Schedule, draft: int) -> None:
    """Leave out the compartments that the cargo does not need, so that they are not washed for nothing."""
    trade, ship = plan.trade, plan.voyages[draft].ship
    for turn in range(0 if is_laden(plan, draft) else trade.ships[ship].holds):
        number = trade.holds[ship, turn].turn
        product = plan.stowage[draft, number].product
        if product != NONE and bound_product(plan, draft, number) == NONE:
            others = space_for(plan, draft, product) - trade.holds[ship, number].capacity
            if carried(plan, draft, product) <= others + NEGLIGIBLE:
                plan.stowage[draft, number].product = NONE
