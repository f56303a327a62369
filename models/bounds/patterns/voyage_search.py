"""The most profitable voyages of one ship with one stowage, at given prices: the pricing for the pattern bound.

It is an exact depth-first search over the ports of a voyage. To prune it, the ship's space is rented instead of
limited: at any rent, the best way to go on from a port is a short dynamic program, and it overstates the true best.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from mirp.data.tables import Array, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel, vectorised

RENTS = 24
# No voyage with more calls than this is listed. Longer ones are only bounded.
DEEPEST = 8
# Nor are more than this many looked at from one origin by way of one first port.
MOST_VOYAGES = 3000
# Voyages that earn less than this share of the best rate are not looked for.
WORTH_LISTING = 0.3


class Prices(NamedTuple):
    """With P ports, O origins, K products, and a product's cargo for a call in N parts."""

    legs: Array  # [P, P]: distances
    nearest: Array  # [P, n]: the ports that may follow each, closest first. With fewer than all, the rate is no bound
    outward: Array  # [O, P]: distances
    openings: Array  # [O]: earned by beginning there
    shifts: Array  # [O, K]: added to `gains`
    space: Array  # [K]
    tolls: Array  # [P]: earned by calling
    sizes: Array  # [P, K, N]: what may be moved
    gains: Array  # [P, K, N]: for each unit
    closings: Array  # [P]: earned by ending there
    homeward: Array  # [P]: adds to a voyage's length, but not to its cost
    per_distance: float


class _Search(NamedTuple):
    prices: Prices
    is_cut_short: bool  # whether the rules allow longer voyages than are listed
    capacity: float
    best_gains: Array  # as `gains`, from the best origin
    rents: Array
    rented: Array  # [port, rent]: the most that a call there earns
    onward: Array  # [further calls, port, rent]: the most that the rest of a voyage earns, that call included
    ceilings: Array  # [further calls, rent]: the most of that over the ports
    earned: Array  # [call, rent]: by the voyage before that call
    path: Array  # [call]: its port, the next neighbour to try, the distance so far, and the value without cargo
    taken: Array  # [call, product, part]
    found: Array  # [first port]: the best voyage's rate, origin and number of calls
    found_ports: Array
    found_taken: Array


@cache
def compile_voyage_search() -> None:
    line, square, cube = np.ones(1), np.ones((1, 1)), np.ones((1, 1, 1))
    best_voyages(Prices(square, 0 * square, square, line, square, line, line, cube, cube, line, line, 0), 1, 0)


def best_voyages(prices: Prices, most_calls: int, least_rate: float) -> tuple[float, Array, Array, Array]:
    """A rate of profit that no voyage exceeds, and for each first port the best voyage with its ports and quantities.

    A rate is profit over length.
    """
    # One layout and type for each, so that the search is compiled once.
    arrays = {name: np.ascontiguousarray(getattr(prices, name), float) for name in Prices._fields[:-1]}
    arrays["nearest"] = np.ascontiguousarray(prices.nearest, int)
    prices = Prices(**arrays, per_distance=float(prices.per_distance))
    ports, depth, gains = len(prices.tolls), min(most_calls, DEEPEST), prices.gains
    best = gains + prices.shifts.max(axis=0)[:, None]
    levels = np.sort(np.append(best[(best > 0) & (prices.sizes > 0)], 0.0))
    rents = levels[np.linspace(0, len(levels) - 1, RENTS).astype(int)]
    search = _Search(
        prices=prices,
        is_cut_short=bool(most_calls > depth),
        capacity=float(prices.space.sum()),
        best_gains=best,
        rents=rents,
        rented=np.zeros((ports, RENTS)),
        onward=np.zeros((depth + 1, ports, RENTS)),
        ceilings=np.zeros((depth + 1, RENTS)),
        earned=np.zeros((depth + 1, RENTS)),
        path=table(depth, port=int, tried=int, distance=float, value=float),
        taken=np.zeros((depth, *gains.shape[1:])),
        found=table(ports, rate=float, origin=int, calls=int),
        found_ports=np.zeros((ports, depth), np.int64),
        found_taken=np.zeros((ports, depth, *gains.shape[1:])),
    )
    return _explore(search, float(least_rate)), search.found, search.found_ports, search.found_taken


@vectorised
def _raise_to(row: Array, other: Array, cost: float) -> None:
    for rent in range(RENTS):
        row[rent] = max(row[rent], other[rent] - cost)


@vectorised
def _exceeds(one: Array, other: Array, limit: float) -> bool:
    """Whether the sum is above the limit at every rent."""
    within = 0
    for rent in range(RENTS):
        within += one[rent] + other[rent] <= limit
    return within == 0


@kernel
def _rent_out(search: _Search) -> None:
    prices = search.prices
    for port in range(len(prices.tolls)):
        for rent in range(RENTS):
            search.rented[port, rent] = prices.tolls[port]
        for product in range(len(prices.space)):
            for part in range(prices.sizes.shape[2]):
                size, gain = prices.sizes[port, product, part], search.best_gains[port, product, part]
                if size > 0:
                    for rent in range(RENTS):
                        search.rented[port, rent] += size * max(0.0, gain - search.rents[rent])


