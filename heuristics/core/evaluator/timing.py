"""The times of a whole plan. They are not searched: they follow from the order of the calls and their cargo.

Each port serves its queue in turn, each call as early as ship, berth and silo allow. A ship that would then wait on
its way leaves later instead, since waiting to load is free. A call that cannot start in time goes back to the last
moment that is allowed, and that *time warp* is a fault (Nagata, Bräysy and Dullaert, Computers & Operations Research
37(4), 2010).

A leg takes the time that is planned for it, unless a call of its voyage would then be late.
"""

from __future__ import annotations

import numpy as np

from mirp.data.silos import PINNED_SLACK
from mirp.runtime.jit import kernel

from ..calendars import (
    MOMENT,
    earliest_open,
    has_outages,
    is_always_open,
    last_opening,
    latest_open,
    next_opening,
    ship_calendar,
    time_to_leave,
)
from ..sailing import idle_price
from .berthing import SAME, berth, due_time, price_idling, ready_time, time_limits
from .editing import commit, open_for_change
from .heap import dequeue, enqueue
from .log import save_call, save_voyage
from .routes import Routes
from .stocks import set_times, take_stock

# In one round of timing, a ship's departure is chosen this often at most. After that it only yields.
MOST_CHOICES = 3
# A round is given up once a call has been timed this often: its ship and others then wait for each other.
MOST_TIMINGS = 64


@kernel
def _start_to_end_by(routes: Routes, row: int, end: float) -> float:
    call = routes.calls[row]
    if routes.data.ports[call.port].leave_in_window and end < np.inf:
        end = last_opening(routes.data, call.port, end)
    return end - call.pumping


@kernel
def _last_starts(routes: Routes, row: int) -> tuple[float, float]:
    """When a call must start for the rest of its voyage to be in time: at the planned speeds, and at the highest."""
    other, planned, hurried = routes.voyages[routes.calls[row].voyage].last, np.inf, np.inf
    while True:
        call, due = routes.calls[other], min(due_time(routes, other), time_limits(routes, other)[1])
        planned = last_opening(routes.data, call.port, min(due, _start_to_end_by(routes, other, planned)))
        hurried = last_opening(routes.data, call.port, min(due, _start_to_end_by(routes, other, hurried)))
        if other == row or planned == -np.inf:
            return planned, hurried
        way, other = call.passage + call.washing, call.previous
        planned, hurried = planned - way - call.slowing, hurried - way


@kernel
def _at_planned_speed(routes: Routes, row: int, ready: float) -> float:
    """When a ship that could be `ready` at its highest speed is so. The legs that remain share any hurry."""
    call = routes.calls[row]
    planned, hurried = _last_starts(routes, row)
    if planned == -np.inf:
        return ready
    late = max(0.0, ready + call.slowing - planned)
    time = ready + call.slowing * max(0.0, 1 - late / (call.slowing + hurried - planned))
    # It also hurries for a window that it would miss by less than it would then wait.
    closed = last_opening(routes.data, call.port, time)
    return closed if closed >= ready and time - closed < next_opening(routes.data, call.port, time) - time else time


@kernel
def _departure(routes: Routes, first: int, ready: float) -> float:
    """The latest start of a voyage that neither delays its end nor lets one of its silos run low."""
    voyage, marks = routes.voyages[routes.calls[first].voyage], routes.marks
    row, time, waited = first, ready, 0.0
    while True:
        call = routes.calls[row]
        start, end, _ = berth(routes, row, time, False)
        marks[row].soonest = start
        waited += end - call.pumping - (start if row == first else time)
        if row == voyage.last:
            break
        row = call.next
        time = end + routes.calls[row].passage + routes.calls[row].washing
        if routes.calls[row].slowing > 0:
            time = _at_planned_speed(routes, row, time)
    if waited < MOMENT:
        return ready
    while True:
        call = routes.calls[row]
        start = _start_to_end_by(routes, row, min(end, call.fixed_end if call.fixed_end >= 0 else np.inf))
        if start > marks[row].soonest + MOMENT:
            start = min(start, due_time(routes, row))
            place = routes.data.ports[call.port]
            if call.booked and place.berths == 1 and (row != first or place.first_silo < place.end_silo):
                # It gives up its turn only if it could start after the next ship does.
                behind = routes.calls[call.after].start
                if start <= behind:
                    start = min(start, behind - call.pumping)
            if not is_always_open(routes.data, call.port):
                start = latest_open(routes.data, call.port, start, call.pumping)
        start = max(start, marks[row].soonest)
        if row == first:
            return max(start, ready)
        row, end = call.previous, start - call.passage - call.washing - call.slowing


