"""The evaluator's rules of time and cost: what each leg and each unit takes, and when each call can be made."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .calendars import MOMENT, earliest_start, ship_calendar
from .curves import time_of_flow
from .schedule import Schedule, call_before, drops_of, is_laden
from .stocks import brim_at, level_at, spell_at, spell_of
from .trade import EPSILON, NONE, Trade

# Given times may be off by this much, which is more than our own ever are and less than the verifier forgives.
PINNED_SLACK = 2e-5


@inlined
def laden_leg(trade: Trade, ship: int, origin: int, port: int) -> tuple[float, float]:
    """The time until a ship is ready at its next call, and the cost of getting there and calling."""
    vessel, distance = trade.ships[ship], trade.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.speed + trade.ports[port].setup
    return time, distance * vessel.rate + time * vessel.charter + trade.terms[ship, port].call_cost


@kernel
def ballast_leg(trade: Trade, ship: int, origin: int, port: int, on_hire: bool) -> tuple[float, float]:
    """The same for the way to a loading port, or home if that is NONE. Hire ends on arrival."""
    vessel = trade.ships[ship]
    distance = trade.terms[ship, origin].home if port == NONE else trade.distance[origin, port]
    if distance == np.inf:
        return np.inf, np.inf
    time = distance / vessel.ballast_speed
    cost = distance * vessel.ballast_rate + time * vessel.charter * on_hire
    if port == NONE:
        return time, cost
    return time + trade.ports[port].setup, cost + trade.terms[ship, port].call_cost


@inlined
def unit_terms(trade: Trade, ship: int, port: int, product: int) -> tuple[float, float]:
    """The time and the cost of moving one unit between a ship and a port."""
    pace = max(trade.ships[ship].pace, trade.goods[port, product].pace)
    return pace, pace * trade.ships[ship].charter + trade.terms[ship, port].freight * (not trade.ports[port].loading)


@inlined
def idle_price(trade: Trade, ship: int) -> float:
    """The cost of a unit of time in which a ship on a voyage neither sails nor pumps."""
    return trade.ships[ship].demurrage + trade.ships[ship].charter


@kernel
def approach(plan: Schedule, previous: int, voyage: int) -> tuple[float, float]:
    """The time and cost from the end of one voyage to the first call of another, or home if that is NONE."""
    trade, before = plan.trade, plan.voyages[previous]
    origin, used = plan.calls[before.end - 1].port, before.previous != NONE
    if voyage == NONE:
        return ballast_leg(trade, before.ship, origin, NONE, True) if used else (0.0, 0.0)
    port = plan.calls[plan.voyages[voyage].first].port
    if is_laden(plan, voyage):
        time, cost = laden_leg(trade, before.ship, origin, port)
    else:
        time, cost = ballast_leg(trade, before.ship, origin, port, used)
        for hold in range(trade.ships[before.ship].holds if trade.washing else 0):
            product, residue = plan.stowage[voyage, hold].product, plan.stowage[previous, hold].residue
            if product != NONE and residue != NONE and product != residue:
                time += trade.holds[before.ship, hold].wash_time
                cost += trade.holds[before.ship, hold].wash_cost
    return time, cost if used else cost + trade.ships[before.ship].fixed


@inlined
def passage(plan: Schedule, voyage: int, call: int) -> tuple[float, float]:
    """The time and cost from the end of the ship's call before until it is ready at this one."""
    sailed = plan.voyages[voyage]
    if call == sailed.first:
        return approach(plan, sailed.previous, voyage)
    return laden_leg(plan.trade, sailed.ship, plan.calls[call - 1].port, plan.calls[call].port)


@kernel
def ready_time(plan: Schedule, voyage: int, call: int) -> float:
    return plan.calls[call_before(plan, voyage, call)].end + passage(plan, voyage, call)[0]


@inlined
def slack_between(plan: Schedule, previous: int, voyage: int) -> float:
    """How long a ship waits between two voyages; negative if it cannot reach the second in time."""
    free = plan.calls[plan.voyages[previous].end - 1].end
    return plan.calls[plan.voyages[voyage].first].start - free - approach(plan, previous, voyage)[0]


@kernel
def handling(plan: Schedule, voyage: int, call: int) -> tuple[float, float]:
    """The time and cost of pumping a call's cargo."""
    time, cost, ship, port = 0.0, 0.0, plan.voyages[voyage].ship, plan.calls[call].port
    for product in range(plan.cargo.shape[1]):
        quantity = abs(plan.cargo[call, product])
        if quantity > 0:
            pace, price = unit_terms(plan.trade, ship, port, product)
            time, cost = time + quantity * pace, cost + quantity * price
    return time, cost


