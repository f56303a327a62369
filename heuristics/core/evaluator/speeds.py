"""Slow steaming. A ship that has time in hand uses it at sea for as long as that is cheaper than waiting.

A search also plans for it. `sailing` is a leg's time at the highest speed. Its `ease` is the share that is planned of
all the time that would pay for itself in fuel, and `slowing` is the time that this comes to.
"""

from __future__ import annotations

import numpy as np

from mirp.runtime.jit import inlined, kernel

from ..calendars import has_outages, time_at_work
from ..sailing import idle_price, slowing_price
from .routes import Routes, charge, is_real


@inlined
def is_in_ballast(routes: Routes, row: int) -> bool:
    """On the way to a call, or home."""
    call = routes.calls[row]
    return not call.live or (call.loading and not routes.calls[call.previous].loading)


@inlined
def is_on_hire(routes: Routes, row: int) -> bool:
    return is_real(routes, routes.calls[row].previous) or not routes.calls[row].loading


@inlined
def waiting_price(routes: Routes, row: int) -> float:
    """Before a call. Waiting to begin a voyage is free."""
    return 0.0 if is_in_ballast(routes, row) else idle_price(routes.data, routes.calls[row].ship)


@kernel
def slow_down(routes: Routes, row: int, time: float, worth: float) -> tuple[float, float]:
    """How much of `time` the way to a call takes up, and at what cost, if each unit that is left costs `worth`."""
    data, call, ballast, used, cost = routes.data, routes.calls[row], is_in_ballast(routes, row), 0.0, 0.0
    for step in range(data.slowings.shape[2]):
        price = slowing_price(data, call.ship, ballast, step, is_on_hire(routes, row))
        if price >= worth or used >= time:
            break
        added = min(time - used, call.sailing * data.slowings[call.ship, int(ballast), step].share)
        used, cost = used + added, cost + added * price
    return used, cost


@inlined
def most_slowing(routes: Routes, row: int) -> float:
    return slow_down(routes, row, np.inf, 0.0)[0]


@kernel
def plan_slowing(routes: Routes, row: int) -> None:
    """By its ease, and home at the cheapest speed. The cost is an estimate until the call is timed."""
    call, cost = routes.calls[row], 0.0
    call.slowing = 0.0
    if call.sailing > 0:
        call.slowing, cost = slow_down(routes, row, call.ease * most_slowing(routes, row) if call.live else np.inf, 0.0)
    call.slowing_cost = charge(routes, call.slowing_cost, cost)


@kernel
def time_in_hand(routes: Routes, row: int) -> float:
    """Beyond what the ship needs to make a call's start."""
    call = routes.calls[row]
    departure = routes.calls[call.previous].end
    time = call.start - departure
    if is_in_ballast(routes, row) and has_outages(routes.data, call.ship):
        time = time_at_work(routes.data, call.ship, departure, call.start)
    return max(0.0, time - call.passage - call.washing)


@kernel
def take_ease_from_times(routes: Routes) -> None:
    """Plan the slowing that the calls' present starts allow."""
    for row in range(routes.counts[0].top):
        call = routes.calls[row]
        if call.live and call.sailing > 0 and (most_slowing(routes, row) > 0):
            call.ease = min(1.0, time_in_hand(routes, row) / most_slowing(routes, row))
            plan_slowing(routes, row)
