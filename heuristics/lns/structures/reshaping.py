"""Random changes to the structure of a small plan. Times here only fix the order of calls at each port."""

from __future__ import annotations

import numpy as np

from ...core.duties import bound_product, committed_times, duty_after, first_free_drop, loading_of
from ...core.routing import may_load_again, open_draft, remove_call
from ...core.sailing import passage
from ...core.schedule import drops_of, is_laden, link, unlink
from ...core.stowage import empty_holds, may_stow
from ...core.trade import EPSILON, NONE
from ...runtime.dice import below, uniform
from ...runtime.jit import kernel
from .. import moves
from ..edits import add_port, add_source, any_drop, edit, is_admitted
from ..state import Search, chance

# The start of a voyage that has yet to be placed among the others.
UNPLACED = -1.0
# How often a voyage is stowed afresh after an edit to its ports, a new one gets one more port, a dropped one hands
# its ports to others, and unplaced voyages sail as soon as they can.
RESTOW, ONE_MORE_PORT, HAND_OVER, EAGER = 0.25, 0.4, 0.6, 0.6
# How often a new voyage that may load twice does so.
ONE_MORE_SOURCE = 0.3
DRAWS = 4


@kernel
def _any_port(search: Search, ship: int, loading: bool) -> int:
    trade, chosen, seen = search.plan.trade, NONE, 0
    for port in range(len(trade.ports)):
        if trade.ports[port].loading == loading and trade.terms[ship, port].admitted:
            seen += 1
            chosen = port if below(search.dice, seen) == 0 else chosen
    return chosen


@kernel
def _any_voyage(search: Search, first: int, end: int) -> int:
    """Any of the voyages in these rows that is still in a chain, or NONE."""
    for _ in range(DRAWS if first < end else 0):
        voyage = first + below(search.dice, end - first)
        if search.plan.voyages[voyage].ship != NONE:
            return voyage
    return NONE


@kernel
def _draw_product(search: Search, voyage: int, hold: int, keep: bool) -> None:
    """Stow any product that the voyage can load and discharge. With `keep`, only if the present one is not such."""
    plan, trade, sailed = search.plan, search.plan.trade, search.plan.voyages[voyage]
    stowed, chosen, seen = plan.stowage[voyage, hold], bound_product(plan, voyage, hold), 0
    if chosen != NONE:
        stowed.product = chosen
        return
    for product in range(plan.cargo.shape[1]):
        taken = False
        for call in range(sailed.first_drop, sailed.end):
            taken |= trade.goods[plan.calls[call].port, product].handled
        if taken and loading_of(plan, voyage, hold, product) != NONE and may_stow(plan, voyage, hold, product):
            if keep and product == stowed.product:
                return
            seen += 1
            chosen = product if below(search.dice, seen) == 0 else chosen
    # An empty compartment needs no wash and clashes with nothing.
    may_stay_empty = (trade.washing or trade.clashing) and not trade.full_loads
    if may_stay_empty and (stowed.product == NONE if keep else below(search.dice, seen + 1) == 0):
        chosen = NONE
    stowed.product = chosen


@kernel
def _restow(search: Search, voyage: int) -> None:
    if not is_laden(search.plan, voyage):
        holds = search.plan.trade.ships[search.plan.voyages[voyage].ship].holds
        empty_holds(search.plan, voyage)
        first = below(search.dice, holds)
        for turn in range(holds):
            _draw_product(search, voyage, (first + turn) % holds, False)


@kernel
def _hand_over(search: Search, voyage: int, previous: int) -> None:
    """Make a voyage follow another, on its ship."""
    plan, ship = search.plan, search.plan.voyages[voyage].ship
    if plan.voyages[plan.voyages[voyage].previous].next == voyage:
        unlink(plan, voyage)
    link(plan, previous, voyage)
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        plan.calls[call].start = plan.calls[call].end = UNPLACED
    if ship != plan.voyages[voyage].ship and below(search.dice, 2):
        _restow(search, voyage)


@kernel
def _add_voyage(search: Search, previous: int, donor: int, row: int) -> bool:
    """A new voyage after `previous`, with a port taken from `donor` unless that is NONE, and any others."""
    plan, ship = search.plan, search.plan.voyages[previous].ship
    source = _any_port(search, ship, True)
    following, duty = plan.voyages[previous].next, duty_after(plan, previous)
    if source == NONE or (duty != NONE and following != NONE and plan.voyages[following].duty == duty):
        return False
    open_draft(plan, row, previous, source)
    if may_load_again(plan, row) and chance(search, ONE_MORE_SOURCE):
        add_source(search, row, _any_port(search, ship, True))
    if donor != NONE:
        edit(search, moves.SPLIT_CALL, donor, any_drop(search, donor), row, NONE, True)
    while drops_of(plan, row) == 0 or chance(search, ONE_MORE_PORT):
        port = _any_port(search, ship, False)
        if port == NONE or not add_port(search, row, port, True):
            break
    _hand_over(search, row, previous)
    _restow(search, row)
    return True