@kernel
def _time_call(routes: Routes, row: int, choose: bool) -> None:
    data, call = routes.data, routes.calls[row]
    voyage, ready = routes.voyages[call.voyage], ready_time(routes, row)
    if row == voyage.first:
        # A ship that would arrive after its `end_time` is late, but not infinitely.
        ready = max(voyage.release, ready if ready < np.inf else voyage.deadline + call.passage + call.washing)
    time = max(_at_planned_speed(routes, row, ready) if call.slowing > 0 else ready, voyage.held_until)
    if call.loading and row == voyage.first and idle_price(data, call.ship) > 0:
        time = _departure(routes, row, time) if choose else max(time, call.start)
    overtaken = call.booked and routes.calls[call.after].start < time - MOMENT
    if (
        overtaken
        and time <= routes.ports[call.port].last_start
        and not data.ports[call.port].has_orders
        and call.fixed_start < 0
    ):
        # A ship that is late loses its turn.
        set_times(routes, row, time, time + call.pumping, True)
        take_stock(routes)
        enqueue(routes, call.next)
    start, end, warp = berth(routes, row, time, False)
    if abs(end - call.end) > SAME or abs(start - call.start) > SAME:
        set_times(routes, row, start, end, False)
        enqueue(routes, call.next)
        take_stock(routes)
    price_idling(routes, row, ready, warp)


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
        # A call whose times are both fixed is never the one that keeps changing.
        mark.timed = max(mark.timed, first_count) + (
            min(routes.calls[row].fixed_start, routes.calls[row].fixed_end) < 0
        )
        if mark.timed - first_count >= MOST_TIMINGS or routes.totals[0].objective > limit:
            counts.stuck = row
            return False
        _time_call(routes, row, mark.timed - first_count <= MOST_CHOICES)
    return True


@kernel
def retime_whatever_it_takes(routes: Routes) -> None:
    """Where ships wait for each other, one keeps the times that it has, and any delay is a time warp."""
    while not retime(routes, np.inf):
        row = routes.counts[0].stuck
        call = routes.calls[row]
        save_call(routes, row)
        call.fixed_start, call.fixed_end = call.start, call.end
        enqueue(routes, row)
    for row in range(routes.counts[0].top):
        call = routes.calls[row]
        if call.live and not routes.voyages[call.voyage].kept:
            commit(routes, row, call.commitment)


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
    data, follows_moved = routes.data, False
    while routes.calls[row].live:
        call = routes.calls[row]
        voyage, edited = routes.voyages[call.voyage], routes.marks[call.voyage].edited
        start = max(call.wish, routes.calls[call.previous].end + call.passage + call.washing)
        if routes.marks[row].relinked:
            enqueue(routes, row)
            if call.fixed_start < 0:
                start = max(start, routes.calls[call.previous].end + call.passage + call.washing + call.slowing)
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
        elif not is_always_open(routes.data, call.port):
            start = earliest_open(data, call.port, start, call.pumping)
        start = min(start, routes.ports[call.port].last_start, voyage.deadline)
        moved = start != call.start or call.wish != call.start or routes.marks[row].relinked
        if moved:
            set_times(routes, row, start, time_to_leave(data, call.port, start + call.pumping), True)
        # A call that keeps its start is late, or waits longer, if the one before has moved.
        if moved or follows_moved:
            enqueue(routes, row)
        row, follows_moved = call.next, moved
