"""The HPSO paper's fitness: a sequence of ports, cut into voyages by one of three loading strategies."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mirp.data import EPSILON, NONE, ProblemData
from mirp.data.tables import Array, table
from mirp.runtime.jit import by_reference, entry, inlined, kernel

from ..sequences.fitness import fitness_of

S1, S2, S3 = range(3)


class Loading(NamedTuple):
    """The items of a sequence are positions in `ports`. The rest is scratch for decoding one."""

    data: ProblemData
    strategies: Array
    penalty: float  # for each demand left open, leg that does not exist, drop too small and voyage too many
    ports: Array
    sources: Array
    by_demand: Array  # the products, most demanded first
    open: Array  # [position in the sequence, product]
    fleet: Array  # [ship]
    holds: Array  # [ship, compartment]
    lots: Array  # [product]
    log: Array  # the drops of the last sequence decoded, as far as there are rows


def new_loading(data: ProblemData, strategies: list[int], penalty: float) -> Loading:
    demand = data.goods["demand"]
    ports = np.flatnonzero((demand > 0).any(axis=1))
    return Loading(
        data,
        np.array(strategies),
        penalty,
        ports,
        np.flatnonzero(data.ports["loading"]),
        np.argsort(-demand.sum(axis=0), kind="stable"),
        np.zeros((len(ports), demand.shape[1])),
        table(len(data.ships), port=int, voyages=int),
        table(data.holds.shape, product=int, residue=int),
        table(demand.shape[1], buffer=float, space=float, aboard=float),
        new_log(0),
    )


def new_log(rows: int) -> Array:
    """Each voyage has a row for each compartment (with port -1), and then one for each drop."""
    return table(rows + 1, ship=int, source=int, port=int, product=int, quantity=float)


@inlined
def _note(loading: Loading, ship: int, source: int, port: int, product: int, quantity: float) -> None:
    """Row 0 counts the rows written."""
    head = loading.log[0]
    head.port += 1
    if head.port < len(loading.log):
        row = loading.log[head.port]
        row.ship, row.source, row.port, row.product, row.quantity = ship, source, port, product, quantity


@kernel
def _next_hold(loading: Loading, ship: int, source: int, product: int) -> int:
    """The first free compartment that may take a product, or NONE."""
    data, free = loading.data, NONE
    for hold in range(data.ships[ship].holds - 1, -1, -1):
        stowed = loading.holds[ship, hold].product
        if stowed == NONE:
            free = hold if data.room[ship, hold, product] > 0 else free
        elif data.clashes[stowed, product]:
            return NONE
    return free if data.goods[source, product].handled else NONE


@inlined
def _stow(loading: Loading, ship: int, hold: int, product: int) -> None:
    capacity = loading.data.holds[ship, hold].capacity
    loading.holds[ship, hold].product = product
    loading.lots[product].space += capacity
    loading.lots[product].buffer -= capacity


@kernel
def _stow_buffer(loading: Loading, ship: int, source: int, product: int) -> None:
    """Take free compartments until the product's buffer is stowed."""
    while loading.lots[product].buffer > EPSILON:
        hold = _next_hold(loading, ship, source, product)
        if hold == NONE:
            return
        _stow(loading, ship, hold, product)


@kernel
def _choose_products(
    loading: Loading, sequence: Array, first: int, end: int, ship: int, source: int, strategy: int
) -> None:
    """S1: one compartment for each product met. S2: one each time a product's demand fills it. S3: by total demand."""
    data, lots, free = loading.data, loading.lots, loading.data.ships[ship].holds
    for position in range(first, end):
        if free == 0:
            return
        if not data.terms[ship, loading.ports[sequence[position]]].admitted:
            continue
        for product in range(len(lots)):
            lot = lots[product]
            lot.buffer += loading.open[position, product]
            while strategy != S3 and free > 0 and lot.buffer > EPSILON:
                hold = _next_hold(loading, ship, source, product)
                if hold == NONE or (strategy == S1 and lot.space > 0):
                    break
                if strategy == S2 and lot.buffer < data.room[ship, hold, product] - EPSILON:
                    break
                _stow(loading, ship, hold, product)
                free -= 1
    if strategy != S1:
        for turn in range(len(lots)):
            product = loading.by_demand[turn] if strategy == S3 else turn
            _stow_buffer(loading, ship, source, product)