@kernel
def _drop_voyage(search: Search, voyage: int, rows: int) -> None:
    """Empty a voyage of all but committed calls, perhaps handing its ports to others."""
    plan, hand_over, first = search.plan, chance(search, HAND_OVER), first_free_drop(search.plan, voyage)
    while first < plan.voyages[voyage].end:
        other = _any_voyage(search, len(plan.trade.ships), rows)
        if hand_over and other != NONE and other != voyage:
            add_port(search, other, plan.calls[first].port, True)
        remove_call(plan, voyage, first)


@kernel
def _change_ships(search: Search, move: int, voyage: int, other: int) -> bool:
    """`other` may be the head of a chain."""
    plan, previous, tail = search.plan, search.plan.voyages[voyage].previous, search.plan.voyages[other].next
    if other == voyage or plan.voyages[voyage].duty != NONE:
        return False
    if move != moves.SWAP_ROUTES:
        _hand_over(search, voyage, other)
        if move == moves.SWAP_SHIPS and plan.voyages[other].previous != NONE and other != previous:
            _hand_over(search, other, previous)
        return True
    if plan.voyages[voyage].ship == plan.voyages[other].ship:
        return False
    for _ in range(2):
        while voyage != NONE:
            following = plan.voyages[voyage].next
            _hand_over(search, voyage, other)
            other, voyage = voyage, following
        voyage, other = tail, previous
    return True


@kernel
def reshape(search: Search, move: int, rows: int) -> int:
    """Make one change to a plan that uses the first `rows` rows. Returns the rows now used, or NONE."""
    plan, dice, ships, done = search.plan, search.dice, len(search.plan.trade.ships), True
    voyage, other, anywhere = (
        _any_voyage(search, ships, rows),
        _any_voyage(search, ships, rows),
        _any_voyage(search, 0, rows),
    )
    if anywhere == NONE:
        return NONE
    if voyage == NONE or other == NONE or move == moves.ADD_VOYAGE or move == moves.SPLIT_CALL:
        done, rows = _add_voyage(search, anywhere, voyage if move == moves.SPLIT_CALL else NONE, rows), rows + 1
    elif move == moves.CHANGE_SHIP or move == moves.SWAP_SHIPS or move == moves.SWAP_ROUTES:
        done = _change_ships(search, move, voyage, anywhere)
    elif move == moves.RESTOW or (move == moves.RESTOW_HOLD and is_laden(plan, voyage)):
        _restow(search, voyage)
    elif move == moves.RESTOW_HOLD:
        _draw_product(search, voyage, below(dice, plan.trade.ships[plan.voyages[voyage].ship].holds), False)
    elif move == moves.DROP_VOYAGE:
        _drop_voyage(search, voyage, rows)
    elif move == moves.SHIFT:
        shift, sailed = (uniform(dice) - 0.5) * plan.trade.horizon * uniform(dice), plan.voyages[voyage]
        for call in range(sailed.first + below(dice, sailed.end - sailed.first), sailed.end):
            plan.calls[call].start = max(0.0, plan.calls[call].start + shift)
    else:
        move = moves.REORDER if voyage == other and move > moves.CHANGE_SHIP else move
        done = edit(search, move, voyage, any_drop(search, voyage), other, any_drop(search, other), True)
        if done and drops_of(plan, voyage) > 0 and chance(search, RESTOW):
            _restow(search, voyage)
    for row in range(ships, rows if done else 0):
        if plan.voyages[row].ship != NONE and drops_of(plan, row) == 0:
            unlink(plan, row)
            plan.voyages[row].ship = NONE
    return rows if done else NONE


@kernel
def make_sound(search: Search) -> int:
    """Mend the stowage and place new calls in time. Returns the number of calls, or NONE if a rule is broken."""
    plan, trade, calls, eager = search.plan, search.plan.trade, 0, chance(search, EAGER)
    for ship in range(len(trade.ships)):
        voyage, clock = plan.voyages[ship].next, trade.ships[ship].start_time
        while voyage != NONE:
            sailed, laden = plan.voyages[voyage], is_laden(plan, voyage)
            if sailed.duty != duty_after(plan, sailed.previous) or not is_admitted(plan, voyage, ship):
                return NONE
            for hold in range(trade.ships[ship].holds, plan.stowage.shape[1]):
                plan.stowage[voyage, hold].product = NONE
            for hold in range(0 if laden else trade.ships[ship].holds):
                _draw_product(search, voyage, hold, True)
                if trade.full_loads and plan.stowage[voyage, hold].product == NONE:
                    return NONE
            for row in range(sailed.first, sailed.end):
                call = plan.calls[row]
                if row > sailed.first and call.port == plan.calls[row - 1].port:
                    return NONE
                clock += EPSILON + (passage(plan, voyage, row)[0] if row >= sailed.first_drop else 0.0)
                if call.start == UNPLACED and not eager and row < sailed.first_drop:
                    clock += uniform(search.dice) ** 2 * max(0.0, trade.horizon - clock)
                if clock == np.inf:
                    return NONE
                committed, stay = committed_times(plan, voyage, row)[0], max(0.0, call.end - call.start)
                call.start = clock = max(clock, call.start if committed < 0 else committed)
                # Among several berths, a call takes the one whose last ship leaves first.
                call.end = call.start + stay * (trade.ports[call.port].berths > 1)
            calls, voyage = calls + sailed.end - sailed.first, sailed.next
    return calls
