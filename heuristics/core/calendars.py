"""A berth and a ship are each a calendar, with one question: the earliest start for a duration.

Its entries are windows, closures and, at a single berth, the calls already booked.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
from .schedule import Schedule
from .trade import Trade

# Times this close count as equal. It is well inside what the verifier forgives.
MOMENT = 1e-6


@kernel
def windows_around(trade: Trade, calendar: int, time: float) -> tuple[float, float, float]:
    """(when the last window closed, when the next or present one opens, when that closes); infinite if none."""
    entries = trade.calendars[calendar]
    closed, opens, closes = -np.inf, np.inf, np.inf
    for number in range(entries.first_window, entries.first_closure):
        since, until = trade.spans[number].since, trade.spans[number].until
        if entries.period > 0:
            shift = entries.period * np.ceil((time - MOMENT - until) / entries.period)
            since, until = since + shift, until + shift
            closed = max(closed, until - entries.period)
        if until < time - MOMENT:
            closed = max(closed, until)
        elif since < opens:
            opens, closes = since, until
    return closed, opens, closes


@inlined
def has_windows(trade: Trade, calendar: int) -> bool:
    return trade.calendars[calendar].first_window < trade.calendars[calendar].first_closure


@inlined
def next_opening(trade: Trade, calendar: int, time: float) -> float:
    """The first moment from `time` on that lies in a window."""
    return max(time, windows_around(trade, calendar, time)[1]) if has_windows(trade, calendar) else time


@inlined
def last_opening(trade: Trade, calendar: int, time: float) -> float:
    """The last moment up to `time` that lies in a window."""
    if not has_windows(trade, calendar):
        return time
    closed, opens, _ = windows_around(trade, calendar, time)
    return time if opens <= time + MOMENT else closed


@inlined
def ship_calendar(trade: Trade, ship: int) -> int:
    """A port's calendar has the port's number."""
    return len(trade.ports) + ship


@kernel
def calls_before(plan: Schedule, port: int, time: float) -> int:
    """How many of the calls booked at a port start by `time`."""
    lineup = plan.lineups[port]
    low, high = 0, lineup.count
    if high == 0 or plan.bookings[lineup.first + high - 1].start <= time:
        return high
    while low < high:
        middle = (low + high) >> 1
        if plan.bookings[lineup.first + middle].start <= time:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def earliest_start(plan: Schedule, calendar: int, time: float, duration: float, slack: float) -> float:
    """The first start at or after `time`. It is past the horizon if there is none by then.

    An overlap of up to `slack` is overlooked.
    """
    trade, entries = plan.trade, plan.trade.calendars[calendar]
    while time <= trade.horizon + MOMENT:
        start = time = next_opening(trade, calendar, time)
        for number in range(entries.first_closure, entries.end_closure):
            if trade.spans[number].since < time + duration - slack and time < trade.spans[number].until - slack:
                time = trade.spans[number].until
        if calendar < len(trade.ports) and trade.ports[calendar].single_berth:
            lineup = plan.lineups[calendar]
            for place in range(max(calls_before(plan, calendar, time) - 1, 0), lineup.count):
                booking = plan.bookings[lineup.first + place]
                if booking.start >= time + duration - slack:
                    break
                if booking.end > time + slack:
                    time = booking.end
        if time == start:
            break
    return time
