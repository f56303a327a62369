"""The evaluator's rules of time and cost: what each leg and each unit takes, and so what a voyage does."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .berthing import berth
from .calendars import done_by, earliest_start, ship_calendar
from .changes import charge_change
from .duties import is_too_small, keeps_commitments, loading_of
from .schedule import Schedule, call_before, drops_of, is_laden, loads_of
from .stores import PINNED_SLACK
from .trade import NONE, Trade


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
    goods, terms = trade.goods[port, product], trade.terms[ship, port]
    pace, price = max(trade.ships[ship].pace, goods.pace), goods.price if trade.ports[port].loading else terms.freight
    return pace, pace * (trade.ships[ship].charter + terms.berth_cost) + price


@inlined
def idle_price(trade: Trade, ship: int) -> float:
    """The cost of a unit of time in which a ship on a voyage neither sails nor pumps."""
    return trade.ships[ship].demurrage + trade.ships[ship].charter


@kernel
def _washing(plan: Schedule, previous: int, voyage: int, call: int) -> tuple[float, float]:
    """The time and cost of the washes before one of a voyage's loading calls."""
    trade, ship, time, cost = plan.trade, plan.voyages[previous].ship, 0.0, 0.0
    for hold in range(trade.ships[ship].holds if trade.washing else 0):
        product, residue = plan.stowage[voyage, hold].product, plan.stowage[previous, hold].residue
        dirty = product != NONE and residue != NONE and product != residue
        if dirty and (loads_of(plan, voyage) == 1 or loading_of(plan, voyage, hold, product) == call):
            time, cost = time + trade.holds[ship, hold].wash_time, cost + trade.holds[ship, hold].wash_cost
    return time, cost


@kernel
def later_washes(plan: Schedule, voyage: int) -> float:
    """A figure that changes with the washes after a voyage's first loading, which the voyage before decides."""
    sailed, figure = plan.voyages[voyage], 0.0
    for call in range(sailed.first + 1, sailed.first_drop):
        time, cost = _washing(plan, sailed.previous, voyage, call)
        figure += (call - sailed.first) * (np.pi * time + cost)
    return figure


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
        wash_time, wash_cost = _washing(plan, previous, voyage, plan.voyages[voyage].first)
        time, cost = time + wash_time, cost + wash_cost
    return time, cost if used else cost + trade.ships[before.ship].fixed


@kernel
def _to_later_loading(plan: Schedule, voyage: int, call: int) -> tuple[float, float]:
    """The ship is laden, and stays on hire while it washes."""
    sailed = plan.voyages[voyage]
    time, cost = laden_leg(plan.trade, sailed.ship, plan.calls[call - 1].port, plan.calls[call].port)
    wash_time, wash_cost = _washing(plan, sailed.previous, voyage, call)
    return time + wash_time, cost + wash_cost + wash_time * plan.trade.ships[sailed.ship].charter


@inlined
def passage(plan: Schedule, voyage: int, call: int) -> tuple[float, float]:
    """The time and cost from the end of the ship's call before until it is ready at this one."""
    sailed = plan.voyages[voyage]
    if call == sailed.first:
        return approach(plan, sailed.previous, voyage)
    if call < sailed.first_drop:
        return _to_later_loading(plan, voyage, call)
    return laden_leg(plan.trade, sailed.ship, plan.calls[call - 1].port, plan.calls[call].port)


@kernel
def ready_time(plan: Schedule, voyage: int, call: int) -> float:
    sailed, free = plan.voyages[voyage], plan.calls[call_before(plan, voyage, call)].end
    sailing = passage(plan, voyage, call)[0]
    return done_by(plan.trade, sailed.ship, free, sailing) if call == sailed.first else free + sailing


@inlined
def slack_between(plan: Schedule, previous: int, voyage: int) -> float:
    """How long a ship waits between two voyages; negative if it cannot reach the second in time."""
    free = plan.calls[plan.voyages[previous].end - 1].end
    ready = done_by(plan.trade, plan.voyages[previous].ship, free, approach(plan, previous, voyage)[0])
    return plan.calls[plan.voyages[voyage].first].start - ready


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


@inlined
def idling_cost(plan: Schedule, voyage: int, row: int, ready: float, pumping: float) -> float:
    """Of the time from `ready` to the end of a timed call in which nothing is pumped. Waiting to load is free."""
    sailed, call = plan.voyages[voyage], plan.calls[row]
    lingering = max(0.0, call.end - pumping - call.start)
    idle = lingering if row == sailed.first < sailed.first_drop else max(0.0, call.end - pumping - ready)
    return lingering * plan.trade.terms[sailed.ship, call.port].berth_cost + idle * idle_price(plan.trade, sailed.ship)


@kernel
def sail(plan: Schedule, draft: int, departure: float) -> bool:
    """Time a draft's calls, loading no sooner than `departure`, and price it. False if it cannot be sailed.

    A pinned call keeps its times, and a committed one those that it is given, if the rules allow them.
    """
    trade, voyage = plan.trade, plan.voyages[draft]
    first, laden = plan.calls[voyage.first], is_laden(plan, draft)
    while drops_of(plan, draft) > 0:
        clock, voyage.cost = plan.calls[call_before(plan, draft, voyage.first)].end, 0.0
        for call in range(voyage.first, voyage.end):
            sailing, leg_cost = passage(plan, draft, call)
            pumping, cargo_cost = handling(plan, draft, call)
            ready, to_load = clock + sailing, call == voyage.first and not laden
            if to_load:
                ready = done_by(trade, voyage.ship, clock, sailing)
            wished = max(ready, departure) if to_load else ready
            if is_too_small(plan, draft, call) or not berth(plan, draft, call, ready, wished, pumping):
                return False
            clock = plan.calls[call].end
            # The way to the first call is priced with the voyage before, as `onward`.
            voyage.cost += (
                cargo_cost + idling_cost(plan, draft, call, ready, pumping) + leg_cost * (call > voyage.first)
            )
        begins, tried = trade.ships[voyage.ship].start_time if laden else first.start, departure
        departure = earliest_start(plan, ship_calendar(trade, voyage.ship), begins, clock - begins, PINNED_SLACK)
        if departure == begins:
            return _sign_off(plan, draft)
        if laden or departure <= tried:
            break
    return False


@inlined
def _sign_off(plan: Schedule, draft: int) -> bool:
    """Note what a timed draft leaves behind. False if it breaks a commitment, or the ship cannot go on from it."""
    voyage = plan.voyages[draft]
    if voyage.duty != NONE and not keeps_commitments(plan, draft):
        return False
    leave_residues(plan, draft)
    voyage.washes = later_washes(plan, draft) if loads_of(plan, draft) > 1 else 0.0
    if plan.change_price > 0:
        charge_change(plan, draft)
    return approach(plan, draft, voyage.next)[1] < np.inf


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
