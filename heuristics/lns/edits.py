"""The edits that all engines share. They change a voyage's ports or ship, and leave cargo and times to the engine."""

from __future__ import annotations

from ..core.duties import first_free, first_free_drop, follows_duty
from ..core.routing import (
    append_call,
    call_at,
    cheapest_place,
    has_room,
    insert_call,
    insert_loading,
    may_load_again,
    remove_call,
    reverse_ports,
)
from ..core.schedule import Schedule, drops_of, is_laden, loads_of
from ..core.trade import NONE
from ..runtime.dice import below
from ..runtime.jit import kernel
from . import moves
from .state import Search, chance, near_port, near_source

# A voyage that repeats another's ports takes its ship, too, this often.
MODELS_SHIP = 0.4
# Where a voyage may load more than once: how often a change of source adds one, drops one, and reorders them.
ADD_SOURCE, DROP_SOURCE, SWAP_SOURCES = 0.5, 0.4, 0.5


@kernel
def any_drop(search: Search, voyage: int) -> int:
    return search.plan.voyages[voyage].first_drop + below(search.dice, drops_of(search.plan, voyage))


@kernel
def add_port(search: Search, voyage: int, port: int, anywhere: bool) -> bool:
    """Add a discharge call where it adds least distance or, with `anywhere`, at random and perhaps a second time."""
    plan = search.plan
    if not has_room(plan, voyage) or (not anywhere and call_at(plan, voyage, port) != NONE):
        return False
    if anywhere:
        first = min(first_free_drop(plan, voyage), plan.voyages[voyage].end)
        call = first + below(search.dice, plan.voyages[voyage].end - first + 1)
    else:
        call = cheapest_place(plan, voyage, port)[0]
    insert_call(plan, voyage, call, port)
    plan.calls[call].start = plan.calls[call].end = 0.0
    return True


@kernel
def _take_port(plan: Schedule, voyage: int, call: int) -> int:
    port = plan.calls[call].port
    remove_call(plan, voyage, call)
    return port


@kernel
def is_admitted(plan: Schedule, voyage: int, ship: int) -> bool:
    """Whether the ship may call at the voyage's ports, and they are those of its duty."""
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        if not plan.trade.terms[ship, plan.calls[call].port].admitted:
            return False
    return plan.voyages[voyage].duty == NONE or follows_duty(plan, voyage)


@kernel
def add_source(search: Search, voyage: int, source: int) -> bool:
    """Add a loading call, at random among those that are not committed."""
    plan, first = search.plan, first_free(search.plan, voyage)
    if source == NONE or not may_load_again(plan, voyage):
        return False
    insert_loading(plan, voyage, first + below(search.dice, plan.voyages[voyage].first_drop - first + 1), source)
    return True


@kernel
def _change_source(search: Search, voyage: int, source: int) -> bool:
    plan, first = search.plan, first_free(search.plan, voyage)
    free = plan.voyages[voyage].first_drop - first
    if may_load_again(plan, voyage) and (free == 0 or chance(search, ADD_SOURCE)):
        return add_source(search, voyage, source)
    if free <= 0:
        return False
    call = first + below(search.dice, free) if free > 1 else first
    loading, other = plan.calls[call], plan.calls[first if call > first else first + free - 1]
    if loads_of(plan, voyage) > 1 and chance(search, DROP_SOURCE):
        remove_call(plan, voyage, call)
    elif free > 1 and chance(search, SWAP_SOURCES):
        loading.port, other.port = other.port, loading.port
    elif source in (NONE, loading.port):
        return False
    else:
        loading.port = source
    return True


@kernel
def edit_one(search: Search, move: int, one: int, call: int, anywhere: bool) -> bool:
    plan, port = search.plan, search.plan.calls[call].port
    if move == moves.REVERSE:
        reverse_ports(plan, one)
        return drops_of(plan, one) > 1
    if move == moves.CHANGE_SOURCE:
        return _change_source(search, one, near_source(search, port))
    if move == moves.DROP_CALL or move == moves.REPLACE_CALL or move == moves.REORDER:
        remove_call(plan, one, call)
    if move == moves.REORDER:
        return drops_of(plan, one) > 0 and add_port(search, one, port, True)
    if move == moves.ADD_CALL or move == moves.REPLACE_CALL:
        if anywhere:
            return add_port(search, one, search.neighbours[port, below(search.dice, search.neighbours.shape[1])], True)
        return add_port(search, one, near_port(search, port), False)
    return True


@kernel
def _edit_two(search: Search, move: int, one: int, call: int, other: int, other_call: int, anywhere: bool) -> bool:
    plan, edited, second = search.plan, search.plan.voyages[one], search.plan.voyages[other]
    if move == moves.CHANGE_SHIP or move == moves.SWAP_SHIPS:
        edited.ship, second.ship = second.ship, edited.ship if move == moves.SWAP_SHIPS else second.ship
        return edited.duty == NONE and (move == moves.CHANGE_SHIP or second.duty == NONE)
    if move == moves.REPEAT:
        if edited.duty != NONE or is_laden(plan, other):
            return False
        edited.end, plan.calls[edited.first].port = edited.first + 1, plan.calls[second.first].port
        for model in range(second.first + 1, second.end):
            append_call(plan, one, plan.calls[model].port)
        edited.first_drop = edited.first + loads_of(plan, other)
        edited.ship = second.ship if chance(search, MODELS_SHIP) else edited.ship
        return True
    port = _take_port(plan, one, call)
    if move == moves.MOVE_CALL or move == moves.SPLIT_CALL:
        return add_port(search, other, port, anywhere) or call_at(plan, other, port) != NONE
    if drops_of(plan, other) == 0:
        return False
    other_port = _take_port(plan, other, other_call)
    return add_port(search, one, other_port, anywhere) and add_port(search, other, port, anywhere)


@kernel
def edit(search: Search, move: int, one: int, call: int, other: int, other_call: int, anywhere: bool) -> bool:
    """Make a move at a discharge call of `one`, and of `other` if it takes two voyages. False if it is no change.

    A voyage that is left with no discharge call is to be dropped.
    """
    if move < moves.CHANGE_SHIP:
        return edit_one(search, move, one, call, anywhere)
    return _edit_two(search, move, one, call, other, other_call, anywhere)
