"""Random changes to the structure of a small plan. Times here only fix the order of calls at each port."""

from __future__ import annotations

from ..dice import below, uniform
from ..jit import Array, kernel
from ..trade import NONE, Trade
from ..voyages.routing import has_room, insert_stop, open_draft, remove_stop
from ..voyages.schedule import Schedule, unlink
from ..voyages.stowage import may_stow
from ..voyages.timing import passage_time

# A start that has yet to be placed among the others.
UNPLACED = -1.0


@kernel
def _any_port(trade: Trade, dice: Array, ship: int, loading: bool) -> int:
    chosen, seen = NONE, 0
    for port in range(len(trade.ports)):
        if trade.ports[port].loading == loading and trade.terms[ship, port].admitted:
            seen += 1
            chosen = port if below(dice, seen) == 0 else chosen
    return chosen


@kernel
def _any_voyage(plan: Schedule, dice: Array, first: int, end: int) -> int:
    """Any of the voyages in these rows that is still in a chain, or NONE."""
    for _ in range(4 if first < end else 0):
        voyage = first + below(dice, end - first)
        if plan.voyages[voyage].ship != NONE:
            return voyage
    return NONE


@kernel
def _link(plan: Schedule, previous: int, voyage: int) -> None:
    trip, before = plan.voyages[voyage], plan.voyages[previous]
    trip.ship, trip.previous, trip.next, before.next = before.ship, previous, before.next, voyage
    if trip.next != NONE:
        plan.voyages[trip.next].previous = voyage
    for stop in range(trip.last + 1):
        plan.stops[voyage, stop].start = UNPLACED


@kernel
def _add_stop(trade: Trade, plan: Schedule, dice: Array, voyage: int, port: int) -> bool:
    if port == NONE or not has_room(trade, plan, voyage):
        return False
    stop = 1 + below(dice, plan.voyages[voyage].last + 1)
    insert_stop(plan, voyage, stop, port)
    plan.stops[voyage, stop].start = UNPLACED
    return True


@kernel
def _draw_product(trade: Trade, plan: Schedule, dice: Array, voyage: int, hold: int, keep: bool) -> None:
    """Stow any product that the voyage can load and discharge. With `keep`, only if the present one is not such."""
    stowed, chosen, seen = plan.stowage[voyage, hold], NONE, 0
    for product in range(plan.cargo.shape[2]):
        taken = False
        for stop in range(1, plan.voyages[voyage].last + 1):
            taken |= trade.goods[plan.stops[voyage, stop].port, product].handled
        if (
            taken
            and trade.goods[plan.stops[voyage, 0].port, product].handled
            and may_stow(trade, plan, voyage, hold, product)
        ):
            if keep and product == stowed.product:
                return
            seen += 1
            chosen = product if below(dice, seen) == 0 else chosen
    # An empty compartment needs no wash and clashes with nothing.
    may_stay_empty = (trade.washing or trade.clashing) and not trade.full_loads
    if may_stay_empty and (stowed.product == NONE if keep else below(dice, seen + 1) == 0):
        chosen = NONE
    stowed.product = chosen


@kernel
def _restow(trade: Trade, plan: Schedule, dice: Array, voyage: int) -> None:
    holds = 0 if plan.voyages[voyage].laden else trade.ships[plan.voyages[voyage].ship].holds
    for hold in range(plan.stowage.shape[1] if holds else 0):
        plan.stowage[voyage, hold].product = NONE
    first = below(dice, holds)
    for turn in range(holds):
        _draw_product(trade, plan, dice, voyage, (first + turn) % holds, False)


@kernel
def _change_calls(trade: Trade, plan: Schedule, dice: Array, voyage: int, other: int) -> bool:
    trip, stops, kind = plan.voyages[voyage], plan.stops, uniform(dice)
    stop, other_stop = 1 + below(dice, trip.last), 1 + below(dice, plan.voyages[other].last)
    if kind < 0.2:
        return _add_stop(trade, plan, dice, voyage, _any_port(trade, dice, trip.ship, False))
    if kind < 0.35:
        remove_stop(plan, voyage, stop)
    elif kind < 0.5:
        stops[voyage, stop].port = _any_port(trade, dice, trip.ship, False)
    elif kind < 0.75:
        stops[voyage, stop].port, stops[other, other_stop].port = (
            stops[other, other_stop].port,
            stops[voyage, stop].port,
        )
    else:
        port = stops[voyage, stop].port
        remove_stop(plan, voyage, stop)
        return _add_stop(trade, plan, dice, other, port)
    return True


@kernel
def _change_cargo(trade: Trade, plan: Schedule, dice: Array, voyage: int) -> bool:
    trip, kind = plan.voyages[voyage], uniform(dice)
    holds = trade.ships[trip.ship].holds
    if trip.laden:
        return False
    if kind < 0.2:
        plan.stops[voyage, 0].port = _any_port(trade, dice, trip.ship, True)
    elif kind < 0.6:
        _draw_product(trade, plan, dice, voyage, below(dice, holds), False)
    else:
        _restow(trade, plan, dice, voyage)
    return True


@kernel
def _add_voyage(trade: Trade, plan: Schedule, dice: Array, previous: int, donor: int, row: int) -> bool:
    """A new voyage after `previous`, with a port taken from `donor` or any ports."""
    ship = plan.voyages[previous].ship
    source = _any_port(trade, dice, ship, True)
    if source == NONE or (trade.ships[ship].laden and previous == ship and plan.voyages[ship].next != NONE):
        return False
    open_draft(trade, plan, row, previous, source)
    _link(plan, previous, row)
    if donor != NONE and uniform(dice) < 0.4:
        stop = 1 + below(dice, plan.voyages[donor].last)
        _add_stop(trade, plan, dice, row, plan.stops[donor, stop].port)
        remove_stop(plan, donor, stop)
    while plan.voyages[row].last == 0 or uniform(dice) < 0.4:
        if not _add_stop(trade, plan, dice, row, _any_port(trade, dice, ship, False)):
            break
    _restow(trade, plan, dice, row)
    return True


