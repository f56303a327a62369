"""An instance as arrays. Ports, ships, compartments and products are numbered from 0."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mirp.analysis import facts
from mirp.problem import Instance

from .jit import Array, inlined, kernel, table

NONE = -1
EPSILON = 1e-7


class Trade(NamedTuple):
    """Everything that does not change during a search."""

    horizon: float
    max_calls: int
    full_loads: bool
    washing: bool
    clashing: bool
    ports: Array
    ships: Array
    silos: Array
    holds: Array  # [ship, compartment]
    terms: Array  # [ship, port]
    goods: Array  # [port, product]
    distance: Array  # [port, port]; infinite where there is no leg
    carries: Array  # [ship, compartment, product]
    clashes: Array  # [product, product]
    windows: Array  # [window, open or close]


def trade_of(instance: Instance) -> Trade:
    products = {name: k for k, name in enumerate(instance.products)}
    ports, silos, goods, windows = _ports(instance, products)
    ships, holds, carries = _ships(instance, products)
    distance = facts.distance_matrix(instance)
    clashes = np.zeros((len(products), len(products)), np.bool_)
    for one, other in instance.incompatible:
        clashes[products[one], products[other]] = clashes[products[other], products[one]] = True
    return Trade(
        float(instance.horizon or 0),
        instance.rules.max_calls_per_voyage or 2**31,
        instance.rules.full_loads,
        bool(holds["wash_cost"].any() or holds["wash_time"].any()),
        bool(clashes.any()),
        *(ports, ships, silos, holds, _terms(instance, ports, distance), goods),
        *(distance, carries, clashes, windows),
    )


def _ports(instance: Instance, products: dict[str, int]) -> tuple[Array, Array, Array, Array]:
    ports = table(
        len(instance.ports),
        setup=float,
        period=float,
        first_silo=int,
        end_silo=int,
        first_window=int,
        end_window=int,
        loading=bool,
        single_berth=bool,
    )
    count = sum(len(port.silos) for port in instance.ports)
    silos = table(
        count,
        port=int,
        product=int,
        rate=float,
        span=float,
        initial=float,
        final=float,
        need=float,
        price=float,
        hard=bool,
    )
    goods = table((len(ports), len(products)), pace=float, demand=float, silo=int, handled=bool)
    goods["silo"] = NONE
    windows: list[tuple[float, float]] = []
    silo = 0
    for p, port in enumerate(instance.ports):
        spans = facts.windows_of(port)
        ranges = (silo, silo + len(port.silos), len(windows), len(windows) + len(spans))
        ports[p] = (port.setup_time, port.window_period or 0, *ranges, port.is_loading, not port.is_concurrent)
        windows += spans
        for name in port.products:
            goods[p, products[name]] = (1 / port.rate_for(name), (port.demand or {}).get(name, 0), NONE, True)
        for stored in port.silos:
            b, k = facts.Buffer.of(stored), products[stored.product]
            silos[silo] = (
                p,
                k,
                b.rate,
                b.span,
                b.initial,
                b.final,
                b.need(instance.horizon or 0),
                b.price or 0,
                b.price is None,
            )
            goods[p, k].silo = silo
            silo += 1
    return ports, silos, goods, np.array(windows, float).reshape(-1, 2)


def _ships(instance: Instance, products: dict[str, int]) -> tuple[Array, Array, Array]:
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
        laden=bool,
    )
    shape = (len(ships), max((len(ship.compartments) for ship in instance.ships), default=1))
    holds = table(shape, capacity=float, cargo=float, residue=int, wash_cost=float, wash_time=float, turn=int)
    carries = np.zeros((*shape, len(products)), np.bool_)
    ports = {port.name: p for p, port in enumerate(instance.ports)}
    for v, ship in enumerate(instance.ships):
        ships[v] = (
            *(ports[ship.start_port], ship.start_time),
            *facts.sailing_terms(instance, ship, ballast=False),
            *facts.sailing_terms(instance, ship, ballast=True),
            1 / (ship.handling_rate or math.inf),
            *(ship.demurrage_cost, ship.charter_cost, ship.fixed_cost),
            *(ship.capacity, len(ship.compartments), ship.starts_laden),
        )
        for c, hold in enumerate(ship.compartments):
            residue = products[hold.residue] if hold.residue else NONE
            holds[v, c] = (hold.capacity, hold.aboard, residue, ship.wash_cost_of(hold), ship.wash_time_of(hold), 0)
            carries[v, c] = [facts.carries(hold, name) for name in products]
        # holds[v, n].turn is the n-th compartment to stow: the choosiest first, then the largest.
        count = len(ship.compartments)
        holds["turn"][v, :count] = np.lexsort((-holds["capacity"][v, :count], carries[v, :count].sum(axis=1)))
    return ships, holds, carries


def _terms(instance: Instance, ports: Array, distance: Array) -> Array:
    """`home` is the distance still to sail if the ship ends its route at the port."""
    terms = table((len(instance.ships), len(ports)), call_cost=float, freight=float, home=float, admitted=bool)
    for v, ship in enumerate(instance.ships):
        terms["call_cost"][v] = [port.call_cost_for(ship.name) for port in instance.ports]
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


@inlined
def next_opening(trade: Trade, port: int, time: float) -> float:
    """The first moment from `time` on at which service may start; infinite if there is none."""
    place = trade.ports[port]
    if place.first_window == place.end_window:
        return time
    return _nearest_opening(trade.windows, place.first_window, place.end_window, place.period, time, 1.0)


@inlined
def need_after(trade: Trade, silo: int, covered: float) -> float:
    """What a silo that lasts until `covered` still needs in order to reach the horizon."""
    store = trade.silos[silo]
    return max(0.0, (trade.horizon - covered) * store.rate + store.final)


@inlined
def last_opening(trade: Trade, port: int, time: float) -> float:
    """The last moment up to `time` at which service may start; minus infinity if there is none."""
    place = trade.ports[port]
    if place.first_window == place.end_window:
        return time
    return _nearest_opening(trade.windows, place.first_window, place.end_window, place.period, time, -1.0)


@kernel
def _nearest_opening(windows: Array, first: int, end: int, period: float, time: float, way: float) -> float:
    """`way` is 1 to look ahead and -1 to look back."""
    nearest = np.inf
    for window in range(first, end):
        opens, closes = windows[window, 0], windows[window, 1]
        near, far = (opens - time, closes - time) if way > 0 else (time - closes, time - opens)
        if period > 0:
            shift = period * np.floor((far + EPSILON) / period)
            near, far = near - shift, far - shift
        if far >= -EPSILON:
            nearest = min(nearest, max(near, 0.0))
    return time + way * nearest
