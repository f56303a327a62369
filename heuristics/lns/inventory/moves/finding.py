"""Find the calls, voyages and places that a move works on."""

from __future__ import annotations

import numpy as np

from mirp.data import NONE
from mirp.runtime.jit import kernel
from mirp.runtime.rng import below, chance, normal, uniform

from ....core.evaluator.editing import (
    detour,
    may_follow,
)
from ....core.evaluator.routes import Routes, head_of, is_real, start_of
from ...neighbours import near
from ..state import Search

# How often a partner is sought at any time, and not near the call's own.
ANY_TIME = 0.1
# In a voyage of so few drops a detour counts for up to this share more, or one direction round them is never tried.
SHORT_VOYAGE, NOISE = 3, 0.2


@kernel
def call_nearest(routes: Routes, port: int, time: float) -> int:
    """The call in a port's queue that starts nearest to a time, or NONE."""
    row = routes.calls[head_of(routes, port)].after
    if not is_real(routes, row):
        return NONE
    while routes.calls[routes.calls[row].after].start - time < time - routes.calls[row].start:
        row = routes.calls[row].after
    return row


@kernel
def gap_nearest(routes: Routes, ship: int, time: float) -> int:
    """The call after which a ship is between two voyages, nearest to a time."""
    row = start_of(ship)
    while is_real(routes, routes.calls[row].next):
        voyage = routes.voyages[routes.calls[routes.calls[row].next].voyage]
        if voyage.committed == NONE and routes.calls[voyage.first].start + routes.calls[voyage.last].end > 2 * time:
            break
        row = voyage.last
    return row


@kernel
def duration_of(routes: Routes, number: int) -> float:
    """Of a voyage, with the way to it."""
    voyage = routes.voyages[number]
    return routes.calls[voyage.last].end - routes.calls[voyage.first].start + routes.calls[voyage.first].passage


@kernel
def partner_of(search: Search, row: int) -> int:
    """A discharge call that is near another in place and time; or NONE."""
    routes, call = search.routes, search.routes.calls[row]
    time = call.start + normal(search.rng) * duration_of(routes, call.voyage)
    if chance(search.rng, ANY_TIME):
        time = uniform(search.rng) * routes.data.horizon
    other = call_nearest(routes, near(search.rng, search.neighbours.sinks, call.port), time)
    if other == row:
        other = call.before if chance(search.rng, 0.5) else call.after
    return other if other != NONE and is_real(routes, other) else NONE


@kernel
def may_take(routes: Routes, ship: int, first: int, last: int) -> bool:
    """Whether a ship may make the calls from one to another."""
    row = first
    while True:
        call = routes.calls[row]
        if not routes.data.terms[ship, call.port].admitted or (call.locked and call.ship != ship):
            return False
        if row == last:
            return True
        row = call.next


@kernel
def has_room(routes: Routes, number: int, port: int) -> bool:
    voyage = routes.voyages[number]
    return voyage.drops < routes.data.max_calls and routes.data.terms[voyage.ship, port].admitted


@kernel
def cheapest_place(search: Search, number: int, port: int) -> tuple[int, float]:
    """The call of a voyage after which a discharge port adds least distance, and how much; or NONE."""
    routes, voyage = search.routes, search.routes.voyages[number]
    row, best, least = routes.calls[voyage.first].previous, NONE, np.inf
    for place in range(voyage.loads + voyage.drops + 1):
        if place >= voyage.loads and may_follow(routes, row):
            length = detour(routes, row, port)
            length += abs(length) * NOISE * uniform(search.rng) * (voyage.drops <= SHORT_VOYAGE)
            if length < least:
                best, least = row, length
        row = routes.calls[row].next
    return best, least


@kernel
def call_at(routes: Routes, number: int, port: int) -> int:
    voyage = routes.voyages[number]
    row = voyage.first
    for _ in range(voyage.loads + voyage.drops):
        if routes.calls[row].port == port:
            return row
        row = routes.calls[row].next
    return NONE


@kernel
def any_call(search: Search, number: int, first: int, count: int) -> int:
    row = search.routes.voyages[number].first
    for _ in range(first + below(search.rng, count)):
        row = search.routes.calls[row].next
    return row
