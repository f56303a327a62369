"""A plan as the evaluator holds it.

Each call is in two linked lists: its ship's route, and its port's queue. Both lists have a dummy call at each end.
A *lot* is one product at one call. Voyage number `ship` is a dummy too: it holds what the ship last carried.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import NONE, ProblemData
from mirp.data.tables import Array, Record, table
from mirp.runtime.jit import inlined, kernel

from ..calendars import last_opening

# A smaller quantity is rounding. It is far below what the verifier forgives.
TINY = 1e-6
# The time of a call that is not fixed.
FREE = -1.0


class Solution(NamedTuple):
    """The decisions alone. Calls and voyages are numbered as in `Routes`."""

    calls: Array
    quantities: Array  # [call, product]
    voyages: Array
    stowage: Array  # [voyage, compartment]


class Records(NamedTuple):
    """All that a change can alter."""

    calls: Array
    lots: Array  # [call, product]
    voyages: Array
    stowage: Array  # [voyage, compartment]: the product loaded, and the last product after the voyage
    cargoes: Array  # [voyage, product]: what is carried, and the least and the most that may be
    totals: Array  # one row


class Routes(NamedTuple):
    data: ProblemData
    calls: Array
    lots: Array
    voyages: Array
    stowage: Array
    cargoes: Array
    totals: Array
    saved: Records  # as they were before the present change, for the rows in `log`
    silos: Array  # the sums over its lots; the `weight` of a unit in breach, and the share of a priced loss that counts
    ports: Array
    marks: Array  # [call], also read as [voyage]: which lists it is in
    log: Array  # the lists of what the present change has touched, and of free rows
    lot_log: Array
    heap: Array  # the calls that wait to be timed, earliest first
    counts: Array  # one row: the lengths of the lists
    prices: Array  # one row: the `weight` of faults, the price of any `breach`, and the size of each kind of fault


CALL = {
    # `previous` and `next` link the route, and `before` and `after` the queue.
    **dict.fromkeys(("port", "ship", "voyage", "previous", "next", "before", "after", "commitment"), int),
    # `wish` is the start that a move proposes. `passage` is the time from the last call's end until it is ready,
    # at the highest speed.
    **dict.fromkeys(("start", "end", "wish", "fixed_start", "fixed_end", "passage", "washing", "pumping"), float),
    **dict.fromkeys(("idle", "moved", "leg_cost", "wash_cost", "cargo_cost", "idle_cost"), float),
    # speeds.py says what these mean.
    **dict.fromkeys(("sailing", "ease", "slowing", "slowing_cost"), float),
    **dict.fromkeys(("leg_fault", "cargo_fault", "time_fault"), float),
    # It is `live` in a route, `booked` in a queue, and `firm` if its quantities are fixed. Its commitment may be
    # that it is `locked`.
    **dict.fromkeys(("live", "loading", "booked", "firm", "locked"), bool),
}
LOT = {
    # stocks.py says what these mean.
    **dict.fromkeys(("quantity", "flow", "brim", "opening", "level", "lacking", "cost", "breach"), float),
    "order": int,
    **dict.fromkeys(("saved", "stale", "tried"), bool),
}
VOYAGE = {
    **dict.fromkeys(("ship", "first", "last", "loads", "drops", "committed"), int),
    # It lies between two of its ship's outages, and may be held back. `steering` is the price of changing it.
    **dict.fromkeys(("release", "deadline", "held_until", "fault", "steering"), float),
    # A voyage that is `kept` has its times and quantities fixed. `restow` asks the search for a new stowage.
    **dict.fromkeys(("live", "kept", "restow"), bool),
}


def _records(data: ProblemData, size: int) -> Records:
    products, holds = len(data.clashes), data.holds.shape[1]
    return Records(
        table(size, **CALL),
        table((size, products), **LOT),
        table(size, **VOYAGE),
        table((size, holds), product=int, residue=int),
        table((size, products), carried=float, least=float, space=float),
        table(1, cost=float, objective=float, faults=float, breaches=int, free_calls=int, free_voyages=int),
    )


def dummy_calls(data: ProblemData) -> int:
    return 2 * (len(data.ships) + len(data.ports))


def new_solution(data: ProblemData, size: int) -> Solution:
    return Solution(
        table(size, **CALL),
        np.zeros((size, len(data.clashes))),
        table(size, **VOYAGE),
        np.full((size, data.holds.shape[1]), NONE),
    )


def new_routes(data: ProblemData, size: int) -> Routes:
    """With `size` rows for calls. `clear` must follow."""
    lists = ("call", "voyage", "relinked", "edited", "free_call", "free_voyage", "new_call", "new_voyage")
    flags = ("call_saved", "voyage_saved", "relinked", "edited", "queued", "new_call", "new_voyage")
    lengths = ("calls", "lots", "voyages", "relinked", "edited", "stale", "queued", "new_calls", "new_voyages")
    silos = table(len(data.silos), weight=float, relief=float, lacking=float, cost=float, breach=float, stale_from=int)
    prices = table(1, weight=float, breach=float, time=float, fixed_time=float, quantity=float, leg=float)
    silos["weight"], silos["relief"], prices[0] = 1.0, 1.0, (1.0, 0.0, 1.0, 1.0, 1.0, 1.0)
    return Routes(
        data,
        *_records(data, size),
        _records(data, size),
        silos,
        table(len(data.ports), last_start=float, longest=float, has_queue=bool),
        table(size, timed=int, reached=int, soonest=float, **dict.fromkeys(flags, bool)),
        table(size, **dict.fromkeys(lists, int)),
        table(size * len(data.clashes), call=int, product=int, stale_call=int, stale_product=int),
        table(size, time=float, call=int),
        table(1, **dict.fromkeys(lengths, int), rounds=int, top=int, stuck=int),
        prices,
    )


@inlined
def start_of(ship: int) -> int:
    """The dummy call at which a ship's route begins. The next number is the one at which it ends."""
    return 2 * ship


