"""A plan as the search holds it: for each vessel, a list of operations with their ports and quantities.

A *visit* is a run of operations in one region. Visits load and discharge by turns, and each handles a whole cargo.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from mirp.data.tables import Array, table
from mirp.runtime.jit import inlined, kernel
from mirp.runtime.rng import below, new_rng

from .network import NONE, TINY, Network

# The layers of routes: the present plan, the same with a move made, and the best valid plan.
PRESENT, TRIAL, BEST = 0, 1, 2
# The kinds of breach.
EXCESS, OVERRUN = 0, 1
CHECKPOINTS, LEAST_STRIDE = 15, 3
# How often an operation may be added or dropped to fit a cargo, beyond those that its size needs.
MOST_MENDS = 6

Itineraries: TypeAlias = list[list[tuple[int, int, float]]]
"""For each vessel, the port, period and quantity of each operation."""


class Routes(NamedTuple):
    network: Network
    operations: Array  # [layer, vessel]: `period` is its turn, for which it `waits` or not; `spare` is left after it
    timings: Array  # [vessel]: the period and the spare that the evaluator gave each trial operation
    heads: Array  # [layer, vessel]: the number of operations, and the costs that do not depend on time
    fines: Array  # [port, kind of breach]: for a unit
    breaches: Array  # the same: of the present plan
    tanks: Array  # [port]: the evaluator's state
    voyagers: Array  # [vessel]: the evaluator's state
    queues: Array  # [period]: the first vessel whose turn it is
    stride: int  # the periods between checkpoints
    sides: Array  # [checkpoint]: which of its two copies is the present plan's
    saved_tanks: Array  # [side, checkpoint, port]
    saved_positions: Array  # [side, checkpoint, vessel]
    saved_costs: Array  # [side, checkpoint]
    tally: Array
    rng: Array


def new_routes(network: Network, *seed: int) -> Routes:
    vessels, ports, stride = len(network.vessels), len(network.ports), max(LEAST_STRIDE, network.periods // CHECKPOINTS)
    checkpoints = network.periods // stride + 1
    # A route that is valid has at most one operation in a period.
    shape = (3, vessels, network.periods + 2)
    operations = table(shape, quantity=float, spare=float, period=np.int32, port=np.int16, waits=bool)
    amounts = dict.fromkeys(("handled", "spot", "excess", "overrun"), float)
    saved_tanks = table((2, checkpoints, ports), **amounts, last=int, berthed=int, legs=int)
    saved_tanks["last"] = NONE
    tally = table(1, cost=float, breach=float, best=float, trial_cost=float, second=int)
    tally["best"] = np.inf
    return Routes(
        network,
        operations,
        table(operations.shape[1:], spare=float, period=int),
        table((3, vessels), length=int, cost=float),
        np.zeros((ports, 2)),
        np.zeros((ports, 2)),
        saved_tanks[0, 0].copy(),
        table(vessels, position=int, ready=int, behind=int),
        np.zeros(network.periods + 1, np.int64),
        stride,
        np.zeros(checkpoints, np.int64),
        saved_tanks,
        np.zeros((2, checkpoints, vessels), np.int64),
        np.zeros((2, checkpoints)),
        tally,
        new_rng(*seed),
    )


@kernel
def copy_route(routes: Routes, vessel: int, source: int, target: int) -> None:
    routes.heads[target, vessel] = routes.heads[source, vessel]
    for position in range(routes.heads[source, vessel].length):
        routes.operations[target, vessel, position] = routes.operations[source, vessel, position]


@inlined
def region_at(routes: Routes, layer: int, vessel: int, position: int) -> int:
    return routes.network.ports[routes.operations[layer, vessel, position].port].region


@kernel
def visit_around(routes: Routes, layer: int, vessel: int, position: int) -> tuple[int, int]:
    """The first position of the visit, and the one after its last."""
    region, first, end = region_at(routes, layer, vessel, position), position, position + 1
    while first > 0 and region_at(routes, layer, vessel, first - 1) == region:
        first -= 1
    while end < routes.heads[layer, vessel].length and region_at(routes, layer, vessel, end) == region:
        end += 1
    return first, end


@kernel
def resize(routes: Routes, vessel: int, first: int, end: int, count: int) -> bool:
    """In a trial route, put `count` places where those from `first` up to `end` are."""
    head, route, shift = routes.heads[TRIAL, vessel], routes.operations[TRIAL, vessel], first + count - end
    if head.length + shift >= len(route):
        return False
    if shift:
        for step in range(head.length - end):
            position = head.length - 1 - step if shift > 0 else end + step
            route[position + shift] = route[position]
    head.length += shift
    return True


@inlined
def port_in(routes: Routes, region: int) -> int:
    return routes.network.members[region, below(routes.rng, routes.network.ports[region].neighbours)]


@kernel
def split(routes: Routes, vessel: int, position: int, quantity: float) -> bool:
    """Add an operation just before or after this one, at any port of its region."""
    route = routes.operations[TRIAL, vessel]
    if not resize(routes, vessel, position + 1, position + 1, 1):
        return False
    route[position + 1] = route[position]
    added = route[position + below(routes.rng, 2)]
    added.quantity, added.port = quantity, port_in(routes, routes.network.ports[added.port].region)
    added.period += below(routes.rng, 5) - 2
    return True


@kernel
def _fit_cargo(routes: Routes, vessel: int, first: int, end: int, cargo: float) -> int:
    """Make a visit handle `cargo` within its ports' limits, with few changes. Returns its new end, or NONE."""
    ports, route = routes.network.ports, routes.operations[TRIAL, vessel]
    for _ in range(MOST_MENDS + int(cargo / ports[route[first].port].most)):
        missing = cargo
        for position in range(first, end):
            operation = route[position]
            operation.quantity = min(max(operation.quantity, ports[operation.port].least), ports[operation.port].most)
            missing -= operation.quantity
        if abs(missing) <= TINY:
            return end
        chosen = first + below(routes.rng, end - first)
        for turn in range(first, end):
            operation = route[chosen - turn + (first if chosen >= turn else end)]
            fitted = min(max(operation.quantity + missing, ports[operation.port].least), ports[operation.port].most)
            missing, operation.quantity = missing - (fitted - operation.quantity), fitted
        if abs(missing) <= TINY:
            return end
        if missing > 0 and split(routes, vessel, chosen, missing):
            end += 1
        elif missing < 0 and end > first + 1 and resize(routes, vessel, chosen, chosen + 1, 0):
            end -= 1
        else:
            break
    return NONE


