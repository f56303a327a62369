"""The voyage builder, part 1: the ports of a draft. Calls are named by their rows in the schedule."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .schedule import Schedule, call_before, copy_call, drops_of
from .trade import NONE


@kernel
def open_draft(plan: Schedule, draft: int, previous: int, source: int) -> None:
    """Begin a voyage after `previous` with a loading call, unless the ship starts with cargo and has yet to sail."""
    voyage, before = plan.voyages[draft], plan.voyages[previous]
    laden = plan.trade.ships[before.ship].laden and before.previous == NONE
    voyage.ship, voyage.previous, voyage.next, voyage.flexible = before.ship, previous, before.next, False
    voyage.end = voyage.first
    if not laden:
        insert_call(plan, draft, voyage.first, source)
    voyage.first_drop = voyage.end
    for number in range(plan.stowage.shape[1]):
        hold = plan.trade.holds[before.ship, number]
        plan.stowage[draft, number].product = hold.residue if laden and hold.cargo > 0 else NONE


@inlined
def has_room(plan: Schedule, voyage: int) -> bool:
    """Whether it may have one more discharge call."""
    rows = plan.voyages[voyage].end - plan.voyages[voyage].first
    return drops_of(plan, voyage) < plan.trade.max_calls and rows < plan.width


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
def remove_call(plan: Schedule, draft: int, call: int) -> None:
    plan.voyages[draft].end -= 1
    for later in range(call, plan.voyages[draft].end):
        copy_call(plan, later + 1, later)


@kernel
def reverse_ports(plan: Schedule, draft: int) -> None:
    """The discharge ports change places. Their cargo is left for the builder to set again."""
    voyage = plan.voyages[draft]
    for turn in range(drops_of(plan, draft) // 2):
        one, other = plan.calls[voyage.first_drop + turn], plan.calls[voyage.end - 1 - turn]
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
    for call in range(plan.voyages[voyage].first_drop, plan.voyages[voyage].end + 1):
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
    trade, voyage, call = plan.trade, plan.voyages[draft], plan.voyages[draft].first_drop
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
    """Drop the calls that discharge nothing, except where there is no leg past them."""
    voyage = plan.voyages[draft]
    for call in range(voyage.end - 1, voyage.first_drop - 1, -1):
        quantity = 0.0
        for product in range(plan.cargo.shape[1]):
            quantity += plan.cargo[call, product]
        if quantity == 0:
            origin = port_before(plan, draft, call)
            repeats = voyage.first < call < voyage.end - 1 and plan.calls[call + 1].port == origin
            if not repeats and onward_distance(plan, draft, origin, call + 1) < np.inf:
                remove_call(plan, draft, call)