@kernel
def _load(loading: Loading, sequence: Array, first: int, end: int, ship: int, source: int, strategy: int) -> None:
    """A `source` of NONE takes the cargo aboard at the start. A negative `strategy` -1-k loads product k alone."""
    data = loading.data
    for product in range(len(loading.lots)):
        loading.lots[product].buffer = loading.lots[product].space = 0.0
    for number in range(data.ships[ship].holds):
        hold, loading.holds[ship, number].product = data.holds[ship, number], NONE
        if source == NONE and hold.cargo > 0:
            loading.holds[ship, number].product = hold.residue
            loading.lots[hold.residue].space += hold.cargo
    if source != NONE and strategy >= 0:
        _choose_products(loading, sequence, first, end, ship, source, strategy)
    elif source != NONE:
        loading.lots[-1 - strategy].buffer = np.inf
        _stow_buffer(loading, ship, source, -1 - strategy)


@kernel
def _sail(
    loading: Loading, sequence: Array, first: int, end: int, ship: int, source: int, commit: bool
) -> tuple[float, float]:
    """Stop, in sequence, wherever there is something to discharge. Returns the cost and the quantity delivered."""
    data, lots, vessel = loading.data, loading.lots, loading.data.ships[ship]
    cost = 0.0 if loading.fleet[ship].voyages else vessel.fixed
    delivered, left, calls, origin = 0.0, 0.0, 0, loading.fleet[ship].port
    for product in range(len(lots)):
        lots[product].aboard, lots[product].buffer = lots[product].space, 0.0
        left += lots[product].space
    if source != NONE:
        cost += (
            _leg(loading, data.distance[origin, source], vessel.ballast_cost_per_distance)
            + data.terms[ship, source].call_cost
        )
        origin = source
    if commit:
        for hold in range(vessel.holds):
            _note(loading, ship, source, NONE, loading.holds[ship, hold].product, 0.0)
    for position in range(first, end):
        port, dropped = loading.ports[sequence[position]], 0.0
        if left <= EPSILON or calls == data.max_calls:
            break
        if not data.terms[ship, port].admitted:
            continue
        for product in range(len(lots)):
            lot, wanted = lots[product], loading.open[position, product]
            if lot.aboard <= EPSILON or wanted <= EPSILON:
                continue
            # Without splits, a product's round ends at the first demand that does not fit.
            quantity = min(lot.aboard, wanted) if data.split_deliveries or wanted <= lot.aboard + EPSILON else 0.0
            used = quantity if quantity > 0 else lot.aboard
            lot.aboard, left = lot.aboard - used, left - used
            lot.buffer, dropped = lot.buffer + quantity, dropped + quantity
            if commit and quantity > 0:
                loading.open[position, product] -= quantity
                _note(loading, ship, source, port, product, quantity)
        if dropped > 0:
            terms = data.terms[ship, port]
            cost += (
                _leg(loading, data.distance[origin, port], vessel.cost_per_distance)
                + terms.call_cost
                + terms.freight * dropped
            )
            cost += loading.penalty * (dropped < terms.least_moved - EPSILON)
            origin, calls, delivered = port, calls + 1, delivered + dropped
    if data.washing and source != NONE:
        for number in range(vessel.holds):
            hold = loading.holds[ship, number]
            if hold.product != NONE and delivered > 0:
                cost += data.holds[ship, number].wash_cost * (hold.residue != NONE and hold.residue != hold.product)
                hold.residue = hold.product if commit else hold.residue
    if source == NONE:
        for product in range(len(lots)):
            cost += loading.penalty * (lots[product].space - lots[product].buffer > EPSILON)
    cost += loading.penalty * (loading.fleet[ship].voyages >= data.max_voyages and delivered > 0)
    if not commit:
        return cost + _leg(loading, data.terms[ship, origin].home, vessel.ballast_cost_per_distance), delivered
    if delivered > 0:
        loading.fleet[ship].port, loading.fleet[ship].voyages = origin, loading.fleet[ship].voyages + 1
    return cost, delivered