@kernel
def refit(routes: Routes, vessel: int) -> bool:
    """Mend a trial route's quantities, and price it. False if its visits do not load and discharge by turns."""
    network, head, route = routes.network, routes.heads[TRIAL, vessel], routes.operations[TRIAL, vessel]
    ship = network.vessels[vessel]
    port, cargo, cost, first = ship.first_port, ship.first_cargo, ship.entry_cost, 0
    if cargo <= TINY:
        cargo, loading = ship.capacity, not network.ports[port].loading
    elif head.length and region_at(routes, TRIAL, vessel, 0) == network.ports[port].region:
        loading = network.ports[port].loading
    else:
        return False
    while first < head.length:
        if network.ports[route[first].port].loading != loading:
            return False
        end = visit_around(routes, TRIAL, vessel, first)[1]
        end = NONE if network.shuttles and end > first + 1 else _fit_cargo(routes, vessel, first, end, cargo)
        if end == NONE:
            return False
        for position in range(first, end):
            operation = route[position]
            cost += network.legs[ship.kind, port, operation.port].cost
            port = operation.port
            cost -= network.ports[port].revenue * operation.quantity
        first, cargo, loading = end, ship.capacity, not loading
    head.cost = cost
    return True


def write_route(routes: Routes, vessel: int, operations: list[tuple[int, int, float]]) -> None:
    """Set a trial route."""
    given = [(quantity, 0.0, period, port, False) for port, period, quantity in operations][: routes.network.periods]
    routes.heads[TRIAL, vessel].length = len(given)
    if given:
        routes.operations[TRIAL, vessel, : len(given)] = given


def itineraries_of(routes: Routes, layer: int) -> Itineraries:
    return [
        route[:length][["port", "period", "quantity"]].tolist()
        for route, length in zip(routes.operations[layer], routes.heads["length"][layer], strict=True)
    ]


def copy_plan(source: Routes, target: Routes) -> None:
    """Set the trial routes to another plan's."""
    # NumPy copies bytes much faster than records.
    target.operations[TRIAL].view(np.uint8)[:] = source.operations[PRESENT].view(np.uint8)
    target.heads[TRIAL] = source.heads[PRESENT]
