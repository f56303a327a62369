"""Times for a method that plans first come, first served: a new call takes a gap, and no other call moves."""

from __future__ import annotations

from mirp.runtime.jit import kernel

from ..calendars import MOMENT, earliest_open, has_outages, ship_calendar
from .berthing import berth, free_berth, price_idling, ready_time
from .routes import TINY, Routes, calls_in, is_real
from .stocks import FORGIVEN_EXCESS, set_times, take_stock, unbook


@kernel
def _has_excess(routes: Routes, row: int, forgiven: float) -> bool:
    place = routes.data.ports[routes.calls[row].port]
    for number in range(place.first_silo, place.end_silo):
        lot = routes.lots[row, routes.data.silos[number].product]
        if lot.quantity > 0 and lot.level > lot.brim + forgiven:
            return True
    return False


@kernel
def _is_in_the_way(routes: Routes, row: int) -> bool:
    """Whether it takes a later call's berth, or the room for its cargo."""
    call, later = routes.calls[row], routes.calls[row].after
    while is_real(routes, later):
        start = routes.calls[later].start
        overlaps = routes.data.ports[call.port].berths > 0 and start < call.end - MOMENT
        if (overlaps and free_berth(routes, later, start) > start + MOMENT) or _has_excess(routes, later, TINY):
            return True
        later = routes.calls[later].after
    return False


@kernel
def cancel(routes: Routes, row: int) -> None:
    if routes.calls[row].booked:
        unbook(routes, row)
        take_stock(routes)


@kernel
def book_first_gap(routes: Routes, row: int, time: float, lingers: bool) -> tuple[bool, float]:
    """Book a call at its first start from `time` on. Returns whether it could, and the start that it needs.

    If it `lingers`, it waits for room at the berth even where waiting outside would cost less.
    """
    data, call = routes.data, routes.calls[row]
    # Waiting to load is free, and waiting saves a berth's cost.
    at_once = lingers or (not call.loading and data.terms[call.ship, call.port].berth_cost == 0)
    while time <= data.horizon + MOMENT:
        cancel(routes, row)
        set_times(routes, row, time, time + call.pumping, True)
        start, end, warp = berth(routes, row, time, at_once)
        if warp > 0:
            time = start + warp
            break
        if not call.booked or start <= routes.calls[call.after].start:
            if start != call.start or end != call.end:
                set_times(routes, row, start, end, False)
            take_stock(routes)
            if _has_excess(routes, row, FORGIVEN_EXCESS):
                time = data.horizon
                break
            if not (call.booked and _is_in_the_way(routes, row)):
                return True, start
        time = routes.calls[call.after].start
    cancel(routes, row)
    return False, time


@kernel
def book_voyage(routes: Routes, number: int, departure: float) -> bool:
    """Book a ship's last voyage, loading no sooner than `departure`. False if it cannot be sailed."""
    data, voyage = routes.data, routes.voyages[number]
    while True:
        row = voyage.first
        for _ in range(calls_in(routes, number)):
            cancel(routes, row)
            row = routes.calls[row].next
        row = voyage.first
        for _ in range(calls_in(routes, number)):
            ready = ready_time(routes, row)
            if not book_first_gap(routes, row, max(ready, departure) if routes.calls[row].loading else ready, False)[0]:
                return False
            price_idling(routes, row, ready, 0.0)
            row = routes.calls[row].next
        if not has_outages(data, voyage.ship):
            return True
        begins = routes.calls[voyage.first].start if voyage.loads > 0 else data.ships[voyage.ship].start_time
        departure = earliest_open(
            data, ship_calendar(data, voyage.ship), begins, routes.calls[voyage.last].end - begins
        )
        if departure == begins or voyage.loads == 0:
            return departure == begins
