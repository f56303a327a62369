"""The evaluator's rule for time. Times are not searched: they follow from the order of the calls and their cargo.

Each port serves its queue in turn, each call as early as ship, berth and silo allow. A ship that would then wait on
its way leaves later instead, since waiting to load is free. A call that cannot start in time goes back to the last
moment that is allowed, and that *time warp* is a fault (Nagata, Bräysy and Dullaert, Computers & Operations Research
37(4), 2010).
"""

from __future__ import annotations

import numpy as np

from ...core.calendars import (
    MOMENT,
    done_by,
    earliest_open,
    has_outages,
    last_opening,
    latest_open,
    ship_calendar,
)
from ...core.curves import flowed_by, time_of_flow
from ...core.sailing import idle_price
from ...core.stores import PINNED_SLACK
from ...core.trade import EPSILON
from ...runtime.jit import inlined, kernel
from .editing import open_for_change
from .queues import dequeue, enqueue
from .routes import Routes, charge, fine, save_call, save_voyage
from .stocks import set_times, take_stock

# A level that is a rounding too high must not wait out a step with no flow.
ROUNDING = 0.1 * EPSILON
# In one round of timing, a ship's departure is chosen this often at most. After that it only yields.
MOST_CHOICES = 3
# A round is given up once a call has been timed this often: its ship and others then wait for each other.
MOST_TIMINGS = 64
# Times this close are the same.
SAME = 1e-9


@inlined
def _is_plain(routes: Routes, port: int) -> bool:
    """Whether it has neither windows nor closures."""
    return routes.data.calendars[port].first_window == routes.data.calendars[port].end_closure


@kernel
def _ready(routes: Routes, row: int) -> float:
    call = routes.calls[row]
    free, voyage = routes.calls[call.previous].end, routes.voyages[call.voyage]
    ready = free + call.passage + call.washing
    if row == voyage.first and voyage.release > free:
        paused = done_by(routes.data, call.ship, free, call.passage + call.washing)
        return max(voyage.release, paused if paused < np.inf else voyage.deadline + ready - free)
    return ready


@kernel
def _free_berth(routes: Routes, row: int, time: float) -> float:
    """The first moment from `time` on at which the calls ahead in the queue leave one of several berths free."""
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
def _due(routes: Routes, row: int) -> float:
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
def _berth(routes: Routes, row: int, time: float) -> tuple[float, float, float]:
    """A call's start, end and time warp, for a ship that asks for a berth at `time`."""
    data, call = routes.data, routes.calls[row]
    place, latest, deadline = data.ports[call.port], routes.ports[call.port].last_start, routes.voyages[call.voyage].deadline
    if call.fixed_start >= 0:
        time, latest = max(time, call.fixed_start), min(latest, call.fixed_start)
    if call.fixed_end >= 0:
        deadline = min(deadline, call.fixed_end)
    latest = min(latest, deadline - call.pumping)
    if call.booked:
        ahead = routes.calls[call.before]
        time = max(time, ahead.end if place.berths == 1 else ahead.start)
        if place.berths > 1:
            time = _free_berth(routes, row, time)
    if place.orders:
        for number in range(place.first_silo, place.end_silo):
            lot = routes.lots[row, data.silos[number].product]
            if lot.quantity > 0 and 0 <= lot.order < data.silos[number].end_order:
                time, latest = max(time, data.orders[lot.order].earliest), min(latest, data.orders[lot.order].latest)
    fits, stays_until = _time_of_room(routes, row, time), call.fixed_end
    if place.single_berth:
        stays_until = max(stays_until, min(fits, deadline))
    else:
        time = max(time, min(fits, latest))
    if stays_until > time + call.pumping:
        # Cargo counts from the start, so the ship lingers for as long as that prevents a loss, and else waits.
        time = max(time, last_opening(data, call.port, min(stays_until - call.pumping, latest, _due(routes, row))))
    start, asked, duration = time, time, call.pumping
    while True:
        if not _is_plain(routes, call.port):
            start = earliest_open(data, call.port, time, duration)
        if start > time and start <= latest and place.single_berth:
            stays_until = max(stays_until, min(_time_of_room(routes, row, start), deadline))
        needed = max(call.pumping, stays_until - start)
        if (start == time and needed <= duration) or start > latest or _is_plain(routes, call.port):
            break
        time, duration = start, needed
    warp = start - latest if start < np.inf else abs(asked - latest) + 1.0
    if warp > 0:
        start = latest
    forgiven = PINNED_SLACK if max(call.fixed_start, call.fixed_end) >= 0 else MOMENT
    return start, max(start + call.pumping, stays_until), warp if warp > forgiven else 0.0


