"""A berth and a ship are each a calendar, with one question: the earliest start for a duration.

Its entries are windows and closures. A ship's closures are its outages, and the times before and after it is available.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import inlined, kernel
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
def is_always_open(trade: Trade, port: int) -> bool:
    return trade.calendars[port].first_window == trade.calendars[port].end_closure


@inlined
def ship_calendar(trade: Trade, ship: int) -> int:
    """A port's calendar has the port's number."""
    return len(trade.ports) + ship


@inlined
def has_outages(trade: Trade, ship: int) -> bool:
    """Or an `end_time`."""
    entries = trade.calendars[ship_calendar(trade, ship)]
    return entries.first_closure + 1 < entries.end_closure


@kernel
def _closure_after(trade: Trade, calendar: int, time: float) -> int:
    """The first that is not over by `time`."""
    low, high = trade.calendars[calendar].first_closure, trade.calendars[calendar].end_closure
    while low < high:
        middle = (low + high) >> 1
        if trade.spans[middle].until <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def closure_after(trade: Trade, calendar: int, time: float) -> int:
    entries = trade.calendars[calendar]
    if entries.first_closure == entries.end_closure or trade.spans[entries.end_closure - 1].until <= time:
        return entries.end_closure
    return _closure_after(trade, calendar, time)


@kernel
def done_by(trade: Trade, ship: int, time: float, work: float) -> float:
    """When work that begins at `time` is done, if it pauses during the ship's outages."""
    calendar = ship_calendar(trade, ship)
    for number in range(closure_after(trade, calendar, time), trade.calendars[calendar].end_closure):
        if time + work <= trade.spans[number].since + MOMENT:
            break
        time, work = trade.spans[number].until, work - max(0.0, trade.spans[number].since - time)
    return time + work


@kernel
def earliest_open(trade: Trade, calendar: int, time: float, duration: float) -> float:
    """The first start from `time` on that the windows and closures allow, whatever is booked."""
    while True:
        start = time = next_opening(trade, calendar, time)
        for number in range(closure_after(trade, calendar, time + MOMENT), trade.calendars[calendar].end_closure):
            if trade.spans[number].since >= time + duration - MOMENT:
                break
            time = max(time, trade.spans[number].until)
        if not start < time <= trade.horizon:
            return time


@kernel
def latest_open(trade: Trade, calendar: int, time: float, duration: float) -> float:
    """The same for the last start up to `time`."""
    while True:
        time = last_opening(trade, calendar, time)
        number = closure_after(trade, calendar, time + MOMENT)
        if time < 0 or number == trade.calendars[calendar].end_closure:
            return time
        if trade.spans[number].since >= time + duration - MOMENT:
            return time
        time = trade.spans[number].since - duration