@kernel
def _look_ahead(search: _Search) -> None:
    """The last level is for any number of further calls: infinite at the rents where one more still gains."""
    prices = search.prices
    onward, levels = search.onward, len(search.onward) - (not search.is_cut_short)
    for further in range(levels):
        search.ceilings[further] = -np.inf
        for port in range(len(prices.tolls)):
            row = onward[further, port]
            row[:] = prices.closings[port]
            if further > 0:
                for other in prices.nearest[port]:
                    if prices.legs[port, other] < np.inf:
                        _raise_to(row, onward[further - 1, other], prices.per_distance * prices.legs[port, other])
            for rent in range(RENTS):
                row[rent] += search.rented[port, rent]
            _raise_to(search.ceilings[further], row, 0.0)
    if not search.is_cut_short:
        return
    for rent in range(RENTS):
        for port in range(len(prices.tolls)):
            if onward[-1, port, rent] > onward[-2, port, rent]:
                search.ceilings[-1, rent] = np.inf
        if search.ceilings[-1, rent] == np.inf:
            onward[-1, :, rent] = np.inf


@kernel
def _stow(search: _Search, origin: int, calls: int) -> float:
    """Fill each product's space with its best parts along the path. Returns what they earn."""
    prices = search.prices
    earned = 0.0
    for product in range(len(prices.space)):
        room = prices.space[product]
        for call in range(calls):
            for part in range(prices.sizes.shape[2]):
                search.taken[call, product, part] = 0.0
        while room > 0:
            best, best_call, best_part = 0.0, 0, 0
            for call in range(calls):
                for part in range(prices.sizes.shape[2]):
                    at = search.path[call].port, product, part
                    gain = prices.gains[at] + prices.shifts[origin, product]
                    if gain > best and search.taken[call, product, part] == 0 and prices.sizes[at] > 0:
                        best, best_call, best_part = gain, call, part
            if best == 0:
                break
            quantity = min(room, prices.sizes[search.path[best_call].port, product, best_part])
            search.taken[best_call, product, best_part] = quantity
            earned, room = earned + best * quantity, room - quantity
    return earned


@kernel
def _end_here(search: _Search, origin: int, calls: int) -> float:
    """The rate of the voyage that ends after these calls. It is listed if it is its first port's best."""
    prices = search.prices
    last, first = search.path[calls - 1], search.path[0].port
    profit = last.value + prices.closings[last.port] + _stow(search, origin, calls)
    rate, found = profit / (last.distance + prices.homeward[last.port]), search.found[first]
    if rate > found.rate:
        found.rate, found.origin, found.calls = rate, origin, calls
        for call in range(calls):
            search.found_ports[first, call] = search.path[call].port
            for product in range(len(prices.space)):
                for part in range(prices.sizes.shape[2]):
                    search.found_taken[first, call, product, part] = search.taken[call, product, part]
    return rate


@inlined
def _level(search: _Search, call: int) -> int:
    return len(search.path) if search.is_cut_short else len(search.path) - 1 - call


@inlined
def _next_call(search: _Search, origin: int, call: int, rate: float) -> tuple[int, float]:
    """The next port for this call after which the voyage could still beat `rate`, or -1; and the leg to it."""
    prices = search.prices
    step, earned, level = search.path[call], search.earned[call], _level(search, call)
    before = search.path[max(call - 1, 0)]
    sailed = before.distance * (call > 0)
    while step.tried < (prices.nearest.shape[1] if call else len(prices.tolls)):
        port = prices.nearest[before.port, step.tried] if call else step.tried
        distance = prices.legs[before.port, port] if call else prices.outward[origin, port]
        limit = prices.per_distance * distance + rate * (sailed + distance)
        step.tried += 1
        if distance < np.inf and _exceeds(earned, search.onward[level, port], limit):
            return port, distance
        if call and step.tried % 8 == 0 and not _exceeds(earned, search.ceilings[level], limit):
            break
    return -1, 0.0


@entry
def _explore(search: _Search, least_rate: float) -> float:
    search = by_reference(search)
    prices = search.prices
    _rent_out(search)
    _look_ahead(search)
    path, best, voyages, unlisted = search.path, least_rate, 0, 0.0
    shortest_end = np.inf
    for length in prices.homeward:
        shortest_end = min(shortest_end, length)
    for origin in range(len(prices.openings)):
        for rent in range(RENTS):
            search.earned[0, rent] = prices.openings[origin] + search.rents[rent] * search.capacity
        call, path[0].tried = 0, 0
        while call >= 0:
            rate = max(least_rate, WORTH_LISTING * best, search.found[path[0].port].rate * (call > 0))
            port, distance = _next_call(search, origin, call, rate)
            if port < 0:
                call -= 1
                continue
            voyages = voyages + 1 if call else 0
            step, cost = path[call], prices.per_distance * distance
            step.port, step.distance = port, distance + (path[call - 1].distance if call else 0.0)
            step.value = (path[call - 1].value if call else prices.openings[origin]) + prices.tolls[port] - cost
            if _exceeds(search.earned[call], search.onward[0, port], cost + rate * step.distance):
                best = max(best, _end_here(search, origin, call + 1))
            if call + 1 < len(path) and voyages < MOST_VOYAGES:
                for rent in range(RENTS):
                    search.earned[call + 1, rent] = search.earned[call, rent] + search.rented[port, rent] - cost
                call += 1
                path[call].tried = 0
            elif search.is_cut_short or call + 1 < len(path):
                most = np.inf
                for rent in range(RENTS):
                    most = min(most, search.earned[call, rent] + search.onward[_level(search, call), port, rent] - cost)
                unlisted = max(unlisted, most / (step.distance + shortest_end))
    return max(best, unlisted)
