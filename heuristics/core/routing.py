"""The voyage builder, part 1: the ports of a draft. Calls are named by their rows in the schedule."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .duties import bound_product, duty_after, first_free, first_free_drop, loading_of
from .schedule import Schedule, call_before, copy_call, drops_of, is_laden, loads_of, moved_by
from .trade import NONE


@kernel
def open_draft(plan: Schedule, draft: int, previous: int, source: int) -> None:
    """Begin a voyage after `previous` with a loading call at `source` or, if a duty is next, as that begins."""
    voyage, before, duties = plan.voyages[draft], plan.voyages[previous], plan.trade.duties
    voyage.ship, voyage.previous, voyage.next, voyage.flexible = before.ship, previous, before.next, False
    voyage.end, voyage.duty = voyage.first, duty_after(plan, previous)
    if voyage.duty == NONE:
        append_call(plan, draft, source)
        voyage.first_drop = voyage.end
    else:
        duty = duties.voyages[voyage.duty]
        for commitment in range(duty.first, duty.end):
            append_call(plan, draft, duties.calls[commitment].port)
        voyage.first_drop = voyage.first + duty.first_drop - duty.first
    for hold in range(plan.stowage.shape[1]):
        plan.stowage[draft, hold].product = bound_product(plan, draft, hold)


@kernel
def _may_grow(plan: Schedule, voyage: int) -> bool:
    sailed = plan.voyages[voyage]
    closed = sailed.duty != NONE and plan.trade.duties.voyages[sailed.duty].closed
    return sailed.end - sailed.first < plan.width and not closed


@inlined
def has_room(plan: Schedule, voyage: int) -> bool:
    """Whether it may have one more discharge call."""
    return drops_of(plan, voyage) < plan.trade.max_calls and _may_grow(plan, voyage)


@kernel
def may_load_again(plan: Schedule, voyage: int) -> bool:
    """Whether it may have one more loading call."""
    if loads_of(plan, voyage) >= plan.trade.max_loads or is_laden(plan, voyage):
        return False
    return first_free(plan, voyage) <= plan.voyages[voyage].first_drop and _may_grow(plan, voyage)


@kernel
def call_at(plan: Schedule, voyage: int, port: int) -> int:
    """The voyage's first call at a port, or NONE."""
    for call in range(plan.voyages[voyage].first, plan.voyages[voyage].end):
        if plan.calls[call].port == port:
            return call
    return NONE


@kernel
def insert_call(plan: Schedule, draft: int, call: int, port: int) -> None:
    for later in range(plan.voyages[draft].end, call, -1):
        copy_call(plan, later - 1, later)
    plan.voyages[draft].end += 1
    plan.calls[call].port, plan.calls[call].pinned = port, False
    for product in range(plan.cargo.shape[1]):
        plan.cargo[call, product] = 0.0


@inlined
def append_call(plan: Schedule, draft: int, port: int) -> None:
    insert_call(plan, draft, plan.voyages[draft].end, port)


@kernel
def insert_loading(plan: Schedule, draft: int, call: int, port: int) -> None:
    insert_call(plan, draft, call, port)
    plan.voyages[draft].first_drop += 1
    beside = plan.calls[call + 1 if call == plan.voyages[draft].first else call - 1]
    plan.calls[call].start = plan.calls[call].end = beside.start


@kernel
def remove_call(plan: Schedule, draft: int, call: int) -> None:
    plan.voyages[draft].end -= 1
    if call < plan.voyages[draft].first_drop:
        plan.voyages[draft].first_drop -= 1
    for later in range(call, plan.voyages[draft].end):
        copy_call(plan, later + 1, later)


@kernel
def reverse_ports(plan: Schedule, draft: int) -> None:
    """The discharge ports change places. Their cargo is left for the builder to set again."""
    first, end = first_free_drop(plan, draft), plan.voyages[draft].end
    for turn in range((end - first) // 2):
        one, other = plan.calls[first + turn], plan.calls[end - 1 - turn]
        one.port, other.port = other.port, one.port


@inlined
def port_before(plan: Schedule, voyage: int, call: int) -> int:
    return plan.calls[call_before(plan, voyage, call)].port


@kernel
def onward_distance(plan: Schedule, voyage: int, origin: int, call: int) -> float:
    """From a port to a voyage's call or, past the last one, to wherever the ship goes next."""
    sailed = plan.voyages[voyage]
    if call >= sailed.end and sailed.next == NONE:
        return plan.trade.terms[sailed.ship, origin].home
    return plan.trade.distance[origin, plan.calls[call if call < sailed.end else plan.voyages[sailed.next].first].port]


@kernel
def cheapest_place(plan: Schedule, voyage: int, port: int) -> tuple[int, float]:
    """The row at which a discharge port adds least distance to a voyage, and how much."""
    best, least = plan.voyages[voyage].end, np.inf
    for call in range(first_free_drop(plan, voyage), plan.voyages[voyage].end + 1):
        origin = port_before(plan, voyage, call)
        direct = onward_distance(plan, voyage, origin, call)
        detour = plan.trade.distance[origin, port] + onward_distance(plan, voyage, port, call)
        detour -= direct if direct < np.inf else 0.0
        if detour < least:
            best, least = call, detour
    return best, least


@kernel
def bridge_gaps(plan: Schedule, draft: int) -> None:
    """Where a leg is missing, call on the way at a port that has both legs."""
    trade, voyage, call = plan.trade, plan.voyages[draft], first_free_drop(plan, draft)
    while trade.missing_legs and call <= voyage.end and has_room(plan, draft):
        origin = port_before(plan, draft, call)
        if onward_distance(plan, draft, origin, call) == np.inf:
            via, least = NONE, np.inf
            for port in range(len(trade.ports)):
                if trade.terms[voyage.ship, port].admitted and not trade.ports[port].loading:
                    length = trade.distance[origin, port] + onward_distance(plan, draft, port, call)
                    if length < least:
                        via, least = port, length
            if via != NONE:
                insert_call(plan, draft, call, via)
        call += 1


@kernel
def drop_idle_calls(plan: Schedule, draft: int) -> None:
    """Drop the calls that move nothing, except where there is no leg past them or a duty needs them."""
    voyage, loads = plan.voyages[draft], loads_of(plan, draft)
    for call in range(voyage.end - 1, first_free(plan, draft) - 1, -1):
        if call < voyage.first_drop:
            if loads_of(plan, draft) == 1:
                break
        elif voyage.duty != NONE and drops_of(plan, draft) == 1:
            continue
        if moved_by(plan, call) == 0:
            origin = port_before(plan, draft, call)
            repeats = voyage.first < call < voyage.end - 1 and plan.calls[call + 1].port == origin
            if not repeats and onward_distance(plan, draft, origin, call + 1) < np.inf:
                remove_call(plan, draft, call)
    for hold in range(plan.stowage.shape[1] if loads_of(plan, draft) < loads else 0):
        stowed = plan.stowage[draft, hold]
        if stowed.product != NONE and loading_of(plan, draft, hold, stowed.product) == NONE:
            stowed.product = NONE
