"""When one call can be made: the ship is there, the port is open, a berth is free, and the cargo fits."""

from __future__ import annotations

import numpy as np

from mirp.data import EPSILON
from mirp.data.silos import PINNED_SLACK
from mirp.runtime.jit import kernel

from ..calendars import (
    MOMENT,
    done_by,
    earliest_open,
    has_outages,
    is_always_open,
    last_opening,
    next_opening,
    time_to_leave,
)
from ..curves import flowed_by, time_of_flow
from ..sailing import idle_price
from .log import save_call
from .routes import Routes, charge, fine
from .speeds import slow_down, time_in_hand, waiting_price

# A level that is a rounding too high must not wait out a step with no flow.
ROUNDING = 0.1 * EPSILON
# Times this close are the same.
SAME = 1e-9
# No call ends later than this many horizons.
FAR_OFF = 1e3


@kernel
def ready_time(routes: Routes, row: int) -> float:
    """When the ship could start a call. Its way to a voyage pauses during its outages."""
    call = routes.calls[row]
    before, work = routes.calls[call.previous], call.passage + call.washing
    if call.loading and not before.loading and has_outages(routes.data, call.ship):
        return done_by(routes.data, call.ship, before.end, work)
    return before.end + work


@kernel
def free_berth(routes: Routes, row: int, time: float) -> float:
    """The first moment from `time` on at which the calls ahead in the queue leave a berth free."""
    port = routes.calls[row].port
    while True:
        other, alongside, leaves = routes.calls[routes.calls[row].before], 0, np.inf
        while other.start > time - routes.ports[port].longest:
            if other.end > time + SAME:
                alongside, leaves = alongside + 1, min(leaves, other.end)
            other = routes.calls[other.before]
        if alongside < routes.data.ports[port].berths:
            return time
        time = leaves


@kernel
def due_time(routes: Routes, row: int) -> float:
    """The last start at which none of the silos that a call serves has run low, and no laycan is over."""
    data, call = routes.data, routes.calls[row]
    due = call.fixed_start if call.fixed_start >= 0 else routes.ports[call.port].last_start
    for number in range(data.ports[call.port].first_silo, data.ports[call.port].end_silo):
        silo = data.silos[number]
        lot = routes.lots[row, silo.product]
        if lot.quantity == 0:
            continue
        if not silo.ordered:
            level = routes.lots[call.before, silo.product].level
            due = min(due, time_of_flow(data, silo, level - silo.safety + EPSILON))
        elif lot.order < silo.end_order:
            due = min(due, data.orders[lot.order].latest)
    return due


@kernel
def _time_of_room(routes: Routes, row: int, start: float) -> float:
    """When a call's cargo fits, if it starts at a time. A silo that is dry by then gains no room by waiting."""
    data, call, fits = routes.data, routes.calls[row], -np.inf
    place = data.ports[call.port]
    for number in range(place.first_silo, place.end_silo):
        silo = data.silos[number]
        quantity, level = routes.lots[row, silo.product].quantity, routes.lots[call.before, silo.product].level
        if quantity > 0 and not silo.ordered:
            if quantity > silo.span and place.single_berth:
                level = max(level, flowed_by(data, silo, start))
            elif quantity > silo.span:
                quantity = silo.span
            time = time_of_flow(data, silo, level + quantity - silo.span - ROUNDING)
            fits = max(fits, time if time < np.inf else data.horizon)
    return fits


@kernel
def time_limits(routes: Routes, row: int) -> tuple[float, float, float]:
    """A call's earliest and latest start and its latest end, by its commitment, laycans, windows and outages."""
    data, call = routes.data, routes.calls[row]
    earliest, latest, deadline = -np.inf, routes.ports[call.port].last_start, routes.voyages[call.voyage].deadline
    if call.fixed_start >= 0:
        earliest, latest = call.fixed_start, min(latest, call.fixed_start)
    if call.fixed_end >= 0:
        deadline = min(deadline, call.fixed_end)
    if data.ports[call.port].leave_in_window:
        deadline = max(last_opening(data, call.port, min(deadline, FAR_OFF * (data.horizon + 1))), -1.0)
    if data.ports[call.port].has_orders:
        for number in range(data.ports[call.port].first_silo, data.ports[call.port].end_silo):
            lot = routes.lots[row, data.silos[number].product]
            if lot.quantity > 0 and 0 <= lot.order < data.silos[number].end_order:
                order = data.orders[lot.order]
                earliest, latest = max(earliest, order.earliest), min(latest, order.latest)
    return earliest, min(latest, deadline - call.pumping), deadline


