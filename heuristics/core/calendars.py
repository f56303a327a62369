"""A berth and a ship are each a calendar, with one question: the earliest start for a duration.

Its entries are windows and closures. A ship's closures are its outages, and the times before and after it is available.
"""

from __future__ import annotations

import numpy as np

from mirp.data import ProblemData
from mirp.runtime.jit import inlined, kernel

# Times this close count as equal. It is well inside what the verifier forgives.
MOMENT = 1e-6


@kernel
def windows_around(data: ProblemData, calendar: int, time: float) -> tuple[float, float, float]:
    """(when the last window closed, when the next or present one opens, when that closes); infinite if none."""
    entries = data.calendars[calendar]
    closed, opens, closes = -np.inf, np.inf, np.inf
    for number in range(entries.first_window, entries.first_closure):
        since, until = data.spans[number].since, data.spans[number].until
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
def has_windows(data: ProblemData, calendar: int) -> bool:
    return data.calendars[calendar].first_window < data.calendars[calendar].first_closure


@inlined
def next_opening(data: ProblemData, calendar: int, time: float) -> float:
    """The first moment from `time` on that lies in a window."""
    return max(time, windows_around(data, calendar, time)[1]) if has_windows(data, calendar) else time


@inlined
def last_opening(data: ProblemData, calendar: int, time: float) -> float:
    """The last moment up to `time` that lies in a window."""
    if not has_windows(data, calendar):
        return time
    closed, opens, _ = windows_around(data, calendar, time)
    return time if opens <= time + MOMENT else closed


@kernel
def time_to_leave(data: ProblemData, port: int, time: float) -> float:
    """When a ship that is done at `time` may leave. If it never may, that is left to its caller to find."""
    opens = next_opening(data, port, time) if data.ports[port].leave_in_window else time
    return opens if opens < np.inf else time


@inlined
def is_always_open(data: ProblemData, port: int) -> bool:
    return data.calendars[port].first_window == data.calendars[port].end_closure


@inlined
def ship_calendar(data: ProblemData, ship: int) -> int:
    """A port's calendar has the port's number."""
    return len(data.ports) + ship


@inlined
def has_outages(data: ProblemData, ship: int) -> bool:
    """Or an `end_time`."""
    entries = data.calendars[ship_calendar(data, ship)]
    return entries.first_closure + 1 < entries.end_closure


@kernel
def _closure_after(data: ProblemData, calendar: int, time: float) -> int:
    """The first that is not over by `time`."""
    low, high = data.calendars[calendar].first_closure, data.calendars[calendar].end_closure
    while low < high:
        middle = (low + high) >> 1
        if data.spans[middle].until <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inlined
def closure_after(data: ProblemData, calendar: int, time: float) -> int:
    entries = data.calendars[calendar]
    if entries.first_closure == entries.end_closure or data.spans[entries.end_closure - 1].until <= time:
        return entries.end_closure
    return _closure_after(data, calendar, time)


@kernel
def done_by(data: ProblemData, ship: int, time: float, work: float) -> float:
    """When work that begins at `time` is done, if it pauses during the ship's outages."""
    calendar = ship_calendar(data, ship)
    for number in range(closure_after(data, calendar, time), data.calendars[calendar].end_closure):
        if time + work <= data.spans[number].since + MOMENT:
            break
        time, work = data.spans[number].until, work - max(0.0, data.spans[number].since - time)
    return time + work


@kernel
def time_at_work(data: ProblemData, ship: int, since: float, until: float) -> float:
    """The reverse: the time between the two, less the ship's outages."""
    calendar, time = ship_calendar(data, ship), until - since
    for number in range(closure_after(data, calendar, since), data.calendars[calendar].end_closure):
        if data.spans[number].since >= until:
            break
        time -= min(until, data.spans[number].until) - max(since, data.spans[number].since)
    return time


@kernel
def earliest_open(data: ProblemData, calendar: int, time: float, duration: float) -> float:
    """The first start from `time` on that the windows and closures allow, whatever is booked."""
    while True:
        start = time = next_opening(data, calendar, time)
        for number in range(closure_after(data, calendar, time + MOMENT), data.calendars[calendar].end_closure):
            if data.spans[number].since >= time + duration - MOMENT:
                break
            time = max(time, data.spans[number].until)
        if not start < time <= data.horizon:
            return time


@kernel
def latest_open(data: ProblemData, calendar: int, time: float, duration: float) -> float:
    """The same for the last start up to `time`."""
    while True:
        time = last_opening(data, calendar, time)
        number = closure_after(data, calendar, time + MOMENT)
        if time < 0 or number == data.calendars[calendar].end_closure:
            return time
        if data.spans[number].since >= time + duration - MOMENT:
            return time
        time = data.spans[number].since - duration
