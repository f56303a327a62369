"""An instance as arrays. Ports, ships, compartments and products are numbered from 0."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mirp.analysis import facts
from mirp.problem import Instance, Port, Ship

from ..runtime.jit import Array, inlined, table
from .commitments import Duties, duties_of
from .stores import count_silos, stores_of

NONE = -1
EPSILON = 1e-7
NO_LIMIT = 2**31


class Trade(NamedTuple):
    """Everything that does not change during a search."""

    horizon: float
    max_calls: int
    max_loads: int
    max_voyages: int
    least_call: float
    full_loads: bool
    washing: bool
    clashing: bool
    missing_legs: bool
    ports: Array
    ships: Array
    silos: Array
    holds: Array  # [ship, compartment]
    terms: Array  # [ship, port]
    goods: Array  # [port, product]
    distance: Array  # [port, port]; infinite where there is no leg
    carries: Array  # [ship, compartment, product]
    clashes: Array  # [product, product]
    aboard: Array  # [ship, product]: the cargo that it starts with
    pieces: Array  # of the silos' curves
    orders: Array
    calendars: Array  # each port's, and then each ship's
    spans: Array  # the calendars' windows and closures
    duties: Duties


def trade_of(instance: Instance) -> Trade:
    products = {name: k for k, name in enumerate(instance.products)}
    silos, pieces, orders = stores_of(instance, products)
    ports, goods = _ports(instance, products, silos)
    ships, holds, carries, aboard = _ships(instance, products)
    duties = duties_of(instance, products, holds)
    ships["first_duty"] = np.searchsorted(duties.voyages["ship"], np.arange(len(ships)))
    ships["end_duty"] = np.searchsorted(duties.voyages["ship"], np.arange(len(ships)), side="right")
    distance = facts.distance_matrix(instance)
    clashes = np.zeros((len(products), len(products)), np.bool_)
    for one, other in instance.incompatible:
        clashes[products[one], products[other]] = clashes[products[other], products[one]] = True
    calendars, spans = calendars_of([*map(_port_opening, instance.ports), *map(_ship_opening, instance.ships)])
    return Trade(
        float(instance.horizon or 0),
        instance.rules.max_calls_per_voyage or NO_LIMIT,
        instance.rules.max_loads_per_voyage if facts.has_several_loadings(instance) else 1,
        instance.rules.max_voyages_per_ship or NO_LIMIT,
        float(instance.rules.min_call_quantity),
        instance.rules.full_loads,
        bool(holds["wash_cost"].any() or holds["wash_time"].any()),
        bool(clashes.any()),
        bool(np.isinf(distance).any()),
        *(ports, ships, silos, holds, _terms(instance, ports, distance), goods),
        *(distance, carries, clashes, aboard, pieces, orders, calendars, spans),
        duties=duties,
    )


class Opening(NamedTuple):
    """When a port or a ship is open for work."""

    windows: Sequence[tuple[float, float]] = ()
    """Spans in which a call may start; none means always."""
    period: float = 0
    """After which the windows repeat; 0 if they do not."""
    closures: Sequence[tuple[float, float]] = ()
    """Spans that no work may overlap, in order."""


def calendars_of(openings: Sequence[Opening]) -> tuple[Array, Array]:
    calendars = table(len(openings), period=float, first_window=int, first_closure=int, end_closure=int)
    spans: list[tuple[float, float]] = []
    for number, (windows, period, closures) in enumerate(openings):
        first = len(spans)
        spans += [*windows, *closures]
        calendars[number] = (period, first, first + len(windows), len(spans))
    rows = table(len(spans), since=float, until=float)
    rows[:] = spans
    return calendars, rows


def _port_opening(port: Port) -> Opening:
    closures: list[tuple[float, float]] = []
    for since, until in sorted(port.closures):
        if closures and since < closures[-1][1]:
            since, until = closures[-1][0], max(closures.pop()[1], until)
        closures.append((since, until))
    return Opening(facts.windows_of(port), port.window_period or 0, closures)


def _ship_opening(ship: Ship) -> Opening:
    """The time before it is free, its outages, and the time after its `end_time`."""
    last = math.inf if ship.end_time is None else ship.end_time
    outages = [(max(since, ship.start_time), until) for since, until in facts.outages_of(ship) if since < last]
    return Opening(closures=[(-math.inf, ship.start_time), *outages, *[(last, math.inf)] * (last < math.inf)])


def _ports(instance: Instance, products: dict[str, int], silos: Array) -> tuple[Array, Array]:
    """`berths` is 0 where there are enough for the whole fleet, unless there is a single one."""
    ports = table(
        len(instance.ports),
        setup=float,
        first_silo=int,
        end_silo=int,
        berths=int,
        loading=bool,
        single_berth=bool,
        orders=bool,
    )
    goods = table((len(ports), len(products)), pace=float, price=float, demand=float, silo=int, handled=bool)
    goods["silo"], first = NONE, 0
    for p, port in enumerate(instance.ports):
        single, end = not port.is_concurrent, first + count_silos(port)
        berths = port.berths if port.berths and port.berths < len(instance.ships) else 0
        ports[p] = (port.setup_time, first, end, 1 if single else berths, port.is_loading, single, bool(port.orders))
        first = end
        for name in port.products:
            price = port.loading_cost_for(name) if port.is_loading else 0.0
            goods[p, products[name]] = (1 / port.rate_for(name), price, (port.demand or {}).get(name, 0), NONE, True)
    goods["silo"][silos["port"], silos["product"]] = np.arange(len(silos))
    return ports, goods


def _ships(instance: Instance, products: dict[str, int]) -> tuple[Array, Array, Array, Array]:
    ships = table(
        len(instance.ships),
        start_port=int,
        start_time=float,
        speed=float,
        rate=float,
        ballast_speed=float,
        ballast_rate=float,
        pace=float,
        demurrage=float,
        charter=float,
        fixed=float,
        capacity=float,
        holds=int,
        first_duty=int,
        end_duty=int,
        laden=bool,
    )
    shape = (len(ships), max((len(ship.compartments) for ship in instance.ships), default=1))
    holds = table(shape, capacity=float, cargo=float, residue=int, wash_cost=float, wash_time=float, turn=int)
    carries, aboard = np.zeros((*shape, len(products)), np.bool_), np.zeros((len(ships), len(products)))
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    for v, ship in enumerate(instance.ships):
        ships[v] = (
            *(ports[ship.start_port], ship.start_time),
            *facts.sailing_terms(instance, ship, ballast=False),
            *facts.sailing_terms(instance, ship, ballast=True),
            1 / (ship.handling_rate or math.inf),
            *(ship.demurrage_cost, ship.charter_cost, ship.fixed_cost),
            *(ship.capacity, len(ship.compartments), 0, 0, ship.starts_laden),
        )
        for c, hold in enumerate(ship.compartments):
            residue = products[hold.residue] if hold.residue else NONE
            holds[v, c] = (hold.capacity, hold.aboard, residue, ship.wash_cost_of(hold), ship.wash_time_of(hold), 0)
            carries[v, c] = [facts.carries(hold, name) for name in products]
            aboard[v, residue] += hold.aboard
        # holds[v, n].turn is the n-th compartment to stow: the choosiest first, then the largest.
        count = len(ship.compartments)
        holds["turn"][v, :count] = np.lexsort((-holds["capacity"][v, :count], carries[v, :count].sum(axis=1)))
    return ships, holds, carries, aboard


def _terms(instance: Instance, ports: Array, distance: Array) -> Array:
    """`home` is the distance still to sail if the ship ends its route at the port."""
    shape = len(instance.ships), len(ports)
    terms = table(shape, call_cost=float, berth_cost=float, freight=float, home=float, admitted=bool)
    for v, ship in enumerate(instance.ships):
        terms["call_cost"][v] = [port.call_cost_for(ship.name) for port in instance.ports]
        terms["berth_cost"][v] = [port.berth_cost_for(ship.name) for port in instance.ports]
        terms["freight"][v] = [port.freight_cost_for(ship.name) for port in instance.ports]
        terms["admitted"][v] = [facts.admits(port, ship) for port in instance.ports]
        if instance.rules.return_to_load:
            terms["home"][v] = distance[:, ports["loading"] & terms["admitted"][v]].min(axis=1, initial=np.inf)
    return terms


@inlined
def can_carry(trade: Trade, ship: int, product: int) -> bool:
    for hold in range(trade.ships[ship].holds):
        if trade.carries[ship, hold, product]:
            return True
    return False