@kernel
def _leaving(routes: Routes, row: int, start: float, stays_until: float, deadline: float) -> float:
    """The end of a call at a port that lets ships leave only in a window. The deadline lies in one."""
    end = max(start + routes.calls[row].pumping, stays_until)
    return time_to_leave(routes.data, routes.calls[row].port, end) if end < deadline else end


@kernel
def berth(routes: Routes, row: int, time: float, at_once: bool) -> tuple[float, float, float]:
    """A call's start, end and time warp, for a ship that asks for a berth at `time` and waits for its turn.

    At a single berth a ship may *linger*, and pump as the silo drains. Cargo counts from the start of a call, so it
    lingers for as long as that prevents a loss, and otherwise waits. With `at_once` it always lingers.
    """
    data, call = routes.data, routes.calls[row]
    place, always_open = data.ports[call.port], is_always_open(data, call.port)
    earliest, latest, deadline = time_limits(routes, row)
    time = max(time, earliest)
    if call.booked:
        ahead = routes.calls[call.before]
        time = max(time, ahead.end if place.berths == 1 else ahead.start)
        if place.berths > 1:
            time = free_berth(routes, row, time)
    fits, stays_until = _time_of_room(routes, row, time), call.fixed_end
    if place.single_berth:
        stays_until = max(stays_until, min(fits, deadline))
    else:
        time = max(time, min(fits, latest))
    leaves = (
        _leaving(routes, row, min(next_opening(data, call.port, time), latest), stays_until, deadline)
        if place.leave_in_window
        else stays_until
    )
    if leaves > time + call.pumping and not at_once:
        time = max(time, last_opening(data, call.port, min(leaves - call.pumping, latest, due_time(routes, row))))
    start, asked, duration = time, time, call.pumping
    while not always_open:
        start = earliest_open(data, call.port, time, duration)
        if time < start <= latest and place.single_berth:
            stays_until = max(stays_until, min(_time_of_room(routes, row, start), deadline))
        needed = max(call.pumping, stays_until - start)
        if place.leave_in_window and start <= latest:
            needed = _leaving(routes, row, start, stays_until, deadline) - start
        if (start == time and needed <= duration) or start > latest:
            break
        time, duration = start, needed
    warp = start - latest if start < np.inf else abs(asked - latest) + 1.0
    if warp > 0:
        start = latest
    forgiven = PINNED_SLACK if max(call.fixed_start, call.fixed_end) >= 0 else MOMENT
    end = max(start + call.pumping, stays_until)
    if place.leave_in_window:
        end = _leaving(routes, row, start, stays_until, deadline)
        warp = max(warp, end - deadline)
    return start, end, warp if warp > forgiven else 0.0


@kernel
def price_idling(routes: Routes, row: int, ready: float, warp: float) -> None:
    """The time from `ready` to the end of a call in which nothing is pumped. Some of it may be spent at sea."""
    data, call = routes.data, routes.calls[row]
    lingering, idle = max(0.0, call.end - call.start - call.pumping), max(0.0, call.end - call.pumping - ready)
    paid = lingering if call.loading and row == routes.voyages[call.voyage].first else idle
    slowing_cost = 0.0
    if call.sailing > 0:
        in_hand, price = time_in_hand(routes, row), waiting_price(routes, row)
        slowing, slowing_cost = slow_down(routes, row, in_hand, price)
        paid -= slowing * (price > 0)
    cost = lingering * data.terms[call.ship, call.port].berth_cost + paid * idle_price(data, call.ship)
    fault = warp * (routes.prices[0].fixed_time if call.fixed_start >= 0 else routes.prices[0].time)
    changed = cost != call.idle_cost or slowing_cost != call.slowing_cost or fault != call.time_fault
    if changed or abs(idle - call.idle) > SAME:
        save_call(routes, row)
        call.idle, call.idle_cost = idle, charge(routes, call.idle_cost, cost)
        call.slowing_cost = charge(routes, call.slowing_cost, slowing_cost)
        call.time_fault = fine(routes, call.time_fault, fault)