@kernel
def _berth(plan: Schedule, draft: int, row: int, time: float, pumping: float) -> bool:
    """Give a call its first start from `time` on at which the berth is free and the cargo fits."""
    trade, call, flexible = plan.trade, plan.calls[row], plan.voyages[draft].flexible
    place, lineup = trade.ports[call.port], plan.lineups[call.port]
    if lineup.count >= lineup.room > 0:
        return False
    if call.pinned:
        start = max(time, earliest_start(plan, call.port, call.start, call.end - call.start, PINNED_SLACK))
        return (
            start <= min(call.start, trade.horizon) + PINNED_SLACK and call.end - call.start >= pumping - PINNED_SLACK
        )
    time = earliest_start(plan, call.port, time, pumping, EPSILON)
    while time <= trade.horizon + MOMENT:
        spell = spell_at(plan, call.port, time)
        fits_at, first_loss, blocked = time, trade.horizon, False
        for number in range(place.first_silo, place.end_silo):
            silo, state = trade.silos[number], spell_of(plan, number, spell)
            quantity = abs(plan.cargo[row, silo.product])
            if quantity > 0:
                level = level_at(plan, number, spell, time) + quantity
                if flexible and not place.loading:
                    level = min(level, brim_at(plan, silo, time + pumping * place.single_berth))
                elif quantity > silo.span + EPSILON and not place.single_berth:
                    return False
                fits_at = max(fits_at, time_of_flow(trade, silo, level - silo.span))
                first_loss = min(first_loss, time_of_flow(trade, silo, state.level))
                # What later offers lift from a producer may yet shrink, so an excess there is left to the fines.
                blocked |= level > state.most + EPSILON and not (flexible and place.loading)
        # Cargo counts from the start, so a ship at a single berth lingers rather than waits. But waiting to
        # load is free, for as long as no production is lost.
        start = fits_at if not place.single_berth else min(fits_at - pumping, first_loss) if place.loading else time
        if blocked:
            if spell == lineup.count:
                break
            start = plan.bookings[lineup.first + spell].start
        elif start <= time + EPSILON:
            call.start, call.end = time, max(time + pumping, fits_at)
            start = (
                time if fits_at <= time + pumping else earliest_start(plan, call.port, time, fits_at - time, EPSILON)
            )
            if start == time:
                return fits_at < np.inf
        time = earliest_start(plan, call.port, start, pumping, EPSILON)
    return False


@kernel
def sail(plan: Schedule, draft: int, departure: float) -> bool:
    """Time a draft's calls, loading no sooner than `departure`, and price it. False if it cannot be sailed.

    A pinned call keeps its times, if the rules allow them.
    """
    trade, voyage = plan.trade, plan.voyages[draft]
    first, laden = plan.calls[voyage.first], is_laden(plan, draft)
    while drops_of(plan, draft) > 0:
        clock, voyage.cost = plan.calls[call_before(plan, draft, voyage.first)].end, 0.0
        for call in range(voyage.first, voyage.end):
            sailing, leg_cost = passage(plan, draft, call)
            pumping, cargo_cost = handling(plan, draft, call)
            ready, to_load = clock + sailing, call == voyage.first and not laden
            if not _berth(plan, draft, call, max(ready, departure) if to_load else ready, pumping):
                return False
            clock = plan.calls[call].end
            idle = max(0.0, clock - pumping - (first.start if to_load else ready))
            # The way to the first call is priced with the voyage before, as `onward`.
            voyage.cost += cargo_cost + idle * idle_price(trade, voyage.ship) + leg_cost * (call > voyage.first)
        departure = earliest_start(
            plan, ship_calendar(trade, voyage.ship), first.start, clock - first.start, PINNED_SLACK
        )
        if departure == first.start:
            leave_residues(plan, draft)
            return approach(plan, draft, voyage.next)[1] < np.inf
        if laden:
            break
    return False


@kernel
def leave_residues(plan: Schedule, voyage: int) -> None:
    previous = plan.voyages[voyage].previous
    for hold in range(plan.trade.ships[plan.voyages[voyage].ship].holds):
        stowed = plan.stowage[voyage, hold]
        stowed.residue = plan.stowage[previous, hold].residue if stowed.product == NONE else stowed.product


@kernel
def added_cost(plan: Schedule, draft: int) -> float:
    """What a sailed draft would add to its ship's costs, between the voyages before and after it."""
    voyage = plan.voyages[draft]
    both_ways = approach(plan, voyage.previous, draft)[1] + approach(plan, draft, voyage.next)[1]
    return voyage.cost + both_ways - plan.voyages[voyage.previous].onward