@inlined
def _leg(loading: Loading, distance: float, rate: float) -> float:
    return distance * rate if distance < np.inf else loading.penalty


@kernel
def _best_ship(loading: Loading, sequence: Array, first: int, end: int, strategy: int) -> tuple[int, int]:
    """The ship and loading port of the next voyage: those with the least cost per unit delivered."""
    data, best, least = loading.data, (NONE, NONE), np.inf
    for ship in range(len(data.ships)):
        for source in loading.sources:
            if data.terms[ship, source].admitted:
                _load(loading, sequence, first, end, ship, source, strategy)
                cost, delivered = _sail(loading, sequence, first, end, ship, source, False)
                if delivered > 0 and cost / delivered < least:
                    best, least = (ship, source), cost / delivered
    return best


@kernel
def _next_voyage(loading: Loading, sequence: Array, first: int, end: int, strategy: int) -> tuple[float, float]:
    ship, source = 0, NONE
    if len(loading.fleet) == len(loading.sources) == 1 and loading.data.terms[0, loading.sources[0]].admitted:
        source = loading.sources[0]
    else:
        ship, source = _best_ship(loading, sequence, first, end, strategy)
    if source == NONE:
        return 0.0, 0.0
    _load(loading, sequence, first, end, ship, source, strategy)
    return _sail(loading, sequence, first, end, ship, source, True)


@kernel
def decode(loading: Loading, sequence: Array, end: int, strategy: int) -> float:
    """The cost of serving the first `end` ports of a sequence by one strategy."""
    data, products, cost = loading.data, len(loading.lots), 0.0
    loading.log[0].port = 0
    for position in range(end):
        for product in range(products):
            loading.open[position, product] = data.goods[loading.ports[sequence[position]], product].demand
    for ship in range(len(data.ships)):
        loading.fleet[ship].port, loading.fleet[ship].voyages = data.ships[ship].start_port, 0
        for hold in range(data.ships[ship].holds):
            loading.holds[ship, hold].residue = data.holds[ship, hold].residue
        if data.ships[ship].laden:
            _load(loading, sequence, 0, end, ship, NONE, strategy)
            cost += _sail(loading, sequence, 0, end, ship, NONE, True)[0]
    for first in range(end):
        for product in range(products):
            while loading.open[first, product] > EPSILON:
                spent, delivered = _next_voyage(loading, sequence, first, end, strategy)
                if delivered == 0:
                    # The strategy is stuck, as when a demand that may not be split needs several compartments.
                    spent, delivered = _next_voyage(loading, sequence, first, end, -1 - product)
                if delivered == 0:
                    spent, loading.open[first, product] = loading.penalty, 0.0
                cost += spent
    for ship in range(len(data.ships)):
        if loading.fleet[ship].voyages:
            cost += _leg(
                loading, data.terms[ship, loading.fleet[ship].port].home, data.ships[ship].ballast_cost_per_distance
            )
    return cost


@fitness_of(Loading)
@kernel
def route_fitness(loading: Loading, sequence: Array, length: int) -> float:
    least = np.inf
    for strategy in loading.strategies:
        least = min(least, decode(loading, sequence, length, strategy))
    return least


@entry
def cost_by(loading: Loading, sequence: Array, strategy: int) -> float:
    return decode(by_reference(loading), sequence, len(sequence), strategy)