@kernel
def _dissolve(trade: Trade, plan: Schedule, dice: Array, voyage: int, rows: int) -> None:
    """Empty a voyage, perhaps handing its ports to others."""
    hand_over = uniform(dice) < 0.6
    while plan.voyages[voyage].last > 0:
        other = _any_voyage(plan, dice, len(trade.ships), rows)
        if hand_over and other != NONE and other != voyage:
            _add_stop(trade, plan, dice, other, plan.stops[voyage, 1].port)
        remove_stop(plan, voyage, 1)


@kernel
def _hand_over(trade: Trade, plan: Schedule, dice: Array, voyage: int, previous: int) -> None:
    ship = plan.voyages[voyage].ship
    unlink(plan, voyage)
    _link(plan, previous, voyage)
    if ship != plan.voyages[voyage].ship and uniform(dice) < 0.5:
        _restow(trade, plan, dice, voyage)


@kernel
def _change_ships(trade: Trade, plan: Schedule, dice: Array, voyage: int, other: int) -> bool:
    """`other` may be the head of a chain."""
    trip, other_trip, kind = plan.voyages[voyage], plan.voyages[other], uniform(dice)
    if other == voyage or trip.laden:
        return False
    previous = trip.previous
    if kind < 0.7:
        swap = kind < 0.3 and other_trip.previous != NONE and other != previous
        _hand_over(trade, plan, dice, voyage, other)
        if swap:
            _hand_over(trade, plan, dice, other, previous)
        return True
    if trip.ship == other_trip.ship:
        return False
    # Exchange the rest of two routes.
    tail = other_trip.next
    while voyage != NONE:
        following = plan.voyages[voyage].next
        _hand_over(trade, plan, dice, voyage, other)
        other, voyage = voyage, following
    while tail != NONE:
        following = plan.voyages[tail].next
        _hand_over(trade, plan, dice, tail, previous)
        previous, tail = tail, following
    return True


@kernel
def reshape(trade: Trade, plan: Schedule, dice: Array, rows: int) -> int:
    """Make one change to a plan that uses the first `rows` rows. Returns the rows now used, or NONE."""
    ships, kind = len(trade.ships), uniform(dice)
    voyage, other = _any_voyage(plan, dice, ships, rows), _any_voyage(plan, dice, ships, rows)
    anywhere = _any_voyage(plan, dice, 0, rows)
    if anywhere == NONE:
        return NONE
    if voyage == NONE or other == NONE or kind < 0.1:
        done, rows = _add_voyage(trade, plan, dice, anywhere, voyage, rows), rows + 1
    elif kind < 0.52:
        done = _change_calls(trade, plan, dice, voyage, other)
        if done and uniform(dice) < 0.25 and plan.voyages[voyage].last > 0:
            _restow(trade, plan, dice, voyage)
    elif kind < 0.7:
        done = _change_cargo(trade, plan, dice, voyage)
    elif kind < 0.88:
        done = _change_ships(trade, plan, dice, voyage, anywhere)
    elif kind < 0.94:
        _dissolve(trade, plan, dice, voyage, rows)
        done = True
    else:
        shift = (uniform(dice) - 0.5) * trade.horizon * uniform(dice)
        for stop in range(below(dice, plan.voyages[voyage].last + 1), plan.voyages[voyage].last + 1):
            plan.stops[voyage, stop].start = max(0.0, plan.stops[voyage, stop].start + shift)
        done = True
    for row in range(ships, rows if done else 0):
        if plan.voyages[row].ship != NONE and plan.voyages[row].last == 0:
            unlink(plan, row)
            plan.voyages[row].ship = NONE
    return rows if done else NONE


@kernel
def make_sound(trade: Trade, plan: Schedule, dice: Array) -> int:
    """Mend the stowage and place new calls in time. Returns the number of calls, or NONE if a rule is broken."""
    calls, eager = 0, uniform(dice) < 0.6
    for ship in range(len(trade.ships)):
        vessel, voyage = trade.ships[ship], plan.voyages[ship].next
        clock = vessel.start_time
        if vessel.laden and voyage == NONE:
            return NONE
        while voyage != NONE:
            trip = plan.voyages[voyage]
            if trip.laden != (vessel.laden and trip.previous == ship):
                return NONE
            for hold in range(vessel.holds, plan.stowage.shape[1]):
                plan.stowage[voyage, hold].product = NONE
            for hold in range(0 if trip.laden else vessel.holds):
                _draw_product(trade, plan, dice, voyage, hold, True)
                if trade.full_loads and plan.stowage[voyage, hold].product == NONE:
                    return NONE
            for stop in range(int(trip.laden), trip.last + 1):
                call = plan.stops[voyage, stop]
                if call.port == NONE or not trade.terms[ship, call.port].admitted:
                    return NONE
                if stop > 1 and call.port == plan.stops[voyage, stop - 1].port:
                    return NONE
                clock += 1e-9 + (passage_time(trade, plan, voyage, stop) if stop else 0.0)
                if call.start == UNPLACED and not eager and stop == 0:
                    clock += uniform(dice) ** 2 * max(0.0, trade.horizon - clock)
                call.start = call.end = clock = max(clock, call.start)
                calls += 1
            voyage = trip.next
    return calls