@kernel
def _departure(routes: Routes, first: int, ready: float) -> float:
    """The latest start of a voyage that neither delays its end nor lets one of its silos run low."""
    voyage, row, time, waited, starts = routes.voyages[routes.calls[first].voyage], first, ready, 0.0, routes.marks
    while True:
        call = routes.calls[row]
        start, end, _ = _berth(routes, row, time)
        starts[row].soonest = start
        waited += end - call.pumping - (start if row == first else time)
        if row == voyage.last:
            break
        row = call.next
        time = end + routes.calls[row].passage + routes.calls[row].washing
    if waited < MOMENT:
        return ready
    while True:
        call = routes.calls[row]
        start = min(end, call.fixed_end if call.fixed_end >= 0 else np.inf) - call.pumping
        if start > starts[row].soonest + MOMENT:
            start = min(start, _due(routes, row))
            if call.booked and routes.data.ports[call.port].berths == 1:
                # It gives up its turn only if it cannot keep it anyway.
                behind = routes.calls[call.after].start
                if row != first or routes.data.ports[call.port].first_silo < routes.data.ports[call.port].end_silo:
                    start = min(start, max(behind - call.pumping, start if start > behind else 0.0))
            if not _is_plain(routes, call.port):
                start = latest_open(routes.data, call.port, start, call.pumping)
        start = max(start, starts[row].soonest)
        if row == first:
            return max(start, ready)
        row, end = call.previous, start - call.passage - call.washing


@kernel
def _time_call(routes: Routes, row: int, choose: bool) -> None:
    data, call = routes.data, routes.calls[row]
    ready, to_load = _ready(routes, row), call.loading and row == routes.voyages[call.voyage].first
    time, price = ready, idle_price(data, call.ship)
    if to_load and price > 0:
        time = _departure(routes, row, ready) if choose else max(ready, call.start)
    if call.booked and routes.calls[call.after].start < time - MOMENT and time <= routes.ports[call.port].last_start:
        if not (data.ports[call.port].orders or call.fixed_start >= 0):
            # A ship that is late loses its turn.
            set_times(routes, row, time, time + call.pumping, True)
            take_stock(routes)
            enqueue(routes, call.next)
    start, end, warp = _berth(routes, row, time)
    if abs(end - call.end) > SAME or abs(start - call.start) > SAME:
        set_times(routes, row, start, end, False)
        enqueue(routes, call.next)
        take_stock(routes)
    lingering, idle = max(0.0, end - start - call.pumping), max(0.0, end - call.pumping - ready)
    cost = lingering * data.terms[call.ship, call.port].berth_cost + price * (lingering if to_load else idle)
    fault = warp * routes.prices[0].time
    if abs(idle - call.idle) > SAME or cost != call.idle_cost or fault != call.time_fault:
        save_call(routes, row)
        call.idle, call.idle_cost = idle, charge(routes, call.idle_cost, cost)
        call.time_fault = fine(routes, call.time_fault, fault)


@kernel
def retime(routes: Routes, limit: float) -> bool:
    """Time the calls that are queued, and all that they affect. False if it gave up, as it does above `limit`."""
    counts = routes.counts[0]
    counts.rounds += 1
    first_count = counts.rounds * (MOST_TIMINGS + 1)
    while counts.queued > 0:
        row = dequeue(routes)
        mark = routes.marks[row]
        if not routes.calls[row].live:
            continue
        mark.timed = max(mark.timed, first_count) + 1
        if mark.timed - first_count >= MOST_TIMINGS or routes.totals[0].objective > limit:
            return False
        _time_call(routes, row, mark.timed - first_count <= MOST_CHOICES)
        counts.timings += 1
    return True


@kernel
def _choose_side(routes: Routes, number: int, start: float) -> float:
    """Put a voyage between two of its ship's outages, by its middle. Returns its start."""
    data, voyage = routes.data, routes.voyages[number]
    save_voyage(routes, number)
    voyage.release, voyage.deadline = -np.inf, np.inf
    if not has_outages(data, voyage.ship):
        return start
    calendar, row, duration = ship_calendar(data, voyage.ship), voyage.first, 0.0
    while row != voyage.last:
        duration += routes.calls[row].pumping + routes.calls[routes.calls[row].next].passage
        row = routes.calls[row].next
    outage, end = data.calendars[calendar].first_closure + 1, data.calendars[calendar].end_closure
    fixed = routes.calls[voyage.first].fixed_start
    middle = fixed if fixed >= 0 else start + 0.5 * duration
    while outage < end and voyage.loads > 0 and data.spans[outage].since < middle and data.spans[outage].until < np.inf:
        voyage.release, outage = data.spans[outage].until, outage + 1
    if outage < end:
        voyage.deadline = data.spans[outage].since
    return max(start, voyage.release)


@kernel
def sketch(routes: Routes, row: int) -> None:
    """Give calls their wishes and their places in the queues, from one on, for as long as the ship is behind them.

    These times heed neither berths nor silos. They are the estimate at which quantities are chosen.
    """
    data = routes.data
    while routes.calls[row].live:
        call = routes.calls[row]
        voyage, edited = routes.voyages[call.voyage], routes.marks[call.voyage].edited
        start = max(call.wish, routes.calls[call.previous].end + call.passage + call.washing)
        if routes.marks[row].relinked:
            enqueue(routes, row)
        if start <= call.start + PINNED_SLACK and not edited:
            enqueue(routes, row)
            return
        if voyage.kept and start > call.fixed_start + PINNED_SLACK:
            open_for_change(routes, call.voyage)
        if row == voyage.first:
            start = _choose_side(routes, call.voyage, start)
            enqueue(routes, row)
        if call.fixed_start >= 0:
            start = call.fixed_start
        elif not _is_plain(routes, call.port):
            start = earliest_open(data, call.port, start, call.pumping)
        start = min(start, routes.ports[call.port].last_start, voyage.deadline)
        if start != call.start or call.wish != call.start or routes.marks[row].relinked:
            set_times(routes, row, start, start + call.pumping, True)
            enqueue(routes, row)
        row = call.next