@inlined
def head_of(routes: Routes, port: int) -> int:
    """The dummy call at which a port's queue begins. The next number is the one at which it ends, at the horizon."""
    return 2 * (len(routes.data.ships) + port)


@inlined
def is_real(routes: Routes, call: int) -> bool:
    return call >= head_of(routes, len(routes.ports))


@inlined
def last_call(routes: Routes, ship: int) -> int:
    """Or the ship's start."""
    return routes.calls[start_of(ship) + 1].previous


@inlined
def calls_in(routes: Routes, voyage: int) -> int:
    return routes.voyages[voyage].loads + routes.voyages[voyage].drops


@inlined
def is_committed(routes: Routes, row: int) -> bool:
    return routes.calls[row].commitment != NONE and not routes.calls[row].locked


@kernel
def has_lock(routes: Routes, calls: Array, voyage: Record) -> bool:
    """Of a voyage among the routes' own calls, or among those of a `Solution`."""
    row = voyage.first
    for _ in range(voyage.loads + voyage.drops):
        if calls[row].commitment >= routes.data.commitments.first_lock:
            return True
        row = calls[row].next
    return False


@inlined
def is_bound(routes: Routes, number: int) -> bool:
    """Whether its ship must make a voyage."""
    return routes.voyages[number].committed != NONE or has_lock(routes, routes.calls, routes.voyages[number])


