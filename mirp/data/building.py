"""Interpret an instance's fields, once."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from ..problem import Compartment, Instance, Ship
from ..problem.locks import Locks
from .arrays import NO_LIMIT, ProblemData
from .calendars import Calendar, calendars_of
from .commitments import commitments_of
from .rows import GoodsRow, HoldRow, PortRow, ShipRow, TermsRow
from .silos import silos_of
from .speeds import burn_of, slowings_of
from .tables import NONE, Array, columns_of, table, table_of

Numbers = Mapping[str, int]
"""Of the ports or the products, by name."""


def max_loads_of(instance: Instance) -> int:
    """Calls in a row are at different ports, so a second loading needs a second loading port."""
    return instance.rules.max_loads_per_voyage if sum(port.is_loading for port in instance.ports) > 1 else 1


def problem_data(instance: Instance, locks: Locks = ()) -> ProblemData:
    rules, products = instance.rules, {name: k for k, name in enumerate(instance.products)}
    port_numbers = {port.name: p for p, port in enumerate(instance.ports)}
    silos, pieces, orders = silos_of(instance, products)
    ports, distance = _ports(instance, silos), distance_matrix(instance)
    holds, room, aboard = _holds(instance, products)
    commitments = commitments_of(instance, products, holds, locks)
    committed = np.searchsorted(commitments.voyages["ship"], np.arange(len(instance.ships) + 1))
    ships = [_ship(instance, ship, port_numbers, *committed[v : v + 2]) for v, ship in enumerate(instance.ships)]
    fuel_price = instance.fuel_price + instance.co2_per_fuel * instance.carbon_price
    terms = _terms(instance, port_numbers, ports["loading"], distance, fuel_price)
    clashes = np.zeros((len(products), len(products)), np.bool_)
    for one, other in instance.incompatible:
        clashes[products[one], products[other]] = clashes[products[other], products[one]] = True
    calendars, spans = calendars_of([*map(Calendar.of_port, instance.ports), *map(Calendar.of_ship, instance.ships)])
    return ProblemData(
        horizon=float(instance.horizon or 0),
        is_delivery=instance.is_delivery,
        max_calls=rules.max_calls_per_voyage or NO_LIMIT,
        max_loads=max_loads_of(instance),
        max_voyages=rules.max_voyages_per_ship or NO_LIMIT,
        full_loads=rules.full_loads,
        return_to_load=rules.return_to_load,
        split_deliveries=rules.split_deliveries,
        washing=bool(holds["wash_cost"].any() or holds["wash_time"].any()),
        clashing=bool(clashes.any()),
        missing_legs=bool(np.isinf(distance).any()),
        straight_legs=instance.distance_table is None,
        empty_calls=not terms["least_moved"].any(),
        fuel_price=float(fuel_price),
        ports=ports,
        ships=table_of(ShipRow, ships),
        silos=silos,
        holds=holds,
        slowings=slowings_of(instance.ships),
        terms=terms,
        goods=_goods(instance, products, silos),
        distance=distance,
        room=room,
        densities=np.array([instance.density(product) for product in products], float),
        clashes=clashes,
        aboard=aboard,
        pieces=pieces,
        orders=orders,
        calendars=calendars,
        spans=spans,
        commitments=commitments,
    )


def distance_matrix(instance: Instance) -> Array:
    """Infinite where there is no leg."""
    if instance.distance_table is None:
        x, y = np.array([(port.x, port.y) for port in instance.ports], float).T
        return np.hypot(x[:, None] - x, y[:, None] - y)
    distance = np.array(instance.distance_table, float)
    distance[np.isnan(distance)] = np.inf
    np.fill_diagonal(distance, 0)
    return distance


def _ports(instance: Instance, silos: Array) -> Array:
    rows, first_silos = [], np.searchsorted(silos["port"], np.arange(len(instance.ports) + 1))
    for p, port in enumerate(instance.ports):
        berths = port.berths if port.berths and port.berths < len(instance.ships) else 0
        row = PortRow(
            setup=port.setup_time,
            first_silo=first_silos[p],
            end_silo=first_silos[p + 1],
            berths=berths if port.is_concurrent else 1,
            loading=port.is_loading,
            single_berth=not port.is_concurrent,
            has_orders=bool(port.orders),
            leave_in_window=port.leave_in_window,
        )
        rows.append(row)
    return table_of(PortRow, rows)


def _goods(instance: Instance, products: Numbers, silos: Array) -> Array:
    goods = table((len(instance.ports), len(products)), **columns_of(GoodsRow))
    goods["silo"] = NONE
    goods["silo"][silos["port"], silos["product"]] = np.arange(len(silos))
    for p, port in enumerate(instance.ports):
        for name in port.products:
            row = goods[p, products[name]]
            row["handled"], row["pace"] = True, 1 / port.rate_for(name)
            row["price"] = port.loading_cost_for(name) if port.is_loading else 0.0
            row["demand"] = (port.demand or {}).get(name, 0)
    return goods


def _ship(instance: Instance, ship: Ship, ports: Numbers, first_committed: int, end_committed: int) -> ShipRow:
    price = float(instance.is_delivery) if ship.cost_per_distance is None else ship.cost_per_distance
    top, rooms = ship.fuel[-1] if ship.fuel else None, [_rooms(instance, hold) for hold in ship.compartments]
    return ShipRow(
        start_port=ports[ship.start_port],
        start_time=ship.start_time,
        end_time=math.inf if ship.end_time is None else ship.end_time,
        speed=top.speed if top else ship.speed,
        burn=burn_of(top, False) if top else 0.0,
        cost_per_distance=price,
        ballast_speed=top.speed if top else ship.ballast_speed or ship.speed,
        ballast_burn=burn_of(top, True) if top else 0.0,
        ballast_cost_per_distance=price if ship.ballast_cost_per_distance is None else ship.ballast_cost_per_distance,
        port_burn=ship.port_fuel,
        pace=1 / (ship.handling_rate or math.inf),
        demurrage=ship.demurrage_cost,
        charter=ship.charter_cost,
        fixed=ship.fixed_cost,
        volume=ship.capacity,
        capacity=min(sum(map(max, rooms)), ship.max_cargo or math.inf),
        full_load=sum(map(min, rooms)),
        holds=len(ship.compartments),
        first_committed=first_committed,
        end_committed=end_committed,
        laden=ship.starts_laden,
        can_slow=len(ship.fuel or ()) > 1,
        has_lift_limit=bool(ship.max_cargo or ship.immersion),
    )


def _rooms(instance: Instance, hold: Compartment) -> list[float]:
    """What it holds of each product that it may carry."""
    products = (hold.products or instance.products) if instance.densities else instance.products[:1]
    return [hold.capacity * instance.density(product) for product in products]


def _holds(instance: Instance, products: Numbers) -> tuple[Array, Array, Array]:
    """The compartments, their room, and what each ship starts with."""
    shape = len(instance.ships), max((len(ship.compartments) for ship in instance.ships), default=1)
    holds, room = table(shape, **columns_of(HoldRow)), np.zeros((*shape, len(products)))
    aboard = np.zeros((len(instance.ships), len(products)))
    for v, ship in enumerate(instance.ships):
        for c, hold in enumerate(ship.compartments):
            residue = products[hold.residue] if hold.residue else NONE
            washing = ship.wash_cost_of(hold), ship.wash_time_of(hold)
            holds[v, c] = (max(_rooms(instance, hold)), hold.aboard, residue, *washing, 0)
            allowed = products if hold.products is None else hold.products
            room[v, c] = [hold.capacity * instance.density(k) if k in allowed else 0 for k in products]
            aboard[v, residue] += hold.aboard
        count = len(ship.compartments)
        choices = np.count_nonzero(room[v, :count], axis=1)
        holds["turn"][v, :count] = np.lexsort((-holds["capacity"][v, :count], choices))
    return holds, room, aboard


def _terms(instance: Instance, numbers: Numbers, loading: Array, distance: Array, fuel_price: float) -> Array:
    ships, ports = instance.ships, instance.ports
    terms = table((len(ships), len(ports)), **columns_of(TermsRow))
    for column, field in (("call_cost", "call_cost"), ("berth_cost", "berth_cost"), ("freight", "freight_cost")):
        for p, port in enumerate(ports):
            cost = getattr(port, field)
            terms[column][:, p] = [cost.get(ship.name, 0) for ship in ships] if isinstance(cost, Mapping) else cost
    terms["least_moved"] = instance.rules.min_call_quantity
    terms["admitted"] = _within([ship.dwt for ship in ships], [port.max_dwt for port in ports])
    terms["admitted"] &= _within([s.empty_draft or s.draft for s in ships], [port.max_draft for port in ports])
    depths = np.array([math.inf if port.max_draft is None else port.max_draft for port in ports])
    for v, ship in enumerate(ships):
        terms["berth_cost"][v] += fuel_price * ship.port_fuel
        afloat = (depths - (ship.empty_draft or 0)) * ship.immersion if ship.immersion else math.inf
        terms["most_aboard"][v] = np.clip(afloat, 0, ship.max_cargo or math.inf)
        terms["admitted"][v, [numbers[name] for name in ship.barred_ports]] = False
        if instance.rules.return_to_load:
            terms["home"][v] = distance[:, loading & terms["admitted"][v]].min(axis=1, initial=np.inf)
    return terms


def _within(sizes: list[float], limits: list[float | None]) -> Array:
    """[ship, port], by the tolerance of the rules."""
    size = np.array(sizes)[:, None]
    return size - [math.inf if limit is None else limit for limit in limits] <= 1e-6 * size + 1e-4