@kernel
def clear(routes: Routes) -> None:
    """Every ship at its start, and no calls. The silos are yet to be followed."""
    data, totals, size = routes.data, routes.totals[0], len(routes.calls)
    totals.cost, totals.objective, totals.faults, totals.breaches = 0.0, 0.0, 0.0, 0
    totals.free_calls, totals.free_voyages = 0, 0
    for row in range(size - 1, -1, -1):
        routes.calls[row].live, routes.calls[row].booked, routes.voyages[row].live = False, False, False
        if is_real(routes, row):
            routes.log[totals.free_calls].free_call = row
            totals.free_calls += 1
        else:
            reset_call(routes, row, NONE)
        if row >= len(data.ships):
            routes.log[totals.free_voyages].free_voyage = row
            totals.free_voyages += 1
    for ship in range(len(data.ships)):
        first, vessel, voyage = start_of(ship), data.ships[ship], routes.voyages[ship]
        start, end = routes.calls[first], routes.calls[first + 1]
        start.port, start.start, start.end = vessel.start_port, vessel.start_time, vessel.start_time
        start.ship, start.voyage, start.next = ship, ship, first + 1
        end.ship, end.previous, end.start = ship, first, np.inf
        voyage.ship, voyage.first, voyage.last, voyage.committed = ship, first, first, NONE
        for hold in range(vessel.holds):
            routes.stowage[ship, hold].residue = data.holds[ship, hold].residue
    for port in range(len(data.ports)):
        first, place = head_of(routes, port), data.ports[port]
        head, tail = routes.calls[first], routes.calls[first + 1]
        head.port, head.after, head.start, head.end = port, first + 1, -np.inf, -np.inf
        tail.port, tail.before, tail.start, tail.booked = port, first, np.inf, True
        routes.ports[port].last_start = max(last_opening(data, port, data.horizon), -1.0)
        routes.ports[port].has_queue = place.first_silo < place.end_silo or place.berths > 0 or not place.loading
        for number in range(place.first_silo, place.end_silo):
            silo, sums = data.silos[number], routes.silos[number]
            routes.lots[first, silo.product].level = silo.initial
            routes.lots[first + 1, silo.product].flow = silo.total
            sums.lacking, sums.cost, sums.breach, sums.stale_from = 0.0, 0.0, 0.0, NONE
    routes.counts[0].top = head_of(routes, len(data.ports))


@kernel
def reset_call(routes: Routes, row: int, port: int) -> None:
    call = routes.calls[row]
    call.port, call.voyage, call.previous, call.next, call.commitment = port, NONE, NONE, NONE, NONE
    call.live, call.booked, call.firm, call.loading, call.locked = False, False, False, False, False
    call.start, call.end, call.wish, call.fixed_start, call.fixed_end = 0.0, 0.0, 0.0, FREE, FREE
    call.passage, call.washing, call.pumping, call.idle, call.moved = 0.0, 0.0, 0.0, 0.0, 0.0
    call.leg_cost, call.wash_cost, call.cargo_cost, call.idle_cost = 0.0, 0.0, 0.0, 0.0
    call.sailing, call.ease, call.slowing, call.slowing_cost = 0.0, 0.0, 0.0, 0.0
    call.leg_fault, call.cargo_fault, call.time_fault = 0.0, 0.0, 0.0
    for product in range(routes.lots.shape[1]):
        lot = routes.lots[row, product]
        lot.quantity, lot.flow, lot.brim, lot.opening, lot.level = 0.0, 0.0, 0.0, 0.0, 0.0
        lot.lacking, lot.cost, lot.breach, lot.order = 0.0, 0.0, 0.0, NONE


# The totals


@inlined
def charge(routes: Routes, old: float, new: float) -> float:
    """Replace one cost by another in the totals. Returns the new one."""
    routes.totals[0].cost += new - old
    routes.totals[0].objective += new - old
    return new


@inlined
def fine(routes: Routes, old: float, new: float) -> float:
    """The same for a fault: a rule that a ship breaks, measured in money."""
    totals = routes.totals[0]
    totals.faults += new - old
    totals.objective += routes.prices[0].weight * (new - old)
    count_breach(routes, old, new)
    return new


@inlined
def count_breach(routes: Routes, old: float, new: float) -> None:
    """A breach has a price whatever its size, or a few small ones would always remain."""
    added = int(new > 0) - int(old > 0)
    routes.totals[0].breaches += added
    routes.totals[0].objective += added * routes.prices[0].breach
